//! Makes a report fit to be handed to strangers and kept in a repository.
//!
//! It then holds no path of this machine, and of the GNU manual's examples and the recordings of
//! software, which are under licences of their own, only the verdicts. Inputs are never altered.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::{CauseKind, Report, store};
use crate::run::RECORDED_SUITES;

/// Paths that are the same on every machine.
const STANDARD_PATHS: [&str; 2] = ["/dev/", "/bin/sh"];
/// The keys whose content says nothing about this machine.
const UNALTERED: [&str; 3] = ["input", "clauses", "confinement"];

/// `report` without the manual's text, and with each local path cut down to its last part.
pub fn redact(mut report: Report) -> Result<Report> {
    let is_example = |id: &str| {
        let suite = id.split('/').next().unwrap_or_default();
        suite == "manual" || RECORDED_SUITES.contains(&suite)
    };
    for case in report.cases.iter_mut().filter(|case| is_example(&case.id)) {
        case.input = None;
    }
    for result in &mut report.results {
        // Times are of this machine, and would change every line of a copy that is made again.
        result.seconds = 0.0;
        if is_example(&result.case) {
            result.mismatches.clear();
            (result.stderr, result.again) = (None, None);
        }
    }
    for cause in &mut report.causes {
        (cause.also).retain(|example| !example.case.as_deref().is_some_and(is_example));
        let example = &mut cause.example;
        let withheld = example.take_if(|example| example.case.as_deref().is_some_and(is_example));
        // Only these kinds have a title that does not quote the example.
        if let Some(id) = withheld
            .and_then(|it| it.case)
            .filter(|_| cause.kind > CauseKind::RejectedOption)
        {
            cause.summary = format!("It fails {id}.");
        }
    }
    // By way of JSON, so that a field added later is covered too.
    let mut json = serde_json::to_value(report)?;
    strip_paths_in(&mut json);
    Ok(serde_json::from_value(json)?)
}

/// `report` with no cause that points to the folder of a finding, as a digest has none.
pub fn without_folders(mut report: Report) -> Report {
    for cause in &mut report.causes {
        if report.findings.iter().any(|it| it.again == cause.again) {
            cause.again.clear();
        }
    }
    report
}

/// Writes `report.json` with one record a line, which is smaller and shows well in a diff.
pub fn save(report: &Report, directory: &Path) -> Result<()> {
    store::check(directory)?;
    ensure!(
        !directory.join("junit.xml").exists(),
        "{} holds a report that is not for publishing; choose another --out",
        directory.display()
    );
    let mut json = String::new();
    for line in serde_json::to_string_pretty(report)?.lines() {
        let content = line.trim_start();
        match line.len() - content.len() {
            4 if content.starts_with('}') => json.push_str(content),
            ..=4 => json.extend(["\n", line]),
            _ => json.push_str(content),
        }
    }
    json.push('\n');
    crate::system::files::write(&directory.join(store::RECORD), json.trim_start().as_bytes())
}

fn strip_paths_in(json: &mut Value) {
    match json {
        Value::String(text) if text.contains('/') => *text = strip_paths(text),
        Value::Array(items) => items.iter_mut().for_each(strip_paths_in),
        Value::Object(fields) => {
            let altered = (fields.iter_mut()).filter(|it| !UNALTERED.contains(&it.0.as_str()));
            altered.for_each(|(_, value)| strip_paths_in(value));
        }
        _ => {}
    }
}

fn strip_paths(mut text: &str) -> String {
    let mut stripped = String::new();
    while let Some(at) = text.find('/') {
        stripped.push_str(&text[..at]);
        text = &text[at..];
        let is_inside_word = stripped.ends_with(|c: char| c.is_alphanumeric() || "._-".contains(c));
        let length = if is_inside_word { 0 } else { directories(text) };
        if length == 0 {
            stripped.push('/');
        }
        text = &text[length.max(1)..];
    }
    stripped + text
}

/// The length of the local directories that `text` starts with. m4 prints slashes for many reasons, so
/// the first must exist here; the rest need to only if there are blanks or quotes in their names.
fn directories(text: &str) -> usize {
    // Runs may have had their directories in /dev/shm.
    if STANDARD_PATHS.iter().any(|path| text.starts_with(path)) && !text.starts_with("/dev/shm/") {
        return 0;
    }
    let mut end = 0;
    for name in text[1..]
        .split_inclusive('/')
        .take_while(|name| name.ends_with('/'))
    {
        let is_plain = !name.contains(|c: char| c.is_whitespace() || "\"'`:,()".contains(c));
        let next = end.max(1) + name.len();
        let is_top = end == 0;
        if (is_top && name.starts_with(['/', '.']))
            || ((is_top || !is_plain) && !Path::new(&text[..next]).is_dir())
        {
            break;
        }
        end = next;
    }
    end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_path_keeps_only_its_last_part() {
        let root = tempfile::tempdir().unwrap();
        let spaced = root.path().join("my m4s");
        std::fs::create_dir(&spaced).unwrap();
        let (root, spaced) = (root.path().display(), spaced.display());
        let text = format!(
            "{root}/gone/m4:stdin:1: a/b\nFile \"{spaced}/lib/m4.py\", x={root}/y {root}/z"
        );
        assert_eq!(strip_paths(&text), "m4:stdin:1: a/b\nFile \"m4.py\", x=y z");
        assert_eq!(strip_paths("/dev/shm/m4check-x/7/m4-y"), "m4-y");
    }

    #[test]
    fn other_slashes_stay() {
        let text = "1/0 /* a */ /kite/tail // /./ posix/usr/bin/x 2>/dev/null /bin/sh /é/ /";
        assert_eq!(strip_paths(text), text);
    }
}

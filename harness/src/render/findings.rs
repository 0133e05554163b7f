//! A folder for each finding, with all that its target's author needs: the input, the command, both
//! outcomes, a bug report and a case file.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Component, Path};

use anyhow::{Result, ensure};
use bstr::ByteSlice;

use super::Files;
use crate::report::{FindingRecord, Output, Report};
use crate::text::visible;

/// The folder of each finding.
pub(super) fn folders(report: &Report) -> Result<Files> {
    of_each(report, |finding| files(report, finding))
}

/// Only what is needed to run each finding's command.
pub(super) fn reproducers(report: &Report) -> Result<Files> {
    of_each(report, reproducer)
}

fn of_each(report: &Report, files: impl Fn(&FindingRecord) -> Files) -> Result<Files> {
    let mut all = BTreeMap::new();
    for finding in &report.findings {
        let folder = Path::new(&finding.reproducer)
            .parent()
            .unwrap_or(Path::new(""));
        for (name, content) in files(finding) {
            // A report may come from anywhere, and must not choose where we write.
            let path = folder.join(&name);
            let is_plain = path
                .components()
                .all(|part| matches!(part, Component::Normal(_)));
            ensure!(
                is_plain && path.starts_with("findings"),
                "the finding {} names the file {}, which is not below findings/",
                finding.id,
                path.display()
            );
            all.insert(path.to_string_lossy().into_owned(), content);
        }
    }
    Ok(all.into_iter().collect())
}

fn reproducer(finding: &FindingRecord) -> Files {
    let others = finding.input.files.iter();
    let others = others.map(|(name, file)| (format!("files/{name}"), file.text.to_vec()));
    let setup = finding.input.setup.iter().enumerate().map(|(number, run)| {
        let name = format!("files/{}", FindingRecord::setup_file(number));
        (name, run.stdin.text.to_vec())
    });
    others
        .chain(setup)
        .chain([("input.m4".into(), finding.input.stdin.text.to_vec())])
        .collect()
}

fn files(report: &Report, finding: &FindingRecord) -> Files {
    let mut files = vec![
        ("command.txt".into(), format!("{}\n", finding.again).into()),
        ("bug-report.md".into(), bug_report(report, finding).into()),
    ];
    files.extend(
        (!finding.case.is_empty()).then(|| ("case.toml".into(), finding.case.clone().into())),
    );
    for (name, output) in [("expected", &finding.expected), ("actual", &finding.actual)] {
        files.push((format!("{name}.stdout"), output.stdout.text.to_vec()));
        files.push((format!("{name}.stderr"), output.stderr.text.to_vec()));
        files.push((
            format!("{name}.ending"),
            format!("{}\n", output.ending).into(),
        ));
    }
    files.extend(reproducer(finding));
    files
}

fn bug_report(report: &Report, finding: &FindingRecord) -> String {
    let target = report
        .targets
        .iter()
        .find(|target| target.name == finding.target);
    let banner = target
        .and_then(|target| target.banner.as_ref())
        .unwrap_or(&finding.target);
    let mut about = format!(
        "m4:       {}\nplatform: {}\n",
        visible(banner),
        visible(&report.platform)
    );
    _ = writeln!(about, "held to:  {}", finding.standard.title());
    _ = writeln!(
        about,
        "finding:  {}, {}",
        finding.class,
        visible(&finding.cause)
    );
    _ = writeln!(
        about,
        "found by: {}\n\n{}",
        visible(&report.generator),
        visible(&finding.summary)
    );
    if finding.flaky {
        about.push_str("It does not give the same answer every time.\n");
    }
    let mut text = fenced(about.as_bytes());
    _ = write!(
        text,
        "\n### Input\n\n`input.m4`:\n\n{}",
        fenced(&finding.input.stdin.text)
    );
    for (name, file) in &finding.input.files {
        _ = write!(
            text,
            "\nA file, with its name first:\n\n{}",
            fenced(&[name.as_bytes(), b":\n", &file.text].concat())
        );
    }
    let command = finding
        .again
        .split_once(" && ")
        .map_or(&*finding.again, |(_, command)| command);
    _ = write!(
        text,
        "\n### Command\n\n{}",
        fenced(format!("{}\n", command.replace("< ../", "< ")).as_bytes())
    );
    _ = write!(text, "\n### Expected\n\n{}", outcome(&finding.expected));
    _ = write!(text, "\n### Actual\n\n{}", outcome(&finding.actual));
    text
}

fn outcome(output: &Output) -> String {
    let mut text = fenced(format!("{}\n", visible(&output.ending)).as_bytes());
    for (name, stream) in [
        ("Standard output", &output.stdout),
        ("Standard error", &output.stderr),
    ] {
        if !stream.text.is_empty() {
            _ = write!(text, "\n{name}:\n\n{}", fenced(&stream.text));
        }
    }
    text
}

/// A code block that nothing in `text` can end.
fn fenced(text: &[u8]) -> String {
    let longest = text.split(|&byte| byte != b'`').map(<[u8]>::len).max();
    let fence = "`".repeat(longest.unwrap_or_default().max(2) + 1);
    let lines = text
        .lines_with_terminator()
        .map(|line| visible(line.strip_suffix(b"\n").unwrap_or(line)) + "\n");
    let ending = if text.last().is_some_and(|&last| last != b'\n') {
        "\n(with no final newline)\n"
    } else {
        ""
    };
    format!("{fence}\n{}{fence}\n{ending}", String::from_iter(lines))
}

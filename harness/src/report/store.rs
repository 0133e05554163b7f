//! Reports on disk.
//!
//! Nothing is ever deleted, and a report is not written over files that are not those of an earlier report.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use m4check_cases::source;
use serde::Deserialize;

use super::{FORMAT, Report};
use crate::system::files::head;

/// The file from which the others are rendered. It is what marks a directory as ours.
pub const RECORD: &str = "report.json";
/// The first line of `report.md`.
pub const TITLE: &str = "# m4check report";
/// Everything that m4check may write at the top of a report's directory.
const NAMES: [&str; 7] = [
    RECORD,
    "report.md",
    "report.tap",
    "junit.xml",
    "index.html",
    "m4check-badge.svg",
    "findings",
];
const DIGEST_NAMES: [&str; 3] = ["report.md", "index.html", "bugs"];

/// Fails if writing a report to `directory` could replace a file that we did not make.
pub fn check(directory: &Path) -> Result<()> {
    let head = head(&directory.join(RECORD));
    let is_ours = head.contains_str("\"generator\"") && head.contains_str("\"m4check ");
    check_names(directory, if is_ours { &[] } else { &NAMES })
}

/// The same for the short pages of `report --digest`. They come with no `report.json`, so one that is already there
/// would no longer match them.
pub fn check_digest(directory: &Path) -> Result<()> {
    ensure!(
        !directory.join(RECORD).exists(),
        "{} holds a {RECORD}, which a digest would not match; choose another --out",
        directory.display()
    );
    let is_ours = head(&directory.join("report.md")).starts_with(TITLE.as_bytes());
    check_names(directory, if is_ours { &[] } else { &DIGEST_NAMES })
}

/// Fails if `directory` has a file with one of these `names`.
fn check_names(directory: &Path, names: &[&str]) -> Result<()> {
    if directory.exists() && !directory.is_dir() {
        bail!(
            "{} is not a directory; choose another --out",
            directory.display()
        );
    }
    let mut paths = names.iter().map(|name| directory.join(name));
    match paths.find(|path| path.symlink_metadata().is_ok()) {
        Some(path) => bail!(
            "{} is not part of an m4check report and would be overwritten; choose another --out",
            path.display()
        ),
        None => Ok(()),
    }
}

/// The name and content of each file at the top of the report in `directory`, if it holds one.
pub fn read_files(directory: &Path) -> Vec<(String, Vec<u8>)> {
    let read = |name: &&str| Some((name.to_string(), fs::read(directory.join(name)).ok()?));
    NAMES.iter().filter_map(read).collect()
}

/// Reads a `report.json`, or the one in a directory.
pub fn load(path: &Path) -> Result<Report> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
        completion: Option<serde::de::IgnoredAny>,
    }

    let path = match path.is_dir() {
        true => &path.join(RECORD),
        false => path,
    };
    let text = source::read(path)?;
    let invalid = || format!("{} is not an m4check report", path.display());
    let Versioned { format, completion } = serde_json::from_str(&text).with_context(invalid)?;
    source::check_format(path, format, FORMAT)?;
    let mut report: Report = serde_json::from_str(&text).with_context(invalid)?;
    check_targets(&report).with_context(invalid)?;
    // A report of an earlier release does not list what it left out, so that is worked out from its contents.
    if completion.is_none() {
        report.add_former_gaps();
    }
    Ok(report)
}

/// Everything is shown target by target, so a failure of one that is not listed would go unseen.
fn check_targets(report: &Report) -> Result<()> {
    let results = report.results.iter().map(|result| &result.target);
    let mut named = results.chain(report.findings.iter().map(|finding| &finding.target));
    match named.find(|&name| report.targets.iter().all(|target| target.name != *name)) {
        Some(name) => bail!("it speaks of a target `{name}` that is not in `targets`"),
        None => Ok(()),
    }
}

//! Reports on disk.
//!
//! A file is replaced in one step, so a kill at any moment leaves the old one or the new one. Nothing
//! is ever deleted, and a report is not written over files that are not those of an earlier report.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use m4check_cases::source;
use serde::Deserialize;

use super::{FORMAT, Report};

const RECORD: &str = "report.json";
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

/// The same for a digest, which has no `report.json`, and so must not be left beside one.
pub fn check_digest(directory: &Path) -> Result<()> {
    ensure!(
        !directory.join(RECORD).exists(),
        "{} holds a {RECORD}, which a digest would not match; choose another --out",
        directory.display()
    );
    let is_ours = head(&directory.join("report.md")).starts_with(TITLE.as_bytes());
    check_names(directory, if is_ours { &[] } else { &DIGEST_NAMES })
}

fn head(path: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    _ = File::open(path).and_then(|file| file.take(200).read_to_end(&mut head));
    head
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

/// Writes `report.json`. This comes first, as it is what marks the directory as ours.
pub fn save(report: &Report, directory: &Path) -> Result<()> {
    check(directory)?;
    let mut json = serde_json::to_vec_pretty(report)?;
    json.push(b'\n');
    write(&directory.join(RECORD), &json)
}

/// Reads a `report.json`, or the one in a directory.
pub fn load(path: &Path) -> Result<Report> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }

    let path = match path.is_dir() {
        true => &path.join(RECORD),
        false => path,
    };
    let text = source::read(path)?;
    let invalid = || format!("{} is not an m4check report", path.display());
    let Versioned { format } = serde_json::from_str(&text).with_context(invalid)?;
    source::check_format(path, format, FORMAT)?;
    let report = serde_json::from_str(&text).with_context(invalid)?;
    check_targets(&report).with_context(invalid)?;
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

/// Creates or replaces the file at `path` in one step, making its directory if need be.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let directory = std::path::absolute(path)?
        .parent()
        .map(PathBuf::from)
        .unwrap_or_default();
    fs::create_dir_all(&directory)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".m4check-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(directory)?;
    draft.write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

//! The formats that are rendered from a [`Report`], and from nothing else.
//!
//! Text from a target, a case or a baseline stays text in each of them. To add a format, write a module
//! with a `render`, list it in [`write()`], and add its file's name to those that [`store`] protects.

mod badge;
mod check;
mod findings;
mod html;
mod junit;
mod markdown;
mod tap;
mod template;

use std::path::Path;

use anyhow::Result;

use crate::report::{Class, Report, store};

/// The classes of finding from most to least serious, each with what it means.
const CLASSES: [(Class, &str); 6] = [
    (Class::Crash, "died on a signal or panicked"),
    (
        Class::Hang,
        "ran past a limit on a program that the reference finishes quickly",
    ),
    (
        Class::Violation,
        "the standard defines the result, and the target gave another",
    ),
    (
        Class::Unexplained,
        "the standard does not define the result, and no known difference accounts for it",
    ),
    (Class::Change, "another result than the old build's"),
    (Class::Dialect, "a difference that the standard permits"),
];

/// Writes every format to `directory`, beside the `report.json` that marks it as ours.
pub fn write(report: &Report, directory: &Path) -> Result<()> {
    let checks = check::list(report);
    let files = [
        ("index.html", html::render(report, html::Length::Whole)?),
        (
            "report.md",
            markdown::render(report, markdown::Length::Summary),
        ),
        ("junit.xml", junit::render(report, &checks)?),
        ("report.tap", tap::render(&checks)),
        ("m4check-badge.svg", badge::render(report)?),
    ];
    write_files(directory, &files)?;
    findings::write(report, directory)
}

/// Writes the formats that people read, with nothing cut from `report.md`, and the reproducers.
pub fn write_for_readers(report: &Report, directory: &Path) -> Result<()> {
    let files = [
        ("index.html", html::render(report, html::Length::Whole)?),
        (
            "report.md",
            markdown::render(report, markdown::Length::Whole),
        ),
    ];
    write_files(directory, &files)?;
    findings::write_reproducers(report, directory)
}

/// Writes the verdicts, the causes and a report of each bug, with no case or finding on its own.
pub fn write_digest(report: &Report, directory: &Path) -> Result<()> {
    let page = markdown::render(report, markdown::Length::Digest);
    // `report.md` comes first, as it is what marks the directory as ours.
    let files = [
        ("report.md", page),
        ("index.html", html::render(report, html::Length::Digest)?),
    ];
    write_files(directory, &files)?;
    for target in &report.targets {
        if let Some(path) = markdown::bugs::path(report, target) {
            write_files(
                directory,
                &[(&path, markdown::bugs::render(report, target))],
            )?;
        }
    }
    Ok(())
}

fn write_files(directory: &Path, files: &[(&str, String)]) -> Result<()> {
    files
        .iter()
        .try_for_each(|(name, text)| store::write(&directory.join(name), text.as_bytes()))
}

/// The JSON Schema of `report.json`.
pub fn schema() -> String {
    format!("{:#}\n", schemars::schema_for!(Report).as_value())
}

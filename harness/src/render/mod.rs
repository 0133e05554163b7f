//! The formats that are rendered from a [`Report`], and from nothing else.
//!
//! Text from a target, a case or a baseline stays text in each of them. To add a format, write a module
//! with a `render`, list it in [`all_formats`], and add its file's name to those that [`store`] protects.

mod badge;
mod check;
mod findings;
mod html;
mod junit;
mod markdown;
pub mod summary;
mod tap;
mod template;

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

/// The names and contents of files.
type Files = Vec<(String, Vec<u8>)>;

/// Every format. `report.json` comes first, as it is what marks a directory as ours.
pub fn all_formats(report: &Report) -> Result<Files> {
    let checks = check::list(report);
    let mut all = files([
        (store::RECORD, serde_json::to_string_pretty(report)? + "\n"),
        ("index.html", html::render(report, html::Length::Whole)?),
        (
            "report.md",
            markdown::render(report, markdown::Length::Summary),
        ),
        ("junit.xml", junit::render(report, &checks)?),
        ("report.tap", tap::render(report, &checks)),
        ("m4check-badge.svg", badge::render(report)?),
    ]);
    all.extend(findings::folders(report)?);
    Ok(all)
}

/// The formats that people read, with nothing cut from `report.md`, and the reproducers.
pub fn for_readers(report: &Report) -> Result<Files> {
    let mut all = files([
        ("index.html", html::render(report, html::Length::Whole)?),
        (
            "report.md",
            markdown::render(report, markdown::Length::Whole),
        ),
    ]);
    all.extend(findings::reproducers(report)?);
    Ok(all)
}

/// The verdicts, the causes and a report of each bug, with no case or finding on its own.
pub fn digest(report: &Report) -> Result<Files> {
    let page = markdown::render(report, markdown::Length::Digest);
    // `report.md` comes first, as it is what marks the directory as ours.
    let mut all = files([
        ("report.md", page),
        ("index.html", html::render(report, html::Length::Digest)?),
    ]);
    for target in &report.targets {
        let path = markdown::bugs::path(report, target);
        all.extend(path.map(|path| (path, markdown::bugs::render(report, target).into())));
    }
    Ok(all)
}

fn files<const N: usize>(texts: [(&str, String); N]) -> Files {
    texts.map(|(name, text)| (name.into(), text.into())).into()
}

/// The JSON Schema of `report.json`.
pub fn schema() -> String {
    format!("{:#}\n", schemars::schema_for!(Report).as_value())
}

//! The formats that are rendered from a [`Report`], and from nothing else.
//!
//! Text from a target, a case or a baseline stays text in each of them. To add a format, write a template,
//! list it in [`all_formats`], and add its file's name to those that [`store`] protects.

mod check;
mod findings;
mod listing;
mod markdown;
mod outline;
mod page;
mod software;
pub mod summary;
mod tap;
mod template;

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};

use crate::report::{Report, store};

/// The names and contents of files.
type Files = Vec<(String, Vec<u8>)>;

/// Every format. `report.json` comes first, as it is what marks a directory as ours.
pub fn all_formats(report: &Report) -> Result<Files> {
    let page = page::context(report);
    let for_programs = || {
        let tests = check::list(report);
        let junit = context! { tests => Serde(&tests), ..page.clone() };
        let files = [
            (store::RECORD, serde_json::to_string_pretty(report)? + "\n"),
            ("junit.xml", template::render("junit.xml", junit)?),
            ("report.tap", tap::render(report, &tests)),
            (
                "m4check-badge.svg",
                template::render("badge.svg", page.clone())?,
            ),
        ];
        let files = files.map(|(name, text)| (name.into(), text.into()));
        anyhow::Ok([files.into(), findings::folders(report, true)?].concat())
    };
    let (first, second) = rayon::join(for_programs, || pages(report, &page, "summary"));
    Ok([first?, second?].concat())
}

/// The formats that people read, with nothing cut from `report.md`, and the reproducers.
pub fn for_readers(report: &Report) -> Result<Files> {
    let pages = pages(report, &page::context(report), "whole")?;
    Ok([pages, findings::folders(report, false)?].concat())
}

/// The verdicts, the causes and a report of each bug, with no case or finding on its own.
pub fn digest(report: &Report) -> Result<Files> {
    let page = page::context(report);
    let mut all = pages(report, &page, "digest")?;
    for (number, target) in report.targets.iter().enumerate() {
        if let Some(path) = page::bugs_page(report, target) {
            let text = template::render("bugs.md", context! { number, ..page.clone() })?;
            all.push((path, text.into()));
        }
    }
    Ok(all)
}

/// `report.md`, which comes first as it marks the directory of a digest as ours, and `index.html`. The `extent` is
/// `whole`, `summary` for Markdown that suits a CI job's summary, or `digest` for no case or finding on its own.
fn pages(report: &Report, page: &Value, extent: &str) -> Result<Files> {
    let context = context! { extent, parts => Serde(outline::parts(report)), ..page.clone() };
    let mut markdown = template::render("report.md", context.clone())?;
    if extent == "summary" {
        markdown = markdown::within_a_summary(markdown);
    }
    let html = template::render("page.html", context)?;
    Ok(vec![
        ("report.md".into(), markdown.into()),
        ("index.html".into(), html.into()),
    ])
}

/// The JSON Schema of `report.json`.
pub fn schema() -> String {
    format!("{:#}\n", schemars::schema_for!(Report).as_value())
}

//! A page for the maintainers of one target: a report of each bug, ready to paste.

use std::fmt::Write;

use super::text::{block, prose};
use crate::render::check::plain;
use crate::render::summary::{Detail, Summary};
use crate::report::{CauseRecord, Class, ReleaseNote, Report, TargetRecord};
use crate::text::{count, visible};

/// Where the page of `target` is in a digest, if it has bugs.
pub(in crate::render) fn path(report: &Report, target: &TargetRecord) -> Option<String> {
    // A report may come from anywhere, and must not choose where we write.
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "._+-".contains(it);
    let name = (target.name).replace(|it| !is_plain(it), "_");
    let place = report
        .targets
        .iter()
        .position(|it| it.name == target.name)?;
    let path = match name == target.name {
        true => format!("bugs/{name}.md"),
        false => format!("bugs/{name}~{place}.md"),
    };
    bugs(report, target).next().map(|_| path)
}

pub(in crate::render) fn render(report: &Report, target: &TargetRecord) -> String {
    let (summary, bugs) = (
        Summary::new(report, Detail::Full),
        Vec::from_iter(bugs(report, target)),
    );
    let mut page = format!(
        "# {}: {}\n\nEach block is a whole report, the worst first. What is open to argument is left \
         out, and so is what a later release is known to have fixed.\n\n",
        prose(&target.name),
        count(bugs.len(), "bug"),
    );
    let about = format!(
        "Seen with {}, run as {}, on {}, by {}.",
        target.banner.as_ref().unwrap_or(&target.name),
        target.command,
        report.platform,
        report.generator
    );
    for cause in bugs {
        let text = format!(
            "{}\n\n{}\n{}",
            visible(&cause.summary),
            plain(&summary.evidence(cause, "")),
            visible(&about)
        );
        _ = write!(page, "## {}\n\n{}", prose(&cause.id), block("text", &text));
    }
    page
}

/// The causes that have an input to show, and are faults on every fair reading of a standard.
fn bugs<'a>(report: &'a Report, target: &'a TargetRecord) -> impl Iterator<Item = &'a CauseRecord> {
    let own = report.causes.iter().filter(|it| it.target == target.name);
    own.filter(|cause| {
        let results = report.results_of(cause);
        let is_mended = |note| matches!(note, ReleaseNote::Fixed(_) | ReleaseNote::Added(_));
        // To break software that asks for GNU m4 is no bug in another.
        let breaks_standard =
            (results.iter()).any(|it| it.is_sure_failure() && it.suite != "software");
        let was_found = (report.findings_of(cause).iter()).any(|it| it.class <= Class::Violation);
        cause.example.is_some()
            && (breaks_standard || was_found)
            && !results.iter().any(|it| it.release.is_some_and(is_mended))
    })
}

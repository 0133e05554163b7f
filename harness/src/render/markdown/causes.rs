//! The causes of one target: the worst in the open, and the others a click away.

use std::fmt::Write;

use super::text::{block, folded, prose, span};
use super::{Length, MOST_ITEMS, bugs, list};
use crate::render::check::plain;
use crate::render::summary::{Detail, Summary, headline, members};
use crate::render::template;
use crate::report::{CauseRecord, Report, TargetRecord};
use crate::text::count;

/// How many causes are shown in the open, where the page is on a single target.
const OPEN: usize = 5;

pub(super) fn section(report: &Report, target: &TargetRecord, length: Length) -> String {
    let mut causes = Vec::from_iter(report.causes.iter().filter(|it| it.target == target.name));
    causes.sort_by_cached_key(|cause| report.is_known(cause));
    if causes.is_empty() {
        return String::new();
    }
    let summary = Summary::new(report, Detail::Full);
    let mut text = format!(
        "### {}: {}\n\n",
        prose(&target.name),
        count(causes.len(), "cause")
    );
    let open = (OPEN / report.targets.len()).max(1);
    // A job's summary may be 1 MiB, however many targets there are.
    let most = match length {
        Length::Summary => (2 * MOST_ITEMS / report.targets.len()).max(OPEN),
        Length::Whole | Length::Digest => 2 * MOST_ITEMS,
    };
    for (number, cause) in (1..).zip(causes.iter().take(most)) {
        let title = format!("{number}. {}", headline(report, cause));
        let mut body = block("text", &plain(&summary.evidence(cause, "")));
        if length == Length::Summary && !members(cause).is_empty() {
            body += &folded(&members(cause), &list(items(report, cause), MOST_ITEMS));
        }
        match number <= open && !report.is_known(cause) {
            true => _ = write!(text, "**{}**\n\n{body}", prose(&title)),
            false => text += &folded(&title, &body),
        }
    }
    if let more @ 1.. = causes.len().saturating_sub(most) {
        _ = writeln!(text, "And {}.\n", count(more, "more cause"));
    }
    text
}

/// The worst causes in a line each, and the way to the reports of bugs.
pub(super) fn headlines(report: &Report, target: &TargetRecord) -> String {
    let causes = report.causes.iter().filter(|it| it.target == target.name);
    let lines = Vec::from_iter(causes.map(|cause| prose(&headline(report, cause))));
    if lines.is_empty() {
        return String::new();
    }
    let bugs = bugs::path(report, target).map(|path| {
        let url = template::url(&path);
        format!("[Reports of its bugs, ready to paste](./{url})\n\n")
    });
    format!(
        "### {}: {}\n\n{}{}",
        prose(&target.name),
        count(lines.len(), "cause"),
        list(lines, OPEN),
        bugs.unwrap_or_default()
    )
}

fn items(report: &Report, cause: &CauseRecord) -> Vec<String> {
    let findings = report.findings_of(cause).into_iter();
    let findings =
        findings.map(|it| format!("[{}](./{})", prose(&it.id), template::url(&it.reproducer)));
    cause
        .cases
        .iter()
        .map(|id| span(id))
        .chain(findings)
        .collect()
}

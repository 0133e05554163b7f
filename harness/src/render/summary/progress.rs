//! What is fixed, new and still failing since the last report.

use std::fmt::Write;

use super::Detail;
use crate::report::{LastRun, Report};
use crate::text::{BAD, GOOD, STRONG, visible};

/// The most ids of one kind that are listed without `--verbose`.
const MOST_LISTED: usize = 10;

/// Says nothing of a target that has no failure in either run.
pub fn summarise_progress(last: &LastRun, report: &Report, detail: Detail) -> String {
    let mut text = String::new();
    for target in &report.targets {
        let Some(progress) = last.progress(report, &target.name) else {
            continue;
        };
        let counts = [
            (progress.fixed.len(), "fixed"),
            (progress.new.len(), "new"),
            (progress.still_failing.len(), "still failing"),
            (progress.first_run.len(), "failing that were not run then"),
            (
                progress.not_run.len(),
                "that failed then and were not run now",
            ),
        ];
        if counts.iter().all(|&(count, _)| count == 0) {
            continue;
        }
        let shown =
            (counts.iter().enumerate()).filter(|&(place, &(count, _))| place < 3 || count > 0);
        let counts = Vec::from_iter(shown.map(|(_, (count, what))| format!("{count} {what}")));
        let (name, counts) = (visible(&target.name), counts.join(", "));
        _ = writeln!(
            text,
            "{STRONG}{name} since the last report:{STRONG:#} {counts}"
        );
        for (style, word, ids) in [
            (GOOD, "fixed", &progress.fixed),
            (BAD, "new", &progress.new),
        ] {
            let listed = match detail {
                Detail::Verbose => ids.len(),
                _ => ids.len().min(MOST_LISTED),
            };
            for id in &ids[..listed] {
                _ = writeln!(text, "  {style}{word:5}{style:#}  {}", visible(id));
            }
            if ids.len() > listed {
                _ = writeln!(text, "         and {} more", ids.len() - listed);
            }
        }
    }
    text
}

//! The first lines of a verdict: what software a target builds, and what stands between it and the rest.

use std::fmt::Write;

use super::{Detail, Summary};
use crate::report::TargetRecord;
use crate::text::{BAD, GOOD, count, visible};

/// How many causes a brief ladder names on each rung.
const FEW: usize = 4;

impl Summary<'_> {
    /// Nothing, if the `software` suite was not run.
    pub(super) fn builds(&self, text: &mut String, target: &TargetRecord) {
        let builds = self.report.builds(&target.name);
        let [built, broken, _] = builds.titles();
        if !built.is_empty() {
            _ = writeln!(text, "  builds:  {GOOD}{built}{GOOD:#}");
        } else if builds.breaks_all() {
            text.push_str("  builds:  nothing\n");
        }
        if !broken.is_empty() {
            _ = writeln!(text, "  breaks:  {BAD}{broken}{BAD:#}");
        }
        for (tool, reason) in &builds.untested {
            _ = writeln!(
                text,
                "  not tested:  {}, as {}",
                tool.title,
                visible(reason)
            );
        }
    }

    /// For each tool in turn, the causes to mend, by their ids.
    pub(super) fn ladder(&self, text: &mut String, target: &TargetRecord) {
        let most = if self.detail == Detail::Brief {
            FEW
        } else {
            usize::MAX
        };
        for (rung, (tool, causes)) in self.report.ladder(&target.name).into_iter().enumerate() {
            let lead = if rung == 0 { "to build" } else { "then for" };
            let ids = Vec::from_iter(causes.iter().take(most).map(|cause| visible(&cause.id)));
            let more = if causes.len() > most { ", ..." } else { "" };
            let (title, ids) = (tool.title, ids.join(", "));
            _ = match causes.len() {
                0 => writeln!(text, "  {lead} {title}: no further cause is known"),
                size => writeln!(
                    text,
                    "  {lead} {title}, mend {}: {ids}{more}",
                    count(size, "cause")
                ),
            };
        }
    }
}

//! Whether a check passed, failed or was incomplete. This one value decides the exit status, the last line
//! on the terminal, and what every format says.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Gap, GapKind, Report, Verdict};
use crate::text::counts;

/// How many of the things that were left out fit on the last line. The report has all of them.
pub(crate) const GAPS_ON_A_LINE: usize = 3;

/// The result of a whole check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Completion {
    /// Everything that was asked for was checked, and nothing was found that a baseline does not list.
    Passed,
    /// Something was found. Something may also have been left out.
    Failed,
    /// Nothing was found, but something was left out.
    #[default]
    Incomplete,
}

/// The word that `report.json` uses.
impl fmt::Display for Completion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Completion {
    /// That of a check which `has_found` something or not, and left out `gaps`.
    pub fn of(has_found: bool, gaps: &[Gap]) -> Self {
        match (has_found, gaps) {
            (true, _) => Self::Failed,
            (false, []) => Self::Passed,
            (false, _) => Self::Incomplete,
        }
    }

    /// The exit status of a check that left out `gaps`.
    pub fn status(self, gaps: &[Gap], requires_complete: bool) -> u8 {
        match self {
            Self::Failed => 1,
            Self::Incomplete if gaps.iter().any(|gap| gap.is_error(requires_complete)) => 2,
            Self::Passed | Self::Incomplete => 0,
        }
    }

    /// The last line of a check: this word, what was found or checked, and what was left out.
    pub fn line(self, done: &str, gaps: &[Gap]) -> String {
        self.line_with_list(done, gaps, "which the report lists")
    }

    /// The same, where `list` says where to find the gaps that do not fit.
    pub(crate) fn line_with_list(self, done: &str, gaps: &[Gap], list: &str) -> String {
        let mut left_out = Vec::from_iter(gaps.iter().take(GAPS_ON_A_LINE).map(Gap::to_string));
        let more = gaps.len() - left_out.len();
        left_out.extend((more > 0).then(|| format!("and {more} more, {list}")));
        match (self, left_out.join("; ")) {
            (Self::Incomplete, left_out) => format!("{self}: {left_out}"),
            (_, left_out) if left_out.is_empty() => format!("{self}: {done}"),
            (_, left_out) => format!("{self}: {done}; also, {left_out}"),
        }
    }
}

impl Report {
    /// The exit status of the command that made it.
    pub fn status(&self) -> u8 {
        (self.completion).status(&self.left_out, self.requires_complete)
    }

    /// Its completion in one line, as the terminal and every format give it.
    pub fn last_line(&self) -> String {
        let done = match self.completion {
            Completion::Failed => self.found(),
            _ => self.checked() + &self.accepted(),
        };
        self.completion.line(&done, &self.left_out)
    }

    /// Whether nothing was left out that concerns `target`.
    pub fn is_complete_for(&self, target: &str) -> bool {
        let is_of_another = |gap: &Gap| gap.target.as_ref().is_some_and(|name| name != target);
        self.left_out.iter().all(is_of_another)
    }

    pub(super) fn settle_completion(&mut self) {
        self.settle_gaps();
        self.completion = Completion::of(!self.found().is_empty(), &self.left_out);
    }

    /// What was found that no baseline lists. It is empty if there is nothing.
    fn found(&self) -> String {
        let failures = self.results.iter().filter(|it| self.is_failed_by(it));
        let findings = self.faults().filter(|it| it.known.is_none());
        counts(&[
            (failures.count(), &format!("failing {}", self.noun())),
            (findings.count(), "finding"),
            (self.stale.len(), "outdated baseline item"),
        ])
    }

    /// What the user calls a case.
    fn noun(&self) -> &'static str {
        let is_all = |suite| self.results.iter().all(|result| result.suite == suite);
        match (is_all("recorded"), is_all("reduce")) {
            (true, _) => "replay",
            (_, true) => "input",
            _ => "case",
        }
    }

    fn checked(&self) -> String {
        let cases = self.results.iter().filter(|it| it.verdict != Verdict::Skip);
        let programs = self.targets.iter().map(|it| self.programs_for(&it.name));
        let programs = programs.fold(0, u64::saturating_add);
        let checked = counts(&[(cases.count(), self.noun()), (programs as usize, "program")]);
        format!("checked {checked}")
    }

    /// The failures that do not count, after a semicolon, if there are any.
    fn accepted(&self) -> String {
        let failures = self.results.iter().filter(|it| it.verdict.is_failure());
        let findings = self.findings.iter().filter(|it| it.known.is_some());
        let accepted = counts(&[(failures.count(), "failure"), (findings.count(), "finding")]);
        let has_baseline = self.has_baseline || self.results.iter().any(|it| it.known.is_some());
        match (accepted.is_empty(), has_baseline) {
            (true, _) => accepted,
            (false, true) => format!("; {accepted} in the baseline"),
            (false, false) => format!("; {accepted} open to argument"),
        }
    }
}

impl Gap {
    /// Whether it makes the exit status 2 when nothing was found.
    pub fn is_error(&self, requires_complete: bool) -> bool {
        requires_complete || matches!(self.kind, GapKind::Aborted | GapKind::NothingChecked)
    }
}

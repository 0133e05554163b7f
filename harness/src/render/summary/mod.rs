//! What a report's cases come to, for the terminal: each verdict, and then the causes behind it.

mod cause;
mod changes;
mod divergence;
mod example;
mod failure;
mod findings;
mod software;
mod verdict;

use std::collections::HashMap;
use std::fmt::Write;

use crate::report::{CaseRecord, ClauseRecord, Completion, Report};
use crate::text::{BAD, FAINT, GOOD, STRONG, count, visible};
pub(crate) use cause::{headline, members};
pub(crate) use changes::comparison_verdict;
pub use changes::summarise_changes;
pub use divergence::{describe_divergence, summarise_build};
pub use findings::{describe_finding, summarise_campaigns, summarise_fuzzing};

/// How much to say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Every cause with its example, and every failed case under it.
    Verbose,
    /// The worst causes with their examples, and a line for each of the next.
    Full,
    /// The few worst causes of each target.
    Brief,
}

impl Detail {
    /// `Verbose` if the user asked for that, and otherwise `self`.
    pub fn or_verbose(self, is_verbose: bool) -> Self {
        if is_verbose { Self::Verbose } else { self }
    }
}

/// A report with its cases and clauses at hand by id.
pub(crate) struct Summary<'a> {
    report: &'a Report,
    cases: HashMap<&'a str, &'a CaseRecord>,
    clauses: HashMap<&'a str, &'a ClauseRecord>,
    detail: Detail,
}

/// The summary of `report`, with styles.
pub fn summarise(report: &Report, detail: Detail) -> String {
    let summary = Summary::new(report, detail);
    let mut text = String::new();
    for target in &report.targets {
        summary.verdicts(&mut text, target);
        summary.causes(&mut text, target, |_| true);
    }
    if detail == Detail::Full && report.results.iter().any(|it| it.is_new_failure()) {
        _ = writeln!(
            text,
            "{FAINT}--verbose shows every case under its cause.{FAINT:#}"
        );
    }
    text += &summarise_stale(report);
    // The verdict has said this already.
    let is_said = |note: &str| {
        let mut deeds = report
            .targets
            .iter()
            .filter_map(|it| it.not_an_m4.as_deref());
        !report.conformance.is_empty() && deeds.any(|did| note.ends_with(did))
    };
    for note in report.notes.iter().filter(|note| !is_said(note)) {
        _ = writeln!(text, "{}", visible(note));
    }
    let (version, platform) = (visible(&report.suite_version), visible(&report.platform));
    let disclaimer = visible(&report.disclaimer);
    _ = writeln!(
        text,
        "{FAINT}Suite {version} on {platform}. {disclaimer}{FAINT:#}"
    );
    text
}

/// The last line on the terminal.
pub fn last_line(completion: Completion, line: &str) -> String {
    let style = match completion {
        Completion::Passed => GOOD,
        Completion::Failed => BAD,
        Completion::Incomplete => STRONG,
    };
    let word = completion.to_string();
    visible(line).replacen(&word, &format!("{style}{word}{style:#}"), 1) + "\n"
}

/// The entries of the baseline that no longer hold, and how to update them.
pub fn summarise_stale(report: &Report) -> String {
    let mut text = String::new();
    for entry in &report.stale {
        let (target, case) = (visible(&entry.target), visible(&entry.case));
        let problem = visible(&entry.problem);
        _ = writeln!(
            text,
            "{BAD}STALE{BAD:#}  {target}  {case}: this entry of the baseline {problem}"
        );
    }
    if let Some(entry) = report.stale.first() {
        _ = writeln!(text, "  update: {}\n", visible(&entry.update));
    }
    text
}

impl<'a> Summary<'a> {
    pub(crate) fn new(report: &'a Report, detail: Detail) -> Self {
        Self {
            report,
            cases: report.cases.iter().map(|case| (&*case.id, case)).collect(),
            clauses: (report.clauses.iter().map(|clause| (&*clause.id, clause))).collect(),
            detail,
        }
    }

    /// The clause that a failure of `case` is charged to.
    fn charged(&self, case: &str) -> Option<&ClauseRecord> {
        let id = self.cases.get(case)?.clauses.first()?;
        self.clauses.get(id.as_str()).copied()
    }
}

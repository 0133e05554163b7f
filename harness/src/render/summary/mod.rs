//! What a report's cases come to, for the terminal: each verdict, and then the causes behind it.

mod cause;
mod changes;
mod divergence;
mod example;
mod findings;
mod progress;
mod verdict;

use std::collections::HashMap;
use std::fmt::Write;

use itertools::Itertools;

use crate::report::{CaseRecord, CaseResult, ClauseRecord, Completion, Report};
use crate::text::{BAD, FAINT, GOOD, STRONG, visible};
pub(crate) use cause::{headline, members};
pub(crate) use changes::comparison_verdict;
pub use changes::summarise_changes;
pub use divergence::{summarise_build, summarise_reduction};
use example::Rows;
pub use findings::{describe_finding, summarise_campaigns, summarise_fuzzing};
pub use progress::summarise_progress;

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
        text += &format!("{FAINT}--verbose shows every case under its cause.{FAINT:#}\n");
    }
    text += &summarise_stale(report);
    for note in &report.notes {
        _ = writeln!(text, "{}", visible(note));
    }
    let (version, platform) = (visible(&report.suite_version), visible(&report.platform));
    let disclaimer = visible(&report.disclaimer);
    format!("{text}{FAINT}Suite {version} on {platform}. {disclaimer}{FAINT:#}\n")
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
        let problem = format!("this entry of the baseline {}", visible(&entry.problem));
        _ = writeln!(text, "{BAD}OUTDATED{BAD:#}  {target}  {case}: {problem}");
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

    /// One failed case: what is required, what happened, and how to see it again.
    pub(crate) fn failure(&self, result: &CaseResult) -> String {
        let verdict = result.verdict.to_string().to_uppercase();
        let (target, id) = (visible(&result.target), visible(&result.case));
        let mut rows = Rows::new("  ");
        rows.text = format!("{BAD}{verdict}{BAD:#}  {target}  {id}\n");
        if let Some(case) = self.cases.get(&*result.case) {
            let charged = case.clauses.first().and_then(|id| self.clauses.get(&**id));
            let rule =
                charged.map(|it| format!("{}, {}: {}", it.standard.title(), it.section, it.text));
            rows.sentences(rule.or(case.credit.clone()));
            rows.sentences(case.why.iter().map(|it| it.split_whitespace().join(" ")));
            case.input.iter().for_each(|input| rows.input(input));
        }
        rows.outcome(&result.reason, &result.mismatches, &result.stderr);
        rows.sentences(result.cause.iter().map(|it| format!("cause: {it}")));
        rows.sentences(result.again.iter().map(|it| format!("again: {it}")));
        rows.text + "\n"
    }
}

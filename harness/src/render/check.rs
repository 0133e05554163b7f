//! A report as the flat list of tests that JUnit and TAP want.
//!
//! One of them fails exactly when m4check's own exit status is not 0.

use itertools::Itertools;
use serde::Serialize;

use super::summary::{Detail, Summary, describe_finding};
use crate::report::{CaseResult, Class, FindingRecord, FoundBy, Known, Report, Verdict};
use crate::text::{count, terminal, visible};

#[derive(Serialize)]
pub(super) struct TestRecord<'a> {
    pub target: &'a str,
    /// A suite, a command that makes findings, `baseline` or `incomplete`.
    pub suite: &'a str,
    /// Unique for its target.
    pub name: String,
    pub state: State,
    pub seconds: f64,
    /// Why it is in that state, in a phrase.
    pub message: String,
    /// The failure as the terminal shows it, without styles.
    pub details: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) enum State {
    Passed,
    Skipped,
    /// It failed, as the baseline said that it would, or on a reading that is open to argument.
    Known,
    Failed,
    /// It crashed or ran past a limit, or m4check left it out and that is an error.
    Broke,
}

impl<'a> TestRecord<'a> {
    /// The test `name` of `suite`.
    fn new(target: &'a str, suite: &'a str, name: &str, (state, message): (State, String)) -> Self {
        let (name, seconds, details) = (format!("{suite}/{name}"), 0.0, String::new());
        Self {
            target,
            suite,
            name,
            state,
            seconds,
            message,
            details,
        }
    }
}

pub(super) fn list(report: &Report) -> Vec<TestRecord<'_>> {
    let summary = Summary::new(report, Detail::Full);
    let mut all = Vec::from_iter(report.results.iter().map(|it| result(report, &summary, it)));
    let mut add_search = |target, suite, name: String, programs: u64, seconds| {
        // A search that left something out has not shown that there is nothing to find.
        let state = match report.is_complete_for(target) {
            true => State::Passed,
            false => State::Skipped,
        };
        let message = format!("compared {}", count(programs as usize, "program"));
        all.push_mut(TestRecord::new(target, suite, &name, (state, message)))
            .seconds = seconds;
    };
    for it in &report.campaigns {
        let shard = it.shard.as_deref().unwrap_or("1/1");
        let name = format!("{}, seed {}, shard {shard}", it.standard, it.seed);
        add_search(&it.target, "fuzz", name, it.programs, it.seconds);
    }
    for it in &report.comparisons {
        let name = format!("{}, seed {}", it.against, it.seed);
        add_search(&it.target, "compare", name, it.programs(), it.seconds);
    }
    all.extend(report.findings.iter().map(finding));
    for entry in &report.stale {
        let message = format!("this entry of the baseline {}", entry.problem);
        let test = TestRecord::new(
            &entry.target,
            "baseline",
            &entry.case,
            (State::Failed, message),
        );
        all.push_mut(test).details = format!("update: {}", visible(&entry.update));
    }
    for gap in &report.left_out {
        let state = match gap.is_error(report.requires_complete) {
            true => (State::Broke, gap.what.clone()),
            false => (State::Skipped, gap.what.clone()),
        };
        let target = gap.target.as_deref().unwrap_or("m4check");
        all.push(TestRecord::new(target, "incomplete", &gap.what, state));
    }
    all
}

fn result<'a>(report: &Report, summary: &Summary, result: &'a CaseResult) -> TestRecord<'a> {
    let problems = result.mismatches.iter().map(|it| &it.problem).join("; ");
    let message = result.reason.clone().unwrap_or(problems);
    let state = match (result.verdict, &result.known) {
        (Verdict::Pass | Verdict::Observed, _) => (State::Passed, message),
        (Verdict::Skip, _) => (State::Skipped, message),
        (_, Some(known)) => excused(known),
        (Verdict::Fail, None) if report.is_failed_by(result) => (State::Failed, message),
        (Verdict::Fail, None) => (State::Known, format!("open to argument: {message}")),
        (Verdict::Crash | Verdict::Timeout, None) => (State::Broke, message),
    };
    let mut test = TestRecord::new(&result.target, &result.suite, "", state);
    (test.name, test.seconds) = (result.case.clone(), result.seconds);
    if result.is_new_failure() {
        test.details = terminal::plain(&summary.failure(result));
    }
    test
}

fn finding(finding: &FindingRecord) -> TestRecord<'_> {
    let message = format!("{}, {}: {}", finding.class, finding.cause, finding.summary);
    let state = match (finding.class, &finding.known) {
        (Class::Dialect, _) => (State::Passed, message),
        (_, Some(known)) => excused(known),
        (Class::Violation | Class::Unexplained | Class::Change, None) => (State::Failed, message),
        (Class::Crash | Class::Hang, None) => (State::Broke, message),
    };
    let suite = match finding.found_by {
        Some(FoundBy::Try) => "try",
        Some(FoundBy::Reduce) => "reduce",
        _ if finding.opinion.is_some() => "compare",
        _ => "fuzz",
    };
    let mut test = TestRecord::new(&finding.target, suite, &finding.id, state);
    if let State::Failed | State::Broke = test.state {
        test.details = terminal::plain(&describe_finding(&[finding]));
    }
    test
}

fn excused(known: &Known) -> (State, String) {
    let colon = if known.reason.is_empty() { "" } else { ": " };
    (
        State::Known,
        format!("known failure{colon}{}", known.reason),
    )
}

//! Replays cases on targets and records the verdicts in a report.

mod suites;

use m4check_cases::{Case, Need};

use crate::judge::{Fault, Rules};
use crate::outcome::Outcome;
use crate::report::{
    CaseRecord, CaseResult, ClauseRecord, Excerpt, Mismatch, Report, SuiteRecord, Verdict,
};
use crate::target::{Error, Runner, Target};
pub use suites::{Selection, Suites};

/// Runs the selected cases on each target and adds them to `report`. `again` gives the shell command
/// that repeats one case on one target.
pub fn certify(
    runner: &Runner,
    targets: &[Target],
    suites: &Suites,
    rules: Rules,
    again: impl Fn(&Target, &Case) -> String + Sync,
    report: &mut Report,
) -> Result<(), Error> {
    let cases = Vec::from_iter(suites.selected());
    report.notes.extend_from_slice(&suites.notes);
    (report.suites).extend(suites.suites.iter().map(|suite| SuiteRecord {
        name: suite.name.clone(),
        cases: suite.cases.len(),
        source: suite.source.clone(),
    }));
    (report.clauses).extend(suites.clauses.iter().map(ClauseRecord::from));
    (report.cases).extend(cases.iter().copied().map(CaseRecord::from));
    for target in targets {
        let results = runner.map(&target.name, &cases, |case| {
            let mut result = replay(runner, target, case, rules)?;
            if result.verdict.is_failure() {
                result.again = Some(again(target, case));
            }
            Ok::<_, Error>(result)
        })?;
        report.results.extend(results);
    }
    report.conclude();
    Ok(())
}

fn replay(
    runner: &Runner,
    target: &Target,
    case: &Case,
    rules: Rules,
) -> Result<CaseResult, Error> {
    let needs_utf8 = case.needs.contains(&Need::Utf8);
    let result = match case.invocation(needs_utf8.then(|| runner.utf8_locale()).flatten()) {
        Ok(input) => assess(case, &runner.run(target, &input)?, &target.names(), rules),
        Err(reason) => decided(Verdict::Skip, reason),
    };
    Ok(CaseResult {
        target: target.name.clone(),
        suite: case.suite.clone(),
        case: case.id(),
        ..result
    })
}

fn assess(case: &Case, outcome: &Outcome, names: &[Vec<u8>], rules: Rules) -> CaseResult {
    if let Some(status) = case.skip_status
        && outcome.status() == Some(status)
    {
        let reason = format!("the example skips itself on this m4, with status {status}");
        return decided(Verdict::Skip, reason);
    }
    let mut result = match outcome.crash() {
        Some(crash) => decided(Verdict::Crash, crash),
        None if outcome.hung() => decided(Verdict::Timeout, outcome.ending.to_string()),
        None => match &rules.faults(case, outcome, names)[..] {
            [] => return CaseResult::default(),
            _ if case.may_refuse && !outcome.succeeded() && !outcome.stderr.is_empty() => {
                let reason = "refused with a diagnostic, as an m4 may at a limit that it documents";
                decided(Verdict::Skip, reason.into())
            }
            faults => CaseResult {
                verdict: Verdict::Fail,
                mismatches: faults.iter().map(mismatch).collect(),
                ..CaseResult::default()
            },
        },
    };
    let shows_stderr = |found: &Mismatch| found.what == "stderr" && found.actual.is_some();
    if !outcome.stderr.is_empty() && !result.mismatches.iter().any(shows_stderr) {
        result.stderr = Some(Excerpt::of(&outcome.stderr));
    }
    result
}

fn decided(verdict: Verdict, reason: String) -> CaseResult {
    CaseResult {
        verdict,
        reason: Some(reason),
        ..CaseResult::default()
    }
}

fn mismatch(fault: &Fault) -> Mismatch {
    let (expected, actual) = match (&fault.expected, &fault.actual) {
        (Some(expected), Some(actual)) => Some(Excerpt::pair(expected, actual)).unzip(),
        (_, actual) => (None, actual.as_deref().map(Excerpt::of)),
    };
    Mismatch {
        what: fault.what.clone(),
        problem: fault.problem.clone(),
        expected,
        actual,
    }
}

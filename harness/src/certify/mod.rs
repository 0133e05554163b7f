//! Replays cases on targets and records the verdicts in a report.

mod cause;
mod release;
mod slowness;
mod suites;

use m4check_cases::{Annotated, Case, Need};

use crate::fingerprint;
use crate::judge::{Fault, Rules};
use crate::outcome::Outcome;
use crate::report::{
    CaseRecord, CaseResult, ClauseRecord, Excerpt, Mismatch, Report, SuiteRecord, Verdict,
};
use crate::target::{Error, Runner, Target};
pub use suites::{Selection, Suites};

/// The fewest cases on which a target is tried before it is given up on.
const SAMPLE: usize = 12;

/// Runs the selected cases on each target and adds them to `report`. `again` gives the shell command
/// that repeats one case on one target.
pub fn certify(
    runner: &Runner,
    targets: &[Target],
    suites: &Suites,
    rules: Rules,
    again: impl Fn(&Target, &Case) -> String,
    report: &mut Report,
) -> Result<(), Error> {
    let (probes, cases): (Vec<_>, Vec<_>) =
        suites.selected().partition(|case| case.suite == "dialect");
    report.notes.extend_from_slice(&suites.notes);
    (report.suites).extend(suites.suites.iter().map(|suite| SuiteRecord {
        name: suite.name.clone(),
        cases: suite.cases.len(),
        source: suite.source.clone(),
    }));
    (report.clauses).extend(
        suites
            .clauses
            .iter()
            .map(|clause| ClauseRecord::from(&clause.item)),
    );
    (report.cases).extend(suites.selected().map(|case| CaseRecord::from(&case.item)));
    for target in targets {
        let mut results = replay_all(runner, target, &cases, rules)?;
        slowness::excuse(runner, target, &cases, &mut results)?;
        for (result, case) in results.iter_mut().zip(&cases) {
            (result.target, result.suite) = (target.name.clone(), case.suite.clone());
            result.case = case.id();
            result.again = result.verdict.is_failure().then(|| again(target, case));
        }
        // Probing a target that has nothing to explain would only slow the run down.
        if !probes.is_empty() || results.iter().any(|result| result.verdict == Verdict::Fail) {
            let fingerprint = fingerprint::take(runner, target)?;
            fingerprint.record(target, report);
            let pairs = results.iter_mut().zip(&cases);
            for (result, case) in pairs.filter(|(result, _)| result.verdict == Verdict::Fail) {
                result.cause = cause::explain(case, result, &fingerprint, rules);
            }
            let observed = fingerprint.results(target).into_iter();
            results.extend(
                observed.filter(|result| !probes.is_empty() && suites.selects(&result.case)),
            );
        }
        report.results.extend(results);
    }
    report.conclude();
    Ok(())
}

/// A result for each case, in order. A sample from all over the suites goes first, and if the target
/// overruns on all of it the rest is skipped: waiting for each could take hours and would add nothing.
fn replay_all(
    runner: &Runner,
    target: &Target,
    cases: &[&Annotated<Case>],
    rules: Rules,
) -> Result<Vec<CaseResult>, Error> {
    let names = target.names();
    let replay = |&at: &usize| {
        let case = cases[at];
        let needs_utf8 = case.needs.contains(&Need::Utf8);
        let result = match case.invocation(needs_utf8.then(|| runner.utf8_locale()).flatten()) {
            Ok(input) => {
                let outcome = runner.run(target, &input)?;
                release::hold(case, target.release(), |case| {
                    assess(case, &outcome, &names, rules)
                })
            }
            Err(reason) => decided(Verdict::Skip, reason),
        };
        Ok((at, result))
    };
    let step = (cases.len() / SAMPLE).max(1);
    let (sample, rest): (Vec<_>, Vec<_>) = (0..cases.len()).partition(|at| at % step == 0);
    let mut results = runner.map(&target.name, &sample, replay)?;
    let verdicts = results.iter().map(|(_, result)| result.verdict);
    let run = Vec::from_iter(verdicts.filter(|&verdict| verdict != Verdict::Skip));
    if run.len() >= SAMPLE / 2 && run.iter().all(|&verdict| verdict == Verdict::Timeout) {
        let reason = format!(
            "not run, as the target overran on all {} cases of a sample",
            run.len()
        );
        results.extend(
            rest.iter()
                .map(|&at| (at, decided(Verdict::Skip, reason.clone()))),
        );
    } else {
        results.extend(runner.map(&target.name, &rest, replay)?);
    }
    results.sort_by_key(|&(at, _)| at);
    Ok(results.into_iter().map(|(_, result)| result).collect())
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

//! Replays cases on targets and records the verdicts in a report.

mod release;
mod replay;
mod slowness;

use std::collections::HashMap;

use m4check_cases::{Annotated, Case};

use crate::judge::{Fingerprint, Rules, Setting, fingerprint};
use crate::report::{
    CaseRecord, CaseResult, CauseRecord, ClauseRecord, ExampleRecord, Input, Report, SuiteRecord,
    Verdict,
};
use crate::run::{Error, RECORDED_SUITES, Runner, Target, input_of};
use crate::suites::{Suites, manual, software};
use crate::triage::Example;
use crate::triage::cause::{CauseFinder, Explanation, FailedCase};
use crate::triage::divergence::explain_recordings;
use replay::CaseRunner;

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
    report.notes.extend_from_slice(&suites.notes);
    report.left_out.extend_from_slice(&suites.gaps);
    (report.suites).extend(suites.suites.iter().map(|suite| SuiteRecord {
        name: suite.name.clone(),
        cases: suite.cases.len(),
        source: suite.source.clone(),
    }));
    (report.clauses).extend(suites.clauses.iter().map(ClauseRecord::from));
    (report.cases).extend(suites.selected().map(|case| CaseRecord::from(&case.item)));
    report.manuals.extend(suites.manuals.records());
    for target in targets {
        let (probes, cases): (Vec<_>, Vec<_>) =
            (suites.selected_for(target)).partition(|case| case.suite == "dialect");
        let edition = suites
            .manuals
            .of(target)
            .and_then(|edition| edition.release);
        let mut results = CaseRunner::new(runner, target, rules).all(&cases)?;
        for (result, case) in results.iter_mut().zip(&cases) {
            (result.target, result.suite) = (target.name.clone(), case.suite.clone());
            result.case = case.id();
            if let Some(edition) = edition.filter(|_| case.suite == manual::SUITE) {
                release::allow_for_edition(case, edition, target.release(), rules, result);
            }
            if result.verdict.is_failure() || result.release.is_some() {
                result.again = Some(again(target, case));
            }
            // No reading allows a crash or a hang.
            if result.verdict == Verdict::Fail {
                result.arguable = suites.other_reading(case).map(String::from);
            }
        }
        // Probing a target that has nothing to explain would only slow the run down.
        let mut explained = Ok(());
        if !probes.is_empty() || results.iter().any(|result| result.verdict.is_failure()) {
            explained =
                explain(runner, target, rules, (&cases, &mut results), report).map(|fingerprint| {
                    let observed = fingerprint.results(target).into_iter();
                    results.extend(
                        observed.filter(|it| !probes.is_empty() && suites.selects(&it.case)),
                    );
                });
        }
        // The verdicts stand even if the search for their causes was cut short.
        report.results.extend(results);
        explained?;
    }
    report.conclude();
    Ok(())
}

/// Adds the fingerprint of `target` and the causes of its failures to `report`.
fn explain(
    runner: &Runner,
    target: &Target,
    rules: Rules,
    (cases, results): (&[&Annotated<Case>], &mut [CaseResult]),
    report: &mut Report,
) -> Result<Fingerprint, Error> {
    let fingerprint = fingerprint::take(runner, target)?;
    fingerprint.record(target, report);
    let finder = CauseFinder::new(runner, target, &fingerprint, rules)?;
    let pairs = cases
        .iter()
        .zip(&*results)
        .filter(|(_, it)| it.verdict.is_failure());
    let failures = pairs.map(|(case, result)| FailedCase {
        case,
        has_hung: result.verdict == Verdict::Timeout,
    });
    let is_an_m4 = target.not_an_m4.is_none() && !target.never_ends;
    let (recordings, failures): (Vec<_>, Vec<_>) =
        failures.partition(|it| is_an_m4 && RECORDED_SUITES.contains(&it.case.suite.as_str()));
    let mut explanations = finder.explain(&failures)?;
    explanations.extend(explain_recordings(
        runner,
        target,
        &finder,
        &fingerprint,
        recordings,
    )?);
    let places =
        HashMap::<_, _>::from_iter(cases.iter().enumerate().map(|(at, case)| (case.id(), at)));
    for Explanation {
        cause,
        cases: ids,
        recordings,
        quirks,
    } in explanations
    {
        let mut record = CauseRecord::of(&target.name, &cause);
        if let Some(Example::Case(id)) = &cause.example {
            let (case, result) = (cases[places[id]], &results[places[id]]);
            let input = input_of(case).unwrap_or_else(|_| case.input.clone());
            record.example = Some(ExampleRecord::new(Input::abridged(&input), result));
        }
        let broken = recordings.iter().map(|id| cases[places[id]]);
        record.breaks = broken
            .filter(|it| it.suite == software::SUITE)
            .map(|it| it.topic.clone())
            .collect();
        let mut commands = recordings
            .iter()
            .chain(&ids)
            .filter_map(|id| results[places[id]].again.clone());
        record.again = commands.next().unwrap_or_default();
        let quirks = Vec::from_iter(quirks.iter().map(Setting::to_string)).join(", ");
        for id in ids.iter().filter(|_| !quirks.is_empty()) {
            results[places[id]].cause = Some(quirks.clone());
        }
        report.add_cause(CauseRecord {
            cases: ids,
            ..record
        });
    }
    Ok(fingerprint)
}

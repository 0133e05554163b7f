//! Replays cases on targets and records the verdicts in a report.

mod causes;
mod release;
mod replay;

use std::collections::HashMap;

use m4check_cases::{Annotated, Case};

use crate::judge::Rules;
use crate::report::{Report, Verdict};
use crate::run::{Error, Runner, Target};
use crate::suites::software::{self, Configuration};
use crate::suites::{Suites, manual};
use crate::triage::CauseFinder;
use replay::{Announce, CaseRunner};

/// Runs the selected cases on each target and adds them to `report`. `again` gives the shell command
/// that repeats one case on one target, and `announce` is told of failures as they are found.
pub fn certify(
    runner: &Runner,
    targets: &[Target],
    suites: &Suites,
    rules: Rules,
    again: impl Fn(&Target, &Case) -> String,
    announce: Announce<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    suites.describe(report);
    for target in targets {
        let (probes, cases): (Vec<_>, Vec<_>) =
            (suites.selected_for(target)).partition(|case| case.suite == "dialect");
        let configured = configured_for(runner, target, &cases)?;
        let cases = Vec::from_iter(
            cases
                .iter()
                .map(|&case| configured.get(&case.id()).map_or(case, |(case, _)| case)),
        );
        let edition = suites.manuals.of(target).and_then(|it| it.release);
        let (mut results, runs) = CaseRunner {
            runner,
            target,
            rules,
            announce,
        }
        .all(&cases)?;
        for (result, case) in results.iter_mut().zip(&cases) {
            result.identify(target, case);
            result.configured = configured.get(&result.case).map(|(_, how)| how.clone());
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
            explained = CauseFinder::new(runner, target, rules).and_then(|finder| {
                finder.fingerprint.record(target, report);
                causes::explain(&finder, &cases, runs, &mut results, report)?;
                let observed = finder.fingerprint.results(target).into_iter();
                results
                    .extend(observed.filter(|it| !probes.is_empty() && suites.selects(&it.case)));
                Ok(())
            });
        }
        // The verdicts stand even if the search for their causes was cut short.
        report.results.extend(results);
        explained?;
    }
    report.conclude();
    Ok(())
}

/// By id, those of `cases` that their tool would run with other options once it is configured for `target`, and how those differ.
fn configured_for(
    runner: &Runner,
    target: &Target,
    cases: &[&Annotated<Case>],
) -> Result<HashMap<String, (Annotated<Case>, String)>, Error> {
    if cases.iter().all(|case| case.suite != software::SUITE) {
        return Ok(HashMap::new());
    }
    let configuration = Configuration::of(runner, target)?;
    let changed = cases.iter().filter_map(|case| configuration.apply(case));
    Ok(changed
        .map(|(case, how)| (case.id(), (case.into(), how)))
        .collect())
}

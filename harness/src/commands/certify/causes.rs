//! Finds the causes of the cases that one target has failed, and adds them to a report.

use std::collections::HashMap;

use itertools::{Itertools, chain};
use m4check_cases::{Annotated, Case, Standard};

use crate::judge::Policy;
use crate::program::{Budget, size};
use crate::report::{CaseResult, CauseRecord, ExampleRecord, Input, Report, Verdict};
use crate::run::{Error, RECORDED_SUITES, input_of};
use crate::suites::software;
use crate::text::terminal;
use crate::triage::{Cause, CauseFinder, DivergenceSearch, Example, FailedCase, Matchup, Origin};

/// The most runs spent on reducing one recording, after the target's missing builtins and quirks have been tried.
/// That is a few seconds, as there are many tools to get through.
const RUNS_PER_RECORDING: usize = 2000;

/// `results` has one result for each of `cases`.
pub(super) fn explain(
    finder: &CauseFinder<'_>,
    cases: &[&Annotated<Case>],
    results: &mut [CaseResult],
    report: &mut Report,
) -> Result<(), Error> {
    let failed = (cases.iter().zip(&*results)).filter(|(_, it)| it.verdict.is_failure());
    let failures = failed.map(|(case, result)| FailedCase {
        case,
        has_hung: result.verdict == Verdict::Timeout,
    });
    let is_an_m4 = finder.target.not_an_m4.is_none() && !finder.target.never_ends;
    let (recordings, others): (Vec<_>, Vec<_>) =
        failures.partition(|it| is_an_m4 && RECORDED_SUITES.contains(&it.case.suite.as_str()));
    let causes = [finder.explain(&others)?, of_recordings(finder, recordings)?];

    let places: HashMap<_, _> = cases.iter().map(|case| case.id()).zip(0..).collect();
    for cause in causes.into_iter().flatten() {
        let mut record = CauseRecord::of(&finder.target.name, &cause);
        if let (None, Some(id)) = (&cause.example, &cause.origin) {
            let (case, result) = (cases[places[id]], &results[places[id]]);
            let input = input_of(case).unwrap_or_else(|_| case.input.clone());
            record.example = Some(ExampleRecord::new(Input::abridged(&input), result));
        }
        let broken = cause.recordings.iter().map(|id| cases[places[id]]);
        let tools = broken.filter(|it| it.suite == software::SUITE);
        record.breaks = tools.map(|it| it.topic.clone()).collect();
        let mut ids = chain!(&cause.origin, &cause.recordings, &cause.cases);
        let again = ids.find_map(|id| results[places[id]].again.clone());
        record.again = again.unwrap_or_default();
        for id in cause.cases.iter().filter(|_| !cause.quirks.is_empty()) {
            results[places[id]].cause = Some(cause.quirks.iter().join(", "));
        }
        report.add_cause(record);
    }
    Ok(())
}

/// Every cause that is shown to break one of `failures`. Of the runs that one tool makes for one purpose, only
/// the shortest is reduced.
fn of_recordings(
    finder: &CauseFinder<'_>,
    mut failures: Vec<FailedCase<'_>>,
) -> Result<Vec<Cause>, Error> {
    let budget = Budget::of(RUNS_PER_RECORDING);
    let mut search = DivergenceSearch::new(Standard::Gnu, budget, terminal::spinner());
    failures.sort_by_cached_key(|it| size(&it.case.input));
    for failure in failures {
        search.budget = budget;
        let matchup = Matchup::new(finder, Policy::of_recording(failure.case));
        search.examine(matchup, failure, Origin::InstalledTool)?;
    }
    let causes = search.findings.into_iter().map(|finding| Cause {
        // A reproducer that stayed long is of no use to a reader. It is also text of Autoconf, Bison or the like, under their licence.
        example: (!finding.is_long).then_some(Example::Difference(finding.evidence)),
        ..finding.cause
    });
    Ok(causes.collect())
}

//! Finds the causes of the cases that one target has failed, and adds them to a report.

use std::collections::HashMap;

use itertools::{Itertools, chain};
use m4check_cases::{Annotated, Case, Standard};

use crate::judge::Policy;
use crate::program::{Budget, size};
use crate::report::{CaseResult, CauseRecord, Report};
use crate::run::{Error, RECORDED_SUITES};
use crate::suites::software;
use crate::text::terminal;
use crate::triage::{
    Cause, CauseFinder, DivergenceSearch, FailedCase, FailedRun, Matchup, Origin, Place,
};

/// The most runs spent on reducing one recording, after the target's missing builtins and quirks have been tried.
/// That is a few seconds, as there are many tools to get through.
const RUNS_PER_RECORDING: usize = 2000;
/// How many places in the software are kept for one cause.
const MOST_PLACES: usize = 3;

/// `results` has one result for each of `cases`, and `runs` one for each failure.
pub(super) fn explain(
    finder: &CauseFinder<'_>,
    cases: &[&Annotated<Case>],
    mut runs: Vec<FailedRun>,
    results: &mut [CaseResult],
    report: &mut Report,
) -> Result<(), Error> {
    let places: HashMap<_, _> = cases.iter().map(|case| case.id()).zip(0..).collect();
    runs.retain(|run| results[places[&run.case.id()]].verdict.is_failure());
    let is_an_m4 = finder.target.not_an_m4.is_none() && !finder.target.never_ends;
    let (recordings, others): (Vec<_>, Vec<_>) = runs.into_iter().partition(|it| {
        is_an_m4
            && RECORDED_SUITES.contains(&it.case.suite.as_str())
            && !software::is_acceptance_test(&it.case)
    });
    let recordings = recordings.iter().map(|run| FailedCase {
        case: cases[places[&run.case.id()]],
        has_hung: run.outcome.hung(),
    });
    let of_cases = finder
        .explain(&others)?
        .into_iter()
        .map(|cause| (cause, false, Vec::new()));

    for (cause, is_long, places_of_calls) in
        of_cases.chain(of_recordings(finder, recordings.collect())?)
    {
        let mut record = CauseRecord::of(&finder.target.name, &cause);
        // A reproducer that stayed long is of no use to a reader. It is also text of Autoconf, Bison or the like, under their licence.
        record.example.take_if(|_| is_long);
        let refusals = cause
            .cases
            .iter()
            .filter(|id| software::is_acceptance_test(cases[places[*id]]));
        let broken = cause
            .recordings
            .iter()
            .chain(refusals)
            .map(|id| cases[places[id]]);
        let tools = broken.filter(|it| it.suite == software::SUITE);
        record.places = places_of_calls;
        record.places.truncate(MOST_PLACES);
        record.breaks = tools.map(|it| it.topic.clone()).collect();
        let mut ids = chain!(&cause.origin, &cause.recordings, &cause.cases);
        let again = ids.find_map(|id| results[places[id]].again.clone());
        record.again = again.unwrap_or_default();
        for (id, quirks) in cause.quirks.iter().filter(|(_, quirks)| !quirks.is_empty()) {
            results[places[id]].cause = Some(quirks.iter().join(", "));
        }
        report.add_cause(record);
    }
    Ok(())
}

/// Every cause that one of `failures` shows, whether its example stayed long, and where the software meets it.
fn of_recordings(
    finder: &CauseFinder<'_>,
    mut failures: Vec<FailedCase<'_>>,
) -> Result<Vec<(Cause, bool, Vec<Place>)>, Error> {
    let budget = Budget::of(RUNS_PER_RECORDING);
    let mut search =
        DivergenceSearch::new(finder.runner, Standard::Gnu, budget, terminal::spinner());
    // The places in a frozen file are of no use to a reader, so a run that has one comes last.
    failures.sort_by_cached_key(|it| (!it.case.input.setup.is_empty(), size(&it.case.input)));
    for failure in failures {
        search.budget = budget;
        let matchup = Matchup {
            rename: &without_top,
            ..Matchup::new(finder, Policy::of_recording(failure.case))
        };
        search.examine(matchup, failure, Origin::InstalledTool)?;
    }
    Ok(Vec::from_iter(
        search
            .into_distinct_findings()
            .into_iter()
            .map(|finding| (finding.cause, finding.is_long, finding.places)),
    ))
}

/// The name of a `file` in a recording, without the `@1/` that stands for the top of its path.
fn without_top(file: &str) -> String {
    let rest = file.split_once('/').filter(|(top, _)| top.starts_with('@'));
    rest.map_or(file, |(_, rest)| rest).into()
}

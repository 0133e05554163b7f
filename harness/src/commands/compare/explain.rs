//! Finishes a change once the search is over: gives it a form that the standard can judge, and finds its cause.

use super::builds::{BuildPair, Difference, Side};
use super::change::{Judge, show};
use super::features::Observed;
use super::ledger::Change;
use crate::judge::{Rules, fingerprint, lacks_final_newline};
use crate::report::Opinion;
use crate::run::{Error, Outcome};
use crate::triage::cause::{Blame, CauseFinder};
use crate::triage::{Cause, Example};

/// `change` in a form on which the standard has a sure opinion, if its reduction has lost that and there is one.
pub(super) fn with_sure_opinion(
    judge: Judge,
    builds: BuildPair<'_>,
    change: &Change,
) -> Result<Option<Change>, Error> {
    let mut evidence = change.evidence.clone();
    let builds = BuildPair {
        full: evidence.full,
        ..builds
    };
    let other_form = match (change.signature.opinion, change.signature.doubt) {
        _ if change.case.is_some() => None,
        (_, Some(_)) => judge.shrink(builds, &change.origin.0, &change.origin.1, true)?,
        (Opinion::Silent, None) => with_final_newline(judge, builds, change)?,
        _ => None,
    };
    let Some((observed, outcomes)) = other_form else {
        return Ok(None);
    };
    let signature = judge.signature(&observed, None, evidence.difference, &outcomes);
    evidence.outcomes = outcomes;
    let mut sure = change.clone();
    (sure.observed, sure.evidence, sure.signature) = (observed, evidence, signature);
    Ok(Some(sure).filter(|it| it.signature.opinion != Opinion::Silent))
}

/// POSIX defines nothing for input whose last line is incomplete. `None` if the builds do not differ once it is whole.
fn with_final_newline(
    judge: Judge,
    builds: BuildPair<'_>,
    change: &Change,
) -> Result<Option<(Observed, [Outcome; 2])>, Error> {
    let mut program = change.observed.program.clone();
    if !lacks_final_newline(&program) {
        return Ok(None);
    }
    for text in program.files.values_mut().chain([&mut program.stdin]) {
        text.0.extend(
            text.last()
                .is_some_and(|&byte| byte != b'\n')
                .then_some(b'\n'),
        );
    }
    let observed = Observed::patiently(judge.dialect, program);
    let shown = observed
        .is_safe()
        .then(|| show(builds, &observed.program, &change.evidence));
    Ok(shown
        .transpose()?
        .flatten()
        .map(|outcomes| (observed, outcomes)))
}

/// For each of `changes` that is a regression, the fault of the new build, if an experiment names one.
pub(super) fn causes(
    judge: Judge,
    builds: BuildPair<'_>,
    changes: &[Change],
) -> Result<Vec<Option<Cause>>, Error> {
    let new = builds.targets[Side::New as usize];
    let can_be_explained = |change: &Change| {
        let Change {
            signature,
            evidence,
            ..
        } = change;
        let is_regression = signature.opinion == Opinion::Regression && signature.doubt.is_none();
        is_regression
            && !evidence.is_noisy
            && evidence.full.is_none()
            && new.not_an_m4.is_none()
            && !new.never_ends
    };
    if !changes.iter().any(can_be_explained) {
        return Ok(vec![None; changes.len()]);
    }
    let fingerprint = fingerprint::take(builds.runner, new)?;
    let finder = CauseFinder::new(builds.runner, new, &fingerprint, Rules::default())?;
    let cause = |change: &Change| {
        let cause = can_be_explained(change)
            .then(|| finder.explain_run(&change.observed.program, judge.standard));
        let cause = cause
            .transpose()?
            .flatten()
            .filter(|it| !matches!(it.blame, Blame::Nothing(_)));
        // A fault that the old build has too is not what has changed.
        match cause
            .as_ref()
            .and_then(|it| it.example.as_ref())
            .and_then(Example::input)
        {
            Some(input) if Difference::of(&builds.run_both(input)?).is_some() => Ok(cause),
            _ => Ok(None),
        }
    };
    changes.iter().map(cause).collect()
}

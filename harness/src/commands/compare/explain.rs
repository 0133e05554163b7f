//! Finishes a change once the search is over: gives it a form that the standard can judge, and finds its cause.

use super::builds::{BuildPair, Difference, Side};
use super::change::{Judge, show};
use super::features::Observed;
use super::ledger::Change;
use crate::judge::{Distortion, Rules, distortion, lacks_final_newline};
use crate::program::{Budget, with_final_newlines};
use crate::report::Opinion;
use crate::run::{Error, Outcome};
use crate::triage::cause::CauseFinder;
use crate::triage::diagnosis::RUNS_TO_NAME;
use crate::triage::{Blame, Cause, Example};

/// Gives `change` a form on which the standard has a sure opinion, if its reduction has lost that and there is one.
pub(super) fn make_opinion_sure(
    judge: Judge,
    builds: BuildPair<'_>,
    change: &mut Change,
) -> Result<(), Error> {
    let builds = builds.with_failing_stream(change.evidence.full);
    let other_form = match (change.signature.opinion, change.signature.doubt) {
        _ if change.case.is_some() || change.signature.is_layout => None,
        (_, Some(_)) => judge
            .shrink(builds, &change.origin.0, &change.origin.1, true)?
            .map(|it| (it.observed, it.outcomes)),
        (Opinion::Silent, None) => with_final_newline(judge, builds, change)?,
        _ => None,
    };
    if let Some((observed, outcomes)) = other_form {
        let signature = judge.signature(&observed, None, change.evidence.difference, &outcomes);
        if signature.opinion != Opinion::Silent {
            (change.observed, change.signature) = (observed, signature);
            change.evidence.outcomes = outcomes;
        }
    }
    Ok(())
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
    with_final_newlines(&mut program);
    let observed = Observed::patiently(judge.dialect, program);
    if !observed.is_safe() {
        return Ok(None);
    }
    let shown = show(builds, &observed.program, &change.evidence, None)?;
    Ok(shown.map(|outcomes| (observed, outcomes)))
}

/// For each of `changes` that is a regression, the fault of the new build, if an experiment names one.
pub(super) fn causes(
    judge: Judge,
    builds: BuildPair<'_>,
    changes: &[Change],
) -> Result<Vec<Option<Cause>>, Error> {
    let new = builds.targets[Side::New as usize];
    let can_be_explained = |change: &Change| {
        let (signature, evidence) = (&change.signature, &change.evidence);
        let is_regression = signature.opinion == Opinion::Regression && signature.doubt.is_none();
        is_regression && !signature.is_layout && !evidence.is_noisy && evidence.full.is_none()
    };
    if !changes.iter().any(can_be_explained) || new.not_an_m4.is_some() || new.never_ends {
        return Ok(Vec::new());
    }
    let finder = CauseFinder::new(builds.runner, new, Rules::default())?;
    let cause = |change: &Change| {
        let (mut program, [old, new]) =
            (change.observed.program.clone(), &change.evidence.outcomes);
        let alters = |it: &&[Distortion]| distortion::repair(it, new.clone(), old) != *new;
        let (blame, case) = match finder.fingerprint.distortions.chunks(1).find(alters) {
            _ if !can_be_explained(change) => return Ok(None),
            Some([distortion]) => (Blame::Distortion(distortion.clone()), distortion.witness()),
            _ => {
                match finder.explain_run(&mut program, judge.standard, Budget::of(RUNS_TO_NAME))? {
                    Some(it) if !it.blame.is_nothing() => (it.blame, it.reproducer.prediction.case),
                    _ => return Ok(None),
                }
            }
        };
        let (outcomes, subject) = (
            builds.run_both(&case.input)?,
            finder.subject(judge.standard),
        );
        // A fault that the old build has too is not what has changed.
        let example = Difference::of(&outcomes).and(Example::of(
            &subject,
            &case,
            &outcomes[Side::New as usize],
        ));
        let mut cause = example.map(|example| Cause::new(blame, example, judge.standard));
        cause
            .iter_mut()
            .try_for_each(|cause| cause.find_twin(&subject))?;
        Ok(cause)
    };
    changes.iter().map(cause).collect()
}

//! Attributes failed cases to rules: it reduces each of them, and blames as few rules as cover them all.

use std::mem::discriminant;

use m4check_cases::{Kind, Standard};
use m4ref::Rule;

use super::failure::Failure;
use super::spectrum::{Spectrum, cover};
use super::{Blame, Ranking, builtin_names, quirks};
use crate::judge::{FLOORS_SUITE, Setting, Subject, Symptom, Trait, Traits, clause, program_of};
use crate::program::{Budget, size};
use crate::run::{Error, IfStored};
use crate::triage::{Example, Reproducer};

/// A larger case is about its size, which reduction could only take away.
const LARGEST_REDUCED: usize = 3000;
/// The most runs of the target for one reduction.
const RUNS: usize = 300;
/// Once the reductions for one target and standard have cost this many runs, no more are started, and the
/// failures that are left get no cause. It is a count and not a time, so that a busy machine
/// gives the same causes. Only an m4 that fails hundreds of cases in unrelated ways reaches it.
const TOTAL_RUNS: usize = 20_000;
/// How many reductions go at once. It is fixed, so that the number of jobs changes nothing.
const AT_ONCE: usize = 4;

/// A failure in its smallest form.
struct ReducedFailure {
    example: Example,
    /// What the reference relies on in the example.
    traits: Traits,
    /// The value with which the reference fails the example too. The ranking is then empty.
    quirk: Option<Setting>,
    ranking: Ranking,
}

impl ReducedFailure {
    /// Whether a program that fails with `symptom` and has `traits` has come down to the same.
    fn is_like(&self, symptom: &Symptom, traits: &Traits) -> bool {
        discriminant(symptom) == discriminant(&self.example.symptom)
            && traits.essentials() == self.traits.essentials()
    }
}

/// Gives each of `failures` the blame that its own reduction shows, if it shows one.
pub(super) fn localise(
    subject: &Subject<'_>,
    spectrum: &Spectrum,
    mut failures: Vec<&mut Failure>,
) -> Result<(), Error> {
    failures.sort_by_key(|it| {
        (
            it.cause.example.symptom == Symptom::Hang,
            size(&it.case.input),
        )
    });
    let (mut reduced, mut owners) = (Vec::new(), Vec::new());
    let mut spent = 0;
    for next in failures.chunks_mut(AT_ONCE) {
        if spent >= TOTAL_RUNS {
            break;
        }
        let results = subject.runner.map("", next, |failure| {
            let mut runs = 0;
            let result = reduce(subject, spectrum, failure, &reduced, &mut runs);
            Ok::<_, Error>((result.if_stored()?.flatten(), runs))
        })?;
        for (failure, (result, runs)) in next.iter_mut().zip(results) {
            spent += runs;
            if let Some(result) = result {
                reduced.push(result);
                owners.push(failure);
            }
        }
    }
    let is_crash = |it: &ReducedFailure| matches!(it.example.symptom, Symptom::Crash(_));
    let (crashes, others): (Vec<_>, Vec<_>) = reduced
        .into_iter()
        .zip(owners)
        .partition(|(it, _)| is_crash(it));
    for kind in [crashes, others] {
        let sites = cover(&Vec::from_iter(kind.iter().map(|(it, _)| &it.ranking)));
        for ((reduced, failure), site) in kind.into_iter().zip(sites) {
            if let Some(blame) = reduced.quirk.map(Blame::Quirk).or(site.map(Blame::Site)) {
                if let Blame::Site(site) = blame {
                    let is_required = site
                        .clause()
                        .and_then(clause)
                        .is_none_or(|it| it.kind == Kind::Required);
                    failure.cause.is_confident = reduced.ranking.mostly_fails(site) && is_required;
                    let cited = failure
                        .case
                        .clauses
                        .iter()
                        .find(|id| bears_on(id, &reduced.traits));
                    failure.cause.cited = cited.cloned();
                }
                (failure.case.input, failure.cause.blame) =
                    (reduced.example.program.clone(), blame);
                failure.cause.show(reduced.example);
            }
        }
    }

    Ok(())
}

/// Whether a program with `traits` may still be about the clause `id`, which the case that it was reduced from cites.
fn bears_on(id: &str, traits: &Traits) -> bool {
    let group = clause(id).map_or("", |it| it.group());
    let has_no_rule = || Rule::ALL.iter().all(|rule| rule.clause() != id);
    match builtin_names().get(group) {
        Some(name) => traits.has(Trait::Builtin(name)),
        None => traits.rules().any(|rule| rule.clause() == id) || has_no_rule(),
    }
}

/// `None` unless the case comes down to a program on which the target surely breaks the standard. A fault that no quirk
/// accounts for is looked for first. Reduction stops early at a program that is like one of the `known`.
fn reduce(
    imitating: &Subject<'_>,
    spectrum: &Spectrum,
    failure: &Failure,
    known: &[ReducedFailure],
    runs: &mut usize,
) -> Result<Option<ReducedFailure>, Error> {
    let example = &failure.cause.example;
    // A large case whose small form passes is about its size.
    let is_reducible = example.full.is_none() && example.twin.is_none();
    let Some(program) =
        program_of(&failure.case).filter(|it| is_reducible && size(it) <= LARGEST_REDUCED)
    else {
        return Ok(None);
    };
    let imitating = imitating.expecting(&example.symptom);
    let strict = imitating.strict();
    // An example from the manual of another release may ask for what the reference does not do.
    let model = strict.oracle.run(&example.program);
    if failure.case.clauses.is_empty()
        && model.is_harmless()
        && strict
            .oracle
            .shortfall(&failure.case, &model.outcome, &[])
            .is_some()
        && failure.case.suite != FLOORS_SUITE
    {
        return Ok(None);
    }
    for subject in [imitating, strict] {
        let Some(mut reproducer) = Reproducer::repeat(&subject, subject.predict(&program))? else {
            continue;
        };
        let like = |symptom: &Symptom, traits: &Traits| {
            known.iter().find(|it| it.is_like(symptom, traits))
        };
        let mut budget = Budget::of(RUNS);
        reproducer.minimise(&subject, &mut budget, &|symptom, traits| {
            like(symptom, traits).is_some()
        })?;
        *runs += RUNS - budget.runs;
        let Reproducer {
            prediction,
            symptom,
            ..
        } = &reproducer;
        // An accusation rests on the standard alone, and not on the rest of the fingerprint. No hazard excuses a crash or a hang.
        let may_have_hazard = strict.oracle.standard == Standard::Gnu || symptom.is_fatal();
        let sure = strict
            .predict(prediction.program())
            .filter(|it| may_have_hazard || !it.traits.has_hazard());
        let Some(sure) = sure else { continue };
        let Some(example) = Example::of(&strict, &sure.case, &subject.run(prediction)?) else {
            continue;
        };
        let mut quirk = quirks::behind(&imitating, &sure, &example.actual);
        if quirk.is_some() && spectrum.has_broken_builtin(&subject, &sure.traits)? {
            quirk = None;
        }
        let ranking = match like(symptom, &prediction.traits) {
            _ if quirk.is_some() => Ranking::default(),
            Some(known) if known.quirk.is_none() => known.ranking.clone(),
            _ => spectrum.rank(&subject, &reproducer)?.within(&sure.traits),
        };
        return Ok(Some(ReducedFailure {
            example,
            traits: prediction.traits.clone(),
            quirk,
            ranking,
        }));
    }
    Ok(None)
}

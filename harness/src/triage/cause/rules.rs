//! Attributes failed cases to rules: it reduces as few of them as it can, and blames as few rules.

use m4check_cases::{Clause, Standard};

use super::failure::Failure;
use super::spectrum::{NEARLY_ALWAYS, TELLING, cover};
use super::{Blame, Localiser, Ranking, Site, builtin_names};
use crate::judge::{FLOORS, Prediction, Subject, Symptom, clause, program_of};
use crate::program::{Budget, size};
use crate::run::Error;
use crate::triage::{Example, Reproducer};

/// A larger case is about its size, which reduction could only take away.
const LARGEST_REDUCED: usize = 1000;
/// The most runs of the target for one reduction.
const RUNS: usize = 300;
/// Once the reductions for one target and standard have cost this many runs, no more are started, and the
/// failures that are left may be not understood. It is a count and not a time, so that a busy machine
/// gives the same causes. Only an m4 that fails hundreds of cases in unrelated ways reaches it.
const TOTAL_RUNS: usize = 20_000;
/// So many failures that reduce to one site make it the likely cause of others.
const RECURRENT: usize = 4;
/// How many reductions go at once. It is fixed, so that the number of jobs changes nothing.
const AT_ONCE: usize = 4;

/// A failure in its smallest form.
struct ReducedFailure {
    /// Its place among the failures.
    at: usize,
    symptom: Symptom,
    ranking: Ranking,
    example: Example,
}

impl ReducedFailure {
    /// The score of its most suspect site, if `failure` has that too and ends in the same way.
    fn bearing_on(&self, failure: &Failure) -> Option<f64> {
        let (site, score) = self.ranking.best()?;
        let is_alike = is_crash(&self.symptom) == is_crash(&failure.symptom);
        (is_alike && site.is_in(&failure.traits)).then_some(score)
    }
}

/// The failures of `reduced` whose sites need no more proof: they fail nearly always, or most of the
/// reduced failures that have them have come down to them.
fn proven<'a>(reduced: &'a [ReducedFailure], failures: &[&mut Failure]) -> Vec<&'a ReducedFailure> {
    let is_proven = |it: &&ReducedFailure| {
        it.ranking.best().is_some_and(|(site, score)| {
            let having = reduced
                .iter()
                .filter(|it| site.is_in(&failures[it.at].traits));
            let hits = reduced.iter().filter(|it| it.ranking.admits(site)).count();
            score >= NEARLY_ALWAYS || (hits >= RECURRENT && 4 * hits >= 3 * having.count())
        })
    };
    reduced.iter().filter(is_proven).collect()
}

impl Failure {
    fn attribute_to(&mut self, site: Site, like: &ReducedFailure) {
        self.blame = Some(Blame::Site(site));
        (self.symptom, self.example) = (like.symptom.clone(), like.example.clone());
    }
}

fn is_crash(symptom: &Symptom) -> bool {
    matches!(symptom, Symptom::Crash(_))
}

/// Gives each of `failures` that has no blame one, if one can be found.
pub(super) fn localise(
    subject: &Subject<'_>,
    localiser: &Localiser,
    failures: Vec<&mut Failure>,
) -> Result<(), Error> {
    let (settled, mut failures): (Vec<_>, Vec<_>) =
        failures.into_iter().partition(|it| it.blame.is_some());
    failures.sort_by_key(|it| (it.symptom == Symptom::Hang, size(&it.case.input)));
    let (mut reduced, mut irreducible) = (Vec::<ReducedFailure>::new(), Vec::new());
    let (mut waiting, mut spent) = (0..failures.len(), 0);
    while spent < TOTAL_RUNS {
        let proven = proven(&reduced, &failures);
        let is_open = |&at: &usize| {
            proven
                .iter()
                .all(|it| it.bearing_on(failures[at]).is_none())
        };
        let next = Vec::from_iter(waiting.by_ref().filter(is_open).take(AT_ONCE));
        if next.is_empty() {
            break;
        }
        let job = |&at: &usize| {
            let mut budget = Budget::of(RUNS);
            let result = reduce(subject, localiser, at, failures[at], &mut budget)?;
            Ok::<_, Error>((result, RUNS - budget.runs))
        };
        for (at, (result, runs)) in next.iter().zip(subject.runner.map("", &next, job)?) {
            spent += runs;
            match result {
                Some(result) => reduced.push(result),
                None => irreducible.push(*at),
            }
        }
    }

    irreducible.extend(waiting.filter(|&at| prediction(subject, failures[at]).is_none()));

    let mut blamed = Vec::new();
    for crashes in [false, true] {
        let own = Vec::from_iter(reduced.iter().filter(|it| is_crash(&it.symptom) == crashes));
        let sites = cover(&Vec::from_iter(own.iter().map(|it| &it.ranking)));
        blamed.extend(
            own.into_iter()
                .zip(sites)
                .filter_map(|(it, site)| Some((it, site?))),
        );
    }
    let proven = Vec::from_iter(proven(&reduced, &failures).iter().map(|it| it.at));
    // The most suspect of the blamed sites that `failure` has, among those that are `eligible`.
    let likeliest = |failure: &Failure, eligible: &dyn Fn(&ReducedFailure, Site, f64) -> bool| {
        let bearings =
            (blamed.iter()).filter_map(|&(it, site)| Some((it, site, it.bearing_on(failure)?)));
        let bearings = bearings.filter(|&(it, site, score)| eligible(it, site, score));
        let best = bearings.rev().max_by(|a, b| a.2.total_cmp(&b.2));
        best.map(|(it, site, _)| (it, site))
    };
    let is_proven = |it: &ReducedFailure, _, _| proven.contains(&it.at);
    for (at, failure) in failures.iter_mut().enumerate() {
        let own = blamed.iter().copied().find(|(it, _)| it.at == at);
        let sure = likeliest(failure, &is_proven);
        if let (None, Some(setting)) = (own, failure.suspected)
            && (failure.is_usual_quirk == Some(true) || sure.is_none())
        {
            failure.blame = Some(Blame::Quirk(setting));
            continue;
        }
        let cited = failure.case.clauses.first().map(String::as_str);
        // A wrong answer to a large input says nothing of its size if a small one goes wrong too.
        let is_large = failure.case.may_refuse || failure.case.suite == FLOORS;
        let is_likely = |_: &ReducedFailure, _, score| {
            score >= TELLING || (is_large && failure.symptom != Symptom::Status)
        };
        let like = (own.or(sure))
            .or_else(|| {
                likeliest(failure, &|_, site, _| {
                    cited.is_some() && site.clause() == cited
                })
            })
            .or_else(|| likeliest(failure, &is_likely));
        if let Some((like, site)) = like {
            failure.attribute_to(site, like);
        }
    }
    by_clause(&mut failures, &irreducible);
    // A probe can fail because a builtin that it calls is broken. Blame that builtin, not the quirk.
    for failure in settled {
        let is_behind =
            |it: &ReducedFailure, site: Site, score| match (failure.is_usual_quirk, &failure.blame)
            {
                (Some(true), _) => false,
                (_, Some(Blame::Quirk(setting))) if site.clause() == Some(setting.quirk.clause) => {
                    true
                }
                (Some(false), Some(Blame::Quirk(_))) => is_proven(it, site, score),
                _ => false,
            };
        if let Some((like, site)) = likeliest(failure, &is_behind) {
            failure.attribute_to(site, like);
        }
    }
    Ok(())
}

/// The reference cannot follow a case that uses the shell, or whose output is partly open. Such a case
/// tests one clause, and the failures of one builtin go with the smallest of them.
fn by_clause(failures: &mut [&mut Failure], irreducible: &[usize]) {
    let mut smallest = Vec::<&Clause>::new();
    for &at in irreducible {
        let failure = &mut failures[at];
        let cited = failure
            .case
            .clauses
            .first()
            .and_then(|id| Some(&clause(id)?.item));
        if failure.blame.is_none() && failure.case.suite == FLOORS {
            let need = failure.case.why.clone().unwrap_or_default();
            failure.blame = Some(Blame::Floor(failure.case.name.clone(), need));
        }
        if let (None, Some(cited)) = (&failure.blame, cited) {
            let is_akin =
                |it: &&&Clause| it.group() == cited.group() && builtin_names().contains(it.group());
            let blamed = smallest.iter().find(is_akin).copied().unwrap_or(cited);
            failure.blame = Some(Blame::Clause(blamed.clone()));
            smallest.push(blamed);
        }
    }
}

/// The case as a program that can be reduced, if the reference has a sure result for it.
fn prediction(subject: &Subject<'_>, failure: &Failure) -> Option<Prediction> {
    // The size of a floor is its point, if the target refuses it.
    let is_refused_floor = failure.case.suite == FLOORS && failure.symptom == Symptom::Status;
    let program =
        program_of(&failure.case).filter(|it| size(it) <= LARGEST_REDUCED && !is_refused_floor)?;
    subject.predict(&program).filter(|it| is_sure(failure, it))
}

/// No hazard excuses a crash or a hang.
fn is_sure(failure: &Failure, prediction: &Prediction) -> bool {
    let is_fatal = failure.symptom.is_fatal();
    failure.standard == Standard::Gnu || is_fatal || !prediction.traits.has_hazard()
}

/// `None` unless the target departs from the case's [`prediction`].
fn reduce(
    subject: &Subject<'_>,
    localiser: &Localiser,
    at: usize,
    failure: &Failure,
    budget: &mut Budget,
) -> Result<Option<ReducedFailure>, Error> {
    let prediction = prediction(subject, failure);
    let subject = match failure.symptom {
        Symptom::Hang => subject.with_short_timeout(),
        _ => *subject,
    };
    let repeated = prediction.map(|it| Reproducer::repeat(&subject, it));
    let Some(mut reproducer) = repeated.transpose()?.flatten() else {
        return Ok(None);
    };
    reproducer.minimise(&subject, budget)?;
    // An accusation rests on the standard alone, and not on the rest of the fingerprint.
    let strict = subject
        .oracle
        .strict()
        .predict(reproducer.prediction.program());
    let outcome = subject.run(&reproducer.prediction)?;
    let Some(strict) = strict.filter(|it| subject.symptom(it, &outcome).is_some()) else {
        return Ok(None);
    };
    let is_sure = is_sure(failure, &strict);
    let example = Example::of(&strict.case, &outcome, subject.names, subject.oracle.rules)
        .in_place_of(&failure.example);
    Ok(Some(ReducedFailure {
        at,
        ranking: localiser.spectrum.rank(&subject, &reproducer)?,
        symptom: reproducer.symptom,
        example: if is_sure {
            example
        } else {
            failure.example.clone()
        },
    }))
}

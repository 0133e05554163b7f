//! Attributes failed cases to rules: it reduces as few of them as it can, and blames as few rules.

use m4check_cases::{Clause, Standard};

use super::failure::Failure;
use super::spectrum::{NEARLY_ALWAYS, Spectrum, TELLING, cover};
use super::{Blame, Cause, Ranking, Site, builtin_names};
use crate::judge::{FLOORS_SUITE, Prediction, Subject, Symptom, clause, program_of};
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
    ranking: Ranking,
    /// Its cause, with the reduced input as the example.
    cause: Cause,
}

impl ReducedFailure {
    /// The score of its most suspect site, if `failure` has that too and ends in the same way.
    fn bearing_on(&self, failure: &Failure) -> Option<f64> {
        let (site, score) = self.ranking.best()?;
        let is_alike = is_crash(&self.cause) == is_crash(&failure.cause);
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
        let (own, like) = (&mut self.cause, like.cause.clone());
        own.blame = Blame::Site(site);
        (own.symptom, own.example, own.origin) = (like.symptom, like.example, like.origin);
    }
}

fn is_crash(cause: &Cause) -> bool {
    matches!(cause.symptom, Symptom::Crash(_))
}

/// Gives each of `failures` that has no blame one, if one can be found.
pub(super) fn localise(
    subject: &Subject<'_>,
    spectrum: &Spectrum,
    failures: Vec<&mut Failure>,
) -> Result<(), Error> {
    let (settled, mut failures): (Vec<_>, Vec<_>) = failures
        .into_iter()
        .partition(|it| !it.cause.blame.is_nothing());
    failures.sort_by_key(|it| (it.cause.symptom == Symptom::Hang, size(&it.case.input)));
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
            let result = reduce(subject, spectrum, at, failures[at], &mut budget)?;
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
        let own = Vec::from_iter(reduced.iter().filter(|it| is_crash(&it.cause) == crashes));
        let sites = cover(&Vec::from_iter(own.iter().map(|it| &it.ranking)));
        let pairs = own.into_iter().zip(sites);
        blamed.extend(pairs.filter_map(|(it, site)| Some((it, site?))));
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
            failure.cause.blame = Blame::Quirk(setting);
            continue;
        }
        let cited = failure.cause.cited.as_deref();
        let is_cited =
            |_: &ReducedFailure, site: Site, _| cited.is_some() && site.clause() == cited;
        // A wrong answer to a large input says nothing of its size if a small one goes wrong too.
        let is_large = failure.case.may_refuse || failure.case.suite == FLOORS_SUITE;
        let is_likely = |_: &ReducedFailure, _, score| {
            score >= TELLING || (is_large && failure.cause.symptom != Symptom::Status)
        };
        let like = own.or(sure).or_else(|| likeliest(failure, &is_cited));
        let like = like.or_else(|| likeliest(failure, &is_likely));
        if let Some((like, site)) = like {
            failure.attribute_to(site, like);
        }
    }
    by_clause(&mut failures, &irreducible);
    // A probe can fail because a builtin that it calls is broken. Blame that builtin, not the quirk.
    for failure in settled {
        let (Blame::Quirk(setting), None | Some(false)) =
            (&failure.cause.blame, failure.is_usual_quirk)
        else {
            continue;
        };
        let is_behind = |it: &ReducedFailure, site: Site, score| {
            site.clause() == Some(setting.quirk.clause)
                || (failure.is_usual_quirk.is_some() && is_proven(it, site, score))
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
        let Failure { case, cause, .. } = &mut *failures[at];
        let cited = cause.cited.as_deref().and_then(clause).map(|it| &it.item);
        if cause.blame.is_nothing() && case.suite == FLOORS_SUITE {
            cause.blame = Blame::Floor(case.name.clone(), case.why.clone().unwrap_or_default());
        } else if let Some(cited) = cited.filter(|_| cause.blame.is_nothing()) {
            let is_akin =
                |it: &&&Clause| it.group() == cited.group() && builtin_names().contains(it.group());
            let blamed = smallest.iter().find(is_akin).copied().unwrap_or(cited);
            cause.blame = Blame::Clause(blamed.clone());
            smallest.push(blamed);
        }
    }
}

/// The case as a program that can be reduced, if the reference has a sure result for it.
fn prediction(subject: &Subject<'_>, failure: &Failure) -> Option<Prediction> {
    // The size of a floor is its point, if the target refuses it.
    let is_refused_floor =
        failure.case.suite == FLOORS_SUITE && failure.cause.symptom == Symptom::Status;
    let program =
        program_of(&failure.case).filter(|it| size(it) <= LARGEST_REDUCED && !is_refused_floor)?;
    subject.predict(&program).filter(|it| is_sure(failure, it))
}

/// No hazard excuses a crash or a hang.
fn is_sure(failure: &Failure, prediction: &Prediction) -> bool {
    let is_fatal = failure.cause.symptom.is_fatal();
    failure.cause.standard == Standard::Gnu || is_fatal || !prediction.traits.has_hazard()
}

/// `None` unless the target departs from the case's [`prediction`].
fn reduce(
    subject: &Subject<'_>,
    spectrum: &Spectrum,
    at: usize,
    failure: &Failure,
    budget: &mut Budget,
) -> Result<Option<ReducedFailure>, Error> {
    let prediction = prediction(subject, failure);
    let subject = subject.expecting(&failure.cause.symptom);
    let Some(mut reproducer) = Reproducer::repeat(&subject, prediction)? else {
        return Ok(None);
    };
    reproducer.minimise(&subject, budget)?;
    // An accusation rests on the standard alone, and not on the rest of the fingerprint.
    let strict = subject.strict().predict(reproducer.prediction.program());
    let outcome = subject.run(&reproducer.prediction)?;
    let Some(strict) = strict.filter(|it| subject.symptom(it, &outcome).is_some()) else {
        return Ok(None);
    };
    let mut cause = failure.cause.clone();
    if is_sure(failure, &strict) {
        cause.example = Some(Example::of(&subject, &strict.case, &outcome));
    }
    let ranking = spectrum.rank(&subject, &reproducer)?;
    cause.symptom = reproducer.symptom;
    Ok(Some(ReducedFailure { at, ranking, cause }))
}

//! Puts failed cases down to rules: it reduces as few of them as it can, and blames as few rules.

use std::time::{Duration, Instant};

use m4check_cases::{Clause, Standard};

use super::failure::Failure;
use super::spectrum::{NEARLY_ALWAYS, cover};
use super::{Blame, Localiser, Ranking, Site, builtin_names, clause};
use crate::certify::FLOORS;
use crate::oracle::{Budget, Reproducer, Subject, Symptom, Traits, program_of};
use crate::reduce::size;
use crate::report::Example;
use crate::target::Error;

/// A larger case is about its size, which reduction could only take away.
const LARGEST_REDUCED: usize = 1000;
/// The most runs of the target for one reduction.
const RUNS: usize = 300;
/// After this long no more reductions are started. What is left is then not understood.
const TIME: Duration = Duration::from_secs(30);
/// How many reductions go at once. It is fixed, so that the number of jobs changes nothing.
const AT_ONCE: usize = 4;

/// A failure in its smallest form.
struct Reduced {
    /// Its place among the failures.
    at: usize,
    traits: Traits,
    symptom: Symptom,
    ranking: Ranking,
    example: Example,
}

impl Reduced {
    /// Whether `failure` is bound to go wrong for the same reason.
    fn accounts_for(&self, failure: &Failure) -> bool {
        let is_sure =
            |(site, score): (Site, f64)| score >= NEARLY_ALWAYS && site.is_in(&failure.traits);
        is_crash(&self.symptom) == is_crash(&failure.symptom)
            && self.ranking.best().is_some_and(is_sure)
    }

    /// Whether `failure` applies every rule that this does.
    fn is_part_of(&self, failure: &Failure) -> bool {
        is_crash(&self.symptom) == is_crash(&failure.symptom)
            && Site::all_in(&self.traits).is_subset(&Site::all_in(&failure.traits))
    }
}

fn is_crash(symptom: &Symptom) -> bool {
    matches!(symptom, Symptom::Crash(_))
}

/// Gives each of `failures` a blame, if one can be found.
pub(super) fn localise(
    subject: &Subject<'_>,
    localiser: &Localiser,
    mut failures: Vec<&mut Failure>,
) -> Result<(), Error> {
    failures.sort_by_key(|it| (it.symptom == Symptom::Hang, size(&it.case.input)));
    let deadline = Instant::now() + TIME;
    let (mut reduced, mut irreducible) = (Vec::<Reduced>::new(), Vec::new());
    let mut waiting = 0..failures.len();
    while Instant::now() < deadline {
        let is_open = |&at: &usize| !reduced.iter().any(|it| it.accounts_for(failures[at]));
        let next = Vec::from_iter(waiting.by_ref().filter(is_open).take(AT_ONCE));
        if next.is_empty() {
            break;
        }
        let job = |&at: &usize| reduce(subject, localiser, at, failures[at], deadline);
        for (at, result) in next.iter().zip(subject.runner.map("", &next, job)?) {
            match result {
                Some(result) => reduced.push(result),
                None => irreducible.push(*at),
            }
        }
    }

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
    for (at, failure) in failures.iter_mut().enumerate() {
        let own = blamed.iter().find(|(it, _)| it.at == at);
        if let (None, Some(setting)) = (own, failure.suspected) {
            failure.blame = Some(Blame::Quirk(setting));
            continue;
        }
        let cited = failure.case.clauses.first();
        let has_its_clause = |&&(it, site): &&(&Reduced, Site)| {
            is_crash(&it.symptom) == is_crash(&failure.symptom)
                && site.is_in(&failure.traits)
                && site
                    .clause()
                    .is_some_and(|id| cited.is_some_and(|cited| cited == id))
        };
        let like = own
            .or_else(|| blamed.iter().find(|(it, _)| it.accounts_for(failure)))
            .or_else(|| blamed.iter().find(has_its_clause))
            .or_else(|| {
                blamed
                    .iter()
                    .find(|(it, _)| it.ranking.is_telling() && it.is_part_of(failure))
            });
        if let Some(&(like, site)) = like {
            failure.blame = Some(Blame::Site(site));
            failure.symptom = like.symptom.clone();
            failure.example = like.example.clone();
        }
    }
    by_clause(&mut failures, &irreducible);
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

/// `None` unless the reference has a sure result for the case, which the target departs from.
fn reduce(
    subject: &Subject<'_>,
    localiser: &Localiser,
    at: usize,
    failure: &Failure,
    deadline: Instant,
) -> Result<Option<Reduced>, Error> {
    let is_fatal = matches!(failure.symptom, Symptom::Crash(_) | Symptom::Hang);
    // The size of a floor is its point, if the target refuses it.
    if failure.case.suite == FLOORS && failure.symptom == Symptom::Status {
        return Ok(None);
    }
    let prediction = (program_of(&failure.case).filter(|it| size(it) <= LARGEST_REDUCED))
        .and_then(|program| subject.predict(&program))
        .filter(|it| failure.standard == Standard::Gnu || is_fatal || !it.traits.has_hazard());
    let subject = match failure.symptom {
        Symptom::Hang => subject.with_short_timeout(),
        _ => *subject,
    };
    let repeated = prediction.map(|it| Reproducer::repeat(&subject, it));
    let Some(mut reproducer) = repeated.transpose()?.flatten() else {
        return Ok(None);
    };
    let budget = Budget {
        runs: RUNS,
        deadline: Some(deadline + TIME / 4),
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
    let is_sure = failure.standard == Standard::Gnu || is_fatal || !strict.traits.has_hazard();
    let example = Example {
        case: failure.example.case.clone(),
        ..Example::of(&strict.case, &outcome, subject.names, subject.oracle.rules)
    };
    Ok(Some(Reduced {
        at,
        ranking: localiser.spectrum.rank(&subject, &reproducer)?,
        traits: reproducer.prediction.traits,
        symptom: reproducer.symptom,
        example: if is_sure {
            example
        } else {
            failure.example.clone()
        },
    }))
}

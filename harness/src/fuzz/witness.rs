//! Small programs that tell the values of a quirk apart.
//!
//! One reproducer can fit a quirk by chance, so a quirk is blamed only if the target follows it on
//! these too. They also give each quirk the same reproducer, however it came to light.

use std::convert::Infallible;
use std::sync::OnceLock;

use m4check_cases::Invocation;
use m4ref::Quirk;

use super::corpus::Seeds;
use super::oracle::{Oracle, Prediction};
use super::subject::Subject;
use super::traits::{Trait, Traits};
use crate::fingerprint::Setting;
use crate::generator;
use crate::reduce::{reduce, size};
use crate::target::Error;

/// How many generated programs join the cases as candidates.
const GENERATED: u64 = 1500;
/// How many witnesses are heard on a question.
const HEARD: usize = 8;

/// Candidates, plainest first, with their traits. They are only worked out if they are needed.
pub(super) struct Witnesses<'a> {
    seeds: &'a Seeds,
    candidates: OnceLock<Vec<(Invocation, Traits)>>,
}

impl<'a> Witnesses<'a> {
    pub fn new(seeds: &'a Seeds) -> Self {
        Self {
            seeds,
            candidates: OnceLock::new(),
        }
    }

    /// How often the target sides with `setting` when that and the oracle's value disagree, less how
    /// often it sides with the oracle's. `None` if no program tells them apart.
    pub fn support(&self, subject: &Subject<'_>, setting: Setting) -> Result<Option<f64>, Error> {
        let changed = subject.oracle.with(setting);
        let (mut heard, mut balance) = (0, 0);
        for (old, new) in self
            .telling(subject, setting.quirk, subject.oracle, changed)
            .take(HEARD)
        {
            let outcome = subject.run(&new)?;
            let fits = |prediction| i32::from(subject.symptom(prediction, &outcome).is_none());
            balance += fits(&new) - fits(&old);
            heard += 1;
        }
        Ok((heard > 0).then(|| f64::from(balance) / f64::from(heard)))
    }

    /// A reduced program on which the target shows the oracle's value of `quirk` and not the
    /// standard's. The prediction is the one that the target fails.
    pub fn show(
        &self,
        subject: &Subject<'_>,
        quirk: &'static Quirk,
    ) -> Result<Option<Prediction>, Error> {
        let oracle = subject.oracle;
        let standard = oracle.without(quirk);
        for (expected, imitated) in self.telling(subject, quirk, standard, oracle).take(HEARD) {
            let (mut program, mut traits) = (expected.program().clone(), expected.traits.clone());
            let mut tells = |candidate: &Invocation| {
                let pair = disagreement(candidate, standard, oracle);
                let pair = pair.filter(|(expected, _)| expected.traits.is_no_wider_than(&traits));
                Ok::<_, Infallible>(pair.map(|(expected, _)| traits = expected.traits).is_some())
            };
            let Ok(()) = reduce(&mut program, &|text| oracle.evaluate(text), &mut tells);
            for (expected, imitated) in disagreement(&program, standard, oracle)
                .into_iter()
                .chain([(expected, imitated)])
            {
                let outcome = subject.run(&imitated)?;
                if subject.symptom(&imitated, &outcome).is_none()
                    && subject.symptom(&expected, &outcome).is_some()
                {
                    return Ok(Some(expected));
                }
            }
        }
        Ok(None)
    }

    /// The two predictions for each candidate on which `second` would fail `first`.
    fn telling(
        &self,
        subject: &Subject<'_>,
        quirk: &'static Quirk,
        first: Oracle,
        second: Oracle,
    ) -> impl Iterator<Item = (Prediction, Prediction)> {
        let candidates = self.candidates.get_or_init(|| self.gather(subject)).iter();
        let touching = candidates.filter(|(_, traits)| traits.has(Trait::Quirk(quirk.name)));
        touching.filter_map(move |(program, _)| disagreement(program, first, second))
    }

    fn gather(&self, subject: &Subject<'_>) -> Vec<(Invocation, Traits)> {
        let strict = Subject {
            oracle: subject.oracle.strict(),
            ..*subject
        };
        let generated =
            (0..GENERATED).map(|seed| generator::from_seed(seed, strict.oracle.standard));
        let programs = self.seeds.built_in.iter().cloned().chain(generated);
        let predictions = programs.filter_map(|program| strict.predict(&program));
        let mut candidates = Vec::from_iter(predictions.map(|it| (it.case.input, it.traits)));
        candidates
            .sort_by_cached_key(|(program, traits)| (traits.hazards().count(), size(program)));
        candidates
    }
}

fn disagreement(
    program: &Invocation,
    first: Oracle,
    second: Oracle,
) -> Option<(Prediction, Prediction)> {
    let (expected, other) = (first.predict(program)?, second.predict(program)?);
    first.symptom(&expected, &other.run.outcome, &[])?;
    Some((expected, other))
}

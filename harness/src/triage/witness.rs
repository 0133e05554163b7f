//! Small programs that tell the values of a quirk apart.
//!
//! One reproducer can fit a quirk by chance, so a quirk is blamed only if the target follows it on
//! these too. They also give each quirk the same reproducer, however it came to light.

use std::sync::OnceLock;
use std::time::Instant;

use m4check_cases::Invocation;
use m4ref::Quirk;

use crate::judge::{
    Oracle, Prediction, Rules, Setting, Subject, Trait, Traits, built_in_programs, probes,
};
use crate::program::{generator, reduce, size};
use crate::run::Error;
use crate::system::has_passed;

/// How many generated programs join the cases as candidates.
const GENERATED: u64 = 1500;
/// How many are run for one quirk. Fewer could agree by chance, and more only take time.
const MOST_WITNESSES: usize = 8;

/// What two oracles say of one program.
type Disagreement = (Prediction, Prediction);

/// Candidates, plainest first, with their traits. They are only worked out if they are needed.
#[derive(Default)]
pub(crate) struct Witnesses {
    candidates: OnceLock<Vec<(Invocation, Traits)>>,
}

impl Witnesses {
    /// The one of `settings` that the target follows best, if it follows any better than the oracle's value.
    pub fn best_supported(
        &self,
        subject: &Subject<'_>,
        settings: impl Iterator<Item = Setting>,
    ) -> Result<Option<Setting>, Error> {
        let mut best = (0.0, None::<Setting>);
        for setting in settings {
            let support = match self.support(subject, setting)? {
                Some(support) => support,
                // With no witness there is only the reproducer, which is in favour, and the probes.
                None if fits_probes(subject, setting)? => f64::MIN_POSITIVE,
                None => continue,
            };
            // Two values of one quirk may both beat the oracle's, so they are set against each other.
            let is_better = match best.1 {
                Some(rival) if support > 0.0 && rival.quirk.name == setting.quirk.name => {
                    self.support(&subject.held_to(subject.oracle.with(rival)), setting)? > Some(0.0)
                }
                _ => support > best.0,
            };
            if is_better {
                best = (support, Some(setting));
            }
        }
        Ok(best.1)
    }

    /// How often the target sides with `setting` when that and the oracle's value disagree, less how
    /// often it sides with the oracle's. `None` if no program tells them apart.
    fn support(&self, subject: &Subject<'_>, setting: Setting) -> Result<Option<f64>, Error> {
        let changed = subject.oracle.with(setting);
        let (mut runs, mut balance) = (0, 0);
        for (old, new) in self.telling(subject, setting.quirk, subject.oracle, changed) {
            let outcome = subject.run(&new)?;
            let fits = |prediction| i32::from(subject.symptom(prediction, &outcome).is_none());
            balance += fits(&new) - fits(&old);
            runs += 1;
        }
        Ok((runs > 0).then(|| f64::from(balance) / f64::from(runs)))
    }

    /// A reduced program on which the target shows the oracle's value of `quirk` and not the
    /// standard's. The prediction is the one that the target fails.
    pub fn show(
        &self,
        subject: &Subject<'_>,
        quirk: &'static Quirk,
        deadline: Option<Instant>,
    ) -> Result<Option<Prediction>, Error> {
        let oracle = subject.oracle.for_generated();
        let standard = oracle.without(quirk);
        for pair in self.telling(subject, quirk, standard, oracle) {
            if let Some(shown) = least_followed(subject, pair, [standard, oracle], deadline)? {
                return Ok(Some(shown));
            }
        }
        Ok(None)
    }

    /// The two predictions for the first few candidates on which `second` would fail `first`.
    fn telling(
        &self,
        subject: &Subject<'_>,
        quirk: &'static Quirk,
        first: Oracle,
        second: Oracle,
    ) -> impl Iterator<Item = Disagreement> {
        let candidates = self.candidates.get_or_init(|| self.gather(subject)).iter();
        let touching = candidates.filter(|(_, traits)| traits.has(Trait::Quirk(quirk.name)));
        let pairs = touching.filter_map(move |(program, _)| disagreement(program, first, second));
        pairs.take(MOST_WITNESSES)
    }

    fn gather(&self, subject: &Subject<'_>) -> Vec<(Invocation, Traits)> {
        let strict = subject.held_to(subject.oracle.strict().for_generated());
        let standard = strict.oracle.standard;
        let generated = (0..GENERATED).map(|seed| generator::from_seed(seed, standard));
        let cases = built_in_programs(standard);
        let programs = Vec::from_iter(cases.into_iter().chain(generated));
        let predictions = strict.predict_all(&programs).into_iter();
        let mut candidates = Vec::from_iter(predictions.map(|it| (it.case.input, it.traits)));
        candidates
            .sort_by_cached_key(|(program, traits)| (traits.hazards().count(), size(program)));
        candidates
    }
}

fn fits_probes(subject: &Subject<'_>, setting: Setting) -> Result<bool, Error> {
    let own = probes()
        .iter()
        .filter(|probe| probe.quirk == setting.quirk.name && probe.question.needs.is_empty());
    for answer in own.filter_map(|probe| probe.answers.get(setting.value.name)) {
        if !Rules::default()
            .faults(answer, &subject.run_trusted(&answer.input)?, &[])
            .is_empty()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The smallest form of `pair` on which the target sides with `oracle` against `standard`, as `standard` predicts it.
pub(super) fn least_followed(
    subject: &Subject<'_>,
    pair: Disagreement,
    [standard, oracle]: [Oracle; 2],
    deadline: Option<Instant>,
) -> Result<Option<Prediction>, Error> {
    let is_followed = |(expected, imitated): &Disagreement| {
        if has_passed(deadline) {
            return Ok(false);
        }
        let outcome = subject.run(imitated)?;
        Ok(subject.symptom(imitated, &outcome).is_none()
            && subject.symptom(expected, &outcome).is_some())
    };
    // The target is asked at each step only if it fails to follow to the end.
    let least = reduced(pair.clone(), standard, oracle, &|_| Ok(true))?;
    if is_followed(&least)? {
        return Ok(Some(least.0));
    } else if !is_followed(&pair)? {
        return Ok(None);
    }
    let (shown, _) = reduced(pair, standard, oracle, &is_followed)?;
    // If it takes something more, that is what the target fails on.
    Ok(Some(shown).filter(|shown| shown.traits.is_no_wider_than(&least.0.traits)))
}

/// The smallest form of a disagreement that gains no trait on either side and that `holds`.
fn reduced(
    mut pair: Disagreement,
    first: Oracle,
    second: Oracle,
    holds: &dyn Fn(&Disagreement) -> Result<bool, Error>,
) -> Result<Disagreement, Error> {
    let mut program = pair.0.program().clone();
    let mut tells = |candidate: &Invocation| {
        let Some(new) = disagreement(candidate, first, second) else {
            return Ok(false);
        };
        let is_better = new.0.traits.is_no_wider_than(&pair.0.traits)
            && new.1.traits.is_no_wider_than(&pair.1.traits)
            && holds(&new)?;
        if is_better {
            pair = new;
        }
        Ok::<_, Error>(is_better)
    };
    reduce(&mut program, &|text| second.evaluate(text), &mut tells)?;
    Ok(pair)
}

/// The two predictions for `program`, if an m4 that is like `second` would fail `first`.
pub(super) fn disagreement(
    program: &Invocation,
    first: Oracle,
    second: Oracle,
) -> Option<Disagreement> {
    let (expected, other) = (first.predict(program)?, second.predict(program)?);
    first.shortfall(&expected.case, &other.run.outcome, &[])?;
    Some((expected, other))
}

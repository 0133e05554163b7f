//! Puts the failed cases of one target under their causes.

use m4check_cases::{Case, Standard};
use m4ref::Dialect;

use super::failure::Failure;
use super::{Blame, Cause, Experiments, quirks, rules};
use crate::judge::{
    Fingerprint, Oracle, Rules, Ruling, Setting, Subject, Traits, differences, distortion,
    fingerprint, standard_of,
};
use crate::run::{Ending, Error, Outcome, Overrun, Runner, Target, local_input, reference};
use crate::triage::{Evidence, Example};

/// A case may do real work.
const STEPS_PER_BYTE: u64 = 400;
/// A target belongs to the family of a preset if no more than one in this many of its quirks departs from it.
const FAMILY_ONE_IN: usize = 12;

/// A case that a target has failed.
#[derive(Clone, Copy)]
pub(crate) struct FailedCase<'a> {
    pub case: &'a Case,
    pub has_hung: bool,
}

/// Finds the causes of one target's failures.
pub(crate) struct CauseFinder<'a> {
    pub runner: &'a Runner,
    pub target: Target,
    pub fingerprint: Fingerprint,
    /// The target without a shell, for the programs that reduction makes.
    restricted: Target,
    /// One for each of [`Standard::ALL`].
    experiments: [Experiments; 2],
}

impl<'a> CauseFinder<'a> {
    /// Makes the experiments that every cause depends on.
    pub fn new(runner: &'a Runner, target: &Target, rules: Rules) -> Result<Self, Error> {
        let fingerprint = fingerprint::take(runner, target)?;
        let experiments = Standard::ALL.map(|standard| {
            let mut oracle = Oracle::new(standard, rules, target, Some(fingerprint.dialect()));
            // Where a fault kept a probe from giving an answer, that of the family or the standard stands in.
            let base = family(&fingerprint).unwrap_or(oracle.dialect);
            oracle.dialect = Setting::apply_all(fingerprint.known(), base);
            oracle.steps_per_byte = STEPS_PER_BYTE;
            Experiments::new(oracle)
        });
        Ok(Self {
            restricted: runner.restricted(target)?,
            target: target.clone(),
            runner,
            fingerprint,
            experiments,
        })
    }

    /// A cause for each of `failures`.
    pub fn explain(&self, failures: &[FailedCase<'_>]) -> Result<Vec<Cause>, Error> {
        let mut all = self.runner.map("", failures, |&it| self.examine(it))?;
        for standard in Standard::ALL {
            let own = all.iter_mut().filter(|it| it.cause.standard == standard);
            let spectrum = &self.experiments(standard).spectrum;
            rules::localise(&self.subject(standard), spectrum, own.collect())?;
        }
        Ok(all.into_iter().map(|failure| failure.cause).collect())
    }

    /// What `standard` makes of the target's outcome in `evidence`. `None` if the reference cannot tell, or if the
    /// expected outcome breaks the standard too, so that the difference may be about something else.
    pub fn ruling(&self, evidence: &Evidence, standard: Standard) -> Option<Ruling> {
        let subject = self.subject(standard).strict();
        let strict = subject.oracle.predict_given(&evidence.program)?;
        let is_about_it = || subject.ruling(&strict, &evidence.expected) == Ruling::Meets;
        Some(subject.ruling(&strict, &evidence.actual))
            .filter(|&it| it != Ruling::Breaks || is_about_it())
    }

    pub fn experiments(&self, standard: Standard) -> &Experiments {
        &self.experiments[usize::from(standard == Standard::Gnu)]
    }

    /// The target without a shell, and the oracle that imitates its quirks.
    pub fn subject(&self, standard: Standard) -> Subject<'_> {
        let oracle = self.experiments(standard).spectrum.oracle;
        let distortions = &self.fingerprint.distortions;
        Subject::new(self.runner, &self.restricted, distortions, oracle)
    }

    fn examine(&self, FailedCase { case, has_hung }: FailedCase<'_>) -> Result<Failure, Error> {
        // No experiment in m4 would mean anything to such a target.
        if self.target.never_ends || self.target.not_an_m4.is_some() {
            let mut failure = Failure::new(case, Standard::Posix);
            failure.cause.blame = match self.target.never_ends {
                true => Blame::NeverEnds,
                false => Blame::NotAnM4,
            };
            return Ok(failure);
        }
        let mut case = case.clone();
        case.input = local_input(&case).unwrap_or(case.input);
        let mut outcome = Outcome::default();
        match has_hung {
            // Waiting for it once more would tell nothing.
            true => outcome.ending = Ending::Overran(Overrun::Time),
            false => outcome = self.runner.run(&self.target, &case.input)?,
        }
        let is_met_in = |&standard: &Standard| {
            let oracle = self.subject(standard).oracle;
            let outcome = reference::run(oracle.required, &case.input).outcome;
            oracle.rules.faults(&case, &outcome, &[]).is_empty()
        };
        // A user's own case belongs to whichever standard it is true in.
        let standard =
            standard_of(&case.suite).or_else(|| Standard::ALL.into_iter().find(is_met_in));
        self.classify(&case, outcome, standard.unwrap_or_default())
    }

    /// Tries every kind of cause that takes no reduction.
    fn classify(&self, case: &Case, raw: Outcome, standard: Standard) -> Result<Failure, Error> {
        let (subject, names) = (self.subject(standard), self.target.names());
        let distortions = subject.distortions;
        let (right, theirs) = (subject.oracle.required, subject.oracle.dialect);
        let model = reference::run(theirs, &case.input);
        let faults = |outcome: &Outcome| subject.oracle.rules.faults(case, outcome, &names);
        let repaired = |undone| distortion::repair(undone, raw.clone(), &model.outcome);
        let outcome = repaired(distortions);
        let mut failure = Failure::new(case, standard);
        failure.traits = Traits::of(&case.input, &model);
        let cause = &mut failure.cause;
        cause.crash_site = raw.crash_site();
        let Some(symptom) = subject.oracle.shortfall(case, &outcome, &names) else {
            // The last distortion that has to be undone is blamed. With none, the case has passed this time.
            let is_enough = |&count: &usize| faults(&repaired(&distortions[..count])).is_empty();
            if let Some(count @ 1..) = (0..=distortions.len()).find(is_enough) {
                let distortion = &distortions[count - 1];
                let witness = distortion.witness();
                let outcome = self.runner.run(&self.target, &witness.input)?;
                cause.example = Some(Example::of(&subject, &witness, &outcome));
                (cause.blame, cause.origin) = (Blame::Distortion(distortion.clone()), None);
            }
            return Ok(failure);
        };
        cause.example = (outcome != raw).then(|| Example::of(&subject, case, &outcome));
        cause.symptom = symptom;
        if cause.symptom.is_fatal() {
            return Ok(failure);
        }
        let imitate = |it: Dialect| faults(&reference::run(it, &case.input).outcome);
        let can_imitate = imitate(right).is_empty();
        if can_imitate {
            cause.quirks =
                quirks::responsible(standard, (right, theirs), &faults(&outcome), imitate);
        }
        let absences = &self.experiments(standard).absences;
        if let Some((blame, evidence)) = absences.needed_by(&subject, case, &failure.traits)? {
            if let Blame::RejectedOption(_) = blame {
                cause.example = Some(Example::Difference(evidence));
            }
            cause.blame = blame;
            return Ok(failure);
        }
        let is_suspect = |it: &Setting| match can_imitate {
            true => !imitate(it.apply(right)).is_empty(),
            // The reference has no shell, and so cannot follow every case.
            false => cause.cited.as_deref() == Some(it.quirk.clause) && !it.value.permitted,
        };
        match cause.quirks.first() {
            Some(&setting) => cause.blame = Blame::Quirk(setting),
            None => failure.suspected = differences(right, theirs).into_iter().find(is_suspect),
        }
        let quirk = cause.quirks.first().copied().or(failure.suspected);
        let usual = quirk.zip(family(&self.fingerprint));
        failure.is_usual_quirk = usual.map(|(setting, preset)| setting.is_in(preset));
        Ok(failure)
    }
}

/// The preset that `fingerprint` is so near to that it must be an m4 of that family.
fn family(fingerprint: &Fingerprint) -> Option<Dialect> {
    let (_, preset) = fingerprint.nearest_preset()?;
    let departures = fingerprint.departures(preset).count();
    (FAMILY_ONE_IN * departures <= fingerprint.known().count()).then_some(preset)
}

//! Puts the failed cases of one target under their causes.

use m4check_cases::Standard;
use m4ref::Dialect;

use super::failure::{FailedRun, Failure};
use super::grouping::Group;
use super::{Blame, Cause, Experiments, grouping, quirks, related, rules};
use crate::judge::{
    Fingerprint, Oracle, Rules, Ruling, Setting, Subject, Symptom, Traits, distortion, fingerprint,
    program_of, standard_of,
};
use crate::run::{Error, IfStored, Outcome, Runner, Target, reference};
use crate::triage::{Evidence, Example, PassingTwin};

/// A case may do real work.
const STEPS_PER_BYTE: u64 = 400;
/// A target belongs to the family of a preset if no more than one in this many of its quirks departs from it.
const FAMILY_ONE_IN: usize = 12;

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

    /// The causes of `runs`, each with the smallest example that is known. A run that meets its case is under none.
    pub fn explain(&self, runs: &[FailedRun]) -> Result<Vec<Cause>, Error> {
        let examined = self.runner.map("", runs, |run| self.examine(run))?;
        let mut all = Vec::from_iter(examined.into_iter().flatten());
        for standard in Standard::ALL {
            let is_open =
                |it: &&mut Failure| it.cause.standard == standard && it.cause.blame.is_nothing();
            let spectrum = &self.experiments(standard).spectrum;
            rules::localise(
                &self.subject(standard),
                spectrum,
                all.iter_mut().filter(is_open).collect(),
            )?;
        }
        let causes =
            (self.runner).map("", &grouping::group(all), |group| self.demonstrate(group))?;
        Ok(related::join(causes, |cause| {
            self.subject(cause.standard).strict().oracle
        }))
    }

    /// The cause of a group, with all their cases, a minimal example and its twin.
    fn demonstrate(&self, Group { traced, untraced }: &Group) -> Result<Cause, Error> {
        let Failure {
            case,
            cause,
            quirks,
        } = &traced[0];
        let (mut cause, subject) = (cause.clone(), self.subject(cause.standard));
        if let (Blame::Quirk(_), Some(program), None) =
            (&cause.blame, program_of(case), cause.example.full)
            && let Some(Some(example)) =
                quirks::minimal_example(&subject, &program, quirks).if_stored()?
        {
            cause.show(example);
        }
        cause.find_twin(&subject).if_stored()?;
        cause.cases = traced
            .iter()
            .map(|it| it.case.id())
            .chain(untraced.clone())
            .collect();
        cause.untraced.clone_from(untraced);
        cause.quirks = traced
            .iter()
            .map(|it| (it.case.id(), it.quirks.clone()))
            .collect();
        Ok(cause)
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

    fn examine(&self, run: &FailedRun) -> Result<Option<Failure>, Error> {
        let FailedRun { case, outcome, .. } = run;
        let is_met_in = |&standard: &Standard| {
            let oracle = self.subject(standard).oracle;
            let outcome = reference::run(oracle.required, &case.input).outcome;
            oracle.rules.faults(case, &outcome, &[]).is_empty()
        };
        // A user's own case belongs to whichever standard it is true in.
        let standard =
            standard_of(&case.suite).or_else(|| Standard::ALL.into_iter().find(is_met_in));
        let subject = self.subject(standard.unwrap_or_default());
        let Some(mut example) = Example::of(&subject, case, outcome) else {
            return Ok(None);
        };
        example.full = run.full;
        // The manual has a hundred topics, and its examples mix them freely.
        let topic = match case.clauses.is_empty() {
            true => case.suite.clone(),
            false => format!("{}/{}", case.suite, case.topic),
        };
        let mut cause = Cause::new(Blame::Nothing(topic), example, subject.oracle.standard);
        (cause.cited, cause.origin) = (case.clauses.first().cloned(), Some(case.id()));
        let mut failure = Failure {
            case: case.clone(),
            cause,
            quirks: Vec::new(),
        };
        // No experiment in m4 would mean anything to such a target.
        match (self.target.never_ends, &self.target.not_an_m4) {
            (true, _) => failure.cause.blame = Blame::NeverEnds,
            (_, Some(_)) => failure.cause.blame = Blame::NotAnM4,
            _ => _ = self.classify(&subject, run, &mut failure).if_stored()?,
        }
        match run
            .small
            .clone()
            .filter(|_| failure.cause.blame.is_nothing())
        {
            Some((program, true)) => {
                let lacks = Some("a large input".into());
                failure.cause.example.twin = Some(PassingTwin { program, lacks });
            }
            Some((program, false)) => failure.case.input = program,
            None => {}
        }
        Ok(Some(failure))
    }

    /// Tries every kind of cause that takes no reduction.
    fn classify(
        &self,
        subject: &Subject<'_>,
        run: &FailedRun,
        failure: &mut Failure,
    ) -> Result<(), Error> {
        let (case, cause, names) = (&run.case, &mut failure.cause, self.target.names());
        let (distortions, standard) = (subject.distortions, cause.standard);
        let (right, theirs) = (subject.oracle.required, subject.oracle.dialect);
        let model = reference::run(theirs, &case.input);
        let faults = |outcome: &Outcome| subject.oracle.rules.faults(case, outcome, &names);
        let repaired = |undone| distortion::repair(undone, run.outcome.clone(), &model.outcome);
        let outcome = repaired(distortions);
        let Some(mut example) = Example::of(subject, case, &outcome) else {
            // The last distortion that has to be undone is blamed.
            let is_enough = |&count: &usize| faults(&repaired(&distortions[..count])).is_empty();
            if let Some(count) = (1..=distortions.len()).find(is_enough) {
                let (distortion, witness) =
                    (&distortions[count - 1], distortions[count - 1].witness());
                let outcome = self.runner.run(&self.target, &witness.input)?;
                if let Some(example) = Example::of(subject, &witness, &outcome) {
                    cause.show(example);
                }
                cause.blame = Blame::Distortion(distortion.clone());
            }
            return Ok(());
        };
        example.full = run.full;
        cause.show(example);
        // The lack of a builtin may keep a loop from ending, but excuses no crash.
        if let Symptom::Crash(_) = cause.example.symptom {
            return Ok(());
        }
        let imitate = |it: Dialect| faults(&reference::run(it, &case.input).outcome);
        if imitate(right).is_empty() {
            failure.quirks =
                quirks::responsible(standard, (right, theirs), &faults(&outcome), imitate);
        }
        let (absences, traits) = (
            &self.experiments(standard).absences,
            Traits::of(&case.input, &model),
        );
        if let Some((blame, evidence)) = absences.needed_by(subject, case, &traits)? {
            cause.show(Example::from(&evidence));
            cause.blame = blame;
        } else if let Some(&setting) = failure.quirks.first() {
            // A probe can fail because a builtin that it calls is broken. Blame that builtin, not the quirk.
            let is_usual = family(&self.fingerprint).is_some_and(|preset| setting.is_in(preset));
            if is_usual
                || !self
                    .experiments(standard)
                    .spectrum
                    .has_broken_builtin(subject, &traits)?
            {
                cause.blame = Blame::Quirk(setting);
            }
        }
        Ok(())
    }
}

/// The preset that `fingerprint` is so near to that it must be an m4 of that family.
fn family(fingerprint: &Fingerprint) -> Option<Dialect> {
    let (_, preset) = fingerprint.nearest_preset()?;
    let departures = fingerprint.departures(preset).count();
    (FAMILY_ONE_IN * departures <= fingerprint.known().count()).then_some(preset)
}

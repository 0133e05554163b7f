//! Puts the failed cases of one target under their causes.

use m4check_cases::{Case, Invocation, Need, Standard};
use m4ref::Dialect;

use super::failure::Failure;
use super::{Blame, Cause, Localiser, absence, builtins_in, needs, quirks, rules, witness};
use crate::judge::{
    Distortion, Fingerprint, Oracle, Rules, Ruling, Setting, Subject, Symptom, Traits, differences,
    distortion, fingerprint,
};
use crate::run::{Ending, Error, Outcome, Overrun, Runner, Target, reference};
use crate::triage::{Evidence, Example};

/// A case may do real work.
const STEPS_PER_BYTE: u64 = 400;

/// A case that a target has failed.
#[derive(Clone, Copy)]
pub(crate) struct FailedCase<'a> {
    pub case: &'a Case,
    pub has_hung: bool,
}

/// A cause, and the failed cases that it explains.
pub(crate) struct Explanation {
    pub cause: Cause,
    /// The ids of the cases that are listed under it.
    pub cases: Vec<String>,
    /// The ids of the recordings that it breaks, whether or not another cause does so first.
    pub recordings: Vec<String>,
    /// The values with which the reference fails those cases in just the same way.
    pub quirks: Vec<Setting>,
}

impl Explanation {
    pub fn of(cause: Cause) -> Self {
        Self {
            cause,
            cases: Vec::new(),
            recordings: Vec::new(),
            quirks: Vec::new(),
        }
    }
}

/// Finds the causes of one target's failures.
pub(crate) struct CauseFinder<'a> {
    runner: &'a Runner,
    target: &'a Target,
    /// The target without a shell, for the programs that reduction makes.
    restricted: Target,
    names: Vec<Vec<u8>>,
    rules: Rules,
    fingerprint: &'a Fingerprint,
    distortions: Vec<Distortion>,
    /// One for each of [`Standard::ALL`].
    localisers: [Localiser; 2],
}

impl<'a> CauseFinder<'a> {
    /// Makes the experiments that every cause depends on. `fingerprint` is that of `target`.
    pub fn new(
        runner: &'a Runner,
        target: &'a Target,
        fingerprint: &'a Fingerprint,
        rules: Rules,
    ) -> Result<Self, Error> {
        let localiser = |standard| {
            let strict = Oracle::new(standard, rules, target, Some(fingerprint.dialect()));
            Localiser::new(Oracle {
                steps_per_byte: STEPS_PER_BYTE,
                dialect: imitation(fingerprint, strict.dialect),
                ..strict
            })
        };
        Ok(Self {
            restricted: runner
                .without_shell(target)?
                .unwrap_or_else(|| target.clone()),
            names: target.names(),
            distortions: distortion::detect(runner, target)?,
            localisers: Standard::ALL.map(localiser),
            runner,
            target,
            rules,
            fingerprint,
        })
    }

    /// An explanation for each of `failures`.
    pub fn explain(&self, failures: &[FailedCase<'_>]) -> Result<Vec<Explanation>, Error> {
        let mut examined = self.runner.map("", failures, |&it| self.examine(it))?;
        for standard in Standard::ALL {
            let own = examined.iter_mut().filter(|it| it.standard == standard);
            rules::localise(
                &self.subject(standard),
                self.localiser(standard),
                own.collect(),
            )?;
        }
        let explain = |failure: Failure| Explanation {
            cases: vec![failure.case.id()],
            quirks: failure.quirks.clone(),
            ..Explanation::of(failure.into_cause())
        };
        Ok(examined.into_iter().map(explain).collect())
    }

    /// Why the target does not do with `input` what `standard` says. `None` if it does, or if `input` is not
    /// [contained](crate::program::generator::is_contained).
    pub fn explain_run(
        &self,
        input: &Invocation,
        standard: Standard,
    ) -> Result<Option<Cause>, Error> {
        let mut strict = self.subject(standard);
        strict.oracle = strict.oracle.strict();
        let Some(prediction) = strict.predict(input) else {
            return Ok(None);
        };
        let outcome = self.runner.run(&self.restricted, prediction.program())?;
        if strict.symptom(&prediction, &outcome).is_none() {
            return Ok(None);
        }
        let example = Example::of(&prediction.case, &outcome, &self.names, self.rules);
        let mut failure = self.classify(prediction.case, outcome, example, standard)?;
        rules::localise(
            &self.subject(standard),
            self.localiser(standard),
            vec![&mut failure],
        )?;
        Ok(Some(failure.into_cause()))
    }

    /// What `standard` makes of the target's outcome in `evidence`. `None` if the reference cannot tell, or if the
    /// expected outcome breaks the standard too, so that the difference may be about something else.
    pub fn ruling(&self, evidence: &Evidence, standard: Standard) -> Option<Ruling> {
        let oracle = self.localiser(standard).oracle.strict();
        let strict = oracle.predict_given(&evidence.program)?;
        let [expected, actual] = [&evidence.expected, &evidence.actual]
            .map(|it| oracle.ruling(&strict, it, &self.names));
        (actual != Ruling::Breaks || expected == Ruling::Meets).then_some(actual)
    }

    /// The cause that the lack of the builtin `name` is, if the target lacks it.
    pub fn missing_builtin(&self, name: &'static str) -> Result<Option<Cause>, Error> {
        let (subject, localiser) = (self.subject(Standard::Gnu), self.localiser(Standard::Gnu));
        if !localiser.builtins.lacks(&subject, name)? {
            return Ok(None);
        }
        let mut case = Case {
            input: Invocation::of(format!("ifdef(`{name}', `present', `missing')\n")),
            ..Case::default()
        };
        case.expect.stdout.push("present\n".into());
        self.shown_by(Blame::MissingBuiltin(name), &case).map(Some)
    }

    /// The cause that a value of one of the target's quirks is.
    pub fn of_setting(&self, setting: Setting) -> Result<Cause, Error> {
        let right = self.localiser(Standard::Gnu).oracle.strict().dialect;
        let mut probes = fingerprint::probes().iter();
        let answer = (probes.find(|it| it.quirk == setting.quirk.name))
            .and_then(|it| Some((fingerprint::question(self.runner, it).ok()?, it)))
            .and_then(|(input, it)| {
                Some((input, it.answers.get(setting.quirk.value_in(&right).name)?))
            });
        let example = answer.map(|(input, case)| {
            self.example(&Case {
                input,
                ..case.clone()
            })
        });
        Ok(Cause {
            example: example.transpose()?,
            ..Cause::new(Blame::Quirk(setting), Symptom::Stdout, Standard::Gnu)
        })
    }

    /// `outcome` without the faults that spoil every run. `model` is the right outcome.
    pub fn repair(&self, outcome: Outcome, model: &Outcome) -> Outcome {
        distortion::repair(&self.distortions, outcome, model)
    }

    /// A cause for each fault that affects every run.
    pub fn every_run(&self) -> Result<Vec<Cause>, Error> {
        let cause = |it: &Distortion| self.shown_by(Blame::Distortion(it.clone()), &witness(it));
        self.distortions.iter().map(cause).collect()
    }

    fn shown_by(&self, blame: Blame, case: &Case) -> Result<Cause, Error> {
        Ok(Cause {
            example: Some(self.example(case)?),
            ..Cause::new(blame, Symptom::Stdout, Standard::Gnu)
        })
    }

    fn example(&self, case: &Case) -> Result<Example, Error> {
        let outcome = self.runner.run(self.target, &case.input)?;
        Ok(Example::of(case, &outcome, &self.names, self.rules))
    }

    fn localiser(&self, standard: Standard) -> &Localiser {
        &self.localisers[usize::from(standard == Standard::Gnu)]
    }

    fn subject(&self, standard: Standard) -> Subject<'_> {
        Subject {
            runner: self.runner,
            target: &self.restricted,
            names: &self.names,
            distortions: &self.distortions,
            oracle: self.localiser(standard).oracle,
            patience: self.runner.settings().timeout,
        }
    }

    fn examine(&self, FailedCase { case, has_hung }: FailedCase<'_>) -> Result<Failure, Error> {
        let example = Example::Case(case.id());
        // No experiment in m4 would mean anything to such a target.
        if self.target.never_ends || self.target.not_an_m4.is_some() {
            let blame = if self.target.never_ends {
                Blame::NeverEnds
            } else {
                Blame::NotAnM4
            };
            return Ok(Failure {
                blame: Some(blame),
                ..Failure::new(case.clone(), Standard::Posix, example)
            });
        }
        let locale = case
            .needs
            .contains(&Need::Utf8)
            .then(|| self.runner.utf8_locale());
        let mut case = case.clone();
        case.input = case.invocation(locale.flatten()).unwrap_or(case.input);
        // Waiting for it once more would tell nothing.
        let outcome = match has_hung {
            true => Outcome {
                ending: Ending::Overran(Overrun::Time),
                ..Outcome::default()
            },
            false => self.runner.run(self.target, &case.input)?,
        };
        let is_met_in = |standard| {
            let dialect = self.localiser(standard).oracle.strict().dialect;
            let outcome = reference::run(dialect, &case.input).outcome;
            self.rules.faults(&case, &outcome, &[]).is_empty()
        };
        // A user's own case belongs to whichever standard it is true in.
        let is_its_suite = |it: &Standard| it.suites().contains(&case.suite.as_str());
        let standard = (Standard::ALL.into_iter().find(is_its_suite))
            .or_else(|| Standard::ALL.into_iter().find(|&it| is_met_in(it)));
        self.classify(case, outcome, example, standard.unwrap_or_default())
    }

    /// Tries every kind of cause that takes no reduction.
    fn classify(
        &self,
        case: Case,
        raw: Outcome,
        example: Example,
        standard: Standard,
    ) -> Result<Failure, Error> {
        let subject = self.subject(standard);
        let right = subject.oracle.strict().dialect;
        let theirs = subject.oracle.dialect;
        let model = reference::run(theirs, &case.input);
        let faults = |outcome: &Outcome| self.rules.faults(&case, outcome, &self.names);
        let repaired = |distortions| distortion::repair(distortions, raw.clone(), &model.outcome);
        let outcome = repaired(&self.distortions);
        let symptom = subject.oracle.shortfall(&case, &outcome, &self.names);
        let mut failure = Failure {
            traits: Traits::of(&case.input, &model),
            symptom: symptom.clone().unwrap_or(Symptom::Stdout),
            crash_site: raw.crash_site(),
            ..Failure::new(case.clone(), standard, example)
        };
        if outcome != raw && symptom.is_some() {
            failure.show(Example::of(&case, &outcome, &self.names, self.rules));
        }
        match symptom {
            Some(Symptom::Crash(_) | Symptom::Hang) => return Ok(failure),
            None if faults(&raw).is_empty() => return Ok(failure),
            None => {
                // The last that had to be undone.
                let mut counts = 1..=self.distortions.len();
                let count =
                    counts.find(|&it| faults(&repaired(&self.distortions[..it])).is_empty());
                let distortion = &self.distortions[count.unwrap_or(1) - 1];
                failure.example = self.example(&witness(distortion))?;
                failure.blame = Some(Blame::Distortion(distortion.clone()));
                return Ok(failure);
            }
            Some(_) => {}
        }
        let setup = case.input.setup.iter().map(|step| &step.args);
        for args in setup
            .chain([&case.input.args])
            .filter(|_| !outcome.succeeded())
        {
            if let Some(rejection) = absence::rejected_option(&subject, &case.input, args)? {
                let trial = Case {
                    input: rejection.trial,
                    ..Case::default()
                };
                failure.show(self.example(&trial)?);
                failure.blame = Some(Blame::RejectedOption(rejection.name));
                return Ok(failure);
            }
        }
        let imitate = |it: Dialect| faults(&reference::run(it, &case.input).outcome);
        let can_imitate = imitate(right).is_empty();
        if can_imitate {
            let found = quirks::responsible(standard, (right, theirs), &faults(&outcome), imitate);
            failure.quirks = found.unwrap_or_default();
        }
        for name in builtins_in(&case.input) {
            let builtins = &self.localiser(standard).builtins;
            if builtins.lacks(&subject, name)? && needs(&subject, &case, name) {
                failure.blame = Some(Blame::MissingBuiltin(name));
                return Ok(failure);
            }
        }
        failure.blame = failure.quirks.first().copied().map(Blame::Quirk);
        if failure.blame.is_none() {
            let is_enough = |it: &Setting| can_imitate && !imitate(it.apply(right)).is_empty();
            // The reference has no shell, and so cannot follow every case.
            let is_tested = |it: &Setting| {
                let is_cited = case.clauses.first().is_some_and(|id| id == it.quirk.clause);
                !can_imitate && is_cited && !it.value.permitted
            };
            let mut departures = differences(right, theirs).into_iter();
            failure.suspected = departures.find(|it| is_enough(it) || is_tested(it));
        }
        let quirk = failure.quirks.first().copied().or(failure.suspected);
        failure.is_usual_quirk = (quirk.zip(family(self.fingerprint)))
            .map(|(it, preset)| it.quirk.value_in(&preset) == it.value);
        Ok(failure)
    }
}

/// The preset that `fingerprint` is so near to that it must be an m4 of that family.
fn family(fingerprint: &Fingerprint) -> Option<Dialect> {
    let is_near =
        |&it: &Dialect| 12 * fingerprint.departures(it).count() <= fingerprint.known().count();
    fingerprint
        .nearest_preset()
        .map(|(_, it)| it)
        .filter(is_near)
}

/// Each value that was found. A probe that a fault has spoilt has the answer of the family, or else of `right`.
fn imitation(fingerprint: &Fingerprint, right: Dialect) -> Dialect {
    let base = family(fingerprint).unwrap_or(right);
    fingerprint
        .known()
        .fold(base, |dialect, it| it.apply(dialect))
}

//! The differential fuzzer: it finds where a target departs from the reference, and reports each cause
//! once, small and explained.
//!
//! ```text
//! draw -> batch -> reducer -> diagnosis -> record
//!   ^                             |
//!   +---- steering, oracle -------+
//! ```

pub(crate) mod batch;
mod campaign;
mod corpus;
mod draw;
mod findings;
mod plan;
mod steering;

use anyhow::{Result, ensure};
use m4check_cases::{Invocation, Standard};
use m4ref::Dialect;

use crate::judge::{Distortion, Oracle, Rules, Subject, distortion};
use crate::program::Budget;
use crate::report::{Campaign, Gap, Report};
use crate::run::{Error, Runner, Target};
use crate::system::Clock;
use crate::triage::cause::Localiser;
use crate::triage::diagnosis::Triage;
use crate::triage::witness::Witnesses;
use crate::triage::{Finding, Reproducer, diagnosis};
use campaign::Fuzzer;
pub use corpus::Seeds;
pub use plan::{FuzzPlan, Shard};

/// A user's own program may do real work.
const STEPS_PER_GIVEN_BYTE: u64 = 2000;

/// News from a run that is under way.
pub enum Progress<'a> {
    /// The counts so far, and the number of findings.
    Tally(&'a Campaign, usize),
    /// A new cause.
    Found(&'a Finding),
}

/// Why nothing is known of a program that could not be given to a target as it is.
pub const ONLY_A_COPY_WAS_RUN: &str = "it starts a shell or leaves its directory, so only a copy without that was run, which does not diverge";

/// What came of a user's program on one target.
pub enum Reduced {
    /// The target does as the standard says.
    Same,
    /// It diverges.
    Found(Box<Finding>),
    /// Nothing is known, for this reason.
    Unknown(&'static str),
}

impl Reduced {
    /// What comes of a program on which the target does as it should once its distortions are undone.
    fn of_distortions(strict: &Subject<'_>, program: &Invocation) -> Result<Self> {
        let Some(prediction) = strict.oracle.predict_given(program) else {
            return Ok(Self::Same);
        };
        for (distortion, others) in distortion::each_with_others(strict.distortions) {
            let subject = Subject {
                distortions: &others,
                ..*strict
            };
            if let Some(reproducer) = Reproducer::repeat(&subject, prediction.clone())? {
                let standard = subject.oracle.standard;
                let found = diagnosis::of_distortion(&subject, distortion)?;
                return Self::of(
                    &found.unwrap_or_else(|| diagnosis::of_unreduced(reproducer, standard)),
                    &subject,
                );
            }
        }
        Ok(Self::Same)
    }

    fn of(diagnosis: &diagnosis::Diagnosis, subject: &Subject<'_>) -> Result<Self> {
        Ok(match diagnosis.confirmed(subject)? {
            Some(finding) => Self::Found(Box::new(finding)),
            None => Self::Unknown("it diverged, and then could not be made to again"),
        })
    }
}

/// A target to fuzz, and what is known of it.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// Runs it.
    pub runner: &'a Runner,
    /// The m4.
    pub target: &'a Target,
    /// Its fingerprint. Without one, its quirks are found as any other mismatch is.
    pub dialect: Option<Dialect>,
    /// It was started before the fingerprint was taken.
    pub(crate) clock: Clock,
}

impl<'a> Candidate<'a> {
    /// Fuzzes it, and adds to `report` what was done and found, even if that ends in an error.
    pub fn fuzz(
        self,
        plan: &FuzzPlan<'_>,
        progress: &(dyn Fn(Progress<'_>) + Sync),
        report: &mut Report,
    ) -> Result<(), Error> {
        if self.target.never_ends {
            let gap = Gap::not_checked("no program was fuzzed, as it never ends");
            report.left_out.push(gap.of(&self.target.name));
            return Ok(());
        }
        let (target, names) = (self.restricted()?, self.target.names());
        let distortions = distortion::detect(self.runner, self.target)?;
        let subject = self.subject(&target, &names, &distortions, plan.standard, plan.rules);
        let mut fuzzer = Fuzzer::new(plan, self.clock, subject, progress);
        let result = fuzzer.run();
        fuzzer.finish(report);
        result
    }

    /// Shrinks `program`, to a new difference if it shows one and otherwise to a known quirk. It is a copy of the
    /// user's `original` that is safe to cut up. After an error, `program` is the smallest so far.
    pub fn reduce(
        self,
        original: &Invocation,
        program: &mut Invocation,
        standard: Standard,
        rules: Rules,
    ) -> Result<Reduced> {
        let (target, names) = (self.restricted()?, self.target.names());
        let distortions = distortion::detect(self.runner, self.target)?;
        let mut imitating = self.subject(&target, &names, &distortions, standard, rules);
        imitating.oracle.steps_per_byte = STEPS_PER_GIVEN_BYTE;
        let localiser = Localiser::new(imitating.oracle);
        let strict = Subject {
            oracle: imitating.oracle.strict(),
            ..imitating
        };
        // A copy that is spelt in another way may diverge where the original does not, or the reverse.
        let (mut is_original_checked, mut unreduced) = (original == program, None);
        if !is_original_checked && let Some(prediction) = strict.oracle.predict_given(original) {
            unreduced = Reproducer::repeat(&strict, prediction)?;
            is_original_checked = true;
            if unreduced.is_none() {
                return Reduced::of_distortions(&strict, original);
            }
        }
        let (witnesses, given) = (Witnesses::default(), program.clone());
        let predictions =
            [imitating, strict].map(|subject| Some((subject, subject.predict(&given)?)));
        ensure!(
            predictions.iter().any(Option::is_some),
            "the reference has no one result for it: it must end quickly, stay in its directory, and \
             not show the value of mkstemp, maketemp or __program__"
        );
        for (mut subject, prediction) in predictions.into_iter().flatten() {
            let Some(mut reproducer) = Reproducer::repeat(&subject, prediction)? else {
                continue;
            };
            let shrunk = reproducer.shrink(&subject, &mut Budget::of(usize::MAX));
            program.clone_from(reproducer.prediction.program());
            shrunk?;
            let diagnosis =
                match diagnosis::diagnose(&subject, &witnesses, &localiser, &[], &reproducer)? {
                    Triage::Fault(diagnosis) => Some(diagnosis),
                    Triage::Quirk(setting, _) => {
                        subject.oracle = subject.oracle.with(setting);
                        diagnosis::of_quirk(&subject, setting, reproducer.prediction)?
                    }
                    Triage::Conforming => None,
                };
            if let Some(diagnosis) = diagnosis {
                return Reduced::of(&diagnosis, &subject);
            }
        }
        match unreduced {
            Some(reproducer) => {
                Reduced::of(&diagnosis::of_unreduced(reproducer, standard), &strict)
            }
            None if is_original_checked => Reduced::of_distortions(&strict, original),
            None => Ok(Reduced::Unknown(ONLY_A_COPY_WAS_RUN)),
        }
    }

    /// The target, unable to start a shell if the system can see to that.
    fn restricted(self) -> Result<Target, Error> {
        Ok((self.runner.without_shell(self.target)?).unwrap_or_else(|| self.target.clone()))
    }

    fn subject(
        self,
        target: &'a Target,
        names: &'a [Vec<u8>],
        distortions: &'a [Distortion],
        standard: Standard,
        rules: Rules,
    ) -> Subject<'a> {
        let strict = Oracle::new(standard, rules, target, self.dialect);
        Subject {
            runner: self.runner,
            target,
            names,
            distortions,
            oracle: Oracle {
                dialect: self.dialect.unwrap_or(strict.dialect),
                ..strict
            },
            patience: self.runner.settings().timeout,
        }
    }
}

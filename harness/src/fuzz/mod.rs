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
mod diagnosis;
mod draw;
mod findings;
mod plan;
mod record;
mod steering;
mod witness;

use anyhow::{Result, ensure};
use m4check_cases::{Invocation, Standard};
use m4ref::Dialect;

use crate::cause::Localiser;
use crate::clock::Clock;
use crate::distortion::{self, Distortion};
use crate::judge::Rules;
use crate::oracle::{Oracle, Reproducer, Subject};
use crate::reduce::Budget;
use crate::report::{Campaign, Cause, Finding, Report};
use crate::target::{Error, Runner, Target};
use campaign::Fuzzer;
pub use corpus::Seeds;
use diagnosis::Triage;
pub use plan::{Plan, Shard};
use witness::Witnesses;

/// A user's own program may do real work.
const STEPS_PER_GIVEN_BYTE: u64 = 2000;

/// News from a run that is under way.
pub enum Progress<'a> {
    /// The counts so far, and the number of findings.
    Tally(&'a Campaign, usize),
    /// A new cause.
    Found(&'a Finding),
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
    /// Fuzzes it, and adds to `report` what was done and found, even if that ends in an error. An
    /// interrupt is no error.
    pub fn fuzz(
        self,
        plan: &Plan<'_>,
        progress: &(dyn Fn(Progress<'_>) + Sync),
        report: &mut Report,
    ) -> Result<(), Error> {
        if self.target.never_ends {
            report.notes.push(format!(
                "{} was not fuzzed, as it never ends.",
                self.target.name
            ));
            return Ok(());
        }
        let (target, names) = (self.restricted()?, self.target.names());
        let distortions = distortion::detect(self.runner, self.target)?;
        let subject = self.subject(&target, &names, &distortions, plan.standard, plan.rules);
        let mut fuzzer = Fuzzer::new(plan, self.clock, subject, progress);
        let result = fuzzer.run();
        fuzzer.finish(report);
        match result {
            Err(Error::Interrupted) => Ok(()),
            result => result,
        }
    }

    /// Shrinks `program`, to a new difference if it shows one and otherwise to a known quirk. `None` if
    /// the target does as the standard says. After an error, `program` is the smallest so far.
    pub fn reduce(
        self,
        program: &mut Invocation,
        standard: Standard,
        rules: Rules,
    ) -> Result<Option<(Finding, Option<Cause>)>> {
        let (target, names) = (self.restricted()?, self.target.names());
        let mut imitating = self.subject(&target, &names, &[], standard, rules);
        imitating.oracle.steps_per_byte = STEPS_PER_GIVEN_BYTE;
        let localiser = Localiser::new(imitating.oracle);
        let strict = Subject {
            oracle: imitating.oracle.strict(),
            ..imitating
        };
        let seeds = Seeds::load(standard, &[])?;
        let (witnesses, given) = (Witnesses::new(&seeds), program.clone());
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
                let finding = diagnosis.confirmed(&subject)?;
                let cause = finding.as_ref().and_then(|it| diagnosis.cause_of(it));
                return Ok(finding.map(|it| (it, cause)));
            }
        }
        Ok(None)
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

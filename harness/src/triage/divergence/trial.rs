//! Runs a program that may have been cut up on a target and on what it is compared with.
//!
//! Nothing reaches either unless it is disarmed, and the engine has run it in memory without its asking for
//! a shell or for a path outside its directory. Where the system can, both are denied every other program.

use std::time::{Duration, Instant};

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::Dialect;

use super::disarm::is_disarmed;
use crate::judge::Policy;
use crate::run::{Engine, Error, Outcome, Runner, Target, run_replay, was_denied};
use crate::triage::Evidence;
use crate::triage::cause::CauseFinder;

/// The numbers of steps that a program is tried with. Its pieces get twice the first that is enough.
const STEPS: [u64; 4] = [100_000, 1_000_000, 10_000_000, 100_000_000];

/// A target, and what it is compared with.
#[derive(Clone, Copy)]
pub(crate) struct Matchup<'a> {
    pub runner: &'a Runner,
    pub target: &'a Target,
    /// Undoes the faults that affect every run of the target.
    pub finder: Option<&'a CauseFinder<'a>>,
    /// The m4 that is taken to be right. Without one, that is the engine.
    pub control: Option<&'a Target>,
    /// The dialect of the engine.
    pub dialect: Dialect,
}

impl Matchup<'_> {
    /// How the target departs on `program`, if it does. It must be a recorded program or one of ours, and not
    /// a piece of one.
    pub(super) fn compare(
        self,
        policy: Policy,
        program: &Invocation,
    ) -> Result<Option<Evidence>, Error> {
        let expected = match self.control {
            Some(control) => self.runner.run(control, program)?,
            None => self.engine().run(program).outcome,
        };
        let actual = run_replay(self.runner, self.target, program)?;
        Ok(self.evidence(policy, program, expected, actual))
    }

    /// The same, with the target's outcomes left as they are.
    pub(super) fn without_repairs(self) -> Self {
        Self {
            finder: None,
            ..self
        }
    }

    pub(super) fn engine(self) -> Engine {
        Engine::with_steps(self.dialect, STEPS[STEPS.len() - 1])
    }

    /// What our own confinement did to the target is no evidence.
    fn evidence(
        self,
        policy: Policy,
        program: &Invocation,
        expected: Outcome,
        actual: Outcome,
    ) -> Option<Evidence> {
        if self.target.confinement.is_enforced() && was_denied(&actual) && !was_denied(&expected) {
            return None;
        }
        let actual = match self.finder {
            Some(finder) => finder.repair(actual, &expected),
            None => actual,
        };
        Evidence::of(policy, program, expected, actual)
    }
}

/// A [`Matchup`], set up for the pieces of one program.
pub(super) struct Trial<'a> {
    matchup: Matchup<'a>,
    target: Target,
    control: Option<Target>,
    pub engine: Engine,
    pub policy: Policy,
    /// What the engine and the control made of the whole. A piece that does worse is a broken program.
    baseline: [Outcome; 2],
    patience: Duration,
}

impl<'a> Trial<'a> {
    /// `None` if not even `whole`, which is disarmed, may be run.
    pub fn new(
        matchup: Matchup<'a>,
        policy: Policy,
        whole: &Invocation,
    ) -> Result<Option<Self>, Error> {
        let restricted = |it: &Target| {
            Ok(matchup
                .runner
                .without_shell(it)?
                .unwrap_or_else(|| it.clone()))
        };
        let mut trial = Self {
            matchup,
            target: restricted(matchup.target)?,
            control: matchup.control.map(restricted).transpose()?,
            engine: matchup.engine(),
            policy,
            baseline: Default::default(),
            patience: Duration::ZERO,
        };
        let started = Instant::now();
        let rehearsed = STEPS.into_iter().find_map(|steps| {
            trial.engine.limits.steps = 2 * steps;
            Some(trial.engine.run(whole)).filter(|it| it.limit.is_none())
        });
        let Some(rehearsed) = rehearsed.filter(|it| is_disarmed(whole) && it.is_harmless()) else {
            return Ok(None);
        };
        let controlled = match &trial.control {
            Some(control) => matchup.runner.run(control, whole)?,
            None => rehearsed.outcome.clone(),
        };
        trial.patience = matchup.runner.settings().timeout / 4 + 4 * started.elapsed();
        trial.baseline = [rehearsed.outcome, controlled];
        Ok(Some(trial))
    }

    /// What must come of `program`. `None` if it is not fit to be run, or is broken.
    pub fn expected(&self, program: &Invocation) -> Result<Option<Outcome>, Error> {
        let is_sound = |outcome: &Outcome, whole: &Outcome| {
            let lines = |it: &Outcome| it.stderr.lines().count();
            outcome.ending == whole.ending && lines(outcome) <= lines(whole)
        };
        if !is_disarmed(program) || program.check().is_err() {
            return Ok(None);
        }
        let rehearsed = self.engine.run(program);
        if !rehearsed.is_harmless() || !is_sound(&rehearsed.outcome, &self.baseline[0]) {
            return Ok(None);
        }
        let outcome = match &self.control {
            Some(control) => self
                .matchup
                .runner
                .run_once(control, program, self.patience)?,
            None => rehearsed.outcome,
        };
        Ok(Some(outcome).filter(|it| is_sound(it, &self.baseline[1])))
    }

    /// How the target departs on `program`, if it does. Only if `is_patient` does a hang prove anything.
    pub fn run(&self, program: &Invocation, is_patient: bool) -> Result<Option<Evidence>, Error> {
        let Some(expected) = self.expected(program)? else {
            return Ok(None);
        };
        let actual = match is_patient {
            true => self.matchup.runner.run(&self.target, program)?,
            false => self
                .matchup
                .runner
                .run_once(&self.target, program, self.patience)?,
        };
        Ok(self
            .matchup
            .evidence(self.policy, program, expected, actual))
    }
}

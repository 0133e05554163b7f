//! Runs a program that may have been cut up on a target and on what it is compared with.
//!
//! No piece reaches either unless it is [shell-free](super::shell_free), and the engine has run it in memory without
//! its asking for a shell or for a path outside its directory. Where the system can, both are denied every other program.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::Dialect;

use super::shell_free::{is_shell_free, respelt};
use crate::judge::{Policy, distortion};
use crate::program::call::BuiltinCall;
use crate::program::spare_letter;
use crate::run::reference::steps_for_pieces;
use crate::run::{Engine, Error, Outcome, Run, Target, run_replay};
use crate::triage::{CauseFinder, Evidence};

/// The numbers of steps that a program is tried with. Its pieces get twice the first that is enough.
const STEPS: [u64; 4] = [100_000, 1_000_000, 10_000_000, 100_000_000];

type AnswersByArguments = HashMap<Vec<Vec<u8>>, Option<Vec<u8>>>;

/// A target, and what it is compared with on one program.
#[derive(Clone, Copy)]
pub(crate) struct Matchup<'a> {
    pub finder: &'a CauseFinder<'a>,
    /// The finder's target, perhaps with more time.
    pub target: &'a Target,
    /// The m4 that is taken to be right. Without one, that is the engine.
    pub control: Option<&'a Target>,
    /// The dialect of the engine.
    pub dialect: Dialect,
    pub policy: Policy,
    /// Gives the name by which the user knows a file of the program.
    pub rename: &'a dyn Fn(&str) -> String,
    /// The program's commands must not run, so only a shell-free copy of it may.
    pub runs_copy: bool,
}

impl<'a> Matchup<'a> {
    /// Against the engine as GNU M4.
    pub fn new(finder: &'a CauseFinder<'a>, policy: Policy) -> Self {
        Self {
            finder,
            target: &finder.target,
            control: None,
            dialect: Dialect::gnu(),
            policy,
            rename: &str::to_owned,
            runs_copy: false,
        }
    }

    /// How the target departs on `program`, distortions included. It must be a whole program, and not a piece of one.
    pub(super) fn compare_raw(self, program: &Invocation) -> Result<Option<Evidence>, Error> {
        if self.runs_copy {
            let Some(trial) = Trial::new(self, program)? else {
                let why =
                    "it must end and stay in its directory, even with its shell commands taken out";
                return Err(Error::Invalid(why.into()));
            };
            let (evidence, program) = (trial.run(program, true)?, program.clone());
            return Ok(evidence.map(|it| Evidence { program, ..it }));
        }
        let expected = match self.control {
            Some(control) => self.finder.runner.run(control, program)?,
            None => self.engine().run(program).outcome,
        };
        let actual = run_replay(self.finder.runner, self.target, program)?;
        Ok(self.evidence(program, expected, actual))
    }

    /// What is left of `raw` once the target's distortions are undone.
    pub(super) fn repaired(self, raw: Evidence) -> Option<Evidence> {
        let actual = distortion::repair(
            &self.finder.fingerprint.distortions,
            raw.actual,
            &raw.expected,
        );
        Evidence::of(self.policy, &raw.program, raw.expected, actual)
    }

    /// The same two m4s, on a small program of ours.
    pub(super) fn on_example(mut self) -> Self {
        (self.policy, self.runs_copy) = (Policy::OUTPUT, false);
        self
    }

    pub fn engine(self) -> Engine {
        Engine::with_steps(self.dialect, STEPS[STEPS.len() - 1])
    }

    /// What our own confinement did to the target is no evidence.
    fn evidence(
        self,
        program: &Invocation,
        expected: Outcome,
        actual: Outcome,
    ) -> Option<Evidence> {
        let is_hindered = self.target.was_denied(&actual) && !self.target.was_denied(&expected);
        Evidence::of(self.policy, program, expected, actual).filter(|_| !is_hindered)
    }
}

/// A [`Matchup`], set up for the pieces of one program. It runs a shell-free copy of each.
#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub matchup: Matchup<'a>,
    pub engine: Engine,
    target: Target,
    control: Option<Target>,
    /// The letter that takes the place of `y`.
    spare: u8,
    /// What the engine and the control made of the whole. A piece that does worse is a broken program.
    baseline: [Outcome; 2],
    patience: Duration,
    /// What the target gives for calls of the builtins that it is known to get wrong: its text, or `None` if that is right.
    /// The engine gives the same, and a program with another call of such a builtin is not fit to be run.
    answers: HashMap<&'static str, AnswersByArguments>,
}

impl<'a> Trial<'a> {
    /// `None` if not even the copy of `whole` may be run.
    pub fn new(matchup: Matchup<'a>, whole: &Invocation) -> Result<Option<Self>, Error> {
        let (runner, spare) = (matchup.finder.runner, spare_letter(whole));
        let (whole, mut engine, started) =
            (respelt(whole, spare), matchup.engine(), Instant::now());
        let run = STEPS.into_iter().find_map(|steps| {
            engine.limits.steps = 2 * steps;
            Some(engine.run(&whole)).filter(|it| it.limit.is_none())
        });
        let Some(run) = run.filter(|it| is_shell_free(&whole) && it.is_harmless()) else {
            return Ok(None);
        };
        let control = matchup.control.map(|it| runner.restricted(it));
        let control = control.transpose()?;
        let controlled = match &control {
            Some(control) => runner.run(control, &whole)?,
            None => run.outcome.clone(),
        };
        Ok(Some(Self {
            patience: runner.settings().timeout / 4 + 4 * started.elapsed(),
            answers: HashMap::new(),
            baseline: [run.outcome, controlled],
            target: runner.restricted(matchup.target)?,
            matchup,
            engine,
            control,
            spare,
        }))
    }

    /// One for programs that are made from the calls of a run. The engine has to run each without a message.
    pub fn for_excerpts(matchup: Matchup<'a>) -> Result<Self, Error> {
        let runner = matchup.finder.runner;
        let clean = Outcome::of_the_engine(Vec::new(), Vec::new(), 0);
        Ok(Self {
            engine: Engine::with_steps(matchup.dialect, STEPS[1]),
            target: runner.restricted(matchup.target)?,
            control: matchup
                .control
                .map(|it| runner.restricted(it))
                .transpose()?,
            spare: spare_letter(&Invocation::default()),
            answers: HashMap::new(),
            baseline: [clean.clone(), clean],
            patience: runner.settings().timeout / 4,
            matchup,
        })
    }

    /// The same, with only the steps that the pieces of `excerpt` need.
    pub fn for_pieces_of(&self, excerpt: &Invocation) -> Self {
        let (mut trial, copy) = (self.clone(), respelt(excerpt, self.spare));
        trial.engine.limits.steps = steps_for_pieces(self.engine.limits.steps, |steps| {
            trial.engine.limits.steps = steps;
            trial.model(&copy).is_some_and(|run| run.limit.is_none())
        });
        trial
    }

    /// The copy of `program`, and what must come of it. `None` if it is not fit to be run, or is broken.
    pub fn expected(&self, program: &Invocation) -> Result<Option<(Invocation, Outcome)>, Error> {
        let is_sound = |outcome: &Outcome, whole: &Outcome| {
            let lines = |it: &Outcome| it.stderr.lines().count();
            outcome.ending == whole.ending && lines(outcome) <= lines(whole)
        };
        let (copy, runner) = (respelt(program, self.spare), self.matchup.finder.runner);
        let run = (is_shell_free(&copy) && copy.check().is_ok()).then(|| self.model(&copy));
        let Some(run) = run
            .flatten()
            .filter(|it| it.is_harmless() && is_sound(&it.outcome, &self.baseline[0]))
        else {
            return Ok(None);
        };
        let outcome = match &self.control {
            Some(control) => runner.run_once(control, &copy, self.patience)?,
            None => run.outcome,
        };
        Ok(is_sound(&outcome, &self.baseline[1]).then_some((copy, outcome)))
    }

    /// The engine's run of `copy`, with the target's answers.
    fn model(&self, copy: &Invocation) -> Option<Run> {
        if self.answers.is_empty() {
            return Some(self.engine.run(copy));
        }
        let mut is_known = true;
        let run = self.engine.overriding(copy, &mut |builtin, args| {
            let answer = self
                .answers
                .get(builtin)?
                .get(&Vec::from_iter(args.iter().map(|arg| arg.to_vec())));
            is_known &= answer.is_some();
            answer?.clone()
        });
        is_known.then_some(run)
    }

    /// Has the engine give `answer` for `call`.
    pub fn imitate(&mut self, call: &BuiltinCall, answer: Option<Vec<u8>>) {
        let args = call.args.iter().map(|arg| arg.replace("y", [self.spare]));
        self.answers
            .entry(call.builtin)
            .or_default()
            .insert(args.collect(), answer);
    }

    /// How the target departs on the copy of `program`, if it does. Only if `is_patient` does a hang prove anything.
    pub fn run(&self, program: &Invocation, is_patient: bool) -> Result<Option<Evidence>, Error> {
        Ok(self.compare(program, is_patient)?.flatten())
    }

    /// The same, inside an option that is `None` if the program was not fit to be run.
    pub fn compare(
        &self,
        program: &Invocation,
        is_patient: bool,
    ) -> Result<Option<Option<Evidence>>, Error> {
        let Some((copy, expected)) = self.expected(program)? else {
            return Ok(None);
        };
        let runner = self.matchup.finder.runner;
        let actual = match is_patient {
            true => runner.run(&self.target, &copy)?,
            false => runner.run_once(&self.target, &copy, self.patience)?,
        };
        let raw = self.matchup.evidence(&copy, expected, actual);
        Ok(Some(raw.and_then(|raw| self.matchup.repaired(raw))))
    }
}

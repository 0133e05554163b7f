//! Runs a program that may have been cut up on a target and on what it is compared with.
//!
//! Nothing reaches either unless it is disarmed, and the engine has run it in memory without its asking for
//! a shell or for a path outside its directory. Where the system can, both are denied every other program.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation};
use m4ref::{Dialect, Limits, M4};

use super::disarm::is_disarmed;
use super::site::Locator;
pub(super) use crate::judge::oracle::Symptom;
use crate::run::outcome::Outcome;
use crate::run::recording::rehearsal::{Rehearsal, rehearse};
use crate::run::recording::{Consumer, run_replay};
use crate::run::target::{Error, Runner, Target, was_denied};
use crate::triage::cause::Analyst;

/// The numbers of steps that a program is tried with. Its pieces get twice the first that is enough.
const STEPS: [u64; 4] = [100_000, 1_000_000, 10_000_000, 100_000_000];

/// A target, and what it is compared with.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub runner: &'a Runner,
    pub target: &'a Target,
    /// Undoes the faults that spoil every run of the target.
    pub analyst: Option<&'a Analyst<'a>>,
    /// The m4 that is taken to be right. Without one, that is the engine.
    pub control: Option<&'a Target>,
    /// The dialect of the engine.
    pub dialect: Dialect,
}

impl Pair<'_> {
    /// How the target departs on `program`, if it does. It must be a recorded program or one of ours, and not
    /// a piece of one.
    pub(super) fn compare(
        self,
        view: View,
        program: &Invocation,
    ) -> Result<Option<Evidence>, Error> {
        let expected = match self.control {
            Some(control) => self.runner.run(control, program)?,
            None => {
                let Locator { dialect, limits } = self.locator();
                rehearse(program, |args, host| {
                    M4::new(dialect).limits(limits).args(args).run(host)
                })
                .outcome
            }
        };
        let actual = run_replay(self.runner, self.target, program)?;
        Ok(self.evidence(view, program, expected, actual))
    }

    pub(super) fn locator(self) -> Locator {
        let mut limits = Limits::default();
        limits.steps = STEPS[STEPS.len() - 1];
        Locator {
            dialect: self.dialect,
            limits,
        }
    }

    /// What our own confinement did to the target is no evidence.
    fn evidence(
        self,
        view: View,
        program: &Invocation,
        expected: Outcome,
        actual: Outcome,
    ) -> Option<Evidence> {
        if self.target.confinement.is_enforced() && was_denied(&actual) && !was_denied(&expected) {
            return None;
        }
        let actual = match self.analyst {
            Some(analyst) => analyst.repair(actual, &expected),
            None => actual,
        };
        view.evidence(program, expected, actual)
    }
}

/// A program on which a target departs.
#[derive(Clone, Debug)]
pub(super) struct Evidence {
    pub program: Invocation,
    pub symptom: Symptom,
    pub expected: Outcome,
    pub actual: Outcome,
}

impl Evidence {
    /// How far the target departs: the lines of output that it does not give.
    pub fn differing_lines(&self) -> usize {
        let given = HashSet::<&[u8]>::from_iter(self.actual.stdout.lines());
        self.expected
            .stdout
            .lines()
            .filter(|line| !given.contains(line))
            .count()
    }
}

/// What of an outcome the caller of m4 looks at.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub consumer: Option<Consumer>,
    has_stdout: bool,
    has_stderr: bool,
}

impl View {
    /// Only whether it succeeded.
    pub const STATUS: Self = Self {
        consumer: None,
        has_stdout: false,
        has_stderr: false,
    };

    /// Its standard output too.
    pub const ALL: Self = Self {
        has_stdout: true,
        ..Self::STATUS
    };

    pub fn of(case: &Case) -> Self {
        let expect = &case.expect;
        Self {
            consumer: Consumer::of(&case.input.args, &case.input.stdin),
            has_stdout: !expect.stdout.is_empty() || !expect.stdout_contains.is_empty(),
            has_stderr: expect.stderr.is_some(),
        }
    }

    /// `None` if the two outcomes look the same.
    pub fn evidence(
        self,
        program: &Invocation,
        expected: Outcome,
        actual: Outcome,
    ) -> Option<Evidence> {
        Some(Evidence {
            symptom: self.symptom(&expected, &actual)?,
            program: program.clone(),
            expected,
            actual,
        })
    }

    pub fn symptom(self, expected: &Outcome, actual: &Outcome) -> Option<Symptom> {
        if let Some(how) = actual.crash() {
            Some(Symptom::Crash(how))
        } else if actual.hung() {
            Some(Symptom::Hang)
        } else if expected.succeeded() != actual.succeeded() {
            Some(Symptom::Status)
        } else {
            let differs = expected != actual && self.seen(expected) != self.seen(actual);
            (expected.succeeded() && differs).then_some(Symptom::Stdout)
        }
    }

    /// The offset in `expected`'s standard output at which the two first part, if they do so there.
    pub fn parting(self, expected: &Outcome, actual: &Outcome) -> Option<usize> {
        let same = (expected.stdout.iter().zip(actual.stdout.iter())).take_while(|(a, b)| a == b);
        let last = expected.stdout.len().checked_sub(1)?;
        // An m4 that dies may not have written out what it had.
        let is_telling = actual.succeeded() || !actual.stdout.is_empty();
        (self.has_stdout && is_telling && expected.stdout != actual.stdout)
            .then(|| same.count().min(last))
    }

    fn seen(self, outcome: &Outcome) -> Outcome {
        let mut seen = outcome.clone();
        self.consumer.inspect(|consumer| consumer.read(&mut seen));
        seen.stdout
            .0
            .truncate(if self.has_stdout { usize::MAX } else { 0 });
        // A diagnostic may have any wording, so only traces are sure to be comparable.
        let lines = seen.stderr.lines_with_terminator();
        let traces = lines.filter(|line| self.has_stderr && line.starts_with(b"m4trace:"));
        seen.stderr = bstr::concat(traces).into();
        seen
    }
}

/// A [`Pair`], set up for the pieces of one program.
pub(super) struct Trial<'a> {
    pair: Pair<'a>,
    target: Target,
    control: Option<Target>,
    pub dialect: Dialect,
    pub view: View,
    pub limits: Limits,
    /// What the engine and the control made of the whole. A piece that does worse is a broken program.
    baseline: [Outcome; 2],
    patience: Duration,
}

impl<'a> Trial<'a> {
    /// `None` if not even `whole`, which is disarmed, may be run.
    pub fn new(pair: Pair<'a>, view: View, whole: &Invocation) -> Result<Option<Self>, Error> {
        let restricted =
            |it: &Target| Ok(pair.runner.without_shell(it)?.unwrap_or_else(|| it.clone()));
        let mut trial = Self {
            pair,
            target: restricted(pair.target)?,
            control: pair.control.map(restricted).transpose()?,
            dialect: pair.dialect,
            view,
            limits: Limits::default(),
            baseline: Default::default(),
            patience: Duration::ZERO,
        };
        let started = Instant::now();
        let rehearsed = STEPS.into_iter().find_map(|steps| {
            trial.limits.steps = 2 * steps;
            Some(trial.rehearse(whole)).filter(|it| !it.is_cut_short)
        });
        let Some(rehearsed) = rehearsed.filter(|it| is_disarmed(whole) && is_harmless(it)) else {
            return Ok(None);
        };
        let controlled = match &trial.control {
            Some(control) => pair.runner.run(control, whole)?,
            None => rehearsed.outcome.clone(),
        };
        trial.patience = pair.runner.settings().timeout / 4 + 4 * started.elapsed();
        trial.baseline = [rehearsed.outcome, controlled];
        Ok(Some(trial))
    }

    fn rehearse(&self, program: &Invocation) -> Rehearsal {
        rehearse(program, |args, host| {
            M4::new(self.dialect)
                .limits(self.limits)
                .args(args)
                .run(host)
        })
    }

    /// Whether `program` ends on the engine, stays in its directory and runs no command of its own.
    pub fn is_harmless(&self, program: &Invocation) -> bool {
        is_harmless(&self.rehearse(program))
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
        let rehearsed = self.rehearse(program);
        if !is_harmless(&rehearsed) || !is_sound(&rehearsed.outcome, &self.baseline[0]) {
            return Ok(None);
        }
        let outcome = match &self.control {
            Some(control) => self.pair.runner.run_once(control, program, self.patience)?,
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
            true => self.pair.runner.run(&self.target, program)?,
            false => self
                .pair
                .runner
                .run_once(&self.target, program, self.patience)?,
        };
        Ok(self.pair.evidence(self.view, program, expected, actual))
    }

    /// What `text` expands to on its own, if it does so quietly.
    pub fn evaluate(&self, text: &[u8]) -> Option<Vec<u8>> {
        let outcome = self.rehearse(&Invocation::of(text)).outcome;
        (outcome.succeeded() && outcome.stderr.is_empty()).then_some(outcome.stdout.0)
    }
}

fn is_harmless(seen: &Rehearsal) -> bool {
    !seen.is_cut_short && !seen.reads_outside && !seen.writes_outside && seen.commands.is_empty()
}

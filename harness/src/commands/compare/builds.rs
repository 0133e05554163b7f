//! The two builds, and how what they did can differ.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use m4check_cases::{Invocation, Stream};

use super::names::Names;
use crate::judge::{Policy, Symptom};
use crate::program::{arguments, cost};
use crate::run::{Ending, Error, Outcome, Overrun, Runner, Target};

/// A build that takes this many times as long as the other is late.
pub(super) const MUCH_SLOWER: u32 = 10;
/// A small program is first given this many times as long as a build takes to start. Less would cut off
/// ordinary work, and each hang costs this much.
const STARTS_PER_RUN: u32 = 25;
/// That time is at least the timeout divided by the first of these, and at most by the second.
const TIMEOUT_SHARES: (u32, u32) = (50, 4);

/// One of the two builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Old,
    New,
}

pub(super) const SIDES: [Side; 2] = [Side::Old, Side::New];

/// Both builds, and the means to run them.
#[derive(Clone, Copy)]
pub(super) struct BuildPair<'a> {
    pub runner: &'a Runner,
    /// In the order of [`SIDES`], as is every pair here.
    pub targets: [&'a Target; 2],
    pub names: &'a Names,
    /// The stream on which every write fails, if a case asks for that.
    pub full: Option<Stream>,
    /// The longest to wait for a run. Being later than this proves nothing.
    pub patience: Duration,
}

/// The gravest way in which two outcomes differ. Reduction keeps to one difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Difference {
    /// Only this build crashed.
    Crash(Side),
    /// Only this build overran.
    Hang(Side),
    /// Standard output, a file or the status differs.
    Result,
    /// Only standard error differs.
    Stderr,
}

impl BuildPair<'_> {
    pub fn with_failing_stream(self, full: Option<Stream>) -> Self {
        Self { full, ..self }
    }

    /// For a small program that the reference has finished quickly, which is not waited for a second time.
    pub fn hurried(self) -> Self {
        let patience = self.first_wait();
        Self { patience, ..self }
    }

    /// Time enough for a small program, going by how fast these builds are.
    pub fn first_wait(&self) -> Duration {
        let timeout = self.runner.settings().timeout;
        let startup = self.targets[0].startup.max(self.targets[1].startup);
        (startup * STARTS_PER_RUN).clamp(timeout / TIMEOUT_SHARES.0, timeout / TIMEOUT_SHARES.1)
    }

    pub fn target(&self, side: Side) -> Target {
        self.targets[side as usize].with_failing_stream(self.full)
    }

    /// The outcome of one run of at most `time`, and how long it took.
    pub fn run(
        &self,
        side: Side,
        program: &Invocation,
        time: Duration,
    ) -> Result<(Outcome, Duration), Error> {
        let started = Instant::now();
        let mut outcome = (self.runner).run_once(&self.target(side), &with_logs(program), time)?;
        let took = started.elapsed();
        // The report of a crash is kept as it is, to be shown. It is never compared.
        let report = outcome.crash().map(|_| outcome.stderr.clone());
        self.names.remove(program, &mut outcome);
        outcome.stderr = report.unwrap_or(outcome.stderr);
        Ok((outcome, took))
    }

    /// A build that is late at first is run again, for many times as long as the other was.
    pub fn run_both(&self, program: &Invocation) -> Result<[Outcome; 2], Error> {
        let parts = u32::try_from(cost(program)).unwrap_or(u32::MAX);
        let first = self.first_wait().saturating_mul(parts).min(self.patience);
        let is_late = |outcome: &Outcome| outcome.ending == Ending::Overran(Overrun::Time);
        let mut runs = [
            self.run(Side::Old, program, first)?,
            self.run(Side::New, program, first)?,
        ];
        for (side, other) in [(Side::Old, Side::New), (Side::New, Side::Old)] {
            let (outcome, took) = &runs[other as usize];
            let longer = (*took * MUCH_SLOWER).min(self.patience);
            // Waiting for both would double the cost of a hang that they share.
            let is_shared = side == Side::New && is_late(outcome);
            if is_late(&runs[side as usize].0) && longer > first && !is_shared {
                runs[side as usize] = self.run(side, program, longer)?;
            }
        }
        Ok(runs.map(|(outcome, _)| outcome))
    }
}

/// `program`, asking too for the files to which its options send traces and messages.
fn with_logs(program: &Invocation) -> Cow<'_, Invocation> {
    let options = arguments::parse(&program.args)
        .into_iter()
        .filter(|it| it.letter == Some(b'o'));
    let names = options.filter_map(|option| String::from_utf8(option.value?.0).ok());
    let is_plain =
        |name: &String| name.starts_with(char::is_alphanumeric) && !name.contains(['/', '\0']);
    let mut program = Cow::Borrowed(program);
    for name in names.filter(is_plain) {
        program.to_mut().read_back.push(name);
    }
    program
}

impl Difference {
    pub fn is_hang(self) -> bool {
        matches!(self, Self::Hang(_))
    }

    /// What a build had written when it died or was stopped is down to chance, and does not count.
    pub fn of([old, new]: &[Outcome; 2]) -> Option<Self> {
        let crashed = [old, new].map(|it| it.crash().is_some());
        let mismatch = Policy::EXACT.mismatch(old, new).map(|it| match it {
            Symptom::Stderr => Self::Stderr,
            _ => Self::Result,
        });
        match (crashed, [old.hung(), new.hung()]) {
            ([false, true], _) => Some(Self::Crash(Side::New)),
            (_, [false, true]) => Some(Self::Hang(Side::New)),
            ([true, false], _) => Some(Self::Crash(Side::Old)),
            (_, [true, false]) => Some(Self::Hang(Side::Old)),
            // A sanitizer may report something and let the run go on.
            ([true, true], _) => {
                mismatch.filter(|&it| it == Self::Result && old.succeeded() && new.succeeded())
            }
            (_, [true, true]) => None,
            _ => mismatch,
        }
    }
}

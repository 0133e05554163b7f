//! The two builds, and how what they did can differ.

use std::borrow::Cow;
use std::time::Duration;

use m4check_cases::{Invocation, Stream};

use super::names::Names;
use crate::judge::{Policy, Symptom};
use crate::program::arguments;
use crate::run::{Error, Outcome, Runner, Target};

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
    /// How long to wait for a run. Being later than this proves nothing.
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

    pub fn target(&self, side: Side) -> Target {
        self.targets[side as usize].with_failing_stream(self.full)
    }

    pub fn run(&self, side: Side, program: &Invocation) -> Result<Outcome, Error> {
        let mut outcome =
            (self.runner).run_once(&self.target(side), &with_logs(program), self.patience)?;
        // The report of a crash is kept as it is, to be shown. It is never compared.
        let report = outcome.crash().map(|_| outcome.stderr.clone());
        self.names.remove(program, &mut outcome);
        outcome.stderr = report.unwrap_or(outcome.stderr);
        Ok(outcome)
    }

    pub fn run_both(&self, program: &Invocation) -> Result<[Outcome; 2], Error> {
        Ok([self.run(Side::Old, program)?, self.run(Side::New, program)?])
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

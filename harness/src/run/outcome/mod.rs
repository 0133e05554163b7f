//! What came of one run, before anything is made of it.

mod crash;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Text;

pub(crate) use crash::signs_of_a_crash;

/// Each such line is looked for in the whole program, so a flood of them must not take for ever.
const MOST_LINES_LIKE_A_CRASH: usize = 100;

/// Everything that was observed of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outcome {
    /// Standard output.
    pub stdout: Text,
    /// Standard error.
    pub stderr: Text,
    /// How it ended.
    pub ending: Ending,
    /// Those files of [`read_back`](m4check_cases::Invocation::read_back) that existed afterwards.
    pub files: BTreeMap<String, Text>,
    /// A setup run did not succeed, and this is the outcome of that run.
    pub setup_failed: bool,
    /// The starts of the lines of standard error that read like the report of a crash, but that the m4 program itself wrote.
    pub own_lines: Vec<Text>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// By itself, with this status.
    Exited(u8),
    /// On this signal, which the harness did not send.
    Signalled(i32),
    /// The harness ended it.
    Overran(Overrun),
}

/// Why the harness ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overrun {
    /// It took too long.
    Time,
    /// It wrote too much to standard output or standard error.
    Output,
    /// It held too much memory.
    Memory,
    /// It wrote too much to files.
    Disk,
    /// It stopped itself, so it would never have ended.
    Stopped,
}

impl Outcome {
    /// The exit status, if it ended by itself.
    pub fn status(&self) -> Option<u8> {
        match self.ending {
            Ending::Exited(status) => Some(status),
            _ => None,
        }
    }

    /// Whether it ended with status 0.
    pub fn succeeded(&self) -> bool {
        self.status() == Some(0)
    }

    /// Whether the harness had to end it.
    pub fn hung(&self) -> bool {
        matches!(self.ending, Ending::Overran(_))
    }

    /// How it crashed, if it did: on a signal, by the last resort of its language's runtime, or in the
    /// eyes of a sanitizer, which need not stop it.
    pub fn crash(&self) -> Option<String> {
        let stderr = self.stderr_of_the_m4();
        if let Some((sanitizer, site)) = crash::sanitizer_report(&stderr) {
            return Some(format!("was caught by {sanitizer}: {site}"));
        }
        match self.ending {
            Ending::Signalled(_) => Some(self.ending.to_string()),
            Ending::Exited(status) => crash::last_words(status, &stderr).map(String::from),
            Ending::Overran(_) => None,
        }
    }

    /// How it ended, as the predicate of a sentence whose subject is the target.
    pub fn describe_ending(&self) -> String {
        self.crash().unwrap_or_else(|| self.ending.to_string())
    }

    /// Whether it is a crash that a baseline of an earlier release holds as a failure with an exit status.
    pub fn was_taken_for_an_error(&self) -> bool {
        (self.status())
            .is_some_and(|status| crash::was_taken_for_an_error(status, &self.stderr_of_the_m4()))
    }

    /// Where it crashed, if it did and it says: the top frames of a sanitizer's report, a panic, an
    /// exception or an assertion. One bug has one site, in any run and in later builds.
    pub fn crash_site(&self) -> Option<String> {
        self.crash()?;
        let stderr = self.stderr_of_the_m4();
        let report = crash::sanitizer_report(&stderr);
        (report.map(|(_, site)| site)).or_else(|| crash::runtime_site(&stderr))
    }

    /// The site that a baseline of an earlier release holds for this crash, if that is another.
    pub fn former_crash_site(&self) -> Option<String> {
        let site = self.crash_site()?;
        crash::released_site(&self.stderr_of_the_m4()).filter(|former| *former != site)
    }

    /// The starts of the lines of standard error that read like the report of a crash, whoever wrote them.
    pub fn lines_like_a_crash(&self) -> Vec<&[u8]> {
        let stderr = self.crash().map_or(&[][..], |_| &self.stderr);
        let lines = stderr.lines().filter_map(crash::opening).unique();
        lines.take(MOST_LINES_LIKE_A_CRASH).collect()
    }

    /// The outcome of a run of the engine in memory, which cannot have crashed whatever it printed.
    pub fn of_the_engine(stdout: Vec<u8>, stderr: Vec<u8>, status: u8) -> Self {
        let mut outcome = Self {
            stdout: stdout.into(),
            stderr: stderr.into(),
            ending: Ending::Exited(status),
            ..Self::default()
        };
        if !outcome.stderr.is_empty() {
            let lines = outcome.lines_like_a_crash().into_iter();
            outcome.own_lines = lines.map(Text::from).collect();
        }
        outcome
    }

    fn stderr_of_the_m4(&self) -> Cow<'_, [u8]> {
        if self.own_lines.is_empty() {
            return self.stderr[..].into();
        }
        let is_own = |line: &&[u8]| self.own_lines.iter().any(|own| line.starts_with(own));
        let lines = self.stderr.lines_with_terminator();
        bstr::concat(lines.filter(|line| !is_own(line))).into()
    }
}

impl Default for Ending {
    fn default() -> Self {
        Self::Exited(0)
    }
}

/// The predicate of a sentence whose subject is the target.
impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Signalled(signal) => match signal_hook::low_level::signal_name(signal) {
                Some(name) => write!(f, "died on {name}"),
                None => write!(f, "died on signal {signal}"),
            },
            Self::Overran(Overrun::Time) => f.write_str("ran past the time limit"),
            Self::Overran(Overrun::Output) => f.write_str("ran past the output limit"),
            Self::Overran(Overrun::Memory) => f.write_str("ran past the memory limit"),
            Self::Overran(Overrun::Disk) => f.write_str("ran past the limit on files written"),
            Self::Overran(Overrun::Stopped) => f.write_str("stopped itself"),
        }
    }
}

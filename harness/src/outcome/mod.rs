//! What came of one run, before anything is made of it.

mod crash;

use std::collections::BTreeMap;
use std::fmt;

use bstr::ByteSlice;
use m4check_cases::Text;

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
        if let Some((sanitizer, site)) = crash::sanitizer_report(&self.stderr) {
            return Some(format!("was caught by {sanitizer}: {site}"));
        }
        let says = |words: &str| self.stderr.contains_str(words);
        match self.ending {
            Ending::Signalled(_) => Some(self.ending.to_string()),
            Ending::Exited(101) if says("panicked at") => Some("panicked".into()),
            Ending::Exited(1) if says("Traceback (most recent call last):") => {
                Some("died on an uncaught exception".into())
            }
            // GNU m4 catches the signal, says so and exits.
            Ending::Exited(2) if says("internal error detected; please report this bug") => {
                Some("caught a fatal signal".into())
            }
            _ => None,
        }
    }

    /// Where it crashed, if it did and it says: the top frames of a sanitizer's report, a panic, an
    /// exception or an assertion. One bug has one site, in any run and in later builds.
    pub fn crash_site(&self) -> Option<String> {
        self.crash()?;
        let report = crash::sanitizer_report(&self.stderr);
        (report.map(|(_, site)| site)).or_else(|| crash::runtime_site(&self.stderr))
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

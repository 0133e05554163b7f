//! The one comparison of two outcomes. What counts as a difference is a [`Policy`].

use std::collections::BTreeMap;
use std::fmt;

use bstr::ByteSlice;
use m4check_cases::{Case, Text};

use super::oracle::Symptom;
use crate::run::{Consumer, Outcome};

/// How the lines of a trace start, on GNU, BSD and System V.
const TRACES: [&str; 3] = ["m4trace:", "m4debug:", "Trace("];

/// What has to be the same in two outcomes, besides success and the files that were written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    pub stdout: bool,
    /// The traces on standard error.
    pub traces: bool,
    /// The rest of standard error, less the name of the m4.
    pub diagnostics: bool,
    /// What a run wrote before it failed.
    pub output_of_failures: bool,
    /// Every byte, and which status a failure has.
    pub is_exact: bool,
    /// Only what this program reads of the output counts.
    pub consumer: Option<Consumer>,
}

/// As much of an outcome as a policy looks at.
#[derive(Debug, PartialEq, Eq)]
pub struct Observation {
    pub conclusion: Conclusion,
    pub stdout: Text,
    /// The traces on standard error.
    pub traces: Vec<u8>,
    /// The rest of standard error.
    pub diagnostics: Vec<u8>,
    files: BTreeMap<String, Text>,
}

/// How a run ended, whichever status it had.
#[derive(Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// With status 0.
    Succeeds,
    /// With another status.
    Fails,
    /// It crashed or had to be ended, as described.
    Other(String),
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Succeeds => "succeeds",
            Self::Fails => "fails",
            Self::Other(how) => how,
        })
    }
}

impl Policy {
    /// Only whether the run succeeded.
    pub const STATUS: Self = Self {
        stdout: false,
        traces: false,
        diagnostics: false,
        output_of_failures: false,
        is_exact: false,
        consumer: None,
    };
    /// Its standard output too.
    pub const OUTPUT: Self = Self {
        stdout: true,
        ..Self::STATUS
    };
    /// The same, even of a run that fails.
    pub const ALL_OUTPUT: Self = Self {
        output_of_failures: true,
        ..Self::OUTPUT
    };
    /// Everything, as between two builds of one m4.
    pub const EXACT: Self = Self {
        is_exact: true,
        ..Self::STATUS
    };

    /// What the software that ran m4 looked at. A diagnostic may have any wording, so of standard error only the
    /// traces count.
    pub fn of_recording(case: &Case) -> Self {
        let expect = &case.expect;
        Self {
            consumer: Consumer::of(&case.input.args, &case.input.stdin),
            stdout: !expect.stdout.is_empty() || !expect.stdout_contains.is_empty(),
            traces: expect.stderr.is_some(),
            ..Self::STATUS
        }
    }

    /// The most serious way in which `actual` differs from `expected`. A crash or a hang always counts.
    pub(crate) fn symptom(self, expected: &Outcome, actual: &Outcome) -> Option<Symptom> {
        Symptom::of_ending(actual).or_else(|| self.mismatch(expected, actual))
    }

    /// The same, with crashes and hangs left to the caller.
    pub(crate) fn mismatch(self, expected: &Outcome, actual: &Outcome) -> Option<Symptom> {
        if expected == actual {
            return None;
        }
        let (ours, theirs) = (self.observe(expected), self.observe(actual));
        if expected.succeeded() != actual.succeeded()
            || (self.is_exact && expected.ending != actual.ending)
        {
            Some(Symptom::Status)
        } else if (ours.stdout, ours.files) != (theirs.stdout, theirs.files) {
            Some(Symptom::Stdout)
        } else {
            ((ours.traces, ours.diagnostics) != (theirs.traces, theirs.diagnostics))
                .then_some(Symptom::Stderr)
        }
    }

    /// What it sees of `outcome`.
    pub fn observe(self, outcome: &Outcome) -> Observation {
        let conclusion = match (outcome.crash(), outcome.status()) {
            (Some(crash), _) => Conclusion::Other(crash),
            (None, Some(0)) => Conclusion::Succeeds,
            (None, Some(_)) => Conclusion::Fails,
            (None, None) => Conclusion::Other(outcome.ending.to_string()),
        };
        // How far an m4 got before it was ended is a matter of chance.
        let counts =
            self.is_exact || outcome.succeeded() || (self.output_of_failures && !outcome.hung());
        let mut seen = if counts {
            outcome.clone()
        } else {
            Outcome::default()
        };
        self.consumer.inspect(|consumer| consumer.read(&mut seen));
        let (traces, diagnostics) = split(&seen.stderr);
        let kept = |text: Vec<u8>, is_wanted| if is_wanted { text } else { Vec::new() };
        Observation {
            conclusion,
            stdout: kept(seen.stdout.0, self.stdout || self.is_exact).into(),
            traces: kept(traces, self.traces),
            diagnostics: if self.is_exact {
                seen.stderr.0
            } else {
                kept(diagnostics, self.diagnostics)
            },
            files: seen.files,
        }
    }
}

/// The traces in `stderr`, and the rest. A trace runs on while a quote in it is open.
fn split(stderr: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let (mut traces, mut rest, mut open) = (Vec::new(), Vec::new(), 0_usize);
    for line in stderr.lines_with_terminator() {
        let starts_trace = TRACES.iter().any(|start| line.starts_with_str(start));
        let unnamed = without_name(line).filter(|_| !starts_trace);
        if starts_trace || open > 0 && unnamed.is_none() {
            let count = |bytes: &[u8]| line.iter().filter(|it| bytes.contains(it)).count();
            open =
                (if starts_trace { 0 } else { open } + count(b"`[")).saturating_sub(count(b"']"));
            traces.extend(line);
        } else {
            open = 0;
            rest.extend(unnamed.map(|_| b"m4").into_iter().flatten());
            rest.extend(unnamed.unwrap_or(line));
        }
    }
    (traces, rest)
}

/// What follows the name of the m4, if `line` starts with one.
fn without_name(line: &[u8]) -> Option<&[u8]> {
    let (name, rest) = line.split_at(line.find_byte(b':')?);
    let command = name.rsplit_str("/").next()?;
    let is_m4 = command.contains_str("m4") && !command.ends_with(b".m4") || name.starts_with(b"/");
    (is_m4 && !name.contains(&b' ')).then_some(rest)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_trace_of_several_lines_is_kept_apart_from_diagnostics() {
        let stderr = b"m4trace: -1- a -> `b\nc'\nsaid\n/opt/gm4:a.m4:1: bad\n";
        let (traces, rest) = super::split(stderr);
        assert_eq!(traces, b"m4trace: -1- a -> `b\nc'\n");
        assert_eq!(rest, b"said\nm4:a.m4:1: bad\n");
    }
}

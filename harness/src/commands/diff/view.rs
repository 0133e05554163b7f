//! The part of an outcome by which m4s are grouped.

use std::fmt;

use bstr::ByteSlice;

use crate::run::outcome::Outcome;

/// How the lines of a trace start, on GNU, BSD and System V.
const TRACES: [&str; 3] = ["m4trace:", "m4debug:", "Trace("];

/// What has to be the same, besides standard output and success.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compared {
    /// The traces on standard error.
    pub traces: bool,
    /// The rest of standard error, less the name of the m4.
    pub diagnostics: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct View {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub traces: Vec<u8>,
    pub diagnostics: Vec<u8>,
}

/// Which failing status an m4 gives is its own affair.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Succeeds,
    Fails,
    /// It crashed or had to be ended, as described.
    Other(String),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Succeeds => "succeeds",
            Self::Fails => "fails",
            Self::Other(how) => how,
        })
    }
}

impl Compared {
    pub(super) fn view(self, outcome: &Outcome) -> View {
        let ending = match (outcome.crash(), outcome.status()) {
            (Some(crash), _) => Ending::Other(crash),
            (None, Some(0)) => Ending::Succeeds,
            (None, Some(_)) => Ending::Fails,
            (None, None) => Ending::Other(outcome.ending.to_string()),
        };
        let (traces, diagnostics) = split(&outcome.stderr);
        // How far an m4 got before it was ended is a matter of chance.
        let kept = |text: Vec<u8>, is_wanted| match is_wanted && !outcome.hung() {
            true => text,
            false => Vec::new(),
        };
        View {
            ending,
            stdout: kept(outcome.stdout.to_vec(), true),
            traces: kept(traces, self.traces),
            diagnostics: kept(diagnostics, self.diagnostics),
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

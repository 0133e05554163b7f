//! What the program that ran m4 makes of its output. A recording is judged by that, and by nothing that
//! the program would have thrown away.
//!
//! The program is known by how it calls m4, so this holds for a user's recordings as for the suite's.

use bstr::ByteSlice;
use m4check_cases::{Case, Text};

use crate::run::outcome::Outcome;

/// The suites whose cases are recordings.
pub const RECORDED_SUITES: [&str; 2] = ["software", "recorded"];

/// A use of m4's output in which not every byte counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Consumer {
    /// Autoconf looks for one word in both streams of `--help`.
    Help,
    /// Autoconf takes the names of the builtins from `dumpdef`.
    BuiltinList,
    /// Before it freezes, Autoconf makes sure that there is no output but comments and empty lines.
    FreezeCheck,
    /// The configure scripts of Autoconf and Bison only ask whether a frozen file was written.
    Configure,
    /// Autoconf drops the blanks that end a line. The line in a trace counts only for a warning, and its depth only
    /// for Automake's conditionals.
    Autom4te,
    /// Flex keeps one of several blank lines, except in the user's own code.
    Flex,
    /// To the compiler of SELinux policy, comments, sync lines and the amount of blank space mean nothing.
    Policy,
}

impl Consumer {
    /// The one that runs m4 with this input.
    pub fn of(args: &[Text], stdin: &[u8]) -> Option<Self> {
        let has = |word: &str| args.iter().any(|arg| arg[..] == *word.as_bytes());
        if has("--help") {
            Some(Self::Help)
        } else if stdin == b"dumpdef\n" && has("--nesting-limit=1024") {
            Some(Self::BuiltinList)
        } else if has("conftest.m4f") {
            Some(Self::Configure)
        } else if has("--define=divert") {
            Some(Self::FreezeCheck)
        } else if has("--debug=aflq") {
            Some(Self::Autom4te)
        } else if has("-P") && stdin.contains_str("m4_define( [[M4_YY_OUTFILE_NAME]]") {
            Some(Self::Flex)
        } else {
            let is_policy = args.iter().any(|arg| arg.ends_with(b".spt"));
            is_policy.then_some(Self::Policy)
        }
    }

    /// `case` and `outcome` as their consumer sees them, if `case` is a recording and has one.
    pub(crate) fn view(case: &Case, outcome: &Outcome) -> Option<(Case, Outcome)> {
        let is_recording = RECORDED_SUITES.contains(&case.suite.as_str());
        let consumer = Self::of(&case.input.args, &case.input.stdin).filter(|_| is_recording)?;
        let (mut case, mut outcome) = (case.clone(), outcome.clone());
        consumer.read(&mut outcome);
        let expect = &mut case.expect;
        for text in expect.stdout.iter_mut().chain(&mut expect.stdout_contains) {
            *text = consumer.stdout(text);
        }
        (expect.files_after.values_mut()).for_each(|text| *text = consumer.file(text));
        Some((case, outcome))
    }

    /// Takes out of `outcome` what does not count.
    pub fn read(self, outcome: &mut Outcome) {
        if self == Self::Help {
            outcome.stdout.0.extend_from_slice(&outcome.stderr);
        }
        outcome.stdout = self.stdout(&outcome.stdout);
        (outcome.files.values_mut()).for_each(|text| *text = self.file(text));
    }

    fn stdout(self, text: &[u8]) -> Text {
        let lines = text.lines_with_terminator();
        Text(match self {
            Self::Help | Self::BuiltinList | Self::Configure => text.into(),
            Self::FreezeCheck => {
                let code = lines.map(|line| line.split_str("#").next().unwrap_or_default());
                bstr::concat(code.map(|code| code.strip_suffix(b"\n").unwrap_or(code)))
            }
            Self::Autom4te => bstr::concat(lines.flat_map(|line| [line.trim_ascii_end(), b"\n"])),
            Self::Flex => {
                let (mut is_generated, mut follows_blank) = (true, false);
                bstr::concat(lines.filter(|line| {
                    if let Some(place) = line.strip_prefix(b"#line ") {
                        is_generated = place.starts_with(b"0 ");
                    }
                    let is_blank = is_generated && line.trim_ascii().is_empty();
                    !(std::mem::replace(&mut follows_blank, is_blank) && is_blank)
                }))
            }
            Self::Policy => {
                let statements = lines.map(|line| bstr::join(" ", line.fields()));
                let counts = |line: &Vec<u8>| !line.is_empty() && line[0] != b'#';
                bstr::concat(
                    statements
                        .filter(counts)
                        .flat_map(|line| [line, "\n".into()]),
                )
            }
        })
    }

    fn file(self, text: &[u8]) -> Text {
        match self {
            Self::Autom4te => Text(bstr::concat(
                text.lines_with_terminator().map(without_numbers),
            )),
            Self::Configure => Text::default(),
            _ => text.into(),
        }
    }
}

/// `m4trace:a.m4:7: -2- name(...)` without the 7, unless it is a warning, and without the 2, unless Automake checks it.
/// The backtrace of a warning loses the lines at which macros are defined.
fn without_numbers(line: &[u8]) -> Vec<u8> {
    let digit = |c: char| c.is_ascii_digit();
    let of_trace = || {
        let (mut place, rest) = line.strip_prefix(b"m4trace:")?.split_once_str(": -")?;
        let (mut depth, call) = rest.split_once_str("- ")?;
        if !call.starts_with(b"_m4_warn(") {
            place = place.trim_end_with(digit);
        }
        if !call.starts_with(b"_AM_COND_") {
            depth = depth.trim_end_with(digit);
        }
        Some([b"m4trace:", place, b": -", depth, b"- ", call].concat())
    };
    let of_backtrace = || {
        let (place, name) = line
            .strip_suffix(b" is expanded from...\n")?
            .rsplit_once_str(": ")?;
        Some([place.trim_end_with(digit), b": ", name, b"\n"].concat())
    };
    of_trace()
        .or_else(of_backtrace)
        .unwrap_or_else(|| line.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_ignores_its_own_kind_of_difference_and_no_other() {
        let same = |consumer: Consumer, a: &str, b: &str| {
            consumer.stdout(a.as_bytes()) == consumer.stdout(b.as_bytes())
        };
        assert!(same(Consumer::Autom4te, "a \t\r\nb", "a\nb\n"));
        assert!(!same(Consumer::Autom4te, " a\n", "a\n"));
        assert!(!same(Consumer::Autom4te, "a\n\n", "a\n"));
        assert!(same(Consumer::FreezeCheck, "# a\n\n#b\n", ""));
        assert!(!same(Consumer::FreezeCheck, " # a\n", ""));
        assert!(same(Consumer::Flex, "a\n\n\n\nb\n", "a\n\nb\n"));
        assert!(!same(Consumer::Flex, "a\n\nb\n", "a\nb\n"));
        assert!(!same(
            Consumer::Flex,
            "#line 2 \"a.l\"\n\n\n",
            "#line 2 \"a.l\"\n\n"
        ));
        assert!(same(
            Consumer::Policy,
            "#line 3\n\ttype  a;\n\n",
            "type a;\n"
        ));
        assert!(!same(Consumer::Policy, "type a;\n", "typea;\n"));
        let trace = |text: &str| Consumer::Autom4te.file(text.as_bytes());
        assert_eq!(
            trace("m4trace:a:7: -2- f([1])\n"),
            trace("m4trace:a:9: -1- f([1])\n")
        );
        for (one, other) in [
            ("a:7: -2- f", "b:7: -2- f"),
            ("a:7: -2- _AM_COND_IF", "a:7: -1- _AM_COND_IF"),
            ("a:7: -1- _m4_warn", "a:9: -1- _m4_warn"),
        ] {
            assert_ne!(
                trace(&format!("m4trace:{one}([1])\n")),
                trace(&format!("m4trace:{other}([1])\n"))
            );
        }
    }
}

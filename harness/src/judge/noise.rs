//! Removes from an outcome what depends on how the m4 was installed, or on the machine's shell.

use std::cmp::Reverse;

use bstr::ByteSlice;
use m4check_cases::Invocation;

use crate::run::Outcome;

/// `outcome` as it would be from a program named `m4` with a quiet shell.
pub(super) fn remove(input: &Invocation, outcome: &Outcome, names: &[Vec<u8>]) -> Outcome {
    let mut clean = outcome.clone();
    let mut names = Vec::from_iter(names.iter().filter(|name| !name.is_empty()));
    // A path must go before the file name that it ends in.
    names.sort_by_key(|name| Reverse(name.len()));
    let prints_its_name = prints_its_name(input);
    for name in names {
        if prints_its_name {
            clean.stdout = clean.stdout.replace(name, "m4").into();
            clean.stderr = clean.stderr.replace(name, "m4").into();
            continue;
        }
        for after in [&b":"[..], b" --help"] {
            let (theirs, ours) = ([name, after].concat(), [b"m4", after].concat());
            clean.stderr = replace_name(&clean.stderr, &theirs, &ours).into();
        }
    }
    if kills_a_command(input) {
        let lines = clean.stderr.lines_with_terminator();
        clean.stderr = bstr::concat(lines.filter(|line| !announces_a_kill(line))).into();
    }
    clean
}

/// Whether the name of the m4 can show anywhere in the output of `input`.
pub(crate) fn prints_its_name(input: &Invocation) -> bool {
    input.mentions("__program__")
}

/// Whether a shell may announce on standard error that a command of `input` was killed.
pub(crate) fn kills_a_command(input: &Invocation) -> bool {
    input.mentions("syscmd") && input.mentions("kill ")
}

/// A name that is a number, such as that of a build, is not replaced in the number of a line.
fn replace_name(text: &[u8], theirs: &[u8], ours: &[u8]) -> Vec<u8> {
    let is_number = theirs.iter().rev().skip(1).all(u8::is_ascii_digit);
    let (mut replaced, mut from) = (Vec::new(), 0);
    for at in text.find_iter(theirs) {
        if !is_number || !matches!(text[..at].last(), Some(b':' | b'0'..=b'9')) {
            replaced.extend([&text[from..at], ours].concat());
            from = at + theirs.len();
        }
    }
    [&replaced, &text[from..]].concat()
}

/// dash prints `Killed`, and bash `sh: line 1: 42 Killed  COMMAND`.
fn announces_a_kill(line: &[u8]) -> bool {
    !line.starts_with(b"m4:") && (line.fields()).any(|word| matches!(word, b"Killed" | b"Killed:"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_named_by_a_number_keeps_its_line_numbers() {
        let outcome = Outcome {
            stderr: "17:stdin:17: a\n17:stdin:117: b\n".into(),
            ..Outcome::default()
        };
        let clean = remove(&Invocation::default(), &outcome, &["17".into()]);
        assert_eq!(clean.stderr, "m4:stdin:17: a\nm4:stdin:117: b\n".into());
    }
}

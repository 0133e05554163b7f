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
    let prints_its_name = input.mentions("__program__");
    for name in names {
        if prints_its_name {
            clean.stdout = clean.stdout.replace(name, "m4").into();
            clean.stderr = clean.stderr.replace(name, "m4").into();
            continue;
        }
        for after in [&b":"[..], b" --help"] {
            let (theirs, ours) = ([name, after].concat(), [b"m4", after].concat());
            clean.stderr = clean.stderr.replace(theirs, ours).into();
        }
    }
    if input.mentions("syscmd") && input.mentions("kill ") {
        let lines = clean.stderr.lines_with_terminator();
        clean.stderr = bstr::concat(lines.filter(|line| !announces_a_kill(line))).into();
    }
    clean
}

/// dash prints `Killed`, and bash `sh: line 1: 42 Killed  COMMAND`.
fn announces_a_kill(line: &[u8]) -> bool {
    !line.starts_with(b"m4:") && (line.fields()).any(|word| matches!(word, b"Killed" | b"Killed:"))
}

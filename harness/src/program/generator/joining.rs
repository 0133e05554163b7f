//! Joins fragments into one program, and tells whether they left an m4 as they found it.

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::systematic::prefixed;

/// Shows the quotes, the comment delimiters, the diversion and the builtins that fragments redefine.
const CANARY: &str =
    "`q' len(a) incr(1) index(a,a) substr(ab,1) ifelse(a,a,b) shift(a,c) divnum #`c'\n";
const CANARY_OUTPUT: &str = "q 1 2 0 b b c 0 #`c'\n";

/// The fragments one after another, with the arguments and variables of the first.
pub fn join<'a>(fragments: impl IntoIterator<Item = &'a Invocation>) -> Invocation {
    let mut fragments = fragments.into_iter();
    let mut joined = fragments.next().cloned().unwrap_or_default();
    for fragment in fragments {
        joined.stdin.0.extend_from_slice(&fragment.stdin);
        joined.files.extend(fragment.files.clone());
    }
    joined
}

/// `program`, followed by a line whose expansion shows the state.
pub fn with_canary(mut program: Invocation) -> Invocation {
    match program.args.contains(&"-P".into()) {
        true => program.stdin.0.extend(prefixed(CANARY.as_bytes())),
        false => program.stdin.0.extend(CANARY.as_bytes()),
    }
    program
}

/// The output before that of the canary, if the canary's is that of a fresh m4.
pub fn output_before_canary(stdout: &[u8]) -> Option<&[u8]> {
    let last = stdout.lines_with_terminator().next_back()?;
    let sync_line = if last.starts_with(b"#line ") {
        last
    } else {
        &[]
    };
    stdout[..stdout.len() - sync_line.len()].strip_suffix(CANARY_OUTPUT.as_bytes())
}

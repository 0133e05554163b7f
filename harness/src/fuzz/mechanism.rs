//! Recognises faults of expansion itself. Any builtin can show one, so they would otherwise be reported
//! once for each builtin.

use bstr::ByteSlice;

use crate::generator::shape::{Shape, is_word};
use crate::oracle::{Oracle, Prediction, Trait};

/// The trait that says so, if a reduced program that printed `stdout` shows such a fault.
pub(super) fn mechanism(oracle: &Oracle, prediction: &Prediction, stdout: &[u8]) -> Option<Trait> {
    let delimiters = [
        Trait::Builtin("changequote"),
        Trait::Builtin("changecom"),
        Trait::Comment,
    ];
    // These two read the text by the default delimiters.
    if delimiters.iter().any(|&one| prediction.traits.has(one)) {
        None
    } else if joins_tokens(oracle, prediction) || splits_a_call(prediction) {
        Some(Trait::Joined)
    } else {
        is_unscanned(oracle, prediction, stdout).then_some(Trait::Unscanned)
    }
}

/// Whether empty quotes after each call would change the result.
fn joins_tokens(oracle: &Oracle, prediction: &Prediction) -> bool {
    let mut separated = prediction.program().clone();
    let Shape { calls, strings } = Shape::of(&separated.stdin);
    let is_quoted = |end: &usize| strings.iter().any(|string| string.contains(&(end - 1)));
    let ends = calls.iter().map(|call| call.span.end);
    let mut ends = Vec::from_iter(ends.filter(|end| !is_quoted(end)));
    ends.sort_unstable();
    for end in ends.into_iter().rev() {
        let next = separated.stdin.get(end);
        if next.is_some_and(|&byte| is_word(byte) || byte == b'(') {
            separated.stdin.0.splice(end..end, *b"`'");
        }
    }
    oracle.run(&separated).outcome != prediction.run.outcome
}

/// Whether a call starts inside a quoted string and ends after it.
fn splits_a_call(prediction: &Prediction) -> bool {
    let text = &prediction.program().stdin;
    let Shape { calls, strings } = Shape::of(text);
    let is_open = |at: usize| {
        text[..at].last().copied().is_some_and(is_word)
            && strings.iter().any(|string| string.contains(&at))
            && !calls.iter().any(|call| call.name.end == at)
    };
    text.find_iter("(").any(is_open)
}

/// Whether scanning the target's output once more gives the right one.
fn is_unscanned(oracle: &Oracle, prediction: &Prediction, stdout: &[u8]) -> bool {
    let expected = &prediction.run.outcome.stdout.0;
    stdout != expected
        && stdout != prediction.program().stdin.0
        && oracle.evaluate(stdout).as_ref() == Some(expected)
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;

    #[test]
    fn only_faults_of_expansion_are_put_down_to_it() {
        for (input, stdout, expected) in [
            ("define(ab,c)ifelse(,,a)b\n", "ab\n", Some(Trait::Joined)),
            ("ifelse(,,`len(')a)\n", "0a)\n", Some(Trait::Joined)),
            ("substr(`len(a)',0)\n", "len(a)\n", Some(Trait::Unscanned)),
            ("len(`f()a')b\n", "3b\n", None),
            ("len(a)\n", "len(a)\n", None),
            ("shift(,``a'')\n", "a\n", None),
        ] {
            let prediction = Oracle::GNU.predict(&Invocation::of(input)).unwrap();
            let found = mechanism(&Oracle::GNU, &prediction, stdout.as_bytes());
            assert_eq!(found, expected, "{input}");
        }
    }
}

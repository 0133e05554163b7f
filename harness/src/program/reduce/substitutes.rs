//! Other ways to say the same thing, which may be longer and so are out of the reducer's reach.
//!
//! What is left in a reproducer names its cause. These take away what is left only because it is short.

use bstr::ByteSlice;
use m4check_cases::Invocation;

use crate::program::generator::shape::{self, Shape};
use crate::program::generator::sources_mut;

/// Each rewrites a program to do without one thing.
pub const SUBSTITUTES: [fn(&mut Invocation); 5] = [
    with_final_newlines,
    with_options_as_calls,
    with_explicit_texts,
    with_decimal_numbers,
    with_numbers_wrapped,
];

/// Ends the last line of each text.
pub fn with_final_newlines(program: &mut Invocation) {
    for text in sources_mut(program) {
        if text.last().is_some_and(|&byte| byte != b'\n') {
            text.push(b'\n');
        }
    }
}

/// `define(a,b)` for `-Da=b`.
fn with_options_as_calls(program: &mut Invocation) {
    while let Some(at) = (program.args.iter()).rposition(|arg| arg.starts_with(b"-D")) {
        let mut definition = program.args.remove(at)[2..].to_vec();
        if definition.is_empty() && at < program.args.len() {
            definition = program.args.remove(at).0;
        }
        let (name, text) = definition.split_once_str("=").unwrap_or((&definition, b""));
        let call = [b"define(`", name, b"',`", text, b"')"].concat();
        program.stdin.0.splice(..0, call);
    }
}

/// `define(a,)` for `define(a)`.
fn with_explicit_texts(program: &mut Invocation) {
    for text in sources_mut(program) {
        let calls = Shape::of(text).calls.into_iter();
        let short = calls.filter(|call| call.omits_text(text));
        let mut ends = Vec::from_iter(short.map(|call| call.args[0].end));
        ends.sort_unstable();
        for end in ends.into_iter().rev() {
            text.insert(end, b',');
        }
    }
}

fn with_decimal_numbers(program: &mut Invocation) {
    let decimal = |token: &[u8]| {
        let (digits, radix) = match token {
            [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
            [b'0', digits @ ..] => (digits, 8),
            _ => return None,
        };
        let value = u64::from_str_radix(digits.to_str().ok()?, radix).ok()?;
        Some(value.to_string().into_bytes())
    };
    for text in sources_mut(program) {
        let tokens = shape::tokens(text).into_iter().map(|span| &text[span]);
        *text = bstr::concat(tokens.map(|token| decimal(token).unwrap_or_else(|| token.into())));
    }
}

/// `1` for `4294967297`, which is what an m4 that keeps 32 bits makes of it.
fn with_numbers_wrapped(program: &mut Invocation) {
    for text in sources_mut(program) {
        let mut wrapped = Vec::new();
        for token in shape::tokens(text).into_iter().map(|span| &text[span]) {
            let is_negative = wrapped.ends_with(b"-");
            let number = token.to_str().ok().and_then(|it| it.parse::<i64>().ok());
            match number.map(|it| if is_negative { -it } else { it }) {
                Some(number) if i32::try_from(number).is_err() => {
                    wrapped.truncate(wrapped.len() - usize::from(is_negative));
                    wrapped.extend((number as i32).to_string().bytes());
                }
                _ => wrapped.extend_from_slice(token),
            }
        }
        *text = wrapped;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn together_they_leave_the_plainest_spelling() {
        let mut program = Invocation {
            args: vec!["-Da=1".into(), "-D".into(), "b".into(), "-s".into()],
            ..Invocation::of("pushdef(c)eval(0x10+010+0+a01,-2147483649)")
        };
        SUBSTITUTES.iter().for_each(|change| change(&mut program));
        let plain = "define(`a',`1')define(`b',`')pushdef(c,)eval(16+8+0+a01,2147483647)\n";
        assert_eq!(
            (program.args, program.stdin),
            (vec!["-s".into()], plain.into())
        );
    }
}

//! The programs that are one small change away from a program.

use std::convert::Infallible;

use itertools::Itertools;
use m4check_cases::Invocation;

use super::substitutes::SUBSTITUTES;
use super::{Evaluate, reduce, with_source};
use crate::program::generator::shape::{self, Shape, spliced};
use crate::program::{arguments, sources};

/// What may take the place of a token: a number, a name and an operator.
const PLAIN_TOKENS: [&[u8]; 4] = [b"1", b"0", b"a", b"+"];

/// All that the reducer would try on `program`, and the changes that make it no shorter: a plain token for each token or argument,
/// one more argument, and the other spellings of each option.
pub fn neighbours(program: &Invocation, evaluate: Evaluate<'_>) -> Vec<Invocation> {
    let mut all = Vec::new();
    let Ok(()) = reduce(&mut program.clone(), evaluate, &mut |candidate| {
        all.push(candidate.clone());
        Ok::<_, Infallible>(false)
    });
    for (source, text) in sources(program).enumerate() {
        let mut spans = shape::tokens(text);
        for call in Shape::of(text).calls {
            let close = call.span.end - 1..call.span.end;
            all.push(with_source(program, source, spliced(text, &close, b",)")));
            spans.extend(call.args);
        }
        for (span, plain) in spans.iter().cartesian_product(PLAIN_TOKENS) {
            all.push(with_source(program, source, spliced(text, span, plain)));
        }
    }
    for substitute in SUBSTITUTES {
        substitute(all.push_mut(program.clone()));
    }
    let options = arguments::parse(&program.args);
    for (at, option) in options.iter().enumerate() {
        let apart =
            (option.value.clone()).map(|value| vec![option.spelling.as_str().into(), value]);
        let joined = option.shortened().map(|short| short.words);
        for words in apart
            .into_iter()
            .chain(joined)
            .filter(|_| !option.is_operand())
        {
            let mut respelt = options.clone();
            respelt[at].words = words;
            all.push_mut(program.clone()).args = arguments::join(&respelt);
        }
    }
    all.retain(|neighbour| neighbour != program);
    all.into_iter().unique().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_neighbour_may_be_shorter_plainer_or_spelt_otherwise() {
        let program = |args: &[&str], text: &str| Invocation {
            stdin: text.into(),
            ..arguments::alone(args)
        };
        let all = neighbours(&program(&["-Dx"], "incr(x)\n"), &|_| None);
        for neighbour in [
            program(&[], "incr(x)\n"),
            program(&["-Dx"], "incr(1)\n"),
            program(&["-D", "x"], "incr(x)\n"),
        ] {
            assert!(all.contains(&neighbour), "{neighbour:?}");
        }
    }
}

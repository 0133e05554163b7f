//! The first step for a program of many files: takes away files, statements and lines, and leaves the rest
//! at its own file and line, so that what remains can still be pointed at.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::Holds;
use super::statements::{frozen_definitions, statements};
use crate::program::arguments;
use crate::program::generator::shape::{ByteRange, spliced};
use crate::program::generator::{shape, sources};

type Split = fn(&[u8]) -> Vec<ByteRange>;

/// Shrinks `program` for as long as `test` holds. Unlike [`reduce`](super::reduce), it leaves it to the test
/// to keep a candidate from doing harm. After an error, `program` is the smallest so far.
pub fn reduce_in_place<E>(program: &mut Invocation, test: Holds<'_, E>) -> Result<(), E> {
    let (mut tested, hasher) = (HashSet::new(), RandomState::new());
    let test = &mut |it: &Invocation| Ok(tested.insert(hasher.hash_one(it)) && test(it)?);
    let whole: Split = |text| std::iter::once(0..text.len()).collect();
    for splits in [&[whole, statements][..], &[shape::lines, statements]] {
        loop {
            let before = program.clone();
            drop_arguments(program, test)?;
            for &split in splits {
                // What is read last uses what is read first, and so has to go first.
                for source in last_read_first(program) {
                    cut(program, source, split, test)?;
                }
            }
            if *program == before {
                break;
            }
        }
    }
    Ok(())
}

/// `text` with only the newlines left of `span`.
pub fn blanked(text: &[u8], span: &ByteRange) -> Vec<u8> {
    let newlines = text[span.clone()].find_iter("\n").count();
    spliced(text, span, &b"\n".repeat(newlines))
}

/// The numbers of the sources: the operands from last to first, and then the files that they include.
fn last_read_first(program: &Invocation) -> Vec<usize> {
    let operands = arguments::operands(&program.args);
    let files = program.files.keys().map(String::as_str);
    let names = ["-"].into_iter().chain(files);
    let rank = |name: &str| (operands.iter()).rposition(|it| name.as_bytes().ends_with(it));
    let mut order = Vec::from_iter(names.enumerate());
    order.sort_by_key(|&(_, name)| (operands.is_empty() && name == "-", rank(name)));
    order.into_iter().rev().map(|(source, _)| source).collect()
}

/// Calls `remove` on ever shorter runs of `count` pieces, from the end. It is given the pieces that are left.
fn by_halves<E>(
    count: usize,
    mut remove: impl FnMut(&[usize]) -> Result<bool, E>,
) -> Result<(), E> {
    let (mut left, mut run) = (Vec::from_iter(0..count), count);
    while run > 0 && !left.is_empty() {
        let mut end = left.len();
        while end > 0 {
            let start = end.saturating_sub(run);
            let rest = [&left[..start], &left[end..]].concat();
            if remove(&rest)? {
                left = rest;
            }
            end = start;
        }
        run = if run == 1 {
            0
        } else {
            run.min(left.len()).div_ceil(2)
        };
    }
    Ok(())
}

fn drop_arguments<E>(program: &mut Invocation, test: Holds<'_, E>) -> Result<(), E> {
    let all = arguments::parse(&program.args);
    by_halves(all.len(), |left| {
        let args = left.iter().flat_map(|&at| all[at].words.clone()).collect();
        let mut candidate = program.clone();
        candidate.args = args;
        keep_if(program, test, candidate)
    })
}

fn cut<E>(
    program: &mut Invocation,
    source: usize,
    split: Split,
    test: Holds<'_, E>,
) -> Result<(), E> {
    let text = sources(program).nth(source).unwrap_or_default().to_vec();
    let name = (source.checked_sub(1)).and_then(|at| program.files.keys().nth(at));
    let reloaded = arguments::value(&program.args, "reload-state");
    let is_frozen = (name.zip(reloaded)).is_some_and(|(name, it)| name.as_bytes().ends_with(&it));
    let split = if is_frozen { frozen_definitions } else { split };
    let mut pieces = split(&text);
    pieces.retain(|piece| text[piece.clone()].iter().any(|&byte| byte != b'\n'));
    by_halves(pieces.len(), |left| {
        let (mut shorter, mut done) = (Vec::with_capacity(text.len()), 0);
        let mut left = left.iter().peekable();
        for (at, piece) in pieces.iter().enumerate() {
            if left.next_if_eq(&&at).is_none() {
                shorter.extend_from_slice(&text[done..piece.start]);
                let newlines = text[piece.clone()].find_iter("\n").filter(|_| !is_frozen);
                shorter.resize(shorter.len() + newlines.count(), b'\n');
                done = piece.end;
            }
        }
        shorter.extend_from_slice(&text[done..]);
        let candidate = super::with_source(program, source, shorter);
        keep_if(program, test, candidate)
    })
}

fn keep_if<E>(
    program: &mut Invocation,
    test: Holds<'_, E>,
    candidate: Invocation,
) -> Result<bool, E> {
    let holds = test(&candidate)?;
    if holds {
        *program = candidate;
    }
    Ok(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_keeps_its_file_and_line() {
        let mut program = Invocation::of("one\ntwo\nthree\n");
        program.args = vec!["-s".into(), "-I".into(), "lib".into()];
        let library = "define(`a',\n`b')\ndefine(`c', `\nneeded\nspare\n')\n";
        program.files = [("lib/a".into(), library.into()), ("b".into(), "b\n".into())].into();
        let mut test = |it: &Invocation| {
            Ok::<_, ()>(
                ["two", "needed", "lib"]
                    .iter()
                    .all(|word| it.mentions(word)),
            )
        };
        reduce_in_place(&mut program, &mut test).unwrap();
        assert_eq!(program.args, ["-I".into(), "lib".into()]);
        assert_eq!(program.stdin, "\ntwo\n\n".into());
        assert_eq!(program.files["lib/a"], "\n\n\nneeded\n\n\n".into());
        assert_eq!(program.files["b"], "\n".into());
    }
}

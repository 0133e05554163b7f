//! Gives a program the plainest names and numbers, so that one bug tends to one reproducer.

use std::collections::HashSet;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Invocation;

use super::structure::unquoted;
use crate::program::generator::shape::{self, Shape, spliced};
use crate::program::generator::{sources, sources_mut};

/// From the plainest up. Other bytes come after these.
const PLAIN: &[u8] = b"abcd012";
/// The names for macros. There is no `y`, which a shell-free copy respells.
const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxzABCDEFGHIJKLMNOPQRSTUVWXZ";
/// Builtins that can often give way to a commoner one.
const COMMONER: [(&str, &str); 2] = [("pushdef", "define"), ("sinclude", "include")];
/// Each candidate is a copy of the program, and nobody reads a reproducer longer than this.
const MOST_TOKENS: usize = 400;

pub(super) fn rank(byte: u8) -> u8 {
    let plain = PLAIN.iter().position(|&plain| plain == byte);
    plain.map_or(byte.saturating_add(PLAIN.len() as u8), |at| at as u8)
}

/// `program` with a token respelt everywhere, and then with a token respelt in one place.
pub(super) fn plainer(program: &Invocation) -> Vec<Invocation> {
    let (mut everywhere, mut once) = (Vec::new(), Vec::new());
    for (source, text) in sources(program).enumerate() {
        for span in shape::tokens(text).into_iter().take(MOST_TOKENS) {
            let token = &text[span.clone()];
            for new in spellings(program, token) {
                everywhere.push(respelt(program, token, new.as_bytes()));
                once.push(super::with_source(
                    program,
                    source,
                    spliced(text, &span, new.as_bytes()),
                ));
            }
        }
    }
    everywhere.append(&mut once);
    everywhere
}

/// `program` with a letter for the long name of one of its macros.
pub(super) fn shorter(program: &Invocation) -> Vec<Invocation> {
    let words = |text| shape::tokens(text).into_iter().map(move |span| &text[span]);
    let used = HashSet::<&[u8]>::from_iter(sources(program).flat_map(words));
    let Some(letter) = LETTERS.chunks(1).find(|letter| !used.contains(letter)) else {
        return Vec::new();
    };
    let defined = sources(program).flat_map(|text| {
        let calls = Shape::of(text).calls.into_iter();
        let definitions = calls.filter(|call| {
            let name = &text[call.name.clone()];
            name.ends_with(b"define") || name.ends_with(b"pushdef")
        });
        definitions.map(|call| unquoted(&text[call.args[0].clone()]))
    });
    let names = defined
        .filter(|name| name.len() > 2)
        .unique()
        .take(LETTERS.len());
    let renamed = |name: &[u8]| {
        if name.iter().copied().all(shape::is_word) {
            return respelt(program, name, letter);
        }
        let mut changed = program.clone();
        sources_mut(&mut changed).for_each(|text| *text = text.replace(name, letter));
        changed
    };
    names.map(renamed).collect()
}

fn spellings(program: &Invocation, token: &[u8]) -> Vec<&'static str> {
    if let Some((_, commoner)) = COMMONER.iter().find(|(name, _)| name.as_bytes() == token) {
        return vec![commoner];
    }
    if token[0].is_ascii_digit() {
        return vec!["0", "1", "2", "9"];
    }
    if b"(),`'\n".contains(&token[0]) {
        return Vec::new();
    }
    let is_used = |name: &&str| {
        let has = |text: &[u8]| {
            shape::tokens(text)
                .into_iter()
                .any(|it| &text[it] == name.as_bytes())
        };
        sources(program).any(has)
    };
    let fresh = ["a", "b", "c", "d"].into_iter().find(|name| !is_used(name));
    fresh.into_iter().chain(["a"]).collect()
}

fn respelt(program: &Invocation, old: &[u8], new: &[u8]) -> Invocation {
    let respell = |text: &[u8]| {
        let tokens = shape::tokens(text).into_iter().map(|span| &text[span]);
        bstr::concat(tokens.map(|token| if token == old { new } else { token }))
    };
    let mut changed = program.clone();
    for text in sources_mut(&mut changed) {
        *text = respell(text);
    }
    for arg in &mut changed.args {
        // The name in `-Dname` is not a token of its own.
        let (option, value) = arg.split_at(if arg.starts_with(b"-") {
            arg.len().min(2)
        } else {
            0
        });
        arg.0 = [option, &respell(value)].concat();
    }
    changed
}

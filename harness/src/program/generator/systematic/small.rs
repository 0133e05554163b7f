//! Every balanced program of a given number of tokens, with names taken up to renaming.
//!
//! Each is followed by calls of its names, so that what it defined shows, and then undefines them.

use fastrand::Rng;
use m4check_cases::Invocation;

/// Names that start out undefined. `b` is used only after `a`, which skips programs that are mere renamings.
const NAMES: [&str; 2] = ["a", "b"];
/// `f` shows its arguments. A comment and `dnl` bring their newline, or they would hide a later `)` or `'`.
const ATOMS: [&str; 7] = ["f", ",", " ", "$1", "$@", "#a\n", "dnl\n"];
/// Each is one token, and so is what closes it.
const OPENERS: [&str; 10] = [
    "`", "(", "a(", "f(", "define(", "pushdef(", "popdef(", "defn(", "ifelse(", "shift(",
];

/// Starts each program. The `undefine` clears what an earlier program of the batch has pushed.
const DEFINE_F: &str = "undefine(`f')define(`f',`[$#:$@]')";

/// The start of a program.
#[derive(Clone, Default)]
struct Prefix {
    text: String,
    tokens: usize,
    /// What closes each open string and call, the innermost last.
    closers: Vec<char>,
    /// How many of [`NAMES`] it uses.
    names: usize,
}

impl Prefix {
    /// Each way to add a token that can still be closed within `length` tokens.
    fn continuations(&self, length: usize) -> Vec<Self> {
        Vec::from_iter(self.choices(length).map(|token| self.followed_by(token)))
    }

    /// The tokens that can come next. `None` stands for the closer. A token may not run into the word
    /// before it, as it would then be another token.
    fn choices(&self, length: usize) -> impl Iterator<Item = Option<&'static str>> {
        let room = length - self.tokens - self.closers.len();
        let names = &NAMES[..NAMES.len().min(self.names + 1)];
        let atoms = names.iter().chain(&ATOMS).filter(move |_| room >= 1);
        let openers = OPENERS.iter().filter(move |_| room >= 2);
        let is_letter = |c: char| c.is_ascii_lowercase();
        let is_after_word = self.text.ends_with(is_letter);
        let stands_apart = move |it: &&&str| !(is_after_word && it.starts_with(is_letter));
        let tokens = atoms.chain(openers).filter(stands_apart).copied().map(Some);
        tokens.chain(self.closers.last().map(|_| None))
    }

    fn followed_by(&self, token: Option<&str>) -> Self {
        let mut next = self.clone();
        next.tokens += 1;
        let Some(token) = token else {
            next.text.extend(next.closers.pop());
            return next;
        };
        next.text.push_str(token);
        next.closers.extend(match token {
            "`" => Some('\''),
            _ => token.ends_with('(').then_some(')'),
        });
        let name = NAMES
            .iter()
            .position(|&it| it == token.trim_end_matches('('));
        next.names = self.names.max(name.map_or(0, |at| at + 1));
        next
    }

    fn program(&self) -> Invocation {
        let calls = NAMES[..self.names].iter();
        let calls = calls.map(|name| format!("{name}(1,`2')undefine(`{name}')"));
        Invocation::of(format!(
            "{DEFINE_F}{}\n{}\n",
            self.text,
            String::from_iter(calls)
        ))
    }
}

/// All the programs of exactly `length` tokens.
pub fn small_programs(length: usize) -> impl Iterator<Item = Invocation> {
    prefixes(length).map(|whole| whole.program())
}

fn prefixes(length: usize) -> impl Iterator<Item = Prefix> {
    let mut pending = vec![Prefix::default()];
    std::iter::from_fn(move || {
        loop {
            let prefix = pending.pop()?;
            if prefix.tokens == length {
                return Some(prefix);
            }
            pending.extend(prefix.continuations(length).into_iter().rev());
        }
    })
}

/// A program that may be longer than any run has time to enumerate.
pub(super) fn sample(rng: &mut Rng) -> Invocation {
    let (mut prefix, length) = (Prefix::default(), rng.usize(3..=14));
    while let Some(token) = rng.choice(Vec::from_iter(prefix.choices(length))) {
        prefix = prefix.followed_by(token);
    }
    prefix.program()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_program_comes_once_and_a_renaming_of_it_never() {
        let texts = Vec::from_iter(prefixes(3).map(|it| it.text));
        let distinct = HashSet::<&str>::from_iter(texts.iter().map(|it| &**it));
        // `a(` is one token or two, but the two spellings never give the same text with the same number of tokens.
        assert_eq!(distinct.len(), texts.len());
        for text in ["a b", "a a", "`f'", "defn(a)", "a(b)", "$1$@,"] {
            assert!(distinct.contains(text), "{text}");
        }
        for text in ["b a", "b b", "`(a", "ab ", "`)'"] {
            assert!(!distinct.contains(text), "{text}");
        }
    }
}

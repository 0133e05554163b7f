//! One call of a builtin, lifted out of its program so that any system can be asked what it gives.

use itertools::Itertools;
use m4check_cases::Invocation;
use m4ref::{Dialect, Event};

use crate::lint::warning::excerpt;
use crate::run::Engine;

/// The builtins whose result depends on their arguments alone.
const PURE: [&str; 12] = [
    "decr", "eval", "expr", "format", "ifelse", "incr", "index", "len", "patsubst", "regexp",
    "substr", "translit",
];

/// Quotes that no real argument holds.
const OPEN: u8 = 1;
const CLOSE: u8 = 2;
/// A result is read again, and may call macros without end.
const STEPS: u64 = 100_000;

/// A program that makes one call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::lint) struct IsolatedCall(Vec<u8>);

/// What a system makes of an [`IsolatedCall`].
#[derive(Debug, PartialEq, Eq)]
pub(super) struct CallResult {
    text: Vec<u8>,
    fails: bool,
}

impl IsolatedCall {
    /// A call of `builtin`, if that can be made apart from the program.
    pub fn call<'a>(builtin: &str, arguments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        PURE.contains(&builtin)
            .then(|| Self::any(builtin, arguments))?
    }

    /// A call of `builtin`, whatever else its result depends on.
    pub fn any<'a>(builtin: &str, arguments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        let mut text = format!("changequote(\x01,\x02){builtin}").into_bytes();
        for (nth, argument) in arguments.enumerate() {
            if argument.contains(&OPEN) || argument.contains(&CLOSE) {
                return None;
            }
            text.extend([if nth == 0 { b'(' } else { b',' }, OPEN]);
            text.extend(argument);
            text.push(CLOSE);
        }
        text.extend(b")\n");
        Some(Self(text))
    }

    /// `word`, with no parenthesis after it.
    pub fn word(word: &[u8], is_discarded: bool) -> Self {
        let divert = if is_discarded { "divert(-1)" } else { "" };
        Self([divert.as_bytes(), word, b"\n"].concat())
    }

    /// For each punctuation mark in the second argument, the call with a letter in its place there.
    pub(super) fn without_each_mark(&self) -> impl Iterator<Item = (u8, Self)> {
        // The first pair of quotes is in the call of `changequote`.
        let [start, end] = [OPEN, CLOSE].map(|quote| {
            memchr::memchr_iter(quote, &self.0)
                .nth(2)
                .unwrap_or_default()
        });
        let marks = self.0[start..end]
            .iter()
            .copied()
            .filter(u8::is_ascii_punctuation)
            .unique();
        marks.map(move |mark| {
            let mut text = self.0.clone();
            text[start..end]
                .iter_mut()
                .filter(|byte| **byte == mark)
                .for_each(|byte| *byte = b'q');
            (mark, Self(text))
        })
    }

    pub(super) fn answer(&self, dialect: Dialect) -> CallResult {
        let mut outcome = Engine::with_steps(dialect, STEPS)
            .run(&self.input())
            .outcome;
        let fails = !outcome.succeeded();
        outcome.stdout.0.pop_if(|last| *last == b'\n');
        let text = if fails { Vec::new() } else { outcome.stdout.0 };
        CallResult { text, fails }
    }

    /// What the call relies on.
    pub fn events(&self, dialect: Dialect) -> Vec<Event> {
        let mut events = Vec::new();
        Engine::with_steps(dialect, STEPS).watch(&self.input(), |event, _| events.push(event));
        events
    }

    /// In the user's locale.
    fn input(&self) -> Invocation {
        let variable = |name: &str| Some((name.into(), std::env::var(name).ok()?.into()));
        let mut input = Invocation::of(self.0.clone());
        input.env = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .filter_map(variable)
            .collect();
        input
    }
}

impl CallResult {
    pub fn describe(&self) -> String {
        match (self.fails, self.text.is_empty()) {
            (true, _) => "fails".into(),
            (false, true) => "gives nothing".into(),
            (false, false) => format!("gives \"{}\"", excerpt(&self.text)),
        }
    }
}

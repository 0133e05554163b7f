//! Splits a command line as GNU's `getopt_long` does, keeping options and operands in order.

use crate::bytes::text;

/// Whether an option has a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Takes {
    Nothing,
    Value,
    /// Only if it is in the same word.
    MaybeValue,
}

/// The options that are known. `T` says which one was meant.
pub(super) struct Known<'a, T> {
    pub(super) short: &'a dyn Fn(u8) -> Option<(T, Takes)>,
    /// Any start of one of these will do, if only one meaning fits it.
    pub(super) long: &'a [(&'a str, T, Takes)],
    /// These must be spelled out, so that they make no abbreviation of the others ambiguous.
    pub(super) exact: &'a [(&'a str, T, Takes)],
}

pub(super) enum Item<'a, T> {
    Option(T, Option<&'a [u8]>),
    Operand(&'a [u8]),
}

pub(super) struct Words<'a> {
    rest: std::slice::Iter<'a, Vec<u8>>,
    /// What is left of a cluster of short options.
    pub(super) cluster: &'a [u8],
    pub(super) options_ended: bool,
    /// The value of the last option was a word of its own.
    pub(super) took_next_word: bool,
    /// The last option, with its hyphens and without its value.
    pub(super) spelling: Vec<u8>,
}

impl<'a> Words<'a> {
    pub(super) fn new(words: &'a [Vec<u8>]) -> Self {
        Self {
            rest: words.iter(),
            cluster: &[],
            options_ended: false,
            took_next_word: false,
            spelling: Vec::new(),
        }
    }

    /// The next item, or the message that says why there is none.
    pub(super) fn next<T: Copy + PartialEq>(
        &mut self,
        known: &Known<'_, T>,
    ) -> Option<Result<Item<'a, T>, Vec<u8>>> {
        self.took_next_word = false;
        loop {
            if let Some(&letter) = self.cluster.split_off_first() {
                return Some(self.short(letter, known));
            }
            match self.rest.next()?.as_slice() {
                word if self.options_ended => return Some(Ok(Item::Operand(word))),
                b"--" => self.options_ended = true,
                [b'-', b'-', word @ ..] => return Some(self.long(word, known)),
                [b'-', cluster @ ..] if !cluster.is_empty() => self.cluster = cluster,
                word => return Some(Ok(Item::Operand(word))),
            }
        }
    }

    fn short<T>(&mut self, letter: u8, known: &Known<'_, T>) -> Result<Item<'a, T>, Vec<u8>> {
        self.spelling = text!["-", [letter]];
        let (option, takes) =
            (known.short)(letter).ok_or_else(|| text!["invalid option -- '", [letter], "'"])?;
        let value = match takes {
            Takes::Nothing => None,
            _ if !self.cluster.is_empty() => Some(std::mem::take(&mut self.cluster)),
            Takes::MaybeValue => None,
            Takes::Value => {
                let missing = || text!["option requires an argument -- '", [letter], "'"];
                self.took_next_word = true;
                Some(self.rest.next().ok_or_else(missing)?.as_slice())
            }
        };
        Ok(Item::Option(option, value))
    }

    fn long<T: Copy + PartialEq>(
        &mut self,
        word: &'a [u8],
        known: &Known<'_, T>,
    ) -> Result<Item<'a, T>, Vec<u8>> {
        let (given, value) = match memchr::memchr(b'=', word) {
            Some(equals) => (&word[..equals], Some(&word[equals + 1..])),
            None => (word, None),
        };
        self.spelling = text!["--", given];
        let exact =
            (known.long.iter().chain(known.exact)).find(|(name, ..)| name.as_bytes() == given);
        let mut fitting =
            (known.long.iter()).filter(|(name, ..)| name.as_bytes().starts_with(given));
        let Some(&(name, option, takes)) = exact.or_else(|| fitting.next()) else {
            return Err(text!["unrecognized option '--", word, "'"]);
        };
        let rivals = fitting.filter(|&&(_, other, _)| exact.is_none() && other != option);
        let rivals = Vec::from_iter(rivals.flat_map(|(name, ..)| text![" '--", name, "'"]));
        if !rivals.is_empty() {
            let start = text![
                "option '--",
                word,
                "' is ambiguous; possibilities: '--",
                name
            ];
            return Err(text![start, "'", rivals]);
        }
        let value = match (takes, value) {
            (Takes::Nothing, Some(_)) => {
                return Err(text!["option '--", name, "' doesn't allow an argument"]);
            }
            (Takes::Value, None) => {
                let missing = || text!["option '--", name, "' requires an argument"];
                self.took_next_word = true;
                Some(self.rest.next().ok_or_else(missing)?.as_slice())
            }
            _ => value,
        };
        Ok(Item::Option(option, value))
    }
}

//! What stays the same over several runs of one build. The rest is noise: a temporary name, a process
//! id, an address, or freed memory.

use std::collections::BTreeMap;

use m4check_cases::Text;

use crate::program::generator::shape::tokens;
use crate::run::{Ending, Outcome};
use crate::text::common_prefix;

/// What the runs so far have in common.
#[derive(Clone, Default)]
pub(super) struct Mask {
    pub crashed: bool,
    hung: bool,
    /// Each other way in which a run ended, with the masks of its streams and files.
    ended: Vec<(Ending, BTreeMap<String, TextMask>)>,
}

#[derive(Clone)]
enum TextMask {
    Exact(Vec<u8>),
    /// These words and signs, with any one in the place of a `None`.
    Tokens(Vec<Option<Vec<u8>>>),
    /// Anything between this start and this end.
    Ends(Vec<u8>, Vec<u8>),
}

impl Mask {
    pub fn fits(&self, outcome: &Outcome) -> bool {
        if died(outcome) {
            return self.crashed;
        } else if outcome.hung() {
            return self.hung;
        }
        self.ended.iter().any(|(ending, masks)| {
            let fits = |(name, text)| masks.get(name).is_some_and(|it| it.fits(text));
            *ending == outcome.ending
                && texts(outcome).count() == masks.len()
                && texts(outcome).all(fits)
        })
    }

    /// Makes `outcome` fit, along with all that did.
    pub fn widen(&mut self, outcome: &Outcome) {
        if died(outcome) {
            self.crashed = true;
        } else if outcome.hung() {
            self.hung = true;
        } else if let Some((_, masks)) = self.ended.iter_mut().find(|(ending, masks)| {
            *ending == outcome.ending
                && masks.len() == texts(outcome).count()
                && texts(outcome).all(|(name, _)| masks.contains_key(name))
        }) {
            for (name, text) in texts(outcome) {
                masks.entry(name.into()).and_modify(|it| it.widen(text));
            }
        } else {
            let exact = |(name, text): (&str, &[u8])| (name.into(), TextMask::Exact(text.into()));
            (self.ended).push((outcome.ending, texts(outcome).map(exact).collect()));
        }
    }
}

fn died(outcome: &Outcome) -> bool {
    !outcome.succeeded() && outcome.crash().is_some()
}

/// The streams, under names that no file can have, and the files.
fn texts(outcome: &Outcome) -> impl Iterator<Item = (&str, &[u8])> {
    let files = outcome.files.iter().map(|(name, text)| (&**name, text));
    static NOTHING: Text = Text(Vec::new());
    let stderr = match outcome.crash() {
        Some(_) => ("/report", &NOTHING),
        None => ("/stderr", &outcome.stderr),
    };
    let streams = [("/stdout", &outcome.stdout), stderr];
    (streams.into_iter().chain(files)).map(|(name, text)| (name, &text[..]))
}

fn split(text: &[u8]) -> Vec<&[u8]> {
    tokens(text).into_iter().map(|span| &text[span]).collect()
}

impl TextMask {
    fn fits(&self, text: &[u8]) -> bool {
        match self {
            Self::Exact(exact) => exact == text,
            Self::Ends(start, end) => text.starts_with(start) && text.ends_with(end),
            Self::Tokens(known) => {
                let found = split(text);
                known.len() == found.len()
                    && (known.iter().zip(found)).all(|(a, b)| a.as_deref().is_none_or(|a| a == b))
            }
        }
    }

    fn widen(&mut self, text: &[u8]) {
        match self {
            _ if self.fits(text) => {}
            Self::Exact(exact) => {
                *self = Self::Tokens(split(exact).into_iter().map(|it| Some(it.into())).collect());
                self.widen(text);
            }
            Self::Tokens(known) => {
                let found = split(text);
                if known.len() == found.len() {
                    for (known, found) in known.iter_mut().zip(found) {
                        known.take_if(|known| known != found);
                    }
                    return;
                }
                let steady = Vec::from_iter(known.split(Option::is_none));
                let joined = |run: &[Option<Vec<u8>>]| bstr::concat(run.iter().flatten());
                *self = Self::Ends(joined(steady[0]), joined(steady[steady.len() - 1]));
                self.widen(text);
            }
            Self::Ends(start, end) => {
                start.truncate(common_prefix(start, text));
                let ends = end.iter().rev().zip(text.iter().rev());
                let kept = ends.take_while(|(a, b)| a == b).count();
                end.drain(..end.len() - kept);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fits(seen: &[&str], text: &str) -> bool {
        let printing = |text: &str| Outcome {
            stdout: text.into(),
            ..Outcome::default()
        };
        let mut mask = Mask::default();
        seen.iter().for_each(|it| mask.widen(&printing(it)));
        assert!(seen.iter().all(|it| mask.fits(&printing(it))));
        mask.fits(&printing(text))
    }

    #[test]
    fn only_the_word_that_varies_is_free() {
        let seen = ["1 tQx3 2 4711 3", "1 tZ0a 2 4712 3"];
        assert!(fits(&seen, "1 tabc 2 10000 3"));
        assert!(!fits(&seen, "1 tabc 9 4713 3"));
    }

    #[test]
    fn garbage_of_any_length_leaves_both_ends() {
        let seen = ["trace: \x01a\x02 end", "trace: b end"];
        assert!(fits(&seen, "trace: ?! ? end"));
        assert!(!fits(&seen, "Trace: b end") && !fits(&seen, "trace: b End"));
    }
}

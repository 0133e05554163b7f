//! Regular expressions, each with a text that it matches.
//!
//! A pattern and a subject that are drawn apart seldom match, and then most of a matcher never runs. So each piece of a
//! pattern is made together with a sample of what it matches, and the subject has that sample among near misses.

use super::shape::is_word;

/// Gives a number below its argument.
pub(super) type Below<'a> = &'a mut dyn FnMut(usize) -> usize;

/// How the operators are spelt.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    /// As in GNU m4, with `\(` and `\|`.
    Emacs,
    /// As in the BSD m4s without `-g`, with `(` and `|`.
    Extended,
}

/// The arguments of `regexp` or `patsubst`, without quotes.
pub(super) struct Search {
    pub subject: String,
    pub pattern: String,
    pub replacement: String,
}

/// Each pattern that matches one character, with characters that it matches and others that it only just does not.
#[rustfmt::skip]
const ATOMS: &[(&str, &str, &str)] = &[
    ("a", "a", "A"), ("b", "b", "a"), ("a", "a", "b"), ("1", "1", "2"), ("_", "_", "-"), (" ", " ", "\t"), ("\n", "\n", " "), ("-", "-", "_"),
    (".", "ab1 -", "\n"), (r"\.", ".", "a"), (r"\*", "*", "a"), (r"\[", "[", "]"), ("]", "]", "["), (r"\\", r"\", "a"), (r"\^", "^", "a"), (r"\$", "$", "a"),
    (r"\w", "azAZ09_", "- \n"), (r"\W", "- \n.", "a_0"),
    ("[ab]", "ab", "c"), ("[^a]", "b\n ", "a"), ("[a-c]", "abc", "dA"), ("[^a-c]", "d\n-", "ac"), ("[a-cx-z0-9]", "cxz09", "dw"), ("[A-Z_]", "AZ_", "a["),
    ("[]a]", "]a", "b["), ("[^]a]", "b[", "]a"), ("[][]", "[]", "a"), ("[^][:]", "a ", "][:"), ("[[:]", "[:", "a"), ("[a-]", "a-", "b"), ("[-a]", "-a", "b"),
    ("[^-]", "a\n", "-"), ("[a^]", "a^", "b"), (r"[\]", r"\", "]"), (r"[\n]", r"\n", "\n"), ("[.*]", ".*", "a"), ("[$(|)]", "$(|)", "a"), ("[+--]", "+,-", "."),
    ("[^\n]", "a ", "\n"), ("[ \t\n]", " \t\n", "a"),
];
/// Characters that are operators in one syntax only, and so plain text in the other.
const PLAIN_IN_EMACS: &str = "(){}|";
/// Each repetition, with the fewest and the most copies that a sample has.
const REPETITIONS: &[(&str, usize, usize)] = &[("*", 0, 3), ("+", 1, 3), ("?", 0, 1)];
/// What lies between matches, and around them.
const FILLERS: &[&str] = &["", "", " ", "\n", "\n\n", "-", "a", "c", "_", " c "];
#[rustfmt::skip]
const REPLACEMENTS: &[&str] = &[r"<\&>", r"<\&>", r"\&\&", "x", "-", "&", r"\\", r"\\1", r"\\\&", r"\a", r"\n", "\n", r"\0"];

/// A piece of a pattern, and a text that it matches.
#[derive(Default)]
struct Piece {
    pattern: String,
    sample: String,
    /// The same but for one character, which most likely does not match.
    near_miss: String,
}

struct PatternWriter<'a> {
    below: Below<'a>,
    syntax: Syntax,
    /// For each group that has been opened, its sample once it is closed.
    groups: Vec<Option<String>>,
}

impl Search {
    pub fn new(below: Below<'_>, syntax: Syntax) -> Self {
        let mut writer = PatternWriter {
            below,
            syntax,
            groups: Vec::new(),
        };
        let piece = writer.choice(2);
        let mut subject = String::from(writer.pick(FILLERS));
        let copies = 1 + (writer.below)(3);
        let sure = (writer.below)(copies);
        for at in 0..copies {
            subject += match at == sure {
                true => &piece.sample,
                false => writer.pick(&[&piece.sample, &piece.near_miss]),
            };
            subject += writer.pick(FILLERS);
        }
        let mut replacement = String::new();
        for _ in 0..=(writer.below)(2) {
            match writer.groups.len().min(9) {
                groups @ 1.. if (writer.below)(3) > 0 => {
                    replacement += &format!(r"[\{}]", 1 + (writer.below)(groups))
                }
                _ => replacement += writer.pick(REPLACEMENTS),
            }
        }
        Self {
            subject,
            pattern: piece.pattern,
            replacement,
        }
    }
}

impl Piece {
    fn push(&mut self, other: Self, has_miss: bool) {
        self.near_miss += if has_miss {
            &other.near_miss
        } else {
            &other.sample
        };
        self.pattern += &other.pattern;
        self.sample += &other.sample;
    }

    fn of(pattern: &str, sample: &str) -> Self {
        Self {
            pattern: pattern.into(),
            sample: sample.into(),
            near_miss: sample.into(),
        }
    }
}

impl PatternWriter<'_> {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[(self.below)(items.len())]
    }

    fn one_of(&mut self, characters: &str) -> String {
        let at = (self.below)(characters.len());
        characters[at..=at].into()
    }

    fn operator(&self, symbol: char) -> String {
        match self.syntax {
            Syntax::Emacs => format!(r"\{symbol}"),
            Syntax::Extended => symbol.into(),
        }
    }

    fn choice(&mut self, depth: usize) -> Piece {
        let mut first = self.sequence(depth);
        if (self.below)(5) == 0 {
            let second = self.sequence(depth.saturating_sub(1));
            first.pattern += &(self.operator('|') + &second.pattern);
            first.near_miss = second.sample;
        }
        first
    }

    /// An anchor or a word boundary comes with the newline or the blank that lets it match.
    fn sequence(&mut self, depth: usize) -> Piece {
        let (mut sequence, mut middle) = (Piece::default(), Piece::default());
        let length = 1 + (self.below)(3);
        let missed = (self.below)(length);
        for at in 0..length {
            let repeated = self.repeated(depth);
            middle.push(repeated, at == missed);
        }
        // A word boundary needs a word beside it.
        let fitting = |(anchor, sample): (&str, &str), edge: Option<&u8>| {
            let fits = !anchor.starts_with('\\') || edge.is_some_and(|&byte| is_word(byte));
            if fits {
                Piece::of(anchor, sample)
            } else {
                Piece::default()
            }
        };
        let start = self.pick(&[
            ("", ""),
            ("", ""),
            ("", ""),
            ("", ""),
            ("^", "\n"),
            ("^", ""),
            (r"\<", " "),
            (r"\b", ""),
        ]);
        let end = self.pick(&[
            ("", ""),
            ("", ""),
            ("", ""),
            ("", ""),
            ("", ""),
            ("$", "\n"),
            ("$", ""),
            (r"\>", " "),
            (r"\b", "-"),
            (r"\B", "a"),
        ]);
        let edges = middle.sample.as_bytes();
        let (start, end) = (fitting(start, edges.first()), fitting(end, edges.last()));
        sequence.push(start, false);
        sequence.push(middle, true);
        sequence.push(end, false);
        sequence
    }

    fn repeated(&mut self, depth: usize) -> Piece {
        let mut piece = self.single(depth);
        if (self.below)(5) < 2 {
            let (symbol, fewest, most) = self.pick(REPETITIONS);
            piece.pattern += symbol;
            piece.sample = piece
                .sample
                .repeat(fewest + (self.below)(most - fewest + 1));
        }
        piece
    }

    fn single(&mut self, depth: usize) -> Piece {
        match (self.below)(12) {
            0..3 if depth > 0 => {
                let number = self.groups.len();
                self.groups.push(None);
                let mut inner = self.choice(depth - 1);
                inner.pattern = self.operator('(') + &inner.pattern + &self.operator(')');
                self.groups[number] = Some(inner.sample.clone());
                inner
            }
            3 | 4 if !self.groups.is_empty() => {
                let number = (self.below)(self.groups.len().min(9));
                match &self.groups[number] {
                    Some(sample) => Piece {
                        near_miss: "c".into(),
                        ..Piece::of(&format!(r"\{}", number + 1), sample)
                    },
                    None => Piece::of("a", "a"),
                }
            }
            5 => {
                let plain = self.one_of(PLAIN_IN_EMACS);
                let escape = if self.syntax == Syntax::Emacs {
                    ""
                } else {
                    r"\"
                };
                Piece::of(&format!("{escape}{plain}"), &plain)
            }
            _ => {
                let (pattern, members, others) = self.pick(ATOMS);
                Piece {
                    pattern: pattern.into(),
                    sample: self.one_of(members),
                    near_miss: self.one_of(others),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use m4ref::{Dialect, M4, MemoryHost};

    use super::*;

    #[test]
    fn most_subjects_match_their_patterns() {
        for (syntax, preset) in [(Syntax::Emacs, "gnu"), (Syntax::Extended, "bsd")] {
            let mut rng = fastrand::Rng::with_seed(1);
            let matches = |_: &usize| {
                let Search {
                    subject, pattern, ..
                } = Search::new(&mut |bound| rng.usize(..bound), syntax);
                let mut host =
                    MemoryHost::new(format!("regexp(`{subject}',`{pattern}')").into_bytes());
                let exit = M4::new(Dialect::preset(preset).unwrap()).run(&mut host);
                exit.status == 0 && host.stderr.is_empty() && host.stdout != b"-1"
            };
            let matched = (0..1000).filter(matches).count();
            assert!((550..980).contains(&matched), "{preset}: {matched}");
        }
    }
}

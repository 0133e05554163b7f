//! Reads m4 text as it is written, without expanding it.
//!
//! The run says what happened to the text. This says how it was laid out, which shows what was meant.

use std::ops::Range;

use bstr::ByteSlice;

/// The strings that start and end a quoted string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Quotes {
    pub open: Vec<u8>,
    pub close: Vec<u8>,
}

/// A quoted string in some text.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    /// Where its opening quote starts.
    pub open: usize,
    /// Where its closing quote starts, if it has one.
    pub close: Option<usize>,
    /// How many more parentheses it opens than it closes, outside the strings within it.
    pub parentheses: isize,
}

impl Quotes {
    /// Those of Autoconf.
    pub fn brackets() -> Self {
        Self {
            open: b"[".into(),
            close: b"]".into(),
        }
    }

    /// `text` in these quotes.
    pub fn around(&self, text: &[u8]) -> Vec<u8> {
        [&self.open, text, &self.close].concat()
    }

    pub fn are_brackets(&self) -> bool {
        self.open == b"[" && self.close == b"]"
    }

    /// Whether `text` starts with an opening quote.
    pub fn start(&self, text: &[u8]) -> bool {
        !self.open.is_empty() && text.starts_with(&self.open)
    }

    /// The string at the start of `text` and those within it, in the order in which they open.
    pub fn pairs(&self, text: &[u8]) -> Vec<Pair> {
        let (mut pairs, mut open, mut at) = (Vec::<Pair>::new(), Vec::<usize>::new(), 0);
        while at < text.len() && (at == 0 || !open.is_empty()) {
            let innermost = open.last().map(|&nth| &mut pairs[nth]);
            at += match innermost {
                Some(pair) if !self.close.is_empty() && text[at..].starts_with(&self.close) => {
                    pair.close = Some(at);
                    open.pop();
                    self.close.len()
                }
                _ if self.start(&text[at..]) => {
                    open.push(pairs.len());
                    pairs.push(Pair {
                        open: at,
                        close: None,
                        parentheses: 0,
                    });
                    self.open.len()
                }
                Some(pair) => {
                    pair.parentheses += isize::from(text[at] == b'(');
                    pair.parentheses -= isize::from(text[at] == b')');
                    1
                }
                None => break,
            };
        }
        pairs
    }

    /// The length of the string at the start of `text`, if one starts there and ends.
    pub fn string_length(&self, text: &[u8]) -> Option<usize> {
        self.start(text).then_some(())?;
        let (mut at, mut depth) = (self.open.len(), 1_usize);
        while depth > 0 {
            at += memchr::memchr2(self.open[0], *self.close.first()?, &text[at..])?;
            let (length, deeper) = match &text[at..] {
                rest if rest.starts_with(&self.close) => (self.close.len(), -1),
                rest if self.start(rest) => (self.open.len(), 1),
                _ => (1, 0),
            };
            (at, depth) = (at + length, depth.saturating_add_signed(deeper));
        }
        Some(at)
    }

    /// What is between the quotes, if `text` is one quoted string and nothing else.
    pub fn inside(&self, text: &[u8]) -> Option<Range<usize>> {
        let is_whole = self.string_length(text)? == text.len();
        is_whole.then(|| self.open.len()..text.len() - self.close.len())
    }

    /// Where each argument lies, less leading white space, if `text` starts with a whole list of them.
    pub fn arguments(&self, text: &[u8]) -> Option<Vec<Range<usize>>> {
        text.starts_with(b"(").then_some(())?;
        let (mut arguments, mut start, mut at, mut depth) = (Vec::new(), 1, 1, 0);
        loop {
            if self.start(&text[at..]) {
                at += self.string_length(&text[at..])?;
                continue;
            } else if self.are_brackets() && text.get(at) == Some(&b']') {
                // The string that holds the call ends here.
                return None;
            }
            match (*text.get(at)?, depth) {
                (end @ (b',' | b')'), 0) => {
                    arguments.push(at - text[start..at].trim_ascii_start().len()..at);
                    if end == b')' {
                        return Some(arguments);
                    }
                    start = at + 1;
                }
                (b'(', _) => depth += 1,
                (b')', _) => depth -= 1,
                _ => {}
            }
            at += 1;
        }
    }
}

pub(super) fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The length of the name at the start of `text`, or 0.
pub(super) fn name_length(text: &[u8]) -> usize {
    match text.first() {
        Some(b'0'..=b'9') => 0,
        _ => text.iter().take_while(|&&it| continues_name(it)).count(),
    }
}

pub(super) fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// The letters, digits and underscores at the end of `text`.
pub(super) fn last_word(text: &[u8]) -> &[u8] {
    let length = text.iter().rev().take_while(|&&it| continues_name(it));
    &text[text.len() - length.count()..]
}

/// Where each name in `text` lies.
pub(super) fn names(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at
            + text[at..]
                .iter()
                .position(|it| it.is_ascii_alphabetic() || *it == b'_')?;
        at = start + name_length(&text[start..]);
        Some(start..at)
    })
}

/// How many bytes of the longer name have to change to make the other, if they are all in one place. Two that are swapped count as one.
pub(super) fn distance(one: &[u8], other: &[u8]) -> usize {
    let start = crate::text::common_prefix(one, other);
    let (one, other) = (&one[start..], &other[start..]);
    let end = (one.iter().rev().zip(other.iter().rev()))
        .take_while(|(a, b)| a == b)
        .count();
    match (&one[..one.len() - end], &other[..other.len() - end]) {
        ([a, b], [c, d]) if (a, b) == (d, c) => 1,
        (one, other) => one.len().max(other.len()),
    }
}

/// The width of the white space at the start of `line`. Opening brackets count as white space.
pub(super) fn indentation(line: &[u8]) -> usize {
    let start = line.iter().take_while(|it| b" \t[".contains(it));
    start.fold(0, |column, &it| {
        if it == b'\t' {
            column / 8 * 8 + 8
        } else {
            column + 1
        }
    })
}

/// Whether an argument starts after `before`.
pub(super) fn starts_argument(before: &[u8]) -> bool {
    matches!(before.trim_ascii_end().last(), Some(b'(' | b','))
}

/// Whether an argument ends before `after`.
pub(super) fn ends_argument(after: &[u8]) -> bool {
    matches!(after.trim_ascii_start().first(), Some(b',' | b')'))
}

/// Whether `text` has two words of letters in a row, the second not in capitals, as sentences do.
pub(super) fn is_prose(text: &[u8]) -> bool {
    let letters = |word: &[u8]| {
        let word = word.trim_with(|it| ".,:;!?<>()\"".contains(it));
        !word.is_empty() && word.iter().all(u8::is_ascii_alphabetic)
    };
    let words = Vec::from_iter(text.fields());
    (words.windows(2))
        .any(|two| two.iter().all(|it| letters(it)) && two[1].iter().any(u8::is_ascii_lowercase))
}

/// The highest `$n` in the text of a macro. It is `None` if the macro can use any number of arguments.
pub(super) fn highest_parameter(body: &[u8]) -> Option<usize> {
    let is_list = |at: usize| matches!(body.get(at + 1), Some(b'@' | b'*' | b'#'));
    let has_list = memchr::memchr_iter(b'$', body).any(is_list);
    (!has_list).then(|| highest_number(body))
}

/// The highest `$n` in the text of a macro, or 0.
pub(super) fn highest_number(body: &[u8]) -> usize {
    let add = |sum: usize, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    let number = |at: usize| {
        body[at + 1..]
            .iter()
            .take_while(|it| it.is_ascii_digit())
            .fold(0, add)
    };
    memchr::memchr_iter(b'$', body)
        .map(number)
        .max()
        .unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_parentheses_keep_a_comma_inside_its_argument() {
        let quotes = Quotes {
            open: b"<<".into(),
            close: b">>".into(),
        };
        let text = b"( <<a,<<)>>>>, f(b,c) ,)d";
        let found = quotes.arguments(text).unwrap().into_iter();
        let expected: [&[u8]; 3] = [b"<<a,<<)>>>>", b"f(b,c) ", b""];
        assert_eq!(Vec::from_iter(found.map(|at| &text[at])), expected);
        assert_eq!(quotes.arguments(b"(a, <<b)"), None);
        assert_eq!(quotes.arguments(b"(a(b)"), None);
    }
}

//! The current quotes, comment delimiters and form of names, and what they make of each byte.

use std::num::NonZeroU64;
use std::rc::Rc;

use crate::bytes::{QuotePair, is_space, starts_name};
use crate::regex::Regex;

/// The strings that begin and end a quoted string or a comment. With an empty `open` there are none.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Delimiters {
    pub(crate) open: Rc<[u8]>,
    pub(crate) close: Rc<[u8]>,
}

impl Delimiters {
    pub(crate) const QUOTES: [&[u8]; 2] = [b"`", b"'"];
    pub(crate) const COMMENTS: [&[u8]; 2] = [b"#", b"\n"];

    fn new([open, close]: [&[u8]; 2]) -> Self {
        let (open, close) = (open.into(), close.into());
        Self { open, close }
    }

    /// `open` and `close`, but with `usual` in place of a `close` that could never end what began.
    pub(crate) fn ended<'a>(open: &'a [u8], close: &'a [u8], usual: &'a [u8]) -> [&'a [u8]; 2] {
        let is_endless = close.is_empty() && !open.is_empty();
        [open, if is_endless { usual } else { close }]
    }

    pub(crate) fn both(&self) -> [&[u8]; 2] {
        [&self.open, &self.close]
    }

    #[inline]
    pub(crate) fn single_bytes(&self) -> Option<[u8; 2]> {
        match self.both() {
            [&[open], &[close]] => Some([open, close]),
            _ => None,
        }
    }

    /// Appends `text` between the delimiters.
    pub(crate) fn enclose(&self, text: &[u8], to: &mut Vec<u8>) {
        to.extend_from_slice(&self.open);
        to.extend_from_slice(text);
        to.extend_from_slice(&self.close);
    }
}

/// What a token that starts with some byte is, where that byte alone settles it.
/// Those up to `Close` are tokens of one byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(crate) enum Class {
    Plain,
    Space,
    /// A closing quote, which outside a quoted string is a plain byte.
    Unquote,
    Open,
    Comma,
    Close,
    Name,
    Quote,
    Comment,
    /// A plain byte, unless it marks the end of what is ready.
    Nul,
    /// Only the full rules of `expand::token` can tell.
    Unsure,
}

/// The delimiters, when they are simple. Under equal keys, each byte has the same class.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SyntaxKey(NonZeroU64);

impl SyntaxKey {
    pub(crate) fn quotes(self) -> [u8; 2] {
        let [open, close, ..] = self.0.get().to_le_bytes();
        [open, close]
    }
}

pub(crate) struct Syntax {
    quotes: Delimiters,
    comments: Delimiters,
    /// What `changeword` set.
    pub(crate) name_pattern: Option<Box<Regex>>,
    classes: [Class; 256],
    /// The quotes and the end of a comment, for the classes that need them.
    pub(crate) quote_pair: QuotePair,
    pub(crate) comment_end: u8,
    key: Option<SyntaxKey>,
    /// How often it has been changed.
    pub(crate) changes: u64,
}

impl Default for Syntax {
    fn default() -> Self {
        let mut syntax = Self {
            quotes: Delimiters::new(Delimiters::QUOTES),
            comments: Delimiters::new(Delimiters::COMMENTS),
            name_pattern: None,
            classes: UNDELIMITED_CLASSES,
            quote_pair: QuotePair::default(),
            comment_end: 0,
            key: None,
            changes: 0,
        };
        syntax.mark_delimiters();
        syntax
    }
}

const UNDELIMITED_CLASSES: [Class; 256] = {
    let (mut classes, mut byte) = ([Class::Plain; 256], 0);
    while byte < classes.len() {
        classes[byte] = undelimited_class(byte as u8);
        byte += 1;
    }
    classes
};

const fn undelimited_class(byte: u8) -> Class {
    match byte {
        0 => Class::Nul,
        b'(' => Class::Open,
        b',' => Class::Comma,
        b')' => Class::Close,
        _ if starts_name(byte) => Class::Name,
        _ if is_space(byte) => Class::Space,
        _ => Class::Plain,
    }
}

impl Syntax {
    #[inline]
    pub(crate) fn quotes(&self) -> &Delimiters {
        &self.quotes
    }

    pub(crate) fn comments(&self) -> &Delimiters {
        &self.comments
    }

    #[inline(always)]
    pub(crate) fn class(&self, byte: u8) -> Class {
        self.classes[usize::from(byte)]
    }

    /// `None` unless each quote is one byte that can be part of no other token, and each digit is plain.
    #[inline(always)]
    pub(crate) fn key(&self) -> Option<SyntaxKey> {
        self.key
    }

    pub(crate) fn set_name_pattern(&mut self, pattern: Option<Box<Regex>>) {
        self.unmark_delimiters();
        self.name_pattern = pattern;
        self.mark_delimiters();
    }

    pub(crate) fn set_quotes(&mut self, quotes: [&[u8]; 2]) {
        self.unmark_delimiters();
        self.quotes = Delimiters::new(quotes);
        self.mark_delimiters();
    }

    pub(crate) fn set_comments(&mut self, comments: [&[u8]; 2]) {
        self.unmark_delimiters();
        self.comments = Delimiters::new(comments);
        self.mark_delimiters();
    }

    /// The quotes, if a list of quoted strings and commas is sure to be scanned as just that.
    pub(crate) fn list_quotes(&self) -> Option<[u8; 2]> {
        let [open, close] = self.quotes.single_bytes()?;
        let is_sure = self.class(open) == Class::Quote
            && self.class(b',') == Class::Comma
            && close != b','
            && self.name_pattern.is_none();
        is_sure.then_some([open, close])
    }

    fn unmark_delimiters(&mut self) {
        for delimiter in [&self.quotes.open, &self.quotes.close, &self.comments.open] {
            if let Some(&first) = delimiter.first() {
                self.classes[usize::from(first)] = undelimited_class(first);
            }
        }
    }

    fn mark_delimiters(&mut self) {
        for (delimiters, class) in [
            (&self.quotes, Class::Quote),
            (&self.comments, Class::Comment),
        ] {
            if let Some(&first) = delimiters.open.first() {
                let marked = &mut self.classes[usize::from(first)];
                let is_pair =
                    (delimiters.single_bytes()).is_some_and(|[open, close]| open != close);
                let is_simple = *marked == Class::Plain && is_pair;
                *marked = if is_simple { class } else { Class::Unsure };
            }
        }
        self.quote_pair = QuotePair::new(self.quotes.single_bytes().unwrap_or_default());
        self.comment_end = self.comments.single_bytes().unwrap_or_default()[1];
        self.key = self.mark_simple_quotes();
        self.changes += 1;
    }

    fn mark_simple_quotes(&mut self) -> Option<SyntaxKey> {
        let [open, close] = self.list_quotes()?;
        let comment = self.comments.open.first().copied().unwrap_or_default();
        if self.class(close) != Class::Plain
            || [open, close, comment].iter().any(u8::is_ascii_digit)
        {
            return None;
        }
        self.classes[usize::from(close)] = Class::Unquote;
        let key = [
            open,
            close,
            comment,
            self.class(comment) as u8,
            self.comment_end,
            0,
            0,
            1,
        ];
        NonZeroU64::new(u64::from_le_bytes(key)).map(SyntaxKey)
    }
}

//! Notices a file that an editor saved with a byte-order mark, as UTF-16 or with CRLF line ends.
//!
//! m4 reads bytes, so each of these changes what a program means. Nothing here alters the input.

use std::cell::RefCell;
use std::rc::Rc;

use m4check_cases::Text;

use super::{Rule, Warning};

/// How many bytes show what a file is encoded in.
const OPENING: usize = 4;

/// A way of saving a file that surprises m4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 with a byte-order mark.
    ByteOrderMark,
    /// UTF-16, with or without such a mark.
    Utf16,
    /// Lines end in a carriage return and a newline.
    Crlf,
}

impl Encoding {
    pub(super) const ALL: [Self; 3] = [Self::ByteOrderMark, Self::Utf16, Self::Crlf];

    pub(super) fn id(self) -> &'static str {
        match self {
            Self::ByteOrderMark => "byte-order-mark",
            Self::Utf16 => "utf-16",
            Self::Crlf => "crlf",
        }
    }

    pub(super) fn summary(self) -> &'static str {
        match self {
            Self::ByteOrderMark => "the file starts with a byte-order mark",
            Self::Utf16 => "the file is in UTF-16",
            Self::Crlf => "lines end in CRLF, first here",
        }
    }

    pub(super) fn effect(self) -> &'static str {
        match self {
            Self::ByteOrderMark => "copies the mark to the output as three bytes of text",
            Self::Utf16 => "finds a NUL in every name, and so expands nothing",
            Self::Crlf => "keeps each CR as text, in definitions and at the end of arguments too",
        }
    }

    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::ByteOrderMark | Self::Utf16 => "save it as UTF-8 without a byte-order mark",
            Self::Crlf => "save it with LF line ends",
        }
    }

    fn of_opening(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => Some(Self::ByteOrderMark),
            [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [1..=0xff, 0, 1..=0xff, 0]
            | [0, 1..=0xff, 0, 1..=0xff] => Some(Self::Utf16),
            _ => None,
        }
    }
}

/// Looks at one file as it is read, in pieces of any size.
pub(super) struct Inspector {
    file: Text,
    found: Rc<RefCell<Vec<Warning>>>,
    opening: Vec<u8>,
    line: u64,
    last: u8,
    has_crlf: bool,
}

impl Inspector {
    pub fn new(file: &[u8], found: Rc<RefCell<Vec<Warning>>>) -> Self {
        Self {
            file: file.into(),
            found,
            opening: Vec::new(),
            line: 1,
            last: 0,
            has_crlf: false,
        }
    }

    pub fn inspect(&mut self, piece: &[u8]) {
        if let missing @ 1.. = OPENING - self.opening.len() {
            self.opening.extend(piece.iter().take(missing));
            if let Some(encoding) = Encoding::of_opening(&self.opening) {
                self.warn(encoding, 1);
            }
        }
        for at in memchr::memchr_iter(b'\n', piece) {
            if !self.has_crlf && *piece[..at].last().unwrap_or(&self.last) == b'\r' {
                self.has_crlf = true;
                self.warn(Encoding::Crlf, self.line);
            }
            self.line += 1;
        }
        self.last = *piece.last().unwrap_or(&self.last);
    }

    fn warn(&self, encoding: Encoding, line: u64) {
        let warning = Warning {
            rule: Rule::Encoding(encoding),
            file: self.file.clone(),
            line,
            subject: Text::default(),
        };
        let mut found = self.found.borrow_mut();
        if !found.contains(&warning) {
            found.push(warning);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_of_the_pieces_does_not_matter() {
        let files: [(&[u8], &[_]); 6] = [
            (b"a\rb\n\r", &[]),
            (b"a\nb\r\nc\r\n", &[("crlf", 2)]),
            (b"\xef\xbb\xbfa\r\n", &[("byte-order-mark", 1), ("crlf", 1)]),
            (b"\xff\xfea\0", &[("utf-16", 1)]),
            (b"a\0b\0\n\0", &[("utf-16", 1)]),
            (b"\0a\0b\0\n", &[("utf-16", 1)]),
        ];
        for (bytes, expected) in files {
            for size in 1..=bytes.len() {
                let found = Rc::default();
                let mut inspector = Inspector::new(b"a.m4", Rc::clone(&found));
                (bytes.chunks(size)).for_each(|piece| inspector.inspect(piece));
                let found = found.take().into_iter();
                let found = Vec::from_iter(found.map(|warning| (warning.rule.id(), warning.line)));
                assert_eq!(found, expected, "{bytes:?} in pieces of {size}");
            }
        }
    }
}

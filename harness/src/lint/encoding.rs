//! Notices a file that an editor saved with a byte-order mark, as UTF-16 or with CRLF line ends.
//!
//! m4 reads bytes, so each of these changes what a program means. Nothing here alters the input.

use std::rc::Rc;

use bstr::ByteSlice;

use super::{File, Rule, Warning};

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
            | [1..=0xff, 0, 1..=0xff, 0, ..]
            | [0, 1..=0xff, 0, 1..=0xff, ..] => Some(Self::Utf16),
            _ => None,
        }
    }
}

/// What is wrong with the way in which `file` was saved.
pub(super) fn check(file: &Rc<File>) -> impl Iterator<Item = Warning> {
    let opening = Encoding::of_opening(&file.bytes).map(|encoding| (encoding, 1));
    let crlf = (file.bytes.find("\r\n")).map(|at| (Encoding::Crlf, file.span(at..at).line()));
    (opening.into_iter().chain(crlf)).map(|(encoding, line)| {
        let mut warning = Warning::new(Rule::Encoding(encoding), Some(file.line(line)), b"");
        warning.behaviours = warning.rule.behaviours(b"");
        warning
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_named_once_at_its_first_line() {
        let files: [(&[u8], &[_]); 6] = [
            (b"a\rb\n\r", &[]),
            (b"a\nb\r\nc\r\n", &[("crlf", 2)]),
            (b"\xef\xbb\xbfa\r\n", &[("byte-order-mark", 1), ("crlf", 1)]),
            (b"\xff\xfea\0", &[("utf-16", 1)]),
            (b"a\0b\0\n\0", &[("utf-16", 1)]),
            (b"\0a\0b\0\n", &[("utf-16", 1)]),
        ];
        for (bytes, expected) in files {
            let file = File::new(b"a.m4", bytes.into(), false);
            let found = check(&file).map(|it| (it.rule.id(), it.span.unwrap().line()));
            assert_eq!(Vec::from_iter(found), expected, "{bytes:?}");
        }
    }
}

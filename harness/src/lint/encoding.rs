//! The ways of saving a file that surprise m4: with a byte-order mark, as UTF-16 or with CRLF line ends.
//!
//! m4 reads bytes, so each of these changes what a program means. Nothing here alters the input.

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

    pub(super) fn of_opening(bytes: &[u8]) -> Option<Self> {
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

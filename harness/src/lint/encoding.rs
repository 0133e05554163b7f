//! The ways of saving a file that surprise m4: with a byte-order mark, as UTF-16, or with CRLF or CR line ends.
//!
//! m4 reads bytes, so each of these changes what a program means. Nothing here alters the input.

/// A way of saving a file that surprises m4.
#[derive(Debug, PartialEq, Eq)]
pub struct Encoding {
    pub(super) id: &'static str,
    pub(super) summary: &'static str,
    /// What any m4 does with such a file.
    pub(super) effect: &'static str,
    pub(super) advice: &'static str,
}

pub(super) const ENCODINGS: [&Encoding; 4] = [
    &Encoding {
        id: "byte-order-mark",
        summary: "the file starts with a byte-order mark",
        effect: "copies the mark to the output as three bytes of text",
        advice: "save it as UTF-8 without a byte-order mark",
    },
    &Encoding {
        id: "utf-16",
        summary: "the file is in UTF-16",
        effect: "finds a NUL in every name, and so expands nothing",
        advice: "save it as UTF-8 without a byte-order mark",
    },
    &Encoding {
        id: "crlf",
        summary: "lines end in CRLF, first here",
        effect: "keeps each CR as text, in definitions and at the end of arguments too",
        advice: "save it with LF line ends",
    },
    &Encoding {
        id: "cr",
        summary: "lines end in CR alone",
        effect: "reads the file as one line, so the first dnl or comment takes all the rest",
        advice: "save it with LF line ends",
    },
];

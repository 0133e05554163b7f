//! `-s`: the `#line` directives that tell a C preprocessor where each line of output came from.
//!
//! A directive can come only before a token that starts a line, so none falls inside a quoted string
//! or a comment.

use super::Output;
use crate::bytes::{count_newlines, text};

#[derive(Default)]
pub(crate) struct Sync {
    pub(crate) is_on: bool,
    is_in_line: bool,
    /// The number that a preprocessor gives the last line begun. Below 0, its file is in doubt too.
    line: i64,
    /// The last one without a file. Every line of a long expansion has the same.
    directive: Directive,
}

/// The count of lines, where a directive comes after the line that was misnumbered.
#[derive(Default)]
pub(crate) struct Lagging {
    pub(crate) is_on: bool,
    /// The number that a preprocessor gives the current line.
    pub(crate) line: u32,
    /// How many files were open at the last directive.
    pub(crate) depth: usize,
}

#[derive(Default)]
struct Directive {
    line: u32,
    text: [u8; 32],
    length: usize,
}

impl Directive {
    fn new(line: u32) -> Self {
        let (mut text, mut length) = ([0; 32], 0);
        for part in ["#line ", itoa::Buffer::new().format(line), "\n"] {
            text[length..length + part.len()].copy_from_slice(part.as_bytes());
            length += part.len();
        }
        Self { line, text, length }
    }
}

impl Sync {
    /// What a preprocessor would believe is no longer known.
    pub(crate) fn lose_place(&mut self) {
        self.line = -1;
    }
}

impl Output {
    /// Whether tokens must go through [`begin_token`](Self::begin_token) and
    /// [`count_lines`](Self::count_lines).
    #[inline]
    pub(crate) fn is_synced(&self) -> bool {
        self.sync.is_on && self.number >= 0
    }

    #[inline]
    pub(crate) fn is_at_line_start(&self) -> bool {
        !self.sync.is_in_line
    }

    /// A token from `line` of `file` is about to be written.
    #[inline]
    pub(crate) fn begin_token(&mut self, file: &[u8], line: u32) {
        if std::mem::replace(&mut self.sync.is_in_line, true) {
            return;
        }
        let believed = std::mem::replace(&mut self.sync.line, line.into()) + 1;
        if believed < 1 && line > 0 {
            (self.buffer).append(&text!["#line ", line.to_string(), " \"", file, "\"\n"]);
        } else if believed != i64::from(line) || line == 0 {
            let directive = &mut self.sync.directive;
            if directive.line != line || directive.length == 0 {
                *directive = Directive::new(line);
            }
            (self.buffer).append_part(&directive.text, 0, directive.length);
        }
    }

    /// `text` is the token that was begun.
    #[inline]
    pub(crate) fn count_lines(&mut self, text: &[u8]) {
        if let [before @ .., last] = text {
            self.sync.line += count_newlines(before) as i64;
            self.sync.is_in_line = *last != b'\n';
        }
    }

    /// [`count_lines`](Self::count_lines), for text in which only the `last` byte can be a newline.
    #[inline]
    pub(crate) fn count_line(&mut self, last: u8) {
        self.sync.is_in_line = last != b'\n';
    }
}

//! The files that a run read, and places in them.

use std::cell::OnceCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use bstr::ByteSlice;
use m4check_cases::Text;

use crate::text::visible;

/// One file, whole.
#[derive(Debug)]
pub struct File {
    /// Its path from the current directory, or `stdin`.
    pub name: Text,
    pub bytes: Vec<u8>,
    /// It belongs to an installed library, so the user cannot fix it.
    pub is_installed: bool,
    line_starts: OnceCell<Vec<usize>>,
}

impl File {
    pub(super) fn new(name: &[u8], bytes: Vec<u8>, is_installed: bool) -> Rc<Self> {
        Rc::new(Self {
            name: name.into(),
            bytes,
            is_installed,
            line_starts: OnceCell::new(),
        })
    }

    /// The bytes in `range`, as far as there are any.
    pub(super) fn span(self: &Rc<Self>, range: Range<usize>) -> Span {
        let start = range.start.min(self.bytes.len());
        Span {
            file: Rc::clone(self),
            start,
            end: range.end.clamp(start, self.bytes.len()),
        }
    }

    /// The empty span at the start of `line`.
    pub(super) fn line(self: &Rc<Self>, line: usize) -> Span {
        let start = self.line_starts().get(line.saturating_sub(1));
        let start = start.copied().unwrap_or(self.bytes.len());
        self.span(start..start)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let later = memchr::memchr_iter(b'\n', &self.bytes).map(|at| at + 1);
            [0].into_iter().chain(later).collect()
        })
    }
}

/// Some bytes of a file. An empty span at the start of a line stands for all of that line.
#[derive(Clone)]
pub struct Span {
    pub file: Rc<File>,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Span {
    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        (self.file.line_starts()).partition_point(|&start| start <= self.start)
    }

    /// The character of that line at which it starts, counted from 1.
    pub fn column(&self) -> usize {
        self.line_before().chars().count() + 1
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.file.bytes[self.start..self.end]
    }

    /// All of the file before it.
    pub(super) fn before(&self) -> &[u8] {
        &self.file.bytes[..self.start]
    }

    /// All of the file after it.
    pub(super) fn after(&self) -> &[u8] {
        &self.file.bytes[self.end..]
    }

    /// What precedes it on its first line.
    pub(super) fn line_before(&self) -> &[u8] {
        let before = self.before();
        &before[before.rfind_byte(b'\n').map_or(0, |at| at + 1)..]
    }

    /// What follows it on its last line, without the newline.
    pub(super) fn line_after(&self) -> &[u8] {
        let after = self.after();
        &after[..after.find_byte(b'\n').unwrap_or(after.len())]
    }

    /// All of the line on which it starts, without the newline.
    pub fn whole_line(&self) -> &[u8] {
        let start = self.start - self.line_before().len();
        let rest = &self.file.bytes[start..];
        &rest[..rest.find_byte(b'\n').unwrap_or(rest.len())]
    }

    /// As much of it as is on its first line.
    pub(super) fn first_line(&self) -> Self {
        let length = self.text().find_byte(b'\n').unwrap_or(self.text().len());
        self.part(0..length)
    }

    /// The bytes in `range`, counted from its start. They may reach past its end.
    pub(super) fn part(&self, range: Range<usize>) -> Self {
        (self.file).span(self.start + range.start..self.start + range.end)
    }

    /// The empty span at its end.
    pub(super) fn at_end(&self) -> Self {
        self.file.span(self.end..self.end)
    }

    pub(super) fn is_in_file_of(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.file, &other.file)
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.is_in_file_of(other) && self.start <= other.start && other.end <= self.end
    }

    pub(super) fn shares_line_with(&self, other: &Self) -> bool {
        self.is_in_file_of(other) && self.line() == other.line()
    }
}

/// Two spans are one place if they start together.
impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        self.start == other.start && self.file.name == other.file.name
    }
}

impl Eq for Span {}

impl Hash for Span {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.start.hash(state);
    }
}

/// As in `page.m4:3:7`, or `page.m4:3` for a whole line.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", visible(&self.file.name), self.line())?;
        match self.start == self.end && self.line_before().is_empty() {
            true => Ok(()),
            false => write!(f, ":{}", self.column()),
        }
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

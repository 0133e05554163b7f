//! Debugging output in GNU's layout: traces of calls, `m4debug` messages, and where they go.

use rustc_hash::FxHashSet;

use crate::Stream;
use crate::bytes::text;

/// A set of the letters that `-d` and `debugmode` take.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Flags(u16);

impl Flags {
    /// In the order of their bits.
    const LETTERS: &[u8] = b"aeqcfilptx";
    pub(crate) const ARGUMENTS: Self = Self(1);
    pub(crate) const EXPANSION: Self = Self(1 << 1);
    pub(crate) const QUOTED: Self = Self(1 << 2);
    pub(crate) const STAGES: Self = Self(1 << 3);
    const FILE: Self = Self(1 << 4);
    pub(crate) const INPUT: Self = Self(1 << 5);
    const LINE: Self = Self(1 << 6);
    pub(crate) const PATH: Self = Self(1 << 7);
    pub(crate) const ALL_CALLS: Self = Self(1 << 8);
    const ID: Self = Self(1 << 9);

    /// No letters at all mean `aeq`, and `V` means every letter.
    pub(crate) fn parse(letters: &[u8]) -> Option<Self> {
        let letters = if letters.is_empty() { b"aeq" } else { letters };
        letters.iter().try_fold(Self(0), |flags, letter| {
            let bits = match letter {
                b'V' => (1 << Self::LETTERS.len()) - 1,
                _ => 1 << Self::LETTERS.iter().position(|known| known == letter)?,
            };
            Some(Self(flags.0 | bits))
        })
    }

    #[inline]
    pub(crate) fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    pub(crate) fn with(self, flags: Self) -> Self {
        Self(self.0 | flags.0)
    }

    pub(crate) fn without(self, flags: Self) -> Self {
        Self(self.0 & !flags.0)
    }
}

pub(crate) struct Debug {
    pub(crate) flags: Flags,
    /// `-l`: where an argument or expansion is cut short, or 0.
    pub(crate) longest: usize,
    /// The line of trace that is being put together.
    pub(crate) line: Vec<u8>,
    /// `None` discards.
    pub(crate) stream: Option<Stream>,
    /// What is not yet written to a file.
    pub(crate) waiting: Vec<u8>,
    /// `traceon` was called with no arguments, and `traceoff` not since.
    pub(crate) traces_all: bool,
    /// On the slow path, the names that `traceon` was given, and `traceoff` not since.
    pub(crate) traced_names: FxHashSet<Vec<u8>>,
}

impl Default for Debug {
    fn default() -> Self {
        Self {
            flags: Flags::default(),
            longest: 0,
            line: Vec::new(),
            stream: Some(Stream::Stderr),
            waiting: Vec::new(),
            traces_all: false,
            traced_names: FxHashSet::default(),
        }
    }
}

/// What tells one traced call from another.
#[derive(Clone, Copy)]
pub(crate) struct Traced {
    pub(crate) depth: usize,
    pub(crate) id: u64,
}

impl Debug {
    /// As much of a place as the flags ask for.
    pub(crate) fn place(&self, file: &[u8], line: u32) -> Vec<u8> {
        let mut place = Vec::new();
        if line != 0 && self.flags.has(Flags::FILE) {
            place = text![file, ":"];
        }
        if line != 0 && self.flags.has(Flags::LINE) {
            place.extend(itoa::Buffer::new().format(line).bytes().chain([b':']));
        }
        place
    }

    /// Starts a line about the macro `name`, whose call is at `place`.
    pub(crate) fn begin_line(&mut self, place: &[u8], traced: Traced, name: &[u8]) {
        let mut digits = itoa::Buffer::new();
        let depth = digits.format(traced.depth).as_bytes();
        for part in [b"m4trace:".as_slice(), place, b" -", depth, b"- "] {
            self.line.extend_from_slice(part);
        }
        if self.flags.has(Flags::ID) {
            self.line
                .extend(text!["id ", digits.format(traced.id), ": "]);
        }
        self.line.extend_from_slice(name);
    }

    /// Adds an argument or an expansion to the line.
    pub(crate) fn show(&mut self, [open, close]: [&[u8]; 2], text: &[u8]) {
        let is_cut = (1..=text.len()).contains(&self.longest);
        let (text, cut): (_, &[u8]) = match is_cut {
            true => (&text[..self.longest], b"..."),
            false => (text, b""),
        };
        let parts = match self.flags.has(Flags::QUOTED) {
            true => [open, text, cut, close],
            false => [b"", text, cut, b""],
        };
        parts
            .iter()
            .for_each(|part| self.line.extend_from_slice(part));
    }
}

//! A compiled pattern: a flat list of instructions, of which the last is the only `Match`.

use super::byte_set::ByteSet;

/// The last group that a back-reference or a replacement can name.
pub(super) const LAST_NAMED_GROUP: usize = 9;

#[derive(Default)]
pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    pub(super) sets: Vec<ByteSet>,
    pub(super) groups: usize,
    /// How many instructions offer a choice. Each has a number below this one.
    pub(super) choices: usize,
    /// The groups that back-references name.
    pub(super) referenced: Vec<usize>,
    /// Whether the groups can depend on a rule of GNU's: of two ways to match the same text, one
    /// that ends with an anchor ranks below one that does not.
    pub(super) demotes_anchors: bool,
    pub(super) has_reversed_range: bool,
}

/// One step of a match. Unless it says otherwise, the next instruction follows.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Byte(u8),
    /// One byte of the set with this index.
    Set(usize),
    /// Any number of bytes of a set, more for preference.
    Run {
        set: usize,
        choice: usize,
    },
    Anchor(Anchor),
    Open(usize),
    Close(usize),
    BackReference(usize),
    /// Goes on both at the next instruction and at `to`, and says which is preferred.
    Fork {
        to: usize,
        prefer_to: bool,
        choice: usize,
    },
    Jump(usize),
    /// Room for a fork that turned out not to be needed.
    Pass,
    Match,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchor {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    WordStart,
    WordEnd,
    WordEdge,
    NotWordEdge,
}

impl Anchor {
    pub(super) fn holds(self, text: &[u8], at: usize) -> bool {
        let before = text[..at].last().copied();
        let after = text.get(at).copied();
        let word = |byte: Option<u8>| byte.is_some_and(|byte| ByteSet::WORD.contains(byte));
        match self {
            Self::TextStart => before.is_none(),
            Self::TextEnd => after.is_none(),
            Self::LineStart => matches!(before, None | Some(b'\n')),
            Self::LineEnd => matches!(after, None | Some(b'\n')),
            Self::WordStart => !word(before) && word(after),
            Self::WordEnd => word(before) && !word(after),
            Self::WordEdge => word(before) != word(after),
            Self::NotWordEdge => word(before) == word(after),
        }
    }
}

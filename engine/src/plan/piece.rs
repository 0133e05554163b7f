//! Text with parameters in it, cut into pieces that are quick to copy.

use crate::args::ListRef;

/// A byte or a parameter of a defining text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte(u8),
    Parameter(Parameter),
    /// A comma or a parenthesis that has been found to begin an argument.
    Separator,
}

impl Unit {
    pub(crate) fn byte(&self) -> Option<u8> {
        match *self {
            Self::Byte(byte) => Some(byte),
            _ => None,
        }
    }
}

/// One of the constants here, or the number of an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Parameter(pub(crate) u8);

impl Parameter {
    /// `$#`.
    pub(crate) const COUNT: Self = Self(0);
    /// An argument that is always missing: a call that has it makes a shared list of `$@`, and has no frame.
    pub(crate) const NONE: Self = Self(ListRef::FEWEST as u8);
    /// `$*`.
    pub(crate) const ALL: Self = Self(Self::NONE.0 + 1);
    /// `$@`.
    pub(crate) const ALL_QUOTED: Self = Self(Self::NONE.0 + 2);
}

/// A few bytes, then a parameter, then perhaps a separator. It is one block, which is copied whole.
pub(crate) struct Piece(pub(super) [u8; 32]);

const LONGEST: usize = 29;

impl Piece {
    /// How many bytes of the block are text.
    #[inline(always)]
    pub(super) fn length(&self) -> usize {
        usize::from(self.0[LONGEST] % 32)
    }

    #[inline(always)]
    pub(super) fn parameter(&self) -> Parameter {
        Parameter(self.0[LONGEST + 1])
    }

    #[inline(always)]
    pub(super) fn has_separator(&self) -> bool {
        self.0[LONGEST + 2] != 0
    }
}

pub(crate) fn pieces(mut text: &[Unit]) -> Box<[Piece]> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (mut block, mut length) = ([0; 32], 0);
        while let [Unit::Byte(byte), rest @ ..] = text
            && length < LONGEST
        {
            (block[length], text) = (*byte, rest);
            length += 1;
        }
        let mut parameter = Parameter::NONE;
        if let [Unit::Parameter(found), rest @ ..] = text {
            (parameter, text) = (*found, rest);
        }
        let rest = text.strip_prefix(&[Unit::Separator]);
        text = rest.unwrap_or(text);
        block[LONGEST..].copy_from_slice(&[length as u8, parameter.0, rest.is_some().into()]);
        pieces.push(Piece(block));
    }
    pieces.into()
}

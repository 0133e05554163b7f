//! Sets of bytes, and the sets that the syntax has names for, as in the C locale.

use std::ops::{BitOrAssign, Not};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const WORD: Self = Self::of(b'_')
        .with(b'0', b'9')
        .with(b'A', b'Z')
        .with(b'a', b'z');
    pub(super) const SPACE: Self = Self::of(b' ').with(b'\t', b'\r');

    pub(super) const fn of(byte: u8) -> Self {
        Self([0; 4]).with(byte, byte)
    }

    /// This set and the bytes from `first` to `last`, of which a backward range has none.
    pub(super) const fn with(mut self, first: u8, last: u8) -> Self {
        let mut byte = first as usize;
        while byte <= last as usize {
            self.0[byte / 64] |= 1 << (byte % 64);
            byte += 1;
        }
        self
    }

    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// The member of a set that has exactly one.
    pub(super) fn only(&self) -> Option<u8> {
        let members: u32 = self.0.iter().map(|word| word.count_ones()).sum();
        if members != 1 {
            return None;
        }
        (0..=u8::MAX).find(|&byte| self.contains(byte))
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: Self) {
        for (word, more) in self.0.iter_mut().zip(other.0) {
            *word |= more;
        }
    }
}

impl Not for ByteSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

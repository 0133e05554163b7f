//! The choices that a search has already made, so that it makes none twice.
//!
//! What can follow a choice depends only on the place in the text, so a second visit can find
//! nothing new. That bounds a search by the size of the pattern times the length of the text. With
//! back-references it also depends on what they would match, which is then remembered as well.

use rustc_hash::FxHashSet;

use super::program::Program;
use crate::Limit;

pub(super) struct Visited {
    /// A row for each place in the text from `base` on, with a bit for each choice; and with
    /// another for each choice just after an anchor, where that matters.
    rows: Vec<u8>,
    row_size: usize,
    base: usize,
    /// The most memory that the record may take.
    pub(super) most_bytes: usize,
    /// With back-references: a choice, a place, and the bounds of the groups that they name.
    states: FxHashSet<Box<[usize]>>,
}

impl Visited {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            rows: Vec::new(),
            row_size: (program.choices << u8::from(program.demotes_anchors)).div_ceil(8),
            base: 0,
            most_bytes: 0,
            states: FxHashSet::default(),
        }
    }

    /// Records a visit, and says whether it is the first.
    #[inline]
    pub(super) fn first(
        &mut self,
        choice: usize,
        at: usize,
        work: &mut u64,
    ) -> Result<bool, Limit> {
        let index = (at - self.base)
            .saturating_mul(self.row_size)
            .saturating_add(choice / 8);
        if index >= self.rows.len() {
            self.grow(index, work)?;
        }
        let bit = 1 << (choice % 8);
        let first = self.rows[index] & bit == 0;
        self.rows[index] |= bit;
        Ok(first)
    }

    /// The same for a pattern with back-references.
    pub(super) fn first_in_state(
        &mut self,
        state: Box<[usize]>,
        work: &mut u64,
    ) -> Result<bool, Limit> {
        let size = size_of_val(&*state) + 2 * size_of_val(&state);
        if self.states.len() > self.most_bytes / size {
            return Err(Limit::Bytes);
        }
        super::spend(work, size)?;
        Ok(self.states.insert(state))
    }

    #[cold]
    fn grow(&mut self, index: usize, work: &mut u64) -> Result<(), Limit> {
        const SPARE: usize = 128;
        if index > self.most_bytes {
            return Err(Limit::Bytes);
        }
        super::spend(work, (index - self.rows.len()) / SPARE)?;
        self.rows.resize(index + SPARE, 0);
        Ok(())
    }

    /// Drops what a match that starts at `start` has no use for, when that is worth the trouble.
    pub(super) fn advance(&mut self, start: usize) {
        let stale = (start - self.base).saturating_mul(self.row_size);
        if stale >= self.rows.len() / 2 {
            self.rows.drain(..stale.min(self.rows.len()));
            self.base = start;
        }
        if !self.states.is_empty() {
            self.states = FxHashSet::default();
        }
    }

    /// Forgets the visits at one place.
    pub(super) fn forget(&mut self, at: usize) {
        let row = (at - self.base).saturating_mul(self.row_size);
        self.rows
            .iter_mut()
            .skip(row)
            .take(self.row_size)
            .for_each(|bits| *bits = 0);
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.base = 0;
    }

    /// Roughly the memory held.
    pub(super) fn bytes(&self) -> usize {
        self.rows.capacity() + self.states.capacity() * size_of::<Box<[usize]>>()
    }
}

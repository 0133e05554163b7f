//! The shadow of a result that a builtin pieces together from its arguments, as `patsubst` does.

use std::ops::Range;

use super::Ledger;

/// The pieces of a result beyond this many are taken to be computed, or they would fill the memory.
const MOST_PIECES: usize = 1 << 16;

/// The bytes at `to` in a result were made, one for one, from a `range` of the argument `n`.
pub(super) struct Piece {
    to: usize,
    n: usize,
    range: Range<usize>,
}

impl Ledger {
    /// The running call makes its result, from byte `to` on, out of this `range` of argument `n`.
    pub(crate) fn copy(&mut self, to: usize, n: usize, range: Range<usize>) {
        let is_wanted = self.detail.follows_copies && self.pieces.len() < MOST_PIECES;
        match self.pieces.last_mut() {
            Some(last)
                if (last.to + last.range.len(), last.n, last.range.end) == (to, n, range.start) =>
            {
                last.range.end = range.end;
            }
            _ if is_wanted && !range.is_empty() => self.pieces.push(Piece { to, n, range }),
            _ => {}
        }
    }

    /// The `result` that has been pieced together is about to be pushed.
    pub(crate) fn push_pieces(&mut self, result: &[u8], pushed: u64) {
        while let Some(Piece { to, n, range }) = self.pieces.pop() {
            let (source, made) = (self.argument(n).bytes.get(range.clone()), result.get(to..));
            let pairs = source
                .unwrap_or_default()
                .iter()
                .zip(made.unwrap_or_default());
            let are_same = Vec::from_iter(pairs.map(|(before, after)| before == after));
            let mut end = are_same.len();
            for run in are_same.chunk_by(PartialEq::eq).rev() {
                let part = range.start + end - run.len()..range.start + end;
                let pushed = pushed + (result.len() - to - end) as u64;
                self.push_part(n, part, run[0], pushed);
                end -= run.len();
            }
        }
    }
}

//! The shadow of the input that is still to be scanned.
//!
//! It is a stack with the next byte on top. A *height* is a number of bytes from the end of the input,
//! and a gap has none.

use super::text::{Span, Spans, Spot};

/// The `end` of each span is the height of its top.
#[derive(Default)]
pub(super) struct Unread(Vec<Span>);

impl Unread {
    pub(super) fn bytes_held(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn height(&self) -> usize {
        self.0.last().map_or(0, |span| span.end)
    }

    /// That of the next byte.
    pub(super) fn top(&self) -> Option<&Spot> {
        self.0.last().map(|span| &span.spot)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, length: usize, spot: Spot) {
        if length > 0 {
            let end = self.height() + length;
            self.0.push(Span { end, spot });
        }
    }

    /// Removes `length` bytes from the top, and gives each run of them to `taker`.
    #[inline(always)]
    pub(super) fn take(&mut self, mut length: usize, mut taker: impl FnMut(usize, Spot)) {
        while length > 0 {
            let below = self
                .0
                .len()
                .checked_sub(2)
                .map_or(0, |below| self.0[below].end);
            let (run, spot) = match self.0.last_mut() {
                Some(top) if top.end - below > length => {
                    let spot = top.spot.clone();
                    top.spot.advance(length);
                    top.end -= length;
                    (length, spot)
                }
                _ => self
                    .0
                    .pop()
                    .map_or((length, Spot::default()), |top| (top.end - below, top.spot)),
            };
            taker(run, spot);
            length -= run;
        }
    }

    /// Moves `length` bytes from the top to the end of `spans`.
    #[inline(always)]
    pub(super) fn move_to(&mut self, length: usize, spans: &mut Spans) {
        match &mut self.0[..] {
            _ if length == 0 => {}
            // Most tokens are in the middle of a run.
            [.., below, top] if top.end - below.end > length => {
                spans.push_from(length, &top.spot);
                top.spot.advance(length);
                top.end -= length;
            }
            _ => self.take(length, |length, spot| spans.push(length, spot)),
        }
    }

    /// Forgets what has been scanned above `height`.
    #[inline]
    pub(super) fn cut_to(&mut self, height: usize) {
        match self.height().checked_sub(height) {
            Some(0) => {}
            Some(scanned) => self.take(scanned, |_, _| {}),
            None => self.push(height - self.height(), Spot::default()),
        }
    }

    /// Replaces the `removed` bytes just above `height` by a run of `length` from `spot`.
    pub(super) fn splice(&mut self, height: usize, removed: usize, length: usize, spot: Spot) {
        let mut above = Vec::new();
        let kept = self.height().saturating_sub(height + removed);
        self.take(kept, |length, spot| above.push((length, spot)));
        self.cut_to(height);
        self.push(length, spot);
        for (length, spot) in above.into_iter().rev() {
            self.push(length, spot);
        }
    }
}

//! The shadow of the input that is still to be scanned.
//!
//! It is a stack with the next byte on top. A *height* is a number of bytes from the end of the input,
//! and a gap has none.

use super::text::{Span, Spot};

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

    pub(super) fn push(&mut self, length: usize, spot: Spot) {
        if length > 0 {
            let end = self.height() + length;
            self.0.push(Span { end, spot });
        }
    }

    /// Removes `length` bytes from the top, and gives each run of them to `taker`.
    pub(super) fn take(&mut self, mut length: usize, mut taker: impl FnMut(usize, Spot)) {
        while length > 0 {
            let Some(mut span) = self.0.pop() else {
                return taker(length, Spot::default());
            };
            let run = span.end - self.height();
            if run > length {
                taker(length, span.spot.clone());
                span.spot.advance(length);
                span.end -= length;
                return self.0.push(span);
            }
            taker(run, span.spot);
            length -= run;
        }
    }

    /// Forgets what has been scanned above `height`.
    pub(super) fn cut_to(&mut self, height: usize) {
        match self.height().checked_sub(height) {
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

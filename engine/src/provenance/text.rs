//! Text with the origin of each byte, kept as runs of bytes that were written side by side.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use super::sources::Sources;
use super::{Expansion, Origin};

/// An [`Origin`] whose line and column have not been worked out. The default is nowhere.
#[derive(Clone, Default)]
pub(super) struct Spot {
    pub(super) file: u32,
    pub(super) offset: u64,
    /// How far `offset` moves with each byte: 1 in text that is as it was written, and 0 in computed text. With a `bool`
    /// here, a spot has padding and is much slower to copy.
    pub(super) stride: u32,
    pub(super) call: Option<Rc<Expansion>>,
}

impl Spot {
    /// Moves on to the byte `distance` further into the same run.
    pub(super) fn advance(&mut self, distance: usize) {
        self.offset = self.offset_after(distance);
    }

    fn offset_after(&self, distance: usize) -> u64 {
        self.offset + distance as u64 * u64::from(self.stride)
    }

    /// Whether `next` goes on with the run of `length` bytes that starts here.
    fn leads_to(&self, length: usize, next: &Self) -> bool {
        (self.offset_after(length), self.file, self.stride) == (next.offset, next.file, next.stride)
            && self.call.as_ref().map(Rc::as_ptr) == next.call.as_ref().map(Rc::as_ptr)
    }

    pub(super) fn resolve(self, sources: &Sources) -> Origin {
        Origin {
            position: sources.position(self.file, self.offset),
            is_verbatim: self.stride == 1,
            call: self.call,
        }
    }
}

/// A run of bytes, which starts where the one before it ends.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) end: usize,
    /// That of its first byte.
    pub(super) spot: Spot,
}

/// The origins of a text's bytes, in order. Any bytes beyond them are from nowhere.
#[derive(Clone, Default)]
pub(super) struct Spans(Vec<Span>);

impl Spans {
    pub(super) const NONE: &Self = &Self(Vec::new());

    pub(super) fn bytes_held(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn start_of(&self, index: usize) -> usize {
        self.0[..index].last().map_or(0, |span| span.end)
    }

    /// How many bytes they cover.
    pub(super) fn len(&self) -> usize {
        self.start_of(self.0.len())
    }

    /// Adds a run of `length` bytes.
    #[inline(always)]
    pub(super) fn push(&mut self, length: usize, spot: Spot) {
        let (start, end) = (self.start_of(self.0.len().saturating_sub(1)), self.len());
        match self.0.last_mut() {
            Some(last) if last.spot.leads_to(end - start, &spot) => last.end += length,
            _ if length == 0 => {}
            _ => self.0.push(Span {
                end: end + length,
                spot,
            }),
        }
    }

    /// Makes them cover `length` bytes.
    #[inline]
    pub(super) fn resize(&mut self, length: usize) {
        match length.checked_sub(self.len()) {
            Some(0) => {}
            Some(more) => self.push(more, Spot::default()),
            None if length == 0 => self.0.clear(),
            None => {
                let last = self.first_after(length - 1);
                self.0.truncate(last + 1);
                self.0[last].end = length;
            }
        }
    }

    /// Adds `length` bytes from `spot`, which is copied only if they start a new run.
    #[inline(always)]
    pub(super) fn push_from(&mut self, length: usize, spot: &Spot) {
        let (start, end) = (self.start_of(self.0.len().saturating_sub(1)), self.len());
        match self.0.last_mut() {
            Some(last) if last.spot.leads_to(end - start, spot) => last.end += length,
            _ => self.0.push(Span {
                end: end + length,
                spot: spot.clone(),
            }),
        }
    }

    /// The index of the first span that ends after `at`. It is most often one of the last few.
    #[inline]
    fn first_after(&self, at: usize) -> usize {
        match self.0.iter().rev().take(4).position(|span| span.end <= at) {
            Some(after) => self.0.len() - after,
            None => self.0.partition_point(|span| span.end <= at),
        }
    }

    /// The length and the first spot of each run in `range`, as far as they cover it.
    #[inline(always)]
    pub(super) fn runs(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, Spot)> + ExactSizeIterator {
        let first = self.first_after(range.start);
        let count = match range.is_empty() {
            true => 0,
            false => self.first_after(range.end - 1) + 1 - first,
        };
        (first..self.0.len().min(first + count)).map(move |index| {
            let (span, start) = (&self.0[index], self.start_of(index));
            let mut spot = span.spot.clone();
            spot.advance(range.start.saturating_sub(start));
            (span.end.min(range.end) - start.max(range.start), spot)
        })
    }

    #[inline]
    pub(super) fn at(&self, index: usize) -> Spot {
        let nth = self.first_after(index);
        let mut spot = self
            .0
            .get(nth)
            .map(|span| span.spot.clone())
            .unwrap_or_default();
        spot.advance(index - self.start_of(nth));
        spot
    }
}

impl FromIterator<(usize, Spot)> for Spans {
    fn from_iter<I: IntoIterator<Item = (usize, Spot)>>(runs: I) -> Self {
        let runs = runs.into_iter();
        let mut spans = Self(Vec::with_capacity(runs.size_hint().0));
        runs.for_each(|(length, spot)| spans.push(length, spot));
        spans
    }
}

/// Some text of a tracked run, which knows the [`Origin`] of each of its bytes.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub(super) bytes: &'a [u8],
    /// Where `bytes` start in what `spans` cover.
    pub(super) start: usize,
    pub(super) spans: &'a Spans,
    /// For a defining text, the call that is expanding it.
    pub(super) call: Option<&'a Rc<Expansion>>,
    pub(super) sources: &'a Sources,
}

impl<'a> Text<'a> {
    /// The text itself.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Where byte number `index` came from, if there is such a byte.
    pub fn origin(&self, index: usize) -> Option<Origin> {
        self.bytes.get(index)?;
        let mut spot = self.spans.at(self.start + index);
        spot.call = self.call.cloned().or(spot.call);
        Some(spot.resolve(self.sources))
    }

    /// The file of the [`origin`](Self::origin) of byte number `index`. This is much quicker to get.
    #[inline]
    pub fn file(&self, index: usize) -> Option<&'a Rc<[u8]>> {
        self.bytes.get(index)?;
        let span = self.spans.0.get(self.spans.first_after(self.start + index));
        Some(self.sources.name(span.map_or(0, |span| span.spot.file)))
    }

    /// Each run of bytes that were written side by side, with the origin of its first byte.
    pub fn origins(&self) -> impl Iterator<Item = (Range<usize>, Origin)> + use<'a> {
        let (call, sources, mut end) = (self.call, self.sources, 0);
        self.runs().map(move |(length, mut spot)| {
            spot.call = call.cloned().or(spot.call);
            end += length;
            (end - length..end, spot.resolve(sources))
        })
    }

    /// The part of it that lies in `range`.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.bytes.len());
        let start = range.start.min(end);
        Self {
            bytes: &self.bytes[start..end],
            start: self.start + start,
            ..*self
        }
    }

    pub(super) fn runs(
        &self,
    ) -> impl DoubleEndedIterator<Item = (usize, Spot)> + ExactSizeIterator + use<'a> {
        self.spans.runs(self.start..self.start + self.bytes.len())
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.bytes.escape_ascii())
    }
}

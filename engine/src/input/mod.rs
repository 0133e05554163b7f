//! The input that is still to be scanned.
//!
//! It is one buffer that grows toward its front: an expansion is copied in just before the unread
//! bytes, so the scanner always sees one slice, and a token that straddles two sources is no special case.
//!
//! What is not in the buffer yet, the rest of a file or a shared list of arguments, is a *gap*: a NUL
//! that holds its place. The scanner's slice ends at the first gap. Places in the buffer are recorded
//! as distances from its end, which do not change when text is put in front.

mod files;
mod origin;
mod reader;
mod seam;
mod text;

use std::io::Read;

use crate::Limit;
use crate::args::ListRef;
use crate::buffer::{LEAD, PADDING, push_in_place};
pub(crate) use files::Files;
use origin::Origins;
pub(crate) use origin::{Departure, Location};
pub(crate) use seam::Seam;
pub(crate) use text::TextCheck;

pub(crate) struct Input {
    buffer: Vec<u8>,
    /// The index of the next byte to scan.
    pub(crate) position: usize,
    /// The index of the first gap, or `end`. The byte there is NUL.
    limit: usize,
    pub(crate) end: usize,
    /// The nearest is last.
    pub(crate) gaps: Vec<Gap>,
    pub(crate) origins: Origins,
    /// In an observed run, where the expansions that are being read end. The nearest is last.
    pub(crate) expansions: Vec<ExpansionEnd>,
    /// How many bytes have been put in front of the input in all.
    pushed: u64,
    most_bytes: usize,
}

pub(crate) struct Gap {
    pub(crate) distance: usize,
    pub(crate) source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ExpansionEnd {
    /// How many bytes of input come after it.
    pub(crate) following: usize,
    /// How many argument lists were open when it was pushed.
    pub(crate) depth: usize,
}

/// What fills a gap.
pub(crate) enum Source {
    Stdin,
    File(Box<dyn Read>),
    List(ListRef),
    /// The rest of the nearest of the `Frames`.
    Frame,
    Seam(Seam),
}

impl Input {
    pub(crate) fn new() -> Self {
        let end = 2048;
        Self {
            buffer: vec![0; end + PADDING],
            position: end,
            limit: end,
            end,
            gaps: Vec::new(),
            origins: Origins::default(),
            expansions: Vec::new(),
            pushed: 0,
            most_bytes: usize::MAX,
        }
    }

    pub(crate) fn set_most_bytes(&mut self, most_bytes: usize) {
        self.most_bytes = most_bytes;
    }

    /// The whole buffer, to be indexed from `position` up to [`limit`](Self::limit).
    #[inline]
    pub(crate) fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    #[inline]
    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// The bytes that can be scanned without filling a gap.
    #[inline]
    pub(crate) fn ready(&self) -> &[u8] {
        &self.buffer[self.position..self.limit]
    }

    #[inline]
    pub(crate) fn pushed(&self) -> u64 {
        self.pushed
    }

    pub(crate) fn bytes_held(&self) -> usize {
        self.buffer.len()
            + size_of_val(&*self.gaps)
            + size_of_val(&*self.expansions)
            + self.origins.bytes_held()
    }

    #[inline]
    pub(crate) fn unread(&self) -> usize {
        self.end - self.position
    }

    /// How many bytes are unread, not counting those that hold the places of gaps.
    pub(crate) fn unread_text(&self) -> usize {
        self.unread() - self.gaps.len()
    }

    /// Says that the text pushed next comes from `location`.
    #[inline]
    pub(crate) fn begin_text(&mut self, location: Location) {
        self.origins.begin_text(self.unread(), location);
    }

    /// Puts `text` in front of the input. An expansion in several pieces is pushed last piece first.
    #[inline]
    pub(crate) fn push(&mut self, text: &[u8]) -> Result<(), Limit> {
        self.make_room(text.len())?;
        let start = self.position - text.len();
        copy(&mut self.buffer[start..self.position], text);
        self.position = start;
        self.pushed += text.len() as u64;
        Ok(())
    }

    /// Pushes `text[start..]`. If that is short, a whole block is copied in one go, and what came
    /// before `start` lands on bytes that are no longer needed.
    #[inline(always)]
    pub(crate) fn push_tail(&mut self, text: &[u8], start: usize) -> Result<(), Limit> {
        let length = text.len() - start;
        if length <= LEAD
            && let Some(from) = text.last_chunk::<LEAD>()
            && let Some(to) = self.buffer[..self.position].last_chunk_mut()
        {
            *to = *from;
            self.position -= length;
            self.pushed += length as u64;
            return Ok(());
        }
        self.push(&text[start..])
    }

    /// Pushes `number` in decimal, straight into place.
    #[inline]
    pub(crate) fn push_number(&mut self, number: i64) -> Result<(), Limit> {
        self.make_room(LEAD)?;
        let Some(room) = self.buffer[..self.position].last_chunk_mut::<LEAD>() else {
            return Err(Limit::Bytes);
        };
        let (mut rest, mut start) = (number.unsigned_abs(), LEAD - 1);
        while rest >= 10 {
            room[start % LEAD] = b'0' + (rest % 10) as u8;
            (rest, start) = (rest / 10, start - 1);
        }
        room[start % LEAD] = b'0' + rest as u8;
        room[(start - 1) % LEAD] = b'-';
        let length = LEAD - start + usize::from(number < 0);
        self.pushed += length as u64;
        self.position -= length;
        Ok(())
    }

    /// Puts a gap in front of the input.
    #[inline(always)]
    pub(crate) fn push_gap(&mut self, source: Source) -> Result<(), Limit> {
        self.make_room(1)?;
        self.position -= 1;
        self.buffer[self.position] = 0;
        self.limit = self.position;
        let distance = self.unread();
        push_in_place(&mut self.gaps, || Gap { distance, source });
        Ok(())
    }

    /// The shared list that comes next, if one does, and the byte after it, or NUL if that is not ready.
    pub(crate) fn list_ahead(&self) -> Option<(&ListRef, u8)> {
        match &self.gaps.last()?.source {
            Source::List(list) if self.position == self.limit => {
                Some((list, self.buffer[self.limit + 1]))
            }
            _ => None,
        }
    }

    /// Whether the first gap is the rest of a frame.
    #[inline]
    pub(crate) fn is_frame_next(&self) -> bool {
        (self.gaps.last()).is_some_and(|gap| matches!(gap.source, Source::Frame))
    }

    /// Moves past the gap that comes next, without filling it.
    #[inline(always)]
    pub(crate) fn skip_gap(&mut self) {
        self.gaps.pop();
        self.position += 1;
        self.find_limit();
    }

    /// Replaces the `removed` bytes that start `distance` from the end by `inserted`.
    pub(crate) fn splice(
        &mut self,
        distance: usize,
        removed: usize,
        inserted: &[u8],
    ) -> Result<(), Limit> {
        self.locate_last();
        self.make_room(inserted.len())?;
        let moved = |place: usize| place + inserted.len() - removed;
        let (start, position) = (self.end - distance, self.end - moved(self.unread()));
        self.buffer.copy_within(self.position..start, position);
        self.buffer[self.end - moved(distance)..start + removed].copy_from_slice(inserted);
        self.position = position;
        let gaps = self.gaps.iter_mut().rev();
        for gap in gaps.take_while(|gap| gap.distance > distance) {
            gap.distance = moved(gap.distance);
        }
        let ends = self.expansions.iter_mut().rev();
        for end in ends.take_while(|end| end.following >= distance) {
            end.following = moved(end.following);
        }
        self.origins.move_before(distance - removed, moved);
        self.find_limit();
        Ok(())
    }

    fn find_limit(&mut self) {
        self.limit = self.end - self.gaps.last().map_or(0, |gap| gap.distance);
    }

    #[inline]
    fn make_room(&mut self, length: usize) -> Result<(), Limit> {
        if length > self.position {
            return self.grow(length);
        }
        Ok(())
    }

    #[cold]
    fn grow(&mut self, length: usize) -> Result<(), Limit> {
        let unread = self.unread();
        if unread + length > self.most_bytes {
            return Err(Limit::Bytes);
        }
        let end = (unread + length).max(self.end * 2);
        let mut buffer = vec![0; end + PADDING];
        buffer[end - unread..end].copy_from_slice(&self.buffer[self.position..self.end]);
        (self.buffer, self.end, self.position) = (buffer, end, end - unread);
        self.find_limit();
        Ok(())
    }

    /// Where the byte at `index` came from. No earlier byte can be located afterwards.
    #[inline]
    pub(crate) fn locate(&mut self, index: usize) -> Location {
        (self.origins).locate(&self.buffer, self.end, self.end - index)
    }

    /// [`locate`](Self::locate), if that takes no work.
    #[inline]
    pub(crate) fn known_location(&self, index: usize) -> Option<Location> {
        self.origins.known_location(self.end - index)
    }

    /// Where the last byte that was scanned came from.
    ///
    /// This must be called between scanning and pushing, as lines are counted only on demand and a
    /// push overwrites what was scanned.
    #[inline]
    pub(crate) fn locate_last(&mut self) -> Location {
        (self.origins).locate(&self.buffer, self.end, self.unread() + 1)
    }

    /// Where the next byte of the innermost file is. If the scanner `looks_ahead` at a newline of that
    /// file, it is the byte after that.
    pub(crate) fn locate_reader(&mut self, looks_ahead: bool) -> Option<Location> {
        self.locate_last();
        let (mut location, distance) = self.origins.innermost_file()?;
        let is_seen = looks_ahead && distance == self.unread() && self.ready().starts_with(b"\n");
        location.line = location.line.saturating_add(is_seen.into());
        Some(location)
    }
}

/// `to.copy_from_slice(from)`, without the call that would dominate for the usual few bytes.
#[inline(always)]
fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn both_ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let tail = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[tail..tail + N].copy_from_slice(&from[tail..]);
    }
    match from.len() {
        0 => {}
        length @ 1..4 => {
            to[0] = from[0];
            to[length / 2] = from[length / 2];
            to[length - 1] = from[length - 1];
        }
        4..8 => both_ends::<4>(to, from),
        8..=16 => both_ends::<8>(to, from),
        _ => to.copy_from_slice(from),
    }
}

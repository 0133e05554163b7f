//! A growing byte string to which short pieces are appended quickly.

use std::ops::{Deref, Range};

/// How far past the end of the input it is safe to load a block of bytes.
pub(crate) const PADDING: usize = 64;

/// How much should come before a text for `Input::push_tail` to be quick.
pub(crate) const LEAD: usize = 32;

/// So many bytes are copied for any piece that is no longer.
const BLOCK: usize = 32;

/// No index has its top bit set. Saying so spares a check for overflow.
#[inline(always)]
pub(crate) fn block_at(start: usize) -> Range<usize> {
    let start = start & isize::MAX as usize;
    start..start + BLOCK
}

/// `list.push(make())`. With room made first, the value is built in place, and not on the stack.
#[inline(always)]
pub(crate) fn push_in_place<T>(list: &mut Vec<T>, make: impl FnOnce() -> T) {
    while list.len() == list.capacity() {
        list.reserve(1);
    }
    list.push(make());
}

/// Like a `Vec<u8>`, but with room that is already initialised, so that a whole block can be copied
/// there and only part of it kept.
#[derive(Default)]
pub(crate) struct Buffer {
    room: Vec<u8>,
    length: usize,
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.room[..self.length]
    }
}

impl Buffer {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    /// The text and the room after it, from which [`append_part`](Self::append_part) is quickest.
    #[inline(always)]
    pub(crate) fn with_room(&self) -> &[u8] {
        &self.room
    }

    /// The text with the room after it, to be written in place, and where the text ends.
    #[inline(always)]
    pub(crate) fn room_and_length(&mut self) -> (&mut [u8], usize) {
        (&mut self.room, self.length)
    }

    /// Says where the text ends, after writing in its room.
    #[inline(always)]
    pub(crate) fn set_length(&mut self, length: usize) {
        self.length = length;
    }

    /// `&self[..end]`, where the caller knows that `end` is within the text.
    #[inline(always)]
    pub(crate) fn up_to(&self, end: usize) -> &[u8] {
        &self.room[..end]
    }

    /// Appends `source[start..end]`. It is quickest if `source` goes on for a block after `start`.
    #[inline(always)]
    pub(crate) fn append_part(&mut self, source: &[u8], start: usize, end: usize) {
        if end - start <= BLOCK
            && let Some(from) = source.get(block_at(start))
            && let Some(to) = self.room.get_mut(block_at(self.length))
        {
            to.copy_from_slice(from);
            self.length += end - start;
        } else {
            self.append(&source[start..end]);
        }
    }

    /// Appends `number` in decimal.
    #[inline(always)]
    pub(crate) fn append_number(&mut self, mut number: u32) {
        let length = number.checked_ilog10().unwrap_or(0) as usize + 1;
        self.append_part(&[0; BLOCK], 0, length);
        for digit in self.room[self.length - length..self.length]
            .iter_mut()
            .rev()
        {
            (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
        }
    }

    #[inline(never)]
    pub(crate) fn append(&mut self, text: &[u8]) {
        let end = self.length + text.len();
        if end + BLOCK <= self.room.len() {
            self.room[self.length..end].copy_from_slice(text);
        } else {
            self.room.truncate(self.length);
            self.room.reserve(text.len() + BLOCK + end.min(1024));
            self.room.extend_from_slice(text);
            self.room.resize(end + BLOCK + end.min(1024), 0);
        }
        self.length = end;
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    /// Removes the last byte.
    pub(crate) fn pop(&mut self) {
        self.length = self.length.saturating_sub(1);
    }

    pub(crate) fn split_off(&mut self, start: usize) -> Vec<u8> {
        let rest = self[start..].to_vec();
        self.length = start;
        rest
    }

    pub(crate) fn remove(&mut self, range: Range<usize>) {
        self.room.copy_within(range.end..self.length, range.start);
        self.length -= range.len();
    }
}

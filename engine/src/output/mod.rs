//! Where expanded text goes: standard output, a diversion, or nowhere.

mod sync;

use std::collections::BTreeMap;
use std::mem::take;

use crate::buffer::Buffer;
use sync::{Lagging, Sync};

pub(crate) const BUFFER_SIZE: usize = 64 << 10;

pub(crate) struct Output {
    /// The text of the current stream. Whoever adds to it must drain it.
    pub(crate) buffer: Buffer,
    number: i32,
    /// What is not yet written to standard output, while another stream is current.
    pub(crate) stdout: Buffer,
    /// The diversions that hold text, other than the current one.
    diversions: BTreeMap<i32, Buffer>,
    diverted_bytes: usize,
    /// How many bytes have left for standard output.
    pub(crate) written: u64,
    buffer_size: usize,
    pub(crate) sync: Sync,
    pub(crate) lagging: Lagging,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            buffer: Buffer::default(),
            number: 0,
            stdout: Buffer::default(),
            diversions: BTreeMap::new(),
            diverted_bytes: 0,
            written: 0,
            buffer_size: BUFFER_SIZE,
            sync: Sync::default(),
            lagging: Lagging::default(),
        }
    }
}

impl Output {
    /// The number of the current stream.
    pub(crate) fn number(&self) -> i32 {
        self.number
    }

    pub(crate) fn set_unbuffered(&mut self) {
        self.buffer_size = 0;
    }

    pub(crate) fn bytes_held(&self) -> usize {
        let overhead = self.diversions.len() * 4 * size_of::<Buffer>();
        self.buffer.len() + self.diverted_bytes + overhead
    }

    /// The diversions that hold text, other than the current one, in order.
    pub(crate) fn diversions(&self) -> impl Iterator<Item = (i32, &[u8])> {
        (self.diversions.iter()).map(|(&number, text)| (number, &**text))
    }

    /// Whether `number` is one of the [`diversions`](Self::diversions).
    pub(crate) fn has_diversion(&self, number: i32) -> bool {
        self.diversions.contains_key(&number)
    }

    /// The lowest number among the [`diversions`](Self::diversions).
    pub(crate) fn first_diversion(&self) -> Option<i32> {
        self.diversions.keys().next().copied()
    }

    /// Whether the current stream is a diversion that holds text.
    pub(crate) fn is_holding_text(&self) -> bool {
        self.number > 0 && !self.buffer.is_empty()
    }

    /// Whether enough text has built up to be written or discarded.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.buffer.len() > self.buffer_size
    }

    /// What is not yet written to standard output.
    pub(crate) fn waiting(&mut self) -> &mut Buffer {
        match self.number {
            0 => &mut self.buffer,
            _ => &mut self.stdout,
        }
    }

    /// Makes stream `number` the current one. The text of a diversion above the `highest` is lost.
    pub(crate) fn divert(&mut self, number: i32, highest: i32) {
        if number == self.number {
            return;
        }
        let text = take(&mut self.buffer);
        if self.number == 0 {
            self.stdout = text;
        } else if (1..=highest).contains(&self.number) && !text.is_empty() {
            self.diverted_bytes += text.len();
            self.diversions.insert(self.number, text);
        }
        self.number = number;
        self.buffer = match number {
            0 => take(&mut self.stdout),
            _ => self.take_diversion(number),
        };
        self.sync.lose_place();
    }

    pub(crate) fn take_diversion(&mut self, number: i32) -> Buffer {
        let text = self.diversions.remove(&number).unwrap_or_default();
        self.diverted_bytes -= text.len();
        text
    }
}

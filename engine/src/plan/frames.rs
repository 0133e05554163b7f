//! The expansions that are being read from their plans, with the arguments of each.
//!
//! Once other input has come before the rest of one, a gap holds its place.

use std::cell::Cell;
use std::rc::Rc;

use super::{Instruction, Parameter, Piece, Plan, Size};
use crate::args::Args;
use crate::buffer::{Buffer, PADDING, push_in_place};
use crate::bytes::block;

/// Plans and frames only save time, so the limit on memory does not count them. Instead there are never
/// more than these.
const MOST_PLAN_BYTES: usize = 1 << 20;
const MOST_FRAMES: usize = 1 << 10;
/// Nor is a plan followed if the expansion might be longer than this.
const LONGEST_EXPANSION: usize = 1 << 20;

/// A block can be loaded from any `u16` without a check.
type Text = [u8; u16::MAX as usize + PADDING];

#[derive(Default)]
pub(crate) struct Frames {
    /// The nearest in the input is last.
    frames: Vec<Frame>,
    /// Their arguments. It is made with the first plan.
    text: Option<Box<Text>>,
    plan_bytes: Rc<Cell<usize>>,
}

struct Frame {
    plan: Rc<Plan>,
    /// The instruction to go on with.
    next: usize,
    count: u8,
    /// Where the text of each parameter starts, up to the end of [`Parameter::NONE`].
    bounds: [u16; NONE + 2],
}

const NONE: usize = Parameter::NONE.0 as usize;

#[inline(always)]
fn two_blocks_at(start: usize) -> std::ops::Range<usize> {
    let block = crate::buffer::block_at(start);
    block.start..block.end + 32
}

impl Frames {
    pub(crate) fn has_room_for_plans(&self) -> bool {
        self.plan_bytes.get() < MOST_PLAN_BYTES
    }

    pub(crate) fn count_plan(&mut self, bytes: usize) -> Size {
        if self.text.is_none() {
            self.text = vec![0; size_of::<Text>()].try_into().ok();
        }
        self.plan_bytes.update(|total| total + bytes);
        Size(bytes, self.plan_bytes.clone())
    }

    /// Begins the expansion of a call whose arguments are plain text. Gives their size, or `None` if
    /// there is no room.
    #[inline(always)]
    pub(crate) fn push(&mut self, plan: Rc<Plan>, args: Args<'_>) -> Option<usize> {
        let (from, bounds) = args.text_and_bounds();
        let (text, bounds) = (self.text.as_deref_mut()?, bounds.get(1..)?);
        let (&start, &end) = (bounds.first()?, bounds.last()?);
        let (count, size) = (bounds.len() - 1, end - start);
        let base = self.frames.last().map_or(0, |frame| frame.bounds[NONE]);
        if count >= NONE
            || usize::from(base) + 2 + size > u16::MAX.into()
            || self.frames.len() == MOST_FRAMES
            || size * plan.parameters > LONGEST_EXPANSION
        {
            return None;
        }
        let at = usize::from(base + 2);
        text[at - 2..at].copy_from_slice(&[b'1', b'0' + count as u8 % 10]);
        match from.get(start..start + 32) {
            Some(block) if size <= 32 => text[at..at + 32].copy_from_slice(block),
            _ => text[at..at + size].copy_from_slice(&from[start..end]),
        }
        push_in_place(&mut self.frames, || Frame {
            next: plan.first,
            plan,
            count: count as u8,
            bounds: [(at + size) as u16; _],
        });
        let frame = self.frames.last_mut()?;
        frame.bounds[0] = base + u16::from(count < 10);
        for (to, from) in frame.bounds[1..].iter_mut().zip(&bounds[..count]) {
            *to = (from - start + at) as u16;
        }
        Some(size)
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) {
        self.frames.truncate(self.frames.len().saturating_sub(1));
    }

    /// The plan of the nearest frame, and where it goes on.
    #[inline(always)]
    pub(crate) fn nearest(&self) -> Option<(&Rc<Plan>, usize)> {
        self.frames.last().map(|frame| (&frame.plan, frame.next))
    }

    pub(crate) fn next_instruction(&self) -> Option<&Instruction> {
        let (plan, next) = self.nearest()?;
        plan.instructions.get(next)
    }

    #[inline(always)]
    pub(crate) fn go_on_at(&mut self, next: usize) {
        if let Some(frame) = self.frames.last_mut() {
            frame.next = next;
        }
    }

    /// Appends what `pieces` stand for in the nearest frame, and says where each separator comes.
    #[inline(always)]
    pub(crate) fn append(
        &self,
        pieces: &[Piece],
        to: &mut Buffer,
        mut separate: impl FnMut(usize),
    ) {
        let (Some(frame), Some(text)) = (self.frames.last(), self.text.as_deref()) else {
            return;
        };
        let (mut room, mut length) = to.room_and_length();
        for piece in pieces {
            let n = usize::from(piece.parameter().0);
            if n <= NONE
                && let start = frame.bounds[n]
                && let size @ ..=32 = frame.bounds[n + 1].wrapping_sub(start)
                && let Some(window) = room.get_mut(two_blocks_at(length))
            {
                window[..32].copy_from_slice(&piece.0);
                window[piece.length()..][..32].copy_from_slice(&block::<32>(text, start.into()));
                length += piece.length() + usize::from(size);
            } else {
                to.set_length(length);
                frame.append_long(text, piece, to);
                (room, length) = to.room_and_length();
            }
            if piece.has_separator() {
                separate(length);
            }
        }
        to.set_length(length);
    }

    /// Ends the nearest frame, and appends the text that it had yet to give.
    pub(crate) fn take_rest(&mut self, to: &mut Buffer) {
        if let Some((plan, mut next)) = self.nearest() {
            while let Some(instruction) = plan.instructions.get(next) {
                self.append(&instruction.source, to, |_| {});
                next = instruction.next;
            }
        }
        self.pop();
    }
}

impl Frame {
    #[inline(never)]
    fn append_long(&self, text: &Text, piece: &Piece, to: &mut Buffer) {
        let argument = |n: u8, to: &mut Buffer| {
            let [start, end] = [n, n + 1].map(|n| self.bounds[usize::from(n)].into());
            to.append_part(text, start, end);
        };
        to.append_part(&piece.0, 0, piece.length());
        let quote = match piece.parameter() {
            Parameter::ALL => 0,
            Parameter::ALL_QUOTED => 1,
            Parameter(n) => return argument(n, to),
        };
        let [open, close] = self.plan.syntax.quotes();
        let mut marks = [0; PADDING];
        marks[..3].copy_from_slice(&[close, b',', open]);
        for n in 1..=self.count {
            to.append_part(&marks, if n == 1 { 2 } else { 1 - quote }, 2 + quote);
            argument(n, to);
        }
        to.append_part(&marks, 0, quote.min(self.count.into()));
    }
}

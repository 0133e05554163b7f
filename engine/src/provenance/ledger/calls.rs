//! The shadow of a call: its arguments as they are collected, and the result that its macro pushes.

use std::ops::Range;
use std::rc::Rc;

use super::{Focus, Ledger, OpenCall, Slot};
use crate::body::Body;
use crate::macros::Definition;
use crate::provenance::text::Spot;
use crate::provenance::{Expansion, Text};

/// Collecting arguments.
impl Ledger {
    /// The last token is the name of a call. If it `has_arguments`, their parenthesis comes next.
    pub(crate) fn open_call(&mut self, definition: Definition, has_arguments: bool) {
        self.calls.push(OpenCall {
            definition,
            first_slot: self.slots.len(),
            name_slot: self.slots.len(),
            first_parenthesis: self.parentheses.len(),
            closing: None,
            is_running: false,
            is_abridged: false,
            expansion: None,
        });
        self.slots.push(Slot {
            start: self.token_start,
            separator: None,
        });
        if has_arguments {
            self.begin_argument();
        }
        self.focus = Focus::Call;
    }

    /// `byte` is in an argument with this many `parentheses` open before it. If it ends the argument it is still unread, and
    /// otherwise it is the last token.
    pub(crate) fn punctuate(&mut self, byte: u8, parentheses: usize) {
        match (byte, parentheses) {
            (b',', 0) => self.begin_argument(),
            (b')', 0) => {
                let closing = self.take_separator();
                if let Some(call) = self.calls.last_mut() {
                    call.closing = closing;
                }
            }
            (b'(', _) => self
                .parentheses
                .push(self.collected_spans.at(self.token_start)),
            (b')', _) => _ = self.parentheses.pop(),
            _ => {}
        }
    }

    /// The input has ended in the open calls, and the dialect drops them.
    pub(crate) fn drop_calls(&mut self) {
        self.calls.clear();
        self.slots.clear();
        self.parentheses.clear();
    }

    fn begin_argument(&mut self) {
        let separator = self.take_separator();
        self.slots.push(Slot {
            start: self.collected.len(),
            separator,
        });
    }

    fn take_separator(&mut self) -> Option<Spot> {
        let mut separator = None;
        self.unread.take(1, |_, spot| separator = Some(spot));
        (self.token_start, self.focus) = (self.collected.len(), Focus::Call);
        separator
    }

    /// Slot number `slot`, of all the open calls.
    #[inline]
    pub(in crate::provenance) fn slot(&self, slot: usize) -> Text<'_> {
        let start = |slot: usize| self.slots.get(slot).map_or(usize::MAX, |slot| slot.start);
        self.collected().slice(start(slot)..start(slot + 1))
    }

    /// Argument `n` of the innermost call.
    pub(super) fn argument(&self, n: usize) -> Text<'_> {
        let name_slot = self.calls.last().map_or(0, |call| call.name_slot);
        self.slot(name_slot.saturating_add(n))
    }
}

/// Running a macro. What it pushes on the input is taken to be computed, unless it is said beforehand to
/// be a copy. `pushed` is always how many bytes have been pushed so far in the run.
impl Ledger {
    /// `definition` is about to be applied to the last `count` arguments, with `unread` bytes in the input.
    pub(crate) fn run(
        &mut self,
        definition: &Definition,
        count: usize,
        unread: usize,
        pushed: u64,
    ) {
        self.unread.cut_to(unread);
        (self.pushed, self.focus) = (pushed, Focus::Call);
        self.pieces.clear();
        if let Some(call) = self.calls.last_mut() {
            call.name_slot = self
                .slots
                .len()
                .saturating_sub(count + 1)
                .max(call.first_slot);
            (call.definition, call.is_running, call.expansion) = (definition.clone(), true, None);
        }
        if let Definition::Text(_) = definition {
            self.expansion();
        }
    }

    /// The innermost call has given all its result.
    pub(crate) fn close_call(&mut self, pushed: u64) {
        self.push_computed(pushed);
        if let Some(call) = self.calls.pop() {
            self.truncate(self.slots[call.first_slot].start);
            self.slots.truncate(call.first_slot);
        }
        self.focus = Focus::Unread;
    }

    /// Argument `n`, which has this `length`, is about to be pushed.
    pub(crate) fn push_argument(&mut self, n: usize, length: usize, pushed: u64) {
        // The mark of a builtin has no shadow.
        if self.argument(n).bytes.len() == length {
            self.push_part(n, 0..length, true, pushed);
        }
    }

    /// This `range` of argument `n` is about to be pushed: as it is if it `is_same`, or else with each byte replaced.
    pub(crate) fn push_part(&mut self, n: usize, range: Range<usize>, is_same: bool, pushed: u64) {
        self.push_computed(pushed);
        let argument = self.argument(n);
        if range.end <= argument.bytes.len() && self.has_room() {
            let range = argument.start + range.start..argument.start + range.end;
            for (length, mut spot) in self.collected_spans.runs(range).rev() {
                spot.stride *= u32::from(is_same);
                self.unread.push(length, spot);
                self.pushed += length as u64;
            }
        }
    }

    /// This `range` of `body` is about to be pushed.
    pub(crate) fn push_body(&mut self, body: &Body, range: Range<usize>, pushed: u64) {
        if range.is_empty() || !self.has_room() {
            return;
        }
        self.push_computed(pushed);
        let (call, spans) = (self.expansion(), self.definitions.get(body));
        for (length, mut spot) in spans.runs(range).rev() {
            spot.call = call.clone();
            self.unread.push(length, spot);
            self.pushed += length as u64;
        }
    }

    /// One call can push far more spans than the limit allows before the limit is next checked.
    fn has_room(&self) -> bool {
        self.unread.bytes_held() <= self.most_bytes
    }

    fn push_computed(&mut self, pushed: u64) {
        let length = pushed.saturating_sub(std::mem::replace(&mut self.pushed, pushed));
        if length > 0 {
            let spot = self.computed();
            self.unread.push(length as usize, spot);
        }
    }

    /// That of text which the running call computes, or nowhere if none is running.
    pub(super) fn computed(&mut self) -> Spot {
        let Some(call) = self.expansion() else {
            return Spot::default();
        };
        Spot {
            stride: 0,
            call: Some(call),
            ..self.collected_spans.at(self.argument(0).start)
        }
    }

    fn expansion(&mut self) -> Option<Rc<Expansion>> {
        let call = self.calls.last().filter(|call| call.is_running)?;
        if call.expansion.is_none() {
            let name = self.argument(0);
            let origin = self.collected_spans.at(name.start).resolve(&self.sources);
            let expansion = Expansion::new(name.bytes, origin, &self.expansion_bytes);
            self.calls.last_mut()?.expansion = Some(expansion);
        }
        self.calls.last()?.expansion.clone()
    }
}

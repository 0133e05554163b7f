//! The shadows of a run's buffers, and what each movement of text does to them.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::definitions::Definitions;
use super::sources::Sources;
use super::text::{Spans, Spot};
use super::unread::Unread;
use super::{Expansion, Text};
use crate::body::Body;
use crate::macros::Definition;

#[derive(Default)]
pub(crate) struct Ledger {
    pub(crate) focus: Focus,
    pub(super) sources: Sources,
    pub(super) definitions: Definitions,
    pub(super) unread: Unread,
    /// How many of the bytes that were ever pushed on the input are accounted for.
    pushed: u64,
    /// The number of each file that is being read, and how far. The innermost is last.
    open_files: Vec<(u32, u64)>,

    /// The names and arguments of the open calls, and then the last token.
    collected: Vec<u8>,
    collected_spans: Spans,
    token_start: usize,
    /// The outer quotes of the last token.
    quotes: Spans,
    /// One for each name and argument.
    pub(super) slots: Vec<Slot>,
    /// The unquoted parentheses that are open in arguments.
    pub(super) parentheses: Vec<Spot>,
    pub(super) calls: Vec<OpenCall>,

    /// For each text that is wrapped, in order.
    wrapped: Vec<Spans>,
    diverted: BTreeMap<i32, Spans>,
    /// What is being written, and how much of it has been.
    outgoing: (Spans, usize),
    /// What is being defined by other means than a call.
    foreign_name: Spans,

    most_bytes: usize,
    /// In `wrapped` and `diverted`.
    saved_bytes: usize,
    expansion_bytes: Rc<Cell<usize>>,
}

/// What an event is about.
#[derive(Clone, Default)]
pub(crate) enum Focus {
    #[default]
    Nothing,
    /// The next byte of input, or the token that it starts.
    Unread,
    Token,
    /// The innermost call.
    Call,
    /// This part of the defining text that is being expanded.
    Parameter(Range<usize>),
}

pub(super) struct Slot {
    pub(super) start: usize,
    /// The parenthesis or comma before it.
    pub(super) separator: Option<Spot>,
}

pub(super) struct OpenCall {
    pub(super) definition: Definition,
    pub(super) first_slot: usize,
    /// Later than `first_slot` once `indir` or `builtin` has passed the call on.
    pub(super) name_slot: usize,
    pub(super) first_parenthesis: usize,
    pub(super) closing: Option<Spot>,
    pub(super) is_running: bool,
    /// Made when the call first gives text of its own.
    pub(super) expansion: Option<Rc<Expansion>>,
}

/// Reading and scanning.
impl Ledger {
    pub(crate) fn set_most_bytes(&mut self, most_bytes: usize) {
        self.most_bytes = most_bytes;
    }

    pub(crate) fn bytes_held(&self) -> usize {
        self.sources.bytes_held()
            + self.definitions.bytes_held()
            + self.unread.bytes_held()
            + self.collected.len()
            + self.collected_spans.bytes_held()
            + size_of_val(&*self.slots)
            + size_of_val(&*self.parentheses)
            + size_of_val(&*self.calls)
            + self.saved_bytes
            + self.expansion_bytes.get()
    }

    pub(crate) fn open_file(&mut self, file: u32) {
        self.open_files.push((file, 0));
    }

    pub(crate) fn close_file(&mut self) {
        self.open_files.pop();
    }

    /// `bytes` of the innermost file, which has this `name`, go into the input with `following` after them.
    pub(crate) fn read(&mut self, name: &Rc<[u8]>, bytes: &[u8], following: usize) {
        if let Some((file, offset)) = self.open_files.last_mut() {
            self.sources.add(*file, name, *offset, bytes);
            (self.unread).splice(following, 0, bytes.len(), written_at(*file, *offset));
            *offset += bytes.len() as u64;
        }
    }

    /// The last `length` bytes that the outermost file gave are handed back to it.
    pub(crate) fn hand_back(&mut self, length: usize) {
        self.unread.splice(0, length, 0, Spot::default());
        if let Some((_, offset)) = self.open_files.first_mut() {
            *offset = offset.saturating_sub(length as u64);
        }
    }

    /// A token is about to be scanned, with `unread` bytes in the input.
    pub(crate) fn begin_token(&mut self, unread: usize) {
        self.unread.cut_to(unread);
        if self.calls.is_empty() {
            self.truncate(0);
        }
        self.focus = Focus::Unread;
    }

    /// The token is `text`, between quotes of these lengths.
    pub(crate) fn end_token(&mut self, text: &[u8], [open, close]: [usize; 2]) {
        self.token_start = self.collected.len();
        self.collected.extend_from_slice(text);
        self.quotes.resize(0);
        (self.unread).take(open, |length, spot| self.quotes.push(length, spot));
        (self.unread).take(text.len(), |length, spot| {
            self.collected_spans.push(length, spot)
        });
        (self.unread).take(close, |length, spot| self.quotes.push(length, spot));
        self.focus = Focus::Token;
    }

    /// The last token is no part of an argument.
    pub(crate) fn drop_token(&mut self) {
        self.truncate(self.token_start);
    }

    fn truncate(&mut self, length: usize) {
        self.collected.truncate(length);
        self.collected_spans.resize(self.collected.len());
    }

    pub(crate) fn token(&self) -> Text<'_> {
        self.collected().slice(self.token_start..usize::MAX)
    }

    /// The quotes around the last token, which were `open` and `close`.
    pub(crate) fn quotes<'a>(&'a self, [open, close]: [&'a [u8]; 2]) -> [Text<'a>; 2] {
        [
            self.text(open, 0, &self.quotes),
            self.text(close, open.len(), &self.quotes),
        ]
    }

    pub(super) fn collected(&self) -> Text<'_> {
        self.text(&self.collected, 0, &self.collected_spans)
    }

    pub(super) fn text<'a>(&'a self, bytes: &'a [u8], start: usize, spans: &'a Spans) -> Text<'a> {
        Text {
            bytes,
            start,
            spans,
            call: None,
            sources: &self.sources,
        }
    }
}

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
            expansion: None,
        });
        self.slots.push(Slot {
            start: self.token_start,
            separator: None,
        });
        if has_arguments {
            self.end_token(b"(", [0, 0]);
            self.begin_argument();
        }
        self.focus = Focus::Call;
    }

    /// The last token is `byte`, in an argument with this many `parentheses` open before it.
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
        let spot = self.collected_spans.at(self.token_start);
        self.drop_token();
        self.focus = Focus::Call;
        Some(spot)
    }

    /// Slot number `slot`, of all the open calls.
    pub(super) fn slot(&self, slot: usize) -> Text<'_> {
        let start = |slot: usize| self.slots.get(slot).map_or(usize::MAX, |slot| slot.start);
        self.collected().slice(start(slot)..start(slot + 1))
    }

    /// Argument `n` of the innermost call.
    fn argument(&self, n: usize) -> Text<'_> {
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
        self.push_computed(pushed);
        let argument = self.argument(n);
        // The mark of a builtin has no shadow.
        if argument.bytes.len() == length && self.has_room() {
            let range = argument.start..argument.start + length;
            for (length, spot) in self.collected_spans.runs(range).rev() {
                self.unread.push(length, spot);
            }
            self.pushed += length as u64;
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
    fn computed(&mut self) -> Spot {
        let Some(call) = self.expansion() else {
            return Spot::default();
        };
        Spot {
            is_verbatim: false,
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

/// Keeping text for later, and writing it.
impl Ledger {
    /// `body` is a new definition: the second argument of the running call, or else from the command line.
    pub(crate) fn define(&mut self, body: &Rc<Body>) {
        let runs = self.argument(2).runs();
        let mut spans =
            Spans::from_iter(runs.map(|(length, spot)| (length, Spot { call: None, ..spot })));
        spans.resize(body.text().len());
        self.definitions.insert(body, spans);
        self.foreign_name.resize(0);
    }

    /// `content` is all of the frozen file with this number and `name`.
    pub(crate) fn read_frozen(&mut self, file: u32, name: &Rc<[u8]>, content: &[u8]) {
        self.sources.add(file, name, 0, content);
    }

    /// `body` is a new definition, and stands at `offset` in a frozen `file`, just after its `name`.
    pub(crate) fn define_frozen(&mut self, name: &[u8], body: &Rc<Body>, file: u32, offset: usize) {
        let spans =
            |length, offset: usize| Spans::from_iter([(length, written_at(file, offset as u64))]);
        self.foreign_name = spans(name.len(), offset - name.len());
        self.definitions
            .insert(body, spans(body.text().len(), offset));
    }

    /// The `name` that has just been defined.
    pub(crate) fn defined_name<'a>(&'a self, name: &'a [u8]) -> Text<'a> {
        match self.calls.is_empty() {
            true => self.text(name, 0, &self.foreign_name),
            false => self.argument(1),
        }
    }

    pub(crate) fn body<'a>(&'a self, body: &'a Body) -> Text<'a> {
        self.text(body.text(), 0, self.definitions.get(body))
    }

    /// The running call wraps `length` bytes: its first arguments, with a space between each two.
    pub(crate) fn wrap(&mut self, length: usize) {
        let (mut spans, space, mut n) = (Spans::default(), self.computed(), 1);
        while spans.len() < length {
            self.argument(n)
                .runs()
                .for_each(|(length, spot)| spans.push(length, spot));
            spans.push(1, space.clone());
            n += 1;
        }
        spans.resize(length);
        self.saved_bytes += spans.bytes_held();
        self.wrapped.push(spans);
    }

    /// All that is wrapped becomes the input, to be read `in_order` or last first.
    pub(crate) fn unwrap(&mut self, in_order: bool) {
        self.unread.cut_to(0);
        if in_order {
            self.wrapped.reverse();
        }
        for spans in self.wrapped.drain(..) {
            self.saved_bytes -= spans.bytes_held();
            for (length, spot) in spans.runs(0..spans.len()).rev() {
                self.unread.push(length, spot);
            }
        }
    }

    /// What is written next is the last token.
    pub(crate) fn send_token(&mut self) {
        std::mem::swap(&mut self.outgoing.0, &mut self.collected_spans);
        self.outgoing.1 = self.token_start;
        self.truncate(0);
        self.focus = Focus::Unread;
    }

    /// What is written next is the `length` bytes of diversion `number`.
    pub(crate) fn send_diversion(&mut self, number: i32, length: usize) {
        let mut spans = self.diverted.remove(&number).unwrap_or_default();
        self.saved_bytes -= spans.bytes_held();
        spans.resize(length);
        self.outgoing = (spans, 0);
    }

    /// `length` bytes are written at `offset` in stream `number`.
    pub(crate) fn write(&mut self, number: i32, offset: usize, length: usize) {
        if self.outgoing.1 + length > self.outgoing.0.len() {
            self.outgoing = (Spans::from_iter([(length, self.computed())]), 0);
        }
        let (spans, written) = &mut self.outgoing;
        *written += length;
        if number > 0 {
            let diverted = self.diverted.entry(number).or_default();
            self.saved_bytes -= diverted.bytes_held();
            diverted.resize(offset);
            (spans.runs(*written - length..*written))
                .for_each(|(length, spot)| diverted.push(length, spot));
            self.saved_bytes += diverted.bytes_held();
        }
    }

    /// The `bytes` of the last [`write`](Self::write).
    pub(crate) fn written<'a>(&'a self, bytes: &'a [u8]) -> Text<'a> {
        self.text(bytes, self.outgoing.1 - bytes.len(), &self.outgoing.0)
    }
}

fn written_at(file: u32, offset: u64) -> Spot {
    Spot {
        file,
        offset,
        is_verbatim: true,
        call: None,
    }
}

//! The shadows of a run's buffers, and what each movement of text does to them.

mod calls;
mod copies;
mod lists;
mod saved;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::definitions::Definitions;
use super::sources::Sources;
use super::text::{Spans, Spot};
use super::unread::Unread;
use super::{Expansion, Text};
use crate::macros::Definition;

#[derive(Default)]
pub(crate) struct Ledger {
    pub(crate) detail: Detail,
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
    /// What the running call has copied into its result so far.
    pieces: Vec<copies::Piece>,
    /// That of the text of any shared list: the call that last made one.
    list_spot: Spot,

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

/// How closely a run is tracked. [`M4`](crate::M4) has a method for each field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Detail {
    pub(crate) abridges_lists: bool,
    pub(crate) follows_copies: bool,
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
    /// Its arguments hold a shared list, which has no shadow.
    pub(super) is_abridged: bool,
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
        match text {
            &[byte] => self.collected.push(byte),
            _ => self.collected.extend_from_slice(text),
        }
        if open > 0 {
            self.quotes.resize(0);
        }
        self.unread.move_to(open, &mut self.quotes);
        self.unread.move_to(text.len(), &mut self.collected_spans);
        self.unread.move_to(close, &mut self.quotes);
        self.focus = Focus::Token;
    }

    /// The next byte is no part of an argument.
    pub(crate) fn skip_byte(&mut self) {
        self.unread.take(1, |_, _| {});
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

fn written_at(file: u32, offset: u64) -> Spot {
    Spot {
        file,
        offset,
        stride: 1,
        call: None,
    }
}

//! The shadows of text that is kept for later, in definitions, wrapped texts and diversions, and of text
//! on its way out.

use std::rc::Rc;

use super::{Focus, Ledger, written_at};
use crate::body::Body;
use crate::provenance::Text;
use crate::provenance::text::{Spans, Spot};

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

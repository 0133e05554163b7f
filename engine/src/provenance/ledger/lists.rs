//! Shared lists in a tracked run that abridges them.
//!
//! A list has no shadow, as to copy one would take as long as to copy its text. It is one empty argument of
//! the call that collects it, or nothing in a quoted string. Text that is taken from it counts as computed.

use super::{Ledger, Slot};

impl Ledger {
    /// The running call shares its arguments.
    pub(crate) fn share_list(&mut self) {
        self.list_spot = self.computed();
    }

    /// A list with `following` bytes of input after it is replaced by its text, which has this `length`.
    pub(crate) fn read_list(&mut self, length: usize, following: usize) {
        (self.unread).splice(following, 0, length, self.list_spot.clone());
    }

    /// The innermost call collects a list. Its `first` argument joins the text before it, and its `last` the text after.
    pub(crate) fn collect_list(&mut self, first: Option<&[u8]>, last: Option<&[u8]>) {
        if let Some(text) = first {
            self.append_from_list(text);
            self.begin_slot();
        }
        if let Some(text) = last {
            self.begin_slot();
            self.append_from_list(text);
        }
        if let Some(call) = self.calls.last_mut() {
            call.is_abridged = true;
        }
    }

    /// The lists of the innermost call, if it has any, are replaced by their text. These are now its `arguments`.
    pub(crate) fn spell_out(&mut self, arguments: impl Iterator<Item: AsRef<[u8]>>) {
        let Some(call) = self.calls.last_mut().filter(|call| call.is_abridged) else {
            return;
        };
        call.is_abridged = false;
        let first = call.first_slot + 1;
        self.truncate(self.slots[first].start);
        self.slots.truncate(first);
        for text in arguments {
            self.begin_slot();
            self.append_from_list(text.as_ref());
        }
    }

    fn begin_slot(&mut self) {
        self.slots.push(Slot {
            start: self.collected.len(),
            separator: Some(self.list_spot.clone()),
        });
    }

    fn append_from_list(&mut self, text: &[u8]) {
        self.collected.extend_from_slice(text);
        (self.collected_spans).push(text.len(), self.list_spot.clone());
    }
}

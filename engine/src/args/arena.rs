//! The text of every pending call's arguments, innermost call last, so that a call allocates nothing.

use super::{Args, ListRef, Piece, Reference, Role};
use crate::buffer::{Buffer, LEAD, push_in_place};
use crate::signature::Signature;

/// Looking an argument up takes time in line with the references in its call.
const MOST_REFERENCES: usize = 32;

pub(crate) struct Arena {
    /// Whatever is appended goes to the last slot.
    pub(crate) text: Buffer,
    starts: Vec<usize>,
    references: Vec<Reference>,
    builtins: Vec<(usize, &'static Signature)>,
}

impl Default for Arena {
    fn default() -> Self {
        let mut text = Buffer::default();
        text.append(&[0; LEAD]);
        Self {
            text,
            starts: Vec::new(),
            references: Vec::new(),
            builtins: Vec::new(),
        }
    }
}

impl Arena {
    pub(crate) fn bytes_held(&self) -> usize {
        self.text.len()
            + size_of_val(&*self.starts)
            + size_of_val(&*self.references)
            + size_of_val(&*self.builtins)
    }

    #[inline]
    pub(crate) fn slots(&self) -> usize {
        self.starts.len()
    }

    /// The bytes in all the slots, and one more for each.
    pub(crate) fn size_with_ends(&self) -> usize {
        self.text.len() - LEAD + self.slots()
    }

    /// Whether another slot would take no more memory.
    #[inline]
    pub(crate) fn has_spare_slot(&self) -> bool {
        self.starts.len() != self.starts.capacity()
    }

    /// Ends the last slot at `start` in the text, where a new one begins.
    #[inline(always)]
    pub(crate) fn begin_slot_at(&mut self, start: usize) {
        push_in_place(&mut self.starts, || start);
    }

    #[inline(always)]
    pub(crate) fn begin_slot(&mut self) {
        self.begin_slot_at(self.text.len());
    }

    /// The text, and where each slot starts in it, for both to be added to at once.
    #[inline(always)]
    pub(crate) fn text_and_starts(&mut self) -> (&mut Buffer, &mut Vec<usize>) {
        (&mut self.text, &mut self.starts)
    }

    /// Undoes [`begin_slot`](Self::begin_slot).
    #[inline]
    pub(crate) fn reopen_slot(&mut self) {
        self.starts.pop();
    }

    /// The number of the last slot, and how much text it has. There must be one.
    fn last_slot(&self) -> (usize, usize) {
        let slot = self.starts.len() - 1;
        (slot, self.text.len() - self.starts[slot])
    }

    pub(crate) fn last_slot_has_text(&self) -> bool {
        let (slot, length) = self.last_slot();
        length > 0 || self.references.last().is_some_and(|r| r.slot == slot)
    }

    pub(crate) fn last_slot_start(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(crate) fn last_slot_is_builtin(&self) -> bool {
        (self.builtins.last()).is_some_and(|&(slot, _)| slot + 1 == self.starts.len())
    }

    /// Makes the last slot, which has no text yet, a builtin. Text that is added later is dropped.
    pub(crate) fn set_builtin(&mut self, builtin: &'static Signature) {
        if self.last_slot_is_builtin() {
            self.builtins.pop();
        }
        self.builtins.push((self.last_slot().0, builtin));
    }

    /// Makes the last slot, if it is a builtin, text that starts with the `mark` of that builtin.
    pub(crate) fn spell_builtin(&mut self, mark: impl FnOnce(&'static Signature) -> Vec<u8>) {
        let (last, start) = (self.last_slot().0, self.last_slot_start());
        if let Some((_, builtin)) = self.builtins.pop_if(|(slot, _)| *slot == last) {
            let rest = self.text.split_off(start);
            self.text.append(&[mark(builtin), rest].concat());
        }
    }

    /// Has the effect of appending the text of `list`.
    pub(crate) fn append_list_as_text(&mut self, list: ListRef) {
        let (slot, length) = self.last_slot();
        let role = Role::TextAt(length);
        self.references.push(Reference { slot, role, list });
    }

    /// Has the effect of collecting the text of `list`. Unless it `ends_slot`, more can be appended
    /// to its last argument. Says whether its first argument has joined what was there.
    pub(crate) fn append_list_as_arguments(&mut self, list: &ListRef, ends_slot: bool) -> bool {
        let joins_slot = self.last_slot_has_text() || self.last_slot_is_builtin();
        let shared = usize::from(joins_slot)..list.count() - usize::from(!ends_slot);
        if joins_slot {
            self.text.append(list.get(0));
            self.begin_slot();
        }
        self.references.push(Reference {
            slot: self.last_slot().0,
            role: Role::Arguments,
            list: list.slice(shared),
        });
        if !ends_slot {
            self.begin_slot();
            self.text.append(list.get(list.count() - 1));
        }
        joins_slot
    }

    /// Whether the call whose name is in slot `first` has nothing but text.
    #[inline]
    pub(crate) fn is_plain(&self, first: usize) -> bool {
        self.references.last().is_none_or(|r| r.slot < first)
            && self.builtins.last().is_none_or(|&(slot, _)| slot < first)
    }

    /// The call whose name is in slot `first`. Its last slot must have been ended.
    #[inline]
    pub(crate) fn plain_args(&self, first: usize) -> Args<'_> {
        Args {
            text: &self.text,
            bounds: &self.starts[first..],
            first,
            references: &[],
            builtins: &[],
        }
    }

    /// [`plain_args`](Self::plain_args), for any call.
    pub(crate) fn args(&self, first: usize) -> Args<'_> {
        let references = self.references.partition_point(|r| r.slot < first);
        let builtins = self.builtins.partition_point(|&(slot, _)| slot < first);
        Args {
            references: &self.references[references..],
            builtins: &self.builtins[builtins..],
            ..self.plain_args(first)
        }
    }

    /// Whether a call can keep its references, if its macro can take them.
    pub(crate) fn can_keep_references(&self, first: usize) -> bool {
        let args = self.args(first);
        args.builtins.is_empty() && args.references.len() <= MOST_REFERENCES
    }

    /// Rewrites a call with no references, and no text in an argument that is a builtin.
    pub(crate) fn spell_out(&mut self, first: usize) {
        let args = self.args(first);
        let mut new = Self::default();
        new.text.truncate(0);
        for n in 0..args.slots() {
            new.begin_slot();
            match (args.builtin(n), args.slot(n)) {
                (Some(builtin), _) => new.set_builtin(builtin),
                (None, Piece::Own(arg)) => new.text.append(&arg.text()),
                (None, Piece::Shared(list)) => {
                    new.starts.pop();
                    for text in list.each() {
                        new.begin_slot();
                        new.text.append(text);
                    }
                }
            }
        }
        new.begin_slot();
        self.remove(first);
        let base = self.text.len();
        self.text.append(&new.text);
        (self.starts).extend(new.starts.iter().map(|start| base + start));
        (self.builtins)
            .extend((new.builtins.iter()).map(|&(slot, builtin)| (first + slot, builtin)));
    }

    /// Removes slot `first` and those after it, of which none holds anything but text.
    #[inline]
    pub(crate) fn remove_plain(&mut self, first: usize) {
        self.text.truncate(self.starts[first]);
        self.starts.truncate(first);
    }

    /// [`remove_plain`](Self::remove_plain), for any slots.
    pub(crate) fn remove(&mut self, first: usize) {
        self.remove_plain(first);
        while self.references.pop_if(|r| r.slot >= first).is_some() {}
        while self.builtins.pop_if(|(slot, _)| *slot >= first).is_some() {}
    }
}

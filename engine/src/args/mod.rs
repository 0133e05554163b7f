//! The arguments of calls: while they are collected, and as a macro sees them.
//!
//! Arguments are plain text in one [`Arena`]. So that recursion by `shift($@)` takes linear time, a
//! long list can also be shared: `$@` then gives a [`ListRef`] in place of the quoted text, and a call
//! that collects one keeps the reference. Wherever that might not mean the same as the text, the text
//! is used.

mod arena;
mod list;

use std::borrow::Cow;

use crate::buffer::Buffer;
use crate::bytes::is_number;
use crate::signature::Signature;
pub(crate) use arena::Arena;
pub(crate) use list::{ListRef, Lists};

/// The name and arguments of a call that is complete. Slot 0 is the name, and each further slot is an
/// argument or, if it has a [`Role::Arguments`] reference, several.
#[derive(Clone, Copy)]
pub(crate) struct Args<'a> {
    text: &'a Buffer,
    /// Where each slot starts in `text`, and where the last ends.
    bounds: &'a [usize],
    /// The arena's number for slot 0.
    first: usize,
    references: &'a [Reference],
    builtins: &'a [(usize, &'static Signature)],
}

/// A shared list in the arena's slot number `slot`.
pub(crate) struct Reference {
    slot: usize,
    role: Role,
    list: ListRef,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The slot stands for the arguments in the list.
    Arguments,
    /// The list's quoted text belongs at this offset in the slot's text.
    TextAt(usize),
}

/// One argument: `text`, with the text of some lists left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arg<'a> {
    text: &'a [u8],
    insets: &'a [Reference],
    /// The slot of its call that has `text`, unless a list does.
    pub(crate) slot: Option<usize>,
}

/// Part of an argument, or of a list of them.
pub(crate) enum Piece<'a, T> {
    Own(T),
    Shared(&'a ListRef),
}

impl<'a> Args<'a> {
    /// What `$#` gives.
    #[inline]
    pub(crate) fn count(self) -> usize {
        let lists = self.references.iter().filter(|r| r.role == Role::Arguments);
        self.slots() - 1 + lists.map(|r| r.list.count() - 1).sum::<usize>()
    }

    #[inline]
    pub(crate) fn slots(self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub(crate) fn has_builtins(self) -> bool {
        (self.builtins.last()).is_some_and(|&(slot, _)| slot > self.first)
    }

    /// The same, with the empty string in place of each builtin.
    pub(crate) fn without_builtins(self) -> Self {
        Self {
            builtins: &[],
            ..self
        }
    }

    #[inline]
    pub(crate) fn has_references(self) -> bool {
        !self.references.is_empty()
    }

    /// The text in slot `n`. In a call with no references that is argument `n`, empty if it is missing.
    #[inline]
    pub(crate) fn text(self, n: usize) -> &'a [u8] {
        let (text, start) = self.text_and_start(n);
        &text[start..]
    }

    /// The text in slot `n` with all that comes before it in the arena, and where it starts in that.
    #[inline(always)]
    pub(crate) fn text_and_start(self, n: usize) -> (&'a [u8], usize) {
        if n < self.slots() {
            (self.text.up_to(self.bounds[n + 1]), self.bounds[n])
        } else {
            (&[], 0)
        }
    }

    /// A text that holds the slots, and where in it each starts and the last ends.
    #[inline(always)]
    pub(crate) fn text_and_bounds(self) -> (&'a [u8], &'a [usize]) {
        (self.text.with_room(), self.bounds)
    }

    /// Whether slot `n` is known to hold a few digits and nothing else.
    #[inline(always)]
    pub(crate) fn is_number(self, n: usize) -> bool {
        n < self.slots() && is_number(self.text.with_room(), self.bounds[n], self.bounds[n + 1])
    }

    /// Argument `n`, empty if it is missing.
    pub(crate) fn get(self, n: usize) -> Arg<'a> {
        let mut slot = n;
        for reference in self.references.iter().filter(|r| r.role == Role::Arguments) {
            match slot.checked_sub(reference.slot - self.first) {
                None => break,
                Some(index) if index < reference.list.count() => {
                    let text = reference.list.get(index);
                    return Arg {
                        text,
                        ..Arg::default()
                    };
                }
                Some(_) => slot -= reference.list.count() - 1,
            }
        }
        match self.slot(slot) {
            Piece::Own(arg) => arg,
            Piece::Shared(_) => Arg::default(),
        }
    }

    #[inline]
    pub(crate) fn slot(self, n: usize) -> Piece<'a, Arg<'a>> {
        if !self.has_references() {
            return Piece::Own(Arg {
                text: self.text(n),
                insets: &[],
                slot: Some(n),
            });
        }
        let before = |slot| self.references.partition_point(|r| r.slot < slot);
        match &self.references[before(self.first + n)..before(self.first + n + 1)] {
            [only] if only.role == Role::Arguments => Piece::Shared(&only.list),
            insets => Piece::Own(Arg {
                text: self.text(n),
                insets,
                slot: Some(n),
            }),
        }
    }

    /// Compares as `ifelse` does among `count` arguments. Gives the first of the pair that is equal, or else the
    /// argument after the last whole group of three.
    #[inline(always)]
    pub(crate) fn first_equal_pair(self, count: usize) -> usize {
        let mut first = 1;
        while first + 2 <= count && !self.equals_next(first) {
            first += 3;
        }
        first
    }

    /// Whether arguments `n` and `n + 1` have the same text.
    #[inline(always)]
    fn equals_next(self, n: usize) -> bool {
        if self.has_references() {
            return self.get(n).equals(self.get(n + 1));
        }
        let (one, other) = (self.text(n), self.text(n + 1));
        one.len() == other.len() && one.last() == other.last() && (one.len() < 2 || one == other)
    }

    /// The text of each argument, whatever holds it.
    pub(crate) fn each(self) -> impl Iterator<Item = Cow<'a, [u8]>> {
        (1..self.slots()).flat_map(move |n| {
            let (own, shared) = match self.slot(n) {
                Piece::Own(arg) => (Some(arg.text()), None),
                Piece::Shared(list) => (None, Some(list.each().map(Cow::Borrowed))),
            };
            own.into_iter().chain(shared.into_iter().flatten())
        })
    }

    /// No less than the memory that the arguments would take with no references.
    pub(crate) fn spelled_out_size(self) -> usize {
        let own = self.bounds[self.slots()] - self.bounds[0] + size_of_val(self.bounds);
        let size = |r: &Reference| r.list.text().len() + r.list.count() * size_of::<usize>();
        (self.references.iter().map(size)).fold(own, usize::saturating_add)
    }

    /// The builtin that `defn` made argument `n`, whose text is then empty.
    #[inline]
    pub(crate) fn builtin(self, n: usize) -> Option<&'static Signature> {
        let found = (self.builtins).binary_search_by_key(&(self.first + n), |&(slot, _)| slot);
        found.ok().map(|index| self.builtins[index].1)
    }

    /// The call with its first argument as the name. There must be one, and no references.
    pub(crate) fn shifted(self) -> Self {
        Self {
            bounds: &self.bounds[1..],
            first: self.first + 1,
            ..self
        }
    }
}

impl<'a> Arg<'a> {
    /// The text, if none of it is left out.
    #[inline]
    fn whole(self) -> Option<&'a [u8]> {
        self.insets.is_empty().then_some(self.text)
    }

    pub(crate) fn text(self) -> Cow<'a, [u8]> {
        if let Some(text) = self.whole() {
            return Cow::Borrowed(text);
        }
        let mut pieces = Vec::from_iter(self.pieces_from_last().map(|piece| match piece {
            Piece::Own(text) => text,
            Piece::Shared(list) => list.text(),
        }));
        pieces.reverse();
        Cow::Owned(pieces.concat())
    }

    /// The length of the text that is not left out.
    pub(crate) fn own_length(self) -> usize {
        self.text.len()
    }

    fn equals(self, other: Self) -> bool {
        self.len() == other.len() && self.text() == other.text()
    }

    fn len(self) -> usize {
        let insets = self.insets.iter().map(|inset| inset.list.text().len());
        insets.fold(self.text.len(), usize::saturating_add)
    }

    pub(crate) fn pieces_from_last(self) -> impl Iterator<Item = Piece<'a, &'a [u8]>> {
        let offset = move |index: usize| match self.insets.get(index).map(|inset| inset.role) {
            Some(Role::TextAt(offset)) => offset,
            _ => self.text.len(),
        };
        let insets = self.insets.iter().enumerate().rev();
        let pieces = insets.flat_map(move |(index, inset)| {
            let after = &self.text[offset(index)..offset(index + 1)];
            [Piece::Own(after), Piece::Shared(&inset.list)]
        });
        pieces.chain([Piece::Own(&self.text[..offset(0)])])
    }
}

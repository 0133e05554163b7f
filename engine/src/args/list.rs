//! Lists of arguments that are quoted once and then shared.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use super::Args;

/// Makes shared lists, and knows how much memory those that are alive take.
#[derive(Default)]
pub(crate) struct Lists {
    bytes_held: Rc<Cell<usize>>,
}

struct List {
    /// Each argument in quotes, and a comma.
    text: Vec<u8>,
    /// Where each starts, and the length of `text`.
    bounds: Vec<usize>,
    quotes: [u8; 2],
    bytes_held: Rc<Cell<usize>>,
}

/// One or more consecutive arguments of a list. In each of them the list's quotes are balanced, so
/// under those quotes its text scans as one quoted string for each.
#[derive(Clone)]
pub(crate) struct ListRef {
    list: Rc<List>,
    range: Range<usize>,
}

impl Lists {
    pub(crate) fn bytes_held(&self) -> usize {
        self.bytes_held.get()
    }

    /// All the arguments as a list, unless one is unbalanced.
    pub(crate) fn share(&self, args: Args<'_>, quotes: [u8; 2]) -> Option<ListRef> {
        let (mut text, mut bounds) = (Vec::new(), vec![0]);
        for arg in args.each() {
            if !is_balanced(&arg, quotes) {
                return None;
            }
            text.push(quotes[0]);
            text.extend_from_slice(&arg);
            text.extend_from_slice(&[quotes[1], b',']);
            bounds.push(text.len());
        }
        let range = 0..bounds.len() - 1;
        let list = Rc::new(List {
            text,
            bounds,
            quotes,
            bytes_held: self.bytes_held.clone(),
        });
        self.bytes_held.update(|held| held + list.size());
        Some(ListRef { list, range })
    }
}

fn is_balanced(text: &[u8], [open, close]: [u8; 2]) -> bool {
    let depth = text.iter().try_fold(0_usize, |depth, &byte| {
        (depth + usize::from(byte == open)).checked_sub(usize::from(byte == close))
    });
    depth == Some(0)
}

impl List {
    fn size(&self) -> usize {
        self.text.len() + size_of_val(&*self.bounds)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        self.bytes_held.update(|held| held - self.size());
    }
}

impl ListRef {
    /// A list with fewer arguments than this is cheaper as text, and is never put in the input.
    pub(crate) const FEWEST: usize = 16;

    pub(crate) fn count(&self) -> usize {
        self.range.len()
    }

    pub(crate) fn quotes(&self) -> [u8; 2] {
        self.list.quotes
    }

    /// What `$@` would have given.
    pub(crate) fn text(&self) -> &[u8] {
        &self.list.text[self.list.bounds[self.range.start]..self.list.bounds[self.range.end] - 1]
    }

    pub(crate) fn get(&self, index: usize) -> &[u8] {
        let bounds = &self.list.bounds[self.range.start + index..];
        &self.list.text[bounds[0] + 1..bounds[1] - 2]
    }

    pub(crate) fn each(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        (0..self.count()).map(|index| self.get(index))
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        Self {
            list: self.list.clone(),
            range: self.range.start + range.start..self.range.start + range.end,
        }
    }
}

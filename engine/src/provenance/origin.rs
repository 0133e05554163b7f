//! A place in a file, and the chain of calls through which text came from there.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::rc::Rc;

/// A chain that reaches this length is cut down to its ends, or a loop would fill the memory.
const LONGEST_CHAIN: usize = 128;
const KEPT_OUTERMOST: usize = 32;
const KEPT_INNERMOST: usize = 64;

/// The place of one byte in a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The file as it was opened, or `stdin`. Empty for text from the command line, or of m4's own.
    pub file: Rc<[u8]>,
    /// Counted from 1, or 0 if there is no file.
    pub line: u64,
    /// In bytes, counted from 1, or 0 if there is no file.
    pub column: u64,
    /// How many bytes of the file come before it.
    pub offset: u64,
}

/// Where a byte came from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// Where it was written. For a byte that was computed, that is the name of the call that did so.
    pub position: Position,
    /// It stands in the file as it is. The digits of `eval` do not, nor do the quotes that `$@` adds.
    pub is_verbatim: bool,
    pub(super) call: Option<Rc<Expansion>>,
}

impl Origin {
    /// The calls that led to it, innermost first: the one that took it from a definition or computed it,
    /// the one that so gave the name of that call, and so on. Text that is passed on as an argument keeps
    /// the calls that it came with.
    ///
    /// A chain of more than 128 lacks some of its middle, as [`Expansion::depth`] shows.
    pub fn calls(&self) -> impl Iterator<Item = &Expansion> + Clone {
        std::iter::successors(self.call.as_deref(), |call| call.parent.as_deref())
    }
}

/// One call in the chain of an [`Origin`].
pub struct Expansion {
    /// The name that the macro was called by.
    pub name: Rc<[u8]>,
    /// Where the first byte of that name was written.
    pub position: Position,
    /// How many calls are in the whole chain from this one outward, itself included.
    pub depth: u64,
    parent: Option<Rc<Expansion>>,
    /// How many of those calls are kept.
    length: usize,
    /// This chain without its middle, once that has been needed.
    shortened: OnceCell<Rc<Expansion>>,
    bytes_held: Rc<Cell<usize>>,
}

impl Expansion {
    /// The call of `name`, whose first byte came from `origin`. It is counted in `bytes_held` while it lives.
    pub(super) fn new(name: &[u8], origin: Origin, bytes_held: &Rc<Cell<usize>>) -> Rc<Self> {
        let parent = origin.call.map(|parent| match parent.length {
            ..LONGEST_CHAIN => parent,
            _ => parent.shortened.get_or_init(|| shorten(&parent)).clone(),
        });
        let depth = parent.as_ref().map_or(0, |parent| parent.depth) + 1;
        Self::link(name.into(), origin.position, depth, parent, bytes_held)
    }

    fn link(
        name: Rc<[u8]>,
        position: Position,
        depth: u64,
        parent: Option<Rc<Self>>,
        bytes_held: &Rc<Cell<usize>>,
    ) -> Rc<Self> {
        bytes_held.update(|held| held + size_of::<Self>() + name.len());
        Rc::new(Self {
            name,
            position,
            depth,
            length: parent.as_ref().map_or(0, |parent| parent.length) + 1,
            parent,
            shortened: OnceCell::new(),
            bytes_held: bytes_held.clone(),
        })
    }
}

fn shorten(call: &Rc<Expansion>) -> Rc<Expansion> {
    let chain = Vec::from_iter(std::iter::successors(Some(call), |call| {
        call.parent.as_ref()
    }));
    let outermost = chain[chain.len() - KEPT_OUTERMOST].clone();
    chain[..KEPT_INNERMOST]
        .iter()
        .rfold(outermost, |parent, call| {
            let (name, position) = (call.name.clone(), call.position.clone());
            Expansion::link(name, position, call.depth, Some(parent), &call.bytes_held)
        })
}

impl Drop for Expansion {
    fn drop(&mut self) {
        (self.bytes_held).update(|held| held - size_of::<Self>() - self.name.len());
    }
}

impl fmt::Debug for Expansion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expansion")
            .field("name", &String::from_utf8_lossy(&self.name))
            .field("position", &self.position)
            .field("depth", &self.depth)
            .finish_non_exhaustive()
    }
}

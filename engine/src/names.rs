//! Names that may stand for one thing in this dialect and for another in the next: those that some
//! m4 predefines, and those that an option later on the command line sets.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Names {
    /// What the program has done to the names of extensions.
    extensions: FxHashMap<Vec<u8>, Cover>,
    /// For each name, how many `-D` and `-U` options after the current operand set it.
    late: FxHashMap<Vec<u8>, usize>,
}

#[derive(Default)]
struct Cover {
    /// How many of the program's own definitions lie over what may be predefined.
    depth: usize,
    /// Whatever was predefined has been replaced or removed.
    is_gone: bool,
}

/// What a program does to a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    Define,
    Push,
    Pop,
    Undefine,
}

impl Names {
    /// Whether the program has put aside whatever an m4 may predefine as `name`.
    pub(crate) fn is_covered(&self, name: &[u8]) -> bool {
        (self.extensions.get(name)).is_some_and(|cover| cover.is_gone || cover.depth > 0)
    }

    /// The program changes `name`, which some m4 predefines.
    pub(crate) fn change_extension(&mut self, name: &[u8], change: Change) {
        let cover = self.extensions.entry(name.into()).or_default();
        match change {
            Change::Push => cover.depth += 1,
            Change::Define | Change::Pop if cover.depth == 0 => cover.is_gone = true,
            Change::Define => {}
            Change::Pop => cover.depth -= 1,
            Change::Undefine => cover.is_gone = true,
        }
    }

    /// An option that sets `name` is yet to be reached. Says whether it is the first such.
    pub(crate) fn expect_option(&mut self, name: &[u8]) -> bool {
        let count = self.late.entry(name.into()).or_default();
        *count += 1;
        *count == 1
    }

    /// An option that was expected has been reached.
    pub(crate) fn reach_option(&mut self, name: &[u8]) {
        if let Some(count) = self.late.get_mut(name) {
            *count -= 1;
        }
    }

    pub(crate) fn is_set_later(&self, name: &[u8]) -> bool {
        !self.late.is_empty() && self.late.get(name).is_some_and(|&count| count > 0)
    }
}

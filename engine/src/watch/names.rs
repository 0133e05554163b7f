//! Names that may stand for one thing in this dialect and for another in the next: those that some
//! m4 predefines, and those that an option later on the command line sets.

use rustc_hash::FxHashMap;

use crate::dialect::{LateOptions, Mkstemp};
use crate::state::State;
use crate::{Hazard, builtin};

#[derive(Default)]
pub(super) struct Names {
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

impl State<'_> {
    /// The run depends on what `name` stands for.
    pub(crate) fn mention(&mut self, name: &[u8]) {
        self.mention_late(name);
        let cover = self.watch.names.extensions.get(name);
        if cover.is_some_and(|cover| cover.is_gone || cover.depth > 0) {
            return;
        }
        if builtin::is_extension(name) {
            self.hazard_about(Hazard::ExtensionBuiltin, name);
        } else if name == b"mkstemp" {
            self.quirk_about::<Mkstemp>(name);
        }
    }

    /// The run is about to change what `name` stands for.
    pub(crate) fn note_change(&mut self, name: &[u8], change: Change) {
        self.mention_late(name);
        if builtin::is_extension(name) {
            let cover = self.watch.names.extensions.entry(name.into()).or_default();
            match change {
                Change::Push => cover.depth += 1,
                Change::Define | Change::Pop if cover.depth == 0 => cover.is_gone = true,
                Change::Define => {}
                Change::Pop => cover.depth -= 1,
                Change::Undefine => cover.is_gone = true,
            }
        }
    }

    /// An option that sets `name` is yet to be reached.
    pub(crate) fn expect_option(&mut self, name: &[u8]) {
        *self.watch.names.late.entry(name.into()).or_default() += 1;
    }

    /// An option that was expected has been reached.
    pub(crate) fn reach_option(&mut self, name: &[u8]) {
        if let Some(count) = self.watch.names.late.get_mut(name) {
            *count -= 1;
        }
    }

    fn mention_late(&mut self, name: &[u8]) {
        let is_in_file = !self.watch.files.is_empty() || !self.input.is_exhausted();
        if is_in_file
            && self
                .watch
                .names
                .late
                .get(name)
                .is_some_and(|&count| count > 0)
        {
            self.quirk_about::<LateOptions>(name);
        }
    }
}

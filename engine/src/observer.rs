//! How a run tells its caller what it relied on. A run with no observer pays nothing for this.

use crate::diagnostic::Diagnostic;
use crate::dialect::{Concern, Value};
use crate::hazard::Hazard;
use crate::rule::Rule;

/// Is told of each [`Event`] of a run, as it happens.
pub trait Observer {
    /// `event` happened at `place`.
    fn notice(&mut self, event: Event, place: Place<'_>);
}

impl<F: FnMut(Event, Place<'_>)> Observer for F {
    fn notice(&mut self, event: Event, place: Place<'_>) {
        self(event, place);
    }
}

/// Is given the own name of each builtin that is called, and its arguments. A text that it gives is the expansion, and the
/// builtin then does not run.
pub type Override<'a> = &'a mut dyn FnMut(&'static str, &[&[u8]]) -> Option<Vec<u8>>;

/// Something that a run did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// It relied on something that POSIX does not define.
    Hazard(Hazard),
    /// It called the builtin of this name.
    Builtin(&'static str),
    /// It reached a point where the value of the quirk of this name decides what happens.
    Quirk(&'static str),
    /// It met an error, whether or not the dialect goes on afterwards.
    Error,
    /// It applied a rule of the language for the first time.
    Rule(Rule),
    /// It wrote a diagnostic, whose words are in [`Place::message`].
    Diagnostic(Diagnostic),
}

impl Event {
    /// What an observer is told when a quirk is read. It is by this that no permitted dialect can
    /// differ from another without a hazard.
    pub(crate) fn of_quirk<Q: Value>() -> impl Iterator<Item = Self> {
        let hazard = match Q::CONCERN {
            Concern::Open(hazard) => Some(Self::Hazard(hazard)),
            Concern::Settled(_) | Concern::Incidental => None,
        };
        [Self::Quirk(Q::QUIRK)].into_iter().chain(hazard)
    }
}

/// A place in the input. Text that a macro produced is at the place of its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place<'a> {
    /// The file as it was opened, `stdin`, or empty on the command line.
    pub file: &'a [u8],
    /// Counted from 1, or 0 on the command line.
    pub line: u64,
    /// The macro, word or option that the event is about, if there is one.
    pub subject: &'a [u8],
    /// The words of a diagnostic, without the program's name or the place. Empty for other events.
    pub message: &'a [u8],
}

//! What a tracker is told, and what it can ask.

use std::fmt;
use std::ops::ControlFlow;

use super::text::Spot;
use super::{Focus, Ledger, Origin, Text};
use crate::body::{self, Meaning};
use crate::bytes::leading_number;
use crate::macros::{Definition, Macros};
use crate::syntax::Syntax;
use crate::{Event, Place};

/// Follows a run a [`Step`] at a time, and can ask where any of its text was written.
///
/// That takes more time and memory than an [`Observer`](crate::Observer) does. The memory counts toward
/// [`Limits::bytes`](crate::Limits::bytes).
pub trait Tracker {
    /// The run has taken `step`. To break ends it, with status 1 and no diagnostic.
    fn track(&mut self, step: Step<'_>, context: &Context<'_>) -> ControlFlow<()>;
}

impl<F: FnMut(Step<'_>, &Context<'_>) -> ControlFlow<()>> Tracker for F {
    fn track(&mut self, step: Step<'_>, context: &Context<'_>) -> ControlFlow<()> {
        self(step, context)
    }
}

/// Something that a tracked run did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Step<'a> {
    /// What an observer is told, but for the rules. [`Context::origin`] says where its cause was written.
    Event {
        /// What happened.
        event: Event,
        /// The place that a diagnostic would name.
        place: Place<'a>,
    },
    /// It scanned a name.
    Name {
        /// The name.
        text: Text<'a>,
        /// It is that of a macro.
        is_defined: bool,
        /// It begins a call. The name of a builtin that needs arguments may not.
        is_called: bool,
    },
    /// It scanned a quoted string.
    Quoted {
        /// The outer opening quote, which is removed.
        open: Text<'a>,
        /// What is left.
        text: Text<'a>,
        /// The outer closing quote, which is removed.
        close: Text<'a>,
    },
    /// It scanned a comment.
    Comment {
        /// The comment, with its delimiters.
        text: Text<'a>,
    },
    /// It is about to run a macro. One that `indir` or `builtin` calls has a step of its own.
    Call {
        /// The call, which is complete.
        call: TrackedCall<'a>,
    },
    /// It gave a name a defining text, by a builtin, an option or a frozen file.
    Define {
        /// The name.
        name: Text<'a>,
        /// Its new text.
        text: Text<'a>,
    },
    /// It wrote a token to the current stream, which [`Context::diversion`] gives.
    Written {
        /// The token, without its outer quotes.
        text: Text<'a>,
    },
    /// Text reached standard output, at once or from a diversion. The directives of `-s` have no step.
    Output {
        /// How many bytes the engine wrote there before. What a shell command writes is not counted.
        offset: u64,
        /// The text.
        text: Text<'a>,
    },
}

/// The state of a tracked run at one [`Step`].
pub struct Context<'a> {
    pub(crate) ledger: &'a Ledger,
    pub(crate) macros: &'a Macros,
    pub(crate) syntax: &'a Syntax,
    pub(crate) diversion: i32,
    pub(crate) unread: usize,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding<'a> {
    /// This defining text.
    Text(&'a [u8]),
    /// The builtin whose own name this is.
    Builtin(&'static str),
}

impl<'a> Context<'a> {
    /// The text that an event is about: the token that is being read, the parameter that is being replaced,
    /// or the name of the innermost call. It is empty if the event is about none of these.
    pub fn subject(&self) -> Text<'a> {
        let innermost = self.calls().next();
        let text = match &self.ledger.focus {
            Focus::Nothing | Focus::Unread => None,
            Focus::Token => Some(self.ledger.token()),
            Focus::Call => innermost.map(|call| call.name()),
            Focus::Parameter(range) => {
                innermost.and_then(|call| Some(call.body()?.slice(range.clone())))
            }
        };
        text.unwrap_or_else(|| self.ledger.token().slice(0..0))
    }

    /// Where the [`subject`](Self::subject) starts, or with none, the text that is about to be scanned.
    /// `None` for an event of the command line, or of a file as a whole.
    pub fn origin(&self) -> Option<Origin> {
        match self.ledger.focus {
            Focus::Unread => resolve(self.ledger, self.ledger.unread.top()),
            _ => self.subject().origin(0),
        }
    }

    /// The call whose macro is running, if one is.
    pub fn call(&self) -> Option<TrackedCall<'a>> {
        self.calls().next().filter(TrackedCall::is_running)
    }

    /// The calls whose arguments are being collected, innermost first. With none, a token is written out.
    pub fn pending(
        &self,
    ) -> impl DoubleEndedIterator<Item = TrackedCall<'a>> + ExactSizeIterator + use<'a> {
        self.calls().skip(self.call().is_some().into())
    }

    fn calls(
        &self,
    ) -> impl DoubleEndedIterator<Item = TrackedCall<'a>> + ExactSizeIterator + use<'a> {
        let ledger = self.ledger;
        (0..ledger.calls.len())
            .rev()
            .map(move |index| TrackedCall { ledger, index })
    }

    /// Whether `name` is that of a macro.
    pub fn is_defined(&self, name: &[u8]) -> bool {
        self.macros.get(name).is_some()
    }

    /// The defining text of `name`, unless it is undefined or a builtin.
    pub fn definition(&self, name: &[u8]) -> Option<Text<'a>> {
        match self.macros.get(name)? {
            Definition::Text(body) => Some(self.ledger.body(body)),
            Definition::Builtin(_) => None,
        }
    }

    /// All the definitions of `name`: the current one, and then those that `pushdef` has covered.
    pub fn bindings(&self, name: &[u8]) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let symbol = self.macros.symbol(name).into_iter();
        let stack = symbol.flat_map(|it| it.current.iter().chain(it.covered.iter().rev()));
        stack.map(|definition| match definition {
            Definition::Text(body) => Binding::Text(body.text()),
            Definition::Builtin(builtin) => Binding::Builtin(builtin.name),
        })
    }

    /// How many bytes have been expanded or read from files, and are still to be scanned. The expansion of a call has been
    /// scanned whole once this is less than it was at the call's step.
    pub fn unread(&self) -> usize {
        self.unread
    }

    /// The number of the current stream: 0 is standard output, and one below that discards.
    pub fn diversion(&self) -> i32 {
        self.diversion
    }

    /// The strings that begin and end a quoted string.
    pub fn quotes(&self) -> [&'a [u8]; 2] {
        self.syntax.quotes().both()
    }

    /// The strings that begin and end a comment.
    pub fn comments(&self) -> [&'a [u8]; 2] {
        self.syntax.comments().both()
    }
}

/// A call in a tracked run, with as much of its arguments as has been collected.
#[derive(Clone, Copy)]
pub struct TrackedCall<'a> {
    ledger: &'a Ledger,
    index: usize,
}

impl<'a> TrackedCall<'a> {
    /// The name that the macro is called by.
    #[inline]
    pub fn name(&self) -> Text<'a> {
        self.ledger.slot(self.name_slot())
    }

    /// How many arguments there are.
    pub fn count(&self) -> usize {
        let next = self.ledger.calls.get(self.index + 1);
        let end = next.map_or(self.ledger.slots.len(), |call| call.first_slot);
        end - self.name_slot() - 1
    }

    /// Whether a long list is left out of the arguments, as [`M4::abridge_lists`](crate::M4::abridge_lists) allows. Then
    /// their number and their text are not those that the macro gets.
    pub fn is_abridged(&self) -> bool {
        self.ledger.calls[self.index].is_abridged
    }

    /// Argument `n`, counted from 1. It is empty if it is missing.
    pub fn argument(&self, n: usize) -> Text<'a> {
        match n <= self.count() {
            true => self.ledger.slot(self.name_slot() + n),
            false => self.name().slice(0..0),
        }
    }

    /// The parenthesis or comma before argument `n`. That after the last argument is the closing parenthesis.
    pub fn separator(&self, n: usize) -> Option<Origin> {
        let spot = match n.checked_sub(1)?.cmp(&self.count()) {
            std::cmp::Ordering::Less => &self.ledger.slots[self.name_slot() + n].separator,
            std::cmp::Ordering::Equal => &self.ledger.calls[self.index].closing,
            std::cmp::Ordering::Greater => &None,
        };
        resolve(self.ledger, spot.as_ref())
    }

    /// The last parenthesis of the call that is not closed yet, if there is one.
    pub fn open_parenthesis(&self) -> Option<Origin> {
        let (calls, open) = (&self.ledger.calls[self.index..], &self.ledger.parentheses);
        let end = calls
            .get(1)
            .map_or(open.len(), |call| call.first_parenthesis);
        let nested = open.get(calls[0].first_parenthesis..end)?.last();
        resolve(self.ledger, nested)
            .or_else(|| self.separator(1).filter(|_| calls[0].closing.is_none()))
    }

    /// If the macro is a builtin, its own name, whatever name it is called by.
    pub fn builtin(&self) -> Option<&'static str> {
        match self.ledger.calls[self.index].definition {
            Definition::Builtin(builtin) => Some(builtin.name),
            Definition::Text(_) => None,
        }
    }

    /// The defining text of the macro, unless it is a builtin.
    pub fn body(&self) -> Option<Text<'a>> {
        let call = &self.ledger.calls[self.index];
        let Definition::Text(body) = &call.definition else {
            return None;
        };
        Some(Text {
            call: call.expansion.as_ref(),
            ..self.ledger.body(body)
        })
    }

    /// Whether the macro takes argument `n`. A defining text does so by its number, `$*` or `$@`.
    pub fn uses(&self, n: usize) -> bool {
        let text = match &self.ledger.calls[self.index].definition {
            Definition::Builtin(builtin) => return n <= builtin.most,
            Definition::Text(body) => body.text(),
        };
        body::parameters(text, false).any(|parameter| match parameter.meaning {
            Meaning::Argument(number) => number as usize == n,
            Meaning::All | Meaning::AllQuoted => true,
            Meaning::Count => false,
            Meaning::Disputed => leading_number(&text[parameter.start + 1..]).0 == n as i128,
        })
    }

    fn is_running(&self) -> bool {
        self.ledger.calls[self.index].is_running
    }

    fn name_slot(&self) -> usize {
        self.ledger.calls[self.index].name_slot
    }
}

impl fmt::Debug for TrackedCall<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries((0..=self.count()).map(|n| self.argument(n)))
            .finish()
    }
}

fn resolve(ledger: &Ledger, spot: Option<&Spot>) -> Option<Origin> {
    Some(spot?.clone().resolve(&ledger.sources))
}

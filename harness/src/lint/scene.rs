//! What a rule sees at one step of a run: the engine's context, with origins turned into spans.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use m4ref::{Context, Origin, Position, Text, TrackedCall};
use rustc_hash::FxHashMap as HashMap;

use super::host::World;
use super::syntax::Quotes;
use super::{File, MacroCall, Program, Span};
use crate::text::common_prefix;

/// How many of the calls that led to a place are kept, from each end.
const CALLS: usize = 8;

/// Finds the file of a position. The engine names a file by one `Rc`, so its address is a quick key.
pub(super) struct FileIndex<'w> {
    pub world: &'w World<'w>,
    last: RefCell<Option<KnownFile>>,
    known: RefCell<HashMap<*const u8, KnownFile>>,
    /// The lists of arguments that have been read as written. A loop asks for one many times.
    lists: RefCell<HashMap<Span, Option<Vec<Span>>>>,
}

type KnownFile = (Rc<[u8]>, Option<Rc<File>>);

impl<'w> FileIndex<'w> {
    pub fn new(world: &'w World<'w>) -> Self {
        Self {
            world,
            last: RefCell::default(),
            known: RefCell::default(),
            lists: RefCell::default(),
        }
    }

    fn get(&self, name: &Rc<[u8]>) -> Option<Rc<File>> {
        let mut last = self.last.borrow_mut();
        if !last.as_ref().is_some_and(|last| Rc::ptr_eq(&last.0, name)) {
            let mut known = self.known.borrow_mut();
            let find = || (Rc::clone(name), self.world.file(name));
            *last = Some(known.entry(name.as_ptr()).or_insert_with(find).clone());
        }
        last.as_ref()?.1.clone()
    }

    /// Whether `text` starts in one of the user's files. Most text under Autoconf does not, and this says so quickly.
    #[inline]
    pub fn is_users(&self, text: Text<'_>) -> bool {
        let Some(name) = text.file(0) else {
            return false;
        };
        if let Some((last, file)) = &*self.last.borrow()
            && Rc::ptr_eq(last, name)
        {
            return file.as_ref().is_some_and(|it| !it.is_installed);
        }
        self.get(name).is_some_and(|it| !it.is_installed)
    }

    /// `length` bytes from `position` on.
    pub fn at(&self, position: &Position, length: usize) -> Option<Span> {
        let start = position.offset as usize;
        Some(self.get(&position.file)?.span(start..start + length))
    }

    /// The calls that led to `origin`, innermost first. Of a loop, one round is kept.
    pub fn calls(&self, origin: &Origin) -> Vec<MacroCall> {
        let mut calls: Vec<MacroCall> = Vec::new();
        for call in origin.calls() {
            if let Some(span) = self.at(&call.position, call.name.len())
                && calls.iter().all(|known| known.span != span)
            {
                let name = call.name[..].into();
                calls.push(MacroCall { name, span });
            }
        }
        // Of those in the middle, only the user's own are of interest.
        let (middle, mut nth) = (CALLS..calls.len().saturating_sub(CALLS), 0..);
        let mut room = 0..CALLS;
        calls.retain(|call| {
            let is_in_middle = nth.next().is_some_and(|nth| middle.contains(&nth));
            !is_in_middle || !call.span.file.is_installed && room.next().is_some()
        });
        calls
    }

    /// The innermost of the calls that led to `origin` whose name the user wrote, and the calls outside it.
    pub fn users_call(&self, origin: &Origin) -> Option<(MacroCall, Vec<MacroCall>)> {
        let mut calls =
            (self.calls(origin).into_iter()).skip_while(|call| call.span.file.is_installed);
        Some((calls.next()?, calls.collect()))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub context: &'a Context<'a>,
    pub files: &'a FileIndex<'a>,
}

impl Scene<'_> {
    /// `length` bytes from `position` on.
    pub fn at(&self, position: &Position, length: usize) -> Option<Span> {
        self.files.at(position, length)
    }

    /// Where the user wrote the byte that has this `origin`, if the user did.
    pub fn users_byte(&self, origin: Option<Origin>) -> Option<Span> {
        let origin = origin.filter(|origin| origin.is_verbatim)?;
        self.at(&origin.position, 1)
            .filter(|it| !it.file.is_installed)
    }

    /// Where `text` starts, and as much of it as is written there. Computed text is at its call.
    pub fn start(&self, text: Text<'_>) -> Option<Span> {
        let bytes = text.bytes();
        let span = self.at(&text.origin(0)?.position, bytes.len())?;
        if span.text() == bytes {
            return Some(span);
        }
        Some(span.part(0..common_prefix(span.text(), bytes).max(1)))
    }

    /// Where the user wrote `text`, if the user wrote it all in one piece.
    pub fn users_text(&self, text: Text<'_>) -> Option<Span> {
        self.files.is_users(text).then_some(())?;
        let span = self.users_byte(text.origin(0))?.part(0..text.bytes().len());
        (span.text() == text.bytes()).then_some(span)
    }

    /// The calls that led to `text`, innermost first. Of a loop, one round is kept.
    pub fn calls(&self, text: Text<'_>) -> Vec<MacroCall> {
        (text.origin(0)).map_or_else(Vec::new, |origin| self.files.calls(&origin))
    }

    /// Where the user wrote the name of `call`, or else of the innermost call that led to it, and the calls outside that.
    pub fn users_call(&self, call: TrackedCall<'_>) -> Option<(MacroCall, Vec<MacroCall>)> {
        let name = call.name();
        match self.users_text(name) {
            Some(span) => Some((
                MacroCall {
                    name: name.bytes().into(),
                    span,
                },
                self.calls(name),
            )),
            None => self.files.users_call(&name.origin(0)?),
        }
    }

    /// Where each argument of `call` is written, if the user wrote the whole call in one piece.
    pub fn written_arguments(&self, call: TrackedCall<'_>) -> Option<Vec<Span>> {
        let list = self.users_text(call.name())?.at_end();
        let read = |list: &Span| {
            let arguments = self.quotes().arguments(list.after())?;
            Some(arguments.into_iter().map(|at| list.part(at)).collect())
        };
        let mut lists = self.files.lists.borrow_mut();
        lists.entry(list).or_insert_with_key(read).clone()
    }

    pub fn quotes(&self) -> Quotes {
        let [open, close] = self.context.quotes();
        Quotes {
            open: open.into(),
            close: close.into(),
        }
    }

    /// Whether what is being read goes straight to the output, and is never read again.
    pub fn is_at_top(&self) -> bool {
        self.context.pending().next().is_none()
    }

    /// Whether what is being read is thrown away.
    pub fn is_discarded(&self) -> bool {
        self.context.diversion() < 0 && self.is_at_top()
    }

    pub fn program(&self) -> &Program {
        self.files.world.program
    }

    pub fn is_autoconf(&self) -> bool {
        self.program().is_autoconf
    }

    /// The text of the macro `name`, unless it is a builtin or no macro.
    pub fn body(&self, name: &[u8]) -> Option<Text<'_>> {
        self.context.definition(name)
    }

    pub fn is_builtin(&self, name: &[u8]) -> bool {
        self.is_defined(name) && self.body(name).is_none()
    }

    pub fn is_defined(&self, name: &[u8]) -> bool {
        self.context.is_defined(name)
    }
}

/// Whether a rule wants the run to go on.
pub(super) type Flow = ControlFlow<()>;

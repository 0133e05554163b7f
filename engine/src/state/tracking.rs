//! What a tracked run reports, and keeps its [`Ledger`] by. With no tracker, each of these is one test.

use super::State;
use crate::macros::Definition;
use crate::provenance::{Context, Detail, Ledger, Step, Tracker};
use crate::{Event, Place};

pub(super) struct Tracking<'h> {
    pub(super) tracker: &'h mut dyn Tracker,
    pub(super) ledger: Ledger,
    /// The tracker has asked for the run to end, and is told no more.
    pub(super) is_over: bool,
}

impl<'h> State<'h> {
    pub(crate) fn set_tracker(&mut self, tracker: &'h mut dyn Tracker, detail: Detail) {
        let mut ledger = Ledger::default();
        ledger.detail = detail;
        let tracking = Tracking {
            tracker,
            ledger,
            is_over: false,
        };
        (self.tracking, self.is_observed) = (Some(Box::new(tracking)), true);
    }

    /// Whether the run may share lists though it is tracked. An observer has to be told of each argument.
    pub(super) fn abridges_lists(&self) -> bool {
        !self.reports_rules()
            && self
                .tracking
                .as_ref()
                .is_some_and(|it| it.ledger.detail.abridges_lists)
    }

    /// `None` unless the run is tracked.
    #[inline(always)]
    pub(crate) fn ledger(&mut self) -> Option<&mut Ledger> {
        self.tracking.as_mut().map(|tracking| &mut tracking.ledger)
    }

    #[inline(always)]
    pub(crate) fn is_tracked(&self) -> bool {
        self.tracking.is_some()
    }

    /// Tells the tracker, if there is one, of the step that `make` gives. That may borrow from `about`.
    #[inline(always)]
    pub(crate) fn track<T: ?Sized>(
        &mut self,
        about: &T,
        make: impl for<'a> FnOnce(&'a T, &Context<'a>) -> Option<Step<'a>>,
    ) {
        let Some(tracking) = self.tracking.as_deref_mut().filter(|it| !it.is_over) else {
            return;
        };
        let context = Context {
            ledger: &tracking.ledger,
            macros: &self.macros,
            syntax: &self.syntax,
            diversion: self.output.number(),
            unread: self.input.unread_text(),
        };
        if make(about, &context)
            .is_some_and(|step| tracking.tracker.track(step, &context).is_break())
        {
            (tracking.is_over, self.status, self.next_audit) = (true, 1, 0);
        }
    }

    /// Tells the tracker of `event`, whose place has this `subject` and `message`.
    pub(super) fn track_event(&mut self, event: Event, subject: &[u8], message: &[u8]) {
        let (file, line) = (
            self.files.name(self.location).clone(),
            self.location.line.into(),
        );
        let place = Place {
            file: &file,
            line,
            subject,
            message,
        };
        self.track(&place, |&place, _| Some(Step::Event { event, place }));
    }

    /// `name` has just been defined, by the call that is running or by an option.
    #[inline(always)]
    pub(crate) fn track_definition(&mut self, name: &[u8]) {
        if self.is_tracked() {
            self.track_new_text(name, None);
        }
    }

    /// `name` has just been defined. If that was by a frozen file, its text is at this `place`: the
    /// file's number, and an offset.
    #[cold]
    pub(crate) fn track_new_text(&mut self, name: &[u8], place: Option<(u32, usize)>) {
        if let (Some(tracking), Some(Definition::Text(body))) =
            (&mut self.tracking, self.macros.get(name))
        {
            match place {
                Some((file, offset)) => tracking.ledger.define_frozen(name, body, file, offset),
                None => tracking.ledger.define(body),
            }
            self.track(name, |name, context| {
                let text = context.definition(name)?;
                Some(Step::Define {
                    name: context.ledger.defined_name(name),
                    text,
                })
            });
        }
    }

    /// `text` is about to be added to the current stream.
    #[cold]
    pub(super) fn track_output(&mut self, text: &[u8]) {
        let (number, held) = (self.output.number(), self.output.buffer.len());
        if let Some(ledger) = self.ledger() {
            ledger.write(number, held, text.len());
        }
        if number == 0 && !text.is_empty() {
            let offset = self.output.written + held as u64;
            self.track(text, |text, context| {
                Some(Step::Output {
                    offset,
                    text: context.ledger.written(text),
                })
            });
        }
    }
}

//! Everything that a run knows, apart from the calls that it is in the middle of.
//!
//! `State` holds the tables and buffers, and has only the methods that every part needs: to keep within
//! the limits (here), to report [`events`] and keep up its [`tracking`], and to write to its [`streams`].

mod events;
mod streams;
mod tracking;

use crate::debug::Debug;
use crate::diagnostic::{Result, Stop};
use crate::input::{Files, Input, Location};
use crate::macros::Macros;
use crate::mode::Mode;
use crate::names::Names;
use crate::output::Output;
use crate::plan::Frames;
use crate::regex::{self, Regex};
use crate::signature::{Signature, Signatures};
use crate::syntax::Syntax;
use crate::{Dialect, Host, Limit, Limits, Observer, Override, Rule};
use crate::{args, arithmetic};
use tracking::Tracking;

/// The work that one of [`Limits::steps`] stands for. A byte is one unit.
pub(crate) const STEP: u64 = 64;
/// How much work goes by between checks of the limits. Memory cannot grow much faster than work.
const AUDIT_INTERVAL: u64 = 1 << 16;

pub(crate) struct State<'h> {
    pub(crate) host: &'h mut dyn Host,
    observer: Option<&'h mut dyn Observer>,
    tracking: Option<Box<Tracking<'h>>>,
    pub(crate) results: Option<Override<'h>>,
    /// There is an observer, a tracker or an override.
    is_observed: bool,
    /// For each rule, whether the observer has yet to be told of it.
    awaited_rules: [bool; Rule::ALL.len()],
    /// For the command line to set. From then on it is read through [`quirk`](Self::quirk).
    pub(crate) dialect: Dialect,
    pub(crate) limits: Limits,
    pub(crate) settings: Settings,
    pub(crate) mode: Mode,
    pub(crate) builtins: Signatures,

    pub(crate) input: Input,
    pub(crate) frames: Frames,
    pub(crate) files: Files,
    pub(crate) syntax: Syntax,
    pub(crate) macros: Macros,
    pub(crate) names: Names,
    pub(crate) output: Output,
    pub(crate) debug: Debug,
    /// What `m4wrap` has saved, in the order of the calls.
    pub(crate) wrapped: Vec<(Location, Vec<u8>)>,
    /// What `sysval` gives.
    pub(crate) command_status: i32,
    /// The last shell command ended with an exit status.
    pub(crate) has_status: bool,
    /// In an observed run, the macro that is running was called inside the arguments of another.
    pub(crate) is_in_argument: bool,
    /// What diagnostics and events are about: while a macro runs, its call.
    pub(crate) location: Location,
    /// The exit status so far.
    pub(crate) status: u8,
    pub(crate) has_warned_of_group_zero: bool,

    pub(crate) lists: args::Lists,
    pub(crate) regexes: regex::Cache,
    pub(crate) evaluator: arithmetic::Evaluator,
    /// Kept between calls, for a builtin to build its result in.
    pub(crate) scratch: Vec<u8>,

    /// Work done, other than pushing input, which the input counts itself.
    pub(crate) work: u64,
    next_audit: u64,
    pub(crate) wrapped_bytes: usize,
    /// What pending calls held when the expander last said.
    pending_bytes: usize,
}

/// What the command line settles for the whole run.
#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) program: Vec<u8>,
    /// What `__program__` expands to, if not `program`.
    pub(crate) command: Option<Vec<u8>>,
    /// `-G`.
    pub(crate) traditional: bool,
    /// The locale is a UTF-8 one.
    pub(crate) is_utf8: bool,
    /// `-P`.
    pub(crate) prefixes_builtins: bool,
    /// `-Q`.
    pub(crate) quiet: bool,
    /// How often `-E` was given.
    pub(crate) fatal_warnings: u8,
    /// What `--warn-macro-sequence` looks for.
    pub(crate) sequence_pattern: Option<Box<Regex>>,
}

impl<'h> State<'h> {
    pub(crate) fn set_override(&mut self, results: Override<'h>) {
        (self.results, self.is_observed) = (Some(results), true);
    }

    pub(crate) fn new(
        host: &'h mut dyn Host,
        observer: Option<&'h mut dyn Observer>,
        program: Vec<u8>,
        dialect: Dialect,
        limits: Limits,
    ) -> Self {
        Self {
            host,
            is_observed: observer.is_some(),
            awaited_rules: [observer.is_some(); _],
            observer,
            tracking: None,
            results: None,
            dialect,
            limits,
            settings: Settings {
                program,
                ..Settings::default()
            },
            mode: Mode::new(&dialect, true, false),
            builtins: Signatures::default(),
            input: Input::new(),
            frames: Frames::default(),
            files: Files::default(),
            syntax: Syntax::default(),
            macros: Macros::default(),
            names: Names::default(),
            output: Output::default(),
            debug: Debug::default(),
            wrapped: Vec::new(),
            command_status: 0,
            has_status: false,
            is_in_argument: false,
            location: Location::default(),
            status: 0,
            has_warned_of_group_zero: false,
            lists: args::Lists::default(),
            regexes: regex::Cache::default(),
            evaluator: arithmetic::Evaluator::default(),
            scratch: Vec::new(),
            work: 0,
            next_audit: 0,
            wrapped_bytes: 0,
            pending_bytes: 0,
        }
    }

    /// The command line has been read, so the dialect is final.
    pub(crate) fn set_up(&mut self, builtins: &'static [Signature]) {
        self.mode = Mode::new(&self.dialect, self.is_observed(), self.abridges_lists());
        self.builtins = Signatures::new(builtins, self.dialect);
        self.evaluator = arithmetic::Evaluator::new(self.dialect, self.is_observed());
        let most_bytes = self.limits.bytes;
        self.input.set_most_bytes(most_bytes);
        if let Some(ledger) = self.ledger() {
            ledger.set_most_bytes(most_bytes);
        }
    }

    /// Counts work toward the limits.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work as u64;
        // The audit stays due, so that the expander still makes one that counts its pending calls.
        if self.is_audit_due() {
            self.check_limits()?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn is_audit_due(&self) -> bool {
        self.work + self.input.pushed() >= self.next_audit
    }

    /// Checks the limits on steps and on bytes held, and sets when that is due again.
    pub(crate) fn audit(&mut self, pending_bytes: usize) -> Result<()> {
        let next = self.work + self.input.pushed() + AUDIT_INTERVAL;
        self.next_audit = next.min(self.limits.steps.saturating_mul(STEP));
        self.pending_bytes = pending_bytes;
        self.check_limits()
    }

    #[cold]
    fn check_limits(&self) -> Result<()> {
        if self.tracking.as_ref().is_some_and(|it| it.is_over) {
            return Err(Stop::Exit);
        } else if self.work + self.input.pushed() > self.limits.steps.saturating_mul(STEP) {
            return Err(Limit::Steps.into());
        }
        self.ensure_room(0)
    }

    /// Checks that `size` more bytes can be held.
    pub(crate) fn ensure_room(&self, size: usize) -> Result<()> {
        if self.bytes_held().saturating_add(size) > self.limits.bytes {
            return Err(Limit::Bytes.into());
        }
        Ok(())
    }

    /// How many more bytes can be held.
    pub(crate) fn room(&self) -> usize {
        self.limits.bytes.saturating_sub(self.bytes_held())
    }

    fn bytes_held(&self) -> usize {
        self.input.bytes_held()
            + self.macros.bytes_held()
            + self.output.bytes_held()
            + self.lists.bytes_held()
            + self.wrapped_bytes
            + self.pending_bytes
            + self
                .tracking
                .as_ref()
                .map_or(0, |it| it.ledger.bytes_held())
    }
}

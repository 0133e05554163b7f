//! The expansion rules of POSIX.1-2024: tokens are copied to the output or to an argument, and a name
//! that is a macro is replaced by its expansion, which is scanned again.
//!
//! This file and [`token`] are the rules in full, and [`invoke`] and [`apply`] make a call. [`fast_path`]
//! does the same for the common tokens, many at a time, and leaves anything unusual to them. A run that
//! is observed, or has a rare quirk, keeps to the slow path, and adds what is in [`slow_path`].

mod apply;
mod compile;
mod execute;
mod fast_path;
mod invoke;
mod rules;
mod slow_path;
mod token;
mod trace;
mod tracking;

use std::ops::Range;

use crate::args::Arena;
use crate::call::Run;
use crate::debug::Flags;
use crate::diagnostic::{DiagnosticKind, Result, Stop};
use crate::dialect::{OperandEnd, SyncLines};
use crate::input::Location;
use crate::macros::Definition;
use crate::provenance::Focus;
use crate::state::State;
use crate::syntax::Class;
use crate::{Hazard, Rule, read, write};
use token::{Opening, Token};

pub(crate) struct Expander<'h> {
    pub(crate) state: State<'h>,
    /// The code of each builtin, at the index in its signature.
    builtins: &'static [Run],
    arena: Arena,
    /// The calls whose arguments are being collected, outermost first.
    pending: Vec<Pending>,
    /// How many calls have begun.
    calls: u64,
    /// The operands have all been read.
    pub(crate) reads_wrapped: bool,
    /// Nothing but white space has been seen of the current argument.
    skips_space: bool,
    /// On the slow path, the single-byte tokens just before the current one, the nearest lowest.
    /// Four are enough for a character, and where there are fewer the rest are NULs.
    bytes_before: u32,
    /// How many tokens have been collected that may hold a quote without its partner.
    odd_tokens: u64,
    /// What comes next is the nearest frame, which has no gap in the input yet.
    has_new_frame: bool,
}

struct Pending {
    /// What the name stood for when it was scanned.
    definition: Definition,
    /// Its number among all calls if it is traced, or else 0.
    traced_id: u64,
    location: Location,
    /// The slot in the arena that has its name.
    first_slot: usize,
    /// Of the parenthesis or comma before the current argument.
    argument_location: Location,
    /// How many unquoted parentheses are open in the current argument.
    parentheses: usize,
    /// [`Expander::doubts`] when it began.
    doubts: u64,
}

impl<'h> Expander<'h> {
    pub(crate) fn new(state: State<'h>, builtins: &'static [Run]) -> Self {
        Self {
            state,
            builtins,
            arena: Arena::default(),
            pending: Vec::new(),
            calls: 0,
            reads_wrapped: false,
            skips_space: false,
            bytes_before: 0,
            odd_tokens: 0,
            has_new_frame: false,
        }
    }

    /// Expands until the input ends. There may be another operand, or wrapped text, after that.
    pub(crate) fn expand_input(&mut self, operand_follows: bool) -> Result<()> {
        loop {
            // The fast path passes the end of a file without stopping to report it.
            if !self.state.mode.slow_path && !self.state.debug.flags.has(Flags::INPUT) {
                self.scan_in_bulk()?;
            }
            if !self.step()? {
                break;
            }
        }
        self.focus(if self.pending.is_empty() {
            Focus::Nothing
        } else {
            Focus::Call
        });
        read::leave_input(&mut self.state, None)?;
        let Some(start) = self.pending.last().map(|call| call.argument_location) else {
            return Ok(());
        };
        self.state.location = start;
        if !operand_follows && self.state.wrapped.is_empty() {
            self.state.hazard(Hazard::UnfinishedInput, b"");
        } else {
            match self.state.quirk(b"") {
                OperandEnd::Spanned => return Ok(()),
                OperandEnd::Dropped if !operand_follows => return Ok(()),
                OperandEnd::Checked | OperandEnd::Dropped => {}
            }
        }
        if self.state.mode.drops_open_calls {
            self.arena.remove(0);
            self.pending.clear();
            if let Some(ledger) = self.state.ledger() {
                ledger.drop_calls();
            }
            self.skips_space = false;
            return Ok(());
        }
        Err(self.unfinished(DiagnosticKind::UnfinishedCall, start))
    }

    /// Deals with one token, or makes more input ready. False at the end of the input.
    #[inline(never)]
    fn step(&mut self) -> Result<bool> {
        self.audit_if_due()?;
        if self.state.input.ready().is_empty() {
            return Ok(self.collect_list()
                || self.pass_seam()?
                || read::read_more(&mut self.state)?);
        }
        let start = self.arena.text.len();
        let origin = self.state.input.locate(self.state.input.position);
        self.state.location = origin;
        if self.state.is_observed() {
            self.track_scanning();
            self.leave_expansions();
        }
        let token = self.next_token(origin)?;
        self.odd_tokens += u64::from(!matches!(token, Token::Name(_)));
        let is_syntax = matches!(token, Token::Byte(byte) if self.is_syntax_of_call(byte));
        if self.state.is_tracked() && !is_syntax {
            self.track_token(&token, start);
        }
        if self.skips_space && matches!(token, Token::Byte(byte) if self.is_leading_space(byte)) {
            self.arena.text.pop();
            if let Some(ledger) = self.state.ledger() {
                match is_syntax {
                    true => ledger.skip_byte(),
                    false => ledger.drop_token(),
                }
            }
            return Ok(true);
        }
        self.skips_space = false;
        if self.state.mode.slow_path {
            self.inspect(&token, start);
        }
        let is_used = match token {
            Token::Name(name) => self.call_if_macro(name, start)?,
            Token::Byte(byte) => self.punctuate(byte)?,
            Token::Comment | Token::Quoted => false,
        };
        if !is_used && self.pending.is_empty() {
            self.track_written();
            self.write_token(start, origin)?;
        }
        Ok(true)
    }

    /// Begins a call if the token at `start` in the arena, which has this `name`, is one. Clauses
    /// `calls.parenthesis` and `calls.bare`.
    fn call_if_macro(&mut self, name: Range<usize>, start: usize) -> Result<bool> {
        let symbol = self.state.macros.symbol(&self.arena.text[name.clone()]);
        let found = symbol.and_then(|symbol| Some((symbol.current.clone()?, symbol.is_traced)));
        let Some((definition, is_traced)) = found else {
            self.state.applied(Rule::UndefinedName);
            self.track_name(false, false);
            return Ok(false);
        };
        let opening = self.opening()?;
        let has_arguments = opening != Opening::None;
        if !has_arguments
            && definition.is_blind()
            && !self.is_called_bare(&definition, name.clone())
        {
            self.track_name(true, false);
            return Ok(false);
        }
        self.arena.text.truncate(name.end);
        self.arena.text.remove(start..name.start);
        if self.state.input.is_exhausted() && !self.reads_wrapped {
            self.call_at_end(start)?;
        }
        if self.state.reports_rules() {
            self.rules_of_call(start, has_arguments);
        }
        if self.state.is_tracked() {
            self.track_name(true, true);
            if let Some(ledger) = self.state.ledger() {
                ledger.open_call(definition.clone(), has_arguments);
            }
        }
        self.begin_call::<true>(definition, is_traced, start, has_arguments)?;
        if opening == Opening::Delimiter {
            let location = self.state.input.locate_last();
            self.state.input.begin_text(location);
            self.state.input.push(b"(")?;
        }
        Ok(true)
    }

    /// Says whether `byte`, which is the last of the current argument so far, ended that argument.
    fn punctuate(&mut self, byte: u8) -> Result<bool> {
        let Some(call) = self.pending.last_mut() else {
            return Ok(false);
        };
        if let Some(ledger) = self.state.ledger() {
            ledger.punctuate(byte, call.parentheses);
        }
        match (byte, call.parentheses) {
            (b',', 0) => {
                self.arena.text.pop();
                self.end_argument()?;
                self.begin_argument()?;
                return Ok(true);
            }
            (b')', 0) => {
                self.arena.text.pop();
                self.end_argument()?;
                self.reconsider_callee();
                self.end_call::<true>()?;
                return Ok(true);
            }
            (b'(', _) => call.parentheses += 1,
            (b')', _) => call.parentheses -= 1,
            _ => {}
        }
        Ok(false)
    }

    /// The parenthesis or comma before an argument has just been scanned.
    #[inline(always)]
    fn begin_argument(&mut self) -> Result<()> {
        // An argument takes more memory than the comma that makes it, so work is no guide.
        if !self.arena.has_spare_slot() {
            self.audit()?;
        }
        self.arena.begin_slot();
        self.skips_space = true;
        if let Some(call) = self.pending.last_mut() {
            call.argument_location = self.state.input.locate_last();
        }
        Ok(())
    }

    /// A number that stays the same as long as all that is collected has its quotes balanced.
    #[inline(always)]
    fn doubts(&self) -> u64 {
        self.odd_tokens + self.state.syntax.changes
    }

    /// Takes the shared list that comes next as arguments, if one does and that is what its text would be.
    fn collect_list(&mut self) -> bool {
        let is_tracked = self.state.is_tracked();
        let (input, syntax) = (&mut self.state.input, &self.state.syntax);
        let (Some(call), Some((list, next))) = (self.pending.last_mut(), input.list_ahead()) else {
            return false;
        };
        if call.parentheses > 0 || syntax.list_quotes() != Some(list.quotes()) {
            return false;
        }
        let ends_argument = matches!(syntax.class(next), Class::Comma | Class::Close);
        let joins = self.arena.append_list_as_arguments(list, ends_argument);
        let list = is_tracked.then(|| list.clone());
        input.skip_gap();
        call.argument_location = input.locate_last();
        if let Some((list, ledger)) = list.zip(self.state.ledger()) {
            let [first, last] = [0, list.count() - 1].map(|index| list.get(index));
            ledger.collect_list(joins.then_some(first), (!ends_argument).then_some(last));
        }
        self.skips_space = false;
        true
    }

    /// Moves the token that starts at `start` in the arena to the output.
    fn write_token(&mut self, start: usize, origin: Location) -> Result<()> {
        let (state, text) = (&mut self.state, &self.arena.text[start..]);
        let last = read::catch_up(state)?;
        if state.output.is_synced() && state.mode.sync_lines == SyncLines::Within {
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                (state.output).begin_token(state.files.name(last), last.line);
                state.output.count_lines(line);
                state.write_output(line)?;
            }
            self.arena.text.truncate(start);
            return Ok(());
        } else if state.output.is_synced() {
            (state.output).begin_token(state.files.name(last), origin.line);
            state.output.count_lines(text);
        }
        match state.output.lagging.is_on {
            true => write::write_lagging(state, text, origin)?,
            false => state.write_output(text)?,
        }
        self.arena.text.truncate(start);
        Ok(())
    }

    /// The input ended inside something that began at `start`.
    fn unfinished(&mut self, kind: DiagnosticKind, start: Location) -> Stop {
        if let Err(stop) = read::leave_input(&mut self.state, None) {
            return stop;
        }
        self.state.location = start;
        let what = match kind {
            DiagnosticKind::UnfinishedQuote => "string",
            DiagnosticKind::UnfinishedComment => "comment",
            _ => "argument list",
        };
        self.state
            .fatal(kind, format!("ERROR: end of file in {what}"))
    }

    #[inline]
    fn audit_if_due(&mut self) -> Result<()> {
        if self.state.is_audit_due() {
            self.audit()?;
        }
        Ok(())
    }

    #[cold]
    fn audit(&mut self) -> Result<()> {
        (self.state).audit(self.arena.bytes_held() + size_of_val(&*self.pending))
    }
}

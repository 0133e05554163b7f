//! What the slow path does on top of the expansion rules: it raises the hazards of scanning, and
//! heeds the quirks that [`super::fast_path`] knows nothing of.

use std::ops::Range;

use super::Expander;
use super::token::Token;
use crate::bytes::{continues_name, is_space};
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{BareBuiltins, BuiltinAsText, LeadingSpace, NameLetters, RedefinedInCall};
use crate::macros::Definition;
use crate::signature::Signature;
use crate::{Hazard, Rule, charset, define, read};

impl Expander<'_> {
    /// Passes the seam that comes next, if one does.
    pub(super) fn pass_seam(&mut self) -> Result<bool> {
        let Some((seam, _)) = self.state.input.seam_ahead() else {
            return Ok(false);
        };
        if let Some(location) = self.pending.last().map(|call| call.location) {
            self.state.location = location;
            if !read::seam::call_crosses(&mut self.state, seam, location.file) {
                return Err(self.unfinished(DiagnosticKind::UnfinishedCall, location));
            }
        }
        read::seam::close_seam(&mut self.state, seam)?;
        Ok(true)
    }

    /// Whether `byte`, before an argument, is dropped. Clause `arguments.leading-space`.
    pub(super) fn is_leading_space(&mut self, byte: u8) -> bool {
        let (is_dropped, rule) = match byte {
            b' ' | b'\t' => (true, Rule::LeadingBlank),
            b'\n' => (true, Rule::LeadingNewline),
            _ if !is_space(byte) => return false,
            _ => (
                self.state.quirk::<LeadingSpace>(b"") == LeadingSpace::WhiteSpace,
                Rule::LeadingNewline,
            ),
        };
        self.state.applied(rule);
        is_dropped
    }

    /// Whether `callee`, which needs arguments, is called with none. Clause `builtins.bare`.
    pub(super) fn is_called_bare(&mut self, callee: &Definition, name: Range<usize>) -> bool {
        let Definition::Builtin(builtin) = callee else {
            return true;
        };
        self.state.applied(Rule::BareBuiltin);
        // The name of an extension is a hazard already.
        if !builtin.is_extension() {
            self.state.quirk::<BareBuiltins>(&self.arena.text[name]);
        }
        self.state.mode.calls_bare(builtin)
    }

    /// Looks at `token`, which is in the arena from `start` on, before anything is made of it.
    pub(super) fn inspect(&mut self, token: &Token, start: usize) {
        let is_in_call = !self.pending.is_empty();
        read::follow_reader(&mut self.state, matches!(token, Token::Name(_)));
        if self.state.is_observed() {
            self.rules_of_token(token, start);
        }
        let is_syntax = |byte: &u8| b"(,)".contains(byte);
        match token {
            Token::Name(name) => {
                // Where a builtin is held as a word, this joins it, even if it would expand to nothing.
                if is_in_call && self.arena.last_slot_is_builtin() {
                    self.state.hazard(Hazard::BuiltinAsText, b"");
                }
                self.inspect_name(name.clone());
            }
            Token::Comment if is_in_call && self.arena.text[start..].iter().any(is_syntax) => {
                self.state.hazard(Hazard::CommentInArguments, b"");
            }
            &Token::Byte(byte) if is_in_call && is_space(byte) && self.starts_argument(start) => {
                self.state.hazard(Hazard::ExpandedSpace, b"");
            }
            Token::Quoted if !is_in_call => {
                self.state.builtins.drop_marks(&mut self.arena.text, start)
            }
            _ => {}
        }
        self.state.is_in_argument = match token {
            Token::Byte(b')') => self.pending.len() > 1,
            _ => is_in_call,
        };
        let before = &mut self.bytes_before;
        match token {
            &Token::Byte(byte) => {
                before.drain(..before.len().saturating_sub(char::MAX_LEN_UTF8 - 1));
                before.push(byte);
            }
            _ => before.clear(),
        }
    }

    fn inspect_name(&mut self, name: Range<usize>) {
        let (state, name) = (&mut self.state, &self.arena.text[name]);
        define::mention(state, name);
        if !name.is_ascii() && state.mode.name_letters != NameLetters::Ascii {
            // These are the names that an m4 which keeps them to ASCII finds here.
            for part in name.split(|&byte| !continues_name(byte)) {
                let part = &part[part.iter().take_while(|it| it.is_ascii_digit()).count()..];
                define::mention(state, part);
                if state.macros.get(part).is_some() {
                    state.quirk::<NameLetters>(part);
                }
            }
        }
        if state.macros.get(name).is_none() {
            return;
        }
        if self.bytes_before.last().is_some_and(u8::is_ascii_digit) {
            state.hazard(Hazard::NameAfterDigit, name);
        }
        let ready = state.input.ready();
        let after = &ready[..ready.len().min(char::MAX_LEN_UTF8)];
        if state.settings.is_utf8 && charset::has_letter_between(&self.bytes_before, after) {
            state.quirk::<NameLetters>(name);
        }
    }

    /// Whether the text at `start` is the first of an argument that may be used.
    fn starts_argument(&self, start: usize) -> bool {
        let Some(call) = self.pending.last() else {
            return false;
        };
        // The standard's own example has such an argument, in the branch of `ifdef` that is not taken.
        let is_unused = matches!(call.definition, Definition::Builtin(b) if b.name == "ifdef") && {
            let name = self.arena.plain_args(call.first_slot).text(1);
            let unused = if self.state.macros.get(name).is_some() {
                3
            } else {
                2
            };
            self.arena.slots() - call.first_slot - 1 == unused
        };
        self.arena.last_slot_start() == start && !self.arena.last_slot_is_builtin() && !is_unused
    }

    /// `defn` gave `builtin`. Says whether that has been dealt with, as it is where the builtin is not
    /// alone as the definition in `define` or `pushdef`. Clause `defn.builtin-as-text`.
    pub(super) fn misplace_builtin(&mut self, builtin: &'static Signature) -> Result<bool> {
        let is_definition = self.pending.last().is_some_and(|call| {
            self.arena.slots() - call.first_slot == 3
                && matches!(call.definition, Definition::Builtin(b) if matches!(b.name, "define" | "pushdef"))
        });
        if is_definition && !self.arena.last_slot_has_text() && !self.arena.last_slot_is_builtin() {
            return Ok(false);
        }
        let form = self.state.quirk(builtin.name.as_bytes());
        match form {
            BuiltinAsText::Dropped => return Ok(false),
            BuiltinAsText::Joined if !is_definition => {}
            _ if self.pending.is_empty() => self.state.write_output(&builtin.mark(form))?,
            _ => self.arena.text.append(&builtin.mark(form)),
        }
        Ok(true)
    }

    /// The current argument is complete. If it is a builtin, text may have followed that.
    pub(super) fn end_argument(&mut self) {
        if self.state.mode.slow_path
            && self.arena.last_slot_is_builtin()
            && self.arena.last_slot_has_text()
        {
            let form = self.state.quirk(b"");
            if form != BuiltinAsText::Dropped {
                self.arena.spell_builtin(|builtin| builtin.mark(form));
            }
        }
    }

    /// The innermost call is complete, and its arguments may have changed its macro. Clause
    /// `expansion.changed-in-call`.
    pub(super) fn reconsider_callee(&mut self) {
        let Some(call) = self
            .pending
            .last_mut()
            .filter(|_| self.state.mode.slow_path)
        else {
            return;
        };
        let name = self.arena.plain_args(call.first_slot).text(0);
        let (old, symbol) = (&mut call.definition, self.state.macros.symbol(name));
        let current = symbol.and_then(|symbol| symbol.current.clone());
        if current.as_ref().is_some_and(|current| current.is(old)) {
            return;
        }
        let is_covered =
            symbol.is_some_and(|symbol| symbol.covered.last().is_some_and(|top| top.is(old)));
        self.state.location = call.location;
        self.state.applied(Rule::ChangedInCall);
        if self.state.quirk::<RedefinedInCall>(name) == RedefinedInCall::New
            && let Some(new) = current.filter(|_| !is_covered)
        {
            *old = new;
        }
    }
}

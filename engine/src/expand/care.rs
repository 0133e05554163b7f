//! What a careful run does on top of the expansion rules: it raises the hazards of scanning, and
//! heeds the quirks that [`super::sprint`] knows nothing of.

use std::ops::Range;

use super::Expander;
use super::token::Token;
use crate::builtin::{self, Builtin};
use crate::bytes::{continues_name, is_space};
use crate::diagnostic::Result;
use crate::dialect::{BareBuiltins, BuiltinAsText, LeadingSpace, NameLetters, RedefinedInCall};
use crate::macros::Definition;
use crate::{Hazard, charset};

impl Expander<'_> {
    /// Passes the seam that comes next, if one does.
    pub(super) fn pass_seam(&mut self) -> Result<bool> {
        let Some((seam, _)) = self.state.input.seam_ahead() else {
            return Ok(false);
        };
        if let Some(location) = self.pending.last().map(|call| call.location) {
            self.state.location = location;
            if !self.state.call_crosses(seam, location.file) {
                return Err(self.unfinished("argument list", location));
            }
        }
        self.state.close_seam(seam)?;
        Ok(true)
    }

    /// Whether `byte`, before an argument, is dropped. Clause `arguments.leading-space`.
    pub(super) fn is_leading_space(&mut self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t' | b'\n')
            || is_space(byte) && self.state.quirk::<LeadingSpace>() == LeadingSpace::WhiteSpace
    }

    /// Whether `callee`, which needs arguments, is called with none. Clause `builtins.bare`.
    pub(super) fn is_called_bare(&mut self, callee: &Definition, name: Range<usize>) -> bool {
        let Definition::Builtin(builtin) = callee else {
            return true;
        };
        // The name of an extension is a hazard already.
        let rule = match builtin.is_extension() {
            true => self.state.dialect.bare_builtins,
            false => self.state.quirk_about(&self.arena.text[name]),
        };
        match rule {
            BareBuiltins::Text => false,
            BareBuiltins::MostlyText => matches!(builtin.name, "errprint" | "m4wrap" | "shift"),
            BareBuiltins::Called => true,
        }
    }

    /// Looks at `token`, which is in the arena from `start` on, before anything is made of it.
    pub(super) fn inspect(&mut self, token: &Token, start: usize) {
        let is_in_call = !self.pending.is_empty();
        self.state.follow_reader(matches!(token, Token::Name(_)));
        let is_syntax = |byte: &u8| b"(,)".contains(byte);
        match token {
            Token::Name(name) => {
                // Where a builtin is held as a word, this joins it, even if it would expand to nothing.
                if is_in_call && self.arena.last_slot_is_builtin() {
                    self.state.hazard(Hazard::BuiltinAsText);
                }
                self.inspect_name(name.clone());
            }
            Token::Comment if is_in_call && self.arena.text[start..].iter().any(is_syntax) => {
                self.state.hazard(Hazard::CommentInArguments);
            }
            &Token::Byte(byte) if is_in_call && is_space(byte) && self.starts_argument(start) => {
                self.state.hazard(Hazard::ExpandedSpace);
            }
            Token::Text if !is_in_call => {
                builtin::drop_marks(&self.state, &mut self.arena.text, start)
            }
            _ => {}
        }
        self.state.watch.is_in_argument = match token {
            Token::Byte(b')') => self.pending.len() > 1,
            _ => is_in_call,
        };
        let before = &mut self.state.watch.bytes_before;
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
        state.mention(name);
        if !name.is_ascii() && state.dialect.name_letters != NameLetters::Ascii {
            // These are the names that an m4 which keeps them to ASCII finds here.
            for part in name.split(|&byte| !continues_name(byte)) {
                let part = &part[part.iter().take_while(|it| it.is_ascii_digit()).count()..];
                state.mention(part);
                if state.macros.get(part).is_some() {
                    state.quirk_about::<NameLetters>(part);
                }
            }
        }
        if state.macros.get(name).is_none() {
            return;
        }
        if state
            .watch
            .bytes_before
            .last()
            .is_some_and(u8::is_ascii_digit)
        {
            state.hazard_about(Hazard::NameAfterDigit, name);
        }
        let ready = state.input.ready();
        let after = &ready[..ready.len().min(char::MAX_LEN_UTF8)];
        if state.settings.is_utf8 && charset::has_letter_between(&state.watch.bytes_before, after) {
            state.quirk_about::<NameLetters>(name);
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
    pub(super) fn misplace_builtin(&mut self, builtin: &'static Builtin) -> Result<bool> {
        let is_definition = self.pending.last().is_some_and(|call| {
            self.arena.slots() - call.first_slot == 3
                && matches!(call.definition, Definition::Builtin(b) if matches!(b.name, "define" | "pushdef"))
        });
        if is_definition && !self.arena.last_slot_has_text() && !self.arena.last_slot_is_builtin() {
            return Ok(false);
        }
        let rule = self.state.quirk_about(builtin.name.as_bytes());
        match rule {
            BuiltinAsText::Dropped => return Ok(false),
            BuiltinAsText::Joined if !is_definition => {}
            _ if self.pending.is_empty() => self.state.write_output(&builtin.mark(rule))?,
            _ => self.arena.text.append(&builtin.mark(rule)),
        }
        Ok(true)
    }

    /// The current argument is complete. If it is a builtin, text may have followed that.
    pub(super) fn end_argument(&mut self) {
        if self.state.is_careful
            && self.arena.last_slot_is_builtin()
            && self.arena.last_slot_has_text()
        {
            let rule = self.state.quirk();
            if rule != BuiltinAsText::Dropped {
                self.arena.spell_builtin(|builtin| builtin.mark(rule));
            }
        }
    }

    /// The innermost call is complete, and its arguments may have changed its macro. Clause
    /// `expansion.changed-in-call`.
    pub(super) fn reconsider_callee(&mut self) {
        let Some(call) = self.pending.last_mut().filter(|_| self.state.is_careful) else {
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
        if self.state.quirk_about::<RedefinedInCall>(name) == RedefinedInCall::New
            && let Some(new) = current.filter(|_| !is_covered)
        {
            *old = new;
        }
    }
}

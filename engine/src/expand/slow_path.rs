//! What the slow path does on top of the expansion rules: it raises the hazards of scanning, and
//! heeds the quirks that [`super::fast_path`] knows nothing of.

use std::ops::Range;

use super::token::Token;
use super::{Expander, Pending};
use crate::bytes::{continues_name, is_space, text};
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{
    BareBuiltins, BuiltinAsText, DollarHash, FinalCall, LeadingSpace, LongArguments, NameLetters,
    RedefinedInCall,
};
use crate::macros::Definition;
use crate::provenance::Focus;
use crate::signature::Signature;
use crate::{Hazard, Rule, charset, define, read};

/// How many bytes System V has for the names and arguments of all open calls, with one to end each.
const SYSTEM_V_ARGUMENTS: usize = 4096;

impl Expander<'_> {
    /// Passes the seam that comes next, if one does.
    pub(super) fn pass_seam(&mut self) -> Result<bool> {
        let Some((seam, _)) = self.state.input.seam_ahead() else {
            return Ok(false);
        };
        if let Some(location) = self.pending.last().map(|call| call.location) {
            self.state.location = location;
            self.focus(Focus::Call);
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

    /// Whether the comment start that comes next is the `#` of `$#` in a file, and the dialect takes it
    /// for text.
    pub(super) fn is_hash_after_dollar(&mut self) -> Result<bool> {
        let (input, comments) = (&self.state.input, self.state.syntax.comments());
        let is_in_file = input.known_location(input.position).is_none();
        if self.bytes_before as u8 != b'$' || *comments.open != *b"#" || !is_in_file {
            return Ok(false);
        }
        let can_matter = *comments.close != *b"\n" || self.can_expand_in_line()?;
        Ok(can_matter && self.state.quirk::<DollarHash>(b"$#") == DollarHash::Text)
    }

    /// Whether the rest of the line has a macro, a start quote, or punctuation that a call would heed.
    fn can_expand_in_line(&mut self) -> Result<bool> {
        let mut line = Vec::new();
        while let Some(byte) = read::peek(&mut self.state, line.len())?.filter(|&it| it != b'\n') {
            line.push(byte);
        }
        self.state.spend(line.len())?;
        let quote = self.state.syntax.quotes().open.first();
        let is_syntax =
            |byte| Some(byte) == quote || !self.pending.is_empty() && b"(,)".contains(byte);
        let is_macro = |word: &[u8]| {
            let digits = word.iter().take_while(|it| it.is_ascii_digit()).count();
            self.state.macros.get(&word[digits..]).is_some()
        };
        Ok(line.iter().any(is_syntax) || line.split(|&byte| !continues_name(byte)).any(is_macro))
    }

    /// The name of a macro, which is in the arena from `start` on, is the last of a file operand.
    pub(super) fn call_at_end(&mut self, start: usize) -> Result<()> {
        let name = &self.arena.text[start..];
        match self.state.quirk(name) {
            FinalCall::Expanded => Ok(()),
            FinalCall::Stops => {
                let message = text!["ERROR: end of file after macro `", name, "'"];
                Err(self.state.fatal(DiagnosticKind::UnfinishedCall, message))
            }
        }
    }

    /// Looks at `token`, which is in the arena from `start` on, before anything is made of it.
    pub(super) fn inspect(&mut self, token: &Token, start: usize) {
        let is_in_call = !self.pending.is_empty();
        read::follow_reader(&mut self.state, matches!(token, Token::Name(_)));
        if self.state.reports_rules() {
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
        self.bytes_before = match token {
            &Token::Byte(byte) => self.bytes_before << 8 | u32::from(byte),
            _ => 0,
        };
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
        if (self.bytes_before as u8).is_ascii_digit() && state.macros.get(name).is_some() {
            state.hazard(Hazard::NameAfterDigit, name);
        }
        let ready = state.input.ready();
        let after = &ready[..ready.len().min(char::MAX_LEN_UTF8)];
        if state.settings.is_utf8
            && charset::has_letter_between(&self.bytes_before.to_be_bytes(), after)
            && state.macros.get(name).is_some()
        {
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
            BuiltinAsText::TextKept => {
                let is_joined = !self.pending.is_empty()
                    && (self.arena.last_slot_has_text() || self.arena.last_slot_is_builtin());
                return if is_joined {
                    self.keep_text().map(|()| true)
                } else {
                    Ok(false)
                };
            }
            BuiltinAsText::Joined if !is_definition => {}
            _ if self.pending.is_empty() => self.state.write_output(&builtin.mark(form))?,
            _ => self.arena.text.append(&builtin.mark(form)),
        }
        Ok(true)
    }

    /// The current argument is complete. If it is a builtin, text may have followed that.
    pub(super) fn end_argument(&mut self) -> Result<()> {
        if self.state.mode.slow_path
            && self.arena.last_slot_is_builtin()
            && self.arena.last_slot_has_text()
        {
            match self.state.quirk(b"") {
                BuiltinAsText::Dropped => {}
                BuiltinAsText::TextKept => self.keep_text()?,
                form => self.arena.spell_builtin(|builtin| builtin.mark(form)),
            }
        }
        if self.state.mode.slow_path && self.arena.size_with_ends() > SYSTEM_V_ARGUMENTS {
            self.hold_long_arguments()?;
        }
        Ok(())
    }

    /// Clause `limits.documented`.
    #[cold]
    fn hold_long_arguments(&mut self) -> Result<()> {
        self.focus(Focus::Call);
        match self.state.quirk(b"") {
            LongArguments::Accepted => Ok(()),
            LongArguments::Rejected => {
                let message = format!("more than {SYSTEM_V_ARGUMENTS} bytes of arguments");
                Err(self.state.fatal(DiagnosticKind::LimitExceeded, message))
            }
        }
    }

    /// The current argument joins a builtin to something else, and is left with only its text.
    fn keep_text(&mut self) -> Result<()> {
        self.arena.spell_builtin(|_| Vec::new());
        let takes_builtins = |call: &&Pending| matches!(call.definition, Definition::Builtin(it) if it.takes_builtins);
        let Some(call) = self.pending.last().filter(takes_builtins) else {
            return Ok(());
        };
        self.state.location = call.location;
        let message = "Warning: cannot concatenate builtin tokens";
        self.state.warn(DiagnosticKind::MisplacedBuiltin, message)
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

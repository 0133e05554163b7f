//! The quick way through the input, for tokens that lie wholly in what is ready and whose first byte
//! settles what they are. It must do just what `Expander::step` would, and stops before any other.

use super::{Callee, Expander};
use crate::bytes::{append, matching_quote, name_length};
use crate::diagnostic::Result;
use crate::state::State;
use crate::syntax::Class;

/// What ends a run of tokens that are merely copied.
enum Found {
    Call {
        callee: Callee,
        name_end: usize,
        has_arguments: bool,
    },
    Quote,
    Comment,
    Comma,
    Close,
    /// The run ends with a newline, and `-s` must look at the next line.
    LineEnd,
    Unsure,
}

/// Where the text that is being scanned goes.
const OUTPUT: u8 = 0;
const SYNCED_OUTPUT: u8 = 1;
const ARGUMENT: u8 = 2;

impl Expander<'_> {
    pub(super) fn sprint(&mut self) -> Result<()> {
        while self.state.syntax.name_pattern.is_none() {
            let found = if !self.pending.is_empty() {
                self.sprint_in_call()?
            } else if self.state.output.is_synced() {
                sprint_to_output::<SYNCED_OUTPUT>(&mut self.state)?
            } else {
                sprint_to_output::<OUTPUT>(&mut self.state)?
            };
            let input = &mut self.state.input;
            match found {
                Found::Call {
                    callee,
                    name_end,
                    has_arguments,
                } => {
                    let start = self.arena.text.len();
                    append(
                        &mut self.arena.text,
                        input.buffer(),
                        input.position,
                        name_end,
                    );
                    input.position = name_end;
                    self.begin_call(callee, start, has_arguments)?;
                }
                Found::Close => {
                    input.position += 1;
                    self.end_call()?;
                }
                _ => break,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn sprint_in_call(&mut self) -> Result<Found> {
        loop {
            let (state, text) = (&self.state, &mut self.arena.text);
            let (buffer, mut start) = (state.input.buffer(), state.input.position);
            if self.skips_space {
                while state.syntax.class(buffer[start]) == Class::Space {
                    start += 1;
                }
                self.skips_space = state.syntax.class(buffer[start]) == Class::Unsure;
            }
            let Some(call) = self.pending.last_mut() else {
                return Ok(Found::Unsure);
            };
            let (at, found) = loop {
                let (at, found) = run::<ARGUMENT>(state, start, &mut call.parentheses);
                if at > start {
                    append(text, buffer, start, at);
                }
                match delimited(state, at, &found) {
                    Some((from, to, next)) => {
                        append(text, buffer, from, to);
                        start = next;
                    }
                    None => break (at, found),
                }
            };
            self.state.input.position = at;
            if !matches!(found, Found::Comma) {
                return Ok(found);
            }
            self.state.input.position += 1;
            self.begin_argument()?;
        }
    }
}

#[inline(always)]
fn sprint_to_output<const TO: u8>(state: &mut State<'_>) -> Result<Found> {
    loop {
        let start = state.input.position;
        let (at, found) = run::<TO>(state, start, &mut 0);
        if at > start {
            if TO == SYNCED_OUTPUT {
                if state.output.is_at_line_start() {
                    state.input.position = start + 1;
                    let origin = state.catch_up()?;
                    (state.output).begin_token(state.files.name(origin), origin.line);
                }
                state.output.count_line(state.input.buffer()[at - 1]);
            }
            append(&mut state.output.buffer, state.input.buffer(), start, at);
            state.input.position = at;
        }
        if let Some((from, to, next)) = delimited(state, at, &found) {
            state.input.position = next;
            if TO == SYNCED_OUTPUT {
                let line = state.input.locate(at).line;
                let last = state.catch_up()?;
                state.output.begin_token(state.files.name(last), line);
                state.output.count_lines(&state.input.buffer()[from..to]);
            }
            append(&mut state.output.buffer, state.input.buffer(), from, to);
        } else if !matches!(found, Found::LineEnd) {
            state.drain_output()?;
            return Ok(found);
        }
    }
}

/// Passes over the tokens from `at` on that are merely copied. Gives where they end, and why.
#[inline(always)]
fn run<const TO: u8>(state: &State<'_>, mut at: usize, parentheses: &mut usize) -> (usize, Found) {
    // There is a NUL at the end of what is ready, so no loop here needs to look out for it.
    let (buffer, syntax) = (state.input.buffer(), &state.syntax);
    loop {
        let byte = buffer[at];
        let class = syntax.class(byte);
        if class == Class::Name {
            let length = name_length(buffer, at);
            let (name_end, next) = (at + length, buffer[at + length]);
            if next == 0 {
                return (at, Found::Unsure);
            }
            if let Some(symbol) = state.macros.symbol_at(buffer, at, length)
                && let Some(callee) = Callee::of(symbol)
            {
                let has_arguments = next == b'(';
                if has_arguments && syntax.class(next) != Class::Open {
                    return (at, Found::Unsure);
                } else if has_arguments || !callee.definition.is_blind() {
                    let call = Found::Call {
                        callee,
                        name_end,
                        has_arguments,
                    };
                    return (at, call);
                }
            }
            at = name_end;
            continue;
        }
        match class {
            Class::Space if TO == SYNCED_OUTPUT && byte == b'\n' => {
                return (at + 1, Found::LineEnd);
            }
            Class::Name | Class::Plain | Class::Space => {}
            Class::Open | Class::Comma | Class::Close if TO != ARGUMENT => {}
            Class::Open => *parentheses += 1,
            Class::Comma if *parentheses == 0 => return (at, Found::Comma),
            Class::Comma => {}
            Class::Close if *parentheses == 0 => return (at, Found::Close),
            Class::Close => *parentheses -= 1,
            Class::Quote => return (at, Found::Quote),
            Class::Comment => return (at, Found::Comment),
            Class::Unsure => return (at, Found::Unsure),
        }
        at += 1;
    }
}

/// If a whole quoted string or comment starts `at`: where its text starts and ends, and where it does.
#[inline(always)]
fn delimited(state: &State<'_>, at: usize, found: &Found) -> Option<(usize, usize, usize)> {
    let (buffer, limit) = (state.input.buffer(), state.input.limit());
    match found {
        Found::Quote => {
            let close = matching_quote(buffer, at + 1, limit, state.syntax.quote_bytes)?;
            Some((at + 1, close, close + 1))
        }
        Found::Comment => {
            let end = at + 2 + memchr::memchr(state.syntax.comment_end, &buffer[at + 1..limit])?;
            Some((at, end, end))
        }
        _ => None,
    }
}

//! The quick way through the input, for tokens that lie wholly in what is ready and whose first byte
//! settles what they are. It must do just what `Expander::step` would, and stops before any other.
//!
//! There is a NUL at the end of what is ready, so no loop here needs to look out for the end. Tokens
//! that are merely copied are passed over, and copied together when something else comes.

use super::Expander;
use crate::bytes::{find_byte, matching_quote, name_length};
use crate::diagnostic::Result;
use crate::macros::Definition;
use crate::state::State;
use crate::syntax::Class;

/// Why one of the loops below returned.
#[derive(PartialEq, Eq)]
enum Pause {
    /// A call began or ended, so another loop may be the right one now.
    Call,
    Unsure,
}

enum Name<'a> {
    Text,
    /// The definition, and whether the name is traced.
    Call(&'a Definition, bool),
    Unsure,
}

impl Expander<'_> {
    pub(super) fn sprint(&mut self) -> Result<()> {
        while self.state.syntax.name_pattern.is_none() {
            let pause = if !self.pending.is_empty() {
                self.sprint_to_arguments()?
            } else if self.state.output.is_synced() {
                self.sprint_to_output::<true>()?
            } else {
                self.sprint_to_output::<false>()?
            };
            if pause == Pause::Unsure {
                break;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn sprint_to_arguments(&mut self) -> Result<Pause> {
        'argument: while self.state.syntax.name_pattern.is_none()
            && let Some(call) = self.pending.last_mut()
        {
            let (state, text) = (&self.state, &mut self.arena.text);
            let (buffer, syntax) = (state.input.buffer(), &state.syntax);
            let mut at = state.input.position;
            let mut class = syntax.class(buffer[at]);
            if self.skips_space {
                while class == Class::Space {
                    at += 1;
                    class = syntax.class(buffer[at]);
                }
                self.skips_space = class == Class::Unsure || at == state.input.limit();
            }
            let mut start = at;
            loop {
                if class == Class::Name {
                    let end = at + name_length(buffer, at);
                    match name(state, at, end) {
                        Name::Text => at = end,
                        Name::Unsure => break,
                        Name::Call(definition, is_traced) => {
                            let (definition, has_arguments) =
                                (definition.clone(), buffer[end] == b'(');
                            text.append_part(buffer, start, end);
                            let name_start = text.len() - (end - at);
                            self.state.input.position = end;
                            self.begin_call(definition, is_traced, name_start, has_arguments)?;
                            continue 'argument;
                        }
                    }
                } else if class == Class::Quote {
                    let Some(close) = quote_end(state, at) else {
                        break;
                    };
                    if at > start {
                        text.append_part(buffer, start, at);
                    }
                    text.append_part(buffer, at + 1, close);
                    (start, at) = (close + 1, close + 1);
                } else if class <= Class::Space {
                    at += 1;
                } else if matches!(class, Class::Comma | Class::Close) && call.parentheses == 0 {
                    text.append_part(buffer, start, at);
                    self.state.input.position = at + 1;
                    match class {
                        Class::Comma => self.begin_argument()?,
                        _ => self.end_call()?,
                    }
                    continue 'argument;
                } else if class <= Class::Close {
                    call.parentheses += usize::from(class == Class::Open);
                    call.parentheses -= usize::from(class == Class::Close);
                    at += 1;
                } else if class == Class::Comment
                    && let Some(end) = comment_end(state, at)
                {
                    at = end;
                } else if class == Class::Nul && at < state.input.limit() {
                    at += 1;
                } else {
                    break;
                }
                class = syntax.class(buffer[at]);
            }
            text.append_part(buffer, start, at);
            self.state.input.position = at;
            return Ok(Pause::Unsure);
        }
        Ok(Pause::Call)
    }

    #[inline(never)]
    fn sprint_to_output<const SYNCED: bool>(&mut self) -> Result<Pause> {
        let state = &mut self.state;
        let mut at = state.input.position;
        loop {
            let byte = state.input.buffer()[at];
            let class = state.syntax.class(byte);
            if class == Class::Name {
                let end = at + name_length(state.input.buffer(), at);
                match name(state, at, end) {
                    Name::Text => at = end,
                    Name::Unsure => break,
                    Name::Call(definition, is_traced) => {
                        let definition = definition.clone();
                        write_plain::<SYNCED>(state, at)?;
                        state.drain_output()?;
                        let (buffer, name_start) = (state.input.buffer(), self.arena.text.len());
                        self.arena.text.append_part(buffer, at, end);
                        let has_arguments = buffer[end] == b'(';
                        state.input.position = end;
                        self.begin_call(definition, is_traced, name_start, has_arguments)?;
                        return Ok(Pause::Call);
                    }
                }
            } else if class <= Class::Close {
                at += 1;
                if SYNCED && byte == b'\n' {
                    write_plain::<SYNCED>(state, at)?;
                }
            } else if class == Class::Quote
                && let Some(close) = quote_end(state, at)
            {
                write_plain::<SYNCED>(state, at)?;
                write_token::<SYNCED>(state, at + 1, close, close + 1)?;
                at = close + 1;
            } else if class == Class::Comment
                && let Some(end) = comment_end(state, at)
            {
                write_plain::<SYNCED>(state, at)?;
                write_token::<SYNCED>(state, at, end, end)?;
                at = end;
            } else if class == Class::Nul && at < state.input.limit() {
                at += 1;
            } else {
                break;
            }
        }
        write_plain::<SYNCED>(state, at)?;
        state.drain_output()?;
        Ok(Pause::Unsure)
    }
}

/// What the name from `start` to `end` is.
#[inline(always)]
fn name<'a>(state: &'a State<'_>, start: usize, end: usize) -> Name<'a> {
    let next = state.input.buffer()[end];
    if next == 0 {
        return Name::Unsure;
    }
    if let Some(symbol) = (state.macros).symbol_at(state.input.buffer(), start, end - start)
        && let Some(definition) = &symbol.current
    {
        if next == b'(' && state.syntax.class(next) != Class::Open {
            return Name::Unsure;
        } else if next == b'(' || !definition.is_blind() {
            return Name::Call(definition, symbol.is_traced);
        }
    }
    Name::Text
}

/// The index of the quote that closes the one `at`, if it is ready.
#[inline(always)]
fn quote_end(state: &State<'_>, at: usize) -> Option<usize> {
    let input = &state.input;
    matching_quote(
        input.buffer(),
        at + 1,
        input.limit(),
        state.syntax.quote_bytes,
    )
}

/// The index after the comment that starts `at`, if all of it is ready.
#[inline(always)]
fn comment_end(state: &State<'_>, at: usize) -> Option<usize> {
    let input = &state.input;
    Some(
        find_byte(
            input.buffer(),
            at + 1,
            input.limit(),
            state.syntax.comment_end,
        )? + 1,
    )
}

/// Copies the input up to `end` to the output. Under `-s`, only its last byte can be a newline.
#[inline(always)]
fn write_plain<const SYNCED: bool>(state: &mut State<'_>, end: usize) -> Result<()> {
    let start = state.input.position;
    if end > start {
        if SYNCED {
            if state.output.is_at_line_start() {
                state.input.position = start + 1;
                let origin = state.catch_up()?;
                (state.output).begin_token(state.files.name(origin), origin.line);
            }
            state.output.count_line(state.input.buffer()[end - 1]);
        }
        state
            .output
            .buffer
            .append_part(state.input.buffer(), start, end);
        state.input.position = end;
    }
    Ok(())
}

/// Copies the text `from..to` of the next token, which ends at `end`, to the output.
#[inline(always)]
fn write_token<const SYNCED: bool>(
    state: &mut State<'_>,
    from: usize,
    to: usize,
    end: usize,
) -> Result<()> {
    let start = std::mem::replace(&mut state.input.position, end);
    if SYNCED {
        let line = state.input.locate(start).line;
        let last = state.catch_up()?;
        state.output.begin_token(state.files.name(last), line);
        let is_comment = from == start;
        if is_comment && state.syntax.comment_end == b'\n' {
            state.output.count_line(b'\n');
        } else {
            state.output.count_lines(&state.input.buffer()[from..to]);
        }
    }
    state
        .output
        .buffer
        .append_part(state.input.buffer(), from, to);
    Ok(())
}

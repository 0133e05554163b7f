//! The fast path through the input, for tokens that lie wholly in what is ready and whose first byte
//! settles what they are. It must do just what `Expander::step` would, and stops before any other.
//!
//! There is a NUL at the end of what is ready, so no loop here needs to look out for the end. Tokens
//! that are merely copied are passed over, and copied together when something else comes.

use super::Expander;
use super::execute::gap_ends_name;
use crate::args::Arena;
use crate::bytes::{Window, find_byte, name_length, short_name_length, window};
use crate::diagnostic::Result;
use crate::macros::Definition;
use crate::read;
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
    /// The definition, whether the name is traced, and whether arguments follow.
    Call(&'a Definition, bool, bool),
    Unsure,
}

impl Expander<'_> {
    pub(super) fn scan_in_bulk(&mut self) -> Result<()> {
        while self.state.syntax.name_pattern.is_none() {
            let pause = if !self.pending.is_empty() {
                self.scan_to_arguments()?
            } else if self.state.output.is_synced() {
                self.scan_to_output::<true>()?
            } else {
                self.scan_to_output::<false>()?
            };
            if self.has_new_frame || self.is_at_frame() {
                self.follow_plans()?;
            } else if pause == Pause::Unsure {
                break;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn scan_to_arguments(&mut self) -> Result<Pause> {
        'call: while self.state.syntax.name_pattern.is_none()
            && !self.has_new_frame
            && let Some(call) = self.pending.last_mut()
        {
            let (state, arena) = (&self.state, &mut self.arena);
            let (buffer, syntax) = (state.input.buffer(), &state.syntax);
            let mut at = state.input.position;
            if self.skips_space {
                (at, self.skips_space) = skip_space(state, at);
            }
            let mut start = at;
            loop {
                let window = window(buffer, at);
                match syntax.class(window[0]) {
                    Class::Name => match name(state, window, at) {
                        (Name::Text, end) => at = end,
                        (Name::Unsure, _) => break,
                        (Name::Call(definition, is_traced, has_arguments), end) => {
                            let definition = definition.clone();
                            arena.text.append_part(buffer, start, end);
                            let name_start = arena.text.len() - (end - at);
                            self.state.input.position = end;
                            self.begin_call::<false>(
                                definition,
                                is_traced,
                                name_start,
                                has_arguments,
                            )?;
                            continue 'call;
                        }
                    },
                    Class::Quote => {
                        let Some(close) = quote_end(state, at) else {
                            break;
                        };
                        append_plain(arena, buffer, start, at);
                        arena.text.append_part(buffer, at + 1, close);
                        (start, at) = (close + 1, close + 1);
                    }
                    Class::Plain | Class::Space => {
                        at += (window[..16].iter())
                            .take_while(|&&byte| syntax.class(byte) <= Class::Space)
                            .count();
                    }
                    Class::Comma if call.parentheses == 0 => {
                        append_plain(arena, buffer, start, at);
                        if let Some(location) = state.input.known_location(at)
                            && arena.has_spare_slot()
                        {
                            call.argument_location = location;
                            arena.begin_slot();
                            (at, self.skips_space) = skip_space(state, at + 1);
                            start = at;
                        } else {
                            self.state.input.position = at + 1;
                            self.begin_argument()?;
                            continue 'call;
                        }
                    }
                    Class::Close if call.parentheses == 0 => {
                        append_plain(arena, buffer, start, at);
                        self.state.input.position = at + 1;
                        self.end_call::<false>()?;
                        continue 'call;
                    }
                    class @ (Class::Open | Class::Comma | Class::Close) => {
                        call.parentheses += usize::from(class == Class::Open);
                        call.parentheses -= usize::from(class == Class::Close);
                        at += 1;
                    }
                    Class::Comment if let Some(end) = comment_end(state, at) => {
                        (at, self.odd_tokens) = (end, self.odd_tokens + 1);
                    }
                    Class::Unquote => (at, self.odd_tokens) = (at + 1, self.odd_tokens + 1),
                    Class::Nul if at < state.input.limit() => at += 1,
                    _ => break,
                }
            }
            append_plain(arena, buffer, start, at);
            self.state.input.position = at;
            return Ok(Pause::Unsure);
        }
        Ok(Pause::Call)
    }

    #[inline(never)]
    fn scan_to_output<const SYNCED: bool>(&mut self) -> Result<Pause> {
        let state = &mut self.state;
        let mut at = state.input.position;
        loop {
            let window = window(state.input.buffer(), at);
            let (byte, class) = (window[0], state.syntax.class(window[0]));
            if class == Class::Name {
                match name(state, window, at) {
                    (Name::Text, end) => at = end,
                    (Name::Unsure, _) => break,
                    (Name::Call(definition, is_traced, has_arguments), end) => {
                        let definition = definition.clone();
                        write_plain::<SYNCED>(state, at)?;
                        state.drain_output()?;
                        let (buffer, name_start) = (state.input.buffer(), self.arena.text.len());
                        self.arena.text.append_part(buffer, at, end);
                        state.input.position = end;
                        self.begin_call::<false>(definition, is_traced, name_start, has_arguments)?;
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

/// Adds the tokens that have been passed over to the current argument. After a quoted string there are
/// often none.
#[inline(always)]
fn append_plain(arena: &mut Arena, buffer: &[u8], start: usize, end: usize) {
    if end > start {
        arena.text.append_part(buffer, start, end);
    }
}

/// The index after the white space that starts `at`, and whether there may be more of it.
#[inline(always)]
fn skip_space(state: &State<'_>, mut at: usize) -> (usize, bool) {
    loop {
        match state.syntax.class(state.input.buffer()[at]) {
            Class::Space => at += 1,
            class if class < Class::Nul => return (at, false),
            class => return (at, class == Class::Unsure || at == state.input.limit()),
        }
    }
}

/// What the name that starts `at` is, and where it ends. `window` starts there too.
#[inline(always)]
fn name<'a>(state: &'a State<'_>, window: &Window, at: usize) -> (Name<'a>, usize) {
    let (symbol, end, next) = match short_name_length(window) {
        length @ ..16 => {
            let symbol = state.macros.short_symbol(window, length);
            (symbol, at + length, window[length])
        }
        _ => {
            let buffer = state.input.buffer();
            let end = at + 16 + name_length(buffer, at + 16);
            (state.macros.long_symbol(&buffer[at..end]), end, buffer[end])
        }
    };
    if next == 0 && !(end == state.input.limit() && gap_ends_name(state)) {
        return (Name::Unsure, end);
    } else if let Some(symbol) = symbol
        && let Some(definition) = &symbol.current
    {
        if next == b'(' && state.syntax.class(next) != Class::Open {
            return (Name::Unsure, end);
        } else if next == b'(' || !definition.is_blind() {
            return (Name::Call(definition, symbol.is_traced, next == b'('), end);
        }
    }
    (Name::Text, end)
}

/// The index of the quote that closes the one `at`, if it is ready.
#[inline(always)]
fn quote_end(state: &State<'_>, at: usize) -> Option<usize> {
    (state.syntax.quote_pair).close(state.input.buffer(), at + 1, state.input.limit())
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
                // A name can straddle two sources. Its line is that of its start, its file of its end.
                let line = state.input.locate(start).line;
                let buffer = state.input.buffer();
                state.input.position += match state.syntax.class(buffer[start]) {
                    Class::Name => name_length(buffer, start),
                    _ => 1,
                };
                let last = read::catch_up(state)?;
                state.output.begin_token(state.files.name(last), line);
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
        let last = read::catch_up(state)?;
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

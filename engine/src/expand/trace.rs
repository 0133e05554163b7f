//! The trace of a call, in GNU's layout. Clauses `gnu.trace.*`.

use super::apply::apply_any;
use crate::bytes::text;
use crate::call::{Aside, Call, Run};
use crate::debug::{Flags, Traced};
use crate::diagnostic::Result;
use crate::input::Location;
use crate::macros::Definition;
use crate::state::State;
use crate::{Rule, read};

/// The name of a traced macro has been seen.
#[cold]
pub(super) fn trace_name(state: &mut State<'_>, traced: Traced, name: &[u8]) -> Result<()> {
    state.applied(Rule::TracedCall);
    if state.debug.flags.has(Flags::STAGES) {
        begin_line(state, traced, name);
        end_line(state, b" ...")?;
    }
    Ok(())
}

/// Runs a macro, with a trace of its arguments and its expansion. The last byte of the call came from
/// `end`.
pub(super) fn apply_traced(
    call: &mut Call<'_, '_>,
    definition: &Definition,
    builtins: &[Run],
    traced: Traced,
    end: Location,
) -> Result<()> {
    let (name, has_arguments) = (call.name(), call.count() > 0);
    begin_line(call.state, traced, name);
    if has_arguments && call.state.debug.flags.has(Flags::ARGUMENTS) {
        show_arguments(call, definition);
    }
    if call.state.debug.flags.has(Flags::STAGES) {
        end_line(call.state, b" -> ???")?;
    }

    let before = call.state.input.pushed();
    call.wants_text = true;
    apply_any(call, definition, builtins)?;
    let state = &mut *call.state;
    let length = (state.input.pushed() - before) as usize;
    if call.aside == Aside::ReadOn {
        let last = read::catch_up(state)?;
        if last != end {
            state.location = last;
        }
    }

    if state.debug.flags.has(Flags::STAGES) {
        begin_line(state, traced, name);
        (state.debug.line).extend(if has_arguments { "(...)" } else { "" }.bytes());
    }
    let is_void = length == 0 && call.aside != Aside::NeverVoid;
    if !is_void && state.debug.flags.has(Flags::EXPANSION) {
        state.debug.line.extend_from_slice(b" -> ");
        let expansion = &state.input.ready()[..length];
        state.debug.show(state.syntax.quotes().both(), expansion);
    }
    end_line(state, b"")
}

fn show_arguments(call: &mut Call<'_, '_>, definition: &Definition) {
    let takes_builtins = matches!(definition, Definition::Builtin(b) if b.takes_builtins);
    let (debug, quotes) = (&mut call.state.debug, call.state.syntax.quotes().both());
    for n in 1..=call.args.count() {
        debug.line.extend(if n == 1 { "(" } else { ", " }.bytes());
        match call.args.builtin(n).filter(|_| takes_builtins) {
            Some(builtin) => debug.line.extend(text!["<", builtin.name, ">"]),
            None => debug.show(quotes, call.args.text(n)),
        }
    }
    debug.line.push(b')');
}

fn begin_line(state: &mut State<'_>, traced: Traced, name: &[u8]) {
    let place = (state.debug).place(state.files.name(state.location), state.location.line);
    state.debug.begin_line(&place, traced, name);
}

fn end_line(state: &mut State<'_>, ending: &[u8]) -> Result<()> {
    let mut line = std::mem::take(&mut state.debug.line);
    line.extend(ending.iter().chain(b"\n"));
    state.write_debug(&line)?;
    line.clear();
    state.debug.line = line;
    Ok(())
}

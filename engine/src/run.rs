//! A whole run: the command line, each input in turn, wrapped text, and what is left at the end.

use crate::bytes::text;
use crate::diagnostic::{Result, Stop, reason};
use crate::expand::Expander;
use crate::input::Source;
use crate::macros::Value;
use crate::options::{self, Action, Options};
use crate::state::State;
use crate::{Exit, Host, M4, builtin, frozen};

pub(crate) fn run(m4: M4<'_>, host: &mut dyn Host) -> Exit {
    // The cast shortens the observer's lifetime to the host's.
    let observer = m4.observer.map(|observer| observer as _);
    let mut state = State::new(host, observer, m4.program, m4.dialect, m4.limits);
    state.settings.command = m4.command;
    let mut expander = Expander::new(state);
    let result = options::parse(&m4.args, &mut expander.state)
        .and_then(|options| process(&mut expander, options));
    let exit = finish(&mut expander.state, result);
    if m4.ends_process {
        std::mem::forget(expander);
    }
    exit
}

fn process(expander: &mut Expander<'_>, options: Options<'_>) -> Result<()> {
    prepare(&mut expander.state, &options)?;
    for action in options.actions {
        let state = &mut expander.state;
        match action {
            Action::Define(name, text) => {
                state.check_sequences(name, text)?;
                state.macros.define(name, Value::Text(text));
            }
            Action::Undefine(name) => state.macros.undefine(name),
            Action::Trace(name) => state.macros.set_traced(name, true),
            Action::SyncLines => state.output.sync.is_on = true,
            Action::DebugFile(name) => state.set_debug_file(name)?,
            Action::Read(name) => {
                open_operand(state, name)?;
                expander.expand_input()?;
            }
        }
    }
    while !expander.state.wrapped.is_empty() {
        push_wrapped(&mut expander.state)?;
        expander.expand_input()?;
    }
    let state = &mut expander.state;
    match options.freeze {
        Some(name) => frozen::freeze(state, name),
        None => {
            state.divert(0);
            state.undivert_all()
        }
    }
}

fn prepare(state: &mut State<'_>, options: &Options<'_>) -> Result<()> {
    state.input.set_most_bytes(state.limits.bytes);
    if let Some(path) = state.host.variable("M4PATH") {
        let directories = path.split(|&byte| byte == b':').map(<[u8]>::to_vec);
        state.files.search_path.extend(directories);
    }
    if let Some(name) = options.debug_file {
        state.set_debug_file(Some(name))?;
    }
    if let Some(pattern) = options.sequence_pattern {
        state.watch_sequences(pattern)?;
    }
    if let Some(pattern) = options.name_pattern {
        state.set_name_pattern(pattern)?;
    }
    if options.is_interactive {
        state.host.ignore_interrupts();
        state.output.set_unbuffered();
    }
    match options.reload {
        Some(name) => frozen::reload(state, name)?,
        None => builtin::define_all(state, options.prefixes_builtins),
    }
    Ok(())
}

fn open_operand(state: &mut State<'_>, name: &[u8]) -> Result<()> {
    if name == b"-" {
        return state.push_file(Source::Stdin, b"stdin");
    }
    match state.find_file(name)? {
        Ok((file, path)) => state.push_file(Source::File(file), &path),
        Err(error) => {
            state.note_failure(text!["cannot open `", name, "': ", reason(&error)])?;
            Ok(())
        }
    }
}

/// Makes all that has been wrapped so far the input. What that wraps in turn waits for the next round.
fn push_wrapped(state: &mut State<'_>) -> Result<()> {
    state.wrapped_bytes = 0;
    for (location, text) in std::mem::take(&mut state.wrapped) {
        state.input.begin_text(location);
        state.input.push(&text)?;
    }
    Ok(())
}

fn finish(state: &mut State<'_>, result: Result<()>) -> Exit {
    let limit = match result {
        Err(Stop::Limit(limit)) => Some(limit),
        _ => None,
    };
    // Each of these reports its own failure and sets the status, and the rest must still be tried.
    if let Some(limit) = limit {
        state.fatal(state.limits.exceeded(limit));
    }
    let _ = state.flush();
    let _ = state.unread_stdin();
    state.close_debug_file();
    let status = state.status;
    Exit { status, limit }
}

//! A whole run: the command line, each input in turn, wrapped text, and what is left at the end.

use crate::arithmetic::Care;
use crate::bytes::{is_name, text};
use crate::diagnostic::{Result, Stop, reason};
use crate::dialect::{
    DefineNonName, LateOptions, MissingOperand, OptionsOnBuiltins, PosixlyCorrect, StdinTwice,
    SyncLines, WrapOrder,
};
use crate::expand::Expander;
use crate::input::{Location, Seam, Source};
use crate::macros::{Definition, Value};
use crate::options::{self, Action, Options};
use crate::state::State;
use crate::watch::Change;
use crate::{Exit, Hazard, Host, M4, builtin, charset, frozen};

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
    let is_read = |action: &Action<'_>| matches!(action, Action::Read(_));
    let last_read = options.actions.iter().rposition(is_read);
    let applies_early = expander.state.dialect.late_options == LateOptions::FromStart;
    for action in options.actions.iter().filter(|_| applies_early) {
        apply(&mut expander.state, *action)?;
    }
    let mut has_read_stdin = false;
    for (place, &action) in options.actions.iter().enumerate() {
        let state = &mut expander.state;
        action.name().inspect(|name| state.reach_option(name));
        if let Action::Read(name) = action {
            open_operand(state, name, &mut has_read_stdin)?;
            expander.expand_input(Some(place) < last_read)?;
        } else if !applies_early {
            apply(state, action)?;
        }
    }
    while !expander.state.wrapped.is_empty() {
        push_wrapped(&mut expander.state)?;
        expander.expand_input(false)?;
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

/// Carries out an option.
fn apply(state: &mut State<'_>, action: Action<'_>) -> Result<()> {
    if let Some(name) = action.name()
        && matches!(state.macros.get(name), Some(Definition::Builtin(_)))
        && state.quirk_about::<OptionsOnBuiltins>(name) == OptionsOnBuiltins::Ignored
    {
        return Ok(());
    }
    match action {
        Action::Define(name, text) => state.define(name, Value::Text(text), Change::Define)?,
        Action::Undefine(name) => state.undefine(name, Change::Undefine),
        Action::Trace(name) => state.macros.set_traced(name, true),
        Action::SyncLines if state.output.sync.is_on || state.output.lagging.is_on => {
            state.hazard(Hazard::RepeatedFlag);
        }
        Action::SyncLines => match state.dialect.sync_lines {
            SyncLines::Before => state.output.sync.is_on = true,
            SyncLines::After | SyncLines::AfterAny => state.start_lagging(),
        },
        Action::DebugFile(name) => state.set_debug_file(name)?,
        Action::Read(_) => {}
    }
    Ok(())
}

fn prepare(state: &mut State<'_>, options: &Options<'_>) -> Result<()> {
    state.is_careful = state.is_observed() || state.dialect.needs_care();
    state.evaluator.care = Care::for_run(state.dialect, state.is_observed());
    state.settings.is_utf8 = charset::is_utf8(state.host);
    if state.is_observed() {
        (options.actions.iter()).for_each(|&action| foresee(state, action));
    }
    if state.host.variable("POSIXLY_CORRECT").is_some() {
        state.settings.traditional |=
            state.quirk::<PosixlyCorrect>() == PosixlyCorrect::Traditional;
    }
    state.input.set_most_bytes(state.limits.bytes);
    let has_search_path = options::offers(&state.dialect, b"-I");
    if has_search_path && let Some(path) = state.host.variable("M4PATH") {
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

/// The run may end before it reaches an option that another dialect applies from the start.
fn foresee(state: &mut State<'_>, action: Action<'_>) {
    action.name().inspect(|name| state.expect_option(name));
    match action {
        Action::SyncLines => _ = state.quirk::<SyncLines>(),
        Action::Define(name, _) if !is_name(name) => _ = state.quirk_about::<DefineNonName>(name),
        _ => {}
    }
}

fn open_operand(state: &mut State<'_>, name: &[u8], has_read_stdin: &mut bool) -> Result<()> {
    state.location = Location::default();
    if name == b"-" {
        if std::mem::replace(has_read_stdin, true)
            && state.quirk::<StdinTwice>() == StdinTwice::Rejected
        {
            return state.note_failure("standard input can be read only once");
        }
        return state.push_file(Source::Stdin, b"stdin");
    }
    match state.find_file(name)? {
        Ok((file, path)) => state.push_file(Source::File(file), &path),
        Err(error) => {
            state.note_failure(text!["cannot open `", name, "': ", reason(&error)])?;
            match state.quirk_about(name) {
                MissingOperand::Fails => Ok(()),
                MissingOperand::Stops => Err(Stop::Exit),
            }
        }
    }
}

/// Makes all that has been wrapped so far the input. What that wraps in turn waits for the next round.
fn push_wrapped(state: &mut State<'_>) -> Result<()> {
    state.wrapped_bytes = 0;
    let mut wrapped = std::mem::take(&mut state.wrapped);
    // What is pushed last is read first. `m4wrap` has told the observer if the order matters.
    if state.dialect.wrap_order == WrapOrder::Fifo {
        wrapped.reverse();
    }
    for (location, text) in wrapped {
        state.input.begin_text(location);
        if state.is_careful && !text.is_empty() && !state.input.is_exhausted() {
            state.input.push_gap(Source::Seam(Seam::Wrap))?;
        }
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

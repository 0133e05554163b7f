//! A whole run: the command line, each input in turn, wrapped text, and what is left at the end.

use crate::bytes::{is_name, text};
use crate::diagnostic::{DiagnosticKind, Result, Severity, Stop, reason};
use crate::dialect::{
    DefineNonName, MissingOperand, OptionsOnBuiltins, PosixlyCorrect, StdinTwice, SyncLines,
};
use crate::expand::Expander;
use crate::input::{Location, Seam, Source};
use crate::macros::{Definition, Value};
use crate::options::{self, Action, Options};
use crate::state::State;
use crate::{Exit, Hazard, Host, M4, Rule, builtin, charset, define, frozen, read, write};

impl M4<'_> {
    /// Runs to the end. Output and diagnostics go to `host`.
    pub fn run(self, host: &mut dyn Host) -> Exit {
        run(self, host)
    }
}

/// The whole `m4ref` command, for a process that exits once this returns: its memory is not freed.
///
/// Diagnostics begin with `program`. `__program__` expands to `command`, which should start this m4.
#[cfg(unix)]
pub fn main(
    program: &std::ffi::OsStr,
    command: &std::ffi::OsStr,
    args: impl IntoIterator<Item = std::ffi::OsString>,
) -> std::process::ExitCode {
    use std::os::unix::ffi::{OsStrExt, OsStringExt};

    let m4 = M4 {
        ends_process: true,
        command: Some(command.as_bytes().to_vec()),
        ..M4::new(crate::Dialect::gnu())
    };
    let m4 = m4.program(program.as_bytes());
    let m4 = m4.args(args.into_iter().map(OsStringExt::into_vec));
    m4.run(&mut crate::SystemHost::default()).status.into()
}

fn run(m4: M4<'_>, host: &mut dyn Host) -> Exit {
    // The cast shortens the observer's lifetime to the host's.
    let observer = m4.observer.map(|observer| observer as _);
    let mut state = State::new(host, observer, m4.program, m4.dialect, m4.limits);
    if let Some(tracker) = m4.tracker {
        state.set_tracker(tracker, m4.detail);
    }
    if let Some(results) = m4.results {
        state.set_override(results);
    }
    state.settings.command = m4.command;
    let mut expander = Expander::new(state, &builtin::CODE);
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
    let applies_early = expander.state.mode.applies_options_first;
    for action in options.actions.iter().filter(|_| applies_early) {
        apply(&mut expander.state, *action)?;
    }
    let mut has_read_stdin = false;
    for (place, &action) in options.actions.iter().enumerate() {
        let state = &mut expander.state;
        action.name().inspect(|name| state.names.reach_option(name));
        if let Action::Read(name) = action {
            open_operand(state, name, &mut has_read_stdin)?;
            expander.expand_input(Some(place) < last_read)?;
        } else if !applies_early {
            apply(state, action)?;
        }
    }
    expander.reads_wrapped = true;
    while !expander.state.wrapped.is_empty() {
        push_wrapped(&mut expander.state)?;
        expander.expand_input(false)?;
    }
    let state = &mut expander.state;
    match options.freeze {
        Some(name) => frozen::freeze(state, name),
        None => {
            write::divert(state, 0);
            state.applied_if(
                state.output.first_diversion().is_some(),
                Rule::DiversionsAtEnd,
            );
            write::undivert_all(state)
        }
    }
}

/// Carries out an option.
fn apply(state: &mut State<'_>, action: Action<'_>) -> Result<()> {
    if let Some(name) = action.name()
        && matches!(state.macros.get(name), Some(Definition::Builtin(_)))
        && state.quirk::<OptionsOnBuiltins>(name) == OptionsOnBuiltins::Ignored
    {
        return Ok(());
    }
    match action {
        Action::Define(name, text) => define::replace(state, name, Value::Text(text))?,
        Action::Undefine(name) => define::remove(state, name),
        Action::Trace(name) => state.macros.set_traced(name, true),
        Action::SyncLines if state.output.sync.is_on || state.output.lagging.is_on => {
            state.hazard(Hazard::RepeatedFlag, b"");
        }
        Action::SyncLines => match state.mode.sync_lines {
            SyncLines::Before | SyncLines::Within => state.output.sync.is_on = true,
            SyncLines::After | SyncLines::AfterAny => write::start_lagging(state),
        },
        Action::DebugFile(name) => state.set_debug_file(name)?,
        Action::Read(_) => {}
    }
    Ok(())
}

fn prepare(state: &mut State<'_>, options: &Options<'_>) -> Result<()> {
    state.set_up(&builtin::SIGNATURES);
    state.settings.is_utf8 = charset::is_utf8(state.host);
    if state.is_observed() {
        (options.actions.iter()).for_each(|&action| foresee(state, action));
    }
    if state.host.variable("POSIXLY_CORRECT").is_some() {
        state.settings.traditional |=
            state.quirk::<PosixlyCorrect>(b"") == PosixlyCorrect::Traditional;
    }
    let has_search_path = options::offers(&state.dialect, b"-I");
    if has_search_path && let Some(path) = state.host.variable("M4PATH") {
        let directories = path.split(|&byte| byte == b':').map(<[u8]>::to_vec);
        state.files.search_path.extend(directories);
    }
    if let Some(name) = options.debug_file {
        state.set_debug_file(Some(name))?;
    }
    if let Some(pattern) = options.sequence_pattern {
        define::set_sequence_pattern(state, pattern)?;
    }
    if let Some(pattern) = options.name_pattern {
        define::set_name_pattern(state, pattern)?;
    }
    if options.is_interactive {
        state.host.ignore_interrupts();
        state.output.set_unbuffered();
    }
    match options.reload {
        Some(name) => frozen::reload(state, name)?,
        None => builtin::define_all(state, state.settings.prefixes_builtins),
    }
    Ok(())
}

/// The run may end before it reaches an option that another dialect applies from the start.
fn foresee(state: &mut State<'_>, action: Action<'_>) {
    if let Some(name) = action.name() {
        let is_first = state.names.expect_option(name);
        state.applied_if(!is_first, Rule::OptionOrder);
    }
    match action {
        Action::SyncLines => _ = state.quirk::<SyncLines>(b""),
        Action::Define(name, _) if !is_name(name) => _ = state.quirk::<DefineNonName>(name),
        _ => {}
    }
}

fn open_operand(state: &mut State<'_>, name: &[u8], has_read_stdin: &mut bool) -> Result<()> {
    state.location = Location::default();
    if name == b"-" {
        if std::mem::replace(has_read_stdin, true)
            && state.quirk::<StdinTwice>(b"") == StdinTwice::Rejected
        {
            return state.report_and_go_on(
                DiagnosticKind::UnreadableFile,
                Severity::Failure,
                b"standard input can be read only once",
            );
        }
        return read::push_file(state, Source::Stdin, b"stdin");
    }
    match read::find_file(state, name)? {
        Ok((file, path)) => read::push_file(state, Source::File(file), &path),
        Err(error) => {
            state.applied(Rule::UnreadableOperand);
            let message = text!["cannot open `", name, "': ", reason(&error)];
            state.report_and_go_on(DiagnosticKind::UnreadableFile, Severity::Failure, &message)?;
            match state.quirk(name) {
                MissingOperand::Fails => Ok(()),
                MissingOperand::Stops => Err(Stop::Exit),
            }
        }
    }
}

/// Makes all that has been wrapped so far the input. What that wraps in turn waits for the next round.
fn push_wrapped(state: &mut State<'_>) -> Result<()> {
    state.applied(Rule::WrappedTextRead);
    if state.output.number() != 0 {
        state.applied(Rule::WrappedTextDiverted);
    }
    state.wrapped_bytes = 0;
    let mut wrapped = std::mem::take(&mut state.wrapped);
    // What is pushed last is read first.
    if state.mode.reads_wrapped_in_order {
        wrapped.reverse();
    }
    let in_order = state.mode.reads_wrapped_in_order;
    if let Some(ledger) = state.ledger() {
        ledger.unwrap(in_order);
    }
    for (location, text) in wrapped {
        state
            .input
            .begin_text(match state.mode.places_calls_at_end {
                true => Location::default(),
                false => location,
            });
        if state.mode.slow_path && !text.is_empty() && !state.input.is_exhausted() {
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
        state.fatal(DiagnosticKind::LimitExceeded, state.limits.exceeded(limit));
    }
    let _ = state.flush();
    let _ = read::unread_stdin(state);
    state.close_debug_file();
    let status = state.status;
    Exit { status, limit }
}

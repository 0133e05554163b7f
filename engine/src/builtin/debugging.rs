//! Builtins that tell a person what the program is doing.

use crate::Rule;
use crate::bytes::text;
use crate::call::Call;
use crate::debug::Flags;
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{Errprint, ReportedLine, TraceoffBare};
use crate::input::Location;
use crate::macros::Definition;

/// `errprint(text, ...)`. Clause `errprint.writes`.
pub(super) fn errprint(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Errprint);
    call.applied_if(call.count() > 1, Rule::ErrprintSeveral);
    let layout = match call.count() {
        1 => call.state.mode.errprint,
        _ => call.quirk(),
    };
    let text = match layout {
        Errprint::Spaced => call.joined_args(),
        Errprint::Line => text![call.joined_args(), " \n"],
        Errprint::First => call.arg(1).to_vec(),
    };
    call.state.write_stderr(&text)
}

/// `dumpdef(name, ...)`: shows definitions, in order of name. With no arguments, all of them.
/// Clauses `dumpdef.named` and `dumpdef.all`.
pub(super) fn dumpdef(call: &mut Call<'_, '_>) -> Result<()> {
    match call.count() == 0 {
        true => call.applied(Rule::DumpdefAll),
        false => call.applied(Rule::DumpdefNamed),
    }
    let mut names = Vec::new();
    for name in call.each_arg() {
        if call.state.macros.get(name).is_some() {
            names.push(name.to_vec());
            continue;
        }
        call.applied(Rule::DumpdefUndefined);
        if call.gives_warnings() {
            let message = text!["undefined macro `", name, "'"];
            call.state.warn(DiagnosticKind::UndefinedName, message)?;
        }
    }
    if call.count() == 0 {
        names.extend(
            call.state
                .macros
                .sorted()
                .iter()
                .map(|symbol| symbol.name().to_vec()),
        );
    }
    names.sort_unstable();
    let state = &mut *call.state;
    for name in names {
        let mut line = text![name, ":\t"];
        match state.macros.get(&name) {
            Some(Definition::Text(body)) if state.debug.flags.has(Flags::QUOTED) => {
                state.syntax.quotes().enclose(body.text(), &mut line);
            }
            Some(Definition::Text(body)) => line.extend_from_slice(body.text()),
            Some(Definition::Builtin(builtin)) => line.extend(text!["<", builtin.name, ">"]),
            None => {}
        }
        line.push(b'\n');
        state.write_debug(&line)?;
        state.spend(0)?;
    }
    Ok(())
}

/// `traceon(name, ...)`: with no arguments, every macro that is defined now.
/// Clauses `traceon.named` and `traceon.all`.
pub(super) fn traceon(call: &mut Call<'_, '_>) -> Result<()> {
    match call.count() == 0 {
        true => call.applied(Rule::TraceonAll),
        false => call.applied(Rule::TraceonNamed),
    }
    set_traced(call, true);
    Ok(())
}

/// `traceoff(name, ...)`: with no arguments, every macro. Clauses `traceoff.named` and `traceoff.all`.
pub(super) fn traceoff(call: &mut Call<'_, '_>) -> Result<()> {
    match call.count() == 0 {
        true => call.applied(Rule::TraceoffAll),
        false => call.applied(Rule::TraceoffNamed),
    }
    set_traced(call, false);
    Ok(())
}

fn set_traced(call: &mut Call<'_, '_>, is_traced: bool) {
    if call.count() == 0 {
        call.state.macros.set_all_traced(is_traced);
        call.state.debug.traces_all = is_traced;
        if !is_traced && !call.state.debug.traced_names.is_empty() {
            let (scope, state) = (call.quirk(), &mut *call.state);
            match scope {
                TraceoffBare::All => state.debug.traced_names.clear(),
                TraceoffBare::Unnamed => {
                    for name in &state.debug.traced_names {
                        state.macros.set_traced(name, true);
                        state.work += name.len() as u64 + 1;
                    }
                }
            }
        }
    }
    for name in call.each_arg() {
        call.state.macros.set_traced(name, is_traced);
        let names = &mut call.state.debug.traced_names;
        if !is_traced {
            names.remove(name);
        } else if call.state.mode.slow_path {
            names.insert(name.to_vec());
        }
    }
}

/// `debugmode(flags)`: sets them, or with `+` or `-` first adds or removes them.
/// Clause `gnu.debug.debugmode`.
pub(super) fn debugmode(call: &mut Call<'_, '_>) -> Result<()> {
    match call.arg(1).is_empty() {
        true => call.applied(Rule::DebugmodeDefault),
        false => call.applied(Rule::Debugmode),
    }
    let Some(given) = call.given(1) else {
        call.state.debug.flags = Flags::default();
        return Ok(());
    };
    let debug = &mut call.state.debug;
    let flags = match given {
        [b'+', letters @ ..] => Flags::parse(letters).map(|flags| debug.flags.with(flags)),
        [b'-', letters @ ..] => Flags::parse(letters).map(|flags| debug.flags.without(flags)),
        letters => Flags::parse(letters),
    };
    let Some(flags) = flags else {
        return call.state.warn(
            DiagnosticKind::BadDebugFlags,
            text!["Debugmode: bad debug flags: `", given, "'"],
        );
    };
    debug.flags = flags;
    // As in GNU m4, the trace of this very call is lost.
    debug.line.clear();
    Ok(())
}

/// `debugfile(file)`. Clause `gnu.debug.debugfile`.
pub(super) fn debugfile(call: &mut Call<'_, '_>) -> Result<()> {
    match call.arg(1).is_empty() {
        true => call.applied(Rule::DebugfileDefault),
        false => call.applied(Rule::Debugfile),
    }
    call.state.set_debug_file(call.given(1))
}

/// `__file__`: the file that the call is in, in quotes. Clause `gnu.location.file`.
pub(super) fn file(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::File);
    let location = reported_location(call);
    call.push_quoted(&call.state.files.name(location).clone())
}

/// `__line__`: the line that the call starts on. Clause `gnu.location.line`.
pub(super) fn line(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Line);
    let location = reported_location(call);
    call.push_number(location.line.into())
}

fn reported_location(call: &mut Call<'_, '_>) -> Location {
    match call.quirk() {
        ReportedLine::Call | ReportedLine::Current => call.state.location,
        ReportedLine::Reader => call.state.files.reader.location(),
    }
}

/// `__program__`: the name that m4 was started by, in quotes. Clause `gnu.location.program`.
pub(super) fn program(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Program);
    let settings = &call.state.settings;
    let command = settings.command.as_ref().unwrap_or(&settings.program);
    call.push_quoted(&command.clone())
}

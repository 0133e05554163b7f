//! Builtins that change what is read, or how.

use std::io::ErrorKind;

use crate::bytes::{find_byte, text};
use crate::call::{Aside, Call};
use crate::diagnostic::{DiagnosticKind, Result, Severity, reason};
use crate::dialect::{IncludeEmpty, MissingInclude, WrapArguments, WrapOrder};
use crate::input::Source;
use crate::{Rule, define, read};

/// `dnl`: discards input up to and including the next newline. Clause `dnl.discard`.
pub(super) fn dnl(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Dnl);
    loop {
        let input = &mut call.state.input;
        if let Some(newline) = find_byte(input.buffer(), input.position, input.limit(), b'\n') {
            input.position = newline + 1;
            call.aside = Aside::ReadOn;
            return Ok(());
        }
        input.position = input.limit();
        if !read::read_more(call.state)? {
            return warn_of_unfinished_line(call);
        }
    }
}

/// Clause `gnu.syntax.dnl-end-of-file`.
#[cold]
fn warn_of_unfinished_line(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::DnlAtEnd);
    if !call.state.input.is_exhausted() || !call.gives_warnings() {
        return Ok(());
    }
    let (has_arguments, state) = (call.count() > 0, &mut *call.state);
    let call_location = state.location;
    read::leave_input(state, has_arguments.then_some(call_location))?;
    let end = std::mem::replace(&mut state.location, call_location);
    state.warn(
        DiagnosticKind::UnfinishedLine,
        "Warning: end of file treated as newline",
    )?;
    state.location = end;
    Ok(())
}

/// `changeword(pattern)`: sets the form of names. Clause `gnu.syntax.changeword`.
pub(super) fn changeword(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Changeword);
    let pattern = call.arg(1);
    define::set_name_pattern(call.state, pattern)
}

/// `include(file)`. Clause `include.contents`.
pub(super) fn include(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.arg(1);
    if name.is_empty() && call.quirk::<IncludeEmpty>() == IncludeEmpty::Ignored {
        call.applied(Rule::IncludeUnreadable);
        return Ok(());
    }
    match read::find_file(call.state, name)? {
        Ok((file, path)) => {
            call.applied(Rule::Include);
            read::push_file(call.state, Source::File(file), &path)
        }
        Err(error) => {
            call.applied(Rule::IncludeUnreadable);
            let severity = match call.quirk() {
                MissingInclude::Fails => Severity::Failure,
                MissingInclude::Stops => Severity::Fatal,
                // Such an m4 opens a directory, and then fails to read it.
                MissingInclude::Warns if error.kind() == ErrorKind::IsADirectory => {
                    Severity::Failure
                }
                MissingInclude::Warns => Severity::Error,
            };
            let message = text!["cannot open `", name, "': ", reason(&error)];
            call.state
                .report(DiagnosticKind::UnreadableFile, severity, message)
        }
    }
}

/// `sinclude(file)`: a file that cannot be read is no error. Clause `sinclude.contents`.
pub(super) fn sinclude(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.arg(1);
    let Ok((file, path)) = read::find_file(call.state, name)? else {
        call.applied(Rule::SincludeUnreadable);
        return Ok(());
    };
    call.applied(Rule::Sinclude);
    read::push_file(call.state, Source::File(file), &path)
}

/// `m4wrap(text, ...)`: saves text to be read when the input ends. Clause `m4wrap.at-end`.
pub(super) fn m4wrap(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::M4wrap);
    call.applied_if(call.count() > 1, Rule::M4wrapArguments);
    let joins = call.count() > 1 && call.quirk::<WrapArguments>() == WrapArguments::Joined;
    let text = match joins && !call.state.settings.traditional {
        true => call.joined_args(),
        false => call.arg(1).to_vec(),
    };
    if !call.state.wrapped.is_empty() {
        call.applied(Rule::M4wrapOrder);
        call.quirk::<WrapOrder>();
    }
    if let Some(ledger) = call.state.ledger() {
        ledger.wrap(text.len());
    }
    let wrapped = (call.state.location, text);
    call.state.wrapped_bytes += wrapped.1.len() + size_of_val(&wrapped);
    call.state.wrapped.push(wrapped);
    Ok(())
}

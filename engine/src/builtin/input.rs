//! Builtins that change what is read, or how.

use crate::bytes::{find_byte, text};
use crate::call::Call;
use crate::diagnostic::{Result, Severity, reason};
use crate::dialect::{IncludeEmpty, MissingInclude, Warnings, WrapArguments, WrapOrder};
use crate::input::Source;
use crate::regex::Regex;
use crate::state::State;
use crate::trace::Aside;

/// `dnl`: discards input up to and including the next newline.
pub(super) fn dnl(call: &mut Call<'_, '_>) -> Result<()> {
    let (has_arguments, state) = (call.count() > 0, &mut *call.state);
    loop {
        let input = &mut state.input;
        if let Some(newline) = find_byte(input.buffer(), input.position, input.limit(), b'\n') {
            input.position = newline + 1;
            call.aside = Aside::ReadOn;
            return Ok(());
        }
        input.position = input.limit();
        if !state.read_more()? {
            if !state.input.is_exhausted() || state.quirk::<Warnings>() == Warnings::Silent {
                return Ok(());
            }
            let call_location = state.location;
            state.leave_input(has_arguments.then_some(call_location))?;
            let end = std::mem::replace(&mut state.location, call_location);
            state.warn("Warning: end of file treated as newline")?;
            state.location = end;
            return Ok(());
        }
    }
}

/// `changeword(pattern)`: sets the form of names.
pub(super) fn changeword(call: &mut Call<'_, '_>) -> Result<()> {
    call.state.set_name_pattern(call.arg(1))
}

/// `include(file)`.
pub(super) fn include(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.arg(1);
    if name.is_empty() && call.quirk::<IncludeEmpty>() == IncludeEmpty::Ignored {
        return Ok(());
    }
    match call.state.find_file(name)? {
        Ok((file, path)) => call.state.push_file(Source::File(file), &path),
        Err(error) => {
            let severity = match call.quirk() {
                MissingInclude::Fails => Severity::Fails,
                MissingInclude::Stops => Severity::Stops,
            };
            (call.state).error(
                severity,
                text!["cannot open `", name, "': ", reason(&error)],
            )
        }
    }
}

/// `sinclude(file)`: a file that cannot be read is no error.
pub(super) fn sinclude(call: &mut Call<'_, '_>) -> Result<()> {
    match call.state.find_file(call.arg(1))? {
        Ok((file, path)) => call.state.push_file(Source::File(file), &path),
        Err(_) => Ok(()),
    }
}

/// `m4wrap(text, ...)`: saves text to be read when the input ends.
pub(super) fn m4wrap(call: &mut Call<'_, '_>) -> Result<()> {
    let joins = call.count() > 1 && call.quirk::<WrapArguments>() == WrapArguments::Joined;
    let text = match joins && !call.state.settings.traditional {
        true => call.joined_args(),
        false => call.arg(1).to_vec(),
    };
    if !call.state.wrapped.is_empty() {
        call.quirk::<WrapOrder>();
    }
    let wrapped = (call.state.location, text);
    call.state.wrapped_bytes += wrapped.1.len() + size_of_val(&wrapped);
    call.state.wrapped.push(wrapped);
    Ok(())
}

impl State<'_> {
    /// An empty `pattern` restores the usual form of names.
    pub(crate) fn set_name_pattern(&mut self, pattern: &[u8]) -> Result<()> {
        self.ensure_room(Regex::most_bytes(pattern))?;
        match Regex::new(pattern) {
            Ok(regex) => self.syntax.name_pattern = (!pattern.is_empty()).then(|| regex.into()),
            Err(error) => self.warn(text![
                "bad regular expression `",
                pattern,
                "': ",
                error.to_string()
            ])?,
        }
        Ok(())
    }
}

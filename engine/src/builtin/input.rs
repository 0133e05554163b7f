//! Builtins that change what is read, or how.

use crate::bytes::{find_byte, text};
use crate::call::Call;
use crate::diagnostic::{Result, reason};
use crate::input::Source;
use crate::regex::Regex;
use crate::state::State;
use crate::syntax::Delimiters;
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
            let call_location = state.location;
            state.leave_input(has_arguments.then_some(call_location))?;
            let end = std::mem::replace(&mut state.location, call_location);
            state.warn("Warning: end of file treated as newline")?;
            state.location = end;
            return Ok(());
        }
    }
}

/// `changequote(open, close)`: with no arguments, restores the usual quotes.
pub(super) fn changequote(call: &mut Call<'_, '_>) -> Result<()> {
    let quotes = match (call.given(1), call.given(2)) {
        (None, _) => Delimiters::QUOTES,
        (Some(open), close) => Delimiters::ended(open, close.unwrap_or(b"'"), b"'"),
    };
    call.state.syntax.set_quotes(quotes);
    Ok(())
}

/// `changecom(open, close)`: with no arguments, there are no comments.
pub(super) fn changecom(call: &mut Call<'_, '_>) -> Result<()> {
    let comments = match (call.given(1), call.given(2)) {
        (None, _) => [b"".as_slice(); 2],
        (Some(open), close) => Delimiters::ended(open, close.unwrap_or(b"\n"), b"\n"),
    };
    call.state.syntax.set_comments(comments);
    Ok(())
}

/// `changeword(pattern)`: sets the form of names.
pub(super) fn changeword(call: &mut Call<'_, '_>) -> Result<()> {
    call.state.set_name_pattern(call.arg(1))
}

/// `include(file)`.
pub(super) fn include(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.arg(1);
    match call.state.find_file(name)? {
        Ok((file, path)) => call.state.push_file(Source::File(file), &path),
        Err(error) => (call.state).fail(text!["cannot open `", name, "': ", reason(&error)]),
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
    let text = match call.state.settings.traditional {
        true => call.arg(1).to_vec(),
        false => call.joined_args(),
    };
    let wrapped = (call.state.location, text);
    call.state.wrapped_bytes += wrapped.1.len() + size_of_val(&wrapped);
    call.state.wrapped.push(wrapped);
    Ok(())
}

impl State<'_> {
    /// An empty `pattern` restores the usual form of names.
    pub(crate) fn set_name_pattern(&mut self, pattern: &[u8]) -> Result<()> {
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

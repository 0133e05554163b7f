//! Builtins that make, remove, copy and call definitions.

use crate::Limit;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::Result;
use crate::macros::{Definition, Value};
use crate::regex::Regex;
use crate::state::State;

/// `define(name, text)`.
pub(super) fn define(call: &mut Call<'_, '_>) -> Result<()> {
    if let Some((name, value)) = name_and_value(call)? {
        call.state.macros.define(name, value);
    }
    Ok(())
}

/// `pushdef(name, text)`: keeps the definition that it covers.
pub(super) fn pushdef(call: &mut Call<'_, '_>) -> Result<()> {
    if let Some((name, value)) = name_and_value(call)? {
        call.state.macros.push(name, value);
    }
    Ok(())
}

/// `undefine(name, ...)`: removes every definition.
pub(super) fn undefine(call: &mut Call<'_, '_>) -> Result<()> {
    for name in call.each_arg() {
        call.state.macros.undefine(name);
    }
    Ok(())
}

/// `popdef(name, ...)`: uncovers the definition before.
pub(super) fn popdef(call: &mut Call<'_, '_>) -> Result<()> {
    for name in call.each_arg() {
        call.state.macros.pop(name);
    }
    Ok(())
}

/// `defn(name, ...)`: each defining text in quotes, or a builtin itself.
pub(super) fn defn(call: &mut Call<'_, '_>) -> Result<()> {
    let mut has_text = false;
    for name in call.each_arg() {
        match call.state.macros.get(name) {
            None => {}
            Some(Definition::Text(_)) => has_text = true,
            Some(&Definition::Builtin(builtin)) => {
                if std::ptr::eq(builtin, &super::PLACEHOLDER) {
                    call.state.warn(unsupported(name))?;
                } else if call.count() > 1 {
                    (call.state).warn(text!["Warning: cannot concatenate builtin `", name, "'"])?;
                } else {
                    call.resulting_builtin = Some(builtin);
                }
            }
        }
    }
    for name in call.each_arg().rev().filter(|_| has_text) {
        if let Some(Definition::Text(body)) = call.state.macros.get(name).cloned() {
            call.push_quoted(body.text())?;
        }
    }
    Ok(())
}

/// `indir(name, ...)`: calls a macro, whatever its name is made of.
pub(super) fn indir(call: &mut Call<'_, '_>) -> Result<()> {
    if let Some(name) = name(call)? {
        call.forward = call.state.macros.get(name).cloned();
        if call.forward.is_none() {
            call.state.warn(text!["undefined macro `", name, "'"])?;
        }
    }
    Ok(())
}

/// `builtin(name, ...)`: calls a builtin, whatever its name is defined as now.
pub(super) fn builtin(call: &mut Call<'_, '_>) -> Result<()> {
    if let Some(name) = name(call)? {
        call.forward = super::named(name, &call.state.dialect).map(Definition::Builtin);
        if call.forward.is_none() {
            call.state.warn(text!["undefined builtin `", name, "'"])?;
        }
    }
    Ok(())
}

pub(super) fn placeholder(call: &mut Call<'_, '_>) -> Result<()> {
    call.state.warn(unsupported(call.name()))
}

fn unsupported(name: &[u8]) -> Vec<u8> {
    text![
        "builtin `",
        name,
        "' requested by frozen file is not supported"
    ]
}

/// The first argument, unless it is a builtin.
#[inline]
fn name<'a>(call: &mut Call<'a, '_>) -> Result<Option<&'a [u8]>> {
    if call.args.builtin(1).is_some() {
        (call.state).warn(text![
            "Warning: ",
            call.name(),
            ": invalid macro name ignored"
        ])?;
        return Ok(None);
    }
    Ok(Some(call.arg(1)))
}

#[inline]
fn name_and_value<'a>(call: &mut Call<'a, '_>) -> Result<Option<(&'a [u8], Value<'a>)>> {
    let Some(name) = name(call)? else {
        return Ok(None);
    };
    let value = match call.args.builtin(2) {
        Some(builtin) => Value::Builtin(builtin),
        None => Value::Text(call.arg(2)),
    };
    call.state.check_sequences(name, call.arg(2))?;
    Ok(Some((name, value)))
}

impl State<'_> {
    /// Starts `--warn-macro-sequence`, unless `pattern` is empty.
    pub(crate) fn watch_sequences(&mut self, pattern: &[u8]) -> Result<()> {
        match Regex::new(pattern) {
            Ok(_) if pattern.is_empty() => {}
            Ok(regex) => self.settings.sequence_pattern = Some(Box::new(regex)),
            Err(error) => {
                let start = "--warn-macro-sequence: bad regular expression `";
                return Err(self.fatal(text![start, pattern, "': ", error.to_string()]));
            }
        }
        Ok(())
    }

    /// Warns of each match of `--warn-macro-sequence` in the new `text` of `name`.
    #[inline]
    pub(crate) fn check_sequences(&mut self, name: &[u8], text: &[u8]) -> Result<()> {
        let (mut from, mut work) = (0, self.limits.regex_work);
        while let Some(pattern) = &mut self.settings.sequence_pattern
            && from < text.len()
            && (pattern.search(text, from, &mut work)).map_err(|_| Limit::RegexWork)?
            && let Some(found) = pattern.group(0)
        {
            from = found.end + usize::from(found.is_empty());
            if !found.is_empty() {
                let start = text!["Warning: definition of `", name, "' contains sequence `"];
                self.warn(text![start, text[found], "'"])?;
            }
        }
        Ok(())
    }
}

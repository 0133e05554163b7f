//! Defining: the changes that builtins and options make to what a name stands for, with the quirks and
//! hazards that bear on them.

use crate::bytes::{is_name, text};
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{
    DefineAsItself, DefineNonName, DefineStack, LateOptions, Mkstemp, TraceAll, TraceUndefined,
};
use crate::macros::{Definition, Value};
use crate::names::Change;
use crate::regex::Regex;
use crate::state::State;
use crate::{Hazard, Rule};

/// Replaces the current definition of `name`. Clause `define.stack`.
#[inline(always)]
pub(crate) fn replace(state: &mut State<'_>, name: &[u8], value: Value<'_>) -> Result<()> {
    let value = admit(state, name, value, Change::Define)?;
    if state.mode.slow_path
        && state.macros.depth(name) > 1
        && state.quirk::<DefineStack>(name) == DefineStack::All
    {
        state.macros.undefine(name);
    }
    state.macros.define(name, value);
    state.track_definition(name);
    Ok(())
}

/// Covers the current definition of `name`.
#[inline(always)]
pub(crate) fn push(state: &mut State<'_>, name: &[u8], value: Value<'_>) -> Result<()> {
    let value = admit(state, name, value, Change::Push)?;
    state.macros.push(name, value);
    state.track_definition(name);
    Ok(())
}

/// Removes the current definition of `name`, and says whether that uncovered another.
#[inline(always)]
pub(crate) fn pop(state: &mut State<'_>, name: &[u8]) -> bool {
    if state.is_observed() {
        note_change(state, name, Change::Pop);
    }
    state.macros.pop(name)
}

/// Removes every definition of `name`.
#[inline(always)]
pub(crate) fn remove(state: &mut State<'_>, name: &[u8]) {
    if state.is_observed() {
        note_change(state, name, Change::Undefine);
    }
    state.macros.undefine(name);
}

/// The run depends on what `name` stands for, which may be something else in another dialect.
pub(crate) fn mention(state: &mut State<'_>, name: &[u8]) {
    mention_late(state, name);
    if state.builtins.is_extension(name) && !state.names.is_covered(name) {
        state.hazard(Hazard::ExtensionBuiltin, name);
    } else if name == b"mkstemp" {
        state.quirk::<Mkstemp>(name);
    }
}

fn mention_late(state: &mut State<'_>, name: &[u8]) {
    let is_in_file = !state.files.checks.is_empty() || !state.input.is_exhausted();
    if is_in_file && state.names.is_set_later(name) {
        state.quirk::<LateOptions>(name);
    }
}

fn note_change(state: &mut State<'_>, name: &[u8], change: Change) {
    mention_late(state, name);
    if state.builtins.is_extension(name) {
        state.names.change_extension(name, change);
    }
}

/// Checks a new definition, and gives what it is to be.
#[inline(always)]
fn admit<'a>(
    state: &mut State<'_>,
    name: &[u8],
    value: Value<'a>,
    change: Change,
) -> Result<Value<'a>> {
    if let Value::Text(text) = value {
        check_sequences(state, name, text)?;
    }
    match state.mode.slow_path {
        true => admit_in_dialect(state, name, value, change),
        false => Ok(value),
    }
}

#[cold]
fn admit_in_dialect<'a>(
    state: &mut State<'_>,
    name: &[u8],
    value: Value<'a>,
    change: Change,
) -> Result<Value<'a>> {
    note_change(state, name, change);
    let is_name = is_name(name);
    let is_refused = !is_name
        && match state.quirk(name) {
            DefineNonName::Accepted => false,
            DefineNonName::NotEmpty => name.is_empty(),
            DefineNonName::Rejected => true,
        };
    if is_refused {
        let message = text!["bad macro name `", name, "'"];
        return Err(state.fatal(DiagnosticKind::BadDefinition, message));
    } else if matches!(value, Value::Text(text) if is_name && text == name)
        && state.quirk::<DefineAsItself>(name) == DefineAsItself::Rejected
    {
        let message = text!["macro `", name, "' is defined as itself"];
        return Err(state.fatal(DiagnosticKind::BadDefinition, message));
    }
    match state.macros.get(name) {
        None => begin_tracing(state, name),
        Some(Definition::Builtin(_)) => state.applied(Rule::RedefinedBuiltin),
        Some(Definition::Text(_)) => {}
    }
    Ok(match value {
        Value::Text(text) => state.builtins.marked(text).map_or(value, Value::Builtin),
        Value::Builtin(_) => value,
    })
}

/// Settles whether `name`, which is about to get its first definition, is traced. Clause `traceon.scope`.
fn begin_tracing(state: &mut State<'_>, name: &[u8]) {
    let is_traced = (state.macros.symbol(name)).is_some_and(|symbol| symbol.is_traced);
    if state.debug.traces_all && state.quirk::<TraceAll>(name) == TraceAll::Global {
        state.macros.set_traced(name, true);
    } else if is_traced && state.quirk::<TraceUndefined>(name) == TraceUndefined::Lost {
        state.macros.set_traced(name, false);
    }
}

/// Starts `--warn-macro-sequence`, unless `pattern` is empty.
pub(crate) fn set_sequence_pattern(state: &mut State<'_>, pattern: &[u8]) -> Result<()> {
    state.ensure_room(Regex::most_bytes(pattern))?;
    match Regex::new(pattern) {
        Ok(_) if pattern.is_empty() => {}
        Ok(regex) => state.settings.sequence_pattern = Some(Box::new(regex)),
        Err(error) => {
            let start = "--warn-macro-sequence: bad regular expression `";
            let message = text![start, pattern, "': ", error.to_string()];
            return Err(state.fatal(DiagnosticKind::BadPattern, message));
        }
    }
    Ok(())
}

/// Warns of each match of `--warn-macro-sequence` in the new `text` of `name`.
#[inline]
pub(crate) fn check_sequences(state: &mut State<'_>, name: &[u8], text: &[u8]) -> Result<()> {
    if state.settings.sequence_pattern.is_none() {
        return Ok(());
    }
    let (mut from, mut work, room) = (0, state.limits.regex_work, state.room());
    while let Some(pattern) = &mut state.settings.sequence_pattern
        && from < text.len()
        && pattern.search(text, from, &mut work, room)?
        && let Some(found) = pattern.group(0)
    {
        from = found.end + usize::from(found.is_empty());
        if !found.is_empty() {
            let start = text!["Warning: definition of `", name, "' contains sequence `"];
            state.warn(
                DiagnosticKind::MacroSequence,
                text![start, text[found], "'"],
            )?;
        }
    }
    Ok(())
}

/// Sets the form of names. An empty `pattern` restores the usual one.
pub(crate) fn set_name_pattern(state: &mut State<'_>, pattern: &[u8]) -> Result<()> {
    state.ensure_room(Regex::most_bytes(pattern))?;
    match Regex::new(pattern) {
        Ok(regex) => (state.syntax).set_name_pattern((!pattern.is_empty()).then(|| regex.into())),
        Err(error) => {
            let message = text![
                "bad regular expression `",
                pattern,
                "': ",
                error.to_string()
            ];
            state.warn(DiagnosticKind::BadPattern, message)?
        }
    }
    Ok(())
}

//! Builtins that make, remove, copy and call definitions.

use std::rc::Rc;

use super::Builtin;
use crate::Limit;
use crate::body::Body;
use crate::bytes::{is_name, text};
use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::{
    BuiltinAsText, DefineAsItself, DefineNonName, DefineStack, DefnOrder, TraceAll, TraceUndefined,
};
use crate::macros::{Definition, Value};
use crate::regex::Regex;
use crate::state::State;
use crate::watch::Change;

/// `define(name, text)`.
pub(super) fn define(call: &mut Call<'_, '_>) -> Result<()> {
    add(call, Change::Define)
}

/// `pushdef(name, text)`: keeps the definition that it covers.
pub(super) fn pushdef(call: &mut Call<'_, '_>) -> Result<()> {
    add(call, Change::Push)
}

/// `undefine(name, ...)`: removes every definition.
pub(super) fn undefine(call: &mut Call<'_, '_>) -> Result<()> {
    for name in call.each_arg() {
        call.state.undefine(name, Change::Undefine);
    }
    Ok(())
}

/// `popdef(name, ...)`: uncovers the definition before.
pub(super) fn popdef(call: &mut Call<'_, '_>) -> Result<()> {
    for name in call.each_arg() {
        call.state.undefine(name, Change::Pop);
    }
    Ok(())
}

/// `defn(name, ...)`: each defining text in quotes, or a builtin itself.
pub(super) fn defn(call: &mut Call<'_, '_>) -> Result<()> {
    if call.state.is_observed() {
        call.each_arg().for_each(|name| call.state.mention(name));
    }
    if call.count() > 1 {
        return join_definitions(call);
    }
    match call.state.macros.get(call.arg(1)).cloned() {
        None => {}
        Some(Definition::Text(body)) => call.push_quoted(body.text())?,
        Some(Definition::Builtin(builtin)) if is_placeholder(builtin) => {
            call.state.warn(unsupported(call.arg(1)))?;
        }
        Some(Definition::Builtin(builtin)) => call.resulting_builtin = Some(builtin),
    }
    Ok(())
}

fn join_definitions(call: &mut Call<'_, '_>) -> Result<()> {
    let mut bodies = Vec::new();
    for name in call.each_arg() {
        match call.state.macros.get(name).cloned() {
            None => {}
            Some(Definition::Text(body)) => bodies.push(body),
            Some(Definition::Builtin(builtin)) => match call.quirk() {
                _ if is_placeholder(builtin) => call.state.warn(unsupported(name))?,
                BuiltinAsText::Dropped => {
                    (call.state).warn(text!["Warning: cannot concatenate builtin `", name, "'"])?;
                }
                rule => bodies.push(Rc::new(Body::new(&builtin.mark(rule)))),
            },
        }
    }
    let texts = || {
        bodies
            .iter()
            .map(|body| body.text())
            .filter(|text| !text.is_empty())
    };
    if texts().eq(texts().rev()) || call.quirk::<DefnOrder>() == DefnOrder::Given {
        bodies.reverse();
    }
    bodies
        .iter()
        .try_for_each(|body| call.push_quoted(body.text()))
}

fn is_placeholder(builtin: &Builtin) -> bool {
    std::ptr::eq(builtin, &super::PLACEHOLDER)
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

#[inline(always)]
fn add(call: &mut Call<'_, '_>, change: Change) -> Result<()> {
    let Some(name) = name(call)? else {
        return Ok(());
    };
    let value = match call.args.builtin(2) {
        Some(builtin) => Value::Builtin(builtin),
        None => Value::Text(call.arg(2)),
    };
    call.state.define(name, value, change)
}

impl State<'_> {
    /// Replaces the current definition of `name`, or with [`Change::Push`] covers it.
    #[inline(always)]
    pub(crate) fn define(
        &mut self,
        name: &[u8],
        mut value: Value<'_>,
        change: Change,
    ) -> Result<()> {
        if let Value::Text(text) = value {
            self.check_sequences(name, text)?;
        }
        if self.is_careful {
            value = self.admit_definition(name, value, change)?;
        }
        match change {
            Change::Push => self.macros.push(name, value),
            _ => self.macros.define(name, value),
        }
        Ok(())
    }

    /// Removes every definition of `name`, or with [`Change::Pop`] the current one.
    #[inline(always)]
    pub(crate) fn undefine(&mut self, name: &[u8], change: Change) {
        if self.is_observed() {
            self.note_change(name, change);
        }
        match change {
            Change::Pop => _ = self.macros.pop(name),
            _ => self.macros.undefine(name),
        }
    }

    /// Heeds the quirks that bear on a new definition, and gives what it is to be.
    #[cold]
    fn admit_definition<'a>(
        &mut self,
        name: &[u8],
        value: Value<'a>,
        change: Change,
    ) -> Result<Value<'a>> {
        self.note_change(name, change);
        let is_name = is_name(name);
        let is_refused = !is_name
            && match self.quirk_about(name) {
                DefineNonName::Accepted => false,
                DefineNonName::NotEmpty => name.is_empty(),
                DefineNonName::Rejected => true,
            };
        if is_refused {
            return Err(self.fatal(text!["bad macro name `", name, "'"]));
        } else if matches!(value, Value::Text(text) if is_name && text == name)
            && self.quirk_about::<DefineAsItself>(name) == DefineAsItself::Rejected
        {
            return Err(self.fatal(text!["macro `", name, "' is defined as itself"]));
        }
        let symbol = self.macros.symbol(name);
        let is_traced = symbol.is_some_and(|symbol| symbol.is_traced);
        if symbol.is_none_or(|symbol| symbol.current.is_none()) {
            if self.watch.traces_all && self.quirk_about::<TraceAll>(name) == TraceAll::Global {
                self.macros.set_traced(name, true);
            } else if is_traced && self.quirk_about::<TraceUndefined>(name) == TraceUndefined::Lost
            {
                self.macros.set_traced(name, false);
            }
        } else if change == Change::Define
            && symbol.is_some_and(|symbol| !symbol.covered.is_empty())
            && self.quirk_about::<DefineStack>(name) == DefineStack::All
        {
            self.macros.undefine(name);
        }
        Ok(match value {
            Value::Text(text) => super::marked(self, text).map_or(value, Value::Builtin),
            Value::Builtin(_) => value,
        })
    }

    /// Starts `--warn-macro-sequence`, unless `pattern` is empty.
    pub(crate) fn watch_sequences(&mut self, pattern: &[u8]) -> Result<()> {
        self.ensure_room(Regex::most_bytes(pattern))?;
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

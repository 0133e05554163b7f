//! Builtins that make, remove, copy and call definitions.

use std::rc::Rc;

use super::PLACEHOLDER;
use crate::body::Body;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{DiagnosticKind, Result, Severity};
use crate::dialect::{
    BuiltinAsText, DefnArguments, DefnOrder, Extensions, ForwardedBuiltin, UnknownCallee,
};
use crate::macros::Definition;
use crate::{Rule, define};

/// `define(name, text)`: replaces the current definition. Clause `define.text`.
pub(super) fn define(call: &mut Call<'_, '_>) -> Result<()> {
    let Some(name) = macro_name(call)? else {
        return Ok(());
    };
    if call.state.is_observed() {
        let depth = call.state.macros.depth(name);
        call.applied(Rule::Define);
        call.applied_if(call.count() == 1, Rule::DefineNoText);
        call.applied_if(depth > 0, Rule::DefineAgain);
        call.applied_if(depth > 1, Rule::DefineOverStack);
    }
    let value = call.value(2);
    define::replace(call.state, name, value)
}

/// `pushdef(name, text)`: keeps the definition that it covers. Clause `pushdef.defines`.
pub(super) fn pushdef(call: &mut Call<'_, '_>) -> Result<()> {
    let Some(name) = macro_name(call)? else {
        return Ok(());
    };
    if call.state.is_observed() {
        call.applied(Rule::Pushdef);
        call.applied_if(call.count() == 1, Rule::DefineNoText);
        call.applied_if(call.state.macros.depth(name) > 0, Rule::PushdefPreserve);
    }
    let value = call.value(2);
    define::push(call.state, name, value)
}

/// `undefine(name, ...)`: removes every definition. Clause `undefine.removes`.
pub(super) fn undefine(call: &mut Call<'_, '_>) -> Result<()> {
    for name in call.each_arg() {
        if call.state.is_observed() {
            call.applied(Rule::Undefine);
            call.applied_if(call.count() > 1, Rule::UndefineSeveral);
            call.applied_if(call.state.macros.depth(name) > 1, Rule::UndefineStack);
        }
        define::remove(call.state, name);
    }
    Ok(())
}

/// `popdef(name, ...)`: uncovers the definition before. Clause `popdef.restore`.
pub(super) fn popdef(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied_if(call.count() > 1, Rule::PopdefSeveral);
    for name in call.each_arg() {
        match define::pop(call.state, name) {
            true => call.applied(Rule::PopdefRestore),
            false => call.applied(Rule::PopdefLast),
        }
    }
    Ok(())
}

/// `defn(name, ...)`: each defining text in quotes, or a builtin itself. Clause `defn.quoted`.
pub(super) fn defn(call: &mut Call<'_, '_>) -> Result<()> {
    if call.count() > 1 {
        call.applied(Rule::DefnSeveral);
        match call.quirk() {
            DefnArguments::All => return join_definitions(call),
            DefnArguments::First => call.warn_excess()?,
        }
    }
    match definition(call, call.arg(1))? {
        None => {}
        Some(Definition::Text(body)) => call.push_quoted_body(&body)?,
        Some(Definition::Builtin(builtin)) => call.resulting_builtin = Some(builtin),
    }
    Ok(())
}

/// Clause `defn.several`.
fn join_definitions(call: &mut Call<'_, '_>) -> Result<()> {
    let mut bodies = Vec::new();
    for name in call.each_arg() {
        match definition(call, name)? {
            None => {}
            Some(Definition::Text(body)) => bodies.push(body),
            Some(Definition::Builtin(builtin)) => match call.quirk() {
                BuiltinAsText::Dropped | BuiltinAsText::TextKept => {
                    let message = text!["Warning: cannot concatenate builtin `", name, "'"];
                    call.state.warn(DiagnosticKind::MisplacedBuiltin, message)?;
                }
                form => bodies.push(Rc::new(Body::new(&builtin.mark(form)))),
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
        .try_for_each(|body| call.push_quoted_body(body))
}

/// What `defn` finds for `name`.
#[inline(always)]
fn definition(call: &mut Call<'_, '_>, name: &[u8]) -> Result<Option<Definition>> {
    if call.state.is_observed() {
        define::mention(call.state, name);
    }
    let definition = call.state.macros.get(name).cloned();
    match definition {
        None => call.applied(Rule::DefnUndefined),
        Some(Definition::Text(_)) => call.applied(Rule::Defn),
        Some(Definition::Builtin(builtin)) if builtin.index == PLACEHOLDER.index => {
            return warn_unsupported(call, name).map(|()| None);
        }
        Some(Definition::Builtin(_)) => call.applied(Rule::DefnBuiltin),
    }
    Ok(definition)
}

/// `indir(name, ...)`: calls a macro, whatever its name is made of. Clause `gnu.indirect.indir`.
pub(super) fn indir(call: &mut Call<'_, '_>) -> Result<()> {
    pass_builtins_on(call);
    let Some(name) = macro_name(call)? else {
        return Ok(());
    };
    call.forward = call.state.macros.get(name).cloned();
    if call.forward.is_none() {
        call.applied(Rule::IndirUndefined);
        return report_unknown(call, text!["undefined macro `", name, "'"]);
    }
    call.applied(Rule::Indir);
    Ok(())
}

/// `builtin(name, ...)`: calls a builtin, whatever its name is defined as now. Clause
/// `gnu.indirect.builtin`.
pub(super) fn builtin(call: &mut Call<'_, '_>) -> Result<()> {
    pass_builtins_on(call);
    let Some(name) = macro_name(call)? else {
        return Ok(());
    };
    // Under `-P`, the BSD m4s know a builtin only by its prefixed name.
    let is_prefixed = call.state.settings.prefixes_builtins
        && matches!(call.quirk(), Extensions::Bsd | Extensions::BsdG);
    let plain = if is_prefixed {
        name.strip_prefix(b"m4_")
    } else {
        Some(name)
    };
    call.forward = plain
        .and_then(|name| call.state.builtins.named(name))
        .map(Definition::Builtin);
    if call.forward.is_none() {
        call.applied(Rule::BuiltinUnknown);
        return report_unknown(call, text!["undefined builtin `", name, "'"]);
    }
    call.applied(Rule::Builtin);
    Ok(())
}

/// Leaves among the arguments of `indir` or `builtin` those builtins that the dialect passes on.
#[inline]
fn pass_builtins_on(call: &mut Call<'_, '_>) {
    if call.args.has_builtins() && call.quirk::<ForwardedBuiltin>() == ForwardedBuiltin::Dropped {
        call.args = call.args.without_builtins();
    }
}

fn report_unknown(call: &mut Call<'_, '_>, message: Vec<u8>) -> Result<()> {
    let severity = match call.quirk() {
        UnknownCallee::Warns => Severity::Warning,
        UnknownCallee::Stops => Severity::Fatal,
    };
    (call.state).report(DiagnosticKind::UndefinedName, severity, message)
}

/// A builtin that a frozen file names and this dialect lacks. Clause `gnu.frozen.format-unknown-builtin`.
pub(super) fn placeholder(call: &mut Call<'_, '_>) -> Result<()> {
    warn_unsupported(call, call.name())
}

fn warn_unsupported(call: &mut Call<'_, '_>, name: &[u8]) -> Result<()> {
    let message = text![
        "builtin `",
        name,
        "' requested by frozen file is not supported"
    ];
    call.state.warn(DiagnosticKind::UndefinedName, message)
}

/// The first argument, unless it is a builtin. Clause `gnu.defn.token-as-name`.
#[inline]
fn macro_name<'a>(call: &mut Call<'a, '_>) -> Result<Option<&'a [u8]>> {
    if call.args.builtin(1).is_some() {
        let message = text!["Warning: ", call.name(), ": invalid macro name ignored"];
        call.state.warn(DiagnosticKind::MisplacedBuiltin, message)?;
        return Ok(None);
    }
    Ok(Some(call.arg(1)))
}

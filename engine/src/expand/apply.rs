//! Runs the macro of a call that is complete: a builtin, or a text with its parameters replaced.
//!
//! Each function has a copy for a run that is `OBSERVED`, and one with no trace of that.

use std::ops::Range;

use super::rules;
use super::tracking::track_call;
use crate::body::{self, Body, Meaning, Parameter};
use crate::bytes::leading_number;
use crate::call::{Call, Run};
use crate::diagnostic::Result;
use crate::dialect::ParameterDigits;
use crate::macros::Definition;
use crate::provenance::Focus;
use crate::signature::Signature;
use crate::{Event, Hazard, Rule};

/// `builtins` has the code of each builtin, at the index in its signature.
#[inline(always)]
pub(super) fn apply<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    definition: &Definition,
    builtins: &[Run],
) -> Result<()> {
    apply_once::<OBSERVED>(call, definition, builtins)?;
    match call.forward {
        Some(_) => apply_forwarded::<OBSERVED>(call, builtins),
        None => Ok(()),
    }
}

/// [`apply`], for a run that may or may not be observed.
#[inline(never)]
pub(super) fn apply_any(
    call: &mut Call<'_, '_>,
    definition: &Definition,
    builtins: &[Run],
) -> Result<()> {
    match call.state.is_observed() {
        true => apply::<true>(call, definition, builtins),
        false => apply::<false>(call, definition, builtins),
    }
}

#[inline(never)]
fn apply_forwarded<const OBSERVED: bool>(call: &mut Call<'_, '_>, builtins: &[Run]) -> Result<()> {
    while let Some(next) = call.forward.take() {
        call.args = call.args.shifted();
        apply_once::<OBSERVED>(call, &next, builtins)?;
    }
    Ok(())
}

#[inline(always)]
fn apply_once<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    definition: &Definition,
    builtins: &[Run],
) -> Result<()> {
    if OBSERVED && call.state.is_tracked() {
        track_call(call, definition);
    }
    let builtin = match definition {
        Definition::Text(body) => return expand::<OBSERVED>(call, body, builtins),
        Definition::Builtin(builtin) => builtin,
    };
    if OBSERVED {
        announce(call, builtin);
        if let Some(text) = overridden(call, builtin) {
            return call.push(&text);
        }
    }
    let count = call.count();
    if count < builtin.fewest {
        call.warn_too_few()?;
        if count == 0 && !call.state.mode.runs_bare(builtin) {
            return Ok(());
        }
    } else if count > builtin.most {
        call.warn_excess()?;
    }
    builtins[builtin.index](call)
}

fn overridden(call: &mut Call<'_, '_>, builtin: &Signature) -> Option<Vec<u8>> {
    let args = call.each_arg();
    let results = call.state.results.as_mut()?;
    results(builtin.name, &Vec::from_iter(args))
}

fn announce(call: &mut Call<'_, '_>, builtin: &Signature) {
    let name = call.name();
    call.state.notice(Event::Builtin(builtin.name), name);
    let is_own_name = name.strip_prefix(b"m4_").unwrap_or(name) == builtin.name.as_bytes();
    call.applied_if(!is_own_name, Rule::CopiedBuiltin);
    if builtin.is_extension() {
        call.hazard(Hazard::ExtensionBuiltin);
    }
}

/// Pushes the text with each parameter replaced, last piece first. Clauses `parameters.*`.
#[inline(always)]
fn expand<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    body: &Body,
    builtins: &[Run],
) -> Result<()> {
    match body.kept_parameters(call.state.mode.slow_path) {
        Some(kept) => substitute::<OBSERVED>(call, body, kept.iter().copied(), builtins),
        None => substitute_afresh::<OBSERVED>(call, body, builtins),
    }
}

#[cold]
fn substitute_afresh<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    body: &Body,
    builtins: &[Run],
) -> Result<()> {
    let parameters = body::parameters(body.text(), call.state.mode.slow_path);
    substitute::<OBSERVED>(call, body, parameters, builtins)
}

#[inline(always)]
fn substitute<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    body: &Body,
    parameters: impl Iterator<Item = Parameter> + Clone,
    builtins: &[Run],
) -> Result<()> {
    if OBSERVED && call.state.reports_rules() {
        rules::of_body(call, body, parameters.clone());
    }
    let mut end = body.text().len();
    for parameter in parameters {
        push_text::<OBSERVED>(call, body, parameter.end, end)?;
        if OBSERVED {
            if let Some(ledger) = call.state.ledger() {
                ledger.focus = Focus::Parameter(parameter.start..parameter.end);
            }
            rules::of_parameter(call, body, parameter);
        }
        match parameter.meaning {
            Meaning::Argument(n) if OBSERVED => call.push_arg(n as usize)?,
            Meaning::Argument(n) => call.push_untracked_arg(n as usize)?,
            Meaning::Count => call.push_number(call.count() as i64)?,
            Meaning::All => call.push_args()?,
            Meaning::AllQuoted => call.push_quoted_args(1)?,
            Meaning::Disputed => disputed(call, body, parameter.start..parameter.end, builtins)?,
        }
        end = parameter.start;
        // One that stands for nothing still takes time.
        call.state.work += 1;
    }
    push_text::<OBSERVED>(call, body, 0, end)
}

#[inline(always)]
fn push_text<const OBSERVED: bool>(
    call: &mut Call<'_, '_>,
    body: &Body,
    start: usize,
    end: usize,
) -> Result<()> {
    if OBSERVED {
        call.track_body(body, start..end);
    }
    let (text, start) = body.padded(start, end);
    Ok(call.state.input.push_tail(text, start)?)
}

/// Pushes what this `range` of `body` stands for: `${`, a `$` with several digits, or the mark of a builtin.
#[cold]
fn disputed(
    call: &mut Call<'_, '_>,
    body: &Body,
    range: Range<usize>,
    builtins: &[Run],
) -> Result<()> {
    let parameter = &body.text()[range.clone()];
    if let Some(builtin) = call.state.builtins.marked(parameter) {
        return apply_any(call, &Definition::Builtin(builtin), builtins);
    }
    match parameter {
        [b'$', digits @ ..] if let [first @ b'0'..=b'9', rest @ ..] = digits => {
            if call.quirk::<ParameterDigits>() == ParameterDigits::Many
                && !call.state.settings.traditional
            {
                return call.push_arg(leading_number(digits).0.min(u32::MAX.into()) as usize);
            }
            call.track_body(body, range.start + 2..range.end);
            call.push(rest)?;
            call.push_arg((first - b'0').into())
        }
        b"${" => {
            call.hazard(Hazard::DollarBrace);
            call.track_body(body, range);
            call.push(parameter)
        }
        _ => call.push(parameter),
    }
}

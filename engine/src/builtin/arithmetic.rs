//! Builtins that compute with 32-bit integers, which wrap around.

use crate::arithmetic::Fault;
use crate::bytes::{is_space, text};
use crate::call::{Aside, Call};
use crate::diagnostic::{DiagnosticKind, Result, Severity};
use crate::dialect::{
    BadNumber, EmptyOperand, EvalDigits, EvalEmptyRadix, EvalError, EvalOddFormat, EvalWidth,
    EvalZeroDivisor, IncrOverflow,
};
use crate::{Hazard, Limit, Rule};

/// `incr(number)`. Clause `incr.value`.
pub(super) fn incr(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Incr);
    add(call, 1, Rule::IncrNonNumeric)
}

/// `decr(number)`. Clause `decr.value`.
pub(super) fn decr(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Decr);
    add(call, -1, Rule::DecrNonNumeric)
}

fn add(call: &mut Call<'_, '_>, step: i64, non_numeric: Rule) -> Result<()> {
    match empty_operand(call) {
        None | Some(EmptyOperand::Zero) => {}
        Some(EmptyOperand::Nothing) => return Ok(()),
        Some(EmptyOperand::Rejected) if call.count() == 0 => return Ok(()),
        Some(EmptyOperand::Rejected) => {
            let message = text!["empty argument to builtin `", call.name(), "'"];
            return Err(call.state.fatal(DiagnosticKind::NonNumeric, message));
        }
    }
    let Some(number) = call.wide_number::<BadNumber>(1, non_numeric)? else {
        return Ok(());
    };
    let sum = number.wrapping_add(step);
    if i32::try_from(number).is_ok() && i32::try_from(sum).is_ok() {
        return call.push_number(sum);
    }
    match call.quirk() {
        IncrOverflow::Wraps => call.push_number((sum as i32).into()),
        IncrOverflow::Wide => call.push_number(sum),
        IncrOverflow::Stops => Err((call.state).fatal(
            DiagnosticKind::OutOfRange,
            text!["overflow in builtin `", call.name(), "'"],
        )),
    }
}

/// If the first argument is empty, what the dialect makes of that.
#[inline]
fn empty_operand(call: &mut Call<'_, '_>) -> Option<EmptyOperand> {
    call.arg(1).is_empty().then(|| call.quirk())
}

/// `eval(expression, radix, width)`: the value, in at least `width` digits. Clause `eval.expression`.
pub(super) fn eval(call: &mut Call<'_, '_>) -> Result<()> {
    if call.args.slots() == 2
        && let Some(value) = call.state.evaluator.simple_value(call.arg(1))
    {
        return call.push_number(value.into());
    }
    eval_in_full(call)
}

#[inline(never)]
fn eval_in_full(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Eval);
    if let Some(radix) = radix(call)?
        && let Some(width) = width(call)?
        && let Some(value) = value(call)?
    {
        call.applied_if(value < 0, Rule::EvalNegativeResult);
        push_digits(call, value, radix, width)?;
    }
    Ok(())
}

/// Clause `eval.radix`.
fn radix(call: &mut Call<'_, '_>) -> Result<Option<u32>> {
    let Some(given) = call.given(2) else {
        return Ok(Some(10));
    };
    if given.iter().all(|&byte| is_space(byte)) {
        call.applied(Rule::EvalDefaultRadix);
        // To an m4 that only warns of a bad number, as GNU's does, blanks are one.
        let is_absent = given.is_empty() || call.quirk::<BadNumber>() != BadNumber::Warns;
        match call.quirk() {
            EvalEmptyRadix::Stops => {
                return Err(call
                    .state
                    .fatal(DiagnosticKind::NonNumeric, "empty radix in eval"));
            }
            EvalEmptyRadix::Ten if is_absent => return Ok(Some(10)),
            EvalEmptyRadix::Ten => {}
        }
    }
    call.applied(Rule::EvalRadix);
    let radix = match call.number::<BadNumber>(2, Rule::EvalNonNumeric)? {
        None => return Ok(None),
        Some(radix @ 2..=36) => return Ok(Some(radix.cast_unsigned())),
        Some(radix) => radix,
    };
    call.applied(Rule::EvalRadixRange);
    let message = text![
        "radix ",
        radix.to_string(),
        " in builtin `",
        call.name(),
        "' out of range"
    ];
    match (call.quirk(), radix) {
        (EvalOddFormat::Stops, _) => Err(call.state.fatal(DiagnosticKind::OutOfRange, message)),
        (_, 1) | (EvalOddFormat::Guesses, 1..) => Ok(Some(radix.cast_unsigned())),
        (EvalOddFormat::Guesses, _) => Ok(Some(10)),
        (EvalOddFormat::Warns, _) => call
            .state
            .warn(DiagnosticKind::OutOfRange, message)
            .map(|()| None),
    }
}

/// Clause `eval.width`.
fn width(call: &mut Call<'_, '_>) -> Result<Option<usize>> {
    if call.count() < 3 {
        return Ok(Some(1));
    }
    call.applied(Rule::EvalWidth);
    let width = call.number::<BadNumber>(3, Rule::EvalNonNumeric)?;
    if let Some(..0) = width {
        call.applied(Rule::EvalNegativeWidth);
        let message = text!["negative width to builtin `", call.name(), "'"];
        return match call.quirk() {
            EvalOddFormat::Stops => Err(call.state.fatal(DiagnosticKind::OutOfRange, message)),
            EvalOddFormat::Warns => call
                .state
                .warn(DiagnosticKind::OutOfRange, message)
                .map(|()| None),
            EvalOddFormat::Guesses => Ok(Some(1)),
        };
    }
    Ok(width.map(|width| width as usize))
}

#[inline(always)]
fn value(call: &mut Call<'_, '_>) -> Result<Option<i32>> {
    let expression = call.arg(1);
    if expression.is_empty() {
        call.applied(Rule::EvalEmpty);
        match call.quirk() {
            EmptyOperand::Rejected if call.count() == 0 => return Ok(None),
            EmptyOperand::Rejected => {}
            EmptyOperand::Nothing => return Ok(None),
            EmptyOperand::Zero => return call.warn_empty_number().map(|()| Some(0)),
        }
    }
    let most_depth = call.state.limits.nesting;
    let evaluation = call.state.evaluator.evaluate(expression, most_depth);
    if call.state.is_observed() {
        for event in call.state.evaluator.take_events() {
            call.state.notice(event, call.name());
        }
    }
    for _ in 0..evaluation.single_equals {
        (call.state).warn(
            DiagnosticKind::Deprecated,
            "Warning: recommend ==, not =, for equality operator",
        )?;
    }
    match evaluation.result {
        Ok(value) => Ok(Some(value)),
        Err(fault) => report(call, fault),
    }
}

/// Gives what stands for the value after `fault`.
#[cold]
fn report(call: &mut Call<'_, '_>, fault: Fault) -> Result<Option<i32>> {
    let complaint = match fault {
        Fault::TooDeep => return Err(Limit::Nesting.into()),
        Fault::Syntax => "bad expression in eval",
        Fault::BadInput => "bad expression in eval (bad input)",
        Fault::ExcessInput => "bad expression in eval (excess input)",
        Fault::Unclosed => "bad expression in eval (missing right parenthesis)",
        Fault::InvalidOperator => "invalid operator in eval",
        Fault::DivideByZero => "divide by zero in eval",
        Fault::ModuloByZero => "modulo by zero in eval",
        Fault::NegativeExponent => "negative exponent in eval",
    };
    if call.arg(1).iter().all(|&byte| is_space(byte)) {
        call.hazard(Hazard::NumberSyntax);
    }
    let (kind, rule) = match fault {
        Fault::DivideByZero | Fault::ModuloByZero => {
            (DiagnosticKind::DivisionByZero, Rule::EvalDivisionByZero)
        }
        _ => (DiagnosticKind::BadExpression, Rule::EvalMalformed),
    };
    call.applied(rule);
    let (severity, value) = match fault {
        Fault::DivideByZero | Fault::ModuloByZero => match call.quirk() {
            EvalZeroDivisor::Fails => (Severity::Failure, None),
            EvalZeroDivisor::Warns => (Severity::Error, None),
            EvalZeroDivisor::Stops => (Severity::Fatal, None),
        },
        _ => match call.quirk() {
            EvalError::Warns if fault != Fault::InvalidOperator => (Severity::Error, None),
            EvalError::Warns | EvalError::Fails => (Severity::Failure, None),
            EvalError::Stops => (Severity::Fatal, None),
            EvalError::Zero => (Severity::Error, Some(call.state.evaluator.last_value())),
        },
    };
    (call.state).report(kind, severity, text![complaint, ": ", call.arg(1)])?;
    Ok(value)
}

/// In radix 1, a number is that many ones.
fn push_digits(call: &mut Call<'_, '_>, value: i32, radix: u32, mut width: usize) -> Result<()> {
    if (radix, width) == (10, 1) {
        return call.push_number(value.into());
    } else if (value, width) == (0, 0) {
        call.hazard(Hazard::OddFormat);
    }
    let mut rest = value.unsigned_abs();
    let ones = if radix == 1 { rest as usize } else { 0 };
    if width.max(ones) > call.state.limits.width {
        return Err(Limit::Width.into());
    }
    // Zero in radix 1 may have no digits.
    call.aside = Aside::NeverVoid;
    call.push_built(|call, digits| {
        digits.resize(ones, b'1');
        while radix > 1 && (rest > 0 || digits.is_empty()) {
            digits.push(match (rest % radix) as u8 {
                digit @ ..10 => b'0' + digit,
                digit => (digit - 10).wrapping_add(match call.quirk() {
                    EvalDigits::Lower => b'a',
                    EvalDigits::Upper => b'A',
                }),
            });
            call.applied_if(rest % radix > 9, Rule::EvalHighDigits);
            rest /= radix;
        }
        if value < 0 && width > digits.len() && call.quirk::<EvalWidth>() == EvalWidth::WithSign {
            width -= 1;
        }
        digits.resize(width.max(digits.len()), b'0');
        digits.extend((value < 0).then_some(b'-'));
        digits.reverse();
        Ok(())
    })
}

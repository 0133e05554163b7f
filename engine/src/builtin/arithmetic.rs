//! Builtins that compute with 32-bit integers, which wrap around.

use crate::Limit;
use crate::arithmetic::Fault;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::Result;

/// `incr(number)`.
pub(super) fn incr(call: &mut Call<'_, '_>) -> Result<()> {
    add(call, 1)
}

/// `decr(number)`.
pub(super) fn decr(call: &mut Call<'_, '_>) -> Result<()> {
    add(call, -1)
}

fn add(call: &mut Call<'_, '_>, step: i32) -> Result<()> {
    match call.number(1)? {
        Some(number) => call.push_number(number.wrapping_add(step).into()),
        None => Ok(()),
    }
}

/// `eval(expression, radix, width)`: the value, in at least `width` digits.
pub(super) fn eval(call: &mut Call<'_, '_>) -> Result<()> {
    if let Some(radix) = radix(call)?
        && let Some(width) = width(call)?
        && let Some(value) = value(call)?
    {
        push_digits(call, value, radix, width)?;
    }
    Ok(())
}

fn radix(call: &mut Call<'_, '_>) -> Result<Option<u32>> {
    let radix = if call.arg(2).is_empty() {
        Some(10)
    } else {
        call.number(2)?
    };
    if let Some(radix @ (..1 | 37..)) = radix {
        let message = text![
            "radix ",
            radix.to_string(),
            " in builtin `",
            call.name(),
            "' out of range"
        ];
        return call.state.warn(message).map(|()| None);
    }
    Ok(radix.map(i32::cast_unsigned))
}

fn width(call: &mut Call<'_, '_>) -> Result<Option<usize>> {
    let width = if call.count() < 3 {
        Some(1)
    } else {
        call.number(3)?
    };
    if let Some(..0) = width {
        let message = text!["negative width to builtin `", call.name(), "'"];
        return call.state.warn(message).map(|()| None);
    }
    Ok(width.map(|width| width as usize))
}

fn value(call: &mut Call<'_, '_>) -> Result<Option<i32>> {
    let expression = call.arg(1);
    if expression.is_empty() {
        return call.doubt("empty string treated as 0").map(|()| Some(0));
    }
    let most_depth = call.state.limits.nesting;
    let evaluation = call.state.evaluator.evaluate(expression, most_depth);
    for _ in 0..evaluation.single_equals {
        (call.state).warn("Warning: recommend ==, not =, for equality operator")?;
    }
    let fault = match evaluation.result {
        Ok(value) => return Ok(Some(value)),
        Err(fault) => fault,
    };
    let message = |start: &str| text![start, ": ", expression];
    match fault {
        Fault::TooDeep => Err(Limit::Nesting.into()),
        Fault::Syntax => call.state.reject(message("bad expression in eval")),
        Fault::BadInput => call
            .state
            .reject(message("bad expression in eval (bad input)")),
        Fault::ExcessInput => call
            .state
            .reject(message("bad expression in eval (excess input)")),
        Fault::Unclosed => (call.state).reject(message(
            "bad expression in eval (missing right parenthesis)",
        )),
        Fault::InvalidOperator => call.state.fail(message("invalid operator in eval")),
        Fault::DivideByZero => call.state.reject(message("divide by zero in eval")),
        Fault::ModuloByZero => call.state.reject(message("modulo by zero in eval")),
        Fault::NegativeExponent => call.state.reject(message("negative exponent in eval")),
    }
    .map(|()| None)
}

/// In radix 1, a number is that many ones.
fn push_digits(call: &mut Call<'_, '_>, value: i32, radix: u32, width: usize) -> Result<()> {
    if (radix, width) == (10, 1) {
        return call.push_number(value.into());
    }
    let mut rest = value.unsigned_abs();
    let ones = if radix == 1 { rest as usize } else { 0 };
    if width.max(ones) > call.state.limits.width {
        return Err(Limit::Width.into());
    }
    call.push_built(|_, digits| {
        digits.resize(ones, b'1');
        while radix > 1 && (rest > 0 || digits.is_empty()) {
            digits.push(b"0123456789abcdefghijklmnopqrstuvwxyz"[(rest % radix) as usize]);
            rest /= radix;
        }
        digits.resize(width.max(digits.len()), b'0');
        digits.extend((value < 0).then_some(b'-'));
        digits.reverse();
        Ok(())
    })
}

//! Builtins that measure, cut and rewrite text.

use std::borrow::Cow;

use crate::call::Call;
use crate::diagnostic::Result;
use crate::{Limit, printf};

/// `len(text)`.
pub(super) fn len(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_number(call.arg(1).len() as i64)
}

/// `index(text, needle)`: where `needle` first starts, or -1.
pub(super) fn index(call: &mut Call<'_, '_>) -> Result<()> {
    let found = match call.arg(2) {
        &[byte] => memchr::memchr(byte, call.arg(1)),
        needle => memchr::memmem::find(call.arg(1), needle),
    };
    call.push_number(found.map_or(-1, |at| at as i64))
}

/// `substr(text, start, length)`: with no length, all the rest.
pub(super) fn substr(call: &mut Call<'_, '_>) -> Result<()> {
    let mut numbers = [0, i32::MAX];
    for n in 2..=call.count().min(3) {
        let Some(number) = call.number(n)? else {
            return Ok(());
        };
        numbers[n - 2] = number;
    }
    let [Ok(start), Ok(length)] = numbers.map(usize::try_from) else {
        return Ok(());
    };
    let rest = call.arg(1).get(start..).unwrap_or_default();
    call.push(&rest[..length.min(rest.len())])
}

/// `translit(text, from, to)`: a byte of `from` becomes the byte at its place in `to`, or is deleted
/// if there is none. Its first place counts.
pub(super) fn translit(call: &mut Call<'_, '_>) -> Result<()> {
    const KEPT: u16 = 256;
    const DELETED: u16 = 257;

    let (from, to) = (with_ranges(call, 2)?, with_ranges(call, 3)?);
    let mut map = [KEPT; 256];
    for (place, &byte) in from.iter().enumerate().rev() {
        map[usize::from(byte)] = to.get(place).map_or(DELETED, |&byte| byte.into());
    }
    call.push_built(|call, result| {
        result.extend(
            call.arg(1)
                .iter()
                .filter_map(|&byte| match map[usize::from(byte)] {
                    KEPT => Some(byte),
                    other => u8::try_from(other).ok(),
                }),
        );
        Ok(())
    })
}

/// Argument `n`, with each range such as `a-z` or `9-0` written out.
fn with_ranges<'a>(call: &mut Call<'a, '_>, n: usize) -> Result<Cow<'a, [u8]>> {
    let mut rest = call.arg(n);
    if !rest.contains(&b'-') {
        return Ok(rest.into());
    }
    let mut bytes = Vec::with_capacity(64);
    loop {
        rest = match (bytes.last(), rest) {
            (_, []) => return Ok(bytes.into()),
            (Some(&first), &[b'-', last, ref rest @ ..]) => {
                bytes.extend((first..=last).skip(1));
                bytes.extend((last..first).rev());
                call.state.ensure_room(bytes.len())?;
                call.state.work += u64::from(first.abs_diff(last));
                rest
            }
            (_, &[byte, ref rest @ ..]) => {
                bytes.push(byte);
                rest
            }
        };
    }
}

/// `format(template, ...)`: as C's `printf`.
pub(super) fn format(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_built(|call, result| {
        let (limits, template) = (call.state.limits, call.arg(1));
        let mut args = call.each_arg().skip(1);
        let mut warned = Ok(());
        let mut warn = |message: &[u8]| {
            warned = warned
                .and_then(|()| call.state.warn(message))
                .and_then(|()| call.state.spend(0));
        };
        let formatted = printf::format(result, template, &mut args, &limits, &mut warn);
        warned?;
        formatted.map_err(Limit::into)
    })
}

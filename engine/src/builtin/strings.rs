//! Builtins that measure, cut and rewrite text.

use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{BadPosition, Characters, Format, IndexEmpty, LoneString};
use crate::printf::{Edition, strings::Fault};
use crate::{Hazard, Limit, Rule, charset, printf};

/// How many strings of one `format` a tracked run follows. Each is looked for among all the arguments.
const MOST_FOLLOWED: usize = 100;

/// `len(text)`. Clause `len.length`.
pub(super) fn len(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Len);
    call.applied_if(call.arg(1).is_empty(), Rule::LenEmpty);
    if call.state.is_observed() && call.state.settings.is_utf8 && !call.arg(1).is_ascii() {
        call.hazard(Hazard::LenUnit);
    }
    let length = length(call, call.arg(1));
    call.push_number(length)
}

/// `index(text, needle)`: where `needle` first starts, or -1.
/// Clauses `index.position` and `index.absent`.
pub(super) fn index(call: &mut Call<'_, '_>) -> Result<()> {
    let text = call.arg(1);
    let found = match call.arg(2) {
        &[byte] => memchr::memchr(byte, text),
        [] if lacks_second(call) => None,
        [] if text.is_empty() && call.quirk::<IndexEmpty>() == IndexEmpty::Absent => None,
        needle => memchr::memmem::find(text, needle),
    };
    call.applied(match found {
        _ if call.arg(2).is_empty() => Rule::IndexEmpty,
        Some(_) => Rule::IndexFound,
        None => Rule::IndexAbsent,
    });
    let position = found.map_or(-1, |at| length(call, &text[..at]));
    call.push_number(position)
}

/// `substr(text, start, length)`: with no length, all the rest.
/// Clauses `substr.start` and `substr.count`.
pub(super) fn substr(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Substr);
    if lacks_second(call) {
        return Ok(());
    }
    let mut numbers = [0, i32::MAX];
    for n in 2..=call.count().min(3) {
        let Some(number) = call.number::<BadPosition>(n, Rule::SubstrNonNumeric)? else {
            return Ok(());
        };
        numbers[n - 2] = number;
    }
    let [Ok(start), Ok(length)] = numbers.map(usize::try_from) else {
        call.applied(Rule::SubstrNegative);
        call.hazard(Hazard::NegativeSubstr);
        return Ok(());
    };
    let (text, ends) = (call.arg(1), [start, start + length]);
    if call.state.is_observed() {
        let has_count = call.count() > 2;
        call.applied_if(has_count, Rule::SubstrCount);
        call.applied_if(start >= text.len(), Rule::SubstrBeyond);
        call.applied_if(
            has_count && (start..ends[1]).contains(&text.len()),
            Rule::SubstrLongCount,
        );
    }
    let [start, end] = match call.characters(1..=1) {
        Characters::Bytes => ends.map(|at| at.min(text.len())),
        Characters::Locale => ends.map(|at| charset::offset(text, at)),
        Characters::Whole => ends.map(|at| charset::floor(text, at)),
    };
    let pushed = call.state.input.pushed();
    if let Some(ledger) = call.state.ledger() {
        ledger.copy(0, 1, start..end);
        ledger.push_pieces(&text[start..end], pushed);
    }
    call.push(&text[start..end])
}

/// The length of `text`, which is some of the first argument.
#[inline]
fn length(call: &mut Call<'_, '_>, text: &[u8]) -> i64 {
    match call.characters(1..=1) {
        Characters::Locale => charset::characters(text).count() as i64,
        Characters::Bytes | Characters::Whole => text.len() as i64,
    }
}

/// Whether there is only one argument, in a dialect that does not take the second to be empty.
#[inline]
fn lacks_second(call: &mut Call<'_, '_>) -> bool {
    call.count() < 2 && call.quirk::<LoneString>() == LoneString::NoResult
}

/// `format(template, ...)`: as C's `printf`. Clause `gnu.format.text`.
pub(super) fn format(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Format);
    if call.state.is_observed() {
        printf::rules(call.arg(1)).for_each(|rule| call.applied(rule));
    }
    let edition = match call.quirk() {
        Format::C99 => Edition::C99,
        Format::C89 => Edition::C89,
        Format::Strings => return call.push_built(format_strings),
    };
    call.push_built(|call, result| {
        let (limits, template) = (call.state.limits, call.arg(1));
        let mut args = call.each_arg().skip(1);
        let (mut warned, mut strings, is_tracked) = (Ok(()), Vec::new(), call.state.is_tracked());
        let mut copied = |to, text: &[u8]| {
            let is_wanted = is_tracked && strings.len() < MOST_FOLLOWED;
            strings.extend(is_wanted.then_some((to, text.as_ptr(), text.len())));
        };
        let mut warn = |message: &[u8]| {
            if edition == Edition::C99 {
                warned = warned
                    .and_then(|()| call.state.warn(DiagnosticKind::BadFormat, message))
                    .and_then(|()| call.state.spend(0));
            }
        };
        let formatted = printf::format(
            result,
            template,
            &mut args,
            edition,
            &limits,
            &mut warn,
            &mut copied,
        );
        warned?;
        for (to, start, length) in strings {
            let n = call
                .each_arg()
                .position(|arg| arg.as_ptr() == start && arg.len() >= length);
            if let Some((index, ledger)) = n.zip(call.state.ledger()) {
                ledger.copy(to, index + 1, 0..length);
            }
        }
        formatted.map_err(Limit::into)
    })
}

fn format_strings(call: &mut Call<'_, '_>, result: &mut Vec<u8>) -> Result<()> {
    let (template, mut args) = (call.arg(1), call.each_arg().skip(1));
    let complaint = match printf::strings::format(result, template, &mut args, &call.state.limits) {
        Ok(()) => return Ok(()),
        Err(Fault::Limit(limit)) => return Err(limit.into()),
        Err(Fault::Conversion) => "unsupported specifier in `",
        Err(Fault::TooFewArguments) => "too few arguments for `",
    };
    Err((call.state).fatal(DiagnosticKind::BadFormat, text![complaint, template, "'"]))
}

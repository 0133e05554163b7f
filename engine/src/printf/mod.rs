//! The `format` builtin's language: C's `printf` in the C locale, as far as GNU m4 offers it.
//!
//! `int` has 32 bits and `long` 64 on every platform. No width or precision can make a field much
//! longer than the caller allows.

mod argument;
mod float;
mod scan;
mod spec;
pub(crate) mod strings;

#[cfg(test)]
mod tests;

use crate::{Limit, Limits, Rule};
use argument::Arguments;
pub(crate) use spec::Edition;
use spec::{Size, Spec};

/// Appends `template` to `out`, with each conversion replaced by the next of `args`.
///
/// `warn` is given each diagnostic, worded as in GNU m4.
/// `copied` is told where in `out` each string is put, and is given that start of its argument.
pub(crate) fn format(
    out: &mut Vec<u8>,
    template: &[u8],
    args: &mut dyn Iterator<Item = &[u8]>,
    edition: Edition,
    limits: &Limits,
    warn: &mut dyn FnMut(&[u8]),
    copied: &mut dyn FnMut(usize, &[u8]),
) -> Result<(), Limit> {
    let mut args = Arguments { rest: args, warn };
    let mut rest = template;
    while let Some(percent) = memchr::memchr(b'%', rest) {
        out.extend_from_slice(&rest[..percent]);
        rest = &rest[percent + 1..];
        if let [b'%', after @ ..] = rest {
            out.push(b'%');
            rest = after;
        } else if let Some(spec) = Spec::parse(&mut rest, &mut args, edition) {
            if spec.least_length() > limits.width {
                return Err(Limit::Width);
            } else if out.len() > limits.bytes {
                return Err(Limit::Bytes);
            }
            convert(out, &spec, &mut args, copied);
        } else {
            (args.warn)(&[b"Warning: unrecognized specifier in `", template, b"'"].concat());
        }
    }
    out.extend_from_slice(rest);
    Ok(())
}

/// The rules that the specifications in `template` rely on, some of them more than once.
pub(crate) fn rules(template: &[u8]) -> impl Iterator<Item = Rule> {
    // The part of a specification that came last, or `None` outside one.
    let mut part = None;
    template.iter().filter_map(move |byte| {
        let Some(last) = part else {
            part = (*byte == b'%').then_some(Rule::FormatFlag);
            return None;
        };
        let rule = match byte {
            b'+' | b'-' | b' ' | b'0' | b'#' | b'\'' if last == Rule::FormatFlag => last,
            b'0'..=b'9' | b'.' | b'*' => Rule::FormatWidth,
            b'h' | b'l' => Rule::FormatModifier,
            b'c' | b's' | b'%' => Rule::FormatString,
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => Rule::FormatInteger,
            b'a' | b'A' | b'e'..=b'g' | b'E'..=b'G' => Rule::FormatFloat,
            _ => Rule::FormatUnrecognized,
        };
        let goes_on = matches!(
            rule,
            Rule::FormatFlag | Rule::FormatWidth | Rule::FormatModifier
        );
        part = goes_on.then_some(rule);
        Some(rule)
    })
}

fn convert(
    out: &mut Vec<u8>,
    spec: &Spec,
    args: &mut Arguments<'_, '_>,
    copied: &mut dyn FnMut(usize, &[u8]),
) {
    match spec.conversion {
        b's' => {
            let text = args.text();
            let length = text.len().min(spec.precision.unwrap_or(usize::MAX));
            let start = out.len();
            spec.pad(out, "", &text[..length], false);
            copied(
                if spec.left { start } else { out.len() - length },
                &text[..length],
            );
        }
        b'c' => match args.int() as u8 {
            // GNU ends the field at a NUL.
            0 if spec.left => {}
            0 => out.resize(out.len() + spec.width.saturating_sub(1), b' '),
            byte => spec.pad(out, "", &[byte], false),
        },
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => integer(out, spec, args),
        _ => float::convert(out, spec, args.float()),
    }
}

fn integer(out: &mut Vec<u8>, spec: &Spec, args: &mut Arguments<'_, '_>) {
    let (value, bits) = match spec.size {
        Size::Char => (args.int().into(), 8),
        Size::Short => (args.int().into(), 16),
        Size::Int => (args.int().into(), 32),
        Size::Long => (args.long(), 64),
    };
    let unused = i64::BITS - bits;
    let signed = value << unused >> unused;
    let unsigned = value.cast_unsigned() << unused >> unused;
    let marked = spec.alternate && unsigned != 0;
    let (prefix, mut digits) = match spec.conversion {
        b'o' => ("", format!("{unsigned:o}")),
        b'u' => ("", unsigned.to_string()),
        b'x' => (if marked { "0x" } else { "" }, format!("{unsigned:x}")),
        b'X' => (if marked { "0X" } else { "" }, format!("{unsigned:X}")),
        _ => (spec.sign(signed < 0), signed.unsigned_abs().to_string()),
    };
    if unsigned == 0 {
        digits.clear();
    }
    let octal_mark = usize::from(spec.alternate && spec.conversion == b'o');
    let zeros = spec.precision.unwrap_or(1).saturating_sub(digits.len());
    digits.insert_str(0, &"0".repeat(zeros.max(octal_mark)));
    spec.pad(out, prefix, digits.as_bytes(), spec.precision.is_none());
}

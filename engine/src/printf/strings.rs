//! The `format` of BSD m4: `%s` and `%c`, with a width and a precision and no flags.

use super::scan::read_long;
use super::spec::Spec;
use crate::bytes::is_space;
use crate::{Limit, Limits};

/// Why a template could not be filled.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Conversion,
    TooFewArguments,
    Limit(Limit),
}

/// Appends `rest` to `out`, with each conversion replaced by the next of `args`.
pub(crate) fn format(
    out: &mut Vec<u8>,
    mut rest: &[u8],
    args: &mut dyn Iterator<Item = &[u8]>,
    limits: &Limits,
) -> Result<(), Fault> {
    let mut next = || args.next().ok_or(Fault::TooFewArguments);
    while let Some(percent) = memchr::memchr(b'%', rest) {
        out.extend_from_slice(&rest[..percent]);
        rest = &rest[percent + 1..];
        if let [] | [b'%', ..] = rest {
            out.push(b'%');
            rest.split_off_first();
            continue;
        }
        let mut count = |rest: &mut &[u8]| match rest.strip_prefix(b"*") {
            Some(after) => {
                *rest = after;
                Ok(number(&mut next()?))
            }
            None => Ok(number(rest)),
        };
        let width = count(&mut rest)?;
        let mut precision = usize::MAX;
        if let [b'.', after @ ..] = rest {
            rest = after;
            precision = count(&mut rest)?.try_into().unwrap_or(precision);
        }
        let mut text = next()?;
        let character = [number(&mut { text }) as u8];
        match rest.split_off_first() {
            Some(b's') => {}
            Some(b'c') => text = &character[..usize::from(character != [0])],
            _ => return Err(Fault::Conversion),
        }
        let spec = Spec::of_width(width as isize);
        if spec.width > limits.width {
            return Err(Fault::Limit(Limit::Width));
        } else if out.len() > limits.bytes {
            return Err(Fault::Limit(Limit::Bytes));
        }
        spec.pad(out, "", &text[..text.len().min(precision)], false);
    }
    out.extend_from_slice(rest);
    Ok(())
}

/// Takes a number and the white space before it off `rest`, or gives 0 if none is there.
fn number(rest: &mut &[u8]) -> i32 {
    let blanks = rest.iter().take_while(|&&byte| is_space(byte)).count();
    let number = read_long(&rest[blanks..]);
    if number.length > 0 {
        *rest = &rest[blanks + number.length..];
    }
    number.value as i32
}

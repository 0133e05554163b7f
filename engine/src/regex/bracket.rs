//! Bracket expressions such as `[^a-z_]`.
//!
//! This syntax has no named classes and no escapes: `[:` and `\` are ordinary. It does have `[.x.]`
//! and `[=x=]`, each of which stands for one byte.

use super::SyntaxError;
use super::byte_set::ByteSet;

/// Reads the bracket expression whose `[` came just before `rest`, and moves `rest` past it.
/// A range that ends before it starts holds nothing, and sets `has_reversed_range`.
pub(super) fn parse(
    rest: &mut &[u8],
    has_reversed_range: &mut bool,
) -> Result<ByteSet, SyntaxError> {
    let negated = rest.first() == Some(&b'^');
    *rest = &rest[usize::from(negated)..];
    if rest.is_empty() {
        return Err(SyntaxError::BracketAtEnd);
    }
    let mut set = ByteSet::default();
    loop {
        let first = Element::parse(rest)?;
        let last = match **rest {
            _ if matches!(first, Element::Equivalents(_)) => None,
            [] | [b'-'] => return Err(SyntaxError::UnclosedBracket),
            [b'-', next, ..] if next != b']' => {
                *rest = &rest[1..];
                Some(Element::parse(rest)?)
            }
            _ => None,
        };
        set = match last {
            None => set.with(first.byte()?, first.byte()?),
            Some(Element::Equivalents(_)) => return Err(SyntaxError::RangeEnd),
            Some(last) => {
                *has_reversed_range |= first.byte()? > last.byte()?;
                set.with(first.byte()?, last.byte()?)
            }
        };
        match **rest {
            [b']', ..] => break,
            // A hyphen that joins nothing may only come first or last.
            [b'-', ref after @ ..] if after.first() != Some(&b']') => {
                return Err(SyntaxError::RangeEnd);
            }
            _ => {}
        }
    }
    *rest = &rest[1..];
    Ok(if negated { !set } else { set })
}

#[derive(Clone, Copy)]
enum Element<'a> {
    /// `x` or `[.x.]`.
    Character(&'a [u8]),
    /// `[=x=]`, which cannot bound a range.
    Equivalents(&'a [u8]),
}

impl<'a> Element<'a> {
    /// GNU takes a longer name for one that never ends.
    const LONGEST_NAME: usize = 31;

    fn parse(rest: &mut &'a [u8]) -> Result<Self, SyntaxError> {
        let [b'[', mark @ (b'.' | b'='), ref inside @ ..] = **rest else {
            let byte = rest.split_off(..1).ok_or(SyntaxError::UnclosedBracket)?;
            return Ok(Self::Character(byte));
        };
        let length = inside
            .windows(2)
            .take(Self::LONGEST_NAME + 1)
            .position(|pair| pair == [mark, b']'])
            .ok_or(SyntaxError::UnclosedBracket)?;
        *rest = &inside[length + 2..];
        Ok(match mark {
            b'.' => Self::Character(&inside[..length]),
            _ => Self::Equivalents(&inside[..length]),
        })
    }

    fn byte(self) -> Result<u8, SyntaxError> {
        match self {
            Self::Character(&[byte]) | Self::Equivalents(&[byte]) => Ok(byte),
            _ => Err(SyntaxError::CollatingElement),
        }
    }
}

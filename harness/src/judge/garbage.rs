//! Recognises output that an m4 has read from memory that it should not have.

use m4check_cases::Invocation;

use crate::program::sources;
use crate::run::Outcome;

/// Whether `outcome` has unprintable bytes that are neither in `program` nor in `model`, which is the reference's outcome.
pub(crate) fn is_garbled(program: &Invocation, model: &Outcome, outcome: &Outcome) -> bool {
    let is_given =
        |byte: &u8| model.stdout.contains(byte) || sources(program).any(|text| text.contains(byte));
    let is_odd = |byte: &&u8| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace();
    !outcome.stdout.iter().filter(is_odd).all(is_given)
}

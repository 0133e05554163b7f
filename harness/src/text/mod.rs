//! Byte strings as people read them: differences, shell quoting, plurals and the terminal. It knows nothing of m4.

pub(crate) mod diff;
pub mod shell;
pub(crate) mod terminal;

pub(crate) use diff::{block, diff};
pub(crate) use terminal::{BAD, FAINT, GOOD, STRONG, visible};

/// `1 case` or `2 cases`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

//! Byte strings as people read them: differences, shell quoting, plurals and the terminal. It knows nothing of m4.

pub(crate) mod diff;
pub mod shell;
pub(crate) mod terminal;

pub(crate) use diff::{block, diff};
use itertools::Itertools;
use m4check_cases::source::nearest;
pub(crate) use terminal::{BAD, FAINT, GOOD, STRONG, visible};

/// `1 case` or `2 cases`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `bytes` in hexadecimal.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// How many bytes at the start of two texts are the same.
pub(crate) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    left.iter().zip(right).take_while(|(a, b)| a == b).count()
}

/// `; did you mean ...?` if one of `candidates` is spelt nearly like `wrong`, and otherwise nothing.
pub(crate) fn suggest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(wrong, candidates).map_or(String::new(), |right| format!("; did you mean `{right}`?"))
}

/// `2 cases and 1 finding`, without the counts that are 0.
pub(crate) fn counts(all: &[(usize, &str)]) -> String {
    let some = all.iter().filter(|(number, _)| *number > 0);
    some.map(|&(number, noun)| count(number, noun))
        .join(" and ")
}

/// The first `most` of `items` with commas between them, and how many more there are.
pub(crate) fn first_of(
    mut items: impl Iterator<Item = impl std::fmt::Display>,
    most: usize,
) -> String {
    match (items.by_ref().take(most).join(", "), items.count()) {
        (shown, 0) => shown,
        (shown, more) => format!("{shown} and {more} more"),
    }
}

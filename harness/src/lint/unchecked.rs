//! Text of the user's that a run could not check, and why.

use itertools::Itertools;

use super::Span;
use crate::report::Gap;
use crate::text::first_of;

/// How many macros, files or commands one gap names.
const MOST_NAMED: usize = 4;

/// One place that was not checked.
#[derive(Clone, Debug)]
pub(super) struct Unchecked {
    pub span: Span,
    /// What is missing, as a phrase that is the same for all of one kind.
    pub reason: String,
    /// The macro, file or command.
    pub subject: String,
}

/// One gap for each reason, with its first place.
pub(super) fn gaps(places: &[Unchecked]) -> Vec<Gap> {
    let firsts = places.iter().unique_by(|it| &it.reason);
    let gap = |first: &Unchecked| {
        let alike = places.iter().filter(|it| it.reason == first.reason);
        let subjects = first_of(alike.map(|it| &it.subject).unique(), MOST_NAMED);
        let line = first.span.file.line(first.span.line());
        Gap::not_checked(format!("{}: {subjects} ({line})", first.reason))
    };
    firsts.map(gap).collect()
}

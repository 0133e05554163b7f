//! Reads what was left out from a report of a release that had no `completion`, and said that only in notes.

use super::{Gap, Report, Skip, Verdict};
use crate::run::RECORDED_SUITES;

/// Parts of the notes that those releases wrote about work that was stopped.
const ABORTED: [&str; 2] = [" was interrupted", "so it may have left runs of m4 unmade"];
/// The same about work that was not done.
const NOT_CHECKED: [&str; 6] = [
    "Time ran out for these suites",
    "The comparison stopped at",
    " is replayed in part: ",
    " was not fuzzed, as ",
    "The GNU manual is not installed",
    "No GNU manual is installed for",
];

impl Report {
    pub(super) fn add_former_gaps(&mut self) {
        for note in &self.notes {
            let has_one_of = |parts: &[&str]| parts.iter().any(|part| note.contains(part));
            let what = note.trim_end_matches('.');
            if has_one_of(&ABORTED) {
                self.left_out.push(Gap::aborted(what));
            } else if has_one_of(&NOT_CHECKED) {
                self.left_out.push(Gap::not_checked(what));
            }
        }
        for result in &mut self.results {
            if result.verdict == Verdict::Skip && RECORDED_SUITES.contains(&result.suite.as_str()) {
                result.skip.get_or_insert(Skip::Untested);
            }
        }
    }
}

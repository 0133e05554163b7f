//! What a verdict leaves out, in sentences: cases that went untested, refusals, and arguable readings.

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Release;

use super::{CaseResult, ReleaseNote, Skip};
use crate::text::count;

/// The caveats of a verdict that rests on `results`.
pub(super) fn caveats<'a>(results: impl Iterator<Item = &'a CaseResult> + Clone) -> Vec<String> {
    let with = |skip| results.clone().filter(move |it| it.skip == Some(skip));
    let reasons = with(Skip::Untested).map(|it| it.reason.as_deref().unwrap_or_default());
    let untested = reasons.sorted().dedup_with_count().map(|(number, reason)| {
        let cases = count(number, "case");
        format!("Incomplete: {cases} went untested: {reason}.")
    });
    let arguable = results.clone().filter(|it| it.arguable.is_some()).count();
    let arguable = (arguable > 0).then(|| {
        let cases = count(arguable, "case");
        format!("Open to argument, as POSIX can be read two ways, and so left out of the verdict: {cases} that it failed.")
    });
    Vec::from_iter(
        untested
            .chain(with(Skip::Refused).map(refusal))
            .chain(arguable),
    )
}

fn refusal(result: &CaseResult) -> String {
    let stderr = result.stderr.as_ref().map_or(&[][..], |it| &it.text);
    let message = stderr.trim().lines().next().unwrap_or_default().chars();
    let message = String::from_iter(message.take(200));
    let case = &result.case;
    format!(
        "It refused {case}, which POSIX allows if its manual states the limit. It said: {message}"
    )
}

/// A sentence for each kind of note among `results`, with how many cases each release accounts for.
pub(super) fn release_notes<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Vec<String> {
    let note = |result: &CaseResult| {
        use ReleaseNote::{Added, Fixed, OtherManual, OwnManual};
        match (result.release?, result.verdict.is_failure()) {
            (OwnManual(it), true) => Some(((0, "Failed, and breaks its own manual"), it)),
            (Fixed(it), true) => Some(((1, "Failed for a bug, fixed in a later release"), it)),
            // POSIX makes no allowance for the age of a release. The GNU manual does.
            (Added(it), true) => Some(((2, "Failed for what a later release added"), it)),
            (Added(it), false) => Some(((3, "Not counted, as a later release added it"), it)),
            (OtherManual(it), _) => Some((
                (4, "Not counted, as it is from another release's manual"),
                it,
            )),
            _ => None,
        }
    };
    let sentence = |((_, opening), releases): (_, Vec<Release>)| {
        let cases = count(releases.len(), "case");
        let counts = releases.iter().sorted().dedup_with_count();
        let mut each = counts.map(|(number, release)| match number == releases.len() {
            true => release.to_string(),
            false => format!("{number} in {release}"),
        });
        format!("{opening}: {cases} ({}).", each.join(", "))
    };
    let groups = results.filter_map(note).into_group_map();
    groups.into_iter().sorted().map(sentence).collect()
}

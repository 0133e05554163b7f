//! What a verdict leaves out, in sentences: cases that went untested, refusals, and arguable readings.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use m4check_cases::Release;

use super::{CaseResult, ReleaseNote, Skip};
use crate::text::count;

/// The caveats of a verdict that rests on `results`.
pub(super) fn caveats<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Vec<String> {
    let (mut untested, mut refused) = (BTreeMap::new(), Vec::new());
    let mut arguable = 0;
    for result in results {
        arguable += usize::from(result.arguable.is_some());
        match result.skip {
            Some(Skip::Untested) => {
                let reason = result.reason.as_deref().unwrap_or_default();
                *untested.entry(reason).or_default() += 1;
            }
            Some(Skip::Refused) => refused.push(refusal(result)),
            None => {}
        }
    }
    let untested = (untested.into_iter()).map(|(reason, number)| {
        format!(
            "Incomplete: {} went untested: {reason}.",
            count(number, "case")
        )
    });
    let arguable = (arguable > 0).then(|| {
        let cases = count(arguable, "case");
        format!("Open to argument, and so left out of the verdict: {cases} that it failed.")
    });
    untested.chain(refused).chain(arguable).collect()
}

fn refusal(result: &CaseResult) -> String {
    let stderr = result.stderr.as_ref().map_or(&[][..], |it| &it.text);
    let message = stderr.trim().lines().next().unwrap_or_default().chars();
    let message = String::from_iter(message.take(200));
    format!(
        "It refused {}, as an m4 may at a limit: {message}",
        result.case
    )
}

/// A sentence for each kind of note among `results`, with how many cases each release accounts for.
pub(super) fn release_notes<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Vec<String> {
    let mut groups = BTreeMap::<_, BTreeMap<Release, usize>>::new();
    for result in results {
        let (rank, opening, release) = match (result.release, result.verdict.is_failure()) {
            (Some(ReleaseNote::OwnManual(it)), true) => {
                (0, "Failed, and breaks its own manual", it)
            }
            (Some(ReleaseNote::Fixed(it)), true) => {
                (1, "Failed for a bug, fixed in a later release", it)
            }
            (Some(ReleaseNote::Added(it)), true) => {
                (2, "Failed for what a later release added", it)
            }
            (Some(ReleaseNote::Added(it)), false) => {
                (3, "Not counted, as a later release added it", it)
            }
            (Some(ReleaseNote::OtherManual(it)), _) => {
                (4, "Not counted, as it is from another manual", it)
            }
            _ => continue,
        };
        *groups
            .entry((rank, opening))
            .or_default()
            .entry(release)
            .or_default() += 1;
    }
    let sentence = |((_, opening), counts): (_, BTreeMap<Release, usize>)| {
        let total = counts.values().sum::<usize>();
        let each = counts.iter().map(|(release, count)| match counts.len() {
            1 => release.to_string(),
            _ => format!("{count} in {release}"),
        });
        let noun = if total == 1 { "case" } else { "cases" };
        format!(
            "{opening}: {total} {noun} ({}).",
            Vec::from_iter(each).join(", ")
        )
    };
    groups.into_iter().map(sentence).collect()
}

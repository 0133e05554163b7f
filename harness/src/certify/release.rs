//! Holds a GNU m4 to its own release, and any other m4 to [`Release::REFERENCE`] less its bugs.

use m4check_cases::{Annotated, Case, Release, Standard};

use crate::report::{CaseResult, ReleaseNote, Verdict};

/// The result of `case` for a target that says it is `release`, given how to `assess` its outcome.
pub(super) fn hold(
    case: &Annotated<Case>,
    release: Option<Release>,
    assess: impl Fn(&Case) -> CaseResult,
) -> CaseResult {
    let mut result = assess(case);
    if let Some(change) = &case.annotations.changed {
        let later = assess(&Case {
            expect: change.expect(),
            ..case.item.clone()
        });
        let passes_later = later.verdict == Verdict::Pass;
        if release.map_or(passes_later, |release| release >= change.release) {
            result = later;
        }
    }
    if result.verdict.is_failure() {
        result.release = note(case, release);
    }
    // POSIX makes no allowance for age, and no release may crash.
    if let Some(ReleaseNote::Added(added)) = result.release
        && case.suite != "posix"
        && result.verdict != Verdict::Crash
    {
        result.verdict = Verdict::Skip;
        result.reason = Some(format!("added in GNU M4 {added}"));
    }
    result
}

fn note(case: &Annotated<Case>, release: Option<Release>) -> Option<ReleaseNote> {
    let is_later = |other: &Release| *other > release.unwrap_or(Release::REFERENCE);
    if let Some(added) = case.annotations.added.filter(is_later) {
        return Some(ReleaseNote::Added(added));
    }
    let release = release?;
    let fixed = case.annotations.fixed.filter(is_later);
    let is_documented = Standard::Gnu.suites().contains(&case.suite.as_str());
    (fixed.map(ReleaseNote::Fixed)).or(is_documented.then_some(ReleaseNote::OwnManual(release)))
}

//! Holds a GNU m4 to its own release, and any other m4 to [`Release::REFERENCE`] less its bugs.

use m4check_cases::{Annotated, Case, Release, Standard};
use m4ref::Dialect;

use crate::judge::Rules;
use crate::reference;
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
        let was_a_bug = case.annotations.fixed == Some(change.release);
        let follows_later = match release {
            Some(release) => was_a_bug || release >= change.release,
            None => {
                result.verdict != Verdict::Pass && (was_a_bug || later.verdict == Verdict::Pass)
            }
        };
        if follows_later {
            result = later;
        }
    }
    if !result.verdict.is_failure() {
        return result;
    }
    let is_later = |other: &Release| *other > release.unwrap_or(Release::REFERENCE);
    // No release may crash on what it does not have.
    let added =
        (case.annotations.added).filter(|it| is_later(it) && result.verdict != Verdict::Crash);
    result.release = added.map(ReleaseNote::Added).or_else(|| {
        let own = ReleaseNote::OwnManual(release?);
        let fixed = case
            .annotations
            .fixed
            .filter(is_later)
            .map(ReleaseNote::Fixed);
        fixed.or(Standard::Gnu
            .suites()
            .contains(&case.suite.as_str())
            .then_some(own))
    });
    // POSIX makes no allowance for age.
    if let Some(added) = added.filter(|_| case.suite != "posix") {
        result.verdict = Verdict::Skip;
        result.reason = Some(format!("added in GNU M4 {added}"));
    }
    result
}

/// Excuses the failure of an example from the manual of `edition`, if a target that says it is
/// `release` is not held to that manual. The engine says which examples of it any other m4 is held to.
pub(super) fn allow_for_edition(
    case: &Case,
    edition: Release,
    release: Option<Release>,
    rules: Rules,
    result: &mut CaseResult,
) {
    let is_reference_behaviour = |input| {
        let outcome = reference::run(Dialect::gnu(), &input).outcome;
        rules.faults(case, &outcome, &[]).is_empty()
    };
    if result.verdict == Verdict::Fail
        && edition != release.unwrap_or(Release::REFERENCE)
        && (release.is_some() || !case.invocation(None).is_ok_and(is_reference_behaviour))
    {
        let held = release.unwrap_or(Release::REFERENCE);
        result.verdict = Verdict::Skip;
        result.release = Some(ReleaseNote::OtherManual(edition));
        result.reason = Some(format!(
            "it is from the manual of {edition}, and the target is held to {held}"
        ));
    }
}

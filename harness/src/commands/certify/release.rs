//! Holds a GNU m4 to its own release, and any other m4 to [`Release::REFERENCE`] less its bugs.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use m4check_cases::{Annotated, Annotations, Case, Change, Release, Standard};
use m4ref::Dialect;

use crate::judge::{Rules, standard_of};
use crate::report::{CaseResult, ReleaseNote, Skip, Verdict};
use crate::run::reference;

/// The releases whose changes are in `cases/news.toml`.
const KNOWN: RangeInclusive<Release> = Release::new(1, 4, 6)..=Release::new(1, 4, 21);

/// The result of `case` for a target that says it is `release`, given how to `assess` its outcome.
pub(super) fn assess_for_release(
    case: &Annotated<Case>,
    release: Option<Release>,
    assess: impl Fn(&Case) -> CaseResult,
) -> CaseResult {
    let mut result = assess_changes(case, release, assess);
    if !result.verdict.is_failure() {
        return result;
    }
    let is_paraphrase = case.suite == Standard::Gnu.suites()[0];
    if let Some(unknown) =
        release.filter(|it| !KNOWN.contains(it) && is_paraphrase && result.verdict == Verdict::Fail)
    {
        // Such a release may differ on purpose, and only its own manual can say.
        (result.verdict, result.skip) = (Verdict::Skip, Some(Skip::Untested));
        result.release = Some(ReleaseNote::OtherManual(Release::REFERENCE));
        result.reason = Some(format!(
            "it differs from the manual of {}, and what {unknown} changed is not known",
            Release::REFERENCE
        ));
        return result;
    }
    let is_later = |other: &Release| *other > release.unwrap_or(Release::REFERENCE);
    // No release may crash on what it does not have.
    let added =
        (case.annotations.added).filter(|it| is_later(it) && result.verdict != Verdict::Crash);
    result.release = added.map(ReleaseNote::Added).or_else(|| {
        let own = ReleaseNote::OwnManual(release?);
        let is_gnus = standard_of(&case.suite) == Some(Standard::Gnu);
        let fixed = case.annotations.fixed.filter(is_later);
        fixed.map(ReleaseNote::Fixed).or(is_gnus.then_some(own))
    });
    // POSIX makes no allowance for age.
    if let Some(added) = added.filter(|_| case.suite != "posix") {
        result.verdict = Verdict::Skip;
        result.reason = Some(format!("added in GNU M4 {added}"));
    }
    result
}

/// `case` with the expectations that hold for `release`.
pub(super) fn binding(case: &Annotated<Case>, release: Option<Release>) -> Cow<'_, Case> {
    let Annotations { changed, fixed, .. } = &case.annotations;
    let held = release.unwrap_or(Release::REFERENCE);
    let binds = |it: &&Change| it.release <= held || Some(it.release) == *fixed;
    after(
        case,
        changed
            .iter()
            .filter(binds)
            .max_by_key(|change| change.release),
    )
}

fn after<'a>(case: &'a Case, change: Option<&Change>) -> Cow<'a, Case> {
    change.map_or(Cow::Borrowed(case), |change| {
        Cow::Owned(Case {
            expect: change.expect(),
            ..case.clone()
        })
    })
}

/// The result against the expectations that hold for `release`. Any other m4 may meet any of them.
fn assess_changes(
    case: &Annotated<Case>,
    release: Option<Release>,
    assess: impl Fn(&Case) -> CaseResult,
) -> CaseResult {
    let (changed, result) = (&case.annotations.changed, assess(&binding(case, release)));
    if release.is_some() || changed.is_empty() || !result.verdict.is_failure() {
        return result;
    }
    let mut all = changed
        .iter()
        .map(Some)
        .chain([None])
        .map(|change| assess(&after(case, change)));
    all.find(|other| other.verdict == Verdict::Pass)
        .unwrap_or(result)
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

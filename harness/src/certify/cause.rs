//! Names the quirks that account for a failure.
//!
//! A value is named only on two pieces of evidence: the target showed it when probed, and the engine,
//! which passes the case without it, fails in just the same way with it.

use m4check_cases::{Case, Standard};
use m4ref::Dialect;

use super::assess;
use crate::fingerprint::{Fingerprint, Setting, account};
use crate::judge::Rules;
use crate::reference;
use crate::report::{CaseResult, Mismatch, Verdict};

/// As in `wrap-order = lifo`.
pub(super) fn explain(
    case: &Case,
    failure: &CaseResult,
    fingerprint: &Fingerprint,
    rules: Rules,
) -> Option<String> {
    // The engine needs only the name of a locale.
    let input = case.invocation(Some("C.UTF-8")).ok()?;
    let imitate = |dialect| assess(case, &reference::run(dialect, &input).outcome, &[], rules);
    let mut presets = [Dialect::posix(), Dialect::gnu()];
    if Standard::Gnu.suites().contains(&case.suite.as_str()) {
        presets.reverse();
    }
    let right = (presets.into_iter()).find(|&preset| imitate(preset).verdict == Verdict::Pass)?;
    let theirs = (fingerprint.known()).fold(right, |dialect, known| known.apply(dialect));
    let settings = account(right, theirs, |dialect| {
        let imitation = imitate(dialect).mismatches;
        (imitation.iter().map(essence)).eq(failure.mismatches.iter().map(essence))
    })?;
    Some(Vec::from_iter(settings.iter().map(Setting::to_string)).join(", "))
}

/// A mismatch without the text on standard error, whose wording the engine does not imitate.
fn essence(mismatch: &Mismatch) -> (&str, Option<&[u8]>) {
    let actual = mismatch
        .actual
        .as_ref()
        .filter(|_| mismatch.what != "stderr");
    (&mismatch.problem, actual.map(|excerpt| &excerpt.text[..]))
}

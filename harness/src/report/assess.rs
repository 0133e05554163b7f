//! Makes the result of a case from the outcome of its run.

use m4check_cases::Case;

use super::{CaseResult, Excerpt, Mismatch, Skip, Verdict};
use crate::judge::{Fault, Rules};
use crate::run::Outcome;

/// What `outcome` alone says of `case`.
pub fn assess(case: &Case, outcome: &Outcome, names: &[Vec<u8>], rules: Rules) -> CaseResult {
    if let Some(status) = case.skip_status
        && outcome.status() == Some(status)
    {
        let reason = format!("the example skips itself on this m4, with status {status}");
        return decided(Verdict::Skip, reason);
    }
    let faults = rules.faults(case, outcome, names);
    let mut result = failed(outcome, &faults);
    let is_refused = case.may_refuse && !outcome.succeeded() && !outcome.stderr.is_empty();
    if result.verdict == Verdict::Fail && faults.is_empty() {
        return CaseResult::default();
    } else if result.verdict == Verdict::Fail && is_refused {
        let reason = "refused with a diagnostic, as an m4 may at a limit that it documents";
        result = skipped(Skip::Refused, reason.into());
        result.stderr = Some(Excerpt::of(&outcome.stderr));
    }
    result
}

/// The result of a run that crashed, overran, or has these `faults`.
pub(super) fn failed(outcome: &Outcome, faults: &[Fault]) -> CaseResult {
    let mut result = match outcome.crash() {
        Some(crash) => decided(Verdict::Crash, crash),
        None if outcome.hung() => decided(Verdict::Timeout, outcome.ending.to_string()),
        None => CaseResult {
            verdict: Verdict::Fail,
            mismatches: faults.iter().map(Mismatch::from).collect(),
            ..CaseResult::default()
        },
    };
    let shows_stderr = |found: &Mismatch| found.what == "stderr" && found.actual.is_some();
    if !outcome.stderr.is_empty() && !result.mismatches.iter().any(shows_stderr) {
        result.stderr = Some(Excerpt::of(&outcome.stderr));
    }
    result
}

/// A verdict that needs no mismatch to be understood.
pub fn decided(verdict: Verdict, reason: String) -> CaseResult {
    CaseResult {
        verdict,
        reason: Some(reason),
        ..CaseResult::default()
    }
}

/// The result of a case that applies to the target, and neither passed nor failed.
pub fn skipped(skip: Skip, reason: String) -> CaseResult {
    CaseResult {
        skip: Some(skip),
        ..decided(Verdict::Skip, reason)
    }
}

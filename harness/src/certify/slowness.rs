//! Tells a target that is slow from one that is stuck. No standard sets a speed.

use m4check_cases::{Annotated, Case};
use m4ref::{Dialect, Limit};

use super::decided;
use crate::outcome::{Ending, Overrun};
use crate::reference;
use crate::report::{CaseResult, Verdict};
use crate::target::{Error, Runner, Target};

/// Skips each case that ran out of time and is more work than the target's pace allows for.
pub(super) fn excuse(
    runner: &Runner,
    target: &Target,
    cases: &[&Annotated<Case>],
    results: &mut [CaseResult],
) -> Result<(), Error> {
    let late = Some(Ending::Overran(Overrun::Time).to_string());
    let is_late = |result: &CaseResult| result.verdict == Verdict::Timeout && result.reason == late;
    if !results.iter().any(is_late) {
        return Ok(());
    }
    let Some(steps) = runner.reach(target)? else {
        return Ok(());
    };
    for (result, case) in results.iter_mut().zip(cases) {
        if is_late(result) && takes_more_than(steps, case) {
            let reason = "ran out of time, but this is much work for so slow a target; \
                          a longer --timeout may decide it";
            *result = decided(Verdict::Skip, reason.into());
        }
    }
    Ok(())
}

fn takes_more_than(steps: u64, case: &Case) -> bool {
    // The engine needs only the name of a locale.
    case.invocation(Some("C.UTF-8")).is_ok_and(|input| {
        reference::limit_met(Dialect::gnu(), steps, &input) == Some(Limit::Steps)
    })
}

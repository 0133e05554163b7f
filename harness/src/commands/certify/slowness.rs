//! Tells a target that is slow from one that is stuck. No standard sets a speed.

use m4check_cases::Case;
use m4ref::{Dialect, Limit};

use crate::run::Engine;

/// Why a case is skipped that ran out of time and is more work than the target's pace allows for.
pub(super) const EXCUSE: &str =
    "ran out of time, but this is much work for so slow a target; a longer --timeout may decide it";

pub(super) fn takes_more_than(steps: u64, case: &Case) -> bool {
    // The engine needs only the name of a locale.
    case.invocation(Some("C.UTF-8")).is_ok_and(|input| {
        Engine::with_steps(Dialect::gnu(), steps).run(&input).limit == Some(Limit::Steps)
    })
}

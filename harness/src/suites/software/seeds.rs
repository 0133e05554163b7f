//! The calls of builtins that real software makes, as programs for mutation to start from.

use itertools::Itertools;
use m4check_cases::{Case, Invocation};
use m4ref::Dialect;

use crate::program::call::batch;
use crate::program::defuse;
use crate::run::Engine;
use crate::run::call_log::CallLog;

/// The bytes of arguments in the longest call that is taken. Mutation seldom hits the part of a longer one that matters.
const LARGEST: usize = 200;
/// How many are taken for each builtin, so that the thousands of calls of `ifelse` do not drown the rest.
const MOST_PER_BUILTIN: usize = 150;
/// No recording needs more.
const STEPS: u64 = 200_000_000;

/// A contained program for each of a sample of the distinct calls in `recordings`.
pub fn calls_in<'a>(recordings: impl Iterator<Item = &'a Case>) -> Vec<Invocation> {
    let inputs = recordings
        .filter(|case| case.input.setup.is_empty())
        .filter_map(|case| case.invocation(None).ok());
    let logs = inputs.map(|input| CallLog::of(Engine::with_steps(Dialect::gnu(), STEPS), &input));
    let calls = logs
        .flat_map(|log| log.pure_calls())
        .map(|(call, _)| call)
        .filter(|call| call.size() <= LARGEST);
    // One subject for each pattern, and one call of the same shape for the other builtins.
    let calls = calls.unique_by(|call| {
        (
            call.builtin,
            call.args.len(),
            call.args[call.args.len().min(2) - 1].clone(),
        )
    });
    let by_builtin = calls
        .into_group_map_by(|call| call.builtin)
        .into_iter()
        .sorted_by_key(|(builtin, _)| *builtin);
    let sample = by_builtin.flat_map(|(_, calls)| calls.into_iter().take(MOST_PER_BUILTIN));
    let mut programs = Vec::from_iter(
        sample
            .filter_map(|call| batch(&[&call], &[], ""))
            .map(Invocation::of),
    );
    programs.iter_mut().for_each(defuse);
    programs
}

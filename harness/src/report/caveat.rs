//! What a verdict leaves out, in sentences: cases that went untested, refusals, and arguable readings.

use std::collections::BTreeMap;

use bstr::ByteSlice;

use super::{CaseResult, Skip, count};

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

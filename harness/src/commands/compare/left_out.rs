//! What a comparison was asked to run, and gave no result for.

use std::collections::BTreeMap;

use crate::report::Gap;
use crate::text::count;

#[derive(Default)]
pub(super) struct LeftOut {
    /// The suites of cases that were not run to their end.
    pub suites: Vec<String>,
    /// The number of changes at which the comparison gave up, if it did.
    pub stopped_at: Option<usize>,
    /// How many cases cannot be run on this machine, for each reason.
    pub cases: BTreeMap<String, usize>,
    /// Programs that neither build finished.
    pub hung_on_both: u64,
    /// Programs that are likely to show a known change again, and for which no time was left.
    pub set_aside: u64,
    /// Programs on which the builds differed once and then never again.
    pub unrepeatable: u64,
    /// Programs on which the builds differed, and for which no time was left.
    pub not_followed: u64,
}

impl LeftOut {
    pub fn gaps(self) -> Vec<Gap> {
        let mut all = Vec::new();
        if let Some(changes) = self.stopped_at {
            all.push(format!("the comparison stopped at {changes} changes"));
        } else if !self.suites.is_empty() {
            let suites = self.suites.join(", ");
            all.push(format!(
                "time ran out in {suites}, and a longer --time allows more"
            ));
        }
        let reasons = [
            "differed once and could not be made to again",
            "ran past a limit on both builds",
            "likely to show a listed change went untested",
            "differed and went unexplained, and a longer --time allows more",
        ];
        let numbers = [
            self.unrepeatable,
            self.hung_on_both,
            self.set_aside,
            self.not_followed,
        ];
        for (why, number) in reasons.iter().zip(numbers).filter(|it| it.1 > 0) {
            all.push(format!("{} {why}", count(number as usize, "program")));
        }
        for (reason, number) in self.cases {
            all.push(format!("{} went untested: {reason}", count(number, "case")));
        }
        all.into_iter().map(Gap::not_checked).collect()
    }
}

//! What a comparison was asked to run, and gave no result for.

use std::collections::BTreeMap;

use m4check_cases::Invocation;

use crate::report::Gap;
use crate::text::{count, shell, visible};

/// So many bytes of a program are enough to recognise it, and fit on the last line.
const SHOWN_OF_A_PROGRAM: usize = 60;

#[derive(Default)]
pub(super) struct LeftOut {
    /// The suites of cases that were not run to their end.
    pub suites: Vec<String>,
    /// The number of changes at which the comparison gave up, if it did.
    pub stopped_at: Option<usize>,
    /// How many cases cannot be run on this machine, for each reason.
    pub cases: BTreeMap<String, usize>,
    /// Programs that neither build finished.
    hung_on_both: u64,
    /// Words that tell the first of those.
    first_hang: String,
    /// Programs that are likely to show a known change again, and for which no time was left.
    pub set_aside: u64,
    /// Programs on which the builds differed once and then never again.
    pub unrepeatable: u64,
    /// Programs on which the builds differed, and for which no time was left.
    pub not_followed: u64,
}

impl LeftOut {
    /// Counts a `program` of `suite` that neither build finished.
    pub fn add_hang(&mut self, suite: &str, program: &Invocation) {
        if self.hung_on_both == 0 {
            let start = visible(&program.stdin[..program.stdin.len().min(SHOWN_OF_A_PROGRAM)]);
            let command = shell::command(&program.env, "m4", &program.args);
            self.first_hang = format!("in {suite}, {command} on input that starts \"{start}\"");
        }
        self.hung_on_both += 1;
    }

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
            &format!(
                "ran past a limit on both builds (first: {})",
                self.first_hang
            ),
            "likely to show a listed change went untested",
            "differed too late to be looked into, and a longer --time allows more",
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

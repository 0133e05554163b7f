//! The runs that show a fault.

use std::collections::HashSet;

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation};

use crate::judge::{Fault, Policy, Subject, Symptom};
use crate::run::Outcome;
use crate::text::common_prefix;

/// A program on which a target does not do what is expected, with both outcomes.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub program: Invocation,
    pub symptom: Symptom,
    pub expected: Outcome,
    pub actual: Outcome,
}

impl Evidence {
    /// `None` if the two outcomes are the same under `policy`.
    pub fn of(
        policy: Policy,
        program: &Invocation,
        expected: Outcome,
        actual: Outcome,
    ) -> Option<Self> {
        Some(Self {
            symptom: policy.symptom(&expected, &actual)?,
            program: program.clone(),
            expected,
            actual,
        })
    }

    /// The offset in the expected standard output at which the two first differ, if they do so there.
    pub fn first_difference(&self, policy: Policy) -> Option<usize> {
        let (expected, actual) = (&self.expected.stdout, &self.actual.stdout);
        let same = common_prefix(expected, actual);
        let last = expected.len().checked_sub(1)?;
        // An m4 that dies may not have written out what it had.
        let is_telling = self.actual.succeeded() || !actual.is_empty();
        (policy.stdout && is_telling && expected != actual).then(|| same.min(last))
    }

    /// How far the target departs: the lines of output that it does not give.
    pub fn differing_lines(&self) -> usize {
        let given = HashSet::<&[u8]>::from_iter(self.actual.stdout.lines());
        let expected = self.expected.stdout.lines();
        expected.filter(|line| !given.contains(line)).count()
    }
}

/// The smallest input that is known to show a cause.
#[derive(Clone, Debug)]
pub(crate) enum Example {
    /// A run that falls short of what a case or a prediction expects, in these ways.
    Run(Invocation, Outcome, Vec<Fault>),
    /// A run that differs from that of another m4.
    Difference(Evidence),
}

impl Example {
    /// How `outcome`, which is that of `subject`, falls short of `case`.
    pub fn of(subject: &Subject<'_>, case: &Case, outcome: &Outcome) -> Self {
        let (rules, names) = (subject.oracle.rules, subject.target.names());
        let faults = rules.faults(case, outcome, &names);
        Self::Run(case.input.clone(), outcome.clone(), faults)
    }
}

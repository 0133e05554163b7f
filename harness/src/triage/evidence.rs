//! The runs that show a fault.

use std::collections::HashSet;

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation};

use crate::judge::{Fault, Policy, Rules, Symptom};
use crate::run::Outcome;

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
        let same = (expected.iter().zip(actual.iter())).take_while(|(a, b)| a == b);
        let last = expected.len().checked_sub(1)?;
        // An m4 that dies may not have written out what it had.
        let is_telling = self.actual.succeeded() || !actual.is_empty();
        (policy.stdout && is_telling && expected != actual).then(|| same.count().min(last))
    }

    /// How far the target departs: the lines of output that it does not give.
    pub fn differing_lines(&self) -> usize {
        let given = HashSet::<&[u8]>::from_iter(self.actual.stdout.lines());
        self.expected
            .stdout
            .lines()
            .filter(|line| !given.contains(line))
            .count()
    }
}

/// The smallest input that is known to show a cause.
#[derive(Clone, Debug)]
pub(crate) enum Example {
    /// The failed case with this id, as it was judged.
    Case(String),
    /// A run that falls short of what a case or a prediction expects.
    Run {
        /// The id of the case that it was reduced from.
        from_case: Option<String>,
        input: Invocation,
        outcome: Outcome,
        faults: Vec<Fault>,
    },
    /// A run that differs from that of another m4.
    Difference(Evidence),
}

impl Example {
    /// How `outcome` falls short of `case`. `names` are the target's own.
    pub fn of(case: &Case, outcome: &Outcome, names: &[Vec<u8>], rules: Rules) -> Self {
        Self::Run {
            from_case: None,
            input: case.input.clone(),
            faults: rules.faults(case, outcome, names),
            outcome: outcome.clone(),
        }
    }

    /// The same, to take the place of `earlier`, whose case it then comes from.
    pub fn in_place_of(mut self, earlier: &Self) -> Self {
        if let Self::Run { from_case, .. } = &mut self {
            *from_case = match earlier {
                Self::Case(id) => Some(id.clone()),
                Self::Run { from_case, .. } => from_case.clone(),
                Self::Difference(_) => None,
            };
        }
        self
    }

    /// What the target was given, unless it is a case.
    pub fn input(&self) -> Option<&Invocation> {
        match self {
            Self::Case(_) => None,
            Self::Run { input, .. } => Some(input),
            Self::Difference(evidence) => Some(&evidence.program),
        }
    }
}

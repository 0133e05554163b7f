//! Two outcomes of one program that differ.

use std::collections::HashSet;

use bstr::ByteSlice;
use m4check_cases::{Expect, Invocation, Status};

use crate::judge::{Policy, Symptom};
use crate::run::Outcome;
use crate::text::common_prefix;

/// A shorter word in a message is likely to be a piece of the input that reduction has cut up.
const SHORTEST_WORD: usize = 4;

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

    /// Whether it may stand in for `earlier`, which it was reduced from. An m4 that stops with an error does so for many
    /// reasons, which its messages tell apart.
    pub fn is_like(&self, earlier: &Self) -> bool {
        let is_refusal = earlier.symptom == Symptom::Status && !earlier.actual.succeeded();
        self.symptom == earlier.symptom
            && (!is_refusal || says_no_more(&self.actual, &earlier.actual, &self.program))
    }

    /// What a target has to do with the program in order to do as expected.
    pub fn expect(&self) -> Expect {
        let mut expect = Expect::default();
        if self.expected.succeeded() {
            expect.stdout.push(self.expected.stdout.clone());
            expect.files_after.clone_from(&self.expected.files);
        } else {
            expect.status = Status::Nonzero;
        }
        expect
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

/// Whether each word that `outcome` has on standard error is one that `first` has there, or one of `program`.
pub(super) fn says_no_more(outcome: &Outcome, first: &Outcome, program: &Invocation) -> bool {
    let words = outcome.stderr.split(|byte| !byte.is_ascii_alphabetic());
    let mut words = words
        .filter_map(|word| word.to_str().ok())
        .filter(|word| word.len() >= SHORTEST_WORD);
    words.all(|word| first.stderr.contains_str(word) || program.mentions(word) || word == "stdin")
}

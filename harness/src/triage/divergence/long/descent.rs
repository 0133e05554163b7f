//! Finds the smallest call in a run at which the target departs from the reference.
//!
//! The calls of a run form a tree, as each leads to those in its expansion. This is divide-and-query debugging: the call
//! that has about half of the doubtful calls below it is made again by itself. If the target gets it right, all those are
//! cleared, and if not, the search goes on inside it.

use std::ops::Range;

use super::excerpt::Excerpts;
use crate::judge::Symptom;
use crate::program::{Budget, size};
use crate::run::Error;
use crate::triage::Evidence;
use crate::triage::divergence::trial::Trial;

/// An excerpt of this size is soon reduced, so no smaller one is looked for.
const SMALL: usize = 1000;
/// After so many excerpts in a row have passed, the fault is taken to be in the text of the call that they are part of.
const MOST_PASSES: usize = 80;

/// The search in one run.
pub(super) struct Descent<'a> {
    excerpts: &'a Excerpts<'a>,
    trial: &'a Trial<'a>,
    /// For each call: it was part of an excerpt that the target got right.
    is_cleared: Vec<bool>,
    /// For each call: it is not to be tried, as it has been, or as a known fault is in its expansion.
    is_excluded: Vec<bool>,
}

impl<'a> Descent<'a> {
    pub fn new(excerpts: &'a Excerpts<'a>, trial: &'a Trial<'a>) -> Self {
        let calls = &excerpts.log.calls;
        Self {
            is_cleared: vec![false; calls.len()],
            is_excluded: calls.iter().map(|call| call.builtin.is_some()).collect(),
            excerpts,
            trial,
        }
    }

    /// Leaves out each call that leads to one that `is_faulty`, as it would only show that fault again.
    pub fn avoid(&mut self, is_faulty: impl Fn(usize) -> bool) {
        let mut next = usize::MAX;
        for number in (0..self.is_excluded.len()).rev() {
            next = if is_faulty(number) { number } else { next };
            self.is_excluded[number] |= self.excerpts.log.extent(number).contains(&next);
        }
    }

    /// The number of a call that fails while those tried below it pass, and how it fails.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<(usize, Evidence)>, Error> {
        let (mut within, mut found, mut passes) = (0..self.is_cleared.len(), None, 0);
        while let Some(number) = self
            .middle(within.clone())
            .filter(|_| passes < MOST_PASSES && !budget.is_spent())
        {
            self.is_excluded[number] = true;
            passes += 1;
            let Some(program) = self.excerpts.of_call(number) else {
                continue;
            };
            let compared = self.trial.compare(&program, false)?;
            budget.charge(
                &program,
                compared
                    .iter()
                    .flatten()
                    .any(|it| it.symptom == Symptom::Hang),
            );
            let extent = self.excerpts.log.extent(number);
            match compared {
                None => {}
                Some(None) => self.is_cleared[extent].fill(true),
                Some(Some(evidence)) => {
                    (within, found, passes) = (extent, Some((number, evidence)), 0);
                    if size(&program) <= SMALL {
                        break;
                    }
                }
            }
        }
        Ok(found)
    }

    /// The call among `calls` that comes nearest to having half of their doubtful ones in its extent.
    fn middle(&self, calls: Range<usize>) -> Option<usize> {
        let mut doubtful_before = vec![0_usize];
        for &is_cleared in &self.is_cleared[calls.clone()] {
            doubtful_before
                .push(doubtful_before[doubtful_before.len() - 1] + usize::from(!is_cleared));
        }
        let count = |part: Range<usize>| {
            doubtful_before[part.end.min(calls.end) - calls.start]
                - doubtful_before[part.start - calls.start]
        };
        let half = count(calls.clone()) / 2;
        let open = calls
            .clone()
            .filter(|&number| !self.is_excluded[number] && !self.is_cleared[number]);
        open.min_by_key(|&number| count(self.excerpts.log.extent(number)).abs_diff(half))
    }
}

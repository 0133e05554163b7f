//! How much a reduction may spend.
//!
//! It is counted in runs of the target, so that the same input gives the same reproducer on a busy machine.
//! Only a time that the user has asked for adds a deadline.

use std::time::{Duration, Instant};

use m4check_cases::Invocation;

use super::size;
use crate::system::has_passed;

/// A run that hangs is waited for, which takes about as long as this many runs that do not.
const HANG_COST: usize = 30;
/// Running this many bytes of real macros takes about as long as starting one more process.
const BYTES_PER_RUN: usize = 16 << 10;

/// What is left to spend. When it is gone, the smallest program so far is the result.
#[derive(Clone, Copy)]
pub struct Budget {
    /// In runs of a small program.
    pub runs: usize,
    pub deadline: Option<Instant>,
}

impl Budget {
    /// So many runs, however long they take.
    pub fn of(runs: usize) -> Self {
        Self {
            runs,
            deadline: None,
        }
    }

    /// The `time` that the user has asked for, from now, or else so many runs.
    pub fn of_time_or(time: Option<Duration>, runs: usize) -> Self {
        time.map_or(Self::of(runs), |time| Self {
            runs: usize::MAX,
            deadline: Instant::now().checked_add(time),
        })
    }

    pub fn is_spent(&self) -> bool {
        self.runs == 0 || has_passed(self.deadline)
    }

    /// Pays for one run of `program`.
    pub fn charge(&mut self, program: &Invocation, has_hung: bool) {
        let wait = if has_hung { HANG_COST - 1 } else { 0 };
        self.spend(cost(program) + wait);
    }

    pub fn spend(&mut self, runs: usize) {
        self.runs = self.runs.saturating_sub(runs);
    }
}

/// How many runs of a small program take as long as one of `program`.
pub fn cost(program: &Invocation) -> usize {
    1 + size(program) / BYTES_PER_RUN
}

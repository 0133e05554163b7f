//! Runs programs on both builds, many to a process where they can be, and finds those that differ.
//!
//! No fragment hides another. One that stops early or changes the state on the reference runs alone.
//! A batch ends in a canary, and is halved if either build fails to get there as it began.

use std::time::Instant;

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::Dialect;

use super::builds::{BuildPair, Difference};
use super::features::{FEW_STEPS, engine};
use crate::program::generator::joining::{join, output_before_canary, with_canary};
use crate::program::{BatchResult, find_suspects};
use crate::run::{Error, Outcome, Run};
use crate::system::has_passed;

/// A batch is put off once it has given this many suspects.
const SUSPECTS_PER_BATCH: usize = 2;

/// A program on which the builds differed, once.
pub(super) struct SuspectPair {
    pub program: Invocation,
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
}

/// A program that ends.
pub(super) struct Fragment {
    pub program: Invocation,
    can_be_joined: bool,
}

/// What came of some programs.
#[derive(Default)]
pub(super) struct Results {
    /// How many were compared.
    pub compared: u64,
    /// How many of those crashed on both builds, which counts as no change.
    pub crashed_on_both: u64,
    /// Those that could not be compared, as neither build finished.
    pub hung_on_both: Vec<Invocation>,
    /// Those that were not run, as they are likely to show a known change again.
    pub deferred: Vec<Invocation>,
    pub suspects: Vec<SuspectPair>,
    /// Those that were put off, as there were suspects enough to go on with, or no time.
    pub rest: Vec<Invocation>,
}

impl Results {
    /// Runs one program in a process of its own.
    pub fn add_whole(&mut self, builds: BuildPair<'_>, program: Invocation) -> Result<(), Error> {
        let suspect = self.run_alone(builds, program)?;
        self.suspects.extend(suspect);
        Ok(())
    }

    fn run_alone(
        &mut self,
        builds: BuildPair<'_>,
        program: Invocation,
    ) -> Result<Option<SuspectPair>, Error> {
        let outcomes = builds.run_both(&program)?;
        if outcomes.iter().all(Outcome::hung) {
            self.hung_on_both.push(program.clone());
        } else {
            self.compared += 1;
            self.crashed_on_both += u64::from(outcomes.iter().all(|it| it.crash().is_some()));
        }
        Ok(SuspectPair::of(program, outcomes))
    }

    /// Runs `fragments`, which have the same arguments, until they have given a few suspects or the `deadline` comes.
    /// Each batch of them is first shown to `is_safe`.
    pub fn add_fragments(
        &mut self,
        builds: BuildPair<'_>,
        fragments: Vec<Fragment>,
        is_safe: &dyn Fn(&Invocation) -> bool,
        deadline: Option<Instant>,
    ) -> Result<(), Error> {
        let mut suspects = Vec::new();
        let mut run = |batch: &[Fragment], found: &[SuspectPair], _: Option<&SuspectPair>| {
            let programs = batch.iter().map(|fragment| &fragment.program);
            if found.len() >= SUSPECTS_PER_BATCH || has_passed(deadline) {
                self.rest.extend(programs.cloned());
                return Ok(BatchResult::Settled);
            } else if let [alone] = batch {
                let suspect = self.run_alone(builds, alone.program.clone())?;
                return Ok(suspect.map_or(BatchResult::Settled, BatchResult::Differs));
            }
            let joined = with_canary(join(programs));
            if !is_safe(&joined) {
                return Ok(BatchResult::Inconclusive);
            }
            let outcomes = builds.run_both(&joined)?;
            // Halving the batch would wait for each hang once at every level.
            if outcomes.iter().all(Outcome::hung) {
                return Ok(BatchResult::Singly);
            }
            let is_complete = ended_well(&outcomes[0]);
            Ok(match SuspectPair::of(joined, outcomes) {
                Some(suspect) => BatchResult::Differs(suspect),
                None if is_complete => {
                    self.compared += batch.len() as u64;
                    BatchResult::Settled
                }
                None => BatchResult::Inconclusive,
            })
        };
        let (joinable, others): (Vec<_>, Vec<_>) =
            fragments.into_iter().partition(|it| it.can_be_joined);
        for batch in [joinable]
            .into_iter()
            .chain(others.into_iter().map(|alone| vec![alone]))
        {
            find_suspects(batch, |it| &it.program, &mut run, &mut suspects)?;
        }
        self.suspects.extend(suspects);
        Ok(())
    }
}

impl SuspectPair {
    pub fn of(program: Invocation, outcomes: [Outcome; 2]) -> Option<Self> {
        Difference::of(&outcomes).map(|difference| Self {
            program,
            outcomes,
            difference,
        })
    }
}

/// A failure would hide that another fragment has come to fail.
fn ended_well(outcome: &Outcome) -> bool {
    outcome.succeeded()
        && outcome.crash().is_none()
        && output_before_canary(&outcome.stdout).is_some()
}

impl Fragment {
    /// `None` if it does not end on the reference. There are so many that the run is not observed.
    pub fn new(dialect: Dialect, program: Invocation) -> Option<Self> {
        let followed = with_canary(program.clone());
        let Run { outcome, limit, .. } = engine(dialect, FEW_STEPS, &followed).run(&followed);
        // One temporary name would make the whole batch differ.
        let varies = program.stdin.contains_str("temp");
        limit.is_none().then(|| Self {
            can_be_joined: ended_well(&outcome) && !varies,
            program,
        })
    }
}

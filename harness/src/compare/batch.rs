//! Runs programs on both builds, many to a process where they can be, and finds those that differ.
//!
//! No fragment hides another. One that stops early or changes the state on the reference runs alone.
//! A batch ends in a canary, and is halved if either build fails to get there as it began.

use m4check_cases::Invocation;
use m4ref::Dialect;

use super::builds::{Builds, Difference};
use super::features::Observed;
use crate::generator::has_separator;
use crate::generator::joining::{before_song, join, may_last, with_canary};
use crate::outcome::Outcome;
use crate::target::Error;

/// A program on which the builds differed, once.
pub(super) struct Suspect {
    pub program: Invocation,
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
}

/// What came of some programs.
#[derive(Default)]
pub(super) struct Results {
    /// How many were compared.
    pub compared: u64,
    pub suspects: Vec<Suspect>,
    /// Those that were put off, as there were suspects enough to go on with.
    pub rest: Vec<Invocation>,
}

impl Results {
    /// Runs one program in a process of its own.
    pub fn add_whole(&mut self, builds: Builds<'_>, program: Invocation) -> Result<(), Error> {
        let outcomes = builds.run_both(&program)?;
        self.compared += 1;
        if let Some(difference) = Difference::of(&outcomes) {
            self.suspects.push(Suspect {
                program,
                outcomes,
                difference,
            });
        }
        Ok(())
    }

    /// Runs `fragments`, which have the same arguments, until they have given `most` suspects.
    pub fn add_fragments(
        &mut self,
        builds: Builds<'_>,
        dialect: Dialect,
        fragments: Vec<Observed>,
        most: usize,
    ) -> Result<(), Error> {
        let most = self.suspects.len() + most;
        // A division must not share a process with a builtin that takes a file.
        let [mut plain, mut dividing, mut alone] = [(); 3].map(|()| Vec::new());
        for fragment in fragments {
            match can_be_joined(dialect, &fragment) {
                true if has_separator(&fragment.program) => dividing.push(fragment.program),
                true => plain.push(fragment.program),
                false => alone.push(fragment.program),
            }
        }
        for group in [&plain[..], &dividing].into_iter().chain(alone.chunks(1)) {
            self.bisect(builds, dialect, group, most)?;
        }
        Ok(())
    }

    fn bisect(
        &mut self,
        builds: Builds<'_>,
        dialect: Dialect,
        fragments: &[Invocation],
        most: usize,
    ) -> Result<(), Error> {
        match fragments {
            _ if self.suspects.len() >= most => {
                self.rest.extend_from_slice(fragments);
                return Ok(());
            }
            [] => return Ok(()),
            [alone] => return self.add_whole(builds, alone.clone()),
            _ => {}
        }
        let joined = Observed::briefly(dialect, with_canary(join(fragments)));
        let outcomes = match joined.is_safe() {
            true => Some(builds.run_both(&joined.program)?),
            false => None,
        };
        let difference = outcomes.as_ref().and_then(Difference::of);
        if difference.is_none() && outcomes.as_ref().is_some_and(|[old, _]| ended_well(old)) {
            self.compared += fragments.len() as u64;
            return Ok(());
        }
        let suspects_before = self.suspects.len();
        let (left, right) = fragments.split_at(fragments.len() / 2);
        self.bisect(builds, dialect, left, most)?;
        self.bisect(builds, dialect, right, most)?;
        // If neither half is at fault alone, it takes something from each.
        if let (Some(outcomes), Some(difference)) = (outcomes, difference)
            && self.suspects.len() == suspects_before
        {
            self.suspects.push(Suspect {
                program: joined.program,
                outcomes,
                difference,
            });
        }
        Ok(())
    }
}

/// A failure would hide that the status of another fragment has changed.
fn ended_well(outcome: &Outcome) -> bool {
    outcome.succeeded() && before_song(&outcome.stdout).is_some()
}

fn can_be_joined(dialect: Dialect, fragment: &Observed) -> bool {
    let Observed { program, run } = fragment;
    let varies = ["mkstemp", "maketemp"]
        .iter()
        .any(|it| run.builtins.contains(it));
    let followed = || Observed::briefly(dialect, with_canary(program.clone())).run;
    run.outcome.succeeded()
        && !varies
        && (!may_last(&run.builtins) || ended_well(&followed().outcome))
}

//! Runs programs on both builds, many to a process where they can be, and finds those that differ.
//!
//! No fragment hides another. One that stops early or changes the state on the reference runs alone.
//! A batch ends in a canary, and is halved if either build fails to get there as it began.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};
use m4ref::{Dialect, M4, MemoryHost};

use super::builds::{Builds, Difference};
use super::features::{FEW_STEPS, limits};
use crate::program::generator::has_separator;
use crate::program::generator::joining::{before_song, join, with_canary};
use crate::run::outcome::Outcome;
use crate::run::target::Error;

/// A program on which the builds differed, once.
pub(super) struct Suspect {
    pub program: Invocation,
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
}

/// A program that ends.
pub(super) struct Fragment {
    pub program: Invocation,
    can_be_joined: bool,
    /// The reference exits with a failure.
    pub fails: bool,
}

/// What came of some programs.
#[derive(Default)]
pub(super) struct Results {
    /// How many were compared.
    pub compared: u64,
    /// How many of those crashed on both builds, which counts as no change.
    pub crashed_on_both: u64,
    /// How many could not be compared, as neither build finished.
    pub hung_on_both: u64,
    /// How many were not run, as they would only have shown a known change again.
    pub set_aside: u64,
    pub suspects: Vec<Suspect>,
    /// Those that were put off, as there were suspects enough to go on with.
    pub rest: Vec<Invocation>,
}

impl Results {
    /// Runs one program in a process of its own.
    pub fn add_whole(&mut self, builds: Builds<'_>, program: Invocation) -> Result<(), Error> {
        let outcomes = builds.run_both(&program)?;
        if outcomes.iter().all(Outcome::hung) {
            self.hung_on_both += 1;
            return Ok(());
        }
        self.compared += 1;
        self.crashed_on_both += u64::from(outcomes.iter().all(|it| it.crash().is_some()));
        if let Some(difference) = Difference::of(&outcomes) {
            self.suspects.push(Suspect {
                program,
                outcomes,
                difference,
            });
        }
        Ok(())
    }

    /// Runs `fragments`, which have the same arguments, until they have given `most` suspects. Each
    /// batch of them is first shown to `is_safe`.
    pub fn add_fragments(
        &mut self,
        builds: Builds<'_>,
        fragments: Vec<Fragment>,
        is_safe: &dyn Fn(&Invocation) -> bool,
        most: usize,
    ) -> Result<(), Error> {
        let most = self.suspects.len() + most;
        // A division must not share a process with a builtin that takes a file.
        let [mut plain, mut dividing, mut alone] = [(); 3].map(|()| Vec::new());
        for fragment in fragments {
            match fragment.can_be_joined {
                true if has_separator(&fragment.program) => dividing.push(fragment.program),
                true => plain.push(fragment.program),
                false => alone.push(fragment.program),
            }
        }
        for group in [&plain[..], &dividing].into_iter().chain(alone.chunks(1)) {
            self.bisect(builds, is_safe, group, most)?;
        }
        Ok(())
    }

    fn bisect(
        &mut self,
        builds: Builds<'_>,
        is_safe: &dyn Fn(&Invocation) -> bool,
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
        let joined = with_canary(join(fragments));
        let outcomes = match is_safe(&joined) {
            true => Some(builds.run_both(&joined)?),
            false => None,
        };
        let difference = outcomes.as_ref().and_then(Difference::of);
        if difference.is_none() && outcomes.as_ref().is_some_and(|[old, _]| ended_well(old)) {
            self.compared += fragments.len() as u64;
            return Ok(());
        }
        let suspects_before = self.suspects.len();
        let (left, right) = fragments.split_at(fragments.len() / 2);
        self.bisect(builds, is_safe, left, most)?;
        self.bisect(builds, is_safe, right, most)?;
        // If neither half is at fault alone, it takes something from each.
        if let (Some(outcomes), Some(difference)) = (outcomes, difference)
            && self.suspects.len() == suspects_before
        {
            self.suspects.push(Suspect {
                program: joined,
                outcomes,
                difference,
            });
        }
        Ok(())
    }
}

/// A failure would hide that another fragment has come to fail.
fn ended_well(outcome: &Outcome) -> bool {
    outcome.succeeded() && outcome.crash().is_none() && before_song(&outcome.stdout).is_some()
}

impl Fragment {
    /// `None` if it does not end on the reference. There are so many that the run is not observed.
    pub fn new(dialect: Dialect, program: Invocation) -> Option<Self> {
        let followed = with_canary(program.clone());
        let entry = |(name, text): (&String, &Text)| (name.clone().into_bytes(), text.to_vec());
        let mut host = MemoryHost::new(followed.stdin.to_vec());
        host.files = followed.files.iter().map(entry).collect();
        host.variables = followed.env.iter().map(entry).collect();
        let m4 = M4::new(dialect).limits(limits(FEW_STEPS, &followed));
        let exit = m4.args(&followed.args).run(&mut host);
        // One temporary name would make the whole batch differ.
        let varies = program.stdin.contains_str("temp");
        exit.limit.is_none().then(|| Self {
            can_be_joined: exit.status == 0 && before_song(&host.stdout).is_some() && !varies,
            fails: exit.status != 0,
            program,
        })
    }
}

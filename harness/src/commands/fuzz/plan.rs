//! What a run of the fuzzer is asked to do.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use m4check_cases::Standard;

use super::Seeds;
use crate::judge::Rules;
use crate::report::Campaign;
use crate::triage::Finding;

/// The settings of a run. With neither `runs` nor `time`, it goes on until it is interrupted.
pub struct FuzzPlan<'a> {
    /// What the target is held to.
    pub standard: Standard,
    pub rules: Rules,
    /// Decides every program.
    pub seed: u64,
    /// How many runs to make, in all the shards together. A run is one program or one batch.
    pub runs: Option<u64>,
    /// How long to go on.
    pub time: Option<Duration>,
    /// How many mismatches to reduce before stopping.
    pub reductions: Option<usize>,
    /// Which of the runs to make.
    pub shard: Option<Shard>,
    /// The most fragments in one process.
    pub batch: usize,
    /// What mutation starts from.
    pub seeds: &'a Seeds,
    /// Whether to probe for quirks first. Otherwise they are found as any other mismatch is.
    pub probes: bool,
    /// Whether its findings are to be written to a baseline, which has to know what other seeds will find.
    pub is_for_baseline: bool,
    /// Is told the counts so far and the number of findings, after each round.
    pub progress: &'a (dyn Fn(&Campaign, usize) + Sync),
    /// Is told each new finding, and the name of its target.
    pub announce: &'a (dyn Fn(&str, &Finding) + Sync),
}

impl FuzzPlan<'_> {
    /// The numbers of the runs that fall to this shard.
    pub(super) fn numbers(&self) -> impl Iterator<Item = u64> + use<> {
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 1, count: 1 });
        (u64::from(index) - 1..self.runs.unwrap_or(u64::MAX)).step_by(count.into())
    }
}

/// `I/N`: every Nth run, starting with the Ith.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: u16,
    count: u16,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/');
        match numbers.map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write I/N with I from 1 to N, such as 2/4"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

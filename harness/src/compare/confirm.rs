//! Tells a change from noise, by running a program on both builds again and again.
//!
//! Each build has a [`Mask`] of its own runs. A round counts as evidence if one build keeps to its
//! mask and the other does not fit it. A build that leaves its mask widens it, and its evidence
//! goes back to nothing. If the builds are the same, the second is at least as likely as the first, as a
//! coin decides which runs first. So the chance of reaching `n` by luck halves with each `n`, whatever
//! it is that varies and however seldom.

use std::time::{Duration, Instant};

use fastrand::Rng;
use m4check_cases::{Invocation, Stream};

use super::builds::{Builds, Difference, SIDES, Side};
use super::mask::Mask;
use crate::outcome::{Ending, Outcome, Overrun};
use crate::target::Error;

/// Enough evidence to spend a reduction on.
pub(super) const LIKELY: usize = 4;
/// Enough to report: one chance in sixteen million.
pub(super) const CERTAIN: usize = 24;
/// The rounds without evidence after which there is taken to be none: at first, and once there is some.
const QUIET_ROUNDS: (usize, usize) = (6, 30);
/// A build that takes this many times as long as the other is late.
const MUCH_SLOWER: u32 = 10;

/// A difference that is not noise.
pub(super) struct Evidence {
    /// Outcomes that show it.
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
    /// It did not show in every round.
    pub is_intermittent: bool,
    /// One of the builds did not always do the same.
    pub is_noisy: bool,
    /// The stream that could not be written.
    pub full: Option<Stream>,
    /// Time enough for the quicker build.
    pub patience: Duration,
}

/// Runs `program` until there is `enough` evidence of a change, or there is none to be had.
pub(super) fn gather(
    mut builds: Builds<'_>,
    program: &Invocation,
    enough: usize,
) -> Result<Option<Evidence>, Error> {
    let timeout = builds.runner.settings().timeout;
    builds.patience = timeout;
    let mut rng = Rng::new();
    let (mut masks, mut counts) = (<[Mask; 2]>::default(), [0; 2]);
    let (mut shown, mut quiet, mut widenings) = (None, 0, 0);
    let mut is_intermittent = false;
    for round in 0..enough * QUIET_ROUNDS.1 {
        // The last outcomes are the ones to show, so they should be easy to get again.
        let is_plain = round == 0 || counts.contains(&(enough - 1));
        let varied = (!is_plain).then(|| unsettled(program, &mut rng));
        let (outcomes, quicker) =
            timed_round(builds, varied.as_ref().unwrap_or(program), &mut rng)?;
        if round == 0 {
            builds.patience = (quicker * MUCH_SLOWER).clamp(timeout / 20, timeout);
        }
        let mut is_evidence = false;
        for (own, other) in [(0, 1), (1, 0)] {
            if !masks[own].fits(&outcomes[own]) {
                masks[own].widen(&outcomes[own]);
                (counts[own], widenings) = (0, widenings + 1);
            } else if !masks[own].fits(&outcomes[other]) {
                counts[own] += 1;
                is_evidence = true;
            }
        }
        let difference = Difference::of(&outcomes);
        is_intermittent |= difference.is_none();
        quiet = if is_evidence { 0 } else { quiet + 1 };
        if let Some(difference) = difference.filter(|_| is_evidence) {
            shown = Some((outcomes, difference));
        }
        match counts[0].max(counts[1]) {
            0 if quiet >= QUIET_ROUNDS.0 => break,
            _ if quiet >= QUIET_ROUNDS.1 => break,
            count if count >= enough => {
                return Ok(shown.map(|(outcomes, difference)| Evidence {
                    outcomes,
                    difference,
                    is_intermittent,
                    is_noisy: widenings > SIDES.len(),
                    full: builds.full,
                    patience: builds.patience,
                }));
            }
            _ => {}
        }
    }
    Ok(None)
}

impl Evidence {
    /// False if a build was only slow: it ends when it has the machine to itself, and more time.
    pub fn survives_patience(
        &self,
        builds: Builds<'_>,
        program: &Invocation,
    ) -> Result<bool, Error> {
        match self.difference {
            Difference::Hang(side)
                if self.outcomes[side as usize].ending == Ending::Overran(Overrun::Time) =>
            {
                Ok(builds.runner.run(&builds.target(side), program)?.hung())
            }
            _ => Ok(true),
        }
    }
}

/// Both outcomes, and how long the quicker build took.
fn timed_round(
    builds: Builds<'_>,
    program: &Invocation,
    rng: &mut Rng,
) -> Result<([Outcome; 2], Duration), Error> {
    let mut order = [Side::Old, Side::New];
    rng.shuffle(&mut order);
    let (mut outcomes, mut quicker) = (<[Outcome; 2]>::default(), Duration::MAX);
    for side in order {
        let started = Instant::now();
        outcomes[side as usize] = builds.run(side, program)?;
        quicker = quicker.min(started.elapsed());
    }
    Ok((outcomes, quicker))
}

/// `program` with the stack moved and with other bytes in free memory. Two copies of one build differ
/// in both, if only by their paths, so what depends on either has to vary on each of them too.
fn unsettled(program: &Invocation, rng: &mut Rng) -> Invocation {
    let mut varied = program.clone();
    let padding = "x".repeat(rng.usize(..512));
    varied.env.insert("M4CHECK_PADDING".into(), padding.into());
    if rng.bool() {
        let filler = rng.u8(1..).to_string();
        varied.env.insert("MALLOC_PERTURB_".into(), filler.into());
    }
    varied
}

//! Tells a change from noise, by running a program on both builds again and again.
//!
//! Each build has a [`Mask`] of its own runs. A round counts as evidence if one build keeps to its
//! mask and the other does not fit it. A build that leaves its mask widens it, and its evidence
//! goes back to nothing. If the builds are the same, the second is at least as likely as the first, as a
//! coin decides which runs first. So the chance of reaching `n` by luck halves with each `n`, whatever
//! it is that varies and however seldom.

use std::time::Duration;

use fastrand::Rng;
use m4check_cases::{Invocation, Stream};
use m4ref::Dialect;

use super::builds::{BuildPair, Difference, MUCH_SLOWER, Side};
use super::features::Observed;
use super::mask::Mask;
use crate::program::cost;
use crate::program::generator::shape::Shape;
use crate::run::{Ending, Error, Outcome, Overrun};

/// Enough evidence to spend a reduction on.
pub(super) const LIKELY: usize = 4;
/// Enough to report: one chance in sixteen million.
pub(super) const CERTAIN: usize = 24;
/// If both builds are seen to vary, the rounds without evidence after which there is taken to be none: at first,
/// and once there is some.
const QUIET_ROUNDS: (usize, usize) = (6, 30);
/// The same if nothing explains the difference that was seen. A fault that shows in one run of 20 stays hidden for
/// this long once in 28,000 times. A large program gets fewer, as each of its runs costs more.
const QUIET_ROUNDS_IF_UNEXPLAINED: usize = 200;
/// A reduction tries each candidate this many times as often as the difference needs on average. That finds it
/// 19 times in 20.
const TRIES_PER_SHOWING: usize = 3;
/// A reduced program has fewer calls than this.
const MOST_PARTS: usize = 16;

/// A difference that is not noise.
#[derive(Clone)]
pub(super) struct Confirmation {
    /// Outcomes that show it.
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
    /// How many runs it may take to see it.
    pub tries: usize,
    /// One of the builds did not always do the same.
    pub is_noisy: bool,
    /// Each build crashed in some of the runs.
    pub have_both_crashed: bool,
    /// The stream that could not be written.
    pub full: Option<Stream>,
    /// Time enough for the quicker build.
    pub patience: Duration,
}

/// What came of running a program again and again.
pub(super) enum Repeated {
    Change(Box<Confirmation>),
    /// Each build differs from itself in that way.
    Noise,
    /// The difference did not come back often enough to tell.
    Gone,
}

/// Runs `program`, on which the builds were `seen` to differ, until there is `enough` evidence of a change or
/// there is none to be had.
pub(super) fn gather(
    mut builds: BuildPair<'_>,
    program: &Invocation,
    seen: Difference,
    enough: usize,
) -> Result<Repeated, Error> {
    let timeout = builds.runner.settings().timeout;
    builds.patience = timeout;
    let mut rng = Rng::new();
    let (mut masks, mut counts) = (<[Mask; 2]>::default(), [0; 2]);
    let (mut shown, mut quiet, mut widenings) = (None, 0, [0; 2]);
    let (mut differing, mut is_explained) = (0, false);
    let longest_quiet = (QUIET_ROUNDS_IF_UNEXPLAINED / cost(program)).max(QUIET_ROUNDS.1);
    for round in 0..enough * longest_quiet {
        // The last outcomes are the ones to show, so they should be easy to get again.
        let is_plain = round == 0 || counts.contains(&(enough - 1));
        let varied = (!is_plain).then(|| unsettled(program, &mut rng));
        let (outcomes, quicker) =
            timed_round(builds, varied.as_ref().unwrap_or(program), &mut rng)?;
        if round == 0 {
            builds.patience = (quicker * MUCH_SLOWER).clamp(builds.first_wait(), timeout);
        }
        let mut is_evidence = false;
        for (own, other) in [(0, 1), (1, 0)] {
            if !masks[own].fits(&outcomes[own]) {
                masks[own].widen(&outcomes[own]);
                (counts[own], widenings[own]) = (0, widenings[own] + 1);
            } else if !masks[own].fits(&outcomes[other]) {
                counts[own] += 1;
                is_evidence = true;
            }
        }
        let difference = Difference::of(&outcomes);
        differing += usize::from(difference.is_some());
        // The first run of a build always widens its mask.
        is_explained = match seen {
            Difference::Crash(_) => masks.iter().all(|mask| mask.crashed),
            _ => widenings.iter().all(|&count| count > 1),
        };
        quiet = if is_evidence { 0 } else { quiet + 1 };
        if let Some(difference) = difference.filter(|_| is_evidence) {
            shown = Some((outcomes, difference));
        }
        match counts[0].max(counts[1]) {
            0 if is_explained && quiet >= QUIET_ROUNDS.0 => break,
            _ if is_explained && quiet >= QUIET_ROUNDS.1 => break,
            _ if quiet >= longest_quiet => break,
            count if count >= enough => {
                let Some((outcomes, difference)) = shown else {
                    return Ok(Repeated::Noise);
                };
                return Ok(Repeated::Change(Box::new(Confirmation {
                    outcomes,
                    difference,
                    tries: match differing > round {
                        true => 1,
                        false => TRIES_PER_SHOWING * (round + 1).div_ceil(differing),
                    },
                    is_noisy: widenings.iter().any(|&count| count > 1),
                    have_both_crashed: masks.iter().all(|mask| mask.crashed),
                    full: builds.full,
                    patience: builds.patience,
                })));
            }
            _ => {}
        }
    }
    Ok(if is_explained {
        Repeated::Noise
    } else {
        Repeated::Gone
    })
}

impl Confirmation {
    /// False if a build was only slow: it ends when it has the machine to itself, and more time.
    pub fn survives_patience(
        &self,
        builds: BuildPair<'_>,
        program: &Invocation,
    ) -> Result<bool, Error> {
        match self.difference {
            Difference::Hang(side)
                if self.outcomes[side as usize].ending == Ending::Overran(Overrun::Time) =>
            {
                for _ in 0..self.tries {
                    if builds
                        .runner
                        .run_alone(&builds.target(side), program)?
                        .hung()
                    {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ => Ok(true),
        }
    }
}

/// Both outcomes, and how long the quicker build took.
fn timed_round(
    builds: BuildPair<'_>,
    program: &Invocation,
    rng: &mut Rng,
) -> Result<([Outcome; 2], Duration), Error> {
    let mut order = [Side::Old, Side::New];
    rng.shuffle(&mut order);
    let (mut outcomes, mut quicker) = (<[Outcome; 2]>::default(), Duration::MAX);
    for side in order {
        let (outcome, took) = builds.run(side, program, builds.patience)?;
        (outcomes[side as usize], quicker) = (outcome, quicker.min(took));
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

/// Whether both builds crash on one of the calls of `program` by itself. A crash of only one on the whole is then no news.
pub(super) fn both_crash_on_a_part(
    builds: BuildPair<'_>,
    dialect: Dialect,
    program: &Invocation,
) -> Result<bool, Error> {
    for call in Shape::of(&program.stdin).calls.into_iter().take(MOST_PARTS) {
        let mut part = program.clone();
        part.stdin.0 = [&program.stdin[call.span], b"\n"].concat();
        let part = Observed::briefly(dialect, part);
        if part.is_safe()
            && builds
                .run_both(&part.program)?
                .iter()
                .all(|outcome| outcome.crash().is_some())
        {
            return Ok(true);
        }
    }
    Ok(false)
}

//! Measures how much work a slow target, such as an interpreter, can be expected to get through.

use std::time::{Duration, Instant};

use m4check_cases::Invocation;

use super::{Error, Runner, Target};
use crate::run::outcome::Ending;

/// The calls in the program that is timed. Each is one step of the engine.
const CALLS: usize = 5000;
/// A target that needs no longer than this for them is not slow. A compiled m4 needs a few milliseconds.
const BRISK: Duration = Duration::from_millis(50);
/// Other work may cost a target this many times as much a step, as some take quadratic time.
const MARGIN: f64 = 100.0;
/// What a target on another machine, whose speed is not known, is taken to manage in the seconds that it was given.
const STEPS_ON_ANY_MACHINE: u64 = 1000;

impl Runner {
    /// If `target` is slow, the most steps of the engine that it surely has time for. Nothing else may be
    /// running.
    pub(crate) fn steps_within_timeout(&self, target: &Target) -> Result<Option<u64>, Error> {
        if target.stored().is_some() {
            return Ok(Some(STEPS_ON_ANY_MACHINE));
        }
        let yardstick = Invocation {
            stdin: format!("define(`a', `b')\n{}", "a\n".repeat(CALLS)).into(),
            ..Invocation::default()
        };
        let mut best = Duration::MAX;
        for _ in 0..3 {
            let started = Instant::now();
            let ending = self.run_alone(target, &yardstick)?.ending;
            // Starting is counted too: the time noted for it may be from when the machine was busier.
            best = best.min(started.elapsed());
            if best <= BRISK || matches!(ending, Ending::Overran(_)) {
                return Ok(None);
            }
        }
        let yardsticks = self.second_chance(target).div_duration_f64(best);
        Ok(Some((yardsticks * CALLS as f64 / MARGIN) as u64))
    }
}

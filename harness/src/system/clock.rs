//! How the `--time` of a run on one target is shared out.

use std::time::{Duration, Instant};

/// Preparing may always take this long. A compiled m4 needs a fraction of it, and so gives the same
/// fingerprint and findings however short the time or busy the machine.
const LEAST_TO_PREPARE: Duration = Duration::from_secs(10);

/// A run that has begun. With no time, it has no deadline.
#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    time: Option<Duration>,
}

impl Clock {
    /// Begins a run of `time`.
    pub fn start(time: Option<Duration>) -> Self {
        let started = Instant::now();
        Self { started, time }
    }

    /// When to stop probing for quirks: halfway through preparing.
    pub fn end_of_probing(self) -> Option<Instant> {
        self.started.checked_add(self.to_prepare()? / 2)
    }

    /// When to stop all that comes before the programs.
    pub fn end_of_preparing(self) -> Option<Instant> {
        self.started.checked_add(self.to_prepare()?)
    }

    /// When to end a part that starts now, and is owed at least one in `parts` of the time.
    pub fn end_of_last_part(self, parts: u32) -> Option<Instant> {
        let left = self.time?.saturating_sub(self.elapsed());
        Instant::now().checked_add(left.max(self.time? / parts))
    }

    /// When the time is up, or `least` has passed if that is longer.
    pub fn end_or(self, least: Duration) -> Option<Instant> {
        self.started.checked_add(self.time?.max(least))
    }

    /// How long it has gone on.
    pub fn elapsed(self) -> Duration {
        self.started.elapsed()
    }

    fn to_prepare(self) -> Option<Duration> {
        Some((self.time? / 2).max(LEAST_TO_PREPARE))
    }
}

/// Whether there is a `deadline`, and it has come.
pub fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

//! The path from a difference to a finding and its cause. It does not know which command called it, or how
//! a report stores them.

pub(crate) mod cause;
pub(crate) mod diagnosis;
pub(crate) mod divergence;
mod evidence;
mod example;
mod finding;
mod place;
mod reproducer;
mod title;
mod trigger;
mod witness;

pub(crate) use cause::{Blame, Cause, CauseFinder, FailedRun};
pub(crate) use divergence::{DivergenceSearch, FailedCase, Matchup, Origin};
pub(crate) use evidence::Evidence;
pub(crate) use example::{Example, PassingTwin};
pub use finding::Class;
pub(crate) use finding::Finding;
pub use place::{CallSite, Place};
pub(crate) use reproducer::Reproducer;
pub use trigger::Trigger;

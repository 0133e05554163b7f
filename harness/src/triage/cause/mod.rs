//! Finds the fault behind a failure.
//!
//! Each guess is put to an experiment on the target, and the first that holds names the cause:
//!
//! 1. a [distortion](crate::judge::distortion) of every run, which is then undone in all that follows;
//! 2. a builtin that is missing, or an option that is rejected;
//! 3. a quirk, if the reference fails in the same way with the target's value;
//! 4. a rule: the input is reduced, and of the rules without which a neighbour of it passes, the one is
//!    blamed whose smallest programs fail most often.
//!
//! If none holds, the failure is shown as it is, and no cause is named. A title is made from the example and its
//! [twin], and never from the guess.

mod absence;
mod blame;
mod bystanders;
mod failure;
mod finder;
mod grouping;
mod quirks;
mod related;
mod rules;
mod site;
mod spectrum;
mod twin;

use super::witness::Witnesses;
use crate::judge::Oracle;

pub(crate) use absence::{absence_trials, builtin_names};
pub(crate) use blame::{Blame, Cause};
pub(crate) use bystanders::{SCAFFOLDING, cleared as cleared_sites};
pub(crate) use failure::FailedRun;
pub(crate) use finder::CauseFinder;
pub(crate) use site::Site;
pub(crate) use spectrum::Ranking;

/// The experiments on one target under one standard, none of which is made twice.
pub(crate) struct Experiments {
    pub absences: absence::Absences,
    pub witnesses: Witnesses,
    pub spectrum: spectrum::Spectrum,
}

impl Experiments {
    /// `oracle` imitates the quirks that the target is known to have.
    pub fn new(oracle: Oracle) -> Self {
        Self {
            absences: Default::default(),
            witnesses: Witnesses::default(),
            spectrum: spectrum::Spectrum::new(oracle),
        }
    }
}

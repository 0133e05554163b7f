//! A failed case on its way to a cause.

use m4check_cases::{Case, Invocation, Stream};

use super::Cause;
use crate::judge::Setting;
use crate::run::Outcome;

/// The run in which a target failed a case.
pub(crate) struct FailedRun {
    /// With its input as it was run, and the expectations that the target was held to.
    pub case: Case,
    pub outcome: Outcome,
    /// The stream that was a full device.
    pub full: Option<Stream>,
    /// A small input of the same shape as a large one, and whether the target passed that.
    pub small: Option<(Invocation, bool)>,
}

pub(super) struct Failure {
    /// What is to be reduced: the case, or its small form if the target fails that too.
    pub case: Case,
    /// Until an experiment holds, this blames nothing, and its example is the case.
    pub cause: Cause,
    /// The values with which the reference fails the case in just the same way.
    pub quirks: Vec<Setting>,
}

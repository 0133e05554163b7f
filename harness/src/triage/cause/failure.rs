//! A failed case on its way to a cause.

use m4check_cases::{Case, Standard};

use super::{Blame, Cause};
use crate::judge::{Setting, Symptom, Traits};

pub(super) struct Failure {
    /// With its input as it was run.
    pub case: Case,
    /// What the reference relies on in it.
    pub traits: Traits,
    /// Until an experiment holds, this blames nothing.
    pub cause: Cause,
    /// Whether the quirk that is blamed or suspected is the way of the target's family, if it has one.
    pub is_usual_quirk: Option<bool>,
    /// A value of the target's that is enough to fail it, though there is more wrong.
    pub suspected: Option<Setting>,
}

impl Failure {
    /// One of which nothing is known yet.
    pub fn new(case: &Case, standard: Standard) -> Self {
        // The manual has a hundred topics, and its examples mix them freely.
        let topic = match case.clauses.is_empty() {
            true => case.suite.clone(),
            false => format!("{}/{}", case.suite, case.topic),
        };
        let mut cause = Cause::new(Blame::Nothing(topic), Symptom::Stdout, standard);
        cause.cited = case.clauses.first().cloned();
        (cause.origin, cause.cases) = (Some(case.id()), vec![case.id()]);
        Self {
            case: case.clone(),
            traits: Traits::default(),
            cause,
            is_usual_quirk: None,
            suspected: None,
        }
    }
}

//! A failed case on its way to a cause.

use m4check_cases::{Case, Standard};

use super::{Blame, Cause};
use crate::judge::{Setting, Symptom, Traits};
use crate::triage::Example;

pub(super) struct Failure {
    /// With its input as it was run.
    pub case: Case,
    pub standard: Standard,
    /// What the reference relies on in it.
    pub traits: Traits,
    pub symptom: Symptom,
    pub crash_site: Option<String>,
    pub example: Example,
    pub blame: Option<Blame>,
    /// The values with which the reference fails it in just the same way.
    pub quirks: Vec<Setting>,
    /// Whether the quirk that is blamed or suspected is the way of the target's family, if it has one.
    pub is_usual_quirk: Option<bool>,
    /// A value of the target's that is enough to fail it, though there is more wrong.
    pub suspected: Option<Setting>,
}

impl Failure {
    /// One of which nothing is known yet.
    pub fn new(case: Case, standard: Standard, example: Example) -> Self {
        Self {
            case,
            standard,
            example,
            traits: Traits::default(),
            symptom: Symptom::Stdout,
            crash_site: None,
            blame: None,
            quirks: Vec::new(),
            is_usual_quirk: None,
            suspected: None,
        }
    }

    /// Puts `example`, which was derived from the case, in the place of the case.
    pub fn show(&mut self, example: Example) {
        self.example = example.in_place_of(&self.example);
    }

    pub fn into_cause(self) -> Cause {
        let Case { suite, topic, .. } = &self.case;
        // The manual has a hundred topics, and its examples mix them freely.
        let blame = self
            .blame
            .unwrap_or_else(|| match self.case.clauses.is_empty() {
                true => Blame::Nothing(suite.clone()),
                false => Blame::Nothing(format!("{suite}/{topic}")),
            });
        // A quirk may span several clauses, and the case knows which of them it shows.
        let cited = self
            .case
            .clauses
            .first()
            .filter(|_| matches!(blame, Blame::Quirk(_)));
        Cause {
            cited: cited.cloned(),
            crash_site: self.crash_site,
            example: Some(self.example),
            ..Cause::new(blame, self.symptom, self.standard)
        }
    }
}

//! A failed case on its way to a cause.

use m4check_cases::{Case, Standard};

use super::Blame;
use crate::judge::Rules;
use crate::judge::fingerprint::Setting;
use crate::judge::oracle::{Symptom, Traits};
use crate::report::{Cause, Example, Excerpt, Input, Mismatch};
use crate::run::outcome::Outcome;

pub(super) struct Failure {
    /// With its input as it was run.
    pub case: Case,
    pub standard: Standard,
    /// What the reference relies on in it.
    pub traits: Traits,
    pub symptom: Symptom,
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
    /// Puts `example`, which was derived from the case, in the place of the case.
    pub fn show(&mut self, example: Example) {
        self.example = Example {
            case: self.example.case.take(),
            ..example
        };
    }

    /// Its cause, with no members yet.
    pub fn into_cause(self, target: &str) -> Cause {
        let Case { suite, topic, .. } = &self.case;
        // The manual has a hundred topics, and its examples mix them freely.
        let blame = self
            .blame
            .unwrap_or_else(|| match self.case.clauses.is_empty() {
                true => Blame::Nothing(suite.clone()),
                false => Blame::Nothing(format!("{suite}/{topic}")),
            });
        let cause = blame.cause(target, self.standard, &self.symptom);
        // A quirk may span several clauses, and the case knows which of them it shows.
        let cited = self
            .case
            .clauses
            .first()
            .filter(|_| matches!(blame, Blame::Quirk(_)));
        Cause {
            clause: cited.cloned().or(cause.clause.clone()),
            example: Some(self.example),
            ..cause
        }
    }
}

impl Example {
    /// How `outcome` falls short of `case`. `names` are the target's own.
    pub(super) fn of(case: &Case, outcome: &Outcome, names: &[Vec<u8>], rules: Rules) -> Self {
        let hang = || outcome.hung().then(|| outcome.ending.to_string());
        let reason = outcome.crash().or_else(hang);
        let faults = rules.faults(case, outcome, names);
        let mismatches = Vec::from_iter(
            faults
                .iter()
                .filter(|_| reason.is_none())
                .map(Mismatch::from),
        );
        let is_shown = mismatches
            .iter()
            .any(|it| it.what == "stderr" && it.actual.is_some());
        Self {
            case: None,
            input: Input::abridged(&case.input),
            stderr: (!outcome.stderr.is_empty() && !is_shown).then(|| Excerpt::of(&outcome.stderr)),
            reason,
            mismatches,
        }
    }
}

//! What an input has to do in order to set off a fault, in a form that a baseline can hold.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;

use super::cause::SCAFFOLDING;
use crate::judge::{Symptom, Trait, Traits};

/// Two reproducers may share more than their cause by chance.
const FEWEST_TO_GENERALISE: usize = 3;

/// How a run went wrong, and what the reference relied on in it, as words such as `crash` and `rule:substr-count`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trigger(BTreeSet<String>);

impl Trigger {
    pub(crate) fn new(symptom: &Symptom, traits: &Traits) -> Self {
        let manner = match symptom {
            Symptom::Crash(_) => "crash",
            Symptom::Hang => "hang",
            Symptom::Status | Symptom::Stdout | Symptom::Stderr => "differs",
        };
        let words = traits.iter().map(|one| match one {
            Trait::Hazard(hazard) => format!("hazard:{hazard}"),
            Trait::Quirk(name) => format!("quirk:{name}"),
            Trait::Builtin(name) => format!("builtin:{name}"),
            Trait::Rule(rule) => format!("rule:{rule}"),
            Trait::Error => "error".into(),
            Trait::Variable => "variable".into(),
        });
        Self(words.chain([manner.into()]).collect())
    }

    /// What several reproducers of one cause all do, if that is enough to say something of the cause. The rest of each
    /// only serves to show it.
    pub(crate) fn common(all: &BTreeSet<Self>) -> Option<Self> {
        let mut words = all
            .first()
            .filter(|_| all.len() >= FEWEST_TO_GENERALISE)?
            .0
            .clone();
        words.retain(|word| all.iter().all(|trigger| trigger.0.contains(word)));
        let is_telling = |word: &String| {
            word.starts_with("rule:") && !SCAFFOLDING.contains(&&word["rule:".len()..])
        };
        let has_manner = words
            .iter()
            .any(|word| ["crash", "hang", "differs"].contains(&word.as_str()));
        (has_manner && words.iter().any(is_telling)).then_some(Self(words))
    }

    pub(crate) fn parse(text: &str) -> Self {
        Self(text.split_whitespace().map(String::from).collect())
    }

    /// Whether `run` goes wrong in the same manner, and does all that this does. One word alone says too little.
    /// What makes an m4 crash, such as an overflow, may make it loop on another input.
    pub(crate) fn is_in(&self, run: &Self) -> bool {
        let is_shown =
            |word: &String| run.0.contains(word) || (word == "crash" && run.0.contains("hang"));
        self.0.len() > 1 && self.0.iter().all(is_shown)
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_crash_stands_for_a_hang_by_the_same_rules_and_for_nothing_else() {
        let known = Trigger::parse("crash rule:long-parameter");
        for (run, is_known) in [
            ("crash rule:define rule:long-parameter", true),
            ("hang rule:long-parameter", true),
            ("differs rule:long-parameter", false),
            ("hang rule:define", false),
        ] {
            assert_eq!(known.is_in(&Trigger::parse(run)), is_known, "{run}");
        }
    }
}

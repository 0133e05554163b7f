//! Warnings of what works on one m4 and not on another.
//!
//! [`Notices`] gathers each place at which a run relied on a hazard or a quirk. With no systems named,
//! all of them are warnings, unless a guard excuses them. Otherwise `lint::confirm` keeps those that matter.

mod fix;
mod guard;
mod notices;
mod replay;

pub(super) use fix::{first_hyphen, spell_out_ranges};
pub(super) use guard::{Condition, Guards, is_guard};
pub(super) use notices::{Notices, rule_of};
pub(super) use replay::IsolatedCall;

use itertools::Itertools;
use m4ref::{Hazard, Quirk};

use super::{Rule, System, Warning};
use crate::judge::Setting;

/// A place that may not be portable.
#[derive(Clone, Debug)]
pub(super) struct Notice {
    pub warning: Warning,
    /// The guards that a run has to pass to get there.
    pub conditions: Vec<Condition>,
    /// The first few of the calls that were made there. None, if they cannot be made apart.
    pub replays: Vec<IsolatedCall>,
}

impl Notice {
    fn is_open_to(&self, system: System) -> bool {
        self.conditions.iter().all(|it| it.holds_on(system))
    }

    /// Whether only one of the two has the extension that it is about.
    pub fn is_lacking(&self, [one, other]: [System; 2]) -> bool {
        let name = &self.warning.subject;
        self.warning.rule.is_about_extension() && one.predefines(name) != other.predefines(name)
    }

    /// The quirks that bear on it and in which the two differ.
    pub fn disputed(&self, [one, other]: [System; 2]) -> Vec<&'static Quirk> {
        let mut quirks = self.warning.rule.quirks(&self.warning.subject);
        quirks.retain(|quirk| quirk.value_in(&one.dialect) != quirk.value_in(&other.dialect));
        quirks
    }

    /// Whether the two both get there and may then do different things.
    pub fn divides(&self, pair: [System; 2]) -> bool {
        let differs = |it: &IsolatedCall| it.answer(pair[0].dialect) != it.answer(pair[1].dialect);
        pair.iter().all(|&system| self.is_open_to(system))
            && (self.is_lacking(pair) || !self.disputed(pair).is_empty())
            && (self.replays.is_empty() || self.replays.iter().any(differs))
    }

    /// Whether some two of `systems` may differ there.
    pub fn divides_any(&self, systems: &[System]) -> bool {
        systems
            .iter()
            .array_combinations()
            .any(|[&one, &other]| self.divides([one, other]))
    }

    /// Its warning for an m4 that may be any, unless those that pass its guards agree.
    pub fn for_any_system(self) -> Option<Warning> {
        let systems = Vec::from_iter(System::all());
        (self.conditions.is_empty() || self.divides_any(&systems)).then(|| Warning {
            behaviours: self.warning.rule.behaviours(&self.warning.subject),
            ..self.warning
        })
    }

    /// Its warning, with what each of `systems` does there.
    pub fn for_systems(&self, systems: &[System]) -> Warning {
        let systems = Vec::from_iter(systems.iter().copied().filter(|&it| self.is_open_to(it)));
        let Warning { rule, subject, .. } = &self.warning;
        let answers = |replay: &IsolatedCall| {
            Vec::from_iter(systems.iter().map(|it| replay.answer(it.dialect)))
        };
        let divides = |replay: &&IsolatedCall| !answers(replay).iter().all_equal();
        let replay = self.replays.iter().find(divides);
        let mut quirks = rule.quirks(subject);
        quirks.retain(|quirk| {
            systems.iter().array_combinations().any(|[&one, &other]| {
                let changed = Setting::of(quirk, other.dialect).apply(one.dialect);
                changed != one.dialect
                    && replay.is_none_or(|it| it.answer(changed) != it.answer(one.dialect))
            })
        });
        let does = |&system: &System| {
            let here = replay.filter(|_| !rule.is_about_extension() || system.predefines(subject));
            let does = match here.map(|replay| replay.answer(system.dialect).describe()) {
                Some(here) if quirks.is_empty() => here,
                Some(here) => format!(
                    "{}, so this {here}",
                    rule.behaviour(system, subject, &quirks)
                ),
                None => rule.behaviour(system, subject, &quirks),
            };
            (system.title(), does)
        };
        let mut warning = Warning {
            behaviours: systems.iter().map(does).collect(),
            ..self.warning.clone()
        };
        // If each of them has the builtin, the trouble is not its name.
        let is_shared = *rule == Rule::Hazard(Hazard::ExtensionBuiltin)
            && systems.iter().all(|it| it.predefines(subject));
        if let Some(replay) = replay.filter(|_| is_shared) {
            let is_pattern = quirks.iter().any(|quirk| quirk.name == "regex-syntax");
            let culprit = replay
                .without_each_mark()
                .find(|(_, plain)| is_pattern && !divides(&plain));
            (warning.summary, warning.advice) = match culprit {
                Some((mark, _)) => (
                    format!(
                        "these m4s read the {} in this pattern differently",
                        char::from(mark)
                    ),
                    "put a character that stands for itself in brackets, as in [{], and avoid operators that one syntax lacks",
                ),
                None => (
                    "these m4s give different results for this call".into(),
                    "use only what they have in common",
                ),
            };
        }
        warning
    }
}

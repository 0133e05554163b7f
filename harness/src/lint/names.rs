//! The macros that a run defined, and the names that it read while they were no macros.

use m4ref::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Span;
use super::scene::Scene;

/// What is known of a name that has been a macro.
#[derive(Clone, Default)]
pub(super) struct MacroUse {
    /// Where the user wrote the name in its first definition, if the user did.
    pub definition: Option<Span>,
    pub takes_arguments: bool,
    /// It was called, or `defn` took its text.
    pub is_used: bool,
}

#[derive(Default)]
pub(super) struct Names {
    pub macros: FxHashMap<Vec<u8>, MacroUse>,
    /// Each place where the user's text has a name that was read and was no macro, if a parenthesis follows or it has an underscore.
    pub undefined: FxHashSet<Span>,
}

impl Names {
    pub fn step(&mut self, step: &Step<'_>, scene: Scene<'_>) {
        match *step {
            Step::Define { name, text } if !self.macros.contains_key(name.bytes()) => {
                let usage = MacroUse {
                    definition: scene.users_text(name),
                    takes_arguments: text.bytes().contains(&b'$'),
                    is_used: false,
                };
                self.macros.insert(name.bytes().into(), usage);
            }
            Step::Call { call } => {
                self.mark_used(call.name().bytes());
                if call.builtin() == Some("defn") {
                    self.mark_used(call.argument(1).bytes());
                }
            }
            Step::Name {
                text,
                is_defined: false,
                ..
            } => {
                let is_of_interest =
                    |it: &Span| it.after().starts_with(b"(") || it.text().contains(&b'_');
                self.undefined
                    .extend(scene.users_text(text).filter(is_of_interest));
            }
            _ => {}
        }
    }

    fn mark_used(&mut self, name: &[u8]) {
        match self.macros.get_mut(name) {
            Some(usage) => usage.is_used = true,
            // A builtin has no step that defines it.
            None => {
                _ = self.macros.insert(
                    name.into(),
                    MacroUse {
                        is_used: true,
                        ..MacroUse::default()
                    },
                )
            }
        }
    }

    pub fn is_used(&self, name: &[u8]) -> bool {
        self.macros.get(name).is_some_and(|it| it.is_used)
    }
}

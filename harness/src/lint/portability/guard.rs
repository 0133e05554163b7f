//! Guards: calls such as ``ifdef(`__gnu__', ...)``, which keep some text from some systems.

use std::collections::HashMap;

use bstr::ByteSlice;
use m4ref::TrackedCall;

use crate::lint::scene::Scene;
use crate::lint::{MacroCall, Span, System};

/// What holds wherever one branch of a guard is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::lint) struct Condition {
    pub name: Vec<u8>,
    pub is_defined: bool,
}

impl Condition {
    pub fn holds_on(&self, system: System) -> bool {
        system.predefines(&self.name) == self.is_defined
    }
}

#[derive(Default)]
pub(in crate::lint) struct Guards {
    branches: HashMap<Span, (Span, Condition)>,
    /// The files that were included from a branch, by the name that `include` was given.
    files: Vec<(Vec<u8>, Condition)>,
    /// The other branch calls `m4exit`, so these hold for the rest of the run.
    lasting: Vec<Condition>,
}

impl Guards {
    pub fn call(&mut self, call: TrackedCall<'_>, scene: Scene<'_>) {
        match call.builtin() {
            Some("ifdef") if is_guard(call.argument(1).bytes()) => {
                for (nth, is_defined) in [(2, true), (3, false)] {
                    self.branch(call, nth, is_defined, scene);
                }
            }
            Some("include" | "sinclude") if self.are_used() => {
                let conditions =
                    self.over(scene.start(call.name()).as_ref(), &scene.calls(call.name()));
                let name = call.argument(1).bytes();
                (self.files).extend(conditions.into_iter().map(|it| (name.into(), it)));
            }
            _ => {}
        }
    }

    fn branch(&mut self, call: TrackedCall<'_>, nth: usize, is_defined: bool, scene: Scene<'_>) {
        let condition = |is_defined| Condition {
            name: call.argument(1).bytes().into(),
            is_defined,
        };
        let is_exit = call.argument(nth).bytes().contains_str("m4exit");
        if is_exit && !self.lasting.contains(&condition(!is_defined)) {
            self.lasting.push(condition(!is_defined));
        }
        if let Some(list) = scene.start(call.name()).map(|name| name.at_end())
            && let Some(arguments) = scene.quotes().arguments(list.after())
            && let Some(span) = arguments.get(nth - 1).map(|at| list.part(at.clone()))
        {
            (self.branches).insert(span.clone(), (span, condition(is_defined)));
        }
    }

    pub fn are_used(&self) -> bool {
        !self.branches.is_empty()
    }

    /// What must hold for a run to come to `span` by way of `calls`.
    pub fn over(&self, span: Option<&Span>, calls: &[MacroCall]) -> Vec<Condition> {
        let places = || span.into_iter().chain(calls.iter().map(|call| &call.span));
        let branches = (self.branches.values())
            .filter(|(branch, _)| places().any(|place| branch.contains(place)));
        let files = (self.files.iter())
            .filter(|(name, _)| places().any(|place| place.file.name.ends_with(name)));
        (branches.map(|it| &it.1).chain(files.map(|it| &it.1)))
            .chain(&self.lasting)
            .cloned()
            .collect()
    }
}

/// Whether to test for `name` is to ask which m4 this is. Every such name is in lower case.
pub(in crate::lint) fn is_guard(name: &[u8]) -> bool {
    name.len() <= "__program__".len()
        && !name.iter().any(u8::is_ascii_uppercase)
        && System::differ_on(name)
}

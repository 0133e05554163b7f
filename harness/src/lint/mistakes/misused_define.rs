//! `AC_DEFINE` does not put in `config.h` what was meant.

use std::collections::HashSet;

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::{Mistake, Span, Warning, syntax};

pub(super) static LITERAL: Mistake = Mistake {
    id: "literal-variable",
    summary: "AC_DEFINE does not expand this variable",
    why: "config.h is given the dollar sign and the name, and not the value",
    advice: "use AC_DEFINE_UNQUOTED",
    bad: "AC_INIT([demo], [1])\nsize=4\nAC_DEFINE([SIZE], [$size], [The size.])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nsize=4\nAC_DEFINE_UNQUOTED([SIZE], [$size], [The size.])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) static CACHED: Mistake = Mistake {
    id: "cached-define",
    summary: "this runs only if the result is not in the cache",
    why: "with configure -C, the second run skips the commands that set a cache variable",
    advice: "only set the cache variable there, and test it afterwards",
    bad: "AC_INIT([demo], [1])\nAC_CACHE_VAL([my_cv_x], my_cv_x=1; AC_DEFINE([X], [1], [X.]))\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_CACHE_VAL([my_cv_x], [my_cv_x=1])\nAC_DEFINE([X], [1], [X.])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(MisusedDefine::default());

#[derive(Default)]
struct MisusedDefine {
    /// Each is about the name of a variable, and counts if the script sets that.
    suspects: Vec<Warning>,
}

impl Check for MisusedDefine {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some(name) =
            name.filter(|name| matches!(name.text(), b"AC_DEFINE" | b"AC_DEFINE_UNQUOTED"))
        else {
            return;
        };
        // Autoconf itself warns of this only if the call is quoted.
        let is_cache = |outer: TrackedCall<'_>| {
            matches!(
                (outer.name().bytes(), outer.count()),
                (b"AC_CACHE_VAL", 2) | (b"AC_CACHE_CHECK", 3)
            )
        };
        if scene.context.pending().any(is_cache) {
            found.push(
                CACHED
                    .at(name.clone(), name.text())
                    .reached_by(scene.calls(call.name())),
            );
        }
        let (value, text) = (call.argument(2), call.argument(2).bytes());
        let is_variable = |before: &[u8]| {
            (before.ends_with(b"$") || before.ends_with(b"${")) && !before.contains_str("\\$")
        };
        if name.text() == b"AC_DEFINE"
            && let Some(variable) = syntax::names(text).find(|it| is_variable(&text[..it.start]))
            && let Some(span) = scene.users_text(value.slice(variable))
        {
            let warning = LITERAL
                .at(span.clone(), span.text())
                .reached_by(scene.calls(call.name()));
            self.suspects.push(warning);
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let assignments = run
            .script
            .shell
            .commands
            .iter()
            .flat_map(|it| &it.assignments)
            .map(|it| run.text(it));
        let variables =
            HashSet::<_>::from_iter(assignments.map(|text| &text[..syntax::name_length(text)]));
        found.extend(
            self.suspects
                .drain(..)
                .filter(|it| variables.contains(&it.subject[..])),
        );
    }
}

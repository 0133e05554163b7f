//! The name that is to be defined, tested or removed is a macro, and is expanded first.
//!
//! A macro can hold the name of another on purpose. It does not if its text is no name, if it was
//! itself defined in this way, or if the call is in no macro, where there is nothing to choose.

use std::collections::HashSet;

use m4ref::{Text, TrackedCall};

use super::{Check, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, is_name};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "expanded-name",
    summary: "the name is expanded before it is used",
    why: "arguments are expanded before the call, so once the name is a macro, its text is defined, \
          tested or removed in its place",
    advice: "quote the name",
    bad: "define(LEVEL, low)dnl\ndefine(LEVEL, high)dnl\nLEVEL\n",
    good: "define(`LEVEL', low)dnl\ndefine(`LEVEL', high)dnl\nLEVEL\n",
    is_error: false,
    explains: &["not-a-name", "define-as-itself"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ExpandedName::default());

/// The builtins, and the macros of Autoconf, whose first argument is the name of a macro.
const BUILTINS: [&str; 6] = ["define", "defn", "ifdef", "popdef", "pushdef", "undefine"];
const MACROS: [&str; 7] = [
    "AC_DEFUN",
    "AC_REQUIRE",
    "m4_defn",
    "m4_defun",
    "m4_ifndef",
    "m4_popdef",
    "m4_undefine",
];

#[derive(Default)]
struct ExpandedName {
    /// The names that were defined without quotes.
    unquoted: HashSet<Vec<u8>>,
    /// For each pending call, by its name, the macro that started its first argument.
    expanded: Vec<(Span, Span)>,
}

fn takes_name(call: TrackedCall<'_>) -> bool {
    match call.builtin() {
        Some(builtin) => BUILTINS.contains(&builtin),
        None => MACROS.iter().any(|it| it.as_bytes() == call.name().bytes()),
    }
}

impl Check for ExpandedName {
    fn name(&mut self, word: &Token<'_>, is_called: bool, scene: Scene<'_>, _: &mut Found) {
        if is_called
            && word.is_whole
            && !word.span.after().starts_with(b"(")
            && let Some(call) = scene
                .context
                .pending()
                .next()
                .filter(|&call| takes_name(call))
            && let Some(name) = scene.users_text(call.name())
            && call.separator(2).is_none()
            && scene.body(word.span.text()).is_some()
            && self.expanded.last().is_none_or(|last| last.0 != name)
        {
            self.expanded.push((name, word.span.clone()));
        }
    }

    fn define(&mut self, name: Text<'_>, scene: Scene<'_>) {
        if scene
            .users_text(name)
            .is_some_and(|it| it.before().ends_with(b"("))
        {
            self.unquoted.insert(name.bytes().into());
        }
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some((name, word)) = self.expanded.pop_if(|last| Some(&last.0) == name) else {
            return;
        };
        let Some(written) = scene
            .written_arguments(call)
            .and_then(|it| it.into_iter().next())
        else {
            return;
        };
        let (result, calls) = (call.argument(1).bytes(), scene.calls(call.name()));
        let is_parameter = matches!(written.text(), [b'$', b'1'..=b'9']);
        let is_alone = written == word && syntax::ends_argument(word.after());
        let is_test = !matches!(call.builtin(), Some("define" | "pushdef"));
        let is_meant = is_name(result)
            && !self.unquoted.contains(word.text())
            && (!calls.is_empty() || is_test && scene.is_defined(result));
        if result == word.text() || !(is_alone || is_parameter) || is_meant {
            return;
        }
        let (callee, result) = (excerpt(name.text()), excerpt(result));
        let summary = format!("this name is expanded first, so {callee} is given \"{result}\"");
        let quoted = scene.quotes().around(written.text());
        let warning = MISTAKE.at(written.clone(), word.text()).saying(summary);
        found.push(warning.reached_by(calls).with_edit(written, quoted));
    }
}

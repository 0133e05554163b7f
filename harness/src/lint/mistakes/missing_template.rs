//! A symbol is defined with no description, so `autoheader` fails.

use std::collections::HashSet;
use std::fs;

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::program::as_path;
use crate::lint::scene::Scene;
use crate::lint::{Mistake, Span, Warning, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "missing-template",
    summary: "this symbol has no description, so autoheader fails",
    why: "autoheader writes config.h.in from the third argument of AC_DEFINE, and needs one for each symbol",
    advice: "give the value as the second argument and a description as the third, or use AH_TEMPLATE",
    bad: "AC_INIT([demo], [1])\nAC_CONFIG_HEADERS([config.h])AC_DEFINE([FAST], [Define to go fast])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_CONFIG_HEADERS([config.h])AC_DEFINE([FAST], [1], [Define to go fast])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(MissingTemplate::default());

#[derive(Default)]
struct MissingTemplate {
    /// The template of the first header, which is the one that `autoheader` writes.
    template: Option<Vec<u8>>,
    described: HashSet<Vec<u8>>,
    suspects: Vec<Warning>,
}

impl Check for MissingTemplate {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        _: &mut Found,
    ) {
        let first = || call.argument(1).bytes().trim_ascii();
        match call.name().bytes() {
            b"AC_CONFIG_HEADERS" if self.template.is_none() => {
                self.template =
                    first()
                        .fields()
                        .next()
                        .map(|header| match header.split_str(":").nth(1) {
                            Some(template) => template.into(),
                            None => [header, b".in"].concat(),
                        });
            }
            b"AH_OUTPUT" => {
                let text = call.argument(2).bytes();
                self.described
                    .extend(syntax::names(text).map(|name| text[name].into()));
            }
            b"AC_DEFINE" | b"AC_DEFINE_UNQUOTED"
                if call.count() < 3 && syntax::is_name(first()) =>
            {
                let warning = name.map(|name| MISTAKE.at(name.clone(), first()));
                self.suspects
                    .extend(warning.map(|it| it.reached_by(scene.calls(call.name()))));
            }
            _ => {}
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let (Some(template), directory) = (&self.template, run.program().directory()) else {
            return;
        };
        let is_by_hand = fs::read(directory.join(as_path(template))).is_ok_and(|text| {
            !text
                .lines()
                .next()
                .unwrap_or_default()
                .contains_str("autoheader")
        });
        let is_whole = run.outcome.succeeded() && !found.lacks_macros && found.unchecked.is_empty();
        // An old project describes its symbols in that file.
        if is_whole
            && !is_by_hand
            && !directory.join("acconfig.h").exists()
            && !run.program().is_made_up()
        {
            found.extend(
                self.suspects
                    .drain(..)
                    .filter(|it| !self.described.contains(&it.subject[..])),
            );
        }
    }
}

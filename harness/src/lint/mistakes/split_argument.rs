//! A comma in shell code splits an argument of one of Autoconf's macros, and the rest lands in the next one.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "split-argument",
    summary: "this comma splits the argument",
    why: "m4 knows nothing of the shell's quotes, and any comma outside its own quotes ends an argument",
    advice: "quote the argument, or the parameter that brings the comma",
    bad: "AC_INIT([demo], [1])\nAS_IF([true], LDFLAGS=\"-Wl,-z\")\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_IF([true], [LDFLAGS=\"-Wl,-z\"])\nAC_OUTPUT\n",
    is_error: false,
    explains: &["shell-syntax", "stray-text", "misplaced-argument"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(SplitArgument);

/// How many arguments of a call are looked at.
const MOST_ARGUMENTS: usize = 16;

struct SplitArgument;

impl Check for SplitArgument {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some(name) = name.filter(|name| call.count() > 1 && !name.text().starts_with(b"m4_"))
        else {
            return;
        };
        // Any other macro that takes a list may put the commas back.
        let takes_list = |body: &[u8]| body.contains_str("$*") || body.contains_str("$@");
        let is_conditional = matches!(name.text(), b"AS_IF" | b"AS_CASE");
        if call.body().is_none_or(|body| {
            takes_list(body.bytes()) && !is_conditional && !name.text().starts_with(b"AC_CHECK")
        }) {
            return;
        }
        let arguments = Vec::from_iter(
            (1..=call.count().min(MOST_ARGUMENTS)).map(|nth| call.argument(nth).bytes()),
        );
        for nth in 1..arguments.len() {
            let Some(comma) = scene.users_byte(call.separator(nth + 1)) else {
                continue;
            };
            if comma.before().trim_ascii_end().ends_with(b"]")
                || comma.after().trim_ascii_start().starts_with(b"[")
            {
                continue;
            }
            let (before, rest) = (arguments[nth - 1], &arguments[nth..]);
            let is_open = |text: &&[u8]| {
                !text.contains(&b'#') && text.replace("\\\"", "").find_iter("\"").count() % 2 == 1
            };
            let splits_string = is_open(&before) && rest.iter().any(is_open);
            let written = scene.written_arguments(call).unwrap_or_default();
            let parameter = (written.get(nth - 1))
                .filter(|it| {
                    written.len() < call.count() && it.end != comma.start && !it.contains(&comma)
                })
                .filter(|it| !scene.quotes().start(it.text()) && it.text().contains(&b'$'));
            let is_phrase = before.trim().contains(&b' ') || comma.before().ends_with(b"-Wl");
            let lost = excerpt(rest[0]);
            let warning = match parameter {
                Some(parameter) if splits_string || is_phrase => (MISTAKE.at(parameter.first_line(), name.text()))
                    .saying(format!("this is not quoted, so a comma in it moves \"{lost}\" to the next argument"))
                    .pointing_to(comma, "this comma is no longer quoted by then")
                    .with_edit(parameter.clone(), scene.quotes().around(parameter.text())),
                None if splits_string => (MISTAKE.at(comma, name.text()))
                    .saying(format!("this comma is in a string of the shell, but it still ends argument {nth}, and cuts the string in two")),
                _ => continue,
            };
            return found.push(warning.reached_by(scene.calls(call.name())));
        }
    }
}

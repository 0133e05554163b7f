//! A call is an argument of another and is not quoted, so the commas in its text split that argument.
//!
//! That is how a list is passed on purpose. So the text must be a sentence, or Autoconf's shell code.
//! Under Autoconf such a call also does harm if it requires another macro, whose text then lands in the argument.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::syntax::highest_parameter;
use crate::lint::syntax::{self, is_prose};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "unquoted-call",
    summary: "this call is not quoted, so a comma in its text splits the argument",
    why: "a call in an argument is expanded while the arguments are still being collected, and by \
          then its text has lost a level of quotes",
    advice: "quote the whole argument",
    bad: "define(`em', `<$1>')define(`row', `$1: $2')dnl\nrow(em(`well now, you see'), `x')\n",
    good: "define(`em', `<$1>')define(`row', `$1: $2')dnl\nrow(`em(`well now, you see')', `x')\n",
    is_error: false,
    explains: &[
        "extra-argument",
        "ifdef-spare",
        "ifelse-spare",
        "split-argument",
        "misplaced-argument",
        "shell-syntax",
    ],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(UnquotedCall);

struct UnquotedCall;

impl Check for UnquotedCall {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        if matches!(call.name().bytes(), b"_m4_require_call" | b"m4_divert_once") {
            found.extend(diversion_in_argument(call, scene));
        }
        let Some(name) = name.filter(|_| call.count() > 1) else {
            return;
        };
        let takes_list = call
            .body()
            .is_some_and(|it| highest_parameter(it.bytes()).is_none());
        if takes_list && !scene.is_autoconf() || !name.after().starts_with(b"(") {
            return;
        }
        let Some(written) = scene
            .written_arguments(call)
            .filter(|it| it.len() < call.count())
        else {
            return;
        };
        let comma = |nth| scene.users_byte(call.separator(nth + 1));
        let split = (1..)
            .zip(&written)
            .find(|(nth, it)| comma(*nth) != Some(it.at_end()));
        let Some((nth, argument)) = split else {
            return;
        };
        let inner = argument.part(0..syntax::name_length(argument.text()));
        let Some(body) = scene.body(inner.text()) else {
            return;
        };
        let is_sentence = |comma: &Span| {
            argument.contains(comma)
                && matches!(comma.after(), [b' ', b'a'..=b'z', ..])
                && [nth, nth + 1]
                    .iter()
                    .any(|&nth| is_prose(call.argument(nth).bytes()))
        };
        let is_code = scene.is_autoconf()
            && (body.bytes().starts_with(b"_m4_defun_pro") || inner.text().starts_with(b"AC_"))
            && !name.text().starts_with(b"m4_");
        let comma = comma(nth).filter(is_sentence);
        if is_code || comma.is_some() {
            let summary = format!("{} of {}", MISTAKE.summary, excerpt(name.text()));
            let warning = MISTAKE.at(inner.clone(), inner.text()).saying(summary);
            let warning = warning.reached_by(scene.calls(call.name()));
            let warning =
                warning.with_edit(argument.clone(), scene.quotes().around(argument.text()));
            found.push(match comma {
                Some(comma) => warning.pointing_to(comma, "this comma is no longer quoted by then"),
                None => warning,
            });
        }
    }
}

/// `call` is about to expand a required macro or help text. That is to go to a diversion, and cannot while an argument is collected.
fn diversion_in_argument(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<Warning> {
    let outer = scene.context.pending().next()?;
    let (name, written) = (
        scene.users_text(outer.name())?,
        scene.written_arguments(outer)?,
    );
    // A shell command needs the required text itself.
    if name.text().contains_str("syscmd") {
        return None;
    }
    let mut calls = (scene.calls(call.name()).into_iter())
        .skip_while(|it| !written.iter().any(|argument| argument.contains(&it.span)));
    let inner = calls.next()?;
    let text = match (call.name().bytes(), call.argument(1).bytes()) {
        (b"m4_divert_once", it) => it.starts_with(b"HELP_").then(|| "its help text".into())?,
        (_, it) if it.starts_with(b"AS_SHELL_FN_") => "a shell function, which it requires,".into(),
        (_, it) => format!("{}, which it requires,", excerpt(it)),
    };
    let name = excerpt(name.text());
    let summary = format!(
        "this call is not quoted, so {text} is expanded in the middle of an argument of {name}"
    );
    let argument = written
        .iter()
        .find(|argument| argument.contains(&inner.span))?;
    let warning = MISTAKE
        .at(inner.span, &inner.name)
        .saying(summary)
        .reached_by(calls.collect());
    Some(warning.with_edit(argument.clone(), scene.quotes().around(argument.text())))
}

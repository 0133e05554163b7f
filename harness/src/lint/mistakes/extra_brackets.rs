//! A test program or a pattern is quoted once too often, so a pair of brackets reaches the compiler or the shell.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::eaten_brackets::is_class;
use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "extra-brackets",
    summary: "this program is quoted once too often, so the compiler is given the brackets",
    why: "the test then fails to compile on every system, and configure quietly takes that for a no",
    advice: "remove one pair of brackets",
    bad: "AC_INIT([demo], [1])\nAC_LINK_IFELSE([AC_LANG_PROGRAM([], [[[return 0;]]])])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_LINK_IFELSE([AC_LANG_PROGRAM([], [[return 0;]])])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ExtraBrackets::default());

#[derive(Default)]
struct ExtraBrackets {
    /// Each with the text that shows, in the output, that a pair was left.
    suspects: Vec<(Vec<u8>, Warning)>,
}

impl Check for ExtraBrackets {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        _: &mut Found,
    ) {
        let Some(name) = name else {
            return;
        };
        // The obsolete macros add a pair of their own.
        let (count, removed) = match name.text() {
            b"AC_LANG_PROGRAM" | b"AC_LANG_SOURCE" => (2, 1),
            b"AC_TRY_COMPILE" | b"AC_TRY_LINK" => (2, 0),
            b"AC_TRY_CPP" | b"AC_TRY_RUN" => (1, 0),
            _ => return,
        };
        for argument in (1..=count).map(|nth| call.argument(nth)) {
            let text = argument.bytes().trim_ascii();
            if let Some(kept) = if removed == 0 {
                Some(text)
            } else {
                text.strip_prefix(b"[").and_then(|it| it.strip_suffix(b"]"))
            } && let [b'[', code @ .., b']'] = kept
                && !code.starts_with(b"[")
                && !code.trim_ascii().is_empty()
                && let Some(span) = scene.users_byte(argument.origin(0))
            {
                let warning = MISTAKE
                    .at(span, name.text())
                    .reached_by(scene.calls(call.name()));
                self.suspects.push((kept.into(), warning));
            }
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        found.extend(doubled(run));
        for (kept, warning) in self.suspects.drain(..) {
            if run.outcome.effects.stdout.contains_str(kept) {
                found.push(warning);
            }
        }
    }
}

/// The likes of `[[0-9]]`, `a[[1]]` and `[[default=no]]` in a script, outside its comments.
fn doubled(run: &FinishedRun<'_>) -> Vec<Warning> {
    let text = &run.script.output.text;
    let warning = |start: usize| {
        let before = &text[text[..start].rfind_byte(b'\n').map_or(0, |at| at + 1)..start];
        let inside = text[start + 2..].lines().next()?.split_once_str("]]")?.0;
        let is_subscript = !inside.is_empty()
            && inside.iter().all(u8::is_ascii_digit)
            && !syntax::last_word(before).is_empty();
        let is_meant_once = is_class(inside) && !inside.contains(&b':')
            || is_subscript
            || inside.starts_with(b"default");
        let is_comment = before.trim_ascii_start().starts_with(b"# ") || before.contains_str(" # ");
        run.script
            .output
            .users_span(start + 2..start + 3)
            .filter(|_| is_meant_once && !is_comment)?;
        let summary = format!(
            "one pair of brackets is too many, so the script has \"[[{}]]\"",
            excerpt(inside)
        );
        Some(
            run.blame(&MISTAKE, start + 2..start + 2 + inside.len(), b"")?
                .saying(summary),
        )
    };
    text.find_iter("[[")
        .filter(|_| run.program().is_autoconf)
        .filter_map(warning)
        .collect()
}

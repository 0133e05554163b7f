//! A test program is quoted once too often, so a pair of brackets reaches the compiler.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::{Mistake, Span, Warning};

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
        let is_program =
            |name: &&Span| matches!(name.text(), b"AC_LANG_PROGRAM" | b"AC_LANG_SOURCE");
        let Some(name) = name.filter(is_program) else {
            return;
        };
        for argument in (1..=call.count()).map(|nth| call.argument(nth)) {
            if let [b'[', kept @ .., b']'] = argument.bytes().trim_ascii()
                && let [b'[', code @ .., b']'] = kept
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
        for (kept, warning) in self.suspects.drain(..) {
            if run.outcome.effects.stdout.contains_str(kept) {
                found.push(warning);
            }
        }
    }
}

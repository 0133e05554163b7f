//! A builtin in the text of a definition is not quoted, and so works on `$1` itself.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "early-expansion",
    summary: "this runs when the macro is defined, and not when it is called",
    why: "the text of a definition is expanded once as an argument of define. A builtin there sees \
          the two characters $1, and never the argument that they stand for",
    advice: "quote the text of the definition",
    bad: "define(`WIDTH', len(`$1'))dnl\nWIDTH(`four')\n",
    good: "define(`WIDTH', `len(`$1')')dnl\nWIDTH(`four')\n",
    is_error: false,
    explains: &["bad-number", "bad-position", "eval-error"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EarlyExpansion);

struct EarlyExpansion;

impl Check for EarlyExpansion {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let is_parameter = |text: &[u8]| matches!(text, [b'$', b'1'..=b'9' | b'#']);
        let (Some(name), Some(builtin)) = (name, call.builtin()) else {
            return;
        };
        let [first, second] = [1, 2].map(|nth| call.argument(nth).bytes().trim());
        let parameter = match builtin {
            // To compare with a quoted parameter is how a macro learns whether it was replaced.
            "ifelse" if first == second => None,
            "ifelse" if call.count() > 2 => [first, second].into_iter().find(|it| is_parameter(it)),
            "eval" => first.windows(2).find(|it| is_parameter(it)),
            "decr" | "ifdef" | "incr" | "index" | "len" | "patsubst" | "regexp" | "substr"
            | "translit" => Some(first).filter(|it| is_parameter(it)),
            _ => None,
        };
        let defines = |outer: TrackedCall<'_>| {
            matches!(outer.builtin(), Some("define" | "pushdef"))
                || outer.name().bytes() == b"AC_DEFUN"
        };
        if let Some(parameter) = parameter
            && scene.context.pending().any(defines)
            && scene.calls(call.name()).is_empty()
        {
            let summary = format!(
                "{}, so it sees {} itself",
                MISTAKE.summary,
                excerpt(parameter)
            );
            found.push(MISTAKE.at(name.clone(), name.text()).saying(summary));
        }
    }
}

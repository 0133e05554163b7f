//! `dnl` touches another word, and the two are read as one name.

use super::{Check, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::syntax::Quotes;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "glued-dnl",
    summary: "dnl is glued to the word before it",
    why: "a name runs on for as long as letters follow, even across the end of an expansion. The \
          longer word is no macro, so it is printed, and so is the rest of the line",
    advice: "put empty quotes between them",
    bad: "define(`USAGE', `usage: $1dnl\n')dnl\nUSAGE(`tool')\n",
    good: "define(`USAGE', `usage: $1`'dnl\n')dnl\nUSAGE(`tool')\n",
    is_error: false,
    explains: &["name-after-digit"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(GluedDnl);

struct GluedDnl;

impl Check for GluedDnl {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn any_word(&mut self, word: m4ref::Text<'_>, scene: Scene<'_>, found: &mut Found) {
        let bytes = word.bytes();
        let Some(start) = bytes.strip_suffix(b"dnl").filter(|it| !it.is_empty()) else {
            return;
        };
        let tail = word.slice(start.len()..bytes.len());
        let Some(dnl) = scene.users_text(tail).filter(|_| scene.is_builtin(b"dnl")) else {
            return;
        };
        let is_one_word = dnl.before().ends_with(start);
        let ends_line = dnl.line_after().trim_ascii().is_empty();
        let is_meant = !is_one_word || ends_line && !start.ends_with(b"_");
        if is_meant && !scene.is_discarded() {
            let summary = format!(
                "{}, and \"{}\" is no macro",
                MISTAKE.summary,
                excerpt(bytes)
            );
            let warning = parted(dnl, &scene.quotes()).saying(summary);
            found.push(warning.reached_by(scene.calls(tail)));
        }
    }

    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, found: &mut Found) {
        let starts_line = || name.span.line_before().trim_ascii().is_empty();
        if let [b'd', b'n', b'l', b'A'..=b'Z', b'a'..=b'z', ..] = name.text.bytes()
            && !is_called
            && starts_line()
            && name.span.after().starts_with(b" ")
            && scene.is_builtin(b"dnl")
            && !scene.is_discarded()
        {
            let warning = MISTAKE.at(name.span.part(0..3), b"");
            let warning = warning.saying("dnl is glued to the word after it");
            found.push(warning.with_edit(name.span.part(3..3), " "));
        }
    }
}

fn parted(dnl: Span, quotes: &Quotes) -> Warning {
    MISTAKE
        .at(dnl.clone(), b"")
        .with_edit(dnl.part(0..0), quotes.around(b""))
}

/// The mistake in `$1dnl`, which is `span`, in a macro that was never called.
pub(in crate::lint) fn after_parameter(span: &Span, quotes: &Quotes) -> Warning {
    parted(span.part(2..5), quotes).saying("dnl is glued to an argument that ends in a word")
}

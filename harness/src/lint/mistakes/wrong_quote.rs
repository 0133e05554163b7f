//! A name is put in marks that are not the quotes.

use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::syntax::continues_name;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "wrong-quote",
    summary: "these marks are not m4's quotes",
    why: "a string starts with a backtick and ends with an apostrophe, or in Autoconf is in brackets. \
          Any other mark is part of the name",
    advice: "use the quotes that are in force",
    bad: "define('HOST', `example.org')dnl\nHOST\n",
    good: "define(`HOST', `example.org')dnl\nHOST\n",
    is_error: false,
    explains: &["not-a-name"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(WrongQuote);

/// What people, and their word processors, put around a name.
const OPENING: [&str; 8] = ["'", "`", "‘", "’", "´", "\"", "“", "["];
const CLOSING: [&str; 7] = ["'", "`", "’", "´", "\"", "”", "]"];

struct WrongQuote;

impl Check for WrongQuote {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some(name) = name else {
            return;
        };
        let text = call.argument(1).bytes();
        let opened = OPENING
            .iter()
            .find_map(|it| text.strip_prefix(it.as_bytes()));
        let inside = opened.and_then(|rest| {
            CLOSING
                .iter()
                .find_map(|it| rest.strip_suffix(it.as_bytes()))
        });
        let is_in_name = |byte: &u8| continues_name(*byte) || b"./-".contains(byte);
        let Some(inside) = inside.filter(|it| it.len() > 1 && it.iter().all(is_in_name)) else {
            return;
        };
        let takes_name = match (call.builtin(), call.body()) {
            (Some(builtin), _) => {
                ["define", "ifdef", "include", "pushdef", "undefine"].contains(&builtin)
            }
            // A macro of the user's or of Autoconf's may pass quote marks on to a shell. One of another library, such
            // as sendmail's, has no use for any but double quotes and brackets.
            (None, body) => {
                let is_library = body.is_some_and(|it| scene.users_byte(it.origin(0)).is_none());
                is_library
                    && !scene.is_autoconf()
                    && !text.starts_with(b"\"")
                    && !text.starts_with(b"[")
            }
        };
        if takes_name
            && let Some(written) = scene.users_text(call.argument(1))
            && written.before().ends_with(b"(")
        {
            let summary = format!(
                "{}, so they are part of the argument {}",
                MISTAKE.summary,
                excerpt(text)
            );
            let warning = MISTAKE.at(written.clone(), name.text()).saying(summary);
            let warning = warning.reached_by(scene.calls(call.name()));
            found.push(warning.with_edit(written, scene.quotes().around(inside)));
        }
    }
}

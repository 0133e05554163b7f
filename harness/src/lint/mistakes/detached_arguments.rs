//! A space separates a macro from its arguments.

use super::{Check, Found, NewCheck, Token, takes_arguments};
use crate::lint::Mistake;
use crate::lint::scene::Scene;

pub(super) static MISTAKE: Mistake = Mistake {
    id: "detached-arguments",
    summary: "a space before the parenthesis separates this macro from its arguments",
    why: "arguments must follow the name at once. The macro gets none, and they are printed as text",
    advice: "remove the space",
    bad: "define(`GREET', `Hello, $1')dnl\nGREET (`world')\n",
    good: "define(`GREET', `Hello, $1')dnl\nGREET(`world')\n",
    is_error: false,
    explains: &["bare-builtin", "extension-word", "shell-syntax"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(DetachedArguments);

struct DetachedArguments;

impl Check for DetachedArguments {
    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, found: &mut Found) {
        let after = name.span.after();
        let spaces = after.iter().take_while(|it| b" \t".contains(it)).count();
        let Some(list) = after[spaces..]
            .strip_prefix(b"(")
            .filter(|_| spaces > 0 && name.is_whole)
        else {
            return;
        };
        let word = name.span.text();
        let is_quoted = scene.quotes().start(list.trim_ascii_start());
        let is_meant = match scene.body(word) {
            Some(body) => takes_arguments(body.bytes()) && (is_quoted || !list.starts_with(b")")),
            // A builtin that needs arguments is a word like any other without them.
            None => !is_called && is_quoted && scene.is_defined(word),
        };
        if is_meant && (is_quoted || !scene.is_discarded()) {
            let warning = MISTAKE
                .at(name.span.clone(), word)
                .reached_by(scene.calls(name.text));
            found.push(warning.with_edit(name.span.at_end().part(0..spaces), ""));
        }
    }
}

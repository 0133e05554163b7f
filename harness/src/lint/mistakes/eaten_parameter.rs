//! A field of awk, or an argument of a shell function, in the text of a macro is taken for a parameter.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::{MacroCall, Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "eaten-parameter",
    summary: "this is meant for awk or the shell, but m4 replaces it with an argument that is not given",
    why: "m4 replaces $1 to $9 everywhere in the text of a macro, whatever quotes are around them",
    advice: "put empty quotes between the $ and the digit",
    bad: "define(`OWNER', `ls -l | awk \"{ print \\$3 }\"')dnl\nOWNER\n",
    good: "define(`OWNER', `ls -l | awk \"{ print \\$`'3 }\"')dnl\nOWNER\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EatenParameter);

struct EatenParameter;

impl Check for EatenParameter {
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
        let is_made_up = scene.program().is_made_up() && name.is_none();
        let Some(body) = call
            .body()
            .filter(|_| name.is_some() || is_made_up && scene.calls(call.name()).is_empty())
        else {
            return;
        };
        let text = body.bytes();
        for at in text.find_iter("$") {
            let is_given = match text.get(at + 1) {
                Some(digit @ b'1'..=b'9') => {
                    let is_printed = is_made_up && text[..at].ends_with(b"print ");
                    usize::from(digit - b'0') <= call.count() && !is_printed
                }
                _ => true,
            };
            if !is_given
                && let Some(field) = scene.users_text(body.slice(at..at + 2))
                && (is_in_awk(field.line_before())
                    || call.count() == 0 && scene.is_autoconf() && is_in_function(&text[..at]))
            {
                let mut calls = scene.calls(call.name());
                let Some(span) = scene.start(call.name()) else {
                    continue;
                };
                let name = span.text().into();
                calls.insert(0, MacroCall { name, span });
                let warning = MISTAKE.at(field.clone(), field.text()).reached_by(calls);
                found.push(warning.with_edit(field.part(1..1), scene.quotes().around(b"")));
            }
        }
    }
}

/// Whether `line` stops inside the program of awk.
fn is_in_awk(line: &[u8]) -> bool {
    let line = line.to_ascii_lowercase();
    let program = line.rsplit_once_str("awk").map_or(&[][..], |it| it.1);
    let action = program.rsplit_once_str("{").map(|it| it.1);
    program.find_iter("'").count() % 2 == 1
        || action.is_some_and(|it| !it.contains(&b'}') && it.contains_str("print"))
}

/// Whether `text` stops inside a function of the shell.
fn is_in_function(text: &[u8]) -> bool {
    let rest = text.rsplit_once_str("()").map(|it| it.1.trim_start());
    rest.is_some_and(|it| {
        it.starts_with(b"{") && it.find_iter("{").count() > it.find_iter("}").count()
    })
}

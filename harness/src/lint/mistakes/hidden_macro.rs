//! A `#` that is no comment to the user starts one for m4, and a macro after it stays as it is.
//!
//! A real comment often names a macro. So the `#` must be part of something else: a colour, a link,
//! `$#`, or a directive of the C preprocessor that has the macro as its value.

use bstr::ByteSlice;

use super::{Check, Found, NewCheck, Token, takes_arguments};
use crate::lint::scene::Scene;
use crate::lint::{Mistake, Span, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "hidden-macro",
    summary: "a # starts a comment, so this macro is not expanded",
    why: "m4 copies everything from a # to the end of the line as it is",
    advice: "quote the #, or choose other comments with changecom",
    bad: "define(`ACCENT', `336699')dnl\na { color: #ACCENT; }\n",
    good: "define(`ACCENT', `336699')dnl\na { color: `#'ACCENT; }\n",
    is_error: false,
    explains: &[],
    yields_to: &["dollar-hash"],
};

pub(super) const CHECK: NewCheck = || Box::new(HiddenMacro);

struct HiddenMacro;

impl Check for HiddenMacro {
    fn comment(&mut self, comment: &Token<'_>, scene: Scene<'_>, found: &mut Found) {
        let (hash, text) = (comment.span.part(0..1), comment.text.bytes());
        if hash.text() != b"#" || !scene.is_at_top() || scene.is_discarded() {
            return;
        }
        let Some(from) = meant_from(&hash, text, scene) else {
            return;
        };
        let is_hidden = |name: &std::ops::Range<usize>| {
            let is_quoted = text[..name.start].ends_with(&scene.quotes().open);
            let has_arguments = text.get(name.end) == Some(&b'(');
            let is_value =
                |body: &[u8]| !body.trim().is_empty() && has_arguments == takes_arguments(body);
            name.start >= from
                && !is_quoted
                && scene.body(&text[name.clone()]).is_some_and(|body| {
                    is_value(body.bytes()) && !body.bytes().contains_str(&text[name.clone()])
                        || has_arguments && scene.is_autoconf()
                })
        };
        let hidden = syntax::names(text).find(is_hidden);
        if let Some(name) = hidden.map(|name| comment.text.slice(name))
            && let Some(span) = scene.users_text(name)
        {
            let span = if span.shares_line_with(&hash) {
                span
            } else {
                hash.clone()
            };
            let warning = MISTAKE
                .at(span, name.bytes())
                .reached_by(scene.calls(comment.text));
            found.push(match comment.is_fresh {
                true => warning.with_edit(hash, scene.quotes().around(b"#")),
                false => warning,
            });
        }
    }
}

/// From which byte on the comment `text`, which starts with `hash`, was meant to be expanded.
fn meant_from(hash: &Span, text: &[u8], scene: Scene<'_>) -> Option<usize> {
    let mut before = hash.line_before();
    // The `#` may be the first thing in a definition.
    if let Some((_, inside)) = before
        .rsplit_once_str(&scene.quotes().open)
        .filter(|it| it.1.trim().is_empty())
    {
        before = inside;
    }
    let first = &text[1..1 + syntax::name_length(&text[1..])];
    let is_colour = |it: &[u8]| matches!(it.len(), 3 | 6) && it.iter().all(u8::is_ascii_hexdigit);
    let word = &text[1..1 + text[1..]
        .iter()
        .take_while(|it| syntax::continues_name(**it))
        .count()];
    match before {
        _ if before.trim().is_empty() => match first {
            b"define" => syntax::names(text).nth(1).map(|name| name.end),
            b"include" | b"pragma" => Some(1 + first.len()),
            _ => text.starts_with(b"#!/").then_some(1),
        },
        [.., b'$' | b'&'] | [.., b'$', b'{'] => Some(1),
        _ if word.is_empty() => None,
        [.., last] if syntax::continues_name(*last) || b"\"'/=:(".contains(last) => Some(1),
        _ if is_colour(word) && word.iter().any(u8::is_ascii_digit) => Some(1),
        // After a space, it may be a call that has been commented out.
        _ => {
            let is_value = scene
                .body(first)
                .is_some_and(|it| !it.bytes().contains(&b'\n'));
            let is_operand = matches!(before.trim_end().last(), Some(b':' | b',' | b'='));
            (is_value
                && (is_operand || text.get(1 + first.len()) != Some(&b'(') && !scene.is_autoconf()))
            .then_some(1)
        }
    }
}

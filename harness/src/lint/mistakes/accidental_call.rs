//! A word of a path or of a sentence happens to be a macro.
//!
//! To expand a macro that stands for a value there is the point of m4. One that wants arguments and gets
//! none, or that does something, was not meant.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::syntax::highest_parameter;
use crate::lint::syntax::{self, last_word};
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "accidental-call",
    summary: "this word calls a macro",
    why: "m4 expands a name wherever it stands, so the word is replaced by the text of the macro",
    advice: "quote the word",
    bad: "define(`link', `<a href=\"$1\">')dnl\nSee /srv/link for more.\n",
    good: "define(`link', `<a href=\"$1\">')dnl\nSee /srv/`link' for more.\n",
    is_error: false,
    explains: &["shell-syntax", "stray-text"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(AccidentalCall);

/// Words after which a shell, and so Autoconf, starts a command.
const KEYWORDS: [&str; 9] = [
    "do", "done", "elif", "else", "esac", "fi", "if", "in", "then",
];

struct AccidentalCall;

impl Check for AccidentalCall {
    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, found: &mut Found) {
        let (span, word) = (&name.span, name.span.text());
        if !is_called || !name.is_whole || span.after().starts_with(b"(") || scene.is_discarded() {
            return;
        }
        let (in_path, in_prose) = (is_in_path(span), is_in_prose(span, scene));
        let is_accident = match scene.body(word).map(|body| body.bytes()) {
            _ if !in_path && !in_prose => false,
            Some(body) if scene.is_autoconf() && body.starts_with(b"_m4_defun_pro") => {
                body.contains(&b'\n')
            }
            Some(body) => needs_arguments(body),
            None => match word.strip_prefix(b"m4_").unwrap_or(word) {
                b"dnl" => span.before().ends_with(b"/") && span.after().starts_with(b"/"),
                b"changecom" | b"changequote" | b"divert" | b"dumpdef" | b"m4exit"
                | b"undivert" => true,
                _ => false,
            },
        };
        if is_accident {
            let place = if in_path { "path" } else { "sentence" };
            let summary = format!("this word of a {place} calls the macro of that name");
            let warning = MISTAKE.at(span.clone(), word).saying(summary);
            let warning = warning.reached_by(scene.calls(name.text));
            found.push(match scene.is_at_top() {
                true => warning.with_edit(span.clone(), scene.quotes().around(word)),
                false => warning,
            });
        }
    }

    /// `list.index(item)` and `"{}".format(item)` are another language's.
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let is_misfit = match call.builtin() {
            Some("index" | "substr" | "regexp") => call.count() == 1,
            Some("format") => !call.argument(1).bytes().contains(&b'%'),
            _ => false,
        };
        if let Some(name) = name.filter(|name| is_misfit && name.before().ends_with(b".")) {
            let warning = MISTAKE.at(name.clone(), name.text());
            let warning = warning.saying("this method is taken for the builtin of that name");
            found.push(warning.reached_by(scene.calls(call.name())));
        }
    }
}

/// Whether a macro uses a parameter, and never asks if it was given.
fn needs_arguments(body: &[u8]) -> bool {
    let asks = ["ifelse", "m4_if", "m4_default", "ifdef"];
    highest_parameter(body).is_some_and(|highest| highest > 0)
        && !asks.iter().any(|it| body.contains_str(it))
}

fn is_in_path(word: &Span) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic();
    match (word.before(), word.after()) {
        ([.., b'/', b'/'], _) | ([.., b'*', b'/'], _) | (_, [b'/', b'*' | b'/', ..]) => false,
        ([.., before, b'/'], _) => is_letter(before) || b" \t\n\"=.~".contains(before),
        (_, [b'/', next, ..]) => is_letter(next),
        (_, [b'.', a, ..]) => a.is_ascii_lowercase() && word.text()[0].is_ascii_lowercase(),
        _ => false,
    }
}

/// Whether two plain words stand next to `word`. In a message, one is enough.
fn is_in_prose(word: &Span, scene: Scene<'_>) -> bool {
    let is_plain = |it: &[u8]| {
        matches!(it, [first, rest @ ..] if first.is_ascii_alphabetic() && rest.iter().all(u8::is_ascii_lowercase))
            && !scene.is_defined(it)
            && !KEYWORDS.iter().any(|keyword| keyword.as_bytes() == it)
    };
    let (mut before, mut after, mut words) = (word.before(), word.after(), 0);
    while let Some(rest) = before
        .strip_suffix(b" ")
        .filter(|it| words < 2 && is_plain(last_word(it)))
    {
        before = &rest[..rest.len() - last_word(rest).len()];
        words += 1;
    }
    while let Some(rest) = after
        .strip_prefix(b" ")
        .filter(|it| words < 2 && is_plain(&it[..syntax::name_length(it)]))
    {
        after = &rest[syntax::name_length(rest)..];
        words += 1;
    }
    let is_in_message = || {
        ["AC_MSG_", "echo "]
            .iter()
            .any(|it| word.line_before().contains_str(it))
    };
    words == 2
        || words == 1
            && scene.is_autoconf()
            && is_in_message()
            && !word.line_before().contains(&b';')
}

//! The input ends inside a quoted string.
//!
//! m4 blames the outermost string. If one inside it lacks its end, that one takes the quote of the
//! string around it, and so on outward, and it is known by what it swallowed.

use bstr::ByteSlice;

use super::{Check, Found, NewCheck, odd_bracket};
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, Pair, Quotes};
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "unclosed-quote",
    summary: "this quote is never closed",
    why: "the string swallows the rest of the input, and m4 stops with an error",
    advice: "close it; to keep a lone quote, use changequote, or in Autoconf write @<:@",
    bad: "define(`ONE', `1)dnl\ndefine(`TWO', `2')dnl\n",
    good: "define(`ONE', `1')dnl\ndefine(`TWO', `2')dnl\n",
    is_error: true,
    explains: &["unfinished-input"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(UnclosedQuote);

struct UnclosedQuote;

impl Check for UnclosedQuote {
    fn unfinished(&mut self, scene: Scene<'_>, found: &mut Found) {
        let (quotes, text) = (scene.quotes(), scene.context.subject());
        if !quotes.start(text.bytes()) {
            return;
        }
        let calls = scene.calls(text);
        let Some(first) = scene.users_byte(text.origin(0)) else {
            let call = calls.iter().find(|call| !call.span.file.is_installed);
            let warning = call.map(|call| MISTAKE.at(call.span.clone(), &call.name));
            let warning = warning.map(|it| it.saying("this call leaves a quote open"));
            return warning.into_iter().for_each(|it| found.push(it));
        };
        let rest = first.part(0..first.after().len() + 1);
        let pairs = quotes.pairs(rest.text());
        let is_open_as_written = pairs.first().is_some_and(|pair| pair.close.is_none());
        let never_closed = (pairs.iter().rposition(|pair| pair.close.is_none())).unwrap_or(0);
        let suspects = (pairs[never_closed..].iter()).filter(|pair| swallows(pair, &rest, &quotes));
        let is_in_comment = |pair: &&Pair| {
            let quote = rest.part(pair.open..pair.open);
            quote.line_before().contains(&b'#') || quote.line_before().contains_str("dnl ")
        };
        let culprit = (suspects.clone().find(is_in_comment))
            .or(suspects.clone().next())
            .or(pairs.get(never_closed));
        let culprit = match culprit.filter(|_| is_open_as_written) {
            Some(_) if quotes.are_brackets() => odd_bracket::extra_open(&first),
            pair => {
                let at = pair.map_or(0, |pair| pair.open);
                rest.part(at..at + quotes.open.len())
            }
        };
        let warning = MISTAKE.at(culprit.clone(), b"");
        found.push(match culprit == first {
            true => warning.reached_by(calls),
            false => warning.pointing_to(first, "so this string runs to the end of the input"),
        });
    }
}

/// Whether the string `pair` of `text` runs over what was meant to follow it: the end of its call, or
/// the end of an argument that it does not start.
fn swallows(pair: &Pair, text: &Span, quotes: &Quotes) -> bool {
    let string = text.part(pair.open..pair.close.unwrap_or(text.text().len()));
    let has_case = string.text().contains_str(";;") || string.text().contains_str("esac");
    let ends_argument =
        (pair.close).is_some_and(|_| syntax::ends_argument(&string.after()[quotes.close.len()..]));
    match syntax::starts_argument(string.before()) {
        true => pair.parentheses < 0 && !has_case,
        false => {
            ends_argument
                && string.text().contains(&b'\n')
                && !string.before().ends_with(&quotes.open)
        }
    }
}

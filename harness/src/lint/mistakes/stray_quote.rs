//! An apostrophe or a bracket ends a string early, so the quote that was meant to end it is left over.
//!
//! What lies between two tokens of a file was copied byte by byte. A closing quote there, at the end of
//! an argument, closed nothing. The string that it belongs to is a recent one that ended oddly.

use bstr::ByteSlice;

use super::{Check, FinishedRun, Found, NewCheck, Token, odd_bracket};
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, Quotes};
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "stray-quote",
    summary: "a quoted string ends early, and its closing quote is left over",
    why: "m4 counts every quote in a string, even an apostrophe in a comment. The rest of the string \
          is then read unquoted, and the last quote is printed",
    advice: "reword the text, or use other quotes around it, as after changequote([,])",
    bad: "ifdef(`DEBUG', `', `# this isn't a debug build\n')dnl\n",
    good: "ifdef(`DEBUG', `', `# this is no debug build\n')dnl\n",
    is_error: false,
    explains: &[
        "unfinished-input",
        "comment-in-arguments",
        "ifdef-spare",
        "unclosed-quote",
        "stray-text",
        "autoconf-warning",
    ],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(StrayQuote::default());

/// How many strings that ended oddly are remembered.
const SUSPECTS: usize = 8;
/// For how many brackets that are left over the culprit is sought. Each search reads the file again.
const MOST_SEARCHES: usize = 20;

#[derive(Default)]
struct StrayQuote {
    /// The last fresh token of each file, and the quotes at that time.
    last: Vec<(Span, Quotes)>,
    suspects: Vec<Suspect>,
    /// How many brackets have been left over.
    searches: usize,
}

/// A string that starts an argument and may have ended early.
struct Suspect {
    string: Span,
    /// The quote that is to blame, if so.
    quote: Span,
    is_apostrophe: bool,
}

impl Check for StrayQuote {
    fn fresh(&mut self, token: &Token<'_>, scene: Scene<'_>, found: &mut Found) {
        let quotes = scene.quotes();
        let is_of_file = |it: &(Span, _)| it.0.is_in_file_of(&token.span);
        if let Some(at) = self.last.iter().position(is_of_file)
            && let (last, then) = self.last.swap_remove(at)
            && then == quotes
        {
            self.between(&last, token.span.start, &quotes, found);
        }
        // A word that starts an argument and ends in a closing quote lacks its opening one.
        let (word, close) = (&token.span, &quotes.close);
        if let Some(after) = word.after().strip_prefix(&close[..])
            && !close.is_empty()
            && (after.starts_with(b",") || after.starts_with(b")"))
            && word.before().ends_with(b"(")
            && word.text().len() > 2
            && syntax::is_name(word.text())
            && !word.line_before().contains_str(close)
            && let Some(call) = scene.context.pending().next()
            && call.count() == 1
            && (scene.users_byte(call.separator(1))).is_some_and(|it| it.end == word.start)
        {
            let warning = MISTAKE.at(word.at_end().part(0..close.len()), b"");
            let warning = warning.saying("this quote closes nothing");
            found.push(warning.with_edit(word.part(0..0), &quotes.open[..]));
        }
        self.last.push((token.span.clone(), quotes));
    }

    fn string(&mut self, string: &Token<'_>, scene: Scene<'_>, _: &mut Found) {
        let is_argument = !scene.is_at_top() && syntax::starts_argument(string.span.before());
        if string.is_fresh && string.is_whole && is_argument {
            self.suspects.extend(suspect(&string.span, &scene.quotes()));
            self.suspects
                .drain(..self.suspects.len().saturating_sub(SUSPECTS));
        }
    }

    fn finish(&mut self, _: &FinishedRun<'_>, found: &mut Found) {
        for (last, quotes) in std::mem::take(&mut self.last) {
            // If the run stopped short, the rest was never read.
            let is_token = |at: &usize| {
                let rest = &last.after()[*at..];
                rest[0].is_ascii_alphabetic() || rest[0] == b'#' || quotes.start(rest)
            };
            let length = (0..last.after().len()).find(is_token);
            let end = last.end + length.unwrap_or(last.after().len());
            self.between(&last, end, &quotes, found);
        }
    }
}

impl StrayQuote {
    /// Looks at what lies between the token `last` and the next one, which starts at `end`.
    fn between(&mut self, last: &Span, end: usize, quotes: &Quotes, found: &mut Found) {
        let gap = last.file.span(last.end..end);
        // Where both quotes are alike, or are punctuation of another kind, none is ever left over.
        if quotes.close.is_empty()
            || quotes.open == quotes.close
            || last.text().ends_with(b"changequote")
        {
            return;
        }
        for at in gap.text().find_iter(&quotes.close) {
            let stray = gap.part(at..at + quotes.close.len());
            let line = last.file.span(
                gap.start.max(stray.start - stray.line_before().len())
                    ..end.min(stray.end + stray.line_after().len()),
            );
            let is_skipped = line.text().iter().any(u8::is_ascii_alphabetic)
                || line.text().contains_str(&quotes.open)
                || line.start == gap.start && last.text().ends_with(b"dnl");
            let after = stray.after();
            let is_last = syntax::ends_argument(after) || after.starts_with(b"dnl");
            if is_last && !is_skipped {
                self.blame(stray, quotes, found);
            }
        }
    }

    fn blame(&mut self, stray: Span, quotes: &Quotes, found: &mut Found) {
        let mut suspects = std::mem::take(&mut self.suspects);
        suspects.retain(|it| it.string.is_in_file_of(&stray) && stays_open(&it.string, &stray));
        if quotes.are_brackets() {
            let is_sure = !suspects.is_empty() || stands_alone(&stray, quotes);
            return self.blame_bracket(stray, is_sure, found);
        }
        let apostrophe = suspects.iter().find(|it| it.is_apostrophe);
        if let Some(suspect) = apostrophe.or(suspects.last()) {
            let what = apostrophe.map_or("quote", |_| "apostrophe");
            let warning = MISTAKE.at(suspect.quote.clone(), b"");
            let warning = warning.saying(format!("this {what} ends the quoted string early"));
            found.push(warning.pointing_to(stray, "so this quote closes nothing"));
        } else if stands_alone(&stray, quotes)
            // One quote too many leaves one over at each level.
            && !found.latest(&MISTAKE).filter_map(reach).any(|it| it.at_end().shares_line_with(&stray))
        {
            found.push(MISTAKE.at(stray, b"").saying("this quote closes nothing"));
        }
    }

    /// Unless it `is_sure` that `stray` was meant as a quote, another bracket has to be out of place.
    fn blame_bracket(&mut self, stray: Span, is_sure: bool, found: &mut Found) {
        let is_reported = |it: &Warning| it.places().any(|place| place.shares_line_with(&stray));
        self.searches += 1;
        if found.latest(&MISTAKE).any(is_reported) {
            return;
        }
        let culprit = if self.searches <= MOST_SEARCHES {
            odd_bracket::extra_close(&stray)
        } else {
            stray.clone()
        };
        let mut warning = match culprit == stray {
            true if !is_sure => return,
            true => MISTAKE.at(stray, b"").saying("this quote closes nothing"),
            false => (MISTAKE.at(culprit, b""))
                .saying("this bracket has no partner of its own, and ends the quoted string early")
                .pointing_to(stray, "so this quote closes nothing"),
        };
        warning.advice =
            "remove it, or add the [ that it lacks; in Autoconf, write a lone ] as @:>@";
        found.push(warning);
    }
}

/// Whether `string` ends oddly, and at which quote it went wrong if so.
fn suspect(string: &Span, quotes: &Quotes) -> Option<Suspect> {
    let mut pairs = quotes.pairs(string.text());
    pairs.sort_by_key(|pair| pair.close);
    let quote = |close: Option<usize>| Some(string.part(close?..close? + quotes.close.len()));
    let mut closing = (pairs.iter()).filter_map(|pair| Some((pair, quote(pair.close)?)));
    let apostrophe = closing.clone().find(|(_, quote)| is_apostrophe(quote));
    let ends_argument = syntax::ends_argument(string.after()) || string.after().starts_with(b"dnl");
    let last = closing.clone().next_back().filter(|_| !ends_argument);
    let leaves_call_open = closing.find(|(pair, _)| pair.parentheses > 0);
    Some(Suspect {
        string: string.clone(),
        is_apostrophe: apostrophe.is_some(),
        quote: apostrophe.or(leaves_call_open).or(last)?.1,
    })
}

/// Whether `quote` is inside a word such as "isn't", or after a plural in a comment.
fn is_apostrophe(quote: &Span) -> bool {
    let (before, after) = (quote.line_before(), quote.after());
    let ending = after[..syntax::name_length(after)].to_ascii_lowercase();
    let endings = ["t", "s", "re", "ll", "ve", "d", "m"];
    let is_contraction = endings.iter().any(|it| it.as_bytes() == ending);
    let is_in_comment = before.contains(&b'#') || before.contains_str("dnl ");
    quote.text() == b"'"
        && before.last().is_some_and(u8::is_ascii_alphanumeric)
        && (is_contraction || is_in_comment && !before.contains(&b'`'))
}

/// Whether the call that `string` is an argument of would still be open at `stray`, had all between
/// been quoted.
fn stays_open(string: &Span, stray: &Span) -> bool {
    let mut depth = 0_usize;
    for (at, byte) in (string.start..).zip(string.file.span(string.start..stray.start).text()) {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 0 && at >= string.end => return false,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    true
}

/// Whether `stray` is surely a quote of m4's, though no string is known to have lost it.
fn stands_alone(stray: &Span, quotes: &Quotes) -> bool {
    let (before, after) = (stray.line_before().trim_ascii_start(), stray.line_after());
    let count = |quote: &[u8]| before.find_iter(quote).count() + after.find_iter(quote).count();
    match &quotes.close[..] {
        b"'" => {
            before.is_empty() && matches!(after.trim_ascii(), b")" | b")dnl" | b") dnl")
                || before.starts_with(b"define(") && count(b"'") == count(b"`")
        }
        // The other bracket may be written as a quadrigraph, or while quotes were off.
        _ => quotes.are_brackets() && !before.contains_str("@<:@") && after.starts_with(b")"),
    }
}

/// The text that `warning` says was read unquoted.
pub(super) fn reach(warning: &Warning) -> Option<Span> {
    let (span, (stray, _)) = (warning.span.as_ref()?, warning.related.as_ref()?);
    Some(span.file.span(span.start..stray.end))
}

//! Builtins that change the quotes and the comment strings.

use crate::bytes::{continues_name, is_space, starts_name, text};
use crate::call::Call;
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{
    CommentBare, CommentEmptyEnd, CommentOrName, CommentOrQuote, LongDelimiters, QuoteEmpty,
    QuoteEmptyEnd, QuoteOneArgument, QuoteOrName,
};
use crate::syntax::Delimiters;
use crate::{Hazard, Rule, charset};

/// The length of delimiter that every m4 takes. Clauses `changequote.length` and `changecom.length`.
const SURE_LENGTH: usize = 5;

/// `changequote(open, close)`: with no arguments, restores the usual quotes. Clause `changequote.two`.
pub(super) fn changequote(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(match call.count() {
        0 => Rule::ChangequoteReset,
        1 => Rule::ChangequoteOne,
        _ => Rule::ChangequoteTwo,
    });
    let (open, old) = (call.arg(1), call.state.syntax.quotes().close.clone());
    let mut quotes = match call.given(2) {
        _ if call.count() == 0 => Delimiters::QUOTES,
        None if open.is_empty() && call.quirk::<QuoteEmpty>() == QuoteEmpty::Resets => {
            Delimiters::QUOTES
        }
        None => match call.quirk() {
            QuoteOneArgument::Apostrophe => [open, b"'"],
            QuoteOneArgument::Newline => [open, b"\n"],
            QuoteOneArgument::Start => [open, open],
            QuoteOneArgument::Unchanged => [open, &old],
        },
        Some([]) if !open.is_empty() => match call.quirk() {
            QuoteEmptyEnd::Apostrophe => [open, b"'"],
            QuoteEmptyEnd::Endless => [open, b""],
            QuoteEmptyEnd::Start => [open, open],
            QuoteEmptyEnd::Unchanged => [open, &old],
        },
        Some(close) => [open, close],
    };
    if call.state.mode.slow_path {
        let comment = call.state.syntax.comments().open.clone();
        check(call, &mut quotes, &comment, Hazard::OddQuotes)?;
        if call.count() > 1 && overlap(quotes[0], quotes[1]) {
            call.hazard(Hazard::DelimiterOverlap);
        }
        if open.first().copied().is_some_and(starts_name) {
            call.quirk::<QuoteOrName>();
        }
    }
    call.applied_if(quotes.iter().any(|quote| quote.len() > 1), Rule::LongQuotes);
    call.state.syntax.set_quotes(quotes);
    Ok(())
}

/// `changecom(open, close)`: with no arguments, there are no comments. Clause `changecom.two`.
pub(super) fn changecom(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(match call.count() {
        0 => Rule::ChangecomDisable,
        1 => Rule::ChangecomOne,
        _ => Rule::ChangecomTwo,
    });
    let (open, old) = (call.arg(1), call.state.syntax.comments().close.clone());
    let mut comments = match call.given(2) {
        _ if call.count() == 0 => match call.quirk() {
            CommentBare::Disables => [b"".as_slice(); 2],
            CommentBare::Resets => Delimiters::COMMENTS,
        },
        None => [open, b"\n"],
        Some([]) if !open.is_empty() => match call.quirk() {
            CommentEmptyEnd::Newline => [open, b"\n"],
            CommentEmptyEnd::Endless => [open, b""],
            CommentEmptyEnd::Unchanged => [open, &old],
        },
        Some(close) => [open, close],
    };
    if call.state.mode.slow_path {
        let quote = call.state.syntax.quotes().open.clone();
        check(call, &mut comments, &quote, Hazard::OddComment)?;
        if open.first().copied().is_some_and(starts_name) {
            call.quirk::<CommentOrName>();
        }
    }
    call.applied_if(
        comments.iter().any(|string| string.len() > 1),
        Rule::LongComment,
    );
    call.state.syntax.set_comments(comments);
    Ok(())
}

/// Raises the hazards of new `delimiters`, and holds them to the dialect's length. `rival` starts the
/// other kind of token.
fn check(
    call: &mut Call<'_, '_>,
    delimiters: &mut [&[u8]; 2],
    rival: &[u8],
    odd: Hazard,
) -> Result<()> {
    let is_odd =
        |arg: &[u8]| arg.is_empty() || arg.iter().any(|&byte| continues_name(byte) || byte == b'(');
    let is_syntax = |&byte: &u8| is_space(byte) || matches!(byte, b',' | b')');
    if call.each_arg().take(2).any(is_odd) || call.arg(1).first().is_some_and(is_syntax) {
        call.hazard(odd);
    }
    if overlap(delimiters[0], rival) {
        call.quirk::<CommentOrQuote>();
    }
    let is_utf8 = call.state.settings.is_utf8;
    for delimiter in delimiters {
        if is_utf8 && charset::characters(delimiter).any(charset::is_letter) {
            call.hazard(Hazard::LocaleLetter);
        }
        let in_characters = if is_utf8 {
            charset::offset(delimiter, SURE_LENGTH)
        } else {
            SURE_LENGTH
        };
        let sure = match call.state.mode.counts_bytes {
            true => SURE_LENGTH,
            false => in_characters,
        };
        // To count five bytes where POSIX says five characters is a fault of the m4, and no hazard.
        let treatment = match delimiter.len() {
            length if length > in_characters => call.quirk(),
            length if length > sure => call.state.mode.long_delimiters,
            _ => continue,
        };
        match treatment {
            LongDelimiters::Accepted => {}
            LongDelimiters::Truncated => *delimiter = &delimiter[..sure],
            LongDelimiters::Rejected => {
                return Err(call.state.fatal(
                    DiagnosticKind::BadDelimiter,
                    text!["delimiter `", delimiter, "' is too long"],
                ));
            }
        }
    }
    Ok(())
}

fn overlap(one: &[u8], other: &[u8]) -> bool {
    !one.is_empty() && !other.is_empty() && (one.starts_with(other) || other.starts_with(one))
}

//! The script does not parse.
//!
//! A shell notices that far from the cause. Autoconf's own text is balanced, so the cause is sought among the user's
//! quotes and reserved words. If none is unbalanced, the place is where the parser stopped.

use std::ops::Range;

use bstr::ByteSlice;
use itertools::Itertools;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::shell::{self, SyntaxError, Word};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "shell-syntax",
    summary: "the generated script has a syntax error",
    why: "Autoconf does not parse the script that it writes, so only running configure shows this",
    advice: "correct the shell code; if a macro there gives no text, add a : to its branch",
    bad: "AC_INIT([demo], [1])\nAS_IF([true], [if test -d doc; then docs=yes])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_IF([true], [if test -d doc; then docs=yes; fi])\nAC_OUTPUT\n",
    is_error: true,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ShellSyntax);

const PAIRS: [(&str, &str); 3] = [("if", "fi"), ("case", "esac"), ("do", "done")];
/// How far before a syntax error in Autoconf's own text the user's text may end, and still be blamed.
const NEAR: usize = 80;

struct ShellSyntax;

impl Check for ShellSyntax {
    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let shell = &run.script.shell;
        if shell.is_too_deep
            && let Some(piece) = run.script.output.pieces.iter().find(|it| it.is_users())
        {
            found.leave_out(
                piece.span.clone(),
                "a script is nested too deeply to parse",
                &piece.span.file.name,
            );
        }
        if found.has_runaway_call {
            return;
        }
        // A later quote may close the string by chance, and then the script parses.
        if shell.errors.is_empty() && !run.program().is_made_up() {
            let words = shell
                .commands
                .iter()
                .flat_map(|it| it.words.iter().chain(&it.assignments));
            found.extend(open_quote(
                words.sorted_by_key(|word| word.start),
                false,
                run,
            ));
        }
        for error in &shell.errors {
            let words = shell::words(&run.script.output.text, error.part.clone());
            let cause = open_quote(words.iter().map(|it| &it.range), true, run)
                .or_else(|| missing_then(&words, run))
                .or_else(|| PAIRS.iter().find_map(|&pair| unbalanced(pair, &words, run)));
            // A macro that nothing calls may give any kind of text, but then it runs no test.
            let runs_test = run.text(&error.part).contains_str("$as_me");
            found.extend(match run.program().is_made_up() {
                true => cause
                    .or_else(|| extra_parenthesis(error, run))
                    .filter(|_| runs_test),
                false => (extra_parenthesis(error, run).or(cause))
                    .or_else(|| where_it_stopped(error, &words, run)),
            });
        }
    }
}

/// The first quote in `words` that the user opens, if what closes it on a later line is Autoconf's text. In a script that
/// `has_error`, it is enough that it looks like the start of another string.
fn open_quote<'a>(
    words: impl Iterator<Item = &'a Range<usize>>,
    has_error: bool,
    run: &FinishedRun<'_>,
) -> Option<Warning> {
    let (output, text) = (&run.script.output, &run.script.output.text);
    for word in words.filter(|word| run.text(word).contains(&b'\n')) {
        let (mut at, end) = (word.start, word.end);
        while let Some(open) = next_of(b"\"'`", text, at..end, true) {
            let quote = text[open];
            let close = next_of(&[quote], text, open + 1..end, quote != b'\'');
            let is_other_string = |close: usize| {
                let starts = has_error
                    && matches!(text[close - 1], b'=' | b' ')
                    && text
                        .get(close + 1)
                        .is_some_and(|it| !it.is_ascii_whitespace());
                text[open..close].contains(&b'\n')
                    && (starts || output.users_span(close..close + 1).is_none())
            };
            if output.users_span(open..open + 1).is_some()
                && close.map_or(has_error, is_other_string)
            {
                let summary = format!(
                    "this {} is not closed, so the shell takes the code after it for a string",
                    char::from(quote)
                );
                let mut warning = run.blame(&MISTAKE, open..open + 1, b"")?.saying(summary);
                warning.advice = "close the string, or escape the character";
                return Some(warning);
            }
            at = close.map_or(end, |close| close + 1);
        }
    }
    None
}

/// The first of `bytes` in this `range` of `text`. If there are `escapes`, one after a backslash does not count.
fn next_of(bytes: &[u8], text: &[u8], range: Range<usize>, escapes: bool) -> Option<usize> {
    let mut is_escaped = false;
    range.into_iter().find(|&at| {
        let is_found = !is_escaped && bytes.contains(&text[at]);
        is_escaped = escapes && !is_escaped && text[at] == b'\\';
        is_found
    })
}

/// A reserved word that the user wrote.
#[derive(Clone)]
struct Keyword {
    range: Range<usize>,
    span: Span,
    /// Of its line, in columns.
    indentation: usize,
}

/// A word of `pair` that has no partner. Which one that is, among those that enclose each other, shows in the indentation.
fn unbalanced(
    (opener, closer): (&str, &str),
    words: &[Word],
    run: &FinishedRun<'_>,
) -> Option<Warning> {
    let is_keyword = |word: &&Word| {
        word.starts_command
            && [opener, closer]
                .iter()
                .any(|it| it.as_bytes() == run.text(&word.range))
    };
    let keywords = words.iter().filter(is_keyword).filter_map(|word| {
        let span = run.script.output.users_span(word.range.clone())?;
        let indentation = syntax::indentation(span.line_before());
        Some(Keyword {
            range: word.range.clone(),
            span,
            indentation,
        })
    });
    let (mut open, mut pairs) = (
        Vec::<Keyword>::new(),
        Vec::<(Keyword, Keyword, Option<usize>)>::new(),
    );
    let warning = |word: &Keyword, summary: String| {
        let advice = "add the word that is missing, or remove this one";
        let warning = run
            .blame(&MISTAKE, word.range.clone(), b"")?
            .saying(summary + ", so the script has a syntax error");
        Some(Warning { advice, ..warning })
    };
    for word in keywords {
        if word.span.text() == opener.as_bytes() {
            open.push(word);
        } else if let Some(first) = open.pop() {
            pairs.push((first, word, open.last().map(|outer| outer.indentation)));
        } else {
            let mut extra = &word;
            for (first, last, _) in pairs
                .iter()
                .rev()
                .take_while(|(_, last, _)| last.indentation > word.indentation)
            {
                if first.indentation == extra.indentation && last.indentation > first.indentation {
                    extra = last;
                }
            }
            return warning(extra, format!("this {closer} has no {opener}"));
        }
    }
    let outermost = open.last()?;
    let takes_outer_end = |(first, last, outer): &&(Keyword, Keyword, Option<usize>)| {
        let is_outer_end = last.indentation < first.indentation && Some(last.indentation) == *outer;
        let is_elsewhere =
            !first.span.is_in_file_of(&last.span) || last.span.start < first.span.start;
        first.range.start > outermost.range.start
            && (is_outer_end && !first.span.shares_line_with(&last.span) || is_elsewhere)
    };
    let unclosed = pairs
        .iter()
        .find(takes_outer_end)
        .map_or(outermost, |(first, ..)| first);
    warning(unclosed, format!("this {opener} has no {closer}"))
}

/// An `if` or `elif` of the user's, if its test runs into the next branch or the end.
fn missing_then(words: &[Word], run: &FinishedRun<'_>) -> Option<Warning> {
    // For each open `if`, the word that awaits a `then`.
    let mut open = Vec::<Option<&Word>>::new();
    for word in words.iter().filter(|word| word.starts_command) {
        match run.text(&word.range) {
            b"if" => open.push(Some(word)),
            b"elif" | b"else" | b"fi" if let Some(Some(test)) = open.last() => {
                let span = run.script.output.users_span(test.range.clone())?;
                let summary = format!(
                    "this {} has no then, so the script has a syntax error",
                    excerpt(span.text())
                );
                let mut warning = run.blame(&MISTAKE, test.range.clone(), b"")?;
                warning.advice =
                    "put then after the test, with a semicolon or a new line before it";
                return Some(warning.saying(summary));
            }
            b"elif" => *open.last_mut()? = Some(word),
            b"then" => *open.last_mut()? = None,
            b"fi" => _ = open.pop(),
            _ => {}
        }
    }
    None
}

/// The parser stops at a `)` that is written as if to end a call.
fn extra_parenthesis(error: &SyntaxError, run: &FinishedRun<'_>) -> Option<Warning> {
    let range = error.offset..error.offset + 1;
    let span = run.script.output.users_span(range.clone())?;
    let ends_call =
        span.text() == b")" && matches!(span.before().trim_ascii_end(), [.., b')' | b']']);
    let mut warning = run.blame(&MISTAKE, range, b"").filter(|_| ends_call)?;
    warning.advice = "remove it, or the one that has already ended the call";
    Some(warning.saying("this parenthesis ends no call, so the script has a syntax error"))
}

fn where_it_stopped(error: &SyntaxError, words: &[Word], run: &FinishedRun<'_>) -> Option<Warning> {
    let output = &run.script.output;
    if error.message.starts_with("empty")
        && let Some(opener) = words.iter().rfind(|word| word.range.end <= error.offset)
        && output.users_span(opener.range.clone()).is_some()
    {
        let summary = format!(
            "no command follows this {}, so the script has a syntax error",
            excerpt(run.text(&opener.range))
        );
        return Some(
            run.blame(&MISTAKE, opener.range.clone(), b"")?
                .saying(summary),
        );
    }
    let at = error.offset.min(output.text.len().checked_sub(1)?);
    let word = output.text[at..].fields().next().unwrap_or_default();
    let is_users = |&at: &usize| {
        !output.text[at].is_ascii_whitespace() && output.users_span(at..at + 1).is_some()
    };
    let line = output.text[..at].find_iter("\n").count() + 1;
    let place = match word {
        [] => "at its end".into(),
        _ => format!("in line {line}, at \"{}\"", excerpt(word)),
    };
    let summary = format!("the script has a syntax error {place}: {}", error.message);
    let Some(near) = (at.saturating_sub(NEAR)..=at).rev().find(is_users) else {
        let mut pieces = output.pieces_in(0..at + 1).iter().rev();
        let warning = pieces.find_map(|it| run.blame(&MISTAKE, it.range.clone(), b""))?;
        let advice = "the shell stops in Autoconf's own text, so the cause is here or earlier; correct any other mistake first";
        return Some(Warning {
            advice,
            ..warning.saying(summary)
        });
    };
    let length = if near == at { word.len() } else { 1 };
    Some(
        run.blame(&MISTAKE, near..near + length, b"")?
            .saying(summary),
    )
}

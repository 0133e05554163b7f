//! The shell script that Autoconf makes of a run's output, parsed.

use std::collections::HashSet;
use std::ops::Range;

use bstr::ByteSlice;

use super::output::Output;
use super::program::MADE_UP_CALLS;
use super::shell::Shell;
use super::syntax::{self, Quotes};

/// How many pieces of output the arguments of one call may have.
const LONGEST_CALL: usize = 20_000;

/// What a run wrote. Of plain m4 there is no `shell`.
#[derive(Default)]
pub(super) struct Script {
    /// The arguments of each of `unexpanded_calls` are replaced by spaces, as nothing can be said of them.
    pub output: Output,
    pub shell: Shell,
    /// The names that have arguments in parentheses where the shell allows none.
    pub unexpanded_calls: Vec<Range<usize>>,
}

impl Script {
    pub fn plain(output: Output) -> Self {
        Self {
            output,
            ..Self::default()
        }
    }

    /// `is_macro` says whether a name is, or was meant to be, that of a macro.
    pub fn of_autoconf(output: &Output, is_macro: impl Fn(&[u8]) -> bool) -> Self {
        let mut output = output.as_autoconf_writes();
        let parts = parts(&output);
        let mut shell = Shell::parse(&output.text, &parts);
        let mut calls = if shell.errors.is_empty() {
            Vec::new()
        } else {
            possible_calls(&output, &is_macro)
        };
        if !calls.is_empty() {
            let mut text = output.text.clone();
            calls
                .iter()
                .for_each(|(_, arguments)| text[arguments.clone()].fill(b' '));
            let without = Shell::parse(&text, &parts);
            // The others are in strings or here-documents.
            let words = without
                .commands
                .iter()
                .flat_map(|it| it.words.iter().chain(&it.assignments));
            let ends = HashSet::<_>::from_iter(words.map(|word| word.end));
            calls.retain(|(name, _)| ends.contains(&name.end) || is_macro(&text[name.clone()]));
            calls
                .iter()
                .for_each(|(_, arguments)| output.text[arguments.clone()].fill(b' '));
            shell = if calls.is_empty() { shell } else { without };
        }
        let unexpanded_calls = calls.into_iter().map(|(name, _)| name).collect();
        Self {
            output,
            shell,
            unexpanded_calls,
        }
    }
}

/// What has to be a script by itself: each made-up call, which starts with a comment, or else the whole.
fn parts(output: &Output) -> Vec<Range<usize>> {
    let is_made_up =
        |piece: &&super::output::Piece| *piece.span.file.name == *MADE_UP_CALLS.as_bytes();
    let comments = output.pieces.iter().filter(is_made_up).flat_map(|piece| {
        let text = &output.text[piece.range.clone()];
        text.find_iter("#").map(|at| piece.range.start + at)
    });
    match &Vec::from_iter(comments)[..] {
        [] => std::iter::once(0..output.text.len()).collect(),
        starts => starts.windows(2).map(|pair| pair[0]..pair[1]).collect(),
    }
}

/// Where each name that may be a call of a macro is, and where its parentheses are.
fn possible_calls(
    output: &Output,
    is_macro: impl Fn(&[u8]) -> bool,
) -> Vec<(Range<usize>, Range<usize>)> {
    let (text, mut calls) = (&output.text, Vec::<(_, Range<usize>)>::new());
    for open in text.find_iter("(") {
        let word = syntax::last_word(&text[..open]);
        let name = open - word.len()..open;
        let is_function = text[open..].starts_with(b"()") && !is_macro(word);
        if word.contains(&b'_')
            && syntax::is_name(word)
            && !is_function
            && !is_in_comment(text, open)
            && calls
                .last()
                .is_none_or(|(_, arguments)| arguments.end <= open)
            && (is_macro(word) || output.users_span(name.clone()).is_some())
            && let Some(close) = written_close(output, open).or_else(|| balancing(text, open))
        {
            calls.push((name, open..close + 1));
        }
    }
    calls
}

/// The parenthesis that m4 would have paired with the one at `open`, had the name before it been a macro.
fn written_close(output: &Output, open: usize) -> Option<usize> {
    let start = output.piece_at(open)?.source(open..open);
    let end = Quotes::brackets().arguments(start.after())?.last()?.end;
    let close = start.part(end..end + 1);
    let mut pieces = output
        .pieces_in(open..output.text.len())
        .iter()
        .take(LONGEST_CALL);
    let piece =
        pieces.find(|it| it.origin.is_verbatim && it.source(it.range.clone()).contains(&close))?;
    Some(piece.range.start + close.start - piece.span.start).filter(|&at| at > open)
}

fn balancing(text: &[u8], open: usize) -> Option<usize> {
    let mut depth = 0_usize;
    let mut parentheses = memchr::memchr2_iter(b'(', b')', &text[open..]).take(LONGEST_CALL);
    let closes = |&at: &usize| {
        depth = if text[open + at] == b'(' {
            depth + 1
        } else {
            depth - 1
        };
        depth == 0
    };
    parentheses.find(closes).map(|at| open + at)
}

fn is_in_comment(text: &[u8], offset: usize) -> bool {
    let line = &text[text[..offset].rfind_byte(b'\n').map_or(0, |at| at + 1)..offset];
    line.fields().any(|word| word.starts_with(b"#"))
}

//! Finds the bracket to blame when a run has shown that one has no partner.
//!
//! m4 pairs each bracket with the nearest, so the one that is left over is seldom the one at fault. People put brackets
//! around whole arguments, so the culprit is the one without which the most pairs are like that.

use std::ops::Range;

use bstr::ByteSlice;

use crate::lint::Span;
use crate::lint::syntax::{self, continues_name};

/// How far from the bracket that is left over the culprit is sought, in bytes. The time is quadratic in this.
const REACH: usize = 30_000;

/// A bracket or a parenthesis.
struct Mark {
    offset: usize,
    byte: u8,
    line: usize,
    /// Of its line.
    indentation: usize,
    starts_line: bool,
    /// It opens or closes an argument, or for a parenthesis a whole list of them.
    is_at_edge: bool,
}

/// The `]` that is to blame for the one at `leftover`, which closes nothing.
pub(super) fn extra_close(leftover: &Span) -> Span {
    let mut all = marks(&leftover.file.bytes, 0..leftover.end + 1);
    // It starts where no bracket or parenthesis is open.
    let (mut depth, mut start) = (0_usize, 0);
    for (nth, mark) in all
        .iter()
        .enumerate()
        .take_while(|(_, mark)| mark.offset + REACH < leftover.start)
    {
        depth = if mark.byte == b'[' {
            depth + 1
        } else {
            depth.saturating_sub((mark.byte == b']').into())
        };
        start = if depth == 0 { nth + 1 } else { start };
    }
    all.drain(..start);
    culprit(&all, b']', leftover)
}

/// The `[` that is to blame for the one at `outermost`, which is never closed.
pub(super) fn extra_open(outermost: &Span) -> Span {
    let text = &outermost.file.bytes;
    // It starts at the call that the string is an argument of.
    let call = outermost
        .before()
        .rfind_byte(b'(')
        .unwrap_or(outermost.start);
    let start = call - outermost.file.span(call..call).line_before().len();
    let next = outermost
        .after()
        .find("\nAC_DEFUN")
        .unwrap_or(text.len())
        .min(REACH);
    culprit(&marks(text, start..outermost.end + next), b'[', outermost)
}

/// Of equally good ones, it takes the nearest to the one that is `known` to be left over.
fn culprit(marks: &[Mark], byte: u8, known: &Span) -> Span {
    let is_near = |mark: &Mark| mark.byte == byte && mark.offset.abs_diff(known.start) <= REACH;
    let candidates = (0..marks.len()).filter(|&nth| is_near(&marks[nth]));
    let without = |nth: usize| oddness(marks[..nth].iter().chain(&marks[nth + 1..]));
    let best =
        candidates.min_by_key(|&nth| (without(nth), marks[nth].offset.abs_diff(known.start)));
    best.map_or(known.clone(), |nth| {
        known.file.span(marks[nth].offset..marks[nth].offset + 1)
    })
}

/// How unlike the usual layout `marks` are.
fn oddness<'a>(marks: impl Iterator<Item = &'a Mark>) -> usize {
    const UNPAIRED: usize = 40;
    const CALL_LEFT_OPEN: usize = 12;
    let (mut open, mut total) = (Vec::<&Mark>::new(), 0);
    for mark in marks {
        match mark.byte {
            b'[' | b'(' => open.push(mark),
            b')' if open.pop_if(|it| it.byte == b'(').is_some() => {}
            // Without a bracket before it, it ends a pattern of a `case`.
            b')' => total += if mark.is_at_edge { CALL_LEFT_OPEN } else { 1 },
            _ => {
                while let Some(parenthesis) = open.pop_if(|it| it.byte == b'(') {
                    total += if parenthesis.is_at_edge {
                        CALL_LEFT_OPEN
                    } else {
                        2
                    };
                }
                total += open
                    .pop()
                    .map_or(UNPAIRED, |first| oddness_of_pair(first, mark));
            }
        }
    }
    let cost = |mark: &&Mark| {
        if mark.byte == b'[' {
            UNPAIRED
        } else {
            CALL_LEFT_OPEN
        }
    };
    total + open.iter().map(cost).sum::<usize>()
}

fn oddness_of_pair(first: &Mark, last: &Mark) -> usize {
    let has_lines = first.line != last.line;
    let edges = match (first.is_at_edge, last.is_at_edge) {
        (true, true) => 0,
        (false, false) => 6 * usize::from(has_lines),
        _ => 5 + 5 * usize::from(has_lines),
    };
    edges + usize::from(last.starts_line && last.indentation != first.indentation)
}

/// The marks in this `range` of `text`, which starts a line. Comments count only if their brackets are not in pairs.
fn marks(text: &[u8], range: Range<usize>) -> Vec<Mark> {
    let (mut all, mut start) = (Vec::new(), range.start);
    for (line, bytes) in text[range.start..range.end.min(text.len())]
        .lines_with_terminator()
        .enumerate()
    {
        let code = bytes.trim_ascii_start();
        let is_comment = code.starts_with(b"dnl") || code.starts_with(b"# ");
        let is_skipped = is_comment && code.find_iter("[").count() == code.find_iter("]").count();
        let indentation = syntax::indentation(bytes);
        for (at, &byte) in bytes
            .iter()
            .enumerate()
            .filter(|(_, byte)| !is_skipped && b"[]()".contains(byte))
        {
            let (offset, starts_line) = (start + at, at == bytes.len() - code.len());
            let is_at_edge = is_at_edge(&text[..offset], byte, &text[offset + 1..]);
            all.push(Mark {
                offset,
                byte,
                line,
                indentation,
                starts_line,
                is_at_edge,
            });
        }
        start += bytes.len();
    }
    all
}

fn is_at_edge(before: &[u8], byte: u8, after: &[u8]) -> bool {
    match byte {
        b'[' => {
            let before = before.trim_end_with(|it| it == '[' || it.is_whitespace());
            syntax::starts_argument(before.strip_suffix(b"dnl").unwrap_or(before))
        }
        b']' => {
            let after = after.trim_start_with(|it| it == ']' || it.is_whitespace());
            syntax::ends_argument(after) || after.starts_with(b"dnl")
        }
        b'(' => before.last().is_some_and(|&it| continues_name(it)),
        _ => before.trim_ascii_end().ends_with(b"]"),
    }
}

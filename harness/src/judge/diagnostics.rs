//! Compares standard error without regard to how diagnostics are worded.
//!
//! A target's diagnostics cannot be recognised, as they may have any form. Those in the expected text
//! can, so each of them stands for one or more lines of anything, and the rest must match exactly.

use bstr::ByteSlice;
use m4check_cases::Invocation;

/// Whether `actual` is `expected` with some diagnostic in place of each of its diagnostics.
pub(super) fn match_loosely(input: &Invocation, expected: &[u8], actual: &[u8]) -> bool {
    if expected == actual {
        return true;
    }
    // The offsets in `actual` at which the expected text so far can end, in increasing order.
    let mut ends = vec![0];
    for line in expected.lines_with_terminator() {
        let start = diagnostic_start(line).filter(|_| !is_errprinted(input, line));
        let text = &line[..start.unwrap_or(line.len())];
        ends.retain(|&at| actual[at..].starts_with(text));
        ends.iter_mut().for_each(|at| *at += text.len());
        if start.is_some() {
            ends = diagnostic_ends(actual, &ends);
        }
    }
    ends.contains(&actual.len())
}

/// Where a diagnostic can end that begins at one of `starts`. It is not blank, and holds no trace.
fn diagnostic_ends(actual: &[u8], starts: &[usize]) -> Vec<usize> {
    let mut ends = Vec::new();
    for &start in starts {
        if ends.last().is_some_and(|&end| start < end) {
            continue;
        }
        let (mut at, mut has_words) = (start, false);
        let lines = actual[start..].lines_with_terminator();
        for line in lines.take_while(|line| !is_trace(line)) {
            at += line.len();
            has_words |= !line.trim().is_empty();
            if has_words {
                ends.push(at);
            }
        }
    }
    ends
}

fn is_trace(line: &[u8]) -> bool {
    line.starts_with(b"m4trace:") || line.starts_with(b"m4debug:")
}

/// A diagnostic starts a line, or follows text that `errprint` left without a newline.
fn diagnostic_start(line: &[u8]) -> Option<usize> {
    let names_a_place = |&at: &usize| match line[at..].splitn_str(4, ":").nth(2) {
        Some(number) => !number.is_empty() && number.iter().all(u8::is_ascii_digit),
        None => false,
    };
    match line.starts_with(b"m4:") {
        true => Some(0),
        false if is_trace(line) => None,
        false => line.find_iter("m4:").find(names_a_place),
    }
}

/// Whether the program itself prints `line` in the style of a diagnostic, so that its wording counts.
fn is_errprinted(input: &Invocation, line: &[u8]) -> bool {
    let message = line.rsplit_str(": ").next().unwrap_or_default().trim();
    input.mentions("errprint")
        && input.mentions("__program__")
        && (message.to_str()).is_ok_and(|words| words.contains(' ') && input.mentions(words))
}

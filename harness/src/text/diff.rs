//! Shows texts and their differences as indented lines, short enough to read and with nothing hidden.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use bstr::ByteSlice;
use similar::{Algorithm, ChangeTag};

use super::common_prefix;
use super::terminal::{FAINT, visible};

const MOST_LINES: usize = 20;
const WIDEST: usize = 160;
const CONTEXT: usize = 2;

/// The lines that differ, `-` for `expected` and `+` for `actual`, with a little context.
pub fn diff(expected: &[u8], actual: &[u8]) -> String {
    let old = Vec::from_iter(expected.lines_with_terminator());
    let new = Vec::from_iter(actual.lines_with_terminator());
    // Long lines are shown from just before the first difference.
    let same = common_prefix(expected, actual);
    let column = same - expected[..same].rfind_byte(b'\n').map_or(0, |at| at + 1);
    let from = if column > WIDEST * 3 / 4 {
        column - WIDEST / 4
    } else {
        0
    };

    let mut lines = Vec::new();
    let edits = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    for (number, hunk) in similar::group_diff_ops(edits, CONTEXT).iter().enumerate() {
        if number > 0 {
            lines.push(format!("{FAINT}  ...{FAINT:#}"));
        }
        for change in hunk.iter().flat_map(|edit| edit.iter_changes(&old, &new)) {
            let (sign, style) = match change.tag() {
                ChangeTag::Equal => (' ', Style::new()),
                ChangeTag::Delete => ('-', AnsiColor::Red.on_default()),
                ChangeTag::Insert => ('+', AnsiColor::Green.on_default()),
            };
            lines.push(format!(
                "{style}{sign} {}{style:#}",
                line(change.value(), from)
            ));
        }
    }
    indent(lines)
}

/// The lines of `text`, each after a `|`.
pub fn block(text: &[u8]) -> String {
    indent(
        text.lines_with_terminator()
            .map(|text| format!("| {}", line(text, 0)))
            .collect(),
    )
}

fn line(text: &[u8], from: usize) -> String {
    let content = text.strip_suffix(b"\n").unwrap_or(text);
    let from = if from < content.len() { from } else { 0 };
    let end = content.len().min(from + WIDEST);
    let mut shown = visible(&content[from..end]);
    if from > 0 {
        shown.insert_str(0, "...");
    }
    if end < content.len() {
        _ = write!(shown, "... ({} more bytes)", content.len() - end);
    } else {
        let words = shown.trim_end_matches(' ');
        shown = format!("{words}{}", "·".repeat(shown.len() - words.len()));
        if content.len() == text.len() {
            shown.push_str("  (no newline)");
        }
    }
    shown
}

fn indent(mut lines: Vec<String>) -> String {
    if lines.len() > MOST_LINES + 1 {
        let more = lines.len() - MOST_LINES;
        lines.truncate(MOST_LINES);
        lines.push(format!("{FAINT}({more} more lines){FAINT:#}"));
    }
    lines.iter().map(|line| format!("  {line}\n")).collect()
}

//! Bytes as HTML: a text, or two side by side. Blanks, tabs, newlines and control characters all
//! show, and a long text keeps the part where the difference is.

use std::fmt::Write;

use bstr::ByteSlice;
use similar::{Algorithm, DiffTag};

use crate::report::Excerpt;
use crate::text::{common_prefix, count, visible};

const MOST_LINES: usize = 40;
const CONTEXT_LINES: usize = 3;
/// The bytes shown of a line, or of the part of it that differs.
const WIDEST: usize = 240;
/// The bytes shown on each side of that part.
const CONTEXT_BYTES: usize = 80;

/// A text on its own.
pub(super) fn text(excerpt: &Excerpt) -> String {
    let mut html = left_out(excerpt.before);
    let mut lines = excerpt.text.lines_with_terminator();
    for line in lines.by_ref().take(MOST_LINES) {
        html += &start(line, WIDEST);
        html += if line.ends_with(b"\n") { "\n" } else { "" };
    }
    html += &left_out(lines.as_bytes().len() + excerpt.after);
    if html.is_empty() {
        html += "<em>nothing</em>";
    }
    format!("<pre class=code>{html}</pre>")
}

/// A table with `expected` on the left and `actual` on the right.
pub(super) fn diff(expected: &Excerpt, actual: &Excerpt) -> String {
    let old = Vec::from_iter(expected.text.lines_with_terminator());
    let new = Vec::from_iter(actual.text.lines_with_terminator());
    let gap = |words: String| format!("<tr><td colspan=2 class=gap>{words}");
    let mut rows = Vec::new();
    if expected.before > 0 {
        rows.push(gap(left_out(expected.before)));
    }
    let mut shown = 0;
    let edits = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    for edit in similar::group_diff_ops(edits, CONTEXT_LINES).concat() {
        let (tag, left, right) = edit.as_tag_tuple();
        if left.start > shown {
            rows.push(gap(equal_lines(left.start - shown)));
        }
        shown = left.end;
        let (left, right) = (&old[left], &new[right]);
        for at in 0..left.len().max(right.len()) {
            rows.push(match tag {
                DiffTag::Equal => format!("<tr><td>{0}<td>{0}", start(left[at], WIDEST)),
                _ => changed(left.get(at).copied(), right.get(at).copied()),
            });
        }
    }
    if old.len() > shown {
        rows.push(gap(equal_lines(old.len() - shown)));
    }
    if rows.len() > MOST_LINES || expected.after + actual.after > 0 {
        rows.truncate(MOST_LINES);
        rows.push(gap("<em>the rest is left out</em>".into()));
    }
    let [old, new] = [expected, actual].map(|it| match it.text.is_empty() && it.before == 0 {
        true => ": nothing",
        false => "",
    });
    let (heading, rows) = (
        format!("<tr><th>expected{old}<th>actual{new}"),
        rows.concat(),
    );
    format!("<table class=\"code diff\">{heading}{rows}</table>")
}

/// A row in which the bytes between the common start and the common end are marked.
fn changed(left: Option<&[u8]>, right: Option<&[u8]>) -> String {
    let (old, new) = (left.unwrap_or_default(), right.unwrap_or_default());
    let head = common_prefix(old, new);
    let head = boundary(old, head).min(boundary(new, head));
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let mut tail = ends.take_while(|(a, b)| a == b).count();
    while tail > 0 && is_continuation(old[old.len() - tail]) {
        tail -= 1;
    }
    let cell = |line: Option<&[u8]>, class, element| {
        let Some(line) = line else {
            return "<td class=void>".to_owned();
        };
        let from = boundary(line, head.saturating_sub(CONTEXT_BYTES));
        let (middle, end) = line[head..].split_at(line.len() - head - tail);
        format!(
            "<td class={class}>{}{}<{element}>{}</{element}>{}",
            left_out(from),
            spell(&line[from..head]),
            start(middle, WIDEST),
            start(end, CONTEXT_BYTES)
        )
    };
    "<tr>".to_owned() + &cell(left, "old", "del") + &cell(right, "new", "ins")
}

/// At most `most` bytes from the start of `bytes`.
fn start(bytes: &[u8], most: usize) -> String {
    let end = boundary(bytes, most.min(bytes.len()));
    spell(&bytes[..end]) + &left_out(bytes.len() - end)
}

/// `at`, or the nearest place before it that is not inside a character.
fn boundary(bytes: &[u8], at: usize) -> usize {
    let mut places = (at.saturating_sub(3)..=at).rev();
    places
        .find(|&at| !bytes.get(at).is_some_and(|&byte| is_continuation(byte)))
        .unwrap_or(at)
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// Blanks stay what they are, so that they can be copied; the style sheet draws them.
fn spell(bytes: &[u8]) -> String {
    let mut html = String::new();
    for (from, to, character) in bytes.char_indices() {
        match character {
            ' ' if html.ends_with(" </i>") => html.insert(html.len() - "</i>".len(), ' '),
            ' ' => html.push_str("<i> </i>"),
            '\t' => html.push_str("<i class=t>\t</i>"),
            '\n' => html.push_str("<i class=n></i>"),
            '&' | '<' | '>' => html.push_str(&escape(&character.to_string())),
            '!'..='~' => html.push(character),
            _ => match visible(&bytes[from..to]) {
                _ if character.is_whitespace() && !character.is_ascii() => {
                    _ = write!(html, "<u>{}</u>", character.escape_unicode());
                }
                shown if shown.as_bytes() == &bytes[from..to] => html.push_str(&escape(&shown)),
                shown => _ = write!(html, "<u>{shown}</u>"),
            },
        }
    }
    html
}

fn left_out(bytes: usize) -> String {
    match bytes {
        0 => String::new(),
        _ => format!("<em>{} left out</em>", count(bytes, "byte")),
    }
}

fn equal_lines(lines: usize) -> String {
    format!("<em>{}</em>", count(lines, "equal line"))
}

/// `text` as the content of an element or of an attribute in double quotes. What XML cannot hold, or a
/// reader would not see, is spelt out.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            ' '..='~' | '\n' => escaped.push(character),
            '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push_str(&visible(character.to_string())),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn compared(expected: &[u8], actual: &[u8]) -> String {
        let (expected, actual) = Excerpt::pair(expected, actual);
        diff(&expected, &actual)
    }

    #[test]
    fn what_cannot_be_seen_is_drawn_or_spelt_out() {
        assert_eq!(
            spell(b"a  <\t\r\xff\xc2\xa0\xc3\xa9\n"),
            "a<i>  </i>&lt;<i class=t>\t</i><u>\\r</u><u>\\xff</u><u>\\u{a0}</u>é<i class=n></i>"
        );
    }

    #[test]
    fn a_missing_newline_is_what_is_marked() {
        assert!(
            compared(b"a\n", b"a")
                .contains("a<del><i class=n></i></del><td class=new>a<ins></ins>")
        );
    }

    #[test]
    fn a_mark_takes_in_whole_characters() {
        let html = compared("aéz".as_bytes(), "aèz".as_bytes());
        assert!(
            html.contains("a<del>é</del>z") && html.contains("a<ins>è</ins>z"),
            "{html}"
        );
    }

    #[test]
    fn the_difference_shows_however_far_in_it_is() {
        for filler in ["x".repeat(2000), "x\n".repeat(1000), "x".repeat(100_000)] {
            let [left, right] = ["A", "B"].map(|word| format!("{filler}{word}{filler}"));
            let html = compared(left.as_bytes(), right.as_bytes());
            assert!(
                html.contains("<del>A</del>") && html.contains("<ins>B</ins>"),
                "{html}"
            );
            assert!(html.len() < 1500, "{html}");
        }
    }

    proptest! {
        #[test]
        fn any_two_texts_that_differ_get_a_mark(
            [left, right] in [(); 2].map(|()| prop::collection::vec(prop::sample::select(&b"a \n\xc3\xa9\xe2\x80"[..]), 0..12))
        ) {
            let html = compared(&left, &right).replace("<del></del>", "").replace("<ins></ins>", "");
            prop_assert_eq!(html.contains("<del>") || html.contains("<ins>"), left != right);
        }
    }
}

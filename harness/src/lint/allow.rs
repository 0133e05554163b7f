//! Comments that silence one place: `dnl m4check: allow ID, ID`.
//!
//! One covers the line that it ends. Alone on a line, it covers the next line that is no such comment.

use std::rc::Rc;

use bstr::ByteSlice;

use super::{File, Rule, Warning};
use crate::text::{suggest, visible};

const MARK: &str = "m4check: allow";

/// Whether a comment silences `warning`.
pub(super) fn covers(warning: &Warning) -> bool {
    let Some(span) = &warning.span else {
        return false;
    };
    let above = (1..span.line()).rev().map(|line| span.file.line(line));
    let above = above.take_while(|line| stands_alone(line.line_after()));
    (std::iter::once(span.file.line(span.line())).chain(above))
        .any(|line| ids(line.line_after()).any(|id| id == warning.rule.id().as_bytes()))
}

/// A complaint about each id in the comments of `file` that no rule has.
pub(super) fn unknown_ids(file: &Rc<File>) -> Vec<String> {
    let mut complaints = Vec::new();
    for at in file.bytes.find_iter(MARK) {
        let line = file.line(file.span(at..at).line());
        for id in ids(line.line_after()).map(visible) {
            if Rule::named(&id).is_none() {
                let hint = suggest(&id, Rule::all().map(Rule::id));
                complaints.push(format!("{line}: no warning has the id `{id}`{hint}"));
            }
        }
    }
    complaints
}

/// The ids that `line` allows. Words after them that no comma joins are the reason.
fn ids(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_in_id = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
    let mut rest = line.split_once_str(MARK).map(|(_, rest)| rest);
    std::iter::from_fn(move || {
        let text = rest?.trim_ascii_start();
        let (id, after) = text.split_at(text.iter().take_while(is_in_id).count());
        rest = after.strip_prefix(b",");
        Some(id)
    })
}

fn stands_alone(line: &[u8]) -> bool {
    let before = line.split_once_str(MARK).map(|it| it.0.trim_ascii());
    matches!(before, Some(b"dnl" | b"m4_dnl" | b"#" | b"dnl #"))
}

//! One failure answers three questions: what is required, what happened, and how to see it again.

use std::fmt::Write;

use super::{Summary, count};
use crate::report::{CaseResult, Excerpt, Mismatch, TargetRecord};
use crate::terminal::{BAD, FAINT, block, diff, visible};

impl Summary<'_> {
    /// The failures of `target` that no baseline knows of.
    pub(super) fn failures(&self, text: &mut String, target: &TargetRecord) {
        let results = self.report.results.iter();
        let mut failures =
            results.filter(|result| result.target == target.name && result.is_new_failure());
        for result in failures.by_ref().take(self.most) {
            self.failure(text, result);
        }
        if let more @ 1.. = failures.count() {
            let (more, name) = (count(more, "more failure"), visible(&target.name));
            _ = writeln!(text, "{FAINT}The report has {more} of {name}.{FAINT:#}\n");
        }
    }

    pub(crate) fn failure(&self, text: &mut String, result: &CaseResult) {
        let verdict = result.verdict.to_string().to_uppercase();
        let (target, id) = (visible(&result.target), visible(&result.case));
        _ = writeln!(text, "{BAD}{verdict}{BAD:#}  {target}  {id}");
        let case = self.cases.get(&*result.case);
        if let Some(clause) = self.charged(&result.case) {
            let title = clause.standard.title();
            line(
                text,
                &format!("{title}, {}: {}", clause.section, clause.text),
            );
        } else if let Some(credit) = case.and_then(|case| case.credit.as_ref()) {
            line(text, credit);
        }
        if let Some(why) = case.and_then(|case| case.why.as_ref()) {
            line(text, &Vec::from_iter(why.split_whitespace()).join(" "));
        }
        if let Some(reason) = &result.reason {
            line(text, reason);
        }
        for (at, found) in result.mismatches.iter().enumerate() {
            let next = result.mismatches.get(at + 1);
            let is_shown_next = next.is_some_and(|next| {
                (&next.what, &next.actual, &next.expected) == (&found.what, &found.actual, &None)
            });
            mismatch(text, found, is_shown_next);
        }
        if let Some(stderr) = &result.stderr {
            line(text, "stderr:");
            text.push_str(&block(&stderr.text));
        }
        for (label, value) in [("cause", &result.cause), ("again", &result.again)] {
            if let Some(value) = value {
                line(text, &format!("{label}: {value}"));
            }
        }
        text.push('\n');
    }
}

fn mismatch(text: &mut String, found: &Mismatch, is_shown_next: bool) {
    // A difference with no heading is one in standard output.
    if found.problem != "stdout differs" {
        line(text, &found.problem);
    }
    match (&found.expected, &found.actual) {
        (Some(expected), Some(actual)) => {
            if let skipped @ 1.. = expected.before {
                line(text, &format!("(after {skipped} bytes that agree)"));
            }
            text.push_str(&diff(whole_lines(expected), whole_lines(actual)));
        }
        (None, Some(actual)) if !is_shown_next => text.push_str(&block(&actual.text)),
        _ => {}
    }
}

/// Drops a last line that the excerpt cut in two, which would show as a difference that is not there.
fn whole_lines(excerpt: &Excerpt) -> &[u8] {
    let text = &excerpt.text[..];
    match memchr::memrchr(b'\n', text) {
        Some(end) if excerpt.after > 0 && end > text.len() * 3 / 4 => &text[..=end],
        _ => text,
    }
}

fn line(text: &mut String, content: &str) {
    _ = writeln!(text, "  {}", visible(content));
}

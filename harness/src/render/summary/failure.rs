//! One failure answers three questions: what is required, what happened, and how to see it again.

use std::fmt::Write;

use super::Summary;
use super::example::Rows;
use crate::report::CaseResult;
use crate::text::{BAD, visible};

impl Summary<'_> {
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
        let mut rows = Rows::new("  ");
        if let Some(input) = case.and_then(|case| case.input.as_ref()) {
            rows.input(input);
        }
        rows.outcome(&result.reason, &result.mismatches, &result.stderr);
        text.push_str(&rows.text);
        for (label, value) in [("cause", &result.cause), ("again", &result.again)] {
            if let Some(value) = value {
                line(text, &format!("{label}: {value}"));
            }
        }
        text.push('\n');
    }
}

fn line(text: &mut String, content: &str) {
    _ = writeln!(text, "  {}", visible(content));
}

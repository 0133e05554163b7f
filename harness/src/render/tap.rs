//! `report.tap`, in the part of the Test Anything Protocol that both Automake and `prove` read.

use std::fmt::Write;

use super::check::{State, TestRecord};
use crate::report::Report;
use crate::text::visible;

pub(super) fn render(report: &Report, checks: &[TestRecord]) -> String {
    let mut tap = format!("1..{}\n", checks.len());
    for (number, check) in (1..).zip(checks) {
        let (verdict, directive) = match check.state {
            State::Passed => ("ok", None),
            State::Skipped => ("ok", Some("SKIP")),
            State::Known => ("not ok", Some("TODO")),
            State::Failed | State::Broke => ("not ok", None),
        };
        let (target, name) = (inert(check.target), inert(&check.name));
        _ = write!(tap, "{verdict} {number} - {target} {name}");
        if let Some(directive) = directive {
            _ = write!(tap, " # {directive} {}", inert(&check.message));
        }
        tap.push('\n');
        for line in check.details.lines() {
            _ = writeln!(tap, "# {line}");
        }
    }
    _ = writeln!(tap, "# {}", visible(report.last_line()));
    tap
}

/// `text` with no way to end its line or start a directive. Readers disagree about `\#`.
fn inert(text: &str) -> String {
    visible(text).replace('#', r"\x23")
}

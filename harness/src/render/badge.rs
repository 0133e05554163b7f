//! `m4check-badge.svg`: the completion and the clauses that are met, for a README.

use minijinja::{Error, context};

use super::template;
use crate::report::{Completion, Report, Standing};
use crate::text::count;

const GREEN: &str = "#2e7d32";
const AMBER: &str = "#9a6700";
const RED: &str = "#c62828";
const BLUE: &str = "#1565c0";

pub(super) fn render(report: &Report) -> Result<String, Error> {
    let (label, message, colour) = content(report);
    // The text is stretched to these widths, so they need only be near.
    let width = |text: &str| text.chars().count() * 13 / 2;
    let context = context! {
        label, colour, message => &message,
        last_line => report.last_line(),
        label_width => width(label),
        message_width => width(&message),
    };
    template::render("badge.svg", context)
}

fn content(report: &Report) -> (&'static str, String, &'static str) {
    let completion = report.completion;
    let colour = match completion {
        Completion::Passed => GREEN,
        Completion::Failed => RED,
        Completion::Incomplete => AMBER,
    };
    match (&report.targets[..], report.conformance.first()) {
        ([_], Some(verdict)) => {
            let (met, tested) = (verdict.clauses_met, count(verdict.clauses_tested, "clause"));
            // Only an m4 that conforms has a green badge with the name of the standard on it.
            let (message, colour) = match (completion, verdict.standing) {
                (Completion::Incomplete, _) => (completion.to_string(), colour),
                (Completion::Passed, Standing::Partial) => {
                    ("passed the selected cases".into(), BLUE)
                }
                (Completion::Passed, Standing::NotConforming) => {
                    (format!("passed its baseline, {met} of {tested}"), BLUE)
                }
                _ => (format!("{completion}, {met} of {tested}"), colour),
            };
            (verdict.standard.title(), message, colour)
        }
        _ => ("m4check", completion.to_string(), colour),
    }
}

//! `m4check-badge.svg`: the first line of the verdict, for a README.

use minijinja::{Error, context};

use super::template;
use crate::report::{Report, Standing};
use crate::summary::count;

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
        label_width => width(label),
        message_width => width(&message),
    };
    template::render(&[("badge.svg", include_str!("badge.svg"))], context)
}

fn content(report: &Report) -> (&'static str, String, &'static str) {
    match (&report.targets[..], report.conformance.first()) {
        ([_], Some(verdict)) if verdict.standing == Standing::Partial => {
            (verdict.standard.title(), "incomplete".into(), AMBER)
        }
        ([_], Some(verdict)) => {
            let tested = count(verdict.clauses_tested, "clause");
            let conforms = verdict.standing == Standing::Conforming;
            let message = format!("{} of {tested}", verdict.clauses_met);
            let colour = if conforms { GREEN } else { RED };
            (verdict.standard.title(), message, colour)
        }
        (targets, Some(_)) => ("m4check", count(targets.len(), "target"), BLUE),
        (_, None) if report.is_clean() => ("m4check", "passing".into(), GREEN),
        (_, None) => ("m4check", "failing".into(), RED),
    }
}

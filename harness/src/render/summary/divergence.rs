//! What `try` and `reduce` found, for the terminal: each difference once, with all the targets that show it.

use std::fmt::Write;

use super::describe_finding;
use crate::report::{FindingRecord, Report, Tally, TargetRecord, Verdict};
use crate::text::{BAD, FAINT, GOOD, STRONG, count, visible};

/// The differences, and then a line for each target.
pub fn summarise_build(report: &Report) -> String {
    let mut text = String::from(if report.targets.is_empty() { "" } else { "\n" });
    text += &differences(report);
    let width = report.targets.iter().map(|it| it.name.len()).max();
    for TargetRecord { name, .. } in &report.targets {
        let tally = Tally::from_iter(report.results_for(name));
        let runs = count(tally.passed + tally.failed, "run");
        let found = count(report.findings_for(name).count(), "finding");
        let mut verdict = match (tally.passed, tally.failed) {
            (0, 0) => "not tried".into(),
            (_, 0) if report.is_complete_for(name) => {
                format!("{GOOD}the same{GOOD:#} in {runs} of m4")
            }
            (_, 0) => format!("no difference in what was compared of {runs} of m4"),
            (_, failed) => format!("{BAD}differs{BAD:#} in {failed} of {runs} of m4; {found}"),
        };
        if tally.skipped > 0 {
            verdict += &format!("; {} not replayed", count(tally.skipped, "run"));
        }
        let (name, width) = (visible(name), width.unwrap_or_default());
        _ = writeln!(text, "{STRONG}{name:width$}{STRONG:#}  {verdict}");
    }
    if !report.findings.is_empty() {
        text += &format!("{FAINT}What is expected is what the build's own m4 prints.{FAINT:#}\n");
    }
    text.extend(report.notes.iter().map(|note| visible(note) + "\n"));
    text
}

/// The differences, and a line for each target that has none.
pub fn summarise_reduction(report: &Report) -> String {
    let passed = (report.results.iter()).filter(|it| it.verdict == Verdict::Pass);
    let lines = passed.map(|it| format!("{} does not diverge on this input\n", it.target));
    differences(report) + &String::from_iter(lines)
}

fn differences(report: &Report) -> String {
    let mut groups: Vec<Vec<&FindingRecord>> = Vec::new();
    for finding in &report.findings {
        let is_alike = |it: &FindingRecord| {
            (&it.id, &it.places, &it.input) == (&finding.id, &finding.places, &finding.input)
                && it.actual.stdout == finding.actual.stdout
        };
        match groups.iter_mut().find(|group| is_alike(group[0])) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups.iter().map(|group| describe_finding(group)).collect()
}

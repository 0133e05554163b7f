//! What `try` found, for the terminal: each difference once, with all the targets that show it.

use std::fmt::Write;

use crate::report::{Class, FindingRecord, Place, Report, Tally};
use crate::text::{BAD, FAINT, GOOD, STRONG, block, count, diff, shell, visible};

/// How many calls or further places are listed.
const MOST_LISTED: usize = 6;
/// A reproducer that is longer than this is left to the report.
const LONGEST: usize = 600;

/// The differences, and then a line for each target.
pub fn summarise_build(report: &Report) -> String {
    let mut text = String::from(if report.targets.is_empty() { "" } else { "\n" });
    let mut groups: Vec<Vec<&FindingRecord>> = Vec::new();
    for finding in &report.findings {
        let essence = |it: &FindingRecord| {
            (
                it.id.clone(),
                it.places.clone(),
                it.input.clone(),
                it.actual.stdout.clone(),
            )
        };
        match groups
            .iter_mut()
            .find(|group| essence(group[0]) == essence(finding))
        {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    text.extend(groups.iter().map(|group| describe_divergence(group)));
    let width = report
        .targets
        .iter()
        .map(|target| target.name.len())
        .max()
        .unwrap_or_default();
    for target in &report.targets {
        let tally = Tally::from_iter(report.results.iter().filter(|it| it.target == target.name));
        let runs = count(tally.passed + tally.failed, "run");
        _ = write!(text, "{STRONG}{:width$}{STRONG:#}  ", visible(&target.name));
        _ = match (tally.passed, tally.failed) {
            (0, 0) => write!(text, "not tried"),
            (_, 0) if !report.is_complete_for(&target.name) => {
                write!(text, "no difference in what was compared of {runs} of m4")
            }
            (_, 0) => write!(text, "{GOOD}the same{GOOD:#} in {runs} of m4"),
            (_, failed) => {
                let found = report.findings.iter().filter(|it| it.target == target.name);
                let found = count(found.count(), "finding");
                write!(
                    text,
                    "{BAD}differs{BAD:#} in {failed} of {runs} of m4; {found}"
                )
            }
        };
        if tally.skipped > 0 {
            _ = write!(text, "; {} not replayed", count(tally.skipped, "run"));
        }
        text.push('\n');
    }
    if !groups.is_empty() {
        _ = writeln!(
            text,
            "{FAINT}A line with - is what the build's own m4 prints, and one with + the other.{FAINT:#}"
        );
    }
    for note in &report.notes {
        _ = writeln!(text, "{}", visible(note));
    }
    text
}

/// One difference, as the findings of one or more targets have it.
pub fn describe_divergence(findings: &[&FindingRecord]) -> String {
    let finding = findings[0];
    let targets = visible(Vec::from_iter(findings.iter().map(|it| &*it.target)).join(", "));
    let mut text = match finding.places.first() {
        Some(place) => format!(
            "{BAD}{}{BAD:#}: differs on {STRONG}{targets}{STRONG:#}\n",
            visible(place.to_string())
        ),
        None => format!("{BAD}A run{BAD:#} differs on {STRONG}{targets}{STRONG:#}\n"),
    };
    let heading = finding.places.first().map(|place| format!("{place}: "));
    let summary = finding.summary.strip_prefix(&heading.unwrap_or_default());
    _ = writeln!(text, "  {}", visible(summary.unwrap_or(&finding.summary)));
    finding
        .places
        .iter()
        .take(1)
        .for_each(|place| calls(&mut text, place));
    if let [_, others @ ..] = &finding.places[..]
        && !others.is_empty()
    {
        let shown =
            Vec::from_iter(others.iter().take(MOST_LISTED).map(Place::to_string)).join(", ");
        let more = if others.len() > MOST_LISTED {
            format!(" and {} more", others.len() - MOST_LISTED)
        } else {
            String::new()
        };
        _ = writeln!(text, "  also at {}{more}", visible(shown));
    }
    let (input, expected, actual) = (&finding.input, &finding.expected, &finding.actual);
    let size = (input.files.values().chain([&input.stdin]))
        .map(|it| it.text.len())
        .sum::<usize>();
    if size <= LONGEST {
        if !input.args.is_empty() {
            _ = writeln!(text, "  options: {}", shell::join(&input.args));
        }
        for (name, file) in input.files.iter().filter(|(_, file)| !file.text.is_empty()) {
            _ = write!(text, "  {}:\n{}", visible(name), block(&file.text));
        }
        if !input.files.is_empty() && !input.stdin.text.is_empty() {
            text.push_str("  input.m4:\n");
        }
        text.push_str(&block(&input.stdin.text));
        if expected.status == actual.status && !matches!(finding.class, Class::Crash | Class::Hang)
        {
            text.push_str(&diff(&expected.stdout.text, &actual.stdout.text));
        }
    }
    if expected.status != actual.status {
        let said = bstr::ByteSlice::lines(&actual.stderr.text[..])
            .next()
            .map(visible);
        let said = said.map_or(String::new(), |line| format!(": {line}"));
        _ = writeln!(text, "  It {}{said}", visible(&actual.ending));
    }
    _ = writeln!(
        text,
        "  {FAINT}reproducer: {}{FAINT:#}\n",
        visible(&finding.reproducer)
    );
    text
}

/// Both ends of a long chain: the user's own call is most often the last.
fn calls(text: &mut String, place: &Place) {
    let skipped = MOST_LISTED / 2..place.calls.len().saturating_sub(MOST_LISTED / 2);
    for (at, call) in place.calls.iter().enumerate() {
        if !skipped.contains(&at) {
            let (name, file) = (visible(&call.name), visible(&call.file));
            _ = writeln!(text, "  in {name}, called at {file}:{}", call.line);
        } else if at == skipped.start {
            _ = writeln!(text, "  ... through {}", count(skipped.len(), "more call"));
        }
    }
}

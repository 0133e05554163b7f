//! What a comparison of two builds found and did, for the terminal.

use std::fmt::Write;

use itertools::Itertools;

use super::example::Rows;
use crate::report::{Comparison, FindingRecord, Opinion, Report, SmallPrograms};
use crate::text::{BAD, FAINT, GOOD, STRONG, count, terminal, visible};

/// The verdict of each comparison, and then each change that no baseline knows of.
pub fn summarise_changes(report: &Report) -> String {
    let mut text = String::new();
    for comparison in &report.comparisons {
        text += &headline(report, comparison);
        let new = changes(report, comparison).filter(|it| it.known.is_none());
        for (number, finding) in (1..).zip(new) {
            let (summary, id) = (visible(&finding.summary), visible(&finding.id));
            let mut rows = Rows::new("  ");
            rows.labels = ["old", "new"];
            rows.example(&finding.example());
            finding
                .also
                .iter()
                .for_each(|input| rows.in_one_line("also:", input));
            let is_flaky = "One of the builds does not give the same answer every time.";
            rows.sentences(finding.flaky.then_some(is_flaky));
            _ = write!(
                text,
                "\n{STRONG}{number}. {summary}{STRONG:#}\n{}",
                rows.text
            );
            _ = writeln!(text, "  {FAINT}id: {id}{FAINT:#}");
            _ = writeln!(text, "  again: {}", visible(&finding.again));
        }
    }
    text
}

/// The verdict of one comparison as plain text, with what it rests on.
pub(crate) fn comparison_verdict(report: &Report, comparison: &Comparison) -> String {
    let plain = terminal::plain(&headline(report, comparison));
    plain.lines().map(str::trim).join("; ") + "."
}

fn changes<'a>(report: &'a Report, of: &'a Comparison) -> impl Iterator<Item = &'a FindingRecord> {
    (report.findings_for(&of.target)).filter(|it| it.opinion.is_some())
}

fn headline(report: &Report, comparison: &Comparison) -> String {
    let (known, new): (Vec<_>, Vec<_>) =
        changes(report, comparison).partition(|it| it.known.is_some());
    let nouns = new
        .iter()
        .filter_map(|it| it.opinion)
        .sorted()
        .map(Opinion::noun);
    let mut counts = nouns.dedup_with_count().map(|(number, noun)| match noun {
        "fix" if number > 1 => format!("{number} fixes"),
        _ => count(number, noun),
    });
    let verdict = match (new.is_empty(), known.len()) {
        (true, _) if comparison.programs() == 0 => "nothing was compared".into(),
        (true, _)
            if !report.is_complete_for(&comparison.target) || !comparison.cut_short.is_empty() =>
        {
            "no new change in the programs that were compared".into()
        }
        (true, 0) => format!("{GOOD}nothing has changed{GOOD:#}"),
        (true, _) => format!("{GOOD}nothing new{GOOD:#}"),
        (false, _) => format!("{BAD}{}{BAD:#}", counts.join(", ")),
    };
    let (new, old) = (visible(&comparison.target), visible(&comparison.against));
    let mut text = format!("{STRONG}{new}{STRONG:#} against {STRONG}{old}{STRONG:#}: {verdict}");
    if !known.is_empty() {
        _ = write!(text, "; {} in the baseline", count(known.len(), "change"));
    }
    text.push('\n');
    if let Some(SmallPrograms { tokens, programs }) = comparison.identical {
        let tokens = count(tokens, "token");
        text += &format!("  identical on all {programs} small programs of up to {tokens}\n");
    }
    let suites = comparison.compared.iter();
    let suites = (suites.map(|it| format!("{} {}", visible(&it.suite), it.programs))).join(", ");
    let colon = if suites.is_empty() { "" } else { ": " };
    let (seconds, seed) = (comparison.seconds, comparison.seed);
    let programs = count(comparison.programs() as usize, "program");
    text += &format!("  {FAINT}{programs}, {seconds} s, seed {seed}{colon}{suites}{FAINT:#}\n");
    if !comparison.cut_short.is_empty() {
        let sets = visible(comparison.cut_short.join(", "));
        text += &format!("  the time ran out in {sets}, and a longer --time allows more\n");
    }
    if comparison.noisy > 0 {
        let programs = count(comparison.noisy as usize, "program");
        text += &format!(
            "  {FAINT}{programs} gave output that varies from run to run, and no other difference{FAINT:#}\n"
        );
    }
    text
}

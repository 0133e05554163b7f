//! What a comparison of two builds found and did, for the terminal.

use std::fmt::Write;

use crate::report::{Class, Comparison, FindingRecord, Opinion, Report};
use crate::text::{BAD, FAINT, GOOD, STRONG, block, count, diff, shell, visible};

/// The verdict of each comparison, and then each change that no baseline knows of.
pub fn summarise_changes(report: &Report) -> String {
    let mut text = String::new();
    for comparison in &report.comparisons {
        let (new, known) = changes(report, comparison);
        headline(&mut text, report, comparison, &new, known);
        for (number, finding) in new.into_iter().enumerate() {
            describe(&mut text, number + 1, comparison, finding);
        }
    }
    text
}

/// The verdict of one comparison as plain text, with what it rests on.
pub(crate) fn comparison_verdict(report: &Report, comparison: &Comparison) -> String {
    let (mut styled, (new, known)) = (String::new(), changes(report, comparison));
    headline(&mut styled, report, comparison, &new, known);
    let plain = anstream::adapter::strip_str(&styled).to_string();
    Vec::from_iter(plain.lines().map(str::trim)).join("; ") + "."
}

/// Those that no baseline knows of, and the number of the others.
fn changes<'a>(report: &'a Report, comparison: &Comparison) -> (Vec<&'a FindingRecord>, usize) {
    let own = (report.findings.iter())
        .filter(|it| it.target == comparison.target && it.opinion.is_some());
    let (known, new): (Vec<_>, Vec<_>) = own.partition(|it| it.known.is_some());
    (new, known.len())
}

fn headline(
    text: &mut String,
    report: &Report,
    comparison: &Comparison,
    new: &[&FindingRecord],
    known: usize,
) {
    let (target, against) = (visible(&comparison.target), visible(&comparison.against));
    _ = write!(
        text,
        "{STRONG}{target}{STRONG:#} against {STRONG}{against}{STRONG:#}: "
    );
    let counted = |noun: &str, plural: &str| {
        let is_it = |it: &&&FindingRecord| it.opinion.map(Opinion::noun) == Some(noun);
        match new.iter().filter(is_it).count() {
            0 => None,
            1 => Some(format!("1 {noun}")),
            number => Some(format!("{number} {plural}")),
        }
    };
    let kinds = [
        ("regression", "regressions"),
        ("change", "changes"),
        ("fix", "fixes"),
    ];
    let counts = Vec::from_iter(
        kinds
            .into_iter()
            .filter_map(|(one, many)| counted(one, many)),
    );
    _ = match (counts.is_empty(), known) {
        (true, _) if comparison.programs() == 0 => write!(text, "nothing was compared"),
        (true, _) if !report.is_complete_for(&comparison.target) => {
            write!(text, "no new change in the programs that were compared")
        }
        (true, 0) => write!(text, "{GOOD}nothing has changed{GOOD:#}"),
        (true, _) => write!(text, "{GOOD}nothing new{GOOD:#}"),
        (false, _) => write!(text, "{BAD}{}{BAD:#}", counts.join(", ")),
    };
    if known > 0 {
        _ = write!(text, "; {} in the baseline", count(known, "change"));
    }
    text.push('\n');
    if let Some(small) = comparison.identical {
        let (programs, tokens) = (small.programs, count(small.tokens, "token"));
        _ = writeln!(
            text,
            "  identical on all {programs} small programs of up to {tokens}"
        );
    }
    let suites = comparison.compared.iter();
    let suites = Vec::from_iter(suites.map(|it| format!("{} {}", visible(&it.suite), it.programs)));
    let colon = if suites.is_empty() { "" } else { ": " };
    let (seconds, seed) = (comparison.seconds, comparison.seed);
    let programs = count(comparison.programs() as usize, "program");
    _ = writeln!(
        text,
        "  {FAINT}{programs}, {seconds} s, seed {seed}{colon}{}{FAINT:#}",
        suites.join(", ")
    );
    if comparison.noisy > 0 {
        let programs = count(comparison.noisy as usize, "program");
        _ = writeln!(
            text,
            "  {FAINT}{programs} differed only as two runs of one build do{FAINT:#}"
        );
    }
}

fn describe(text: &mut String, number: usize, comparison: &Comparison, finding: &FindingRecord) {
    _ = writeln!(
        text,
        "\n{STRONG}{number}. {}{STRONG:#}",
        visible(&finding.summary)
    );
    let (input, old, new) = (&finding.input, &finding.expected, &finding.actual);
    for (name, file) in &input.files {
        _ = write!(text, "  {}:\n{}", visible(name), block(&file.text));
    }
    let runs = input.setup.iter().map(|run| (&run.args, &run.stdin));
    for (args, stdin) in runs.chain([(&input.args, &input.stdin)]) {
        let variables =
            (input.env.iter()).map(|(name, value)| format!("{name}={}", shell::quote(value)));
        let words = variables
            .chain(["m4".into()])
            .chain(args.iter().map(shell::quote));
        _ = write!(
            text,
            "  $ {}\n{}",
            visible(Vec::from_iter(words).join(" ")),
            block(&stdin.text)
        );
    }
    let (against, target) = (visible(&comparison.against), visible(&comparison.target));
    let streams = [
        ("stdout", &old.stdout, &new.stdout),
        ("stderr", &old.stderr, &new.stderr),
    ];
    for (name, old, new) in streams {
        let is_cut_off = name == "stdout" && finding.class == Class::Crash;
        if old != new && !is_cut_off && finding.class != Class::Hang {
            let lines = diff(&old.text, &new.text);
            _ = write!(text, "  {name}, - {against} + {target}:\n{lines}");
        }
    }
    if old.ending != new.ending && finding.class == Class::Change {
        let (was, is) = (visible(&old.ending), visible(&new.ending));
        _ = writeln!(text, "  {against} {was}; {target} {is}");
    }
    if finding.flaky {
        text.push_str("  One of the builds does not give the same answer every time.\n");
    }
    _ = writeln!(text, "  {FAINT}id: {}{FAINT:#}", visible(&finding.id));
    _ = writeln!(text, "  again: {}", visible(&finding.again));
}

//! What the fuzzer found and did, for the terminal.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{Detail, FEW, count};
use crate::report::{Campaign, Class, Finding, Report};
use crate::terminal::{BAD, FAINT, STRONG, block, diff, visible};

/// Lists of names are wrapped at this column.
const WIDTH: usize = 100;

/// The findings that no baseline knows of, and then each campaign. Permitted differences get a line each.
pub fn summarise_fuzzing(report: &Report, detail: Detail) -> String {
    let mut text = String::new();
    for target in &report.targets {
        let own = report
            .findings
            .iter()
            .filter(|it| it.target == target.name && it.known.is_none());
        let (permitted, faults): (Vec<_>, Vec<_>) = own.partition(|it| it.class == Class::Dialect);
        let most = if detail == Detail::Brief {
            FEW
        } else {
            usize::MAX
        };
        text.extend(faults.into_iter().take(most).map(describe_finding));
        if detail == Detail::Full && !permitted.is_empty() {
            let title = format!("Permitted differences of {}", target.name);
            list(
                &mut text,
                "",
                &title,
                permitted.iter().map(|finding| &finding.cause),
            );
            text.push('\n');
        }
    }
    for campaign in &report.campaigns {
        tally(&mut text, report, campaign, detail);
    }
    text
}

/// What happened, on what input, and how to see it again.
pub fn describe_finding(finding: &Finding) -> String {
    let class = finding.class.to_string().to_uppercase();
    let style = if finding.class == Class::Dialect {
        STRONG
    } else {
        BAD
    };
    let mut text = format!(
        "{style}{class}{style:#}  {}  {}\n",
        visible(&finding.target),
        visible(&finding.cause)
    );
    _ = writeln!(text, "  {}", visible(&finding.summary));
    if finding.flaky {
        text.push_str("  It does not give the same answer every time.\n");
    }
    for (name, file) in &finding.input.files {
        _ = write!(text, "  {}:\n{}", visible(name), block(&file.text));
    }
    if !finding.input.files.is_empty() && !finding.input.stdin.text.is_empty() {
        text.push_str("  input.m4:\n");
    }
    text.push_str(&block(&finding.input.stdin.text));
    let (expected, actual) = (&finding.expected, &finding.actual);
    if !matches!(finding.class, Class::Crash | Class::Hang) {
        text.push_str(&diff(&expected.stdout.text, &actual.stdout.text));
    }
    if finding.class != Class::Hang && expected.stderr != actual.stderr {
        _ = write!(
            text,
            "  stderr:\n{}",
            diff(&expected.stderr.text, &actual.stderr.text)
        );
    }
    _ = writeln!(text, "  again: {}\n", visible(&finding.again));
    text
}

fn tally(text: &mut String, report: &Report, campaign: &Campaign, detail: Detail) {
    let own = report
        .findings
        .iter()
        .filter(|it| it.target == campaign.target && it.standard == campaign.standard);
    let classes = BTreeSet::from_iter(own.clone().map(|finding| finding.class));
    let counted = |&class: &Class| {
        format!(
            "{} {class}",
            own.clone().filter(|it| it.class == class).count()
        )
    };
    let mut found = match classes.is_empty() {
        true => "no findings".into(),
        false => format!(
            "findings: {}",
            Vec::from_iter(classes.iter().map(counted)).join(", ")
        ),
    };
    if let known @ 1.. = own
        .clone()
        .filter(|finding| finding.known.is_some())
        .count()
    {
        _ = write!(found, " ({known} in the baseline)");
    }
    let (name, title) = (visible(&campaign.target), campaign.standard.title());
    _ = writeln!(
        text,
        "{STRONG}{name}{STRONG:#}, fuzzed against {title}: {found}"
    );
    let (runs, fragments) = (
        count(campaign.programs as usize, "run"),
        count(campaign.fragments as usize, "fragment"),
    );
    _ = write!(
        text,
        "  {runs}, {fragments}, {} s, seed {}",
        campaign.seconds, campaign.seed
    );
    if let Some(shard) = &campaign.shard {
        _ = write!(text, ", shard {}", visible(shard));
    }
    if let Some(speedup) = campaign
        .speedup
        .filter(|_| campaign.fragments > campaign.programs)
    {
        _ = write!(text, "; {speedup} times the rate of one process a fragment");
    }
    text.push('\n');
    if campaign.unrepeatable > 0 {
        let programs = count(campaign.unrepeatable as usize, "program");
        _ = writeln!(
            text,
            "  It answered differently when run again on {programs}."
        );
    }
    let exercised = [
        ("builtins", &campaign.builtins),
        ("quirks", &campaign.quirks),
        ("hazards", &campaign.hazards),
    ];
    for (kind, names) in exercised.into_iter().filter(|_| detail == Detail::Full) {
        _ = write!(text, "{FAINT}");
        list(
            text,
            "  ",
            &format!("{kind} exercised ({})", names.len()),
            names.iter(),
        );
        _ = write!(text, "{FAINT:#}");
    }
}

fn list<'a>(text: &mut String, indent: &str, title: &str, names: impl Iterator<Item = &'a String>) {
    let mut line = format!("{indent}{}:", visible(title));
    for name in names.map(visible) {
        if line.len() + name.len() + 2 > WIDTH {
            _ = writeln!(
                text,
                "{}",
                std::mem::replace(&mut line, format!("{indent} "))
            );
        }
        _ = write!(line, " {name},");
    }
    _ = writeln!(text, "{}", line.trim_end_matches(','));
}

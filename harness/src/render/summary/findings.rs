//! What the fuzzer found and did, for the terminal.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::example::example;
use super::{Detail, Summary};
use crate::report::{Campaign, Class, FindingRecord, Report};
use crate::text::{BAD, FAINT, STRONG, count, visible};

/// Lists of names are wrapped at this column.
const WIDTH: usize = 100;

/// The causes that only the fuzzer found, and then each campaign. Permitted differences are only named.
pub fn summarise_fuzzing(report: &Report, detail: Detail) -> String {
    let (summary, mut text) = (Summary::new(report, detail), String::new());
    for target in &report.targets {
        let mut causes = String::new();
        summary.causes(&mut causes, target, |it| {
            it.cases.is_empty() && !it.findings.is_empty()
        });
        if !causes.is_empty() && report.targets.len() > 1 {
            _ = writeln!(text, "{STRONG}{}{STRONG:#}\n", visible(&target.name));
        }
        text.push_str(&causes);
        let own = report.findings.iter().filter(|it| it.target == target.name);
        let permitted = Vec::from_iter(own.filter(|it| it.class == Class::Dialect));
        if detail != Detail::Brief && !permitted.is_empty() {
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
    text + &summarise_campaigns(report, detail)
}

/// What each campaign did, and how much it found.
pub fn summarise_campaigns(report: &Report, detail: Detail) -> String {
    let mut text = String::new();
    for campaign in &report.campaigns {
        tally(&mut text, report, campaign, detail);
    }
    text
}

/// What happened, on what input, and how to see it again.
pub fn describe_finding(finding: &FindingRecord) -> String {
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
    text.push_str(&example(&finding.into(), "  "));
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
    for (kind, names) in exercised.into_iter().filter(|_| detail == Detail::Verbose) {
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

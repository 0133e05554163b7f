//! What the fuzzer found and did, for the terminal.

use std::fmt::Write;

use itertools::Itertools;

use super::example::{FLAKY, Rows};
use super::{Detail, Summary};
use crate::report::{Campaign, Class, FindingRecord, FoundBy, Report};
use crate::text::{BAD, FAINT, STRONG, count, first_of, visible};
use crate::triage::CallSite;

/// Lists of names are wrapped at this column.
const WIDTH: usize = 100;
/// How many calls or further places are listed. More would push the example off the screen.
const MOST_PLACES: usize = 6;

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
        let own = report.findings_for(&target.name);
        let permitted = Vec::from_iter(own.filter(|it| it.class == Class::Dialect));
        if detail != Detail::Brief && !permitted.is_empty() {
            let title = format!("Permitted or disputable differences of {}", target.name);
            text += &(list("", &title, permitted.iter().map(|it| &it.cause)) + "\n");
        }
    }
    text + &summarise_campaigns(report, detail)
}

/// What each campaign did, and how much it found.
pub fn summarise_campaigns(report: &Report, detail: Detail) -> String {
    let campaigns = report.campaigns.iter();
    campaigns.map(|it| tally(report, it, detail)).collect()
}

/// What happened, where, on what input, and how to see it again. `alike` are the same finding on one or more targets.
pub fn describe_finding(alike: &[&FindingRecord]) -> String {
    let (finding, mut rows) = (alike[0], Rows::new("  "));
    let targets = visible(alike.iter().map(|it| &it.target).join(", "));
    let class = finding.class.to_string().to_uppercase();
    let is_permitted = finding.class == Class::Dialect;
    let style = if is_permitted { STRONG } else { BAD };
    // The summary starts with the first place, if there is one. In the heading an editor finds it.
    let place = String::from_iter(finding.places.first().map(|it| format!("{it}: ")));
    rows.text = match visible(&place) {
        none if none.is_empty() && finding.found_by == Some(FoundBy::Try) => {
            format!("{BAD}A run{BAD:#} differs on {STRONG}{targets}{STRONG:#}\n")
        }
        none if none.is_empty() => format!(
            "{style}{class}{style:#}  {targets}  {}\n",
            visible(&finding.cause)
        ),
        place => format!("{BAD}{place}{BAD:#}differs on {STRONG}{targets}{STRONG:#}\n"),
    };
    rows.sentences([finding.summary.trim_start_matches(&place)]);
    if let [first, others @ ..] = &finding.places[..] {
        let call = |it: &CallSite| format!("in {}, called at {}:{}", it.name, it.file, it.line);
        let mut calls = Vec::from_iter(first.calls.iter().map(call));
        // Both ends of a long chain are kept, as the user's own call is most often the last.
        if let more @ 1.. = calls.len().saturating_sub(MOST_PLACES) {
            let gap = format!("... through {}", count(more, "more call"));
            calls.splice(MOST_PLACES / 2..MOST_PLACES / 2 + more, [gap]);
        }
        rows.sentences(calls);
        let also = format!("also at {}", first_of(others.iter(), MOST_PLACES));
        rows.sentences((!others.is_empty()).then_some(also));
    }
    rows.sentences(finding.flaky.then_some(FLAKY));
    rows.example(&finding.example());
    rows.sentences([format!("again: {}", finding.again)]);
    rows.text + "\n"
}

fn tally(report: &Report, campaign: &Campaign, detail: Detail) -> String {
    let own = (report.findings_for(&campaign.target)).filter(|it| it.standard == campaign.standard);
    let classes = own.clone().map(|it| it.class).sorted().dedup_with_count();
    let mut classes = classes.map(|(number, class)| format!("{number} {class}"));
    let mut found = match classes.join(", ") {
        none if none.is_empty() => "no findings".into(),
        some => format!("findings: {some}"),
    };
    if let known @ 1.. = own.filter(|it| it.known.is_some()).count() {
        _ = write!(found, " ({known} in the baseline)");
    }
    let (name, title) = (visible(&campaign.target), campaign.standard.title());
    let mut text = format!("{STRONG}{name}{STRONG:#}, fuzzed against {title}: {found}\n");
    let runs = count(campaign.programs as usize, "run");
    let fragments = count(campaign.fragments as usize, "fragment");
    let (seconds, seed) = (campaign.seconds, campaign.seed);
    _ = write!(text, "  {runs}, {fragments}, {seconds} s, seed {seed}");
    if let Some(shard) = &campaign.shard {
        _ = write!(text, ", shard {}", visible(shard));
    }
    if let (Some(speedup), true) = (campaign.speedup, campaign.fragments > campaign.programs) {
        _ = write!(
            text,
            "; {speedup} times as fast as a process for each fragment"
        );
    }
    text.push('\n');
    if campaign.unrepeatable > 0 {
        let programs = count(campaign.unrepeatable as usize, "program");
        text += &format!("  It answered differently when run again on {programs}.\n");
    }
    let exercised = [
        ("builtins", &campaign.builtins),
        ("quirks", &campaign.quirks),
        ("hazards", &campaign.hazards),
    ];
    for (kind, names) in exercised.into_iter().filter(|_| detail == Detail::Verbose) {
        let title = format!("{kind} exercised ({})", names.len());
        _ = write!(text, "{FAINT}{}{FAINT:#}", list("  ", &title, names.iter()));
    }
    text
}

fn list<'a>(indent: &str, title: &str, names: impl Iterator<Item = &'a String>) -> String {
    let (mut text, mut line) = (String::new(), format!("{indent}{}:", visible(title)));
    for name in names.map(visible) {
        if line.len() + name.len() + 2 > WIDTH {
            text += &(std::mem::replace(&mut line, format!("{indent} ")) + "\n");
        }
        _ = write!(line, " {name},");
    }
    format!("{text}{}\n", line.trim_end_matches(','))
}

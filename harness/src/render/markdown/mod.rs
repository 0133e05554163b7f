//! `report.md`: the verdicts first, then the causes, with long lists folded away.

pub(super) mod bugs;
mod causes;
mod software;
mod text;

use std::fmt::Write;

use m4check_cases::Standard;

use self::text::{block, code, folded, prose, span, table};
use super::summary::comparison_verdict;
use super::{CLASSES, template};
use crate::report::store::TITLE;
use crate::report::{
    Class, Completion, Conformance, FindingRecord, Report, Standing, TargetRecord,
};
use crate::text::{count, visible};

/// How much of each list is shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    /// The start, so that the whole suits a CI job's summary.
    Summary,
    /// All of it, but not the cases under each cause.
    Whole,
    /// The worst causes in a line each, and no list of clauses or findings.
    Digest,
}

/// What a summary shows of each list.
const MOST_ITEMS: usize = 20;
/// The bytes of a reproducer that are shown in line.
const LONGEST_INPUT: usize = 120;

pub(super) fn render(report: &Report, length: Length) -> String {
    let most = if length == Length::Summary {
        MOST_ITEMS
    } else {
        usize::MAX
    };
    let mut page = format!(
        "{TITLE}\n\n{}\n\n{}{}",
        completion(report),
        software::table_of(report),
        verdicts(report)
    );
    for note in &report.notes {
        _ = writeln!(page, "{}\n", prose(note));
    }
    let sections = [
        ("Left out", left_out(report, most)),
        ("The baseline is out of date", stale(report, most)),
        (
            "Causes",
            report
                .targets
                .iter()
                .map(|it| match length {
                    Length::Digest => causes::headlines(report, it),
                    _ => causes::section(report, it, length),
                })
                .collect(),
        ),
        (
            "Clauses not met",
            report
                .conformance
                .iter()
                .filter(|_| length != Length::Digest)
                .map(|it| clauses(report, it, most))
                .collect(),
        ),
        (
            "Findings",
            report
                .targets
                .iter()
                .filter(|_| length != Length::Digest)
                .map(|it| findings(report, it, most))
                .collect(),
        ),
        ("Dialects", dialects(report, length)),
        ("Targets", targets(report)),
    ];
    for (title, content) in sections.iter().filter(|(_, content)| !content.is_empty()) {
        _ = write!(page, "## {title}\n\n{content}");
    }
    let Report {
        generator,
        suite_version,
        platform,
        disclaimer,
        ..
    } = report;
    let footer = format!("{generator}, suite {suite_version}, on {platform}. {disclaimer}");
    let unit = match length {
        Length::Digest => "cause and clause",
        _ => "case",
    };
    format!("{page}{} `index.html` has every {unit}.\n", prose(&footer))
}

/// The last line of the terminal, with its first word in bold.
fn completion(report: &Report) -> String {
    let word = report.completion.to_string();
    prose(&report.last_line()).replacen(&word, &format!("**{word}**"), 1)
}

fn left_out(report: &Report, most: usize) -> String {
    let gaps = report.left_out.iter().map(|gap| prose(&gap.to_string()));
    match report.left_out.is_empty() {
        true => String::new(),
        false => list(gaps.collect(), most),
    }
}

fn verdicts(report: &Report) -> String {
    let was_used =
        |standard: &Standard| report.conformance.iter().any(|it| it.standard == *standard);
    let standards = Vec::from_iter(Standard::ALL.into_iter().filter(was_used));
    let was_fuzzed = !report.campaigns.is_empty() || !report.findings.is_empty();
    let mut heading = vec!["target", "version"];
    heading.extend(standards.iter().map(|standard| standard.title()));
    heading.extend(was_fuzzed.then_some("findings"));
    let rows = report.targets.iter().map(|target| {
        let mut row = vec![
            prose(&target.name),
            prose(target.version.as_deref().unwrap_or("not stated")),
        ];
        for &standard in &standards {
            let is_it = |it: &&Conformance| it.target == target.name && it.standard == standard;
            row.push(
                report
                    .conformance
                    .iter()
                    .find(is_it)
                    .map_or("not run".into(), verdict),
            );
        }
        row.extend(was_fuzzed.then(|| tally(report, target)));
        row
    });
    let mut text = table(&heading, rows);
    for comparison in &report.comparisons {
        _ = writeln!(text, "{}\n", prose(&comparison_verdict(report, comparison)));
    }
    if standards.len() > 1 {
        text += "Only an m4 that means to replace GNU m4 has to meet the GNU M4 manual.\n\n";
    }
    for verdict in &report.conformance {
        for caveat in &verdict.caveats {
            let about = format!("{}, {}: {caveat}", verdict.target, verdict.standard.title());
            _ = writeln!(text, "{}\n", prose(&about));
        }
    }
    let known = report
        .results
        .iter()
        .filter_map(|result| result.known.as_ref());
    let known = known
        .chain(report.findings.iter().filter_map(|it| it.known.as_ref()))
        .count();
    if known > 0 {
        let state = match report.completion {
            Completion::Passed => "Nothing has changed",
            Completion::Failed => "Something has changed",
            Completion::Incomplete => "Nothing that was checked has changed",
        };
        _ = writeln!(
            text,
            "**{state}** since the baseline, which accounts for {}.\n",
            count(known, "failure")
        );
    }
    text
}

fn verdict(verdict: &Conformance) -> String {
    let mark = match verdict.standing {
        Standing::Conforming => "✓ ",
        Standing::NotConforming => "✗ ",
        Standing::Partial => "",
    };
    let standing = verdict.words();
    let Conformance {
        clauses_met,
        clauses_tested,
        cases,
        ..
    } = verdict;
    let cases = format!(
        "{}/{} cases",
        cases.passed,
        cases.passed.saturating_add(cases.failed)
    );
    match clauses_tested {
        0 => format!("{mark}{standing}: {cases}"),
        _ => format!("{mark}{standing}: {clauses_met}/{clauses_tested} clauses, {cases}"),
    }
}

/// `2 crash, 5 violation`.
fn tally(report: &Report, target: &TargetRecord) -> String {
    let found = report
        .findings
        .iter()
        .filter(|finding| finding.target == target.name);
    let counts = CLASSES.iter().filter_map(|&(class, _)| {
        let number = found
            .clone()
            .filter(|finding| finding.class == class)
            .count();
        (number > 0).then(|| format!("{number} {class}"))
    });
    match Vec::from_iter(counts).join(", ") {
        counts if !counts.is_empty() => counts,
        _ if report
            .campaigns
            .iter()
            .any(|campaign| campaign.target == target.name) =>
        {
            "none".into()
        }
        _ => "not fuzzed".into(),
    }
}

/// The first `most` of `items`, and how many more there are.
fn list(items: Vec<String>, most: usize) -> String {
    let mut text = String::from_iter(items.iter().take(most).map(|item| format!("- {item}\n")));
    if items.len() > most {
        _ = writeln!(text, "- and {} more", items.len() - most);
    }
    text + "\n"
}

fn stale(report: &Report, most: usize) -> String {
    let Some(first) = report.stale.first() else {
        return String::new();
    };
    let entries = (report.stale.iter()).map(|entry| {
        format!(
            "{}: {} {}",
            prose(&entry.target),
            span(&entry.case),
            prose(&entry.problem)
        )
    });
    list(entries.collect(), most) + "To update it:\n\n" + &block("sh", &visible(&first.update))
}

fn clauses(report: &Report, verdict: &Conformance, most: usize) -> String {
    let title = format!(
        "{}: {} of {}",
        verdict.target,
        count(verdict.clauses_failed.len(), "clause"),
        verdict.standard.title()
    );
    // An m4 that never meant to meet a standard fails most of it, and the list would tell nothing.
    let most = if verdict.clauses_met < verdict.clauses_failed.len() {
        MOST_ITEMS
    } else {
        most
    };
    let items = verdict.clauses_failed.iter().map(|id| {
        let clause = report.clauses.iter().find(|clause| clause.id == *id);
        format!(
            "{} {}",
            span(id),
            prose(clause.map_or("", |clause| &clause.text))
        )
    });
    match verdict.clauses_failed.is_empty() {
        true => String::new(),
        false => folded(&title, &list(items.collect(), most)),
    }
}

fn findings(report: &Report, target: &TargetRecord, most: usize) -> String {
    let mut found = Vec::from_iter(report.findings.iter().filter(|it| it.target == target.name));
    found.sort_by_key(|finding| {
        (
            finding.class == Class::Dialect,
            finding.known.is_some(),
            finding.class,
        )
    });
    match found.is_empty() {
        true => String::new(),
        false => folded(
            &format!("{}: {}", target.name, tally(report, target)),
            &list(found.into_iter().map(finding).collect(), most),
        ),
    }
}

fn finding(finding: &FindingRecord) -> String {
    let input = &finding.input;
    let is_short = (1..=LONGEST_INPUT).contains(&input.stdin.text.len());
    let stands_alone = input.args.is_empty() && input.files.is_empty();
    format!(
        "**{}**{}, {}: {} ([reproducer](./{})){}",
        finding.class,
        if finding.known.is_some() {
            " (known)"
        } else {
            ""
        },
        span(&finding.cause),
        prose(&finding.summary),
        template::url(&finding.reproducer),
        match is_short && stands_alone {
            true => format!("<br>{}", span(&visible(&input.stdin.text))),
            false => String::new(),
        }
    )
}

fn dialects(report: &Report, length: Length) -> String {
    if report.quirks.is_empty() {
        return String::new();
    }
    let targets = report.targets.iter();
    let names = targets.clone().map(|target| prose(&target.name));
    let presets = targets
        .clone()
        .map(|target| prose(target.nearest_preset.as_deref().unwrap_or_default()));
    let rows = report.quirks.iter().map(|quirk| {
        let cells = targets
            .clone()
            .map(|target| match target.quirks.get(&quirk.name) {
                Some(value)
                    if quirk
                        .values
                        .iter()
                        .any(|it| it.name == *value && !it.permitted) =>
                {
                    format!("✗ {}", prose(value))
                }
                Some(value) => prose(value),
                None if target.unknown_quirks.contains_key(&quirk.name) => "?".into(),
                None => String::new(),
            });
        [code(&quirk.name)].into_iter().chain(cells).collect()
    });
    let heading = Vec::from_iter(["quirk".to_owned()].into_iter().chain(names));
    let presets = Vec::from_iter(["nearest preset".to_owned()].into_iter().chain(presets));
    let key =
        "✗ marks a value that POSIX forbids, and ? an answer that matches no known value.\n\n";
    let text = key.to_owned() + &table(&heading, [presets].into_iter().chain(rows));
    match length {
        Length::Summary | Length::Digest => folded(&count(report.quirks.len(), "quirk"), &text),
        Length::Whole => text,
    }
}

fn targets(report: &Report) -> String {
    let rows = report.targets.iter().map(|target| {
        let hash = target.sha256.as_deref().and_then(|hash| hash.get(..12));
        let banner = target.banner.as_deref().unwrap_or_default();
        vec![
            prose(&target.name),
            code(&target.command),
            prose(banner),
            hash.map(code).unwrap_or_default(),
            prose(&target.confinement),
        ]
    });
    table(
        &[
            "target",
            "command",
            "says it is",
            "SHA-256 starts",
            "confinement",
        ],
        rows,
    )
}

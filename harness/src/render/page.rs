//! What the templates of `index.html` and `report.md` are told: the records of the report, and what follows from them.

use std::collections::BTreeMap;

use itertools::Itertools;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::summary::{Detail, Summary, comparison_verdict, headline, members};
use crate::report::{CauseRecord, Gap, ReleaseNote, Report, TargetRecord};
use crate::text::terminal;
use crate::triage::Class;

/// The classes of finding from most to least serious, each with what it means.
const CLASSES: [(Class, &str); 6] = [
    (Class::Crash, "died on a signal or panicked"),
    (
        Class::Hang,
        "ran past a limit on a program that the reference finishes quickly",
    ),
    (
        Class::Violation,
        "the standard defines the result, and the target gave another",
    ),
    (
        Class::Unexplained,
        "the standard does not define the result, and no known difference accounts for it",
    ),
    (Class::Change, "another result than the old build's"),
    (Class::Dialect, "a difference that the standard permits"),
];

pub(super) fn context(report: &Report) -> Value {
    let summary = Summary::new(report, Detail::Full);
    let results = report.results.iter().map(|it| &it.known);
    let known = results.chain(report.findings.iter().map(|it| &it.known));
    let comparisons = report.comparisons.iter();
    let verdicts = report
        .conformance
        .iter()
        .map(|it| context! { words => it.words(), ..Serde(it) });
    let clauses = report.clauses.iter().map(|it| (&it.id, &it.text));
    context! {
        style => Value::from_safe_string(include_str!("templates/page.css").into()),
        script => Value::from_safe_string(include_str!("templates/page.js").into()),
        generator => &report.generator,
        suite_version => &report.suite_version,
        platform => &report.platform,
        disclaimer => &report.disclaimer,
        completion => Serde(report.completion),
        last_line => report.last_line(),
        left_out => Value::from_iter(report.left_out.iter().map(Gap::to_string)),
        notes => Serde(&report.notes),
        stale => Serde(&report.stale),
        suites => Serde(&report.suites),
        quirks => Serde(&report.quirks),
        campaigns => Serde(&report.campaigns),
        findings => Serde(&report.findings),
        classes => Serde(CLASSES),
        known => known.flatten().count(),
        software => Serde(super::software::grid(report)),
        clauses => Serde(BTreeMap::from_iter(clauses)),
        verdicts => Value::from_iter(verdicts),
        comparisons => Value::from_iter(comparisons.map(|it| comparison_verdict(report, it))),
        targets => Value::from_iter(report.targets.iter().map(|it| target(report, &summary, it))),
    }
}

fn target(report: &Report, summary: &Summary<'_>, target: &TargetRecord) -> Value {
    let cause = |cause: &CauseRecord| {
        let findings = report.findings_of(cause).into_iter();
        context! {
            headline => headline(report, cause),
            members => members(cause),
            grounds => Serde(summary.grounds(cause)),
            evidence => terminal::plain(&summary.evidence(cause, "")),
            reproducers => Value::from_iter(findings.map(|it| Value::from(Serde([&it.id, &it.reproducer])))),
            is_known => report.is_known(cause),
            is_bug => is_bug(report, cause),
            ..Serde(cause)
        }
    };
    let causes = report.causes_for(&target.name);
    context! {
        causes => Value::from_iter(causes.sorted_by_cached_key(|it| report.is_known(it)).map(cause)),
        programs => report.programs_for(&target.name),
        bugs_page => bugs_page(report, target),
        ..Serde(target)
    }
}

/// Where the page of the bugs of `target` is in a digest, if it has any.
pub(super) fn bugs_page(report: &Report, target: &TargetRecord) -> Option<String> {
    // A report may come from anywhere, and must not choose where we write.
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "._+-".contains(it);
    let mut name = target.name.replace(|it| !is_plain(it), "_");
    if name != target.name {
        let place = report.targets.iter().position(|it| it.name == target.name);
        name = format!("{name}~{}", place?);
    }
    let has_bugs = report.causes_for(&target.name).any(|it| is_bug(report, it));
    has_bugs.then(|| format!("bugs/{name}.md"))
}

/// Whether `cause` has an input to show, and is a fault on every fair reading of a standard.
fn is_bug(report: &Report, cause: &CauseRecord) -> bool {
    let results = report.results_of(cause);
    let is_fixed = |note| matches!(note, ReleaseNote::Fixed(_) | ReleaseNote::Added(_));
    // To break software that asks for GNU m4 is no bug in another.
    let breaks_standard = (results.iter()).any(|it| it.is_sure_failure() && it.suite != "software");
    let was_found = (report.findings_of(cause).iter()).any(|it| it.class <= Class::Violation);
    cause.example.is_some()
        && (breaks_standard || was_found)
        && !results.iter().any(|it| it.release.is_some_and(is_fixed))
}

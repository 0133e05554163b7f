//! `index.html`: one page that needs no network and no other file.
//!
//! All of its content is in the markup, so it can be read where scripts are forbidden. The script adds
//! search, filters and keyboard movement.

mod cases;
mod causes;
mod listing;
mod outline;

use minijinja::{Error, Value, context};

use self::outline::Mark;
use super::template;
use crate::report::{Campaign, Class, FindingRecord, QuirkRecord, Report, TargetRecord};
use crate::text::{count, visible};

const TEMPLATES: [(&str, &str); 9] = [
    ("page.html", include_str!("templates/page.html")),
    ("pieces.html", include_str!("templates/pieces.html")),
    ("software.html", include_str!("templates/software.html")),
    ("causes.html", include_str!("templates/causes.html")),
    ("overview.html", include_str!("templates/overview.html")),
    ("clauses.html", include_str!("templates/clauses.html")),
    ("findings.html", include_str!("templates/findings.html")),
    ("dialects.html", include_str!("templates/dialects.html")),
    ("targets.html", include_str!("templates/targets.html")),
];

/// How much the page holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Whole,
    /// Causes and clauses, but no case or finding on its own.
    Digest,
}

pub(super) fn render(report: &Report, length: Length) -> Result<String, Error> {
    let parts = outline::parts(report);
    let stale = report.stale.iter().map(|entry| {
        context! { target => &entry.target, case => &entry.case, problem => &entry.problem, update => &entry.update }
    });
    let suites = report.suites.iter().map(|suite| {
        context! { name => &suite.name, size => count(suite.cases, "case"), source => &suite.source }
    });
    let caveats = report.conformance.iter().flat_map(|verdict| {
        let about = format!("{}, {}", verdict.target, verdict.standard.title());
        verdict
            .caveats
            .iter()
            .map(move |it| format!("{about}: {it}"))
    });
    let context = context! {
        style => Value::from_safe_string(include_str!("page.css").into()),
        script => Value::from_safe_string(include_str!("page.js").into()),
        is_whole => length == Length::Whole,
        generator => &report.generator,
        suite_version => &report.suite_version,
        platform => &report.platform,
        disclaimer => &report.disclaimer,
        completion => report.completion.to_string(),
        last_line => report.last_line(),
        left_out => Value::from_iter(report.left_out.iter().map(ToString::to_string)),
        notes => Value::from_iter(&report.notes),
        caveats => Value::from_iter(caveats),
        stale => Value::from_iter(stale),
        suites => Value::from_iter(suites),
        has_baseline => report.results.iter().any(|result| result.known.is_some())
            || report.findings.iter().any(|finding| finding.known.is_some()),
        targets => Value::from_iter(report.targets.iter().map(|it| target(report, it))),
        software => Value::from_iter(report.software_table().into_iter().map(Value::from_iter)),
        causes => Value::from_iter(report.targets.iter().map(|it| causes::of(report, it))),
        parts => Value::from_iter(parts.iter().map(|part| cases::part(report, part))),
        quirks => Value::from_iter(report.quirks.iter().map(|it| quirk(report, it))),
        was_fuzzed => !report.comparisons.is_empty() || !report.campaigns.is_empty() || !report.findings.is_empty(),
        classes => Value::from_iter(super::CLASSES.map(|(it, meaning)| class(report, it, meaning))),
        campaigns => Value::from_iter(report.campaigns.iter().map(campaign)),
    };
    template::render(&TEMPLATES, context)
}

fn target(report: &Report, target: &TargetRecord) -> Value {
    let findings = report
        .findings
        .iter()
        .filter(|finding| finding.target == target.name);
    let campaigns = report
        .campaigns
        .iter()
        .filter(|campaign| campaign.target == target.name);
    let comparisons = (report.comparisons.iter()).filter(|it| it.target == target.name);
    let programs = (campaigns.map(|it| it.programs)).chain(comparisons.map(|it| it.programs()));
    let found = |(class, _)| {
        findings
            .clone()
            .filter(|finding| finding.class == class)
            .count()
    };
    context! {
        name => &target.name,
        version => target.banner.as_ref().or(target.version.as_ref()),
        command => &target.command,
        sha256 => &target.sha256,
        confinement => &target.confinement,
        preset => &target.nearest_preset,
        was_fuzzed => findings.clone().count() + programs.clone().count() > 0,
        findings => super::CLASSES.map(found),
        programs => programs.fold(0, u64::saturating_add),
    }
}

fn quirk(report: &Report, quirk: &QuirkRecord) -> Value {
    let answers = Vec::from_iter(report.targets.iter().map(|target| {
        let value = target.quirks.get(&quirk.name);
        let place = quirk
            .values
            .iter()
            .position(|known| Some(&known.name) == value);
        let mark = match place {
            Some(place) if !quirk.values[place].permitted => Mark::Failed,
            Some(_) => Mark::Passed,
            None if target.unknown_quirks.contains_key(&quirk.name) => Mark::Observed,
            None => Mark::NotRun,
        };
        (mark.letter(), value, place)
    }));
    let values = quirk.values.iter().map(|value| {
        context! { name => &value.name, summary => &value.summary, permitted => value.permitted }
    });
    let unknown = report.targets.iter().filter_map(|target| {
        Some(context! { target => &target.name, answer => target.unknown_quirks.get(&quirk.name)? })
    });
    context! {
        name => &quirk.name,
        summary => &quirk.summary,
        values => Value::from_iter(values),
        unknown => Value::from_iter(unknown),
        marks => String::from_iter(answers.iter().map(|answer| answer.0)),
        answers => Value::from_iter(answers.iter().map(|&(mark, value, place)| context! { mark, value, place })),
    }
}

fn class(report: &Report, class: Class, meaning: &str) -> Value {
    let findings = report
        .findings
        .iter()
        .filter(|finding| finding.class == class);
    context! { name => class.to_string(), meaning, findings => Value::from_iter(findings.map(|it| finding(report, it))) }
}

fn finding(report: &Report, finding: &FindingRecord) -> Value {
    let FindingRecord {
        expected, actual, ..
    } = finding;
    let mark = match finding.class {
        Class::Dialect => Mark::Observed,
        _ if finding.known.is_some() => Mark::Known,
        Class::Crash => Mark::Crashed,
        Class::Hang => Mark::TimedOut,
        Class::Violation | Class::Unexplained | Class::Change => Mark::Failed,
    };
    let marks = (report.targets.iter()).map(|target| {
        if target.name == finding.target {
            mark
        } else {
            Mark::NotRun
        }
    });
    let streams = [
        ("stdout", &expected.stdout, &actual.stdout),
        ("stderr", &expected.stderr, &actual.stderr),
    ];
    let streams = (streams
        .into_iter()
        .filter(|(_, expected, actual)| expected != actual))
    .map(|(name, expected, actual)| context! { name, diff => listing::diff(expected, actual) });
    context! {
        id => &finding.id,
        target => &finding.target,
        mark => mark.letter(),
        marks => String::from_iter(marks.map(Mark::letter)),
        summary => &finding.summary,
        glimpse => visible(&finding.input.stdin.text[..finding.input.stdin.text.len().min(80)]),
        standard => finding.standard.title(),
        cause => explanation(report, &finding.cause),
        flaky => finding.flaky,
        known => finding.known.as_ref().map(|known| &known.reason),
        input => cases::input(&finding.input),
        endings => [&expected.ending, &actual.ending].map(Value::from),
        streams => Value::from_iter(streams),
        reproducer => &finding.reproducer,
        again => &finding.again,
    }
}

fn campaign(campaign: &Campaign) -> Value {
    context! {
        target => &campaign.target,
        standard => campaign.standard.title(),
        seed => campaign.seed,
        shard => &campaign.shard,
        programs => campaign.programs,
        fragments => campaign.fragments,
        seconds => format!("{:.1}", campaign.seconds),
        builtins => campaign.builtins.len(),
        quirks => campaign.quirks.len(),
        hazards => campaign.hazards.len(),
    }
}

/// A cause, and the quirk that it starts with, if the page has that.
fn explanation(report: &Report, cause: &str) -> Value {
    let name = cause.split([' ', '=']).next();
    let quirk = report
        .quirks
        .iter()
        .find(|quirk| Some(&*quirk.name) == name);
    let clause = report.clauses.iter().find(|clause| clause.id == cause);
    context! { text => cause, quirk => quirk.map(|quirk| &quirk.name), clause => clause.map(|clause| &clause.text) }
}

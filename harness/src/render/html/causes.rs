//! What the templates are told about the causes of one target.

use minijinja::{Value, context};

use super::{cases, listing};
use crate::render::summary::{Detail, Summary, headline, members};
use crate::report::{CauseRecord, ExampleRecord, Report, TargetRecord};
use crate::text::count;

/// How many causes are listed before the rest are folded away, among all the targets.
const LISTED: usize = 10;

pub(super) fn of(report: &Report, target: &TargetRecord) -> Value {
    let summary = Summary::new(report, Detail::Full);
    let mut causes = Vec::from_iter(report.causes.iter().filter(|it| it.target == target.name));
    causes.sort_by_cached_key(|cause| report.is_known(cause));
    let listed = (LISTED / report.targets.len()).clamp(1, causes.len().max(1));
    let (first, rest) = causes.split_at(listed.min(causes.len()));
    let each = |causes: &[&CauseRecord]| {
        Value::from_iter(causes.iter().map(|it| cause(report, &summary, it)))
    };
    let verdicts = report
        .conformance
        .iter()
        .filter(|it| it.target == target.name);
    context! {
        target => &target.name,
        size => count(causes.len(), "cause"),
        verdicts => Value::from_iter(verdicts.map(|it| format!("{}: {}", it.standard.title(), it.words()))),
        first => each(first),
        rest => each(rest),
    }
}

fn cause(report: &Report, summary: &Summary<'_>, cause: &CauseRecord) -> Value {
    context! {
        id => &cause.id,
        headline => headline(report, cause),
        members => members(cause),
        grounds => Value::from_iter(summary.grounds(cause)),
        example => cause.example.as_ref().map(example),
        again => &cause.again,
        cases => Value::from_iter(&cause.cases),
        findings => Value::from_iter(&cause.findings),
    }
}

fn example(example: &ExampleRecord) -> Value {
    context! {
        input => cases::input(&example.input),
        reason => &example.reason,
        mismatches => Value::from_iter(example.mismatches.iter().map(cases::mismatch)),
        stderr => example.stderr.as_ref().map(listing::text),
    }
}

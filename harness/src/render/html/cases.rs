//! What the templates are told about the matrix, the clauses and the cases.

use minijinja::{Value, context};

use super::outline::{Entry, Group, Mark, Part, Row};
use super::{explanation, listing};
use crate::report::{CaseResult, Input, Mismatch, Report, Standing, Verdict};
use crate::text::{count, shell};

pub(super) fn part(report: &Report, part: &Part) -> Value {
    let id = part
        .standard
        .map_or("other".into(), |standard| standard.to_string());
    let rows = report.targets.iter().enumerate().filter_map(|(column, target)| {
        let cells = Vec::from_iter(part.groups.iter().map(|group| group.marks(column)));
        let was_judged = |mark: &Mark| *mark >= Mark::Passed;
        let verdict = (report.conformance.iter())
            .find(|verdict| verdict.target == target.name && Some(verdict.standard) == part.standard)
            .map(|verdict| {
                context! {
                    words => verdict.words(),
                    mark => match verdict.standing {
                        Standing::Conforming => 'p',
                        Standing::NotConforming => 'f',
                        Standing::Partial => 's',
                    },
                    met => verdict.clauses_met,
                    tested => verdict.clauses_tested,
                    passed => verdict.cases.passed,
                    failed => verdict.cases.failed,
                    skipped => verdict.cases.skipped,
                }
            });
        cells.iter().flatten().any(was_judged).then(|| {
            context! {
                target => &target.name,
                version => target.version.as_deref().filter(|version| !target.name.contains(version)),
                verdict,
                cells => Value::from_iter(cells.iter().map(|marks| cell(marks))),
            }
        })
    });
    context! {
        title => part.standard.map_or("Other cases", |standard| standard.title()),
        rows => Value::from_iter(rows),
        groups => Value::from_iter(part.groups.iter().map(|it| group(report, &id, it))),
        id,
    }
}

/// A group as one target met it.
fn cell(marks: &[Mark]) -> Value {
    let tested = marks.iter().filter(|&&mark| mark >= Mark::Passed).count();
    let failed = marks.iter().filter(|mark| mark.is_failure()).count();
    let worst = marks.iter().copied().max().unwrap_or_default();
    context! { tested, failed, mark => worst.letter(), thirds => (3 * failed).div_ceil(tested.max(1)) }
}

fn group(report: &Report, part: &str, group: &Group) -> Value {
    let worst = |target| group.marks(target).into_iter().max().unwrap_or_default();
    let (id, unit, size) = match group.is_suite {
        true => (
            "suite",
            "case",
            group.entries.iter().map(|entry| entry.cases.len()).sum(),
        ),
        false => (part, "clause", group.entries.len()),
    };
    context! {
        id => format!("{id}/{}", group.name),
        name => group.name,
        unit,
        size => count(size, unit),
        marks => letters((0..report.targets.len()).map(worst)),
        entries => Value::from_iter(group.entries.iter().map(|it| entry(report, it))),
    }
}

fn entry(report: &Report, entry: &Entry) -> Value {
    let clause = entry.clause.map(|clause| {
        context! {
            text => &clause.text,
            section => &clause.section,
            kind => clause.kind.to_string(),
            untestable => &clause.untestable,
        }
    });
    context! {
        name => entry.name,
        clause,
        marks => letters(entry.marks.iter().copied()),
        also => Value::from_iter(entry.also.iter().copied()),
        cases => Value::from_iter(entry.cases.iter().map(|row| case(report, row))),
    }
}

fn letters(marks: impl IntoIterator<Item = Mark>) -> String {
    marks.into_iter().map(Mark::letter).collect()
}

fn case(report: &Report, row: &Row) -> Value {
    // Targets that did the same thing share one account of it.
    let mut alike = Vec::<Vec<&CaseResult>>::new();
    for &result in row
        .results
        .iter()
        .flatten()
        .filter(|result| result.verdict != Verdict::Pass)
    {
        let is_alike = |other: &CaseResult| {
            (
                other.verdict,
                &other.reason,
                &other.mismatches,
                &other.cause,
                &other.known,
            ) == (
                result.verdict,
                &result.reason,
                &result.mismatches,
                &result.cause,
                &result.known,
            )
        };
        match alike.iter_mut().find(|results| is_alike(results[0])) {
            Some(results) => results.push(result),
            None => alike.push(vec![result]),
        }
    }
    context! {
        id => row.id,
        marks => letters(row.marks()),
        why => row.record.and_then(|record| record.why.as_ref()),
        credit => row.record.and_then(|record| record.credit.as_ref()),
        input => row.record.and_then(|record| record.input.as_ref()).map(input),
        outcomes => Value::from_iter(alike.iter().map(|results| outcome(report, results))),
    }
}

fn outcome(report: &Report, results: &[&CaseResult]) -> Value {
    let first = results[0];
    let complaints = results.iter().filter_map(|result| {
        Some(context! { target => &result.target, text => listing::text(result.stderr.as_ref()?) })
    });
    context! {
        targets => Value::from_iter(results.iter().map(|result| &result.target)),
        mark => Mark::of(first).letter(),
        verdict => first.verdict.to_string(),
        reason => &first.reason,
        known => first.known.as_ref().map(|known| &known.reason),
        cause => first.cause.as_ref().map(|cause| explanation(report, cause)),
        mismatches => Value::from_iter(first.mismatches.iter().map(mismatch)),
        complaints => Value::from_iter(complaints),
        again => Value::from_iter(results.iter().filter_map(|result| result.again.as_ref())),
    }
}

pub(super) fn mismatch(mismatch: &Mismatch) -> Value {
    let shown = match (&mismatch.expected, &mismatch.actual) {
        (Some(expected), Some(actual)) => Some(listing::diff(expected, actual)),
        (None, Some(text)) | (Some(text), None) => Some(listing::text(text)),
        (None, None) => None,
    };
    context! { problem => &mismatch.problem, shown }
}

/// Each thing that an m4 was given, with a label.
pub(super) fn input(input: &Input) -> Value {
    let variables = input
        .env
        .iter()
        .map(|(name, value)| format!("{name}={} ", shell::quote(value)));
    let environment = String::from_iter(variables);
    let files = (input.files.iter())
        .map(|(name, text)| context! { file => name, command => (), text => listing::text(text) });
    let setup = input.setup.iter().map(|run| (&run.args, &run.stdin));
    let runs = setup
        .chain([(&input.args, &input.stdin)])
        .map(|(args, stdin)| {
            context! {
                file => (),
                command => format!("{environment}m4 {}", shell::join(args)).trim_end(),
                text => (!stdin.text.is_empty()).then(|| listing::text(stdin)),
            }
        });
    files.chain(runs).collect()
}

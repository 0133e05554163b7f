//! `junit.xml`: one test suite for each target and suite. JUnit has no expected failure, so a failure
//! that the baseline knows of is a skipped test.

use std::collections::BTreeMap;

use minijinja::{Error, Value, context};

use super::check::{State, TestRecord};
use super::template;
use crate::report::Report;

pub(super) fn render(report: &Report, checks: &[TestRecord]) -> Result<String, Error> {
    let mut suites = BTreeMap::<_, Vec<_>>::new();
    for check in checks {
        suites
            .entry((check.target, check.suite))
            .or_default()
            .push(check);
    }
    let suites = suites.iter().map(|((target, suite), checks)| {
        let record = report.targets.iter().find(|record| record.name == *target);
        let tests = checks.iter().map(|check| {
            context! { name => &check.name, time => time(check.seconds), element => element(check), message => &check.message, details => &check.details }
        });
        context! {
            name => format!("{target}.{suite}"),
            version => record.and_then(|record| record.version.as_ref()),
            sha256 => record.and_then(|record| record.sha256.as_ref()),
            totals => totals(checks.iter().copied()),
            tests => Value::from_iter(tests),
        }
    });
    let context = context! {
        suite_version => &report.suite_version,
        platform => &report.platform,
        completion => report.last_line(),
        totals => totals(checks.iter()),
        suites => Value::from_iter(suites),
    };
    template::render(&[("junit.xml", include_str!("junit.xml"))], context)
}

/// The element that says what became of a test that did not pass.
fn element(check: &TestRecord) -> Option<&'static str> {
    match check.state {
        State::Passed => None,
        State::Skipped | State::Known => Some("skipped"),
        State::Failed => Some("failure"),
        State::Broke => Some("error"),
    }
}

fn time(seconds: f64) -> String {
    // An empty sum is a negative zero.
    format!("{:.3}", seconds.abs())
}

fn totals<'a>(checks: impl Iterator<Item = &'a TestRecord<'a>> + Clone) -> Value {
    let with = |name| {
        checks
            .clone()
            .filter(|check| element(check) == Some(name))
            .count()
    };
    context! { time => time(checks.clone().map(|check| check.seconds).sum()), tests => checks.clone().count(), failures => with("failure"), errors => with("error"), skipped => with("skipped") }
}

//! A report as the flat list of tests that JUnit and TAP want.
//!
//! One of them fails exactly when m4check's own exit status is not 0.

use super::summary::{Detail, Summary, describe_finding};
use crate::report::{CaseResult, Class, FindingRecord, FoundBy, Known, Report, Verdict};
use crate::text::{count, visible};

pub(super) struct TestRecord<'a> {
    pub target: &'a str,
    /// A suite, a command that makes findings, `baseline` or `incomplete`.
    pub suite: &'a str,
    /// Unique for its target.
    pub name: String,
    pub state: State,
    pub seconds: f64,
    /// Why it is in that state, in a phrase.
    pub message: String,
    /// The failure as the terminal shows it, without styles.
    pub details: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Passed,
    Skipped,
    /// It failed, as the baseline said that it would, or on a reading that is open to argument.
    Known,
    Failed,
    /// It crashed or ran past a limit, or m4check left it out and that is an error.
    Broke,
}

pub(super) fn list(report: &Report) -> Vec<TestRecord<'_>> {
    let summary = Summary::new(report, Detail::Full);
    let results = report.results.iter().map(|it| result(report, &summary, it));
    // A search that left something out has not shown that there is nothing to find.
    let state_of_search = |target| match report.is_complete_for(target) {
        true => State::Passed,
        false => State::Skipped,
    };
    let campaigns = report.campaigns.iter().map(|campaign| {
        let shard = campaign.shard.as_deref().unwrap_or("1/1");
        TestRecord {
            target: &campaign.target,
            suite: "fuzz",
            name: format!(
                "fuzz/{}, seed {}, shard {shard}",
                campaign.standard, campaign.seed
            ),
            state: state_of_search(&campaign.target),
            seconds: campaign.seconds,
            message: format!("compared {}", count(campaign.programs as usize, "program")),
            details: String::new(),
        }
    });
    let comparisons = report.comparisons.iter().map(|comparison| TestRecord {
        target: &comparison.target,
        suite: "compare",
        name: format!("compare/{}, seed {}", comparison.against, comparison.seed),
        state: state_of_search(&comparison.target),
        seconds: comparison.seconds,
        message: format!(
            "compared {}",
            count(comparison.programs() as usize, "program")
        ),
        details: String::new(),
    });
    let stale = report.stale.iter().map(|entry| TestRecord {
        target: &entry.target,
        suite: "baseline",
        name: format!("baseline/{}", entry.case),
        state: State::Failed,
        seconds: 0.0,
        message: format!("this entry of the baseline {}", entry.problem),
        details: format!("update: {}", visible(&entry.update)),
    });
    let gaps = report.left_out.iter().map(|gap| TestRecord {
        target: gap.target.as_deref().unwrap_or("m4check"),
        suite: "incomplete",
        name: format!("incomplete/{}", gap.what),
        state: match gap.is_error(report.requires_complete) {
            true => State::Broke,
            false => State::Skipped,
        },
        seconds: 0.0,
        message: gap.what.clone(),
        details: String::new(),
    });
    results
        .chain(campaigns)
        .chain(comparisons)
        .chain(report.findings.iter().map(finding))
        .chain(stale)
        .chain(gaps)
        .collect()
}

fn result<'a>(report: &Report, summary: &Summary, result: &'a CaseResult) -> TestRecord<'a> {
    let problems = Vec::from_iter(result.mismatches.iter().map(|found| &*found.problem));
    let message = result.reason.clone().unwrap_or_else(|| problems.join("; "));
    let (state, message) = match (result.verdict, &result.known) {
        (Verdict::Pass | Verdict::Observed, _) => (State::Passed, message),
        (Verdict::Skip, _) => (State::Skipped, message),
        (_, Some(known)) => (State::Known, excuse(known)),
        (Verdict::Fail, None) if !report.is_failed_by(result) => {
            (State::Known, format!("open to argument: {message}"))
        }
        (Verdict::Fail, None) => (State::Failed, message),
        (Verdict::Crash | Verdict::Timeout, None) => (State::Broke, message),
    };
    let mut details = String::new();
    if result.is_new_failure() {
        summary.failure(&mut details, result);
    }
    TestRecord {
        target: &result.target,
        suite: &result.suite,
        name: result.case.clone(),
        seconds: result.seconds,
        state,
        message,
        details: plain(&details),
    }
}

fn finding(finding: &FindingRecord) -> TestRecord<'_> {
    let message = format!("{}, {}: {}", finding.class, finding.cause, finding.summary);
    let (state, message) = match (finding.class, &finding.known) {
        (Class::Dialect, _) => (State::Passed, message),
        (_, Some(known)) => (State::Known, excuse(known)),
        (Class::Violation | Class::Unexplained | Class::Change, None) => (State::Failed, message),
        (Class::Crash | Class::Hang, None) => (State::Broke, message),
    };
    let details = match state {
        State::Failed | State::Broke => describe_finding(finding),
        _ => String::new(),
    };
    let suite = match finding.found_by {
        Some(FoundBy::Try) => "try",
        Some(FoundBy::Reduce) => "reduce",
        _ if finding.opinion.is_some() => "compare",
        _ => "fuzz",
    };
    TestRecord {
        target: &finding.target,
        suite,
        name: format!("{suite}/{}", finding.id),
        seconds: 0.0,
        state,
        message,
        details: plain(&details),
    }
}

fn excuse(known: &Known) -> String {
    match known.reason.as_str() {
        "" => "known failure".into(),
        reason => format!("known failure: {reason}"),
    }
}

pub(super) fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled.trim_end()).to_string()
}

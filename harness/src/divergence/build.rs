//! Replays the runs of one build on each target, and reports what differs.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use m4check_cases::Case;
use m4ref::Dialect;

use super::{Inquiry, Pair};
use crate::cause::Analyst;
use crate::certify::assess;
use crate::fingerprint;
use crate::judge::Rules;
use crate::recording::{Replay, run_replay, saved};
use crate::reduce::Budget;
use crate::report::{CaseRecord, CaseResult, Report, SuiteRecord, Verdict};
use crate::target::{Error, Runner, Target, was_denied};

/// The runs spent on reducing the differences of one target. A compiled m4 needs about 30 s for them.
const RUNS: usize = 12_000;

/// What to try.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub runner: &'a Runner,
    pub replays: &'a [Replay],
    /// Files are named relative to this.
    pub tree: &'a Path,
    /// How long to spend on reducing the differences of one target, if the user has said.
    pub time: Option<Duration>,
}

/// Adds to `report` what was found, even if that ends in an error or an interrupt.
pub fn try_all(plan: Plan<'_>, targets: &[Target], report: &mut Report) -> Result<(), Error> {
    report.suites.push(SuiteRecord {
        name: saved::SUITE.into(),
        cases: plan.replays.len(),
        source: Some("the runs of m4 by a command".into()),
    });
    for Replay { case, caveat, .. } in plan.replays {
        report.cases.push(CaseRecord::from(case));
        let id = case.id();
        (report.notes).extend(
            case.skip
                .iter()
                .map(|why| format!("{id} was not replayed: {why}.")),
        );
        (report.notes).extend(
            caveat
                .iter()
                .map(|how| format!("{id} is replayed in part: {how}.")),
        );
    }
    // Every verdict comes before any reduction, as it is what the user most wants.
    let result = (targets
        .iter()
        .try_for_each(|target| plan.replay(target, report)))
    .and_then(|()| {
        targets
            .iter()
            .try_for_each(|target| plan.explain(target, report))
    });
    if let Err(Error::Interrupted) = result {
        report
            .notes
            .push("The work was interrupted, so there may be more to find.".into());
    }
    report.conclude();
    result
}

impl Plan<'_> {
    fn replay(self, target: &Target, report: &mut Report) -> Result<(), Error> {
        let label = format!("replaying on {}", target.name);
        let results = self.runner.map(&label, self.replays, |replay| {
            let mut result = self.verdict(&replay.allow_time(target), &replay.case)?;
            // What a shell command prints may have changed since the control was run.
            if result.verdict.is_failure() && replay.is_live {
                let control = self.verdict(&replay.control, &replay.case)?;
                if control.verdict != Verdict::Pass {
                    result = skipped("its shell commands do not give the same answer every time");
                }
            }
            (result.target, result.suite) = (target.name.clone(), replay.case.suite.clone());
            result.case = replay.case.id();
            Ok(result)
        })?;
        for (result, replay) in results.iter().zip(self.replays) {
            if result.verdict == Verdict::Skip && replay.case.skip.is_none() {
                let (id, reason) = (&result.case, result.reason.as_deref().unwrap_or_default());
                report
                    .notes
                    .push(format!("{id} shows nothing of {}: {reason}.", target.name));
            }
        }
        report.results.extend(results);
        Ok(())
    }

    fn verdict(self, target: &Target, case: &Case) -> Result<CaseResult, Error> {
        let outcome = match case.invocation(None) {
            Ok(input) => run_replay(self.runner, target, &input)?,
            Err(reason) => return Ok(skipped(&reason)),
        };
        let result = assess(case, &outcome, &target.names(), Rules::default());
        // A command that is denied something says so on every m4, and the m4 goes on.
        let is_hindered =
            target.confinement.is_enforced() && was_denied(&outcome) && !outcome.succeeded();
        Ok(match result.verdict.is_failure() && is_hindered {
            true => skipped("the confinement denied the target something; --no-sandbox lifts it"),
            false => result,
        })
    }

    fn explain(self, target: &Target, report: &mut Report) -> Result<(), Error> {
        let failures = report
            .results
            .iter()
            .filter(|it| it.target == target.name && it.verdict.is_failure());
        let ids = Vec::from_iter(failures.map(|result| &result.case));
        let mut failed = Vec::from_iter(
            self.replays
                .iter()
                .filter(|it| ids.contains(&&it.case.id())),
        );
        if failed.is_empty() {
            return Ok(());
        }
        // What a short run shows is soon found, and then explains the long ones too.
        failed.sort_by_cached_key(|replay| crate::reduce::size(&replay.case.input));
        let fingerprint = fingerprint::take(self.runner, target)?;
        fingerprint.record(target, report);
        let analyst = Analyst::new(self.runner, target, &fingerprint, Rules::default())?;
        let mut inquiry = Inquiry::new(&analyst, &fingerprint, Budget::of_time_or(self.time, RUNS));
        let result = failed.into_iter().try_for_each(|replay| {
            let pair = Pair {
                runner: self.runner,
                target: &replay.allow_time(target),
                analyst: Some(&analyst),
                control: Some(&replay.control),
                dialect: Dialect::gnu(),
            };
            inquiry.examine(pair, &replay.case, &|file| self.name(replay, file))
        });
        inquiry.record(target, report);
        result
    }

    /// What the user calls the `file` of a replay.
    fn name(self, replay: &Replay, file: &str) -> String {
        let original = match (file, &replay.stdin_name) {
            ("stdin", None) | ("", _) => return file.into(),
            ("stdin", Some(name)) => name.clone(),
            _ => replay.relocation.original(file),
        };
        relative(&Path::new(&replay.directory).join(original), self.tree)
    }
}

/// The absolute `path` without its `..`, and relative to `tree` if it is below that.
pub fn relative(path: &Path, tree: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
        .strip_prefix(tree)
        .unwrap_or(&plain)
        .to_string_lossy()
        .into()
}

fn skipped(reason: &str) -> CaseResult {
    CaseResult {
        verdict: Verdict::Skip,
        reason: Some(reason.into()),
        ..CaseResult::default()
    }
}

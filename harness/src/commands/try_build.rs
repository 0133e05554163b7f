//! Replays the runs of one build on each target, and reports what differs.

use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use m4check_cases::{Case, Standard};
use m4ref::Dialect;

use crate::judge::{Rules, fingerprint};
use crate::program::{Budget, size};
use crate::report::{
    CaseRecord, CaseResult, FoundBy, Gap, Report, Skip, SuiteRecord, assess, skipped,
};
use crate::run::{Error, Replay, Replays, Runner, Target, run_replay, saved, was_denied};
use crate::system::files::relative;
use crate::triage::cause::CauseFinder;
use crate::triage::divergence::{DivergenceSearch, Matchup};

/// How many runs are in memory at once, for each job.
const RUNS_PER_JOB: usize = 4;
/// The runs spent on reducing the differences of one target. A compiled m4 needs about 30 s for them.
const RUNS: usize = 12_000;

/// What to try.
#[derive(Clone, Copy)]
pub struct TryPlan<'a> {
    pub runner: &'a Runner,
    pub replays: &'a Replays<'a>,
    /// Files are named relative to this.
    pub tree: &'a Path,
    /// Decides whether a difference is a violation.
    pub standard: Standard,
    /// How long to spend on reducing the differences of one target, if the user has said.
    pub time: Option<Duration>,
}

/// A run on which a target differed.
pub struct FailedRun {
    target: String,
    /// Its place among the replays.
    number: usize,
    size: usize,
}

impl TryPlan<'_> {
    /// Adds a verdict on each run and each target to `report`, and shows each case to `keep`.
    pub fn replay_all(
        self,
        targets: &[Target],
        mut keep: impl FnMut(&Case) -> anyhow::Result<()>,
        report: &mut Report,
    ) -> anyhow::Result<Vec<FailedRun>> {
        let (numbers, mut failed) = (Vec::from_iter(0..self.replays.count()), Vec::new());
        report.suites.push(SuiteRecord {
            name: saved::SUITE.into(),
            cases: numbers.len(),
            source: Some("the runs of m4 by a command".into()),
        });
        let style = ProgressStyle::with_template("replaying {bar:30} {pos}/{len}")?;
        let bar = ProgressBar::new(numbers.len() as u64).with_style(style);
        let bar = bar.with_finish(ProgressFinish::AndClear);
        let replay = |&number: &usize| {
            let replay = self.replays.prepare(number)?;
            let results = targets.iter().map(|target| self.verdict(target, &replay));
            let results = results.collect::<Result<Vec<_>, _>>()?;
            bar.inc(1);
            Ok::<_, Error>((number, replay, results))
        };
        for chunk in numbers.chunks(RUNS_PER_JOB * self.runner.settings().jobs.get()) {
            for (number, Replay { case, left_out, .. }, results) in
                self.runner.map("", chunk, replay)?
            {
                report.cases.push(CaseRecord::from(&case));
                let gaps = left_out
                    .iter()
                    .map(|what| format!("in {}, {what}", case.id()));
                report.left_out.extend(gaps.map(Gap::not_checked));
                let failures = results.iter().filter(|it| it.verdict.is_failure());
                failed.extend(failures.map(|result| FailedRun {
                    target: result.target.clone(),
                    number,
                    size: size(&case.input),
                }));
                report.results.extend(results);
                keep(&case)?;
            }
        }
        Ok(failed)
    }

    fn verdict(self, target: &Target, replay: &Replay) -> Result<CaseResult, Error> {
        let (case, target) = (&replay.case, &replay.allow_time(target));
        let result = match case.invocation(None) {
            Ok(input) => {
                let outcome = run_replay(self.runner, target, &input)?;
                let result = assess(case, &outcome, &target.names(), Rules::default());
                let is_hindered = target.confinement.is_enforced()
                    && was_denied(&outcome)
                    && !outcome.succeeded();
                let denied = "the confinement denied the target something; --no-sandbox lifts it";
                match result.verdict.is_failure() && is_hindered {
                    true => skipped(Skip::Untested, denied.into()),
                    false => result,
                }
            }
            Err(reason) => skipped(Skip::Untested, reason),
        };
        Ok(CaseResult {
            target: target.name.clone(),
            suite: case.suite.clone(),
            case: case.id(),
            ..result
        })
    }

    /// Adds to `report` why `target` differed on its runs among `failed`, even if that ends in an error.
    pub fn explain(
        self,
        target: &Target,
        failed: &[FailedRun],
        report: &mut Report,
    ) -> Result<(), Error> {
        let mut failed = Vec::from_iter(failed.iter().filter(|run| run.target == target.name));
        if failed.is_empty() {
            return Ok(());
        }
        // What a short run shows is soon found, and then explains the long ones too.
        failed.sort_by_key(|run| run.size);
        let fingerprint = fingerprint::take(self.runner, target)?;
        fingerprint.record(target, report);
        let finder = CauseFinder::new(self.runner, target, &fingerprint, Rules::default())?;
        let mut search = DivergenceSearch::new(
            &finder,
            &fingerprint,
            self.standard,
            Budget::of_time_or(self.time, RUNS),
        );
        let result = failed.into_iter().try_for_each(|run| {
            let replay = &self.replays.prepare(run.number)?;
            let matchup = Matchup {
                runner: self.runner,
                target: &replay.allow_time(target),
                finder: Some(&finder),
                control: Some(&replay.control),
                dialect: Dialect::gnu(),
            };
            search.examine(matchup, &replay.case, &|file| self.name(replay, file))
        });
        for (finding, cases) in search.into_findings() {
            report.add_finding(target, &finding, FoundBy::Try, cases);
        }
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

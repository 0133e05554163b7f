//! Replays the runs of one build on each target, and reports what differs.

use std::path::Path;
use std::time::Duration;

use m4check_cases::{Case, Standard};

use crate::judge::{Policy, Rules};
use crate::program::{Budget, size};
use crate::report::{
    CaseRecord, CaseResult, FoundBy, Gap, Report, Skip, SuiteRecord, assess, skipped,
};
use crate::run::{Error, Replay, Replays, Runner, Target, run_replay, saved};
use crate::system::files::relative;
use crate::text::terminal;
use crate::triage::cause::CauseFinder;
use crate::triage::divergence::{DivergenceSearch, Matchup};
use crate::triage::{FailedCase, Origin};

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
        let bar = terminal::bar("replaying", numbers.len());
        let replay = |&number: &usize| {
            let replay = self.replays.prepare(number)?;
            let results = targets.iter().map(|target| self.verdict(target, &replay));
            let results = results.collect::<Result<Vec<_>, _>>()?;
            bar.inc(1);
            Ok::<_, Error>((number, replay, results))
        };
        for chunk in numbers.chunks(RUNS_PER_JOB * self.runner.settings().jobs.get()) {
            for (number, replay, results) in self.runner.map("", chunk, replay)? {
                let case = replay.case;
                report.cases.push(CaseRecord::from(&case));
                report
                    .left_out
                    .extend(Gap::of_replay(&case, &replay.left_out));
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
        let mut result = match case.invocation(None) {
            Ok(input) => {
                let outcome = run_replay(self.runner, target, &input)?;
                let result = assess(case, &outcome, &target.names(), Rules::default());
                let is_hindered = target.was_denied(&outcome) && !outcome.succeeded();
                let denied = "the confinement denied the target something; --no-sandbox lifts it";
                match result.verdict.is_failure() && is_hindered {
                    true => skipped(Skip::Untested, denied.into()),
                    false => result,
                }
            }
            Err(reason) => skipped(Skip::Untested, reason),
        };
        result.identify(target, case);
        Ok(result)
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
        let finder = CauseFinder::new(self.runner, target, Rules::default())?;
        finder.fingerprint.record(target, report);
        let budget = Budget::of_time_or(self.time, RUNS);
        let mut search =
            DivergenceSearch::new(self.runner, self.standard, budget, terminal::spinner());
        let result = failed.into_iter().try_for_each(|run| {
            let replay = &self.replays.prepare(run.number)?;
            let (case, has_hung) = (&replay.case, false);
            let matchup = Matchup {
                target: &replay.allow_time(target),
                control: Some(&replay.control),
                rename: &|file| self.name(replay, file),
                ..Matchup::new(&finder, Policy::of_recording(case))
            };
            search.examine(matchup, FailedCase { case, has_hung }, Origin::User)
        });
        report.add_findings(target, &search.findings, FoundBy::Try);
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

//! Runs cases on one target, and counts a pass or a failure only if it shows something of the target.

use std::time::Instant;

use m4check_cases::{Annotated, Case};
use m4ref::{Dialect, Limit};

use super::release;
use crate::judge::{Rules, is_large, standard_of, twin_of};
use crate::report::{CaseResult, FLOORS_SUITE, Skip, Verdict, assess, decided, skipped};
use crate::run::{
    Ending, Engine, Error, Outcome, Overrun, RECORDED_SUITES, Runner, Target, run_replay,
};
use crate::suites::{manual, software};
use crate::triage::FailedRun;

/// The fewest cases on which a target is tried before it is given up on.
const SAMPLE: usize = 12;
/// No standard sets a speed. So a case that ran out of time is skipped if it takes more steps of the engine than this
/// target was measured to manage in that time.
const TOO_SLOW: &str =
    "ran out of time, but this is much work for so slow a target; a longer --timeout may decide it";

pub(super) type Announce<'a> = &'a (dyn Fn(&Target, &Case, Verdict) + Sync);

pub(super) struct CaseRunner<'a> {
    pub runner: &'a Runner,
    pub target: &'a Target,
    pub rules: Rules,
    /// Is told of each failure that nothing can excuse any more, as soon as it is found.
    pub announce: Announce<'a>,
}

/// The result of a case, and its run if it failed.
type Replayed = (CaseResult, Option<FailedRun>);

impl CaseRunner<'_> {
    /// A result for each case, in order, and the runs that failed.
    pub fn all(
        &self,
        cases: &[&Annotated<Case>],
    ) -> Result<(Vec<CaseResult>, Vec<FailedRun>), Error> {
        let mut replayed = self.sample_first(cases)?;
        let is_late = |replayed: &Replayed| {
            (replayed.1.iter()).any(|run| run.outcome.ending == Ending::Overran(Overrun::Time))
        };
        if replayed.iter().any(is_late)
            && !self.target.never_ends
            && let Some(steps) = self.runner.steps_within_timeout(self.target)?
        {
            let engine = Engine::with_steps(Dialect::gnu(), steps);
            for (replayed, case) in replayed.iter_mut().zip(cases) {
                // The engine imitates this locale, whether or not the machine has it.
                let input = case.invocation(Some("C.UTF-8"));
                if is_late(replayed)
                    && input.is_ok_and(|it| engine.run(&it).limit == Some(Limit::Steps))
                {
                    replayed.0 = skipped(Skip::Untested, TOO_SLOW.into());
                }
            }
        }
        let (results, runs): (_, Vec<_>) = replayed.into_iter().unzip();
        Ok((results, runs.into_iter().flatten().collect()))
    }

    /// A sample from all over the suites goes first, and if the target overruns on all of it the rest is
    /// skipped: waiting for each could take hours and would add nothing.
    fn sample_first(&self, cases: &[&Annotated<Case>]) -> Result<Vec<Replayed>, Error> {
        let replay = |&at: &usize| {
            let start = Instant::now();
            let mut replayed = match self.one(cases[at]) {
                Err(Error::NotStored(reason)) => (skipped(Skip::Untested, reason), None),
                replayed => replayed?,
            };
            replayed.0.seconds = (start.elapsed().as_secs_f64() * 1e3).round() / 1e3;
            // The target may turn out to be slow, or of another release than the manual.
            let verdict = replayed.0.verdict;
            if matches!(verdict, Verdict::Fail | Verdict::Crash) && cases[at].suite != manual::SUITE
            {
                (self.announce)(self.target, cases[at], verdict);
            }
            Ok((at, replayed))
        };
        let step = (cases.len() / SAMPLE).max(1);
        let (sample, rest): (Vec<_>, Vec<_>) = (0..cases.len()).partition(|at| at % step == 0);
        let mut results = self.runner.map(&self.target.name, &sample, replay)?;
        let verdicts = results.iter().map(|(_, (result, _))| result.verdict);
        let run = Vec::from_iter(verdicts.filter(|&verdict| verdict != Verdict::Skip));
        if run.len() >= SAMPLE / 2 && run.iter().all(|&verdict| verdict == Verdict::Timeout) {
            let size = run.len();
            let reason = format!("not run, as the target overran on all {size} cases of a sample");
            let given_up = skipped(Skip::Untested, reason);
            results.extend(rest.iter().map(|&at| (at, (given_up.clone(), None))));
        } else {
            results.extend(self.runner.map(&self.target.name, &rest, replay)?);
        }
        results.sort_by_key(|&(at, _)| at);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    fn one(&self, case: &Annotated<Case>) -> Result<Replayed, Error> {
        let input = match self.target.input_of(case) {
            Ok(input) => input,
            // The manual marks some of its examples as not runnable, on any machine.
            Err(reason) if case.suite == manual::SUITE && case.skip.is_some() => {
                return Ok((decided(Verdict::Skip, reason), None));
            }
            Err(reason) => return Ok((skipped(Skip::Untested, reason), None)),
        };
        let target = self.target.with_failing_stream(case.annotations.full);
        let outcome = match RECORDED_SUITES.contains(&case.suite.as_str()) {
            true => run_replay(self.runner, &target, &input)?,
            false => self.runner.run(&target, &input)?,
        };
        let mut result = release::assess_for_release(case, self.target.release(), |case| {
            assess(case, &outcome, &self.target.names(), self.rules)
        });
        let mut small = None;
        let twin = twin_of(case, &input);
        if let Some(twin) =
            (twin.as_ref()).filter(|_| is_large(case) && result.verdict != Verdict::Pass)
        {
            let has_passed = self.passes(twin)?;
            // A refusal is a limit only if the target takes a smaller input of the same shape.
            if !has_passed && result.skip == Some(Skip::Refused) {
                let strict = Case {
                    may_refuse: false,
                    ..case.item.clone()
                };
                result = assess(&strict, &outcome, &self.target.names(), self.rules);
            }
            small = Some((twin.input.clone(), has_passed));
        }
        let result = match self.doubt(case, twin.as_ref(), &outcome, result.verdict)? {
            Some(reason) => CaseResult {
                stderr: result.stderr,
                ..skipped(Skip::Untested, reason.into())
            },
            None => result,
        };
        let run = result.verdict.is_failure().then(|| FailedRun {
            case: Case {
                input,
                ..release::binding(case, self.target.release()).into_owned()
            },
            full: case.annotations.full,
            outcome,
            small,
        });
        Ok((result, run))
    }

    /// The reason to skip `case`, if `verdict` on this run of it would say nothing about the target.
    fn doubt(
        &self,
        case: &Annotated<Case>,
        twin: Option<&Case>,
        outcome: &Outcome,
        verdict: Verdict,
    ) -> Result<Option<&'static str>, Error> {
        // The user's own cases may be meant for any program, and may reach outside their directory.
        let is_built_in = [FLOORS_SUITE, software::SUITE].contains(&&*case.suite)
            || standard_of(&case.suite).is_some();

        let needs_an_m4 = is_built_in && !case.clauses.is_empty();
        Ok(match (verdict, twin) {
            (Verdict::Pass, _) if needs_an_m4 && self.target.not_an_m4.is_some() => {
                Some("the target is not an m4, so a pass shows nothing")
            }
            (Verdict::Pass, Some(twin)) if !is_large(case) && !self.passes(twin)? => Some(
                "the target also fails a control input that has no error in it, so a pass shows nothing",
            ),
            (Verdict::Fail | Verdict::Crash | Verdict::Skip, _)
                if is_built_in && self.target.was_denied(outcome) =>
            {
                Some("the confinement denied the target something; --no-sandbox lifts it")
            }
            _ => None,
        })
    }

    fn passes(&self, twin: &Case) -> Result<bool, Error> {
        let outcome = self.runner.run(self.target, &twin.input)?;
        Ok((self.rules.faults(twin, &outcome, &self.target.names())).is_empty())
    }
}

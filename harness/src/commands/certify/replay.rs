//! Runs cases on one target, and counts a pass or a failure only if it shows something of the target.

use std::time::Instant;

use m4check_cases::{Annotated, Case, Expect, Invocation, Standard, Twin};

use super::{release, slowness};
use crate::judge::Rules;
use crate::report::{CaseResult, FLOORS, Skip, Verdict, assess, decided, skipped};
use crate::run::{Ending, Error, Outcome, Overrun, Runner, Target, input_of, was_denied};
use crate::suites::manual;

/// The fewest cases on which a target is tried before it is given up on.
const SAMPLE: usize = 12;

pub(super) struct CaseRunner<'a> {
    runner: &'a Runner,
    target: &'a Target,
    names: Vec<Vec<u8>>,
    rules: Rules,
}

/// The result of a case, and how its run ended if it had one.
type Replayed = (CaseResult, Option<Ending>);

impl<'a> CaseRunner<'a> {
    pub fn new(runner: &'a Runner, target: &'a Target, rules: Rules) -> Self {
        Self {
            runner,
            target,
            names: target.names(),
            rules,
        }
    }

    /// A result for each case, in order.
    pub fn all(&self, cases: &[&Annotated<Case>]) -> Result<Vec<CaseResult>, Error> {
        let mut replayed = self.sample_first(cases)?;
        let is_late = |replayed: &Replayed| replayed.1 == Some(Ending::Overran(Overrun::Time));
        if replayed.iter().any(is_late)
            && !self.target.never_ends
            && let Some(steps) = self.runner.reach(self.target)?
        {
            for (replayed, case) in replayed.iter_mut().zip(cases) {
                if is_late(replayed) && slowness::takes_more_than(steps, case) {
                    replayed.0 = skipped(Skip::Untested, slowness::EXCUSE.into());
                }
            }
        }
        Ok(replayed.into_iter().map(|(result, _)| result).collect())
    }

    /// A sample from all over the suites goes first, and if the target overruns on all of it the rest is
    /// skipped: waiting for each could take hours and would add nothing.
    fn sample_first(&self, cases: &[&Annotated<Case>]) -> Result<Vec<Replayed>, Error> {
        let replay = |&at: &usize| {
            let start = Instant::now();
            let mut replayed = self.one(cases[at])?;
            replayed.0.seconds = (start.elapsed().as_secs_f64() * 1e3).round() / 1e3;
            Ok((at, replayed))
        };
        let step = (cases.len() / SAMPLE).max(1);
        let (sample, rest): (Vec<_>, Vec<_>) = (0..cases.len()).partition(|at| at % step == 0);
        let mut results = self.runner.map(&self.target.name, &sample, replay)?;
        let verdicts = results.iter().map(|(_, (result, _))| result.verdict);
        let run = Vec::from_iter(verdicts.filter(|&verdict| verdict != Verdict::Skip));
        if run.len() >= SAMPLE / 2 && run.iter().all(|&verdict| verdict == Verdict::Timeout) {
            let reason = format!(
                "not run, as the target overran on all {} cases of a sample",
                run.len()
            );
            let given_up = (skipped(Skip::Untested, reason), None);
            results.extend(rest.iter().map(|&at| (at, given_up.clone())));
        } else {
            results.extend(self.runner.map(&self.target.name, &rest, replay)?);
        }
        results.sort_by_key(|&(at, _)| at);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    fn one(&self, case: &Annotated<Case>) -> Result<Replayed, Error> {
        let input = match input_of(case) {
            Ok(input) => input,
            // The manual marks some of its examples as not runnable, on any machine.
            Err(reason) if case.suite == manual::SUITE && case.skip.is_some() => {
                return Ok((decided(Verdict::Skip, reason), None));
            }
            Err(reason) => return Ok((skipped(Skip::Untested, reason), None)),
        };
        let target = Target {
            full: case.annotations.full,
            ..self.target.clone()
        };
        let outcome = match crate::run::recording::RECORDED_SUITES.contains(&case.suite.as_str()) {
            true => crate::run::recording::run_replay(self.runner, &target, &input)?,
            false => self.runner.run(&target, &input)?,
        };
        let result = release::hold(case, self.target.release(), |case| {
            assess(case, &outcome, &self.names, self.rules)
        });
        let result = match self.doubt(case, &input, &outcome, result.verdict)? {
            Some(reason) => CaseResult {
                stderr: result.stderr,
                ..skipped(Skip::Untested, reason.into())
            },
            None => result,
        };
        Ok((result, Some(outcome.ending)))
    }

    /// Why `verdict` on this run of `case` shows nothing, if it does not.
    fn doubt(
        &self,
        case: &Annotated<Case>,
        input: &Invocation,
        outcome: &Outcome,
        verdict: Verdict,
    ) -> Result<Option<&'static str>, Error> {
        // The user's own cases may be meant for any program, and may reach outside their directory.
        let has_case = |standard: &Standard| standard.suites().contains(&case.suite.as_str());
        let is_built_in = [FLOORS, crate::suites::software::SUITE].contains(&case.suite.as_str())
            || Standard::ALL.iter().any(has_case);
        let is_confined = self.target.confinement.is_enforced();
        Ok(match (verdict, &case.annotations.twin) {
            (Verdict::Pass, _)
                if is_built_in && self.target.not_an_m4.is_some() && !case.clauses.is_empty() =>
            {
                Some("the target is not an m4, so a pass shows nothing")
            }
            (Verdict::Pass, Some(twin)) if !self.passes_twin(case, input, twin)? => {
                Some("the target fails the case's harmless twin, so a pass shows nothing")
            }
            (Verdict::Fail | Verdict::Crash | Verdict::Skip, _)
                if is_built_in && is_confined && was_denied(outcome) =>
            {
                Some("the confinement denied the target something; --no-sandbox lifts it")
            }
            _ => None,
        })
    }

    /// On standard error the twin must do the opposite of the case: be silent where that complains, and
    /// write what that must not.
    fn passes_twin(&self, case: &Case, input: &Invocation, twin: &Twin) -> Result<bool, Error> {
        let expect = &case.expect;
        let complains = expect.diagnostic == Some(true)
            || expect.stderr.as_ref().is_some_and(|text| !text.is_empty());
        let keeps_quiet = !expect.stderr_lacks.is_empty();
        let twin = Case {
            input: Invocation {
                args: twin.args.as_ref().unwrap_or(&input.args).clone(),
                stdin: twin.stdin.as_ref().unwrap_or(&input.stdin).clone(),
                files: twin.files.as_ref().unwrap_or(&input.files).clone(),
                ..input.clone()
            },
            expect: Expect {
                stdout: vec![twin.stdout.clone()],
                diagnostic: (complains || keeps_quiet).then_some(!complains),
                ..Expect::default()
            },
            ..Case::default()
        };
        let outcome = self.runner.run(self.target, &twin.input)?;
        Ok(self.rules.faults(&twin, &outcome, &self.names).is_empty())
    }
}

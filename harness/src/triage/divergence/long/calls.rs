//! Replays the calls that a run makes of pure builtins, in batches, and reduces those that the target gets wrong.

use std::collections::HashMap;

use itertools::Itertools;
use m4check_cases::Invocation;

use crate::judge::{Symptom, Trait, Traits};
use crate::program::Budget;
use crate::program::call::{self, BuiltinCall};
use crate::run::Error;
use crate::triage::Evidence;
use crate::triage::cause::builtin_names;
use crate::triage::divergence::trial::Trial;

/// The bytes of arguments in one batch. A larger one costs more to halve than it saves in starts.
const BATCH_BYTES: usize = 64 << 10;
/// The runs spent on the calls of one builtin. An m4 that stops at each call needs two runs for each.
const RUNS_PER_BUILTIN: usize = 400;
/// The runs spent on reducing one call.
const RUNS_PER_CALL: usize = 600;

/// What the target makes of a call.
#[derive(Clone, PartialEq)]
pub(super) enum Answer {
    Right,
    Text(Vec<u8>),
    /// It stops with an error, crashes or hangs.
    Fails,
}

/// Puts calls to a target.
pub(super) struct CallReplayer<'a> {
    pub trial: &'a Trial<'a>,
    /// The options and the environment of the run that the calls come from.
    pub frame: &'a Invocation,
    pub prefix: &'static str,
}

impl CallReplayer<'_> {
    /// Adds the answers to as many of `calls` as the budget allows, the shortest first.
    pub fn answer(
        &self,
        calls: Vec<&BuiltinCall>,
        answers: &mut HashMap<BuiltinCall, Answer>,
    ) -> Result<(), Error> {
        let calls = calls
            .into_iter()
            .sorted_by_cached_key(|call| (call.builtin, call.quotes().is_none(), call.size()));
        for (_, own) in &calls.chunk_by(|call| call.builtin) {
            let mut budget = Budget::of(RUNS_PER_BUILTIN);
            let mut open = Vec::<(_, Vec<_>, usize)>::new();
            for call in own {
                let fits = |(quotes, _, bytes): &&mut (_, _, usize)| {
                    *quotes == call.quotes() && *bytes < BATCH_BYTES
                };
                let (_, batch, bytes) = match open.iter_mut().rfind(fits) {
                    Some(batch) => batch,
                    None => open.push_mut((call.quotes(), Vec::new(), 0)),
                };
                batch.push(call);
                *bytes += call.size();
            }
            for (_, batch, _) in open {
                self.bisect(&batch, &mut budget, answers)?;
            }
        }
        Ok(())
    }

    fn bisect(
        &self,
        calls: &[&BuiltinCall],
        budget: &mut Budget,
        answers: &mut HashMap<BuiltinCall, Answer>,
    ) -> Result<(), Error> {
        let Some(program) = self.program(calls).filter(|_| !budget.is_spent()) else {
            return Ok(());
        };
        let compared = self.trial.compare(&program, false)?;
        let has_hung = compared
            .iter()
            .flatten()
            .any(|it| it.symptom == Symptom::Hang);
        budget.charge(&Invocation::default(), has_hung);
        let found = match &compared {
            Some(None) => Some(vec![Answer::Right; calls.len()]),
            Some(Some(evidence)) => answers_in(evidence, calls.len()),
            None => None,
        };
        match (found, calls) {
            (Some(found), _) => answers.extend(calls.iter().map(|&call| call.clone()).zip(found)),
            (None, [_]) => {}
            (None, _) => {
                let (first, second) = calls.split_at(calls.len() / 2);
                self.bisect(first, budget, answers)?;
                self.bisect(second, budget, answers)?;
            }
        }
        Ok(())
    }

    fn program(&self, calls: &[&BuiltinCall]) -> Option<Invocation> {
        Some(Invocation {
            stdin: call::batch(calls, &Vec::from_iter(builtin_names()), self.prefix)?.into(),
            ..self.frame.clone()
        })
    }

    /// The builtin of `call`, and the rules of it that the reference applies.
    pub fn traits(&self, call: &BuiltinCall) -> Traits {
        let program = self.program(&[call]).unwrap_or_default();
        let traits = Traits::of(&program, &self.trial.engine.observe(&program));
        let is_own = |name: Option<&str>| name.is_some_and(|name| name == call.builtin);
        Traits::from_iter(traits.iter().filter(|one| match one {
            Trait::Builtin(name) => is_own(Some(name)),
            Trait::Rule(rule) => is_own(rule.builtin()) || rule.clause().starts_with("gnu.regex"),
            _ => false,
        }))
    }

    /// The traits of each simpler form of a reduced `call` that gets the same wrong answer as it does in `evidence`. Those need other rules.
    pub fn relatives(&self, call: &BuiltinCall, evidence: &Evidence) -> Result<Vec<Traits>, Error> {
        let mut relatives = Vec::new();
        for simpler in call.simplifications().take(RUNS_PER_CALL) {
            let Some(program) = self.program(&[&simpler]) else {
                continue;
            };
            let shown = self.trial.run(&program, false)?;
            if shown.is_some_and(|it| it.actual == evidence.actual) {
                relatives.push(self.traits(&simpler));
            }
        }
        Ok(relatives)
    }

    /// The smallest form of `call` that goes wrong in the same manner and needs no other rule. `None` if it is right alone.
    pub fn reduce(&self, call: &BuiltinCall) -> Result<Option<(BuiltinCall, Evidence)>, Error> {
        let run = |call: &BuiltinCall, is_patient| match self.program(&[call]) {
            Some(program) => self.trial.run(&program, is_patient),
            None => Ok(None),
        };
        let Some(mut best) = run(call, true)?.map(|evidence| (call.clone(), evidence)) else {
            return Ok(None);
        };
        let (allowed, mut budget, mut refused) = (self.traits(call), Budget::of(RUNS_PER_CALL), 0);
        loop {
            let mut kept = None;
            for (at, candidate) in best.0.simplifications().enumerate().skip(refused) {
                if budget.is_spent() {
                    break;
                } else if !allowed.has_all(&self.traits(&candidate)) {
                    continue;
                }
                let evidence = run(&candidate, false)?;
                budget.charge(
                    &Invocation::default(),
                    evidence.iter().any(|it| it.symptom == Symptom::Hang),
                );
                if let Some(evidence) = evidence.filter(|it| it.is_like(&best.1)) {
                    kept = Some((at, (candidate, evidence)));
                    break;
                }
            }
            match kept {
                // What was refused before this cut is likely to be refused again, so it waits for the last pass.
                Some((at, smaller)) => (refused, best) = (at, smaller),
                None if refused > 0 => refused = 0,
                None => return Ok(Some(best)),
            }
        }
    }
}

/// What `evidence` of a batch of `count` calls says of each, if that can be told.
fn answers_in(evidence: &Evidence, count: usize) -> Option<Vec<Answer>> {
    let [expected, actual] =
        [&evidence.expected, &evidence.actual].map(|it| call::results(&it.stdout, count));
    match (expected, actual) {
        (Some(expected), Some(actual)) if evidence.actual.succeeded() => {
            let answer = |(right, given): (&[u8], &[u8])| {
                if right == given {
                    Answer::Right
                } else {
                    Answer::Text(given.into())
                }
            };
            Some(expected.into_iter().zip(actual).map(answer).collect())
        }
        _ => (count == 1).then(|| vec![Answer::Fails]),
    }
}

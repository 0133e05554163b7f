//! Makes causes of the calls that a target gets wrong, and shows which of them break the run.

use std::collections::HashMap;

use itertools::Itertools;
use m4check_cases::Invocation;

use super::LongRun;
use super::calls::{Answer, CallReplayer};
use crate::judge::{Symptom, Traits};
use crate::program::arguments;
use crate::program::call::BuiltinCall;
use crate::program::generator::shape::{Shape, spliced};
use crate::run::{Error, Outcome};
use crate::triage::cause::{Blame, Site};
use crate::triage::divergence::DivergenceSearch;
use crate::triage::divergence::trial::Trial;
use crate::triage::{Cause, Evidence, Example};

/// How many wrong calls of one builtin are reduced for one run. They are those that differ in their rules.
const MOST_REDUCED: usize = 8;
/// The options that bear on the result of a call.
const OPTIONS: [&str; 4] = ["fatal-warnings", "prefix-builtins", "quiet", "traditional"];

/// What is known of one target's calls, under one set of options.
#[derive(Default)]
pub(in crate::triage::divergence) struct KnownCalls {
    answers: HashMap<BuiltinCall, Answer>,
    /// For the rules of a wrong call, the id of the cause that such a call was reduced to.
    causes: HashMap<(Traits, bool), String>,
    /// The rules and the symptom of each reduced call, with the id of its cause.
    reduced: Vec<(Traits, Symptom, String)>,
}

/// A call that the target gets wrong.
pub(super) struct WrongCall {
    pub call: BuiltinCall,
    pub answer: Answer,
    /// Where the run makes it, as numbers in its log.
    pub numbers: Vec<usize>,
    /// The id of its cause.
    pub cause: Option<String>,
}

impl DivergenceSearch<'_> {
    /// Replays the calls of `run`, but for those of the `missing` builtins, and adds a cause for each kind of wrong one.
    pub(super) fn wrong_calls(
        &mut self,
        run: &LongRun<'_>,
        is_missing: impl Fn(&str) -> bool,
    ) -> Result<Vec<WrongCall>, Error> {
        let mut options = arguments::parse(&run.whole.program.args);
        options.retain(|option| OPTIONS.contains(&option.name));
        let frame = Invocation {
            args: arguments::join(&options),
            env: run.environment(),
            ..Invocation::default()
        };
        let trial = Trial::for_excerpts(run.matchup.on_example())?;
        let replayer = CallReplayer {
            trial: &trial,
            frame: &frame,
            prefix: arguments::builtin_prefix(&frame.args),
        };
        let key = (run.mode.clone(), frame.clone());
        let mut known = self.calls.remove(&key).unwrap_or_default();
        let mut calls = run.log.pure_calls();
        calls.retain(|(call, _)| !is_missing(call.builtin));
        let new = calls
            .iter()
            .map(|(call, _)| call)
            .filter(|call| !known.answers.contains_key(call));
        replayer.answer(new.collect(), &mut known.answers)?;

        let (mut wrong, mut reductions) = (Vec::new(), HashMap::<_, usize>::new());
        for (call, numbers) in calls.into_iter().sorted_by_key(|(call, _)| call.size()) {
            let Some(answer) = known
                .answers
                .get(&call)
                .filter(|it| **it != Answer::Right)
                .cloned()
            else {
                continue;
            };
            let kind = (replayer.traits(&call), answer == Answer::Fails);
            let count = reductions.entry(call.builtin).or_default();
            if !known.causes.contains_key(&kind) && *count < MOST_REDUCED {
                *count += 1;
                let id = self.cause_of_call(run, &replayer, &call, &mut known)?;
                known.causes.extend(id.map(|id| (kind.clone(), id)));
            }
            let like = || {
                known
                    .reduced
                    .iter()
                    .find(|(traits, ..)| kind.0.has_all(traits))
                    .map(|(.., id)| id)
            };
            let cause = known.causes.get(&kind).or_else(like).cloned();
            wrong.push(WrongCall {
                call,
                answer,
                numbers,
                cause,
            });
        }
        self.calls.insert(key, known);
        Ok(wrong)
    }

    /// Reduces `call`, and gives the id of its cause, which is added if it is new.
    fn cause_of_call(
        &mut self,
        run: &LongRun<'_>,
        replayer: &CallReplayer<'_>,
        call: &BuiltinCall,
        known: &mut KnownCalls,
    ) -> Result<Option<String>, Error> {
        let Some((reduced, evidence)) = replayer.reduce(call)? else {
            return Ok(None);
        };
        let (traits, symptom) = (replayer.traits(&reduced), evidence.symptom.clone());
        let relatives = replayer.relatives(&reduced, &evidence)?;
        let is_like = |(other, manner, _): &&(Traits, Symptom, String)| {
            *manner == symptom
                && relatives
                    .iter()
                    .chain([&traits])
                    .any(|it| it.has_all(other))
        };
        if let Some((.., id)) = known.reduced.iter().find(is_like) {
            return Ok(Some(id.clone()));
        }
        let evidence = tidied(replayer.trial, evidence)?;
        let id_of =
            |blame: &Blame| Cause::new(blame.clone(), Example::from(&evidence), self.standard).id();
        let named = self
            .name(replayer.trial, &evidence)?
            .unwrap_or(Blame::Site(Site::Builtin(call.builtin)));
        // The call differs in its rules from each that has been reduced, so it may not hide under the id of one.
        let others = Vec::from_iter(known.reduced.iter().filter(|(.., id)| *id == id_of(&named)));
        let own = traits.rules().filter(|&rule| {
            others
                .iter()
                .all(|(other, ..)| other.rules().all(|it| it != rule))
        });
        let blame = match own.last().filter(|_| !others.is_empty()) {
            Some(rule) => Blame::Site(Site::Rule(rule)),
            None => named,
        };
        let id = id_of(&blame);
        self.finding(run.matchup, blame, run.in_mode(evidence));
        known.reduced.push((traits, symptom, id.clone()));
        Ok(Some(id))
    }
}

impl LongRun<'_> {
    /// What the engine makes of the run if it gives the target's answers to the `wrong` calls. `None` if one of those
    /// ends the run.
    pub(super) fn with_answers<'w>(
        &self,
        wrong: impl Iterator<Item = &'w WrongCall>,
    ) -> Option<Outcome> {
        let mut texts = HashMap::<_, HashMap<_, _>>::new();
        for WrongCall { call, answer, .. } in wrong {
            let Answer::Text(text) = answer else {
                return None;
            };
            let args = Vec::from_iter(call.args.iter().map(|arg| &arg[..]));
            texts.entry(call.builtin).or_default().insert(args, text);
        }
        let mut answer = |builtin, args: &[&[u8]]| Some(texts.get(builtin)?.get(args)?.to_vec());
        Some(
            self.engine
                .overriding(&self.whole.program, &mut answer)
                .outcome,
        )
    }
}

/// `evidence` without the options and the quotes that make no difference to either outcome.
fn tidied(trial: &Trial<'_>, mut evidence: Evidence) -> Result<Evidence, Error> {
    let strings = Shape::of(&evidence.program.stdin).strings;
    // The last string goes first, so that the others stay where they are.
    for string in [None]
        .into_iter()
        .chain(strings.into_iter().rev().map(Some))
    {
        let mut candidate = evidence.program.clone();
        match string.and_then(|span| {
            Some((
                candidate.stdin.get(span.start + 1..span.end - 1)?.to_vec(),
                span,
            ))
        }) {
            Some((inside, span)) if span.end <= candidate.stdin.len() => {
                candidate.stdin.0 = spliced(&candidate.stdin, &span, &inside)
            }
            _ => candidate.args.clear(),
        }
        let is_same =
            |it: &Evidence| (&it.expected, &it.actual) == (&evidence.expected, &evidence.actual);
        if let Some(shown) = trial.run(&candidate, false)?.filter(is_same) {
            evidence = shown;
        }
    }
    Ok(evidence)
}

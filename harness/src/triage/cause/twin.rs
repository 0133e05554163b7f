//! Finds a passing twin for an example: the nearest program that the target gets right.

use std::cmp::Reverse;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::{Invocation, Standard};
use m4ref::Rule;

use super::{Blame, Cause, Site};
use crate::judge::{Prediction, Setting, Subject, Symptom, Trait, Traits};
use crate::program::generator::shape::{self, Shape};
use crate::program::{Budget, arguments, neighbours, size, sources};
use crate::run::Error;
use crate::text::{common_prefix, visible};
use crate::triage::PassingTwin;

/// A larger example was not reduced, and has too many neighbours to choose from.
const LARGEST: usize = 300;
/// The most runs for one twin. The first or second candidate usually passes.
const RUNS: usize = 100;

impl Cause {
    /// Gives the example a twin, if it has none and the target passes one of its neighbours.
    pub fn find_twin(&mut self, subject: &Subject<'_>) -> Result<(), Error> {
        let example = &self.example;
        let has_no_twin = matches!(
            self.blame,
            Blame::NotAnM4
                | Blame::NeverEnds
                | Blame::Help
                | Blame::BuiltinList
                | Blame::Distortion(_)
                | Blame::MissingBuiltin(_)
                | Blame::RejectedOption(_)
        );
        if has_no_twin
            || example.twin.is_some()
            || example.full.is_some()
            || size(&example.program) > LARGEST
        {
            return Ok(());
        }
        let strict = subject.strict().expecting(&example.symptom);
        let Some(failing) = strict.predict(&example.program) else {
            return Ok(());
        };
        // If the reference does not see the failure, its passing a neighbour says nothing.
        if strict.symptom(&failing, &example.actual).is_none() {
            return Ok(());
        }
        let suspects = self.suspected_rules(&failing.traits);
        // A rule gives the title its subject only if the very nearest passing neighbour lacks it.
        let is_site = matches!(self.blame, Blame::Site(_));
        let mut budget = Budget::of(RUNS);
        let to_lose = if is_site { &[] } else { &suspects[..] };
        for candidate in candidates(subject, &failing, to_lose, example.symptom.is_fatal()) {
            let outcome = strict.run(&candidate)?;
            let symptom = strict.symptom(&candidate, &outcome);
            budget.charge(candidate.program(), symptom == Some(Symptom::Hang));
            // The standard allows a message with any input, but one that draws a message shows nothing.
            let is_as_quiet = outcome.stderr.is_empty() || !candidate.run.outcome.stderr.is_empty();
            if symptom.is_none() && is_as_quiet {
                let lacks = difference(&failing, &candidate, &suspects, &example.symptom);
                let lacks = lacks.or_else(|| match self.blame {
                    Blame::Quirk(Setting { quirk, .. })
                        if is_about(quirk.name, &failing, &candidate) =>
                    {
                        Some(quirk.summary.into())
                    }
                    _ => None,
                });
                let program = candidate.case.input;
                self.example.twin = Some(PassingTwin { program, lacks });
                break;
            } else if budget.is_spent() {
                break;
            }
        }
        Ok(())
    }

    /// Those rules of the example that the blame points to.
    fn suspected_rules(&self, traits: &Traits) -> Vec<Rule> {
        let is_suspect = |rule: &Rule| match self.blame {
            Blame::Site(Site::Rule(blamed)) => *rule == blamed,
            _ => self.clause().or(self.blame.clause(Standard::Posix)) == Some(rule.clause()),
        };
        traits
            .rules()
            .filter(|rule| self.is_confident && is_suspect(rule))
            .collect()
    }
}

/// The neighbours of `failing` that the target may pass, the most instructive first: those that call the same builtins,
/// are well formed, print something, lack a suspected rule, and otherwise differ least.
fn candidates(
    subject: &Subject<'_>,
    failing: &Prediction,
    suspects: &[Rule],
    is_fatal: bool,
) -> Vec<Prediction> {
    let (strict, traits) = (subject.strict(), &failing.traits);
    let programs = neighbours(failing.program(), &|text| strict.oracle.evaluate(text));
    let patient = strict.oracle.for_pieces_of(failing.program());
    let predictions = strict.held_to(patient).predict_all(&programs).into_iter();
    let may_pass = |twin: &Prediction| {
        let imitation = subject.oracle.outcome(twin.program());
        let is_empty = |it: &Invocation| it.stdin.trim().is_empty() && it.args.is_empty();
        // That a target refuses a twin as it should says nothing of an input that it should accept.
        !is_empty(twin.program())
            && (twin.run.outcome.succeeded() || !failing.run.outcome.succeeded())
            && twin
                .traits
                .hazards()
                .all(|hazard| traits.has(Trait::Hazard(hazard)))
            && strict
                .oracle
                .shortfall(&twin.case, &imitation, &[])
                .is_none()
    };
    let distance = |twin: &Prediction| {
        let lost = Vec::from_iter(traits.iter().filter(|&one| !twin.traits.has(one)));
        let gained = twin.traits.iter().filter(|&one| !traits.has(one));
        (
            lost.iter()
                .filter(|one| matches!(one, Trait::Builtin(_)))
                .count(),
            is_broken_up(failing, twin),
            !twin.run.diagnostics.is_empty(),
            twin.run.outcome.stdout.trim().is_empty(),
            suspects
                .iter()
                .all(|&rule| twin.traits.has(Trait::Rule(rule))),
            // Reduction has shortened every argument that it could, so a crash is most likely due to the longest.
            Reverse(
                is_fatal.then(|| changed_argument(failing, &twin.program().stdin).map(|it| it.1)),
            ),
            lost.len() + gained.count(),
            changed_bytes(failing.program(), twin.program()),
        )
    };
    predictions
        .filter(may_pass)
        .sorted_by_cached_key(distance)
        .collect()
}

/// Whether a cut has left punctuation of a call in the output of `twin`, or has run two tokens together.
fn is_broken_up(failing: &Prediction, twin: &Prediction) -> bool {
    let marks = |it: &Prediction| {
        it.run
            .outcome
            .stdout
            .iter()
            .filter(|byte| b"(),`'".contains(byte))
            .count()
    };
    let (old, new) = (&failing.program().stdin, &twin.program().stdin);
    let is_joined = |token: &[u8]| token.len() > 1 && !old.contains_str(token);
    marks(twin) > marks(failing)
        || shape::tokens(new)
            .into_iter()
            .any(|span| is_joined(&new[span]))
}

/// Whether `quirk` matters to `failing` and not to `twin`, and that is no effect of its calling fewer builtins.
fn is_about(quirk: &'static str, failing: &Prediction, twin: &Prediction) -> bool {
    let lost = failing.run.builtins.difference(&twin.run.builtins).count();
    !twin.traits.has(Trait::Quirk(quirk)) && (lost == 0 || failing.run.builtins.len() == 1)
}

/// What `failing` has and `twin` lacks. For a crash or a hang, that always names the builtin if there is one.
fn difference(
    failing: &Prediction,
    twin: &Prediction,
    suspects: &[Rule],
    symptom: &Symptom,
) -> Option<String> {
    if let Some((name, value)) = failing
        .program()
        .env
        .iter()
        .find(|(name, _)| !twin.program().env.contains_key(*name))
        // If the variable changes what is expected, the target may ignore it and pass by chance.
        && failing.case.expect == twin.case.expect
    {
        return Some(format!(
            "{}={} in the environment",
            visible(name),
            visible(value)
        ));
    }
    // A rule that is named after its builtin adds nothing to the call that follows it in a title.
    let is_lost = |rule: &&Rule| {
        !twin.traits.has(Trait::Rule(**rule)) && Some(rule.summary()) != rule.builtin()
    };
    let rule = suspects.iter().rfind(is_lost);
    let argument = (symptom.is_fatal() && rule.is_none_or(|rule| rule.builtin().is_none()))
        .then(|| changed_argument(failing, &twin.program().stdin));
    argument
        .flatten()
        .map(|(phrase, _)| phrase)
        .or(rule.map(|rule| rule.summary().into()))
}

/// As in `argument 2 of substr`, if all that `twin` changes is in that argument, and its length.
fn changed_argument(failing: &Prediction, twin: &[u8]) -> Option<(String, usize)> {
    let text = &failing.program().stdin[..];
    let prefix = arguments::builtin_prefix(&failing.program().args);
    let (start, kept) = common_ends(text, twin);
    let calls = Shape::of(text).calls.into_iter().rev();
    calls.filter(|_| text != twin).find_map(|call| {
        let at = (call.args.iter())
            .position(|arg| arg.start <= start && text.len() - kept <= arg.end)?;
        let name = failing
            .run
            .builtins
            .iter()
            .find(|name| text[call.name.clone()] == *format!("{prefix}{name}").as_bytes())?;
        Some((
            format!("argument {} of {name}", at + 1),
            call.args[at].len(),
        ))
    })
}

/// How many bytes two texts share at their start, and how many of the rest at their end.
fn common_ends(left: &[u8], right: &[u8]) -> (usize, usize) {
    let start = common_prefix(left, right);
    let pairs = left[start..].iter().rev().zip(right[start..].iter().rev());
    (
        start,
        pairs.take_while(|(left, right)| left == right).count(),
    )
}

fn changed_bytes(left: &Invocation, right: &Invocation) -> usize {
    let [left, right] = [left, right].map(|program| {
        let words = program.args.iter().chain(program.env.values());
        bstr::concat(words.map(|word| &word[..]).chain(sources(program)))
    });
    let (start, end) = common_ends(&left, &right);
    left.len().max(right.len()) - start - end
}

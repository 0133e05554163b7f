//! Joins causes that the evidence does not tell apart, so that one fault is not listed several times.
//!
//! The example of the lesser cause is kept, and its cases are marked as not traced to the greater.

use std::cmp::Reverse;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Invocation;

use super::{Blame, Cause, SCAFFOLDING};
use crate::judge::{Oracle, Symptom, Trait, Traits};
use crate::program::arguments;

/// A cause, with what the reference does in its example.
struct Described {
    cause: Cause,
    /// The rules and builtins that say something of it.
    telling: Traits,
    /// Its twin lacks one of those, so they are what sets the fault off.
    is_isolated: bool,
}

/// `oracle` gives the reference for the standard of a cause.
pub(super) fn join(causes: Vec<Cause>, oracle: impl Fn(&Cause) -> Oracle) -> Vec<Cause> {
    let described = causes
        .into_iter()
        .map(|cause| Described::new(oracle(&cause), cause));
    let order = |it: &Described| {
        (
            !matches!(it.cause.blame, Blame::MissingBuiltin(_)),
            it.is_weak(),
            Reverse(it.cause.cases.len()),
            it.cause.id(),
        )
    };
    let mut kept = Vec::<Described>::new();
    for lesser in described.sorted_by_cached_key(order) {
        let Some(Described { cause: greater, .. }) = kept.iter_mut().find(|it| it.covers(&lesser))
        else {
            kept.push(lesser);
            continue;
        };
        let mut lesser = lesser.cause;
        // A crash goes before a wrong result, unless it could not be reduced or only follows from a missing builtin.
        let is_reduced = !matches!(lesser.blame, Blame::Clause(_))
            && !matches!(greater.blame, Blame::MissingBuiltin(_));
        if is_reduced && lesser.example.symptom.is_fatal() && !greater.example.symptom.is_fatal() {
            std::mem::swap(greater, &mut lesser);
        }
        greater.untraced.extend_from_slice(&lesser.cases);
        greater.cases.extend(lesser.cases);
        greater.quirks.extend(lesser.quirks);
        greater.also.push((lesser.example, lesser.origin));
        greater.also.extend(lesser.also);
    }
    kept.into_iter().map(|it| it.cause).collect()
}

impl Described {
    fn new(oracle: Oracle, cause: Cause) -> Self {
        let telling = |program: &Invocation| {
            let traits = Traits::of(program, &oracle.run(program)).essentials();
            Traits::from_iter(traits.iter().filter(|one| match one {
                Trait::Builtin(name) => *name != "define",
                Trait::Rule(rule) => rule.id() != "define",
                _ => false,
            }))
        };
        let own = telling(&cause.example.program);
        let twin = cause.example.twin.as_ref();
        Self {
            is_isolated: twin.is_some_and(|twin| !telling(&twin.program).has_all(&own)),
            telling: own,
            cause,
        }
    }

    /// No experiment has shown it to be a fault of its own.
    fn is_weak(&self) -> bool {
        !self.cause.is_confident || matches!(self.cause.blame, Blame::Clause(_))
    }

    fn covers(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.cause, &other.cause);
        // Each of these is a fault of its own by the experiment that names it.
        let is_apart = |cause: &Cause| {
            let is_general = matches!(
                cause.blame,
                Blame::Site(_) | Blame::Clause(_) | Blame::Quirk(_) | Blame::Floor(..)
            );
            !is_general || cause.crash_site.is_some() || cause.example.full.is_some()
        };
        let is_quirk = |cause: &Cause| matches!(cause.blame, Blame::Quirk(_));
        let is_floor = |cause: &Cause| matches!(cause.blame, Blame::Floor(..));
        let hides_crash = matches!(
            (&theirs.blame, &theirs.example.symptom),
            (Blame::Clause(_), Symptom::Crash(_))
        ) && !ours.example.symptom.is_fatal();
        if let (Blame::MissingBuiltin(name), false) = (&ours.blame, is_apart(theirs)) {
            return other.telling.has(Trait::Builtin(name));
        }
        let crash_alike = matches!(ours.example.symptom, Symptom::Crash(_))
            && ours.example.symptom == theirs.example.symptom;
        // The reference imitates a quirk in full, so another quirk or a crash is no part of it.
        let is_beside = |quirk: &Cause, other: &Cause| {
            is_quirk(quirk)
                && (is_quirk(other) || matches!(other.example.symptom, Symptom::Crash(_)))
        };
        if is_apart(ours)
            || is_apart(theirs)
            || hides_crash
            || is_beside(ours, theirs)
            || is_beside(theirs, ours)
        {
            return false;
        } else if is_floor(ours) || is_floor(theirs) {
            return is_floor(ours)
                && is_floor(theirs)
                && (crash_alike || refusal(ours).is_some_and(|it| Some(it) == refusal(theirs)));
        }
        let has_same_subjects = !self.subjects().is_empty() && self.subjects() == other.subjects();
        let is_alike = has_same_subjects
            && !is_quirk(ours)
            && !is_quirk(theirs)
            && match refusal(ours) {
                Some(message) => Some(message) == refusal(theirs),
                None => {
                    crash_alike
                        || (!theirs.is_confident && ours.example.symptom == theirs.example.symptom)
                }
            };
        let is_same_rule = matches!(ours.blame, Blame::Site(_)) && ours.blame == theirs.blame;
        // Its example goes through a rule that the target mostly gets wrong.
        let is_explained = matches!((&ours.blame, &theirs.blame), (Blame::Site(site), Blame::Clause(_) | Blame::Site(_))
            if ours.is_confident && site.is_in(&other.telling));
        let is_same_guess = !theirs.is_confident
            && ours.clause().is_some_and(|it| Some(it) == theirs.clause())
            && ours.example.symptom == theirs.example.symptom;
        is_alike
            || is_same_guess
            || is_same_rule
            || is_explained
            || (self.is_isolated && other.telling.has_all(&self.telling))
    }

    /// The builtins and options of its example.
    fn subjects(&self) -> Vec<String> {
        let builtins = self.telling.iter().filter_map(|one| match one {
            Trait::Builtin(name) if !SCAFFOLDING.contains(&name) => Some(name.to_owned()),
            _ => None,
        });
        let options = arguments::parse(&self.cause.example.program.args).into_iter();
        builtins
            .chain(options.filter(|it| !it.is_operand()).map(|it| it.spelling))
            .collect()
    }
}

/// The first line of the message with which the target wrongly stopped, without its numbers.
fn refusal(cause: &Cause) -> Option<Vec<u8>> {
    let (example, actual) = (&cause.example, &cause.example.actual);
    let line = actual.stderr.lines().find(|line| !line.is_empty())?;
    let words = line.iter().copied().filter(|byte| !byte.is_ascii_digit());
    (example.symptom == Symptom::Status && !actual.succeeded()).then(|| words.collect())
}

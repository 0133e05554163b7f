//! The changes found so far, each once.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use m4check_cases::{Case, Invocation};

use super::batch::SuspectPair;
use super::builds::{BuildPair, Difference};
use super::change::{Judge, Shrunk, Signature};
use super::confirm::{self, CERTAIN, Confirmation, LIKELY, Repeated};
use super::features::{Feature, Features, Observed, telling};
use crate::program::size;
use crate::report::Opinion;
use crate::run::Error;

/// Once a change has shown so many marks, as with garbage in a message, no program is reduced for a new one.
const MOST_MARKS: usize = 40;
/// A longer program that was not reduced would have builtins that are no part of the change.
const LARGEST_UNREDUCED: usize = 24;

/// A confirmed, reduced difference.
#[derive(Clone)]
pub(super) struct Change {
    pub observed: Observed,
    /// The program that it was reduced from, and what the builds did with that.
    pub origin: (Observed, Confirmation),
    /// The id of the case that it is, if it could not be reduced.
    pub case: Option<String>,
    pub evidence: Confirmation,
    pub signature: Signature,
    /// The sets of features that have been seen to lead here.
    triggers: Vec<Features>,
    /// The [marks](Signature::marks_of) of the forms in which it has been seen.
    marks: BTreeSet<String>,
    /// Those of them that its reproducer or a variant shows.
    shown_marks: BTreeSet<String>,
    /// For each other builtin, option or message through which it shows, a reduced program.
    pub variants: Vec<Observed>,
    /// How many further programs were attributed to it.
    pub repeats: u64,
}

/// What came of a suspect.
#[derive(PartialEq)]
pub(super) enum SuspectResult {
    /// It differs from run to run of one build.
    Noise,
    /// The difference did not come back.
    Gone,
    Known,
    New,
}

pub(super) struct Ledger {
    pub judge: Judge,
    pub changes: Vec<Change>,
    /// A change no longer gives way to a plainer one, so that its id does not depend on the seed.
    pub is_settled: bool,
}

impl Ledger {
    /// How a program is likely to differ, going by the changes that are known. A hang comes first.
    pub fn expects(&self, program: &Invocation) -> Option<Difference> {
        let features =
            LazyCell::new(|| Observed::briefly(self.judge.dialect, program.clone()).features());
        let differences = self
            .changes
            .iter()
            .filter(|change| change.is_set_off_by(&features));
        (differences.map(|it| it.signature.difference)).max_by_key(|it| it.is_hang())
    }

    /// Looks into `suspect`, which was run on `origin`. Variants of it are run only on `confined`.
    pub fn enter(
        &mut self,
        [origin, confined]: [BuildPair<'_>; 2],
        suspect: SuspectPair,
        case: Option<&Case>,
    ) -> Result<SuspectResult, Error> {
        let confined = confined.with_failing_stream(origin.full);
        let judge = self.judge;
        let whole = Observed::patiently(judge.dialect, suspect.program);
        let first = judge.signature(&whole, case, suspect.difference, &suspect.outcomes);
        // A program that is like a change only in its messages is reduced, to learn which builtin it shows through.
        let presumed = self.changes.iter().position(|change| {
            change.accounts_for(&first)
                && (first.is_recording || change.is_set_off_by(&first.features))
        });
        if let Some(at) = presumed {
            // Ever fewer are reduced all the same, in case they show another change.
            let change = &mut self.changes[at];
            change.repeats += 1;
            let marks = change.signature.marks_of(&first);
            let has_new_mark = change.marks.len() < MOST_MARKS && !marks.is_subset(&change.marks);
            change.marks.extend(marks);
            if !has_new_mark && ![4, 32, 256].contains(&change.repeats) {
                return Ok(SuspectResult::Known);
            }
        }
        let likely = match confirm::gather(origin, &whole.program, suspect.difference, LIKELY)? {
            Repeated::Change(evidence) => evidence,
            Repeated::Noise => return Ok(SuspectResult::Noise),
            Repeated::Gone => return Ok(SuspectResult::Gone),
        };
        let (mut candidates, mut is_shared_crash) = (Vec::new(), false);
        if let Some(Shrunk {
            observed: reduced,
            outcomes,
            smaller,
        }) = judge.shrink(confined, &whole, &likely, false)?
        {
            let mut signature = judge.signature(&reduced, None, likely.difference, &outcomes);
            if let Difference::Crash(_) = likely.difference {
                is_shared_crash =
                    confirm::both_crash_on_a_part(confined, judge.dialect, &reduced.program)?;
                signature.is_layout |= is_shared_crash;
            }
            if let Some(at) = self.account(&signature).or_else(|| self.absorb(&signature)) {
                let change = &mut self.changes[at];
                change.repeats += u64::from(presumed.is_none());
                if change.has_other_form(&signature) {
                    change.show_form(reduced, &signature);
                } else {
                    change.take_in(reduced, &first.features);
                }
                // The reduction may have ended at a form that is shown already.
                if size(&whole.program) <= LARGEST_UNREDUCED && change.has_other_form(&first) {
                    change.show_form(whole, &first);
                }
                return Ok(SuspectResult::Known);
            }
            // If a part of it has changed, the rest only passes that on. A regression is never dropped for that.
            if let Some(smaller) = smaller.filter(|_| signature.opinion != Opinion::Regression)
                && let result @ (SuspectResult::Known | SuspectResult::New) =
                    self.enter([confined; 2], smaller, None)?
            {
                return Ok(result);
            }
            candidates.push((confined, reduced, None));
        } else if presumed.is_some() {
            return Ok(SuspectResult::Known);
        }
        // The reduction may have wandered off into noise.
        candidates.push((origin, whole.clone(), case));
        let mut entry = SuspectResult::Gone;
        for (builds, observed, case) in candidates {
            let program = &observed.program;
            let evidence = match confirm::gather(builds, program, likely.difference, CERTAIN)? {
                Repeated::Change(evidence) if evidence.survives_patience(builds, program)? => {
                    *evidence
                }
                Repeated::Noise => {
                    entry = SuspectResult::Noise;
                    continue;
                }
                _ => continue,
            };
            let mut signature =
                judge.signature(&observed, case, evidence.difference, &evidence.outcomes);
            signature.is_layout |= is_shared_crash || evidence.have_both_crashed;
            let mut change = Change {
                triggers: vec![telling(&signature.features)],
                origin: (whole, *likely),
                marks: signature.marks_of(&signature),
                shown_marks: signature.marks_of(&signature),
                variants: Vec::new(),
                repeats: 0,
                case: case.map(Case::id),
                observed,
                evidence,
                signature,
            };
            change.learn(&change.signature.features.clone(), &first.features);
            return Ok(self.add(change));
        }
        Ok(entry)
    }

    /// The change that accounts for a difference, and if it can be, one that its program sets off.
    fn account(&self, signature: &Signature) -> Option<usize> {
        let accounting = self
            .changes
            .iter()
            .positions(|change| change.accounts_for(signature));
        accounting.min_by_key(|&at| !self.changes[at].is_set_off_by(&signature.features))
    }

    /// The change that a plainer difference would take the place of, once none may.
    fn absorb(&self, plainer: &Signature) -> Option<usize> {
        let is_covered =
            |it: &Change| plainer.accounts_for(&telling(&plainer.features), &it.signature);
        (self.changes.iter().position(is_covered)).filter(|_| self.is_settled)
    }

    fn add(&mut self, mut change: Change) -> SuspectResult {
        if let Some(at) = self.account(&change.signature) {
            self.changes[at].take_in(change.observed, &change.signature.features);
            return SuspectResult::Known;
        }
        let (plainer, may_replace) = (&change.signature, !self.is_settled);
        let is_covered = |it: &mut Change| {
            may_replace && plainer.accounts_for(&telling(&plainer.features), &it.signature)
        };
        let replaced = Vec::from_iter(self.changes.extract_if(.., is_covered));
        let entry = if replaced.is_empty() {
            SuspectResult::New
        } else {
            SuspectResult::Known
        };
        for old in replaced {
            change.repeats += old.repeats + 1;
            for shown in [old.observed].into_iter().chain(old.variants) {
                change.take_in(shown, &Features::new());
            }
            change.triggers.extend(old.triggers);
        }
        self.changes.push(change);
        entry
    }
}

impl Change {
    fn accounts_for(&self, other: &Signature) -> bool {
        (self.triggers.iter()).any(|trigger| self.signature.accounts_for(trigger, other))
    }

    fn is_set_off_by(&self, features: &Features) -> bool {
        self.triggers
            .iter()
            .any(|trigger| trigger.is_subset(features))
    }

    /// Whether a reduced program of this change, with `signature`, differs in a way that is not shown yet. Another
    /// builtin may only be passing a wrong result on.
    fn has_other_form(&self, signature: &Signature) -> bool {
        let is_message =
            [self.signature.difference, signature.difference] == [Difference::Stderr; 2];
        (is_message || subjects(&signature.features).is_subset(&self.signature.features))
            && self.is_set_off_by(&signature.features)
            && self.shown_marks.len() < MOST_MARKS
            && !self
                .signature
                .marks_of(signature)
                .is_subset(&self.shown_marks)
    }

    fn show_form(&mut self, reduced: Observed, signature: &Signature) {
        self.shown_marks.extend(self.signature.marks_of(signature));
        self.variants.push(reduced);
    }

    /// Adds `reduced`, which shows this change too, and was reduced from a program with the features `original`.
    fn take_in(&mut self, reduced: Observed, original: &Features) {
        let features = reduced.features();
        let names_it = |shown: &Observed| {
            let named = subjects(&shown.features());
            // The reference does not see the calls in what a command prints.
            let is_spelt = |subject: &Feature| {
                reduced.run.requests.depends_on_machine && reduced.program.mentions(&subject.id())
            };
            !named.is_empty()
                && named
                    .iter()
                    .all(|subject| features.contains(subject) || is_spelt(subject))
        };
        let is_named = self.is_set_off_by(&features)
            || self.variants.iter().chain([&self.observed]).any(names_it);
        let is_passed_on = subjects(&features).len() > 1
            && ["indir", "builtin"]
                .iter()
                .any(|name| features.contains(&Feature::Builtin(name)));
        if !is_named && !is_passed_on && !subjects(&features).is_empty() {
            self.variants.push(reduced);
        }
        self.learn(&features, original);
    }

    /// What a reduction brought in, such as an empty argument, is not what set the change off.
    fn learn(&mut self, reduced: &Features, original: &Features) {
        let trigger = Features::from_iter(telling(reduced).intersection(original).copied());
        if !trigger.is_empty() && !self.triggers.iter().any(|known| known.is_subset(&trigger)) {
            self.triggers.push(trigger);
        }
    }
}

/// The builtins and options that a reduced program with these `features` is about.
fn subjects(features: &Features) -> Features {
    let telling = telling(features).into_iter();
    telling.filter(|it| it.is_builtin_or_option()).collect()
}

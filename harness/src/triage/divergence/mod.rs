//! From a whole run that differs to a few lines: finds each way in which a target departs on a recording,
//! where that is written, and a reproducer that stands alone.
//!
//! ```text
//! options -> [imitation] -> shrink -> name the cause -> find the line -> repair -+
//!                             ^---------------------------------------------------+
//! ```

mod disarm;
mod imitation;
mod inner;
mod options;
mod outer;
mod repair;
mod shrink;
mod site;
mod suite;
mod trial;

use std::collections::HashSet;
use std::time::Duration;

use anyhow::Context;
use indicatif::ProgressBar;
use m4check_cases::{Case, Expect, Invocation, Standard, Status};

use super::cause::{Blame, CauseFinder, Explanation};
use super::{Cause, Class, Evidence, Finding, Place};
use crate::judge::{Doubt, Fingerprint, Policy, Ruling, Symptom};
use crate::program::Budget;
use crate::run::{Consumer, Error};
use disarm::Disarmer;
use options::OptionTrials;
use repair::Repair;
pub(crate) use suite::explain_recordings;
pub(crate) use trial::Matchup;
use trial::Trial;

/// The bytes of input from which a run counts as long.
const LONG: usize = 100_000;

/// Gives the name by which the user knows a file of a replay.
pub type Rename<'a> = &'a dyn Fn(&str) -> String;

/// One way in which a target departs.
struct Divergence {
    explanation: Explanation,
    /// The smallest program that shows it, unless the cause has its own example.
    evidence: Option<Evidence>,
    places: Vec<Place>,
}

/// The search for all that one target does differently on some recordings.
pub(crate) struct DivergenceSearch<'a> {
    finder: &'a CauseFinder<'a>,
    fingerprint: &'a Fingerprint,
    /// Decides the class of each finding.
    standard: Standard,
    /// Once this is spent, a difference is still located, but no longer reduced.
    budget: Budget,
    options: OptionTrials,
    /// Each with the id of the cause that it takes away.
    repairs: Vec<(String, Repair)>,
    kinds_seen: HashSet<Option<Consumer>>,
    found: Vec<Divergence>,
    progress: ProgressBar,
}

impl<'a> DivergenceSearch<'a> {
    pub fn new(
        finder: &'a CauseFinder<'a>,
        fingerprint: &'a Fingerprint,
        standard: Standard,
        budget: Budget,
    ) -> Self {
        let progress = ProgressBar::new_spinner();
        progress.enable_steady_tick(Duration::from_millis(200));
        Self {
            finder,
            fingerprint,
            standard,
            budget,
            options: OptionTrials::default(),
            repairs: Vec::new(),
            kinds_seen: HashSet::new(),
            found: Vec::new(),
            progress,
        }
    }

    /// Finds why the target fails `case`, and puts the case under the first cause.
    pub fn examine(
        &mut self,
        matchup: Matchup<'_>,
        case: &Case,
        rename: Rename<'_>,
    ) -> Result<(), Error> {
        let mut ids = Vec::new();
        let result = match self.outer_causes(matchup, case, &mut ids) {
            Ok(Some(whole)) => self.remaining_causes(matchup, case, whole, rename, &mut ids),
            result => result.map(drop),
        };
        self.charge(case, &ids);
        result
    }

    /// A long run with an option that the target rejects is most likely that of Autoconf or Bison. To reduce
    /// it would take minutes, and end in their text, so the known faults are tried on the first of its kind.
    fn remaining_causes(
        &mut self,
        matchup: Matchup<'_>,
        case: &Case,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let policy = Policy::of_recording(case);
        if !ids.is_empty() && crate::program::reduce::size(&whole.program) > LONG {
            let is_first = self.kinds_seen.insert(policy.consumer);
            if !is_first || self.known_findings(matchup, case, &whole, ids)? {
                return Ok(());
            }
        }
        self.inner_causes(matchup, policy, whole, rename, ids)
    }

    /// Finds how the target departs on a program that was never run, and whose commands must not be. Says whether
    /// the program itself could be given to the target, and not only a copy without those commands.
    pub fn examine_program(
        &mut self,
        matchup: Matchup<'_>,
        program: &Invocation,
        rename: Rename<'_>,
    ) -> anyhow::Result<bool> {
        let mut ids = Vec::new();
        let program = self.without_rejected_options(matchup, program, &mut ids)?;
        let disarmed = Disarmer::new(&program).apply(&program);
        let trial = Trial::new(matchup, Policy::OUTPUT, &disarmed)?;
        let trial = trial.context("it must end, and use no path that it computes")?;
        let can_be_run = trial.engine.run(&program).is_harmless();
        let evidence = match can_be_run {
            true => match matchup
                .without_repairs()
                .compare(Policy::OUTPUT, &program)?
            {
                Some(raw) => {
                    let repaired = self.without_distortions(matchup, &raw, &mut ids)?;
                    Evidence::of(Policy::OUTPUT, &program, raw.expected, repaired)
                }
                None => None,
            },
            false => trial.run(&disarmed, true)?,
        };
        if let Some(evidence) = evidence {
            let whole = Evidence {
                program,
                ..evidence
            };
            self.inner_causes(matchup, Policy::OUTPUT, whole, rename, &mut ids)?;
        }
        Ok(can_be_run)
    }

    /// Each finding, with the ids of the cases that it is the first cause of.
    pub fn into_findings(mut self) -> Vec<(Finding, Vec<String>)> {
        let found = std::mem::take(&mut self.found).into_iter();
        let finding = |Divergence {
                           explanation,
                           evidence,
                           places,
                       }| {
            let (evidence, Explanation { cause, cases, .. }): (Evidence, _) =
                (evidence?, explanation);
            let ruling = shrink::ruling(self.finder, &evidence, self.standard);
            let expect = match evidence.expected.succeeded() {
                true => Expect {
                    stdout: vec![evidence.expected.stdout.clone()],
                    files_after: evidence.expected.files.clone(),
                    ..Expect::default()
                },
                false => Expect {
                    status: Status::Nonzero,
                    ..Expect::default()
                },
            };
            let finding = Finding {
                class: Class::of(&evidence.symptom, ruling),
                cause: Cause {
                    standard: self.standard,
                    ..cause
                },
                other_reading: match ruling {
                    Some(Ruling::Doubtful(Doubt::Arguable(reading))) => Some(reading),
                    _ => None,
                },
                rules: Vec::new(),
                is_flaky: false,
                is_long: !shrink::is_small(&evidence.program),
                evidence,
                expect,
                places,
            };
            Some((finding, cases))
        };
        found.filter_map(finding).collect()
    }

    /// Lists `case` under the first of the causes with these ids.
    fn charge(&mut self, case: &Case, ids: &[String]) {
        if let Some(found) = ids.first().and_then(|id| self.find(id)) {
            found.explanation.cases.push(case.id());
        }
    }

    fn find(&mut self, id: &str) -> Option<&mut Divergence> {
        self.found
            .iter_mut()
            .find(|it| it.explanation.cause.id() == id)
    }

    /// Gives the id of `cause`. One that is known only gains the places.
    fn add(&mut self, cause: Cause, evidence: Option<Evidence>, places: Vec<Place>) -> String {
        let id = cause.id();
        if self.find(&id).is_none() {
            self.found.push(Divergence {
                explanation: Explanation::of(cause),
                evidence,
                places: Vec::new(),
            });
        }
        places
            .into_iter()
            .for_each(|place| self.add_place(&id, place));
        id
    }

    fn add_place(&mut self, id: &str, place: Place) {
        if let Some(found) = self.find(id).filter(|it| !it.has(&place)) {
            found.places.push(place);
        }
    }
}

impl Drop for DivergenceSearch<'_> {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

impl Divergence {
    fn has(&self, place: &Place) -> bool {
        (self.places.iter()).any(|it| (&it.file, it.line) == (&place.file, place.line))
    }
}

/// A recording is held to what GNU M4 does.
fn blamed(blame: Blame, symptom: &Symptom) -> Cause {
    Cause::new(blame, symptom.clone(), Standard::Gnu)
}

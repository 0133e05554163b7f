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
mod record;
mod repair;
mod shrink;
mod site;
mod suite;
mod trial;

use std::collections::HashSet;
use std::time::Duration;

use anyhow::Context;
use indicatif::ProgressBar;
use m4check_cases::{Case, Invocation, Standard};

use super::cause::{Analyst, Blame};
use crate::judge::fingerprint::Fingerprint;
use crate::judge::policy::Policy;
use crate::program::reduce::Budget;
use crate::report::{Cause, Place};
use crate::run::recording::Consumer;
use crate::run::target::Error;
use disarm::Disarmer;
use options::Options;
use repair::Repair;
pub use suite::explain_recordings;
pub use trial::Pair;
use trial::{Evidence, Symptom, Trial};

/// The bytes of input from which a run counts as long.
const LONG: usize = 100_000;

/// Gives the name by which the user knows a file of a replay.
pub type Rename<'a> = &'a dyn Fn(&str) -> String;

/// One way in which a target departs.
struct Divergence {
    cause: Cause,
    /// The smallest program that shows it, unless the cause has its own example.
    evidence: Option<Evidence>,
    places: Vec<Place>,
}

/// The search for all that one target does differently on some recordings.
pub struct Inquiry<'a> {
    analyst: &'a Analyst<'a>,
    fingerprint: &'a Fingerprint,
    /// Once this is spent, a difference is still located, but no longer reduced.
    budget: Budget,
    options: Options,
    /// Each with the id of the cause that it takes away.
    repairs: Vec<(String, Repair)>,
    kinds_seen: HashSet<Option<Consumer>>,
    found: Vec<Divergence>,
    progress: ProgressBar,
}

impl<'a> Inquiry<'a> {
    pub fn new(analyst: &'a Analyst<'a>, fingerprint: &'a Fingerprint, budget: Budget) -> Self {
        let progress = ProgressBar::new_spinner();
        progress.enable_steady_tick(Duration::from_millis(200));
        Self {
            analyst,
            fingerprint,
            budget,
            options: Options::default(),
            repairs: Vec::new(),
            kinds_seen: HashSet::new(),
            found: Vec::new(),
            progress,
        }
    }

    /// Finds why the target fails `case`, and puts the case under the first cause.
    pub fn examine(
        &mut self,
        pair: Pair<'_>,
        case: &Case,
        rename: Rename<'_>,
    ) -> Result<(), Error> {
        let mut ids = Vec::new();
        let result = match self.outer_causes(pair, case, &mut ids) {
            Ok(Some(whole)) => self.remaining_causes(pair, case, whole, rename, &mut ids),
            result => result.map(drop),
        };
        self.charge(case, &ids);
        result
    }

    /// A long run with an option that the target rejects is most likely that of Autoconf or Bison. To reduce
    /// it would take minutes, and end in their text, so the known faults are tried on the first of its kind.
    fn remaining_causes(
        &mut self,
        pair: Pair<'_>,
        case: &Case,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let policy = Policy::of_recording(case);
        if !ids.is_empty() && crate::program::reduce::size(&whole.program) > LONG {
            let is_first = self.kinds_seen.insert(policy.consumer);
            if !is_first || self.known_findings(pair, case, &whole, ids)? {
                return Ok(());
            }
        }
        self.inner_causes(pair, policy, whole, rename, ids)
    }

    /// Finds how the target departs on a program that was never run, and whose commands must not be. Says whether
    /// the program itself could be given to the target, and not only a copy without those commands.
    pub fn examine_program(
        &mut self,
        pair: Pair<'_>,
        program: &Invocation,
        rename: Rename<'_>,
    ) -> anyhow::Result<bool> {
        let mut ids = Vec::new();
        let program = self.without_rejected_options(pair, program, &mut ids)?;
        let disarmed = Disarmer::new(&program).apply(&program);
        let trial = Trial::new(pair, Policy::OUTPUT, &disarmed)?;
        let trial = trial.context("it must end, and use no path that it computes")?;
        let can_be_run = trial.engine.run(&program).is_harmless();
        let evidence = match can_be_run {
            true => pair.compare(Policy::OUTPUT, &program)?,
            false => trial.run(&disarmed, true)?,
        };
        if let Some(evidence) = evidence {
            let whole = Evidence {
                program,
                ..evidence
            };
            self.inner_causes(pair, Policy::OUTPUT, whole, rename, &mut ids)?;
        }
        Ok(can_be_run)
    }

    fn charge(&mut self, case: &Case, ids: &[String]) {
        let first = self
            .found
            .iter_mut()
            .find(|it| ids.first() == Some(&it.cause.id));
        first
            .into_iter()
            .for_each(|it| it.cause.cases.push(case.id()));
    }

    /// Gives the id of `cause`. One that is known only gains the places.
    fn add(&mut self, cause: Cause, evidence: Option<Evidence>, places: Vec<Place>) -> String {
        let id = cause.id.clone();
        if self.found.iter().all(|it| it.cause.id != id) {
            self.found.push(Divergence {
                cause,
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
        let found = self
            .found
            .iter_mut()
            .find(|it| it.cause.id == id && !it.has(&place));
        found
            .into_iter()
            .for_each(|it| it.places.push(place.clone()));
    }
}

impl Drop for Inquiry<'_> {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

impl Divergence {
    fn has(&self, place: &Place) -> bool {
        (self.places.iter()).any(|it| (&it.file, it.line) == (&place.file, place.line))
    }
}

fn blamed(pair: Pair<'_>, blame: &Blame, symptom: &Symptom) -> Cause {
    blame.cause(&pair.target.name, Standard::Gnu, symptom)
}

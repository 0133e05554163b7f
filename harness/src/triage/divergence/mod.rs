//! From a whole run that differs to a few lines: finds each way in which a target departs on a recording,
//! where that is written, and a reproducer that stands alone.
//!
//! ```text
//! options -> distortions -+-> a long run: replay its calls, and descend to the one that goes wrong
//!                         +-> shrink -> name the cause -> find the line -> repair -+
//!                               ^--------------------------------------------------+
//! ```

mod duplicates;
mod inner;
mod long;
mod repair;
mod shell_free;
mod shrink;
mod site;
mod trial;

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use indicatif::ProgressBar;
use m4check_cases::{Case, Invocation, Standard, Text};

use super::cause::Site;
use super::{Blame, Cause, CauseFinder, Class, Evidence, Example, Finding};
use crate::judge::{Doubt, Rules, Ruling};
use crate::program::{Budget, arguments, size};
use crate::run::{Consumer, Error, Runner};
use long::KnownCalls;
use repair::Repair;
pub(crate) use trial::Matchup;

/// To cut down a run with more bytes of input than this would take minutes.
const LONG: usize = 100_000;

/// A recording that a target has failed.
#[derive(Clone, Copy)]
pub(crate) struct FailedCase<'a> {
    pub case: &'a Case,
    pub has_hung: bool,
}

/// Whose program a case is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The user wants to know which of their lines differ.
    User,
    /// Nobody will edit its lines, so the target's known faults are tried first, which is quicker.
    InstalledTool,
}

/// The search for all that one target does differently on some recordings.
pub(crate) struct DivergenceSearch<'a> {
    runner: &'a Runner,
    /// Each with the cases that it is the first cause of.
    pub findings: Vec<Finding>,
    /// Once this is spent, a difference is still located, but no longer reduced.
    pub budget: Budget,
    /// Decides the class of each finding.
    standard: Standard,
    /// Each with the id of the cause that it takes away.
    repairs: Vec<(String, Repair)>,
    /// The runs of one kind on one project have much the same text, so the ids of the causes in the first serve for the rest.
    by_kind: HashMap<(String, Option<Consumer>), Vec<String>>,
    /// The target under each option that turns extensions on.
    in_mode: HashMap<String, Rc<CauseFinder<'a>>>,
    /// By that option, and the others that a call was replayed with.
    calls: HashMap<(Vec<String>, Invocation), KnownCalls>,
    /// The id of the cause that an excerpt of each macro has shown.
    faulty_macros: HashMap<Vec<u8>, String>,
    /// By the id of each fault of state, what its example needs.
    suspects: HashMap<String, BTreeSet<Site>>,
    /// The ids of the causes of the run that is being examined.
    ids: Vec<String>,
    progress: ProgressBar,
}

impl<'a> DivergenceSearch<'a> {
    pub fn new(
        runner: &'a Runner,
        standard: Standard,
        budget: Budget,
        progress: ProgressBar,
    ) -> Self {
        Self {
            runner,
            in_mode: HashMap::new(),
            calls: HashMap::new(),
            faulty_macros: HashMap::new(),
            suspects: HashMap::new(),
            standard,
            budget,
            progress,
            findings: Vec::new(),
            repairs: Vec::new(),
            by_kind: HashMap::new(),
            ids: Vec::new(),
        }
    }

    /// Finds why the target fails `case`, and lists the case under the first cause. With `has_hung`, it is not waited
    /// for again if its like has been.
    pub fn examine(
        &mut self,
        matchup: Matchup<'_>,
        FailedCase { case, has_hung }: FailedCase<'_>,
        origin: Origin,
    ) -> Result<(), Error> {
        let message = format!("{}: looking into {}", matchup.target.name, case.id());
        self.progress.set_message(message);
        let project = case
            .name
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default();
        let kind = (format!("{}/{project}", case.topic), matchup.policy.consumer);
        self.ids = (self.by_kind.get(&kind).filter(|_| has_hung).cloned()).unwrap_or_default();
        let (is_known, earlier) = (!self.ids.is_empty(), self.findings.len());
        let mut search = || {
            let Some(whole) = self.outer_causes(matchup, case)? else {
                return Ok(());
            };
            let outer = self.ids.len();
            if origin == Origin::User && size(&whole.program) <= LONG {
                return self.inner_causes(matchup, whole);
            } else if let Some(known) = self
                .by_kind
                .get(&kind)
                .filter(|_| origin == Origin::InstalledTool || outer > 0)
            {
                self.ids.extend_from_slice(known);
                return Ok(());
            }
            self.long_causes(matchup, &whole, origin)?;
            if self.ids.len() == outer {
                self.inner_causes(matchup, whole)?;
            }
            self.by_kind
                .insert(kind.clone(), self.ids[outer..].to_vec());
            Ok(())
        };
        let result = if is_known { Ok(()) } else { search() };
        // Whoever is taken to be right here is a GNU m4, or an imitation of one.
        let subject = matchup.finder.subject(Standard::Gnu);
        let mut new = self.findings[earlier..].iter_mut();
        let result =
            result.and_then(|()| new.try_for_each(|finding| finding.cause.find_twin(&subject)));
        // A user asks why the run differs, so a wrong call that does it no harm is left out.
        if origin == Origin::User {
            let is_harmless = |it: &mut Finding| !self.ids.contains(&it.cause.id());
            self.findings
                .extract_if(earlier.., is_harmless)
                .for_each(drop);
            (self.calls, self.faulty_macros) = Default::default();
        }
        for cause in self.findings.iter_mut().map(|it| &mut it.cause) {
            let place = self.ids.iter().position(|id| *id == cause.id());
            cause.recordings.extend(place.map(|_| case.id()));
            cause.cases.extend((place == Some(0)).then(|| case.id()));
        }
        result
    }

    /// The findings, with each fault of state listed once.
    pub fn into_distinct_findings(self) -> Vec<Finding> {
        duplicates::distinct(self.findings, &self.suspects)
    }

    /// Adds the causes that are not in the text of `case`: its options, and faults that affect every run. Gives what
    /// still differs without them.
    fn outer_causes(
        &mut self,
        mut matchup: Matchup<'_>,
        case: &Case,
    ) -> Result<Option<Evidence>, Error> {
        // The list of builtins is on standard error.
        matchup.policy.diagnostics |= matchup.policy.consumer == Some(Consumer::BuiltinList);
        let given = case.invocation(None).map_err(Error::Invalid)?;
        let mut program = given.clone();
        let steps = program.setup.iter_mut().map(|step| &mut step.args);
        for args in steps.chain([&mut program.args]) {
            self.take_out_rejected_options(matchup, args)?;
        }
        let Some(raw) = matchup.compare_raw(&program)? else {
            return Ok(None);
        };
        let repaired = matchup.repaired(raw.clone());
        if repaired.as_ref().is_none_or(|it| it.actual != raw.actual) {
            for distortion in &matchup.finder.fingerprint.distortions {
                let shown = matchup
                    .on_example()
                    .compare_raw(&distortion.witness().input)?;
                let blame = Blame::Distortion(distortion.clone());
                self.add(matchup, blame, shown.unwrap_or_else(|| raw.clone()));
            }
        }
        let blame = match matchup.policy.consumer {
            Some(Consumer::Help) => Blame::Help,
            Some(Consumer::BuiltinList) => Blame::BuiltinList,
            _ => {
                // Without an option that it needs it is another program, and what goes wrong in that is no cause.
                let is_same = || Rules::default().faults(case, &raw.expected, &[]).is_empty();
                return Ok(repaired.filter(|_| program == given || is_same()));
            }
        };
        if self.ids.is_empty() {
            self.add(matchup, blame, raw);
        }
        Ok(None)
    }

    /// Adds each option in `args` that the target rejects. Its letter takes its place, unless that is rejected too.
    fn take_out_rejected_options(
        &mut self,
        matchup: Matchup<'_>,
        args: &mut Vec<Text>,
    ) -> Result<(), Error> {
        let subject = matchup.finder.subject(Standard::Gnu);
        let absences = &matchup.finder.experiments(Standard::Gnu).absences;
        let (mut kept, known) = (Vec::new(), self.ids.len());
        for option in arguments::parse(args) {
            let Some(evidence) = absences.of_option(&subject, &option)? else {
                kept.push(option);
                continue;
            };
            if let Some(short) = option.shortened()
                && absences.of_option(&subject, &short)?.is_none()
            {
                kept.push(short);
            }
            self.add(matchup, Blame::RejectedOption(option.spelling), evidence);
        }
        if self.ids.len() > known {
            *args = arguments::join(&kept);
        }
        Ok(())
    }

    /// Adds a cause of the run that is being examined, and gives its finding. One that is known keeps its evidence.
    fn add(&mut self, matchup: Matchup<'_>, blame: Blame, evidence: Evidence) -> &mut Finding {
        self.ids
            .push(Cause::new(blame.clone(), Example::from(&evidence), self.standard).id());
        self.finding(matchup, blame, evidence)
    }

    /// The same, for a fault that may do the run no harm.
    fn finding(&mut self, matchup: Matchup<'_>, blame: Blame, evidence: Evidence) -> &mut Finding {
        let cause = Cause::new(blame, Example::from(&evidence), self.standard);
        if let Some(at) = self
            .findings
            .iter()
            .position(|it| it.cause.id() == cause.id())
        {
            return &mut self.findings[at];
        }
        let ruling = shrink::ruling(matchup.finder, &evidence, self.standard);

        self.findings.push_mut(Finding {
            other_reading: match ruling {
                Some(Ruling::Doubtful(Doubt::Arguable(reading))) => Some(reading),
                _ => None,
            },
            is_long: !shrink::is_small(&evidence.program),
            ..Finding::new(Class::of(&evidence.symptom, ruling), cause, evidence)
        })
    }
}

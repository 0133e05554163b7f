//! From a whole run that differs to a few lines: finds each way in which a target departs on a recording,
//! where that is written, and a reproducer that stands alone.
//!
//! ```text
//! options -> [imitation] -> shrink -> name the cause -> find the line -> repair -+
//!                             ^---------------------------------------------------+
//! ```

mod build;
mod disarm;
mod imitation;
mod options;
mod record;
mod repair;
mod shrink;
mod site;
mod suite;
mod trial;

use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::ProgressBar;
use m4check_cases::{Case, Invocation, Standard};
use m4ref::Event;

use crate::cause::{Analyst, Blame};
use crate::fingerprint::Fingerprint;
use crate::judge::Consumer;
use crate::report::{Cause, Place};
use crate::target::Error;
pub use build::{Plan, relative, try_all};
use disarm::Disarmer;
use options::Options;
use repair::Repair;
use shrink::{Shrinker, Stop};
use site::{Clue, Site};
pub use suite::explain_recordings;
pub use trial::Pair;
use trial::{Evidence, Symptom, Trial, View};

/// The most causes that are looked for in one run, one behind the other.
const ROUNDS: usize = 12;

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
    /// After this, a difference is still located, but no longer reduced.
    pub deadline: Instant,
    options: Options,
    /// Each with the id of the cause that it takes away.
    repairs: Vec<(String, Repair)>,
    found: Vec<Divergence>,
    progress: ProgressBar,
}

impl<'a> Inquiry<'a> {
    pub fn new(analyst: &'a Analyst<'a>, fingerprint: &'a Fingerprint, time: Duration) -> Self {
        let progress = ProgressBar::new_spinner();
        progress.enable_steady_tick(Duration::from_millis(200));
        Self {
            analyst,
            fingerprint,
            deadline: Instant::now() + time,
            options: Options::default(),
            repairs: Vec::new(),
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
            Ok(Some(evidence)) => {
                self.inner_causes(pair, View::of(case), evidence, rename, &mut ids)
            }
            result => result.map(drop),
        };
        self.charge(case, &ids);
        result
    }

    /// Finds how the target departs on a program that was never run, and whose commands must not be.
    pub fn examine_program(
        &mut self,
        pair: Pair<'_>,
        program: &Invocation,
        rename: Rename<'_>,
    ) -> anyhow::Result<()> {
        let mut ids = Vec::new();
        let program = self.without_rejected_options(pair, program, &mut ids)?;
        let disarmed = Disarmer::new(&program).apply(&program);
        let trial = Trial::new(pair, View::ALL, &disarmed)?;
        let trial = trial.context("it must end, and use no path that it computes")?;
        if let Some(evidence) = trial.run(&disarmed, true)? {
            self.inner_causes(
                pair,
                View::ALL,
                Evidence {
                    program,
                    ..evidence
                },
                rename,
                &mut ids,
            )?;
        }
        Ok(())
    }

    fn without_rejected_options(
        &mut self,
        pair: Pair<'_>,
        given: &Invocation,
        ids: &mut Vec<String>,
    ) -> Result<Invocation, Error> {
        let (program, rejected) = self.options.set_aside(pair, given)?;
        for (option, evidence) in rejected {
            let cause = blamed(pair, &Blame::RejectedOption(option), &Symptom::Status);
            ids.push(self.add(cause, Some(evidence), Vec::new()));
        }
        Ok(program)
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

    /// Finds the causes that are not in the text of the program, and gives what differs without them.
    fn outer_causes(
        &mut self,
        pair: Pair<'_>,
        case: &Case,
        ids: &mut Vec<String>,
    ) -> Result<Option<Evidence>, Error> {
        self.progress
            .set_message(format!("{}: looking into {}", pair.target.name, case.id()));
        let (view, given) = (
            View::of(case),
            case.invocation(None).map_err(Error::Invalid)?,
        );
        let program = self.without_rejected_options(pair, &given, ids)?;
        let Some(raw) = (Pair {
            analyst: None,
            ..pair
        })
        .compare(view, &program)?
        else {
            return Ok(None);
        };
        let repaired = self.analyst.repair(raw.actual.clone(), &raw.expected);
        if repaired != raw.actual {
            for cause in self.analyst.every_run()? {
                let input = Invocation::of(
                    cause
                        .example
                        .as_ref()
                        .map_or(Vec::new(), |it| it.input.stdin.text.to_vec()),
                );
                let evidence = Pair {
                    analyst: None,
                    ..pair
                }
                .compare(View::ALL, &input)?;
                ids.push(self.add(cause, evidence.or(Some(raw.clone())), Vec::new()));
            }
        }
        // Without the option, the run may make no sense on any m4.
        let is_sound = program == given || raw.expected.succeeded();
        let is_self_description =
            matches!(view.consumer, Some(Consumer::Help | Consumer::BuiltinList));
        if is_self_description && ids.is_empty() {
            let cause = blamed(pair, &Blame::Nothing(String::new()), &Symptom::Stdout);
            ids.push(self.add(
                record::self_description(view.consumer, cause),
                Some(raw),
                Vec::new(),
            ));
            return Ok(None);
        }
        Ok(view
            .evidence(&program, raw.expected, repaired)
            .filter(|_| is_sound && !is_self_description))
    }

    /// Finds the causes in the text of the program, one behind the other.
    fn inner_causes(
        &mut self,
        pair: Pair<'_>,
        view: View,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (disarmer, known) = (Disarmer::new(&whole.program), ids.len());
        let mut program = whole.program.clone();
        if let Some(trial) = Trial::new(pair, view, &disarmer.apply(&program))? {
            let mut evidence = trial.run(&disarmer.apply(&program), true)?;
            for (id, repair) in &self.repairs {
                if let Some(repaired) = repair.apply(&program).filter(|_| evidence.is_some())
                    && trial.expected(&disarmer.apply(&repaired))?.is_some()
                {
                    let after = trial.run(&disarmer.apply(&repaired), true)?;
                    let actual = |it: &Option<Evidence>| it.as_ref().map(|it| it.actual.clone());
                    ids.extend((actual(&after) != actual(&evidence)).then(|| id.clone()));
                    (program, evidence) = (repaired, after);
                }
            }
            for _ in 0..ROUNDS {
                let Some(best) = evidence.take() else { break };
                let shrinker = Shrinker {
                    trial: &trial,
                    disarmer,
                    deadline: self.deadline,
                    progress: self.progress.clone(),
                    in_place: program.clone(),
                    best,
                };
                if let Some(repaired) = self.round(pair, shrinker, rename, ids)? {
                    evidence = trial.run(&disarmer.apply(&repaired), true)?;
                    program = repaired;
                }
            }
        }
        if ids.len() == known {
            self.unreduced(pair, view, whole, rename, ids)?;
        }
        Ok(())
    }

    /// Adds one cause, and gives the program without it if the search is to go on.
    fn round(
        &mut self,
        pair: Pair<'_>,
        mut shrinker: Shrinker<'_>,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<Option<Invocation>, Error> {
        let (program, first) = (shrinker.in_place.clone(), shrinker.best.clone());
        let mut stop = shrinker.run().err();
        let mut cause = None;
        if stop.is_none() {
            // A run that was cut short while reducing may have been only slow.
            match shrinker.trial.run(&shrinker.best.program, true) {
                Ok(Some(_)) => {}
                Ok(None) => (shrinker.in_place, shrinker.best) = (program.clone(), first),
                Err(error) => stop = Some(Stop::Failed(error)),
            }
        }
        if shrinker.is_small() && !matches!(stop, Some(Stop::Failed(_))) {
            match self.analyst.explain_run(&shrinker.best.program) {
                Ok(found) => cause = found,
                Err(error) => stop = Some(Stop::Failed(error)),
            }
        }
        let culprit = shrinker
            .is_small()
            .then(|| shrinker.culprit(&self.quirks_of(pair, cause.as_ref())));
        let (clue, site) = culprit.flatten().unzip();
        let site = site.or_else(|| shrinker.parting());
        let cause = cause
            .unwrap_or_else(|| unnamed(pair, &shrinker.best, clue.as_ref(), site.as_ref(), rename));

        // Wherever else the program raises that hazard, it most likely differs too.
        let is_hazard = matches!(clue, Some((Event::Hazard(_) | Event::Quirk(_), _)));
        let same = |(event, _): &Clue| shrinker.locator().clues(&program, |it| it == *event);
        let sites = clue
            .as_ref()
            .filter(|_| stop.is_none())
            .map(same)
            .unwrap_or_default();
        let sites = sites
            .into_iter()
            .filter(|(other, _)| clue.as_ref() == Some(other));
        let mut sites = Vec::from_iter(sites.map(|(_, site)| site));
        let is_at_culprit = |it: &Site| site.as_ref().is_some_and(|site| it.is_on_line_of(site));
        sites.retain(|it| is_hazard || is_at_culprit(it));
        // The chain of calls is that of the whole program, if that has the same place.
        let site = sites.iter().find(|it| is_at_culprit(it)).cloned().or(site);

        let places = Vec::from_iter(site.iter().map(|site| site.place(rename)));
        let is_known =
            |it: &Divergence| it.cause.id == cause.id && places.iter().all(|place| it.has(place));
        let is_repeat = ids.contains(&cause.id) && self.found.iter().any(is_known);
        let id = self.add(cause, Some(shrinker.best.clone()), places);
        ids.push(id.clone());
        let site = match (stop, site) {
            (Some(Stop::Failed(error)), _) => return Err(error),
            (None, Some(site)) if !is_repeat => site,
            _ => return Ok(None),
        };
        let (trial, disarmer) = (shrinker.trial, shrinker.disarmer);
        for other in repair::confirmed(trial, disarmer, &program, &sites, self.deadline)? {
            self.add_place(&id, other.place(rename));
        }
        for repaired in repair::candidates(&program, &sites, &site) {
            if trial.expected(&disarmer.apply(&repaired))?.is_some() {
                self.repairs
                    .push((id, Repair::between(&program, &repaired)));
                return Ok(Some(repaired));
            }
        }
        Ok(None)
    }

    /// Adds a difference that does not outlast being disarmed: it is in how the target runs commands.
    fn unreduced(
        &mut self,
        pair: Pair<'_>,
        view: View,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let locator = pair.locator();
        let calls = locator.clues(&whole.program, |event| {
            matches!(event, Event::Builtin("syscmd" | "esyscmd" | "sysval"))
        });
        let known = ids.len();
        for ((event, _), site) in calls {
            let Event::Builtin(name) = event else {
                continue;
            };
            if let Some(evidence) = pair.compare(View::ALL, &disarm::shell_trial(name))? {
                let cause = record::shell_cause(pair, name, &evidence);
                ids.push(self.add(cause, Some(evidence), vec![site.place(rename)]));
            }
        }
        if ids.len() == known {
            let site = view.parting(&whole.expected, &whole.actual);
            let site = site.and_then(|offset| locator.output(&whole.program, offset));
            let cause = unnamed(pair, &whole, None, site.as_ref(), rename);
            let places = Vec::from_iter(site.map(|site| site.place(rename)));
            ids.push(self.add(cause, Some(whole), places));
        }
        Ok(())
    }

    /// The names of the target's quirks that `cause` stands for.
    fn quirks_of(&self, pair: Pair<'_>, cause: Option<&Cause>) -> Vec<&'static str> {
        let is_it = |id: String| cause.is_some_and(|cause| cause.id == id);
        let settings = self.fingerprint.departures(pair.dialect);
        let settings =
            settings.filter(|&it| is_it(blamed(pair, &Blame::Quirk(it), &Symptom::Stdout).id));
        settings.map(|setting| setting.quirk.name).collect()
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

/// The cause of a difference that no experiment named.
fn unnamed(
    pair: Pair<'_>,
    evidence: &Evidence,
    clue: Option<&Clue>,
    site: Option<&Site>,
    rename: Rename<'_>,
) -> Cause {
    let blame = match (clue, site) {
        (Some((Event::Hazard(hazard), _)), _) => Blame::Hazard(*hazard),
        (_, Some(site)) => {
            let Place { file, line, .. } = site.place(rename);
            Blame::Nothing(format!(
                "{}:{line}",
                file.rsplit('/').next().unwrap_or_default()
            ))
        }
        _ => Blame::Nothing("a recording".into()),
    };
    let mut cause = blamed(pair, &blame, &evidence.symptom);
    // An id names a folder.
    cause.id = cause.id.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"-._".contains(c),
        "-",
    );
    cause
}

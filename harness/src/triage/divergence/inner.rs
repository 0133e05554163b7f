//! The causes in the text of a program, one behind the other.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Standard};
use m4ref::Event;

use super::disarm::Disarmer;
use super::repair::Repair;
use super::shrink::Shrinker;
use super::site::{Clue, SourcePosition};
use super::trial::Trial;
use super::{Divergence, DivergenceSearch, Matchup, Rename, blamed, disarm, repair, shrink, site};
use crate::judge::{Policy, Ruling, Setting};
use crate::run::Error;
use crate::triage::cause::Blame;
use crate::triage::{Cause, Evidence, Place, cause};

/// The most causes that are looked for in one run, one behind the other.
const ROUNDS: usize = 12;

impl DivergenceSearch<'_> {
    /// Adds each that `whole` shows. Those that were found in other runs are taken out first.
    pub(super) fn inner_causes(
        &mut self,
        matchup: Matchup<'_>,
        policy: Policy,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (disarmer, known) = (Disarmer::new(&whole.program), ids.len());
        let mut program = whole.program.clone();
        if let Some(trial) = Trial::new(matchup, policy, &disarmer.apply(&program))? {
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
                    finder: self.finder,
                    standard: self.standard,
                    disarmer,
                    budget: self.budget,
                    progress: self.progress.clone(),
                    in_place: program.clone(),
                    best,
                };
                if let Some(repaired) = self.round(matchup, shrinker, rename, ids)? {
                    evidence = trial.run(&disarmer.apply(&repaired), true)?;
                    program = repaired;
                }
            }
        }
        if ids.len() == known {
            self.unreduced(matchup, policy, whole, rename, ids)?;
        }
        Ok(())
    }

    /// Adds one cause, and gives the program without it if the search is to go on.
    fn round(
        &mut self,
        matchup: Matchup<'_>,
        mut shrinker: Shrinker<'_>,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<Option<Invocation>, Error> {
        let (program, first) = (shrinker.in_place.clone(), shrinker.best.clone());
        let mut finished = shrinker.run();
        self.budget = shrinker.budget;
        if let Ok(true) = finished {
            // A run that was cut short while reducing may have been only slow.
            match shrinker.trial.run(&shrinker.best.program, true) {
                Ok(Some(_)) => {}
                Ok(None) => (shrinker.in_place, shrinker.best) = (program.clone(), first),
                Err(error) => finished = Err(error),
            }
        }
        let mut cause = None;
        if shrinker.is_small() && finished.is_ok() {
            match self.name(matchup, &shrinker) {
                Ok(found) => cause = found,
                Err(error) => finished = Err(error),
            }
        }
        let culprit = shrinker
            .is_small()
            .then(|| shrinker.culprit(&self.quirks_of(matchup, cause.as_ref())));
        let (clue, site) = culprit.flatten().unzip();
        let site = site.or_else(|| shrinker.parting());
        let cause =
            cause.unwrap_or_else(|| unnamed(&shrinker.best, clue.as_ref(), site.as_ref(), rename));

        // Wherever else the program raises that hazard, it most likely differs too.
        let is_hazard = matches!(clue, Some((Event::Hazard(_) | Event::Quirk(_), _)));
        let same =
            |(event, _): &Clue| site::clues(shrinker.trial.engine, &program, |it| it == *event);
        let sites = clue
            .as_ref()
            .filter(|_| matches!(finished, Ok(true)))
            .map(same)
            .unwrap_or_default();
        let sites = sites
            .into_iter()
            .filter(|(other, _)| clue.as_ref() == Some(other));
        let mut sites = Vec::from_iter(sites.map(|(_, site)| site));
        let is_at_culprit =
            |it: &SourcePosition| site.as_ref().is_some_and(|site| it.is_on_line_of(site));
        sites.retain(|it| is_hazard || is_at_culprit(it));
        // The chain of calls is that of the whole program, if that has the same place.
        let site = sites.iter().find(|it| is_at_culprit(it)).cloned().or(site);

        let places = Vec::from_iter(site.iter().map(|site| site.place(rename)));
        let is_known = |it: &Divergence| {
            it.explanation.cause.id() == cause.id() && places.iter().all(|place| it.has(place))
        };
        let is_repeat = ids.contains(&cause.id()) && self.found.iter().any(is_known);
        let id = self.add(cause, Some(shrinker.best.clone()), places);
        ids.push(id.clone());
        let (true, false, Some(site)) = (finished?, is_repeat, site) else {
            return Ok(None);
        };
        let (trial, disarmer) = (shrinker.trial, shrinker.disarmer);
        for other in repair::confirmed(trial, disarmer, &program, &sites, &mut self.budget)? {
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
        matchup: Matchup<'_>,
        policy: Policy,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let calls = site::clues(matchup.engine(), &whole.program, |event| {
            matches!(event, Event::Builtin("syscmd" | "esyscmd" | "sysval"))
        });
        let known = ids.len();
        for ((event, _), site) in calls {
            let Event::Builtin(name) = event else {
                continue;
            };
            if let Some(evidence) = matchup.compare(Policy::OUTPUT, &disarm::shell_trial(name))? {
                let blame = match evidence.actual.stdout.contains_str(name) {
                    true => Blame::MissingBuiltin(name),
                    false => Blame::Site(cause::Site::Builtin(name)),
                };
                let cause = blamed(blame, &evidence.symptom);
                ids.push(self.add(cause, Some(evidence), vec![site.place(rename)]));
            }
        }
        if ids.len() == known {
            let site = whole.first_difference(policy);
            let site =
                site.and_then(|offset| site::of_output(matchup.engine(), &whole.program, offset));
            let cause = unnamed(&whole, None, site.as_ref(), rename);
            let places = Vec::from_iter(site.map(|site| site.place(rename)));
            ids.push(self.add(cause, Some(whole), places));
        }
        Ok(())
    }

    /// The cause of a small reproducer. An m4 that lacks what the reproducer uses may mishandle the error that
    /// it then meets, but the lack is what the user has to know of.
    fn name(&self, matchup: Matchup<'_>, shrinker: &Shrinker<'_>) -> Result<Option<Cause>, Error> {
        let program = &shrinker.best.program;
        // Where the user's standard does not rule the outcome out, the question is why it is not that of GNU M4.
        let ruling = shrink::ruling(self.finder, &shrinker.best, self.standard);
        let standard = if ruling == Some(Ruling::Breaks) {
            self.standard
        } else {
            Standard::Gnu
        };
        let cause = self.finder.explain_run(program, standard)?;
        let is_known_fault = |it: &Cause| {
            matches!(
                it.blame,
                Blame::Distortion(_)
                    | Blame::MissingBuiltin(_)
                    | Blame::RejectedOption(_)
                    | Blame::Quirk(_)
            )
        };
        if cause.as_ref().is_some_and(is_known_fault) {
            return Ok(cause);
        }
        let run = |dialect| shrinker.trial.engine.in_dialect(dialect).observe(program);
        let right = run(matchup.dialect);
        let is_enough = |it: &Setting| {
            let breaks = || {
                shrinker
                    .trial
                    .policy
                    .symptom(&right.outcome, &run(it.apply(matchup.dialect)).outcome)
            };
            right.quirks.contains(it.quirk.name) && breaks().is_some()
        };
        let is_fatal = shrinker.best.symptom.is_fatal();
        // With `-g` the target has other quirks than those that it was probed for.
        let is_as_probed = !program.args.contains(&"-g".into());
        match self.fingerprint.departures(matchup.dialect).find(is_enough) {
            Some(setting) if is_as_probed && !is_fatal => self.finder.of_setting(setting).map(Some),
            _ => Ok(cause),
        }
    }

    /// The names of the target's quirks that `cause` stands for.
    fn quirks_of(&self, matchup: Matchup<'_>, cause: Option<&Cause>) -> Vec<&'static str> {
        let settings = self.fingerprint.departures(matchup.dialect);
        let settings =
            settings.filter(|&it| cause.is_some_and(|cause| cause.id() == Blame::Quirk(it).id()));
        settings.map(|setting| setting.quirk.name).collect()
    }
}

/// The cause of a difference that no experiment named.
fn unnamed(
    evidence: &Evidence,
    clue: Option<&Clue>,
    site: Option<&SourcePosition>,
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
    Cause {
        crash_site: evidence.actual.crash_site(),
        ..blamed(blame, &evidence.symptom)
    }
}

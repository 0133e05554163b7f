//! The causes in the text of a program, one behind the other.

use m4check_cases::Invocation;
use m4ref::Event;

use super::disarm::Disarmer;
use super::repair::Repair;
use super::shrink::Shrinker;
use super::site::{Clue, Site};
use super::trial::{Evidence, Symptom, Trial};
use super::{Divergence, Inquiry, Pair, Rename, blamed, disarm, record, repair, site};
use crate::judge::fingerprint::Setting;
use crate::judge::policy::Policy;
use crate::report::{Cause, CauseKind, Place};
use crate::run::target::Error;
use crate::triage::cause::Blame;

/// The most causes that are looked for in one run, one behind the other.
const ROUNDS: usize = 12;

impl Inquiry<'_> {
    /// Adds each that `whole` shows. Those that were found in other runs are taken out first.
    pub(super) fn inner_causes(
        &mut self,
        pair: Pair<'_>,
        policy: Policy,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (disarmer, known) = (Disarmer::new(&whole.program), ids.len());
        let mut program = whole.program.clone();
        if let Some(trial) = Trial::new(pair, policy, &disarmer.apply(&program))? {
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
                    budget: self.budget,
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
            self.unreduced(pair, policy, whole, rename, ids)?;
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
            match self.name(pair, &shrinker) {
                Ok(found) => cause = found,
                Err(error) => finished = Err(error),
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
        pair: Pair<'_>,
        policy: Policy,
        whole: Evidence,
        rename: Rename<'_>,
        ids: &mut Vec<String>,
    ) -> Result<(), Error> {
        let calls = site::clues(pair.engine(), &whole.program, |event| {
            matches!(event, Event::Builtin("syscmd" | "esyscmd" | "sysval"))
        });
        let known = ids.len();
        for ((event, _), site) in calls {
            let Event::Builtin(name) = event else {
                continue;
            };
            if let Some(evidence) = pair.compare(Policy::OUTPUT, &disarm::shell_trial(name))? {
                let cause = record::shell_cause(pair, name, &evidence);
                ids.push(self.add(cause, Some(evidence), vec![site.place(rename)]));
            }
        }
        if ids.len() == known {
            let site = whole.first_difference(policy);
            let site =
                site.and_then(|offset| site::of_output(pair.engine(), &whole.program, offset));
            let cause = unnamed(pair, &whole, None, site.as_ref(), rename);
            let places = Vec::from_iter(site.map(|site| site.place(rename)));
            ids.push(self.add(cause, Some(whole), places));
        }
        Ok(())
    }

    /// The cause of a small reproducer. An m4 that lacks what the reproducer uses may mishandle the error that
    /// it then meets, but the lack is what the user has to know of.
    fn name(&self, pair: Pair<'_>, shrinker: &Shrinker<'_>) -> Result<Option<Cause>, Error> {
        let program = &shrinker.best.program;
        let cause = self.analyst.explain_run(program)?;
        if cause.as_ref().is_some_and(|it| it.kind <= CauseKind::Quirk) {
            return Ok(cause);
        }
        let run = |dialect| shrinker.trial.engine.in_dialect(dialect).observe(program);
        let right = run(pair.dialect);
        let is_enough = |it: &Setting| {
            let spoils = || {
                shrinker
                    .trial
                    .policy
                    .symptom(&right.outcome, &run(it.apply(pair.dialect)).outcome)
            };
            right.quirks.contains(it.quirk.name) && spoils().is_some()
        };
        let is_fatal = shrinker.best.symptom.is_fatal();
        // With `-g` the target has other quirks than those that it was probed for.
        let is_as_probed = !program.args.contains(&"-g".into());
        match self.fingerprint.departures(pair.dialect).find(is_enough) {
            Some(setting) if is_as_probed && !is_fatal => {
                self.analyst.of_setting(setting).map(Some)
            }
            _ => Ok(cause),
        }
    }

    /// The names of the target's quirks that `cause` stands for.
    fn quirks_of(&self, pair: Pair<'_>, cause: Option<&Cause>) -> Vec<&'static str> {
        let id = |setting| blamed(pair, &Blame::Quirk(setting), &Symptom::Stdout).id;
        let settings = self.fingerprint.departures(pair.dialect);
        let settings = settings.filter(|&it| cause.is_some_and(|cause| cause.id == id(it)));
        settings.map(|setting| setting.quirk.name).collect()
    }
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

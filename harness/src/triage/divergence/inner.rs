//! The causes in the text of a program, one behind the other.

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation, Standard};
use m4ref::Event;

use super::repair::Repair;
use super::shrink::Shrinker;
use super::site::{Clue, SourcePosition};
use super::trial::Trial;
use super::{DivergenceSearch, Matchup, repair, shrink, site};
use crate::judge::{Ruling, Setting, Traits};
use crate::program::{Budget, arguments};
use crate::run::Error;
use crate::triage::cause::Site;
use crate::triage::diagnosis::RUNS_TO_NAME;
use crate::triage::{Blame, Evidence};

/// The most causes that are looked for in one run, one behind the other.
const ROUNDS: usize = 12;
/// For each builtin that a shell-free copy lacks, a program that shows how it is treated.
const SHELL_TRIALS: [(&str, &str); 3] = [
    ("syscmd", "a\nsyscmd(`echo b')c\n"),
    ("esyscmd", "esyscmd(`echo a; exit 3')sysval\n"),
    ("sysval", "syscmd(`exit 3')sysval\n"),
];

impl DivergenceSearch<'_> {
    /// Adds each that `whole` shows. Those that were found in other runs are taken out first.
    pub(super) fn inner_causes(
        &mut self,
        matchup: Matchup<'_>,
        whole: Evidence,
    ) -> Result<(), Error> {
        let (known, mut program) = (self.ids.len(), whole.program.clone());
        if let Some(trial) = Trial::new(matchup, &program)? {
            let mut evidence = trial.run(&program, true)?;
            for (id, repair) in &self.repairs {
                if let (Some(before), Some(repaired)) = (&evidence, repair.apply(&program))
                    && trial.expected(&repaired)?.is_some()
                {
                    let after = trial.run(&repaired, true)?;
                    let has_helped = after.as_ref().is_none_or(|it| it.actual != before.actual);
                    self.ids.extend(has_helped.then(|| id.clone()));
                    (program, evidence) = (repaired, after);
                }
            }
            for _ in 0..ROUNDS {
                let Some(first) = evidence.take() else { break };
                if let Some(repaired) = self.round(&trial, &program, first)? {
                    evidence = trial.run(&repaired, true)?;
                    program = repaired;
                }
            }
        }
        if self.ids.len() == known {
            self.unreduced(matchup, whole)?;
        }
        Ok(())
    }

    /// Adds one cause of the difference `first` on `program`, and gives the program without it if the search is to go on.
    fn round(
        &mut self,
        trial: &Trial<'_>,
        program: &Invocation,
        first: Evidence,
    ) -> Result<Option<Invocation>, Error> {
        let matchup = trial.matchup;
        let mut shrinker = Shrinker {
            trial,
            standard: self.standard,
            in_place: program.clone(),
            best: first.clone(),
            may_lose_hang: false,
        };
        // After an error, the smallest reproducer so far is still reported.
        let mut blame = None;
        let finished = shrinker
            .run(&mut self.budget, &self.progress)
            .and_then(|is_finished| {
                // A run that was cut short while reducing may have been only slow.
                if is_finished && trial.run(&shrinker.best.program, true)?.is_none() {
                    (shrinker.in_place, shrinker.best) = (program.clone(), first);
                }
                blame = self.name(trial, &shrinker.best)?;
                Ok::<_, Error>(is_finished)
            });
        let (clue, site) = shrinker.culprit(blame.as_ref()).unzip();
        let site = site.or_else(|| shrinker.parting());
        let blame = blame.unwrap_or_else(|| unnamed(matchup, clue.as_ref(), site.as_ref()));

        // Wherever else the program raises that hazard, it most likely differs too.
        let is_at_culprit =
            |it: &SourcePosition| site.as_ref().is_some_and(|site| it.is_on_line_of(site));
        let mut sites = Vec::new();
        if let (Some(clue), Ok(true)) = (&clue, &finished) {
            let is_hazard = matches!(clue.0, Event::Hazard(_) | Event::Quirk(_));
            let mut all = site::clues(trial.engine, program, |it| it == clue.0);
            all.retain(|(other, site)| other == clue && (is_hazard || is_at_culprit(site)));
            sites.extend(all.into_iter().map(|(_, site)| site));
        }
        // The chain of calls is that of the whole program, if that has the same place.
        let site = sites.iter().find(|it| is_at_culprit(it)).cloned().or(site);
        let mut confirmed = Vec::new();
        if finished.is_ok() {
            confirmed = repair::confirmed(trial, program, &sites, &mut self.budget)?;
        }
        let finding = self.add(matchup, blame, shrinker.best);
        let (id, known_places) = (finding.cause.id(), finding.places.len());
        for site in site.iter().chain(confirmed) {
            finding.add_place(site.place(matchup.rename));
        }
        let is_repeat = finding.places.len() == known_places
            && self.ids.iter().filter(|it| **it == id).count() > 1;
        let (true, false, Some(site)) = (finished?, is_repeat, site) else {
            return Ok(None);
        };
        for repaired in repair::candidates(program, &sites, &site) {
            if trial.expected(&repaired)?.is_some() {
                self.repairs.push((id, Repair::between(program, &repaired)));
                return Ok(Some(repaired));
            }
        }
        Ok(None)
    }

    /// Adds a difference that the shell-free copy does not show: it may be in how the target runs commands.
    fn unreduced(&mut self, matchup: Matchup<'_>, whole: Evidence) -> Result<(), Error> {
        let (engine, known) = (matchup.engine(), self.ids.len());
        // The engine has no shell, so only a control can say what a command should do.
        for (name, text) in SHELL_TRIALS
            .into_iter()
            .filter(|_| matchup.control.is_some())
        {
            for (_, site) in site::clues(engine, &whole.program, |it| it == Event::Builtin(name)) {
                let raw = matchup.on_example().compare_raw(&Invocation::of(text))?;
                let Some(evidence) = raw.and_then(|it| matchup.on_example().repaired(it)) else {
                    break;
                };
                let blame = match evidence.actual.stdout.contains_str(name) {
                    true => Blame::MissingBuiltin(name),
                    false => Blame::Site(Site::Builtin(name)),
                };
                self.add(matchup, blame, evidence)
                    .add_place(site.place(matchup.rename));
            }
        }
        if self.ids.len() == known {
            let offset = whole.first_difference(matchup.policy);
            let site = offset.and_then(|it| site::of_output(engine, &whole.program, it));
            let finding = self.add(matchup, unnamed(matchup, None, site.as_ref()), whole);
            site.inspect(|it| finding.add_place(it.place(matchup.rename)));
        }
        Ok(())
    }

    /// What a reproducer is attributed to, if it is small. An m4 that lacks what the reproducer uses may mishandle the
    /// error that it then meets, but the lack is what the user has to know of, so that is tried first.
    pub(super) fn name(
        &self,
        trial: &Trial<'_>,
        evidence: &Evidence,
    ) -> Result<Option<Blame>, Error> {
        let (matchup, program) = (trial.matchup, &evidence.program);
        if !shrink::is_small(program) {
            return Ok(None);
        }
        let (finder, right) = (matchup.finder, trial.engine.observe(program));
        if !evidence.symptom.is_fatal() {
            let mut case = Case {
                input: program.clone(),
                ..Case::default()
            };
            case.expect.stdout.push(evidence.expected.stdout.clone());
            let (subject, traits) = (finder.subject(Standard::Gnu), Traits::of(program, &right));
            let absences = &finder.experiments(Standard::Gnu).absences;
            if let Some((blame, _)) = absences.needed_by(&subject, &case, &traits)? {
                return Ok(Some(blame));
            }
            let is_enough = |it: &Setting| {
                let imitation = || {
                    trial
                        .engine
                        .in_dialect(it.apply(matchup.dialect))
                        .run(program)
                        .outcome
                };
                right.quirks.contains(it.quirk.name)
                    && matchup
                        .policy
                        .symptom(&right.outcome, &imitation())
                        .is_some()
            };
            // Under `-g` or `--gnu` the target may have other quirks than its fingerprint shows.
            if !arguments::has(&program.args, "gnu")
                && let Some(setting) = finder
                    .fingerprint
                    .departures(matchup.dialect)
                    .find(is_enough)
            {
                return Ok(Some(Blame::Quirk(setting)));
            }
        }
        // Where the user's standard does not rule the outcome out, the question is why it is not that of GNU M4.
        let standard = match finder.ruling(evidence, self.standard) {
            Some(Ruling::Breaks) => self.standard,
            _ => Standard::Gnu,
        };
        let diagnosis =
            finder.explain_run(&mut program.clone(), standard, Budget::of(RUNS_TO_NAME))?;
        Ok(diagnosis.map(|it| it.blame).filter(|it| !it.is_nothing()))
    }
}

/// What a difference is attributed to if no experiment has named its cause.
fn unnamed(matchup: Matchup<'_>, clue: Option<&Clue>, site: Option<&SourcePosition>) -> Blame {
    match (
        clue,
        site.map(|site| site.place(matchup.rename).to_string()),
    ) {
        (Some((Event::Hazard(hazard), _)), _) => Blame::Hazard(*hazard),
        (_, Some(place)) => Blame::Nothing(place.rsplit('/').next().unwrap_or_default().into()),
        _ => Blame::Nothing("a recording".into()),
    }
}

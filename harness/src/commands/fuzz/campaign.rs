//! One run of the fuzzer on one target.
//!
//! It goes in rounds. Within a round each run depends only on its number and on what earlier rounds
//! learnt, and results are taken in the order of their numbers. So the number of jobs changes nothing.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use m4check_cases::{Invocation, Standard};
use m4ref::Quirk;

use super::batch::BatchTally;
use super::corpus::Corpus;
use super::findings::Findings;
use super::steering::Steering;
use super::{FuzzPlan, batch, draw};
use crate::judge::{
    Prediction, Setting, Subject, Symptom, Trait, Traits, built_in_programs, each_with_others,
};
use crate::program::{Budget, generator};
use crate::report::{Campaign, Class, Gap, Report};
use crate::run::Error;
use crate::system::{Clock, has_passed};
use crate::text::count;
use crate::triage::cause::{Blame, Experiments};
use crate::triage::diagnosis::{Diagnosis, Triage};
use crate::triage::{Reproducer, Trigger, diagnosis};

/// Rounds start short, so that what is learnt early is used early, and grow to this many runs.
const LONGEST_ROUND: usize = 64;
/// One run in this many is a batch. The others reach what no fragment can: errors, options and exits.
const BATCH_ONE_IN: u8 = 3;
/// The most runs of the target that one reduction may take.
const REDUCTION_RUNS: usize = 900;
/// How long past the end the mismatches that were seen are still reduced. One that is cut short would name
/// the wrong cause, and one that is dropped would leave the run incomplete.
const GRACE: Duration = Duration::from_secs(20);

/// What one run came to.
#[derive(Default)]
struct RunResult {
    comparison: BatchTally,
    /// The program, if it ran alone and passed.
    passed: Option<Prediction>,
    is_batch: bool,
    time: Duration,
    time_in_target: Duration,
}

/// What came of following a suspect.
enum Investigation {
    /// The mismatch did not come back.
    Unrepeatable,
    /// What was learnt since has settled it.
    Dropped,
    OutOfTime,
    Reduced(Box<Prediction>, Triage),
}

pub(super) struct Fuzzer<'a> {
    plan: &'a FuzzPlan<'a>,
    subject: Subject<'a>,
    experiments: Experiments,
    corpus: Corpus<'a>,
    steering: Steering,
    /// The values that the oracle has had and given up.
    given_up: Vec<Setting>,
    /// The quirks in which the target is between values.
    mixed: Vec<&'static Quirk>,
    batch_size: usize,
    clock: Clock,
    /// When the programs began, and when they are to end.
    started: Instant,
    deadline: Option<Instant>,
    /// The time and number of the processes that ran one program, and passed.
    alone: (Duration, u32),
    /// The time of all the jobs together.
    busy: Duration,
    tally: Campaign,
    /// How many mismatches were reduced.
    reduced: usize,
    /// How many were left when the run ended.
    unexamined: usize,
    findings: Findings,
}

impl<'a> Fuzzer<'a> {
    pub fn new(plan: &'a FuzzPlan<'a>, clock: Clock, subject: Subject<'a>) -> Self {
        Self {
            experiments: Experiments::new(subject.oracle),
            corpus: Corpus::new(plan.seeds),
            steering: Steering::default(),
            given_up: Vec::new(),
            mixed: Vec::new(),
            batch_size: plan.batch.min(4),
            clock,
            started: Instant::now(),
            deadline: None,
            alone: (Duration::ZERO, 0),
            busy: Duration::ZERO,
            tally: Campaign {
                target: subject.target.name.clone(),
                standard: plan.standard,
                seed: plan.seed,
                shard: plan.shard.map(|shard| shard.to_string()),
                ..Campaign::default()
            },
            reduced: 0,
            unexamined: 0,
            findings: Findings::default(),
            plan,
            subject,
        }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        self.report_distortions()?;
        self.report_fingerprint()?;
        (self.started, self.deadline) = (Instant::now(), self.clock.end_of_last_part(2));
        if self.plan.is_for_baseline {
            self.run_built_in()?;
        }
        let mut numbers = self.plan.numbers();
        let mut length = 4;
        while !self.is_over() {
            let round = Vec::from_iter(numbers.by_ref().take(length));
            if round.is_empty() {
                break;
            }
            let runner = self.subject.runner;
            let results = runner.map("", &round, |&number| self.one_run(number))?;
            let suspects = self.gather(results);
            self.follow(&suspects)?;
            (self.plan.progress)(&self.tally, self.findings.len());
            length = (length * 2).min(LONGEST_ROUND);
        }
        Ok(())
    }

    /// Other seeds mutate the programs of the cases, so a baseline has to know what the target does with those. They get
    /// up to half of the time that is left, if there is a time.
    fn run_built_in(&mut self) -> Result<(), Error> {
        let Some(halfway) = self
            .deadline
            .map(|end| self.started + end.saturating_duration_since(self.started) / 2)
        else {
            return Ok(());
        };
        let programs = built_in_programs(Standard::Gnu);
        for round in programs
            .chunks(LONGEST_ROUND)
            .take_while(|_| !has_passed(Some(halfway)))
        {
            let subject = self.subject;
            let compare = |program: &Invocation| {
                let comparison = batch::compare(
                    &subject,
                    Vec::from_iter(subject.predict(program).map(Into::into)),
                )?;
                Ok::<_, Error>(RunResult {
                    comparison,
                    ..RunResult::default()
                })
            };
            let suspects = self.gather(subject.runner.map("", round, compare)?);
            self.follow(&suspects)?;
            (self.plan.progress)(&self.tally, self.findings.len());
        }
        Ok(())
    }

    /// Adds what was done and found to `report`.
    pub fn finish(mut self, report: &mut Report) {
        self.tally.seconds = (self.started.elapsed().as_secs_f64() * 10.0).round() / 10.0;
        if let Some(each) = self.alone.0.checked_div(self.alone.1) {
            let gain = self.tally.fragments as f64 * each.div_duration_f64(self.busy);
            self.tally.speedup = Some((gain * 10.0).round() / 10.0);
        }
        if self.unexamined > 0 {
            let programs = count(self.unexamined, "program");
            let what =
                format!("the run ended before {programs} that went wrong could be looked into");
            let gap = Gap::not_checked(what).of(&self.tally.target);
            report.left_out.push(gap);
        }
        self.tally.unrepeatable += self.findings.unconfirmed;
        report.campaigns.push(self.tally);
        self.findings.add_to(self.subject.target, report);
    }

    fn is_over(&self) -> bool {
        has_passed(self.deadline) || self.has_reduced_enough()
    }

    fn has_reduced_enough(&self) -> bool {
        self.reduced >= self.plan.reductions.unwrap_or(usize::MAX)
    }

    /// These are undone in every outcome, so no mismatch would ever bring them up.
    fn report_distortions(&mut self) -> Result<(), Error> {
        for (distortion, others) in each_with_others(self.subject.distortions) {
            let mut subject = self.subject;
            subject.distortions = &others;
            if let Some(diagnosis) = diagnosis::of_distortion(&subject, distortion)? {
                self.findings.record(&subject, diagnosis, None, self.plan)?;
            }
        }
        Ok(())
    }

    /// The oracle already imitates these quirks, so no mismatch would ever bring them up. It gives up
    /// those that there is no time to show, which leaves them to be found as any other mismatch is.
    fn report_fingerprint(&mut self) -> Result<(), Error> {
        let (subject, deadline) = (self.subject, self.clock.end_of_preparing());
        let (departures, witnesses) = (subject.oracle.departures(), &self.experiments.witnesses);
        let show = |&setting: &Setting| match witnesses.show(&subject, setting.quirk, deadline)? {
            Some(shown) => diagnosis::of_quirk(&subject, setting, shown).map(Some),
            None => Ok((!has_passed(deadline)).then_some(None)),
        };
        for (setting, shown) in departures
            .iter()
            .zip(subject.runner.map("", &departures, show)?)
        {
            match shown {
                Some(Some(diagnosis)) => self.record(diagnosis, None)?,
                Some(None) => {}
                None => self.subject.oracle = self.subject.oracle.without(setting.quirk),
            }
        }
        Ok(())
    }

    fn one_run(&self, number: u64) -> Result<RunResult, Error> {
        if self.is_over() {
            return Ok(RunResult::default());
        }
        let started = Instant::now();
        let mut rng = generator::rng_of_run(self.plan.seed, number);
        let is_batch = self.plan.batch > 1 && rng.u8(..BATCH_ONE_IN) == 0;
        let (subject, steering) = (&self.subject, &self.steering);
        let alone = (!is_batch).then(|| draw::whole(subject, steering, &self.corpus, &mut rng));
        let alone = alone.flatten();
        let programs = match is_batch {
            true => draw::fragments(subject, steering, self.batch_size, &mut rng),
            false => Vec::from_iter(alone.clone().map(Into::into)),
        };
        let drawn = Instant::now();
        let comparison = batch::compare(&self.subject, programs)?;
        Ok(RunResult {
            passed: alone.filter(|_| comparison.suspects.is_empty()),
            comparison,
            is_batch,
            time: started.elapsed(),
            time_in_target: drawn.elapsed(),
        })
    }

    /// Counts a round's runs, and fits the size of batches to how often they have to be halved.
    fn gather(&mut self, results: Vec<RunResult>) -> Vec<Reproducer> {
        let (mut suspects, mut batches, mut halved) = (Vec::new(), 0, 0);
        for result in results
            .into_iter()
            .filter(|it| !it.comparison.compared.is_empty())
        {
            self.tally.programs += 1;
            self.busy += result.time;
            self.tally.fragments += result.comparison.compared.len() as u64;
            (result.comparison.compared.iter().flatten()).for_each(|traits| self.count(traits));
            if result.is_batch {
                (batches, halved) = (batches + 1, halved + result.comparison.suspects.len());
            } else if let Some(program) = result.passed {
                self.alone.0 += result.time_in_target;
                self.alone.1 = self.alone.1.saturating_add(1);
                self.corpus.offer(program);
            }
            suspects.extend(result.comparison.suspects);
        }
        // Hangs are slow to reduce, and would use up a short run.
        suspects.sort_by_key(|suspect| suspect.symptom == Symptom::Hang);
        if halved > batches {
            self.batch_size = self.batch_size.div_ceil(2);
        } else if halved * 2 < batches {
            self.batch_size = (self.batch_size * 2).min(self.plan.batch);
        }
        suspects
    }

    fn count(&mut self, traits: &Traits) {
        self.steering.count(traits);
        self.corpus.count(traits);
        for one in traits.iter() {
            let (names, name) = match one {
                Trait::Builtin(name) => (&mut self.tally.builtins, name),
                Trait::Quirk(name) => (&mut self.tally.quirks, name),
                Trait::Hazard(hazard) => (&mut self.tally.hazards, hazard.id()),
                _ => continue,
            };
            if !names.contains(name) {
                names.insert(name.into());
            }
        }
    }

    /// Takes suspects in order. Several are followed at once, but an answer is thrown away if an earlier
    /// one would have kept it from being asked for, or has changed the oracle.
    fn follow(&mut self, suspects: &[Reproducer]) -> Result<(), Error> {
        let settled = self.steering.len();
        let excuse = |fuzzer: &Self,
                      Reproducer {
                          prediction,
                          symptom,
                          is_garbled,
                          ..
                      }: &Reproducer| {
            // The time of a run for a baseline goes on what that would not know.
            let is_held = fuzzer.plan.is_for_baseline
                && fuzzer
                    .findings
                    .hold(&Trigger::new(symptom, &prediction.traits));
            let is_grave = symptom.is_fatal() || *is_garbled;
            fuzzer.steering.excuse(
                &prediction.traits,
                is_grave,
                if is_held { 0 } else { settled },
            )
        };
        let mut answers = BTreeMap::new();
        for (at, suspect) in suspects.iter().enumerate() {
            if let Some(pattern) = excuse(self, suspect) {
                self.steering.repeat(pattern);
                continue;
            } else if self.has_reduced_enough() {
                self.unexamined += 1;
                continue;
            }
            if !answers.contains_key(&at) {
                let open = (at..suspects.len()).filter(|&at| excuse(self, &suspects[at]).is_none());
                let next = Vec::from_iter(open.take(self.subject.runner.settings().jobs.get()));
                let timed = |&at: &usize| {
                    let started = Instant::now();
                    self.investigate(&suspects[at])
                        .map(|answer| (answer, started.elapsed()))
                };
                let found = self.subject.runner.map("", &next, timed)?;
                answers.extend(next.into_iter().zip(found));
            }
            let known = (self.subject.oracle.dialect, self.mixed.len());
            if let Some((answer, time)) = answers.remove(&at) {
                self.busy += time;
                self.accept(answer)?;
            }
            if (self.subject.oracle.dialect, self.mixed.len()) != known {
                answers.clear();
            }
        }
        Ok(())
    }

    fn investigate(&self, suspect: &Reproducer) -> Result<Investigation, Error> {
        let mut subject = self.subject;
        subject.patience = subject.runner.settings().timeout;
        let grace = GRACE.min(self.plan.time.unwrap_or_default());
        let deadline = self.deadline.and_then(|end| end.checked_add(grace));
        if has_passed(deadline) {
            return Ok(Investigation::OutOfTime);
        }
        let prediction = subject.predict(suspect.prediction.program());
        let is_settled = prediction
            .iter()
            .all(|it| it.case.expect != suspect.prediction.case.expect);
        let mut reproducer = match Reproducer::repeat(&subject, prediction)? {
            Some(reproducer) => reproducer,
            // A busy machine makes runs late.
            None if is_settled || suspect.symptom == Symptom::Hang => {
                return Ok(Investigation::Dropped);
            }
            None => return Ok(Investigation::Unrepeatable),
        };
        let runs = REDUCTION_RUNS;
        reproducer.minimise(&subject, &mut Budget { runs, deadline }, &|_, _| false)?;
        if has_passed(deadline) {
            return Ok(Investigation::OutOfTime);
        }
        let triage = diagnosis::diagnose(&subject, &self.experiments, &self.mixed, &reproducer)?;
        Ok(Investigation::Reduced(
            Box::new(reproducer.prediction),
            triage,
        ))
    }

    fn accept(&mut self, answer: Investigation) -> Result<(), Error> {
        self.reduced += usize::from(matches!(answer, Investigation::Reduced(..)));
        match answer {
            Investigation::Unrepeatable => self.tally.unrepeatable += 1,
            Investigation::OutOfTime => self.unexamined += 1,
            Investigation::Dropped => {}
            Investigation::Reduced(shown, Triage::Quirk(setting)) => self.learn(setting, *shown)?,
            Investigation::Reduced(shown, Triage::Conforming) => {
                self.steering.avoid(shown.traits.essentials(), false)
            }
            Investigation::Reduced(shown, Triage::Fault(diagnosis)) => {
                let (pattern, is_permitted) = match (diagnosis.class, &diagnosis.blame) {
                    (Class::Dialect, &Blame::Hazard(hazard)) => {
                        (Traits::from_iter([Trait::Hazard(hazard)]), true)
                    }
                    _ => (shown.traits.essentials(), false),
                };
                self.steering.avoid(pattern, is_permitted);
                let trigger =
                    Trigger::new(&diagnosis.reproducer.symptom, &shown.traits.essentials());
                self.record(*diagnosis, Some(trigger))?;
            }
        }
        Ok(())
    }

    /// A value that fits better takes the place of the oracle's, and of its finding. The target fails `shown` without it.
    ///
    /// A target that is between values, as one with half of GNU's builtins is, would send the oracle back
    /// and forth for ever. So at the first return the quirk is left at the standard's value for good, and
    /// the differences are attributed to a hazard or a clause.
    fn learn(&mut self, setting: Setting, shown: Prediction) -> Result<(), Error> {
        let (quirk, oracle) = (setting.quirk, self.subject.oracle);
        self.findings.withdraw(quirk);
        if self.given_up.contains(&setting) {
            self.mixed.push(quirk);
            self.subject.oracle = oracle.without(quirk);
            return Ok(());
        }
        self.given_up.push(Setting::of(quirk, oracle.dialect));
        self.subject.oracle = oracle.with(setting);
        let trigger = Trigger::new(&Symptom::Stdout, &shown.traits.essentials());
        let witness = self
            .experiments
            .witnesses
            .show(&self.subject, quirk, None)?;
        let diagnosis = diagnosis::of_quirk(&self.subject, setting, witness.unwrap_or(shown))?;
        diagnosis.map_or(Ok(()), |diagnosis| self.record(diagnosis, Some(trigger)))
    }

    fn record(&mut self, diagnosis: Diagnosis, trigger: Option<Trigger>) -> Result<(), Error> {
        let is_hang = diagnosis.class == Class::Hang;
        if self
            .findings
            .record(&self.subject, diagnosis, trigger, self.plan)?
            && is_hang
        {
            self.subject = self.subject.expecting(&Symptom::Hang);
        }
        Ok(())
    }
}

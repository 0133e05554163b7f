//! One run of the fuzzer on one target.
//!
//! It goes in rounds. Within a round each run depends only on its number and on what earlier rounds
//! learnt, and results are taken in the order of their numbers. So the number of jobs changes nothing.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use fastrand::Rng;
use m4ref::Quirk;

use super::batch::{BatchTally, SuspectRun};
use super::corpus::Corpus;
use super::findings::Findings;
use super::steering::Steering;
use super::{FuzzPlan, Progress, batch, draw};
use crate::judge::{Prediction, Setting, Subject, Symptom, Trait, Traits, each_with_others};
use crate::program::Budget;
use crate::report::{Campaign, Class, Gap, Report};
use crate::run::Error;
use crate::system::{Clock, has_passed};
use crate::text::count;
use crate::triage::cause::{Blame, Localiser};
use crate::triage::diagnosis::{Diagnosis, Triage};
use crate::triage::witness::Witnesses;
use crate::triage::{Reproducer, diagnosis};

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
    Reduced(Traits, Box<Triage>),
}

pub(super) struct Fuzzer<'a> {
    plan: &'a FuzzPlan<'a>,
    subject: Subject<'a>,
    witnesses: Witnesses,
    localiser: Localiser,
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
    progress: &'a (dyn Fn(Progress<'_>) + Sync),
}

impl<'a> Fuzzer<'a> {
    pub fn new(
        plan: &'a FuzzPlan<'a>,
        clock: Clock,
        subject: Subject<'a>,
        progress: &'a (dyn Fn(Progress<'_>) + Sync),
    ) -> Self {
        Self {
            witnesses: Witnesses::default(),
            localiser: Localiser::new(subject.oracle),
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
            progress,
        }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        self.report_distortions()?;
        self.report_fingerprint()?;
        (self.started, self.deadline) = (Instant::now(), self.clock.end_of_last_part(2));
        let mut numbers = self.plan.numbers();
        let mut length = 4;
        while !self.is_over() {
            let round = Vec::from_iter(numbers.by_ref().take(length));
            if round.is_empty() {
                break;
            }
            let results = self
                .subject
                .runner
                .map("", &round, |&number| self.one_run(number))?;
            let suspects = self.gather(results);
            self.follow(&suspects)?;
            (self.progress)(Progress::Tally(&self.tally, self.findings.len()));
            length = (length * 2).min(LONGEST_ROUND);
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
            report
                .left_out
                .push(Gap::not_checked(what).of(&self.tally.target));
        }
        self.tally.unrepeatable += self.findings.unconfirmed;
        report.campaigns.push(self.tally);
        self.findings.add_to(self.subject.target, report);
    }

    fn is_over(&self) -> bool {
        has_passed(self.deadline) || self.has_reduced_enough()
    }

    fn has_reduced_enough(&self) -> bool {
        self.plan
            .reductions
            .is_some_and(|most| self.reduced >= most)
    }

    /// These are undone in every outcome, so no mismatch would ever bring them up.
    fn report_distortions(&mut self) -> Result<(), Error> {
        for (distortion, others) in each_with_others(self.subject.distortions) {
            let subject = Subject {
                distortions: &others,
                ..self.subject
            };
            if let Some(diagnosis) = diagnosis::of_distortion(&subject, distortion)? {
                self.findings.record(&subject, diagnosis, self.progress)?;
            }
        }
        Ok(())
    }

    /// The oracle already imitates these quirks, so no mismatch would ever bring them up. It gives up
    /// those that there is no time to show, which leaves them to be found as any other mismatch is.
    fn report_fingerprint(&mut self) -> Result<(), Error> {
        let (departures, deadline) = (
            self.subject.oracle.departures(),
            self.clock.end_of_preparing(),
        );
        let show = |&setting: &Setting| match self.witnesses.show(
            &self.subject,
            setting.quirk,
            deadline,
        )? {
            Some(shown) => diagnosis::of_quirk(&self.subject, setting, shown).map(Some),
            None => Ok((!has_passed(deadline)).then_some(None)),
        };
        let shown = self.subject.runner.map("", &departures, show)?;
        let mut oracle = self.subject.oracle;
        for (setting, shown) in departures.into_iter().zip(shown) {
            match shown {
                Some(Some(diagnosis)) => self.record(diagnosis)?,
                Some(None) => {}
                None => oracle = oracle.without(setting.quirk),
            }
        }
        self.subject.oracle = oracle;
        Ok(())
    }

    fn one_run(&self, number: u64) -> Result<RunResult, Error> {
        if self.is_over() {
            return Ok(RunResult::default());
        }
        let started = Instant::now();
        let mut rng =
            Rng::with_seed(Rng::with_seed(self.plan.seed).u64(..) ^ Rng::with_seed(number).u64(..));
        let is_batch = self.plan.batch > 1 && rng.u8(..BATCH_ONE_IN) == 0;
        let programs = match is_batch {
            true => draw::fragments(&self.subject, &self.steering, self.batch_size, &mut rng),
            false => Vec::from_iter(draw::whole(
                &self.subject,
                &self.steering,
                &self.corpus,
                &mut rng,
            )),
        };
        let alone = programs.first().filter(|_| !is_batch).cloned();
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
    fn gather(&mut self, results: Vec<RunResult>) -> Vec<SuspectRun> {
        let (mut suspects, mut batches, mut spoilt) = (Vec::new(), 0, 0);
        for result in results
            .into_iter()
            .filter(|it| !it.comparison.compared.is_empty())
        {
            let BatchTally {
                compared,
                suspects: found,
            } = result.comparison;
            self.tally.programs += 1;
            self.busy += result.time;
            if result.is_batch {
                (batches, spoilt) = (batches + 1, spoilt + found.len());
            } else if result.passed.is_some() {
                self.alone = (
                    self.alone.0 + result.time_in_target,
                    self.alone.1.saturating_add(1),
                );
            }
            compared.iter().for_each(|traits| self.count(traits));
            result
                .passed
                .into_iter()
                .for_each(|program| self.corpus.offer(program));
            suspects.extend(found);
        }
        // Hangs are slow to reduce, and would use up a short run.
        suspects.sort_by_key(|suspect| suspect.symptom == Symptom::Hang);
        if spoilt > batches {
            self.batch_size = self.batch_size.div_ceil(2);
        } else if spoilt * 2 < batches {
            self.batch_size = (self.batch_size * 2).min(self.plan.batch);
        }
        suspects
    }

    fn count(&mut self, traits: &Traits) {
        self.tally.fragments += 1;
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
    fn follow(&mut self, suspects: &[SuspectRun]) -> Result<(), Error> {
        let settled = self.steering.len();
        let excuse = |steering: &Steering, suspect: &SuspectRun| {
            let is_fatal = suspect.symptom.is_fatal();
            steering.excuse(&suspect.prediction.traits, is_fatal, settled)
        };
        let mut answers = BTreeMap::new();
        for (at, suspect) in suspects.iter().enumerate() {
            if let Some(pattern) = excuse(&self.steering, suspect) {
                self.steering.repeat(pattern);
                continue;
            } else if self.has_reduced_enough() {
                self.unexamined += 1;
                continue;
            }
            if !answers.contains_key(&at) {
                let open = (at..suspects.len())
                    .filter(|&at| excuse(&self.steering, &suspects[at]).is_none());
                let next = Vec::from_iter(open.take(self.subject.runner.settings().jobs.get()));
                let timed = |&at: &usize| {
                    let started = Instant::now();
                    self.investigate(&suspects[at])
                        .map(|answer| (answer, started.elapsed()))
                };
                answers.extend(
                    next.iter()
                        .copied()
                        .zip(self.subject.runner.map("", &next, timed)?),
                );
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

    fn investigate(&self, suspect: &SuspectRun) -> Result<Investigation, Error> {
        let subject = Subject {
            patience: self.subject.runner.settings().timeout,
            ..self.subject
        };
        let grace = GRACE.min(self.plan.time.unwrap_or_default());
        let deadline = self.deadline.and_then(|end| end.checked_add(grace));
        if has_passed(deadline) {
            return Ok(Investigation::OutOfTime);
        }
        let Some(prediction) = subject.predict(suspect.prediction.program()) else {
            return Ok(Investigation::Dropped);
        };
        let is_settled = prediction.case.expect != suspect.prediction.case.expect;
        let mut reproducer: Reproducer = match Reproducer::repeat(&subject, prediction)? {
            Some(reproducer) => reproducer,
            // A busy machine makes runs late.
            None if is_settled || suspect.symptom == Symptom::Hang => {
                return Ok(Investigation::Dropped);
            }
            None => return Ok(Investigation::Unrepeatable),
        };
        let mut budget = Budget {
            runs: REDUCTION_RUNS,
            deadline,
        };
        reproducer.minimise(&subject, &mut budget)?;
        if has_passed(deadline) {
            return Ok(Investigation::OutOfTime);
        }
        let triage = diagnosis::diagnose(
            &subject,
            &self.witnesses,
            &self.localiser,
            &self.mixed,
            &reproducer,
        )?;
        Ok(Investigation::Reduced(
            reproducer.prediction.traits.essentials(),
            Box::new(triage),
        ))
    }

    fn accept(&mut self, answer: Investigation) -> Result<(), Error> {
        let (traits, triage) = match answer {
            Investigation::Reduced(traits, triage) => (traits, *triage),
            Investigation::Unrepeatable => {
                self.tally.unrepeatable += 1;
                return Ok(());
            }
            Investigation::OutOfTime => {
                self.unexamined += 1;
                return Ok(());
            }
            Investigation::Dropped => return Ok(()),
        };
        self.reduced += 1;
        match triage {
            Triage::Conforming => self.steering.avoid(traits, false),
            Triage::Quirk(setting, diagnosis) => self.learn(setting, diagnosis)?,
            Triage::Fault(diagnosis) => {
                match (diagnosis.class, &diagnosis.blame) {
                    (Class::Dialect | Class::Unexplained, &Blame::Hazard(hazard)) => {
                        self.steering
                            .avoid(Traits::from_iter([Trait::Hazard(hazard)]), true);
                    }
                    _ => self.steering.avoid(traits, false),
                }
                self.record(diagnosis)?;
            }
        }
        Ok(())
    }

    /// A value that fits better takes the place of the oracle's, and of its finding.
    ///
    /// A target that is between values, as one with half of GNU's builtins is, would send the oracle back
    /// and forth for ever. So at the first return the quirk is left at the standard's value for good, and
    /// the differences are put down to a hazard or a clause.
    fn learn(&mut self, setting: Setting, diagnosis: Option<Diagnosis>) -> Result<(), Error> {
        let (quirk, oracle) = (setting.quirk, self.subject.oracle);
        self.findings.withdraw(quirk);
        if self.given_up.contains(&setting) {
            self.mixed.push(quirk);
            self.subject.oracle = oracle.without(quirk);
            return Ok(());
        }
        let value = quirk.value_in(&oracle.dialect);
        self.given_up.push(Setting { quirk, value });
        self.subject.oracle = oracle.with(setting);
        diagnosis.map_or(Ok(()), |diagnosis| self.record(diagnosis))
    }

    fn record(&mut self, diagnosis: Diagnosis) -> Result<(), Error> {
        let is_hang = diagnosis.class == Class::Hang;
        if self
            .findings
            .record(&self.subject, diagnosis, self.progress)?
            && is_hang
        {
            self.subject = self.subject.with_short_timeout();
        }
        Ok(())
    }
}

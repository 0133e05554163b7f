//! One comparison of two builds.
//!
//! It goes in rounds. A round's jobs depend only on what earlier rounds found, and their results are
//! taken in order, so the number of jobs that run at once changes nothing.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use m4check_cases::{Annotated, Case, Invocation};

use super::batch::{Fragment, Results, SuspectPair};
use super::builds::{BuildPair, Difference};
use super::features::Observed;
use super::ledger::{Ledger, SuspectResult};
use super::left_out::LeftOut;
use super::work::{Job, Repertoire, is_refused};
use super::{ComparePlan, record};
use crate::program::{generator, size};
use crate::report::{Comparison, SmallPrograms};
use crate::run::{Error, input_of};
use crate::suites::{manual, software};
use crate::system::has_passed;

/// Rounds start short, so that what is found early is used early, and grow to this many jobs.
const LONGEST_ROUND: usize = 64;
/// Builds with more changes than this have little in common, and a longer list helps nobody.
const MOST_CHANGES: usize = 40;
/// No compiled m4 needs this long for the cases. An interpreted one is waited for only with `--runs`.
const LONGEST_FOR_CASES: Duration = Duration::from_secs(180);
/// What differed in the cases, what differed in real software, and the random programs each get at least the
/// time divided by this, even if it is used up.
const LEAST_SHARE: u32 = 16;
/// This topic goes last. It is slow on an m4 that stops at many patterns, and random programs have its like.
const PATTERNS: &str = "calls/patterns";
/// The small programs of up to this many tokens are always run.
const FEWEST_TOKENS: usize = 4;
/// There is a batch of longer ones for each so many random runs.
const RUNS_PER_SMALL_BATCH: usize = 20;

pub(super) struct Search<'a> {
    plan: &'a ComparePlan<'a>,
    /// The builds as they are, and as they are when they cannot start a shell.
    free: BuildPair<'a>,
    confined: BuildPair<'a>,
    repertoire: &'a Repertoire,
    pub ledger: Ledger,
    pub tally: Comparison,
    pub left_out: LeftOut,
    /// How many programs of each suite differed, or were left unjudged.
    unsettled: BTreeMap<String, u64>,
    /// The programs of each sweep that are likely to show a known change. They are run last.
    deferred: Vec<(&'a str, Invocation)>,
}

/// A suspect that has yet to be looked into.
struct Lead<'a> {
    suite: &'a str,
    suspect: SuspectPair,
    /// The builds, as they ran it.
    builds: BuildPair<'a>,
    /// The case that it is, if that binds the builds.
    case: Option<&'a Case>,
}

impl<'a> Search<'a> {
    pub fn new(
        plan: &'a ComparePlan<'a>,
        [free, confined]: [BuildPair<'a>; 2],
        repertoire: &'a Repertoire,
        ledger: Ledger,
    ) -> Self {
        let [against, target] = free.targets.map(|target| target.name.clone());
        Self {
            tally: Comparison {
                target,
                against,
                standard: plan.standard,
                seed: plan.seed,
                ..Comparison::default()
            },
            left_out: LeftOut::default(),
            unsettled: BTreeMap::new(),
            deferred: Vec::new(),
            plan,
            free,
            confined,
            repertoire,
            ledger,
        }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        let result = self.run_fixed().and_then(|()| self.run_random());
        self.tally.seconds = (self.plan.clock.elapsed().as_secs_f64() * 10.0).round() / 10.0;
        self.left_out.stopped_at = self.has_enough().then_some(MOST_CHANGES);
        result
    }

    /// The cases are run first, but looked into after the plainest programs, as a change is named after the first that shows it.
    fn run_fixed(&mut self) -> Result<(), Error> {
        let (plan, repertoire) = (self.plan, self.repertoire);
        let topics = |suite: &'static str| {
            repertoire.topics(move |id| {
                id.starts_with(suite)
                    && (id == PATTERNS) == (suite == PATTERNS)
                    && (plan.selects)(id)
            })
        };
        let (of_software, of_cases): (Vec<_>, Vec<_>) =
            (self.run_cases()?.into_iter()).partition(|lead| lead.suite == software::SUITE);
        self.run_sweep("calls", topics("calls/"))?;
        for length in (1..=FEWEST_TOKENS).filter(|_| (plan.selects)("small")) {
            let is_complete = self.run_sweep("small", Repertoire::small(length))?;
            self.count_small(length, is_complete);
        }
        self.run_sweep("options", topics("options/"))?;
        self.follow(of_cases, plan.clock.end_of_last_part(LEAST_SHARE))?;
        self.run_sweep("sizes", topics("sizes/"))?;
        self.follow(of_software, plan.clock.end_of_last_part(LEAST_SHARE))?;
        self.run_deferred()?;
        self.run_sweep("calls", topics(PATTERNS))?;
        self.run_deferred()
    }

    /// A second change may hide among these. Each gets a process of its own, as so many differ.
    fn run_deferred(&mut self) -> Result<(), Error> {
        let deadline = self.plan.clock.end_or(Duration::ZERO);
        for same_suite in std::mem::take(&mut self.deferred).chunk_by(|a, b| a.0 == b.0) {
            for round in same_suite.chunks(LONGEST_ROUND) {
                let jobs = round.iter().map(|(_, program)| Job::Whole(program.clone()));
                self.left_out.set_aside +=
                    self.run_round(round[0].0, jobs.collect(), deadline)?.len() as u64;
            }
        }
        Ok(())
    }

    fn run_cases(&mut self) -> Result<Vec<Lead<'a>>, Error> {
        let (plan, mut leads) = (self.plan, Vec::new());
        let deadline = plan.clock.end_or(LONGEST_FOR_CASES);
        for suite in plan.cases.chunk_by(|a, b| a.suite == b.suite) {
            let cases = suite.iter().copied().filter(|it| (plan.selects)(&it.id()));
            // An example that the manual marks as not runnable is no part of the work.
            let is_work = |it: &&Annotated<Case>| it.suite != manual::SUITE || it.skip.is_none();
            for case in cases.clone().filter(is_work) {
                if let Err(reason) = input_of(case) {
                    *self.left_out.cases.entry(reason).or_default() += 1;
                }
            }
            let jobs = self.repertoire.cases(cases).collect();
            let (found, put_off) = self.run_jobs(&suite[0].suite, jobs, deadline)?;
            leads.extend(found);
            if !put_off.is_empty() {
                self.left_out.suites.push(suite[0].suite.clone());
            }
        }
        Ok(leads)
    }

    /// Random programs and longer small ones by turns, for what is left of the time.
    fn run_random(&mut self) -> Result<(), Error> {
        let plan = self.plan;
        self.ledger.is_settled = true;
        let deadline = plan.clock.end_of_last_part(LEAST_SHARE);
        let (is_random, is_small) = ((plan.selects)("random"), (plan.selects)("small"));
        let mut numbers = (0..plan.runs.unwrap_or(u64::MAX)).filter(|_| is_random || is_small);
        let mut length = FEWEST_TOKENS + 1;
        let mut small = Repertoire::small(length).peekable();
        while (is_random || is_small) && !self.is_over(deadline) {
            let round = Vec::from_iter(numbers.by_ref().take(LONGEST_ROUND).map(Job::Random));
            let batches = round.len() / RUNS_PER_SMALL_BATCH;
            if round.is_empty() {
                break;
            } else if is_random {
                self.run_round("random", round, deadline)?;
            }
            if is_small {
                let round = small.by_ref().take(batches).collect();
                if !self.run_round("small", round, deadline)?.is_empty() {
                    *self.unsettled.entry("small".into()).or_default() += 1;
                }
                if small.peek().is_none() {
                    self.count_small(length, true);
                    length += 1;
                    small = Repertoire::small(length).peekable();
                }
            }
        }
        Ok(())
    }

    /// Records that all the small programs of up to `tokens` were identical, if they were.
    fn count_small(&mut self, tokens: usize, is_complete: bool) {
        let unsettled = self.unsettled.entry("small".into()).or_default();
        *unsettled += u64::from(!is_complete);
        if *unsettled == 0 {
            let programs = self.tally.programs_of("small");
            self.tally.identical = Some(SmallPrograms { tokens, programs });
        }
    }

    /// Whether it got to the end.
    fn run_sweep(
        &mut self,
        suite: &'a str,
        jobs: impl Iterator<Item = Job<'a>>,
    ) -> Result<bool, Error> {
        let deadline = self.plan.clock.end_or(Duration::ZERO);
        let (mut jobs, mut put_off, mut length) = (jobs.peekable(), VecDeque::new(), 4);
        while jobs.peek().is_some() || !put_off.is_empty() {
            if self.is_over(deadline) {
                let cut_short = &mut self.tally.cut_short;
                cut_short.extend((!cut_short.iter().any(|it| it == suite)).then(|| suite.into()));
                return Ok(false);
            }
            let earlier = std::iter::from_fn(|| put_off.pop_front());
            let round = earlier.chain(jobs.by_ref()).take(length).collect();
            put_off.extend(self.run_round(suite, round, deadline)?);
            length = (length * 2).min(LONGEST_ROUND);
        }
        Ok(true)
    }

    /// Gives the jobs that were put off.
    fn run_round(
        &mut self,
        suite: &'a str,
        round: Vec<Job<'a>>,
        deadline: Option<Instant>,
    ) -> Result<Vec<Job<'a>>, Error> {
        let (leads, put_off) = self.run_jobs(suite, round, deadline)?;
        self.follow(leads, deadline)?;
        Ok(put_off)
    }

    /// Gives the programs that differed, and the jobs that were put off.
    fn run_jobs(
        &mut self,
        suite: &'a str,
        round: Vec<Job<'a>>,
        deadline: Option<Instant>,
    ) -> Result<(Vec<Lead<'a>>, Vec<Job<'a>>), Error> {
        let run = |job: &Job<'_>| {
            (!self.is_over(deadline))
                .then(|| self.run_job(job, deadline))
                .transpose()
        };
        let results = self.free.runner.map("", &round, run)?;
        let (mut leads, mut put_off) = (Vec::new(), Vec::new());
        for (job, results) in round.into_iter().zip(results) {
            let Some(results) = results else {
                put_off.push(job);
                continue;
            };
            self.tally.count(suite, results.compared);
            let unsettled = results.hung_on_both.len() + results.deferred.len();
            *self.unsettled.entry(suite.into()).or_default() +=
                results.crashed_on_both + unsettled as u64;
            for program in &results.hung_on_both {
                self.left_out.add_hang(suite, program);
            }
            // Any other random program is as good as one that was deferred.
            if !matches!(job, Job::Random(_)) {
                self.deferred
                    .extend(results.deferred.into_iter().map(|program| (suite, program)));
            }
            let (builds, case) = match job {
                Job::Case(case, _) => (
                    self.free.with_failing_stream(case.annotations.full),
                    Some(&**case).filter(|it| self.binds(it)),
                ),
                Job::Shell(_) => (self.free, None),
                _ => (self.confined, None),
            };
            leads.extend(results.suspects.into_iter().map(|suspect| Lead {
                suite,
                suspect,
                builds,
                case,
            }));
            put_off.extend((!results.rest.is_empty()).then_some(Job::Fragments(results.rest)));
        }
        (self.plan.progress)(suite, &self.tally, self.ledger.changes.len());
        Ok((leads, put_off))
    }

    fn follow(&mut self, mut leads: Vec<Lead<'a>>, deadline: Option<Instant>) -> Result<(), Error> {
        // Hangs are slow to follow, and are often the work of a change that shows in other ways too.
        leads.sort_by_key(|lead| {
            (
                lead.suspect.difference.is_hang(),
                size(&lead.suspect.program),
            )
        });
        for Lead {
            suite,
            suspect,
            builds,
            case,
        } in leads
        {
            let is_hang = suspect.difference.is_hang();
            // Time may cut the list short, but never makes it empty.
            let entry = match self.new_changes() > 0 && self.is_over(deadline) {
                true => None,
                false => Some((self.ledger).enter([builds, self.confined], suspect, case)?),
            };
            let is_gone = entry == Some(SuspectResult::Gone);
            self.left_out.not_followed += u64::from(entry.is_none());
            self.tally.noisy += u64::from(entry == Some(SuspectResult::Noise));
            // A build that was only late has not differed.
            self.left_out.unrepeatable += u64::from(is_gone && !is_hang);
            *self.unsettled.entry(suite.into()).or_default() += u64::from(!(is_gone && is_hang));
            (self.plan.progress)(suite, &self.tally, self.ledger.changes.len());
        }
        Ok(())
    }

    fn run_job(&self, job: &Job<'_>, deadline: Option<Instant>) -> Result<Results, Error> {
        let (dialect, mut results) = (self.ledger.judge.dialect, Results::default());
        match job {
            Job::Case(case, program) => {
                let builds = self.free.with_failing_stream(case.annotations.full);
                results.add_whole(builds, program.clone())?;
            }
            Job::Shell(program) => results.add_whole(self.free, program.clone())?,
            Job::Whole(program) => results.add_whole(self.confined, program.clone())?,
            // These are the same in every run, so what is contained by its spelling is known to be safe.
            Job::Fragments(fragments) => {
                return self.run_fragments(fragments.clone(), &|_| true, deadline);
            }
            Job::Random(number) => {
                let mut rng = generator::rng_of_run(self.plan.seed, *number);
                match self.repertoire.draw(&mut rng) {
                    Job::Whole(program) => {
                        let observed = Observed::briefly(dialect, program);
                        if observed.is_safe() {
                            results.add_whole(self.confined.hurried(), observed.program)?;
                        }
                    }
                    Job::Fragments(mut fragments) => {
                        let is_safe =
                            |it: &Invocation| Observed::briefly(dialect, it.clone()).is_safe();
                        fragments.retain(is_safe);
                        results = self.run_fragments(fragments, &is_safe, deadline)?;
                        results.rest.clear();
                    }
                    other => return self.run_job(&other, deadline),
                }
            }
        }
        Ok(results)
    }

    /// Those that are likely to show a known change go apart, and only so far as to show it again.
    fn run_fragments(
        &self,
        programs: Vec<Invocation>,
        is_safe: &dyn Fn(&Invocation) -> bool,
        deadline: Option<Instant>,
    ) -> Result<Results, Error> {
        let builds = self.confined.hurried();
        let (dialect, mut results) = (self.ledger.judge.dialect, Results::default());
        let fragment = |program| Fragment::new(dialect, program);
        let fragments = Vec::from_iter(programs.into_iter().filter_map(fragment));
        if fragments.is_empty() || is_refused(builds, &fragments[0])? {
            return Ok(results);
        }
        let (mut fresh, mut expected) = (Vec::new(), Vec::new());
        for fragment in fragments {
            match self.ledger.expects(&fragment.program) {
                None => fresh.push(fragment),
                Some(Difference::Hang(_)) => results.deferred.push(fragment.program),
                Some(_) => expected.push(fragment),
            }
        }
        results.add_fragments(builds, expected, is_safe, deadline)?;
        results.deferred.append(&mut results.rest);
        results.add_fragments(builds, fresh, is_safe, deadline)?;
        Ok(results)
    }

    /// Whether the builds are held to what `case` expects.
    fn binds(&self, case: &Case) -> bool {
        let is_gnus = matches!(&*case.suite, "gnu" | "manual");
        case.suite != "dialect" && (!is_gnus || self.plan.standard.suites().contains(&&*case.suite))
    }

    fn new_changes(&self) -> usize {
        let changes = self.ledger.changes.iter();
        (changes.filter(|it| !(self.plan.is_accepted)(&record::id(it, it.signature.opinion))))
            .count()
    }

    fn has_enough(&self) -> bool {
        self.new_changes() >= MOST_CHANGES
    }

    fn is_over(&self, deadline: Option<Instant>) -> bool {
        has_passed(deadline) || self.has_enough()
    }
}

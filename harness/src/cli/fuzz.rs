//! `m4check fuzz`: looks for bugs that no case covers.

use std::num::{NonZeroU16, NonZeroU64};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;

use super::options::{duration, seed_or_random};
use super::{Options, Testbed, baseline, check};
use crate::commands::fuzz::{FuzzPlan, Seeds, Shard, fuzz};
use crate::judge::Rules;
use crate::render::summary::{Detail, summarise_fuzzing, summarise_stale};
use crate::report::{Campaign, Report};
use crate::text::{count, terminal};
use crate::triage::Finding;

const EXAMPLES: &str = "\
Examples:
  m4check fuzz --m4 ./m4 --time 5m                          hold an m4 to POSIX for five minutes
  m4check fuzz --m4 ./m4 --standard gnu --corpus tests/     start from your own programs too
  m4check fuzz --m4 ./m4 --seed 7 --runs 20000              the same findings every time
  m4check fuzz --m4 ./m4 --seed 7 --runs 80000 --shard 2/4  a quarter of the work
  m4check fuzz --m4 ./m4 --baseline known.toml              fail only for new findings";

const DEFAULT_TIME: Duration = Duration::from_secs(30);
const DEFAULT_BATCH: NonZeroU16 = NonZeroU16::new(512).unwrap();
/// The runs of a survey on all its targets together, and the fewest on one. That is a few seconds for a compiled
/// m4. It is a count and not a time, so that a busy machine gives the same survey.
const SURVEY_RUNS: (u64, u64) = (600, 200);
/// A reduction takes hundreds of runs, so without a limit a slow m4 with many faults would keep a survey going for an hour.
const SURVEY_REDUCTIONS: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The number that decides every program [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How long to spend on each target, probing for its quirks included [default: 30s]
    #[arg(long, value_name = "DURATION", value_parser = duration, conflicts_with = "runs")]
    time: Option<Duration>,
    /// How many programs or batches to run instead, in all the shards together
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroU64>,
    /// Do the Ith of N shares of the work; `m4check report` merges them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Also mutate the m4 programs and case files in DIR (repeatable)
    #[arg(long, value_name = "DIR")]
    corpus: Vec<PathBuf>,
    /// Also run and mutate the calls of builtins that the installed Autoconf, Bison and other tools make
    #[arg(long)]
    software: bool,
    /// The most fragments to give one process; with 1, only whole programs are run
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BATCH)]
    batch: NonZeroU16,
    /// Do not probe for quirks first, but find them as any other difference
    #[arg(long)]
    no_fingerprint: bool,
    /// With --standard gnu, require GNU M4 1.4.19's wording of each diagnostic
    #[arg(long)]
    exact_diagnostics: bool,
    #[command(flatten)]
    baseline: baseline::Args,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let mut seeds = Seeds::load(options.standard, &args.corpus)?;
    args.baseline.check()?;
    if args.software {
        seeds.add_software()?;
    }
    let bar = terminal::spinner();
    let announce = |target: &str, Finding { class, cause, .. }: &Finding| {
        bar.suspend(|| terminal::note(&format!("{target}: found {class}, {}", cause.blame)));
    };
    let plan = FuzzPlan {
        standard: options.standard,
        rules: Rules {
            exact_diagnostics: args.exact_diagnostics,
        },
        seed: seed_or_random(args.seed),
        runs: args.runs.map(NonZeroU64::get),
        time: args.time.or(args.runs.is_none().then_some(DEFAULT_TIME)),
        reductions: None,
        shard: args.shard,
        batch: args.batch.get().into(),
        seeds: &seeds,
        probes: !args.no_fingerprint,
        is_for_baseline: args.baseline.bless,
        progress: &|tally, found| show_progress(&bar, tally, found),
        announce: &announce,
    };
    let work = |report: &mut Report| {
        let testbed = options.testbed()?;
        testbed.introduce(report);
        report.notes.extend(seeds.notes.iter().cloned());
        let result = fuzz_all(&testbed, &plan, report);
        bar.finish_and_clear();
        (args.baseline).settle(report, &testbed.runner, &testbed.targets, None)?;
        report.notes.iter().for_each(|note| terminal::note(note));
        result
    };
    let detail = Detail::Full.or_verbose(options.verbose);
    let summary = |report: &Report| summarise_fuzzing(report, detail) + &summarise_stale(report);
    check::run(options, work, summary, Report::status)
}

/// Fuzzes each target briefly, and adds that to `report`.
pub(super) fn briefly(options: &Options, testbed: &Testbed, report: &mut Report) -> Result<()> {
    let ((total, least), bar) = (SURVEY_RUNS, terminal::spinner());
    let plan = FuzzPlan {
        standard: options.standard,
        rules: Rules::default(),
        seed: 1,
        runs: Some(least.max(total / testbed.targets.len() as u64)),
        time: None,
        reductions: Some(SURVEY_REDUCTIONS),
        shard: None,
        batch: DEFAULT_BATCH.get().into(),
        seeds: &Seeds::load(options.standard, &[])?,
        probes: true,
        is_for_baseline: false,
        progress: &|tally, found| show_progress(&bar, tally, found),
        announce: &|_, _| {},
    };
    fuzz_all(testbed, &plan, report)
}

fn fuzz_all(testbed: &Testbed, plan: &FuzzPlan<'_>, report: &mut Report) -> Result<()> {
    let mut targets = testbed.targets.iter();
    Ok(targets.try_for_each(|target| fuzz(&testbed.runner, target, plan, report))?)
}

fn show_progress(bar: &ProgressBar, tally: &Campaign, found: usize) {
    let (name, found) = (&tally.target, count(found, "finding"));
    let done = format!("{} runs, {} fragments", tally.programs, tally.fragments);
    bar.set_message(format!("fuzzing {name}: {done}, {found}"));
}

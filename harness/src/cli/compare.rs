//! `m4check compare`: finds what has changed between two builds of an m4.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::options::{duration, seed_or_random};
use super::{Options, Testbed, baseline, check};
use crate::commands::compare::{self, ComparePlan};
use crate::render::summary::{summarise_changes, summarise_stale};
use crate::report::{Comparison, FLOORS_SUITE, Report};
use crate::run::Target;
use crate::suites::{Selection, Suites, glob_set, may_select, software};
use crate::system::Clock;
use crate::text::{count, suggest, terminal};

const EXAMPLES: &str = "\
Examples:
  m4check compare --m4 ./m4 --against base/m4                        what has changed?
  m4check compare --m4 ./m4 --against base/m4 --filter 'sizes/*'     run only some programs
  m4check compare --m4 ./m4 --against base/m4 --seed 7 --runs 20000  the same programs every time
  m4check compare --m4 ./m4 --against base/m4 --baseline meant.toml  accept changes that were meant";

const DEFAULT_TIME: Duration = Duration::from_secs(30);
/// Every input is of use here, whatever standard it was written for.
const SUITES: [&str; 6] = [
    "posix",
    "gnu",
    "manual",
    FLOORS_SUITE,
    "dialect",
    software::SUITE,
];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The old build, given as --m4 gives the new one
    #[arg(long, value_name = "[NAME=]COMMAND")]
    against: OsString,
    /// The number that decides every random program [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How long to go on. The cases and real software always run, and the other programs get what is left [default: 30s]
    #[arg(long, value_name = "DURATION", value_parser = duration, conflicts_with = "runs")]
    time: Option<Duration>,
    /// How many random programs or batches to run instead
    #[arg(long, value_name = "N")]
    runs: Option<u64>,
    /// Run only the programs whose id, or a leading part of it, matches: calls, small, options, sizes,
    /// random, or a suite of cases (repeatable)
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Also run the case files in DIR (repeatable)
    #[arg(long, value_name = "DIR")]
    cases: Vec<PathBuf>,
    #[command(flatten)]
    baseline: baseline::Args,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    args.baseline.check()?;
    let summary = |report: &Report| summarise_changes(report) + &summarise_stale(report);
    let work = |report: &mut Report| work(args, options, report);
    check::run(options, work, summary, Report::status)
}

fn work(args: &Args, options: &Options, report: &mut Report) -> Result<()> {
    let clock = Clock::start(args.time.or(args.runs.is_none().then_some(DEFAULT_TIME)));
    let filter = glob_set(&args.filter)?;
    let selects = |id: &str| filter.is_empty() || filter.is_match(id);
    let known = args.baseline.open()?;
    let testbed = args.testbed(options)?;
    let suites = args.suites(&testbed.targets)?;
    let cases = Vec::from_iter(suites.selected());
    let (new, old) = (&testbed.targets[0], &testbed.targets[1]);

    let bar = terminal::spinner();
    let plan = ComparePlan {
        standard: options.standard,
        seed: seed_or_random(args.seed),
        runs: args.runs,
        clock,
        cases: &cases,
        selects: &selects,
        is_accepted: &|id| known.as_ref().is_some_and(|it| it.lists(&new.name, id)),
        progress: &|suite, tally: &Comparison, changes| {
            let (programs, changes) = (tally.programs(), count(changes, "change"));
            bar.set_message(format!("{suite}: {programs} programs, {changes}"));
        },
    };
    testbed.introduce(report);
    report.left_out.extend_from_slice(&suites.gaps);
    let result = compare::compare(&testbed.runner, [old, new], &plan, report);
    bar.finish_and_clear();
    args.baseline.settle(report, &testbed.runner, &[], None)?;
    report.notes.iter().for_each(|note| terminal::note(note));
    result
}

impl Args {
    /// The new build and then the old one, called `new` and `old` unless the user has named them.
    fn testbed(&self, options: &Options) -> Result<Testbed> {
        let [new] = &options.m4[..] else {
            bail!("give the new build once, with --m4 COMMAND");
        };
        let m4 = vec![new.clone(), self.against.clone()];
        let out = options.out.clone();
        let mut testbed = Options {
            m4,
            out,
            ..*options
        }
        .testbed()?;
        for (at, text, name) in [(0, new, "new"), (1, &self.against, "old")] {
            let named = format!("{}=", testbed.targets[at].name);
            let is_free = testbed.targets.iter().all(|target| target.name != name);
            if is_free && !text.as_bytes().starts_with(named.as_bytes()) {
                testbed.targets[at].name = name.into();
            }
        }
        Ok(testbed)
    }

    /// Each suite that a filter may select from.
    fn suites(&self, targets: &[Target]) -> Result<Suites> {
        let suites = SUITES.into_iter().filter(|it| may_select(&self.filter, it));
        let selection = Selection {
            suites: suites.map(String::from).collect(),
            folders: self.cases.clone(),
            ..Selection::default()
        };
        let suites = Suites::load(&selection, targets)?;
        let cases = suites.selected().map(|case| case.id());
        let ids = Vec::from_iter(cases.chain(compare::topics()));
        for filter in &self.filter {
            let globs = glob_set(std::slice::from_ref(filter))?;
            let suites = ids.iter().filter_map(|id| id.split('/').next());
            let hint = suggest(filter, suites.chain(ids.iter().map(String::as_str)));
            let matches = ids.iter().any(|id| globs.is_match(id));
            ensure!(matches, "--filter {filter} matches nothing{hint}");
        }
        Ok(suites)
    }
}

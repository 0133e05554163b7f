//! `m4check certify`: replays the suites and gives a verdict.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use m4check_cases::{Case, Standard};

use super::{Options, Testbed, baseline, check};
use crate::commands::certify::certify;
use crate::commands::export::is_exportable;
use crate::judge::Rules;
use crate::render::summary::{Detail, summarise, summarise_progress};
use crate::report::{FLOORS_SUITE, Gap, LastRun, Report, Skip, Verdict};
use crate::run::{CommandLine, Target};
use crate::suites::{Selection, Suites, software};
use crate::text::terminal::note_above_bar;
use crate::text::{count, shell};

const EXAMPLES: &str = "\
Examples:
  m4check certify --m4 ./m4                                hold an m4 to POSIX
  m4check certify --m4 ./m4 --standard gnu                 hold it to the GNU manual
  m4check certify --m4 ./m4 --filter 'posix/eval*'         run some of the cases
  m4check certify --m4 ./m4 --failed                       run those that failed last time
  m4check certify --results suite/results                  judge what an export stored
  m4check certify --m4 ./m4 --baseline known.toml --bless  record today's failures
  m4check certify --m4 ./m4 --baseline known.toml          fail only if they change";

/// How many failures are shown as they are found.
const MOST_ANNOUNCED: usize = 10;

#[derive(Default, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Run this suite instead of those of the standard: posix, gnu, manual, floors, software or dialect (repeatable)
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Run only the cases whose id, or a leading part of it, matches (repeatable)
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Run only the cases that failed in the last report in --out, or all if none did
    #[arg(long)]
    failed: bool,
    /// Judge the outcomes that the run.sh of an export stored in DIR, and run nothing (repeatable)
    #[arg(long, value_name = "[NAME=]DIR", conflicts_with_all = ["manual", "tool"])]
    results: Vec<OsString>,
    /// Also run the case files in DIR (repeatable)
    #[arg(long, value_name = "DIR")]
    cases: Vec<PathBuf>,
    /// Read the GNU manual from this Texinfo or Info file [default: each target's own]
    #[arg(long, value_name = "FILE")]
    manual: Option<PathBuf>,
    /// For the software suite, use the tools that are installed under PREFIX, such as another Autoconf (repeatable)
    #[arg(long, value_name = "PREFIX")]
    tool: Vec<PathBuf>,
    /// Require GNU M4's wording of each diagnostic, and not only that there is one
    #[arg(long)]
    exact_diagnostics: bool,
    #[command(flatten)]
    baseline: baseline::Args,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    args.baseline.check()?;
    let last = match args.failed {
        true => {
            LastRun::load(&options.out).context("--failed needs the report of an earlier run")?
        }
        false => LastRun::load(&options.out).unwrap_or_default(),
    };
    let work = |report: &mut Report| {
        let testbed = match args.results.is_empty() {
            true => options.testbed()?,
            false => stored_testbed(&args.results, options, report)?,
        };
        let usual = options.standard.suites();
        let suites = match args.failed {
            true => {
                let only = failures(&last, &testbed.targets, &options.out)?;
                args.load_failed(usual, only, &testbed.targets, report)?
            }
            false => args.load(usual, BTreeSet::new(), &testbed.targets)?,
        };
        let result = args.certify(options, &testbed, &suites, report);
        // A case that was never reached is not one that no longer exists.
        let covered = Some(&suites).filter(|_| result.is_ok());
        (args.baseline).settle(report, &testbed.runner, &testbed.targets, covered)?;
        result?;
        (testbed.targets.iter()).try_for_each(|target| was_tested(target, report))
    };
    let detail = Detail::Full.or_verbose(options.verbose);
    let summary = |it: &Report| summarise(it, detail) + &summarise_progress(&last, it, detail);
    check::run(options, work, summary, Report::status)
}

/// The targets whose outcomes are in the directories `results`. A check of those must be complete, unless the user says otherwise.
fn stored_testbed(results: &[OsString], options: &Options, report: &mut Report) -> Result<Testbed> {
    ensure!(
        options.m4.is_empty(),
        "--results takes the place of --m4; to name the target, write --results NAME=DIR"
    );
    let commands = results.iter().map(|it| CommandLine::of_results(it));
    let testbed = options.testbed_of(&Result::<Vec<_>, _>::from_iter(commands)?)?;
    let is_cut_short = |it: &&Target| it.stored().is_some_and(|runs| !runs.is_whole);
    let gap = |it: &Target| Gap::not_checked("run.sh did not get to its end").of(&it.name);
    (report.left_out).extend(testbed.targets.iter().filter(is_cut_short).map(gap));
    report.requires_complete = !options.allow_incomplete;
    Ok(testbed)
}

/// The ids of the cases that any of `targets` failed in the `last` run, whose report is in `out`.
fn failures(last: &LastRun, targets: &[Target], out: &Path) -> Result<BTreeSet<String>> {
    let mut ids = BTreeSet::new();
    for Target { name, .. } in targets {
        let unknown = || {
            format!(
                "--failed: the report in {} has no verdict on {name}",
                out.display()
            )
        };
        ids.extend(
            last.failures(name)
                .with_context(unknown)?
                .into_iter()
                .map(String::from),
        );
    }
    Ok(ids)
}

/// Fails if `target` has no verdict because it is no m4, or because the confinement keeps it from being one.
fn was_tested(target: &Target, report: &Report) -> Result<()> {
    let mut results = (report.results.iter()).filter(|result| result.target == target.name);
    let is_untested = results
        .clone()
        .any(|result| result.skip == Some(Skip::Untested))
        && !results.any(|result| result.verdict.is_failure());
    match &target.not_an_m4 {
        Some(did) if is_untested => bail!("there is no verdict on {}: {did}", target.name),
        _ => Ok(()),
    }
}

impl Args {
    /// Reads the suites that were asked for, or else those named in `usual`. If there are ids in `only`, no other
    /// case is run.
    pub(super) fn load(
        &self,
        usual: &[&str],
        only: BTreeSet<String>,
        targets: &[Target],
    ) -> Result<Suites> {
        let (mut suites, mut filters) = (self.suite.clone(), self.filter.clone());
        let stored = Vec::from_iter(targets.iter().filter_map(Target::stored));
        let exported = Vec::from_iter(stored.iter().flat_map(|it| it.suites.clone()).unique());
        if !stored.is_empty() {
            let is_absent = |name: &&String| !exported.contains(name) && *name != "dialect";
            if let Some(name) = suites.iter().find(is_absent) {
                bail!("the results are from an export without the suite {name}");
            }
            if suites.is_empty() {
                suites = exported;
                suites.push("dialect".into());
            }
            if filters.is_empty() && stored.iter().all(|it| !it.filters.is_empty()) {
                filters.extend(stored.iter().flat_map(|it| it.filters.clone()));
            }
        } else if suites.is_empty() {
            suites.extend(usual.iter().map(|&name| name.into()));
            suites.push(FLOORS_SUITE.into());
            suites.extend(self.manual.as_ref().map(|_| "manual".into()));
        }
        ensure!(
            self.tool.is_empty() || suites.iter().any(|name| name == software::SUITE),
            "--tool is for the suite software; add --suite software"
        );
        let selection = Selection {
            suites,
            is_explicit: !self.suite.is_empty(),
            filters,
            only,
            folders: self.cases.clone(),
            manual: self.manual.clone(),
            tools: self.tool.clone(),
        };
        let mut suites = Suites::load(&selection, targets)?;
        if !stored.is_empty() {
            suites.select_only(is_exportable);
        }
        Ok(suites)
    }

    /// Reads the cases that `failed` last time, or all if none did, and says in `report` which it was.
    fn load_failed(
        &self,
        usual: &[&str],
        failed: BTreeSet<String>,
        targets: &[Target],
        report: &mut Report,
    ) -> Result<Suites> {
        let wanted = failed.len();
        let suites = self.load(usual, failed, targets)?;
        let found = suites.selected().count();
        ensure!(
            wanted == 0 || found > 0,
            "--failed: none of the cases that failed is among these; give the options of that run again"
        );
        if found < wanted && self.filter.is_empty() {
            let missing = count(wanted - found, "case");
            let what = format!("{missing} that failed last time, in no suite of this run");
            report.left_out.push(Gap::not_checked(what));
        }
        report.notes.push(match wanted {
            0 => "No case failed in the last report, so all were run.".into(),
            _ => "Only the cases that failed in the last report were run.".into(),
        });
        Ok(suites)
    }

    /// Runs `suites`, and adds the results to `report`.
    pub(super) fn certify(
        &self,
        options: &Options,
        testbed: &Testbed,
        suites: &Suites,
        report: &mut Report,
    ) -> Result<()> {
        let rules = Rules {
            exact_diagnostics: self.exact_diagnostics,
        };
        let again = |target: &Target, case: &Case| {
            if target.stored().is_some() {
                let m4 = target.command.typed();
                return format!("M4CHECK_ONLY={} sh run.sh {m4}", shell::quote(case.id()));
            }
            let choice = self.choose(case, suites.origin(case));
            format!("m4check certify {}{choice}", options.again(target))
        };
        let (baseline, announced) = (self.baseline.open()?, AtomicUsize::new(0));
        let announce = |Target { name, .. }: &Target, case: &Case, verdict| {
            if baseline
                .as_ref()
                .is_some_and(|it| it.lists_failure(name, &case.id()))
            {
                return;
            }
            let did = if verdict == Verdict::Crash {
                "crashed on"
            } else {
                "failed"
            };
            match announced.fetch_add(1, Ordering::Relaxed) {
                ..MOST_ANNOUNCED => note_above_bar(&format!("{name} {did} {}", case.id())),
                MOST_ANNOUNCED => note_above_bar("further failures are left to the summary"),
                _ => {}
            }
        };
        testbed.introduce(report);
        Ok(certify(
            &testbed.runner,
            &testbed.targets,
            suites,
            rules,
            again,
            &announce,
            report,
        )?)
    }

    /// The options that run `case` alone and judge it in the same way, each after a blank.
    fn choose(&self, case: &Case, origin: Option<&Path>) -> String {
        let mut options = String::new();
        if Standard::Gnu.suites().contains(&case.suite.as_str()) || case.suite == "software" {
            _ = write!(options, " --suite {}", case.suite);
        }
        let manual = self.manual.as_deref().filter(|_| case.suite == "manual");
        let tools = self.tool.iter().filter(|_| case.suite == software::SUITE);
        let tools = tools.map(|prefix| ("--tool", Some(prefix.as_path())));
        for (option, path) in tools.chain([("--manual", manual), ("--cases", origin)]) {
            if let Some(path) = path {
                let path = shell::quote(path.as_os_str().as_bytes());
                _ = write!(options, " {option} {path}");
            }
        }
        if self.exact_diagnostics {
            options.push_str(" --exact-diagnostics");
        }
        let glob = globset::escape(&case.id()).replace('\\', r"\\");
        format!("{options} --filter {}", shell::quote(glob))
    }
}

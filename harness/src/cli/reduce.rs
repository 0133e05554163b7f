//! `m4check reduce`: shrinks a user's program on which a target diverges.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use m4check_cases::{Invocation, Standard, case_file};
use m4ref::Dialect;

use super::options::duration;
use super::{Bench, Options, check, fuzz};
use crate::commands::fuzz::{ONLY_A_COPY_WAS_RUN, Reduced};
use crate::judge::{Rules, fingerprint};
use crate::program::{Budget, arguments, defuse, is_contained};
use crate::render::summary::{describe_divergence, describe_finding};
use crate::report::{CaseResult, Class, FindingRecord, FoundBy, Report, Skip, Verdict};
use crate::run::{Relocation, Run, Target, gather, reference, saved};
use crate::system::files::{self, relative};
use crate::text::terminal;
use crate::triage::cause::CauseFinder;
use crate::triage::divergence::{DivergenceSearch, Matchup};

const EXAMPLES: &str = "\
Examples:
  m4check reduce --m4 ./m4 big.m4                       shrink what breaks POSIX, crashes or hangs
  m4check reduce --m4 ./m4 --standard gnu big.m4 -- -P  give the m4 options too
  m4check reduce --m4 ./m4 main.m4 -- -I lib            reduce across the files that it includes
  m4check reduce --m4 ./m4 runs/recorded/main.m4.toml   reduce what `try --save runs` kept";

/// The suite of the input, in the report.
const SUITE: &str = "reduce";
/// The runs spent on one target, for a program of several files. A compiled m4 needs about five minutes for them.
const RUNS: usize = 120_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program, which is read as standard input; or a file of saved recordings. No file is changed
    file: PathBuf,
    /// Options for the m4
    #[arg(last = true, value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
    /// With --standard gnu, require GNU M4 1.4.19's wording of each diagnostic
    #[arg(long)]
    exact_diagnostics: bool,
    /// How long to spend on each target, for a program of several files [default: a fixed number of runs, about 5m]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let input = args.input()?;
    let work = |report: &mut Report| {
        let bench = options.bench()?;
        bench.introduce(report);
        for target in &bench.targets {
            let known = report.findings.len();
            let unknown = match &input {
                Reducible::Text(programs) => {
                    args.in_one_text(options, &bench, target, programs, report)
                }
                Reducible::Files(programs, relocation) => {
                    args.across_files(options, &bench, target, (programs, relocation), report)
                }
            };
            let unknown =
                unknown.with_context(|| format!("cannot reduce {}", args.file.display()))?;
            let counts = |it: &FindingRecord| it.class != Class::Dialect;
            let verdict = match (&report.findings[known..], unknown) {
                ([], Some(_)) => Verdict::Skip,
                ([], None) => Verdict::Pass,
                (found, _) if found.iter().any(counts) => Verdict::Fail,
                _ => Verdict::Observed,
            };
            args.add_result(target, verdict, unknown, report)?;
        }
        Ok(())
    };
    check::run(options, work, |_| String::new(), Report::status)
}

/// What there is to reduce.
enum Reducible {
    /// A program that needs no file, and a copy of it that is safe to cut up and run.
    Text(Box<[Invocation; 2]>),
    /// Programs with their files, and how the paths of those were moved.
    Files(Vec<Invocation>, Relocation),
}

impl Args {
    fn input(&self) -> Result<Reducible> {
        let file = self.file.display();
        let text = fs::read(&self.file).with_context(|| format!("cannot read {file}"))?;
        if saved::is_recording(&text) {
            ensure!(
                self.m4_args.is_empty(),
                "{file} holds recordings, which have their own options"
            );
            let cases = case_file::parse(&self.file, &text)?;
            let programs = cases.iter().filter_map(|case| case.invocation(None).ok());
            return Ok(Reducible::Files(programs.collect(), Relocation::default()));
        }
        let given = Invocation {
            args: Vec::from_iter(self.m4_args.iter().map(|arg| arg.as_bytes().into())),
            ..Invocation::of(text)
        };
        let mut args = given.args.clone();
        args.extend((!arguments::read_stdin(&args)).then(|| "-".into()));
        let (whole, relocation) =
            gather(args, given.stdin.clone()).with_context(|| format!("cannot reduce {file}"))?;
        let mut program = given.clone();
        defuse(&mut program);
        if program != given {
            terminal::note(&format!(
                "so that no piece of {file} can start a shell or leave its directory, a copy is used \
                 with another letter for y and, if it takes files, with no / or .."
            ));
        }
        Ok(match whole.files.is_empty() && is_contained(&program) {
            true => Reducible::Text(Box::new([given, program])),
            false => Reducible::Files(vec![whole], relocation),
        })
    }

    /// Adds what is found to `report`. If the input itself could not be checked, it says why.
    fn in_one_text(
        &self,
        options: &Options,
        bench: &Bench,
        target: &Target,
        [original, copy]: &[Invocation; 2],
        report: &mut Report,
    ) -> Result<Option<&'static str>> {
        let rules = Rules {
            exact_diagnostics: self.exact_diagnostics,
        };
        let candidate = fuzz::candidate(bench, target, true, None, report)?;
        let mut smallest = copy.clone();
        match candidate.reduce(original, &mut smallest, options.standard, rules) {
            Ok(Reduced::Found(finding)) => {
                report.add_finding(target, &finding, FoundBy::Reduce, Vec::new());
                terminal::print(&String::from_iter(
                    report.findings.last().map(describe_finding),
                ))?;
                Ok(None)
            }
            Ok(Reduced::Same) => Ok(None),
            Ok(Reduced::Unknown(why)) => Ok(Some(why)),
            Err(error) => {
                if smallest != *copy {
                    let path = options.out.join("findings/unfinished.m4");
                    // Only a report marks the directory as ours.
                    check::save(report, &options.out)?;
                    files::write(&path, &smallest.stdin)?;
                    terminal::note(&format!("the smallest input so far is {}", path.display()));
                }
                Err(error)
            }
        }
    }

    /// The same for programs of several files.
    fn across_files(
        &self,
        options: &Options,
        bench: &Bench,
        target: &Target,
        (programs, relocation): (&[Invocation], &Relocation),
        report: &mut Report,
    ) -> Result<Option<&'static str>> {
        let here = std::env::current_dir()?;
        let rename = |file: &str| match file {
            "stdin" => self.file.display().to_string(),
            _ => relative(&here.join(relocation.original(file)), &here),
        };
        let fingerprint = fingerprint::take(&bench.runner, target)?;
        fingerprint.record(target, report);
        let finder = CauseFinder::new(&bench.runner, target, &fingerprint, Rules::default())?;
        let mut search = DivergenceSearch::new(
            &finder,
            &fingerprint,
            options.standard,
            Budget::of_time_or(self.time, RUNS),
        );
        let were_all_run = programs.iter().try_fold(true, |so_far, program| {
            let matchup = Matchup {
                runner: &bench.runner,
                finder: Some(&finder),
                control: None,
                dialect: dialect(program, options.standard),
                target,
            };
            anyhow::Ok(search.examine_program(matchup, program, &rename)? && so_far)
        });
        let known = report.findings.len();
        for (finding, cases) in search.into_findings() {
            report.add_finding(target, &finding, FoundBy::Reduce, cases);
        }
        let found = report.findings[known..].iter();
        terminal::print(&String::from_iter(
            found.map(|finding| describe_divergence(&[finding])),
        ))?;
        Ok((!were_all_run?).then_some(ONLY_A_COPY_WAS_RUN))
    }

    /// Records the input as a case, so that the report shows what was checked.
    fn add_result(
        &self,
        target: &Target,
        verdict: Verdict,
        unknown: Option<&str>,
        report: &mut Report,
    ) -> Result<()> {
        let name = self.file.file_name().unwrap_or_default().display();
        let (id, is_untested) = (format!("{SUITE}/{name}"), verdict == Verdict::Skip);
        let cause = report.causes.iter_mut().find(|it| it.target == target.name);
        cause.into_iter().for_each(|it| it.cases.push(id.clone()));
        report.results.push(CaseResult {
            target: target.name.clone(),
            suite: SUITE.into(),
            case: id,
            verdict,
            skip: is_untested.then_some(Skip::Untested),
            reason: unknown.filter(|_| is_untested).map(String::from),
            ..CaseResult::default()
        });
        if verdict == Verdict::Pass {
            terminal::print(&format!("{} does not diverge on this input\n", target.name))?;
        }
        Ok(())
    }
}

/// That of `standard`, unless `program` was written for GNU m4 and makes no sense to any other.
fn dialect(program: &Invocation, standard: Standard) -> Dialect {
    let makes_sense = |run: Run| run.outcome.succeeded() || run.hazards.is_empty();
    let is_posix =
        standard == Standard::Posix && makes_sense(reference::run(Dialect::posix(), program));
    if is_posix {
        Dialect::posix()
    } else {
        Dialect::gnu()
    }
}

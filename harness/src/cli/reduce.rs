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
use super::{Options, fuzz};
use crate::cause::Analyst;
use crate::divergence::{Inquiry, Pair, relative};
use crate::generator::{defuse, is_contained};
use crate::judge::Rules;
use crate::recording::{Relocation, arguments, gather, saved};
use crate::reduce::Budget;
use crate::summary::{describe_divergence, describe_finding};
use crate::{fingerprint, reference, terminal};

const EXAMPLES: &str = "\
Examples:
  m4check reduce --m4 ./m4 big.m4                       shrink what breaks POSIX, crashes or hangs
  m4check reduce --m4 ./m4 --standard gnu big.m4 -- -P  give the m4 options too
  m4check reduce --m4 ./m4 main.m4 -- -I lib            reduce across the files that it includes
  m4check reduce --m4 ./m4 runs/recorded/main.m4.toml   reduce what `try --save runs` kept";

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
    let file = args.file.display();
    let program = match args.input()? {
        Input::Text(program) => program,
        Input::Files(programs, relocation) => {
            return args.across_files(&programs, &relocation, options);
        }
    };
    let bench = options.bench()?;
    options.check_out()?;
    let mut report = bench.report();
    let rules = Rules {
        exact_diagnostics: args.exact_diagnostics,
    };
    for target in &bench.targets {
        let candidate = fuzz::candidate(&bench, target, true, None, &mut report)?;
        let mut smallest = program.clone();
        match candidate.reduce(&mut smallest, options.standard, rules) {
            Ok(Some((finding, cause))) => {
                terminal::print(&describe_finding(&finding))?;
                report.findings.push(finding);
                cause.into_iter().for_each(|it| report.add_cause(it));
                report.conclude();
            }
            Ok(None) => {
                terminal::print(&format!("{} does not diverge on this input\n", target.name))?
            }
            Err(error) => {
                if smallest != program {
                    let path = options.out.join("findings/unfinished.m4");
                    options.save(&report)?;
                    crate::report::store::write(&path, &smallest.stdin)?;
                    terminal::note(&format!("the smallest input so far is {}", path.display()));
                }
                return Err(error.context(format!("cannot reduce {file}")));
            }
        }
    }
    options.save(&report)?;
    Ok(super::status(report.is_clean()))
}

/// What there is to reduce.
enum Input {
    /// A program that needs no file, made safe to cut up and run.
    Text(Invocation),
    /// Programs with their files, and how the paths of those were moved.
    Files(Vec<Invocation>, Relocation),
}

impl Args {
    fn input(&self) -> Result<Input> {
        let file = self.file.display();
        let text = fs::read(&self.file).with_context(|| format!("cannot read {file}"))?;
        if saved::is_recording(&text) {
            ensure!(
                self.m4_args.is_empty(),
                "{file} holds recordings, which have their own options"
            );
            let cases = case_file::parse(&self.file, &text)?;
            let programs = cases.iter().filter_map(|case| case.invocation(None).ok());
            return Ok(Input::Files(programs.collect(), Relocation::default()));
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
            true => Input::Text(program),
            false => Input::Files(vec![whole], relocation),
        })
    }

    fn across_files(
        &self,
        programs: &[Invocation],
        relocation: &Relocation,
        options: &Options,
    ) -> Result<ExitCode> {
        let (bench, here) = (options.bench()?, std::env::current_dir()?);
        options.check_out()?;
        let mut report = bench.report();
        let rename = |file: &str| match file {
            "stdin" => self.file.display().to_string(),
            _ => relative(&here.join(relocation.original(file)), &here),
        };
        let result = bench.targets.iter().try_for_each(|target| {
            let fingerprint = fingerprint::take(&bench.runner, target)?;
            fingerprint.record(target, &mut report);
            let analyst = Analyst::new(&bench.runner, target, &fingerprint, Rules::default())?;
            let mut inquiry =
                Inquiry::new(&analyst, &fingerprint, Budget::of_time_or(self.time, RUNS));
            let result = programs.iter().try_for_each(|program| {
                let pair = Pair {
                    runner: &bench.runner,
                    analyst: Some(&analyst),
                    control: None,
                    dialect: dialect(program, options.standard),
                    target,
                };
                inquiry.examine_program(pair, program, &rename)
            });
            let known = report.findings.len();
            inquiry.record(target, &mut report);
            let found = report.findings[known..].iter();
            let mut text = String::from_iter(found.map(|finding| describe_divergence(&[finding])));
            if text.is_empty() && result.is_ok() {
                text = format!("{} does not diverge on this input\n", target.name);
            }
            terminal::print(&text)?;
            result
        });
        report.conclude();
        options.save(&report)?;
        result.with_context(|| format!("cannot reduce {}", self.file.display()))?;
        // The classes of these findings go by POSIX, which permits what the GNU manual may not.
        Ok(super::status(match options.standard {
            Standard::Posix => report.is_clean(),
            Standard::Gnu => report.findings.is_empty(),
        }))
    }
}

/// That of `standard`, unless `program` was written for GNU m4 and makes no sense to any other.
fn dialect(program: &Invocation, standard: Standard) -> Dialect {
    let is_posix = standard == Standard::Posix
        && reference::run(Dialect::posix(), program)
            .outcome
            .succeeded();
    if is_posix {
        Dialect::posix()
    } else {
        Dialect::gnu()
    }
}

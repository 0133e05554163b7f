//! `m4check reduce`: shrinks a user's program on which a target diverges.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use m4check_cases::Invocation;

use super::{Options, fuzz};
use crate::generator::{defuse, is_contained};
use crate::judge::Rules;
use crate::summary::describe_finding;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check reduce --m4 ./m4 big.m4                       shrink what breaks POSIX, crashes or hangs
  m4check reduce --m4 ./m4 --standard gnu big.m4 -- -P  give the m4 options too";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program. It is read as standard input in an empty directory, and is not changed
    file: PathBuf,
    /// Options for the m4
    #[arg(last = true, value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
    /// With --standard gnu, require GNU M4 1.4.19's wording of each diagnostic
    #[arg(long)]
    exact_diagnostics: bool,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let file = args.file.display();
    let program = args.program()?;
    let bench = options.bench()?;
    options.check_out()?;
    let mut report = bench.report();
    let rules = Rules {
        exact_diagnostics: args.exact_diagnostics,
    };
    for target in &bench.targets {
        let candidate = fuzz::candidate(&bench, target, true, &mut report)?;
        let mut smallest = program.clone();
        match candidate.reduce(&mut smallest, options.standard, rules) {
            Ok(Some(finding)) => {
                terminal::print(&describe_finding(&finding))?;
                report.findings.push(finding);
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

impl Args {
    /// The user's program, made safe to cut up and run.
    fn program(&self) -> Result<Invocation> {
        let file = self.file.display();
        let given = Invocation {
            args: self
                .m4_args
                .iter()
                .map(|arg| arg.as_bytes().into())
                .collect(),
            ..Invocation::of(fs::read(&self.file).with_context(|| format!("cannot read {file}"))?)
        };
        let mut program = given.clone();
        defuse(&mut program);
        ensure!(
            is_contained(&program),
            "the m4's options may not hold / or .., as it runs in an empty directory"
        );
        if program != given {
            terminal::note(&format!(
                "so that no piece of {file} can start a shell or leave its directory, a copy is used \
                 with another letter for y and, if it takes files, with no / or .."
            ));
        }
        Ok(program)
    }
}

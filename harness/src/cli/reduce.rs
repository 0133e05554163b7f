//! `m4check reduce`: shrinks a user's program on which a target diverges.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};

use super::options::duration;
use super::{Options, check};
use crate::commands::reduce::{ReducePlan, Reducible};
use crate::judge::Rules;
use crate::render::summary::summarise_reduction;
use crate::report::Report;
use crate::system::files;
use crate::text::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check reduce --m4 ./m4 big.m4                       shrink what breaks POSIX, crashes or hangs
  m4check reduce --m4 ./m4 --standard gnu big.m4 -- -P  give the m4 options too
  m4check reduce --m4 ./m4 main.m4 -- -I lib            reduce across the files that it includes
  m4check reduce --m4 ./m4 runs/recorded/main.m4.toml   reduce what `try --save runs` kept";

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
    /// How long to spend on each target [default: a fixed number of runs, about 5m]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let plan = ReducePlan {
        input: Reducible::read(&args.file, super::lint::words(&args.m4_args))?,
        file: &args.file,
        standard: options.standard,
        rules: Rules {
            exact_diagnostics: args.exact_diagnostics,
        },
        time: args.time,
    };
    let (file, unfinished) = (
        args.file.display(),
        options.out.join("findings/unfinished.m4"),
    );
    if plan.input.needs_copy() {
        terminal::note(&format!(
            "so that no piece of {file} can start a shell or leave its directory, a copy is used \
             with another letter for y and, if it takes files, with no / or .."
        ));
    }
    let work = |report: &mut Report| {
        let testbed = options.testbed()?;
        testbed.introduce(report);
        for target in &testbed.targets {
            let mut smallest = None;
            let result = plan.reduce(&testbed.runner, target, &mut smallest, report);
            if let Some(program) = smallest.filter(|_| result.is_err()) {
                // Only a report marks the directory as ours.
                check::save(report, &options.out)?;
                files::write(&unfinished, &program.stdin)?;
                terminal::note(&format!(
                    "the smallest input so far is {}",
                    unfinished.display()
                ));
            }
            result.with_context(|| format!("cannot reduce {file}"))?;
        }
        Ok(())
    };
    check::run(options, work, summarise_reduction, Report::status)
}

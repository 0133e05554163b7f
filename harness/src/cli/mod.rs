//! The command line. Each subcommand is one module, with its `Args` and a `run`.
//!
//! The exit status of a check comes from its [completion](crate::report::Completion). Any other error ends
//! here as one sentence, with status 2.

mod baseline;
mod certify;
mod check;
mod compare;
mod diff;
mod engine_help;
mod explain;
mod export;
mod fuzz;
mod lint;
mod m4;
mod man;
mod options;
mod package;
mod reduce;
mod report;
mod survey;
mod targets;
mod try_command;
mod why;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::run::interrupt;
use crate::text::terminal;
use options::{Options, Testbed};

const EXAMPLES: &str = "\
Examples:
  m4check                                   survey every m4 on this machine
  m4check certify --m4 ./m4                 hold one m4 to POSIX
  m4check certify --m4 ./m4 --standard gnu  hold it to the GNU manual
  m4check fuzz --m4 ./m4 --time 5m          look for bugs that no case covers
  m4check compare --m4 ./m4 --against old   see what a commit has changed
  m4check try -- make                       see whether your project builds with other m4s
  m4check lint .                            find the mistakes in a project's macros
  m4check why configure:4211                see where a generated line came from";

/// Tells you whether an m4 is correct, and exactly where it is not
///
/// With no command, surveys the m4s on this machine: certifies each against POSIX and the GNU manual,
/// fuzzes it briefly, and writes a report.
#[derive(Parser)]
#[command(name = "m4check", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// List the targets, with their versions and fingerprints
    Targets(targets::Args),
    /// Replay the cases on each target and give a verdict
    Certify(certify::Args),
    /// Look for bugs that no case covers, and report each once, small and explained
    Fuzz(fuzz::Args),
    /// Find what has changed between two builds of an m4
    Compare(compare::Args),
    /// Write the suite as plain files with a shell script, for a machine on which m4check does not run
    Export(export::Args),
    /// Run a build, and say whether it would come out the same with other m4s
    Try(try_command::Args),
    /// Shrink an input on which a target diverges
    Reduce(reduce::Args),
    /// Run one program on every target and preset, and explain how they differ
    Diff(diff::Args),
    /// Find mistakes in m4 macros, and what in them is not portable
    Lint(lint::Args),
    /// Say which line of source wrote a line of configure, or of any m4's output
    Why(why::Args),
    /// Print what is known about a clause, case, quirk, hazard, preset or cause
    Explain(explain::Args),
    /// Merge stored reports and render them again
    Report(report::Args),
    /// Run the reference engine, with the options and files of any m4
    #[command(
        disable_help_flag = true,
        after_help = "Example:\n  m4check m4 --dialect bsd macros.m4"
    )]
    M4 {
        /// As for m4ref; see `m4check m4 --help`
        #[arg(value_name = "M4-ARGS", allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    #[command(flatten)]
    Package(package::PackageCommand),
}

/// The commands that test no m4, each with the only common options that it heeds.
const HEEDED: [(&str, &[&str]); 2] = [
    ("lint", &["require_complete", "allow_incomplete"]),
    ("why", &["verbose"]),
];

/// The whole command line. A command accepts every common option, but its help leaves out those that it does not heed.
fn command() -> clap::Command {
    let mut command = Cli::command();
    let common = Vec::from_iter(
        command
            .get_arguments()
            .filter(|it| it.is_global_set())
            .cloned(),
    );
    for (name, heeded) in HEEDED {
        let options = common
            .iter()
            .map(|it| it.clone().hide(!heeded.contains(&it.get_id().as_str())));
        command = command.mut_subcommand(name, |subcommand| subcommand.args(options));
    }
    command
}

/// Runs the command that this process was given.
pub fn main() -> ExitCode {
    if let Some(status) = m4::run_if_asked().or_else(crate::run::run_if_asked) {
        return status;
    }
    let parsed = Cli::from_arg_matches_mut(&mut command().get_matches());
    let Cli { command, options } = parsed.unwrap_or_else(|error| error.exit());
    let result = dispatch(command, &options);
    interrupt::obey();
    result.unwrap_or_else(|error| {
        terminal::note(&format!("{error:#}"));
        ExitCode::from(2)
    })
}

fn dispatch(command: Option<Command>, options: &Options) -> Result<ExitCode> {
    match command {
        None => survey::run(options),
        Some(Command::Targets(args)) => targets::run(&args, options),
        Some(Command::Certify(args)) => certify::run(&args, options),
        Some(Command::Fuzz(args)) => fuzz::run(&args, options),
        Some(Command::Export(args)) => export::run(&args, options),
        Some(Command::Try(args)) => try_command::run(&args, options),
        Some(Command::Compare(args)) => compare::run(&args, options),
        Some(Command::Reduce(args)) => reduce::run(&args, options),
        Some(Command::Diff(args)) => diff::run(&args, options),
        Some(Command::Lint(args)) => lint::run(&args, options),
        Some(Command::Why(args)) => why::run(&args, options),
        Some(Command::Explain(args)) => explain::run(&args),
        Some(Command::Report(args)) => report::run(&args, options),
        Some(Command::M4 { .. }) => bail!("`m4` takes none of the common options; put it first"),
        Some(Command::Package(command)) => package::run(&command),
    }
}

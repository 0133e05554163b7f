//! `m4check diff`: one program on every target and preset, grouped by outcome and explained.

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::os::unix::ffi::OsStringExt;
use std::process::ExitCode;

use anyhow::{Context, Result};
use m4check_cases::Invocation;

use super::Options;
use crate::diff::{self, Comparison};
use crate::lint::{self, Permissions, Rule};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check diff -- -DNAME=value page.m4  compare every m4 on this machine, and the presets
  echo 'eval(255,16)' | m4check diff    the same, on standard input

The program is run many times. Its shell commands run too, confined as any target is.";

/// The variables that a user's m4 would heed.
const VARIABLES: [&str; 5] = ["LANG", "LC_ALL", "LC_CTYPE", "M4PATH", "POSIXLY_CORRECT"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The options and files that m4 would be given
    #[arg(value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let args = super::lint::words(&args.m4_args);
    // Only a run can tell whether the program wants standard input.
    let mut lint = lint::run(&args, Permissions::default(), true);
    if !lint.stdin.is_empty() && !io::stdin().is_terminal() {
        let rest = io::stdin().read_to_end(&mut lint.stdin);
        rest.context("cannot read standard input")?;
    }
    let variable = |name: &str| Some((name.into(), env::var_os(name)?.into_vec().into()));
    let input = Invocation {
        args,
        stdin: lint.stdin.into(),
        env: VARIABLES.into_iter().filter_map(variable).collect(),
        ..Invocation::default()
    };
    let bench = options.bench()?;
    bench.notes.iter().for_each(|note| terminal::note(note));
    let comparison = Comparison {
        runner: &bench.runner,
        directory: &env::current_dir().context("cannot find the current directory")?,
        input: &input,
    };
    let groups = comparison.groups(&bench.targets)?;
    (lint.warnings).retain(|warning| matches!(warning.rule, Rule::Encoding(_)));
    terminal::print(&(lint::text(&lint.warnings) + &diff::text(&groups)))?;
    Ok(super::status(groups.len() == 1))
}

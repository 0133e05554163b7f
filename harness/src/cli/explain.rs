//! `m4check explain`: prints what is known about an id.

use std::process::ExitCode;

use anyhow::Result;

use crate::commands::explain::explain;
use crate::text::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check explain m4wrap.order                  a clause, and the cases that test it
  m4check explain posix/examples/austin-1072-1  a case
  m4check explain wrap-order                    a quirk
  m4check explain bare-builtin                  a hazard
  m4check explain stray-quote                   a mistake, with a bad and a good example
  m4check explain bsd                           a preset
  m4check explain crash-substr-count            a cause or a finding";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The id of a clause, case, quirk, hazard, mistake, preset, cause or finding
    id: String,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    terminal::print(&explain(&args.id)?)?;
    Ok(ExitCode::SUCCESS)
}

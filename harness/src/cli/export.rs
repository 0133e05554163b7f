//! `m4check export`: writes the suite as plain files, for a machine on which m4check does not run.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::Options;
use crate::commands::export::{export, is_exportable};
use crate::suites::{Selection, Suites, manual, software};
use crate::text::{count, shell, terminal};

const EXAMPLES: &str = "\
Example:
  m4check export suite                  here
  cd suite && sh run.sh m4              on the machine of the m4
  m4check certify --results results     here again, with the directory that it made";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Where to write it; a new or empty directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// Export this suite instead of that of the standard: posix, gnu or floors (repeatable)
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Export only the cases whose id, or a leading part of it, matches (repeatable)
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Also export the case files in DIR (repeatable)
    #[arg(long, value_name = "DIR")]
    cases: Vec<PathBuf>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    for name in &args.suite {
        ensure!(
            name != manual::SUITE && name != software::SUITE,
            "the suite {name} cannot be exported, as its text belongs to other projects"
        );
        ensure!(
            name != "dialect",
            "every export has the probes of the suite dialect; leave out --suite dialect"
        );
    }
    let selection = Selection {
        suites: match args.suite.is_empty() {
            true => vec![options.standard.suites()[0].into()],
            false => args.suite.clone(),
        },
        filters: args.filter.clone(),
        folders: args.cases.clone(),
        ..Selection::default()
    };
    let mut suites = Suites::load(&selection, &[])?;
    let withheld = suites.select_only(is_exportable);
    ensure!(
        suites.selected().next().is_some(),
        "all of these cases are examples from the GNU manual, which cannot be exported"
    );
    let cases = count(export(&suites, &args.filter, &args.directory)?, "case");
    let directory = shell::quote(args.directory.as_os_str().as_encoded_bytes());
    let mut text = format!("{cases} written to {directory}\n");
    if withheld > 0 {
        text += &format!(
            "{} from the GNU manual left out\n",
            count(withheld, "example")
        );
    }
    terminal::print(&format!(
        "{text}To run them, copy that directory to the machine of the m4, and in it: sh run.sh M4\n"
    ))?;
    Ok(ExitCode::SUCCESS)
}

//! The bare `m4check`: every suite on every target, and a short run of the fuzzer.

use std::process::ExitCode;

use anyhow::Result;

use super::{Options, certify};
use crate::summary::{Detail, summarise};
use crate::terminal;

/// A survey has done its job once the report is written, whatever the report says.
pub fn run(options: &Options) -> Result<ExitCode> {
    let everything = certify::Args::default();
    let suites = everything.load(&["posix", "gnu", "manual", "dialect"])?;
    let bench = options.bench()?;
    options.check_out()?;
    let report = everything.certify(options, &bench, &suites)?;
    terminal::print(&summarise(&report, Detail::Brief))?;
    options.save(&report)?;
    Ok(ExitCode::SUCCESS)
}

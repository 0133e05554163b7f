//! The bare `m4check`: every suite on every target, and a short run of the fuzzer.

use std::process::ExitCode;

use anyhow::Result;

use super::{Options, certify, fuzz};
use crate::summary::{Detail, summarise};
use crate::terminal;

/// A survey has done its job once the report is written, whatever the report says.
pub fn run(options: &Options) -> Result<ExitCode> {
    let everything = certify::Args::default();
    let bench = options.bench()?;
    let suites = everything.load(
        &["posix", "gnu", "manual", "software", "dialect"],
        &bench.targets,
    )?;
    options.check_out()?;
    let mut report = everything.certify(options, &bench, &suites)?;
    terminal::print(&summarise(
        &report,
        Detail::Brief.or_verbose(options.verbose),
    ))?;
    let fuzzed = fuzz::briefly(options, &bench, &mut report);
    options.save(&report)?;
    fuzzed?;
    Ok(ExitCode::SUCCESS)
}

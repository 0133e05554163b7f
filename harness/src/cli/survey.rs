//! The bare `m4check`: every suite on every target, and a short run of the fuzzer.

use std::process::ExitCode;

use anyhow::Result;

use super::{Options, certify, check, fuzz};
use crate::render::summary::{Detail, summarise, summarise_fuzzing};
use crate::report::{Completion, Report};
use crate::text::terminal;

const SUITES: [&str; 5] = ["posix", "gnu", "manual", "software", "dialect"];

pub fn run(options: &Options) -> Result<ExitCode> {
    let everything = certify::Args::default();
    let work = |report: &mut Report| {
        let testbed = options.testbed()?;
        let suites = everything.load(&SUITES, Default::default(), &testbed.targets)?;
        everything.certify(options, &testbed, &suites, report)?;
        terminal::print(&summarise(
            report,
            Detail::Brief.or_verbose(options.verbose),
        ))?;
        fuzz::briefly(options, &testbed, report)
    };
    let summary = |report: &Report| format!("\n{}", summarise_fuzzing(report, Detail::Brief));
    // Every m4 has faults, and a survey is asked only to list them.
    let status = |report: &Report| {
        Completion::of(false, &report.left_out).status(&report.left_out, options.require_complete)
    };
    check::run(options, work, summary, status)
}

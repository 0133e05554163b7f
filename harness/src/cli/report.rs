//! `m4check report`: merges stored reports and renders them again.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::{Options, check};
use crate::render;
use crate::render::summary::{Detail, summarise, summarise_campaigns};
use crate::report::{Report, publish, store};
use crate::run::interrupt;
use crate::system::files;

const EXAMPLES: &str = "\
Examples:
  m4check report shard-*/report.json --out merged    join the shards of a fuzzing run
  m4check report old/report.json --out new           render a stored report again
  m4check report reports/latest --publish --out www  make a copy to hand out";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A report.json, or the directory that holds one
    #[arg(required = true, value_name = "REPORT.json")]
    reports: Vec<PathBuf>,
    /// Add a paragraph to the report, such as how it was made (repeatable)
    #[arg(long, value_name = "TEXT")]
    note: Vec<String>,
    /// Leave out local paths, the text of the GNU manual's examples, JUnit and TAP; exit with 0
    #[arg(long)]
    publish: bool,
    /// Publish only verdicts, causes and a report of each bug, which is small enough to commit
    #[arg(long, requires = "publish")]
    digest: bool,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let mut report = merge(&args.reports)?;
    // This is what marks the directory as ours.
    if !report.generator.starts_with("m4check ") {
        report.generator = Report::new(Vec::new()).generator;
    }
    for note in &args.note {
        if !report.notes.contains(note) {
            report.notes.push(note.clone());
        }
    }
    match args.digest {
        true => store::check_digest(&options.out)?,
        false => options.check_out()?,
    }
    interrupt::catch().context("cannot handle signals")?;
    let detail = Detail::Brief.or_verbose(options.verbose);
    let summary =
        |report: &Report| summarise_campaigns(report, detail) + &summarise(report, detail);
    let write = |report: &Report| match args.publish {
        true => args.publish(report, &options.out),
        false => check::save(report, &options.out),
    };
    let status = |report: &Report| match args.publish {
        true if options.require_complete && !report.left_out.is_empty() => 2,
        // To hand out a report of faults is no fault.
        true => 0,
        false => report.status(),
    };
    check::finish(options, report, summary, write, status)
}

impl Args {
    fn publish(&self, report: &Report, out: &Path) -> Result<()> {
        let report = publish::redact(report.clone())?;
        if self.digest {
            return files::write_all(out, &render::digest(&publish::without_folders(report))?);
        }
        publish::save(&report, out)?;
        files::write_all(out, &render::for_readers(&report)?)
    }
}

fn merge(paths: &[PathBuf]) -> Result<Report> {
    let (first, others) = paths.split_first().context("no report was given")?;
    let mut report = store::load(first)?;
    for path in others {
        let merged = report.merge(store::load(path)?);
        merged.with_context(|| format!("cannot merge {}", path.display()))?;
    }
    report.expect_every_shard();
    Ok(report)
}

//! `--baseline` and `--bless`, which `certify`, `fuzz` and `compare` share.

use std::env;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::Result;

use crate::baseline::Baseline;
use crate::report::Report;
use crate::{shell, terminal};

#[derive(Default, clap::Args)]
#[group(id = "baseline-options")]
#[command(about = None, long_about = None)]
pub struct Args {
    /// Accept the failures and findings listed in FILE, and fail only if something has changed
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write what this run finds to the baseline, keeping the reasons in it
    #[arg(long, requires = "baseline")]
    bless: bool,
}

impl Args {
    /// Whether there is a baseline.
    pub fn is_given(&self) -> bool {
        self.baseline.is_some()
    }

    /// Fails now if [`settle`](Self::settle) could not read the baseline, so that no long run is lost.
    pub fn check(&self) -> Result<()> {
        self.open().map(drop)
    }

    /// Marks in `report` what the baseline knows, after updating the baseline if that was asked for.
    /// `covers` says whether a case with a given id would have been run, if there were one.
    pub fn settle(&self, report: &mut Report, covers: &dyn Fn(&str) -> bool) -> Result<()> {
        let (Some(mut baseline), Some(path)) = (self.open()?, &self.baseline) else {
            return Ok(());
        };
        if self.bless {
            baseline.bless(report, covers)?;
            terminal::note(&format!("{} is up to date", path.display()));
        }
        let words = Vec::from_iter(env::args_os().skip(1));
        let words = shell::join(words.iter().map(|word| word.as_bytes()));
        baseline.apply(report, covers, &format!("m4check {words} --bless"));
        Ok(())
    }

    /// The baseline, if one was given.
    pub fn open(&self) -> Result<Option<Baseline>> {
        let path = self.baseline.as_ref();
        path.map(|path| Baseline::open(path, self.bless))
            .transpose()
    }
}

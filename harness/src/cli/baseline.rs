//! `--baseline` and `--bless`, which `certify`, `fuzz` and `compare` share.

use std::env;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::Result;

use crate::report::Report;
use crate::report::baseline::{Baseline, Rerun};
use crate::run::{Runner, Target, interrupt};
use crate::suites::Suites;
use crate::system::files;
use crate::text::{shell, terminal};

#[derive(Default, clap::Args)]
#[group(id = "baseline-options")]
#[command(about = None, long_about = None)]
pub struct Args {
    /// Accept the failures and findings listed in FILE, and fail only if something has changed
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write what this run finds to the baseline, keeping the reasons in it
    #[arg(long, requires = "baseline")]
    pub bless: bool,
}

impl Args {
    /// Fails now if [`settle`](Self::settle) could not read or write the baseline, so that no long run is lost.
    pub fn check(&self) -> Result<()> {
        self.open()?;
        let written = self.baseline.as_deref().filter(|_| self.bless);
        written.map_or(Ok(()), |path| files::check_writable(files::folder_of(path)))
    }

    /// Marks in `report` what the baseline knows, after updating the baseline if that was asked for.
    /// The report speaks for the dialect of `targets`, and for `suites` if it has any.
    pub fn settle(
        &self,
        report: &mut Report,
        runner: &Runner,
        targets: &[Target],
        suites: Option<&Suites>,
    ) -> Result<()> {
        let Some(path) = &self.baseline else {
            return Ok(());
        };
        // It is read only now, and under the lock, so that runs side by side keep each other's entries.
        let _lock = self.bless.then(|| Baseline::lock(path)).transpose()?;
        let mut baseline = Baseline::open(path, self.bless)?;
        report.has_baseline = true;
        let covers = &|id: &str| suites.is_some_and(|suites| suites.covers(id));
        let cases = suites.into_iter().flat_map(Suites::selected);
        let rerun = Rerun {
            runner,
            // No more can be run, and what was found must not be lost.
            targets: if interrupt::requested() { &[] } else { targets },
            cases: cases.map(|case| (case.id(), case)).collect(),
        };
        if self.bless {
            baseline.bless(report, covers)?;
            baseline.bless_answers(report, &rerun)?;
            terminal::note(&format!("wrote the baseline {}", path.display()));
        }
        let words = Vec::from_iter(env::args_os().skip(1));
        let words = shell::join(words.iter().map(|word| word.as_bytes()));
        let update = format!("m4check {words} --bless");
        baseline.apply(report, covers, &update);
        match self.bless {
            true => Ok(()),
            false => Ok(baseline.check_answers(report, &rerun, &update)?),
        }
    }

    /// The baseline, if one was given.
    pub fn open(&self) -> Result<Option<Baseline>> {
        let path = self.baseline.as_ref();
        path.map(|path| Baseline::open(path, self.bless))
            .transpose()
    }
}

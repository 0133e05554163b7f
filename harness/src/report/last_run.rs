//! The verdicts of the report that a run is about to replace, and how the new ones differ.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::{Context, Result};
use m4check_cases::source;
use serde::Deserialize;

use super::{FORMAT, Report, Verdict, store};

/// Whether each case failed, by target and case. A case that was skipped is left out.
#[derive(Default)]
pub struct LastRun(HashMap<String, HashMap<String, bool>>);

/// The cases of one target that failed in either run. Each list has their ids.
#[derive(Default)]
pub struct Progress<'a> {
    /// They failed, and now pass.
    pub fixed: Vec<&'a str>,
    /// They passed, and now fail.
    pub new: Vec<&'a str>,
    /// They failed both times.
    pub still_failing: Vec<&'a str>,
    /// They fail, and the last run has no verdict on them.
    pub first_run: Vec<&'a str>,
    /// They failed, and this run has no verdict on them.
    pub not_run: Vec<&'a str>,
}

impl LastRun {
    /// Reads as little of the report in `directory` as it needs.
    pub fn load(directory: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Results {
            format: u32,
            results: Vec<Entry>,
        }
        #[derive(Deserialize)]
        struct Entry {
            target: String,
            case: String,
            verdict: Verdict,
        }

        let path = directory.join(store::RECORD);
        let Results { format, results } = serde_json::from_str(&source::read(&path)?)
            .with_context(|| format!("{} is not an m4check report", path.display()))?;
        source::check_format(&path, format, FORMAT)?;
        let mut last = Self::default();
        for entry in results {
            if let Some(has_failed) = has_failed(entry.verdict) {
                let cases = last.0.entry(entry.target).or_default();
                cases.insert(entry.case, has_failed);
            }
        }
        Ok(last)
    }

    /// The ids of the cases that `target` failed, if it has a verdict on any case.
    pub fn failures(&self, target: &str) -> Option<BTreeSet<&str>> {
        let failed = self
            .0
            .get(target)?
            .iter()
            .filter(|(_, has_failed)| **has_failed);
        Some(failed.map(|(id, _)| id.as_str()).collect())
    }

    /// What has become of `target` in `report`, if the last run has a verdict on any of its cases.
    pub fn progress<'a>(&'a self, report: &'a Report, target: &str) -> Option<Progress<'a>> {
        let (before, mut not_run) = (self.0.get(target)?, self.failures(target)?);
        let mut progress = Progress::default();
        for result in report.results.iter().filter(|it| it.target == target) {
            let (id, Some(fails)) = (result.case.as_str(), has_failed(result.verdict)) else {
                continue;
            };
            not_run.remove(id);
            match (before.get(id), fails) {
                (Some(true), false) => progress.fixed.push(id),
                (Some(true), true) => progress.still_failing.push(id),
                (Some(false), true) => progress.new.push(id),
                (None, true) => progress.first_run.push(id),
                (_, false) => {}
            }
        }
        progress.not_run.extend(not_run);
        Some(progress)
    }
}

fn has_failed(verdict: Verdict) -> Option<bool> {
    (verdict == Verdict::Pass || verdict.is_failure()).then(|| verdict.is_failure())
}

//! Joins reports on different targets, suites or shards. Merging a report twice changes nothing.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use super::{CaseResult, FindingRecord, Gap, Report, TargetRecord, Verdict};

/// Why two reports cannot be one.
#[derive(Debug, thiserror::Error)]
pub enum Conflict {
    /// One name stands for two programs.
    #[error(
        "its target `{0}` is not the `{0}` of an earlier report; name them apart with --m4 NAME=COMMAND"
    )]
    Target(String),
    /// One id could stand for two cases.
    #[error("it was made with suite version {0}, and an earlier report with {1}")]
    SuiteVersion(String, String),
}

impl Report {
    /// Adds `other`. Where both ran a case on a target, a failure outweighs a pass and a pass a skip; where both have a
    /// finding, the smaller reproducer is kept.
    pub fn merge(&mut self, other: Self) -> Result<(), Conflict> {
        if self.results.is_empty() && !other.results.is_empty() {
            self.suite_version = other.suite_version;
        } else if !other.results.is_empty() && self.suite_version != other.suite_version {
            return Err(Conflict::SuiteVersion(
                other.suite_version,
                self.suite_version.clone(),
            ));
        }
        for theirs in &other.targets {
            let differs = |ours: &TargetRecord| {
                (&ours.version, &ours.sha256) != (&theirs.version, &theirs.sha256)
            };
            if self
                .targets
                .iter()
                .any(|ours| ours.name == theirs.name && differs(ours))
            {
                return Err(Conflict::Target(theirs.name.clone()));
            }
        }
        for platform in other.platform.split(", ") {
            if !self.platform.contains(platform) {
                self.platform = format!("{}, {platform}", self.platform);
            }
        }

        self.has_baseline |= other.has_baseline;
        unite(&mut self.left_out, other.left_out, Gap::clone, |_, _| false);
        unite(&mut self.notes, other.notes, String::clone, |_, _| false);
        unite(
            &mut self.targets,
            other.targets,
            |target| target.name.clone(),
            |new, old| new.quirks.len() > old.quirks.len(),
        );
        unite(
            &mut self.suites,
            other.suites,
            |suite| suite.name.clone(),
            |new, old| new.cases > old.cases,
        );
        unite(
            &mut self.manuals,
            other.manuals,
            |manual| manual.target.clone(),
            |new, old| new.cases > old.cases,
        );
        unite(
            &mut self.clauses,
            other.clauses,
            |clause| clause.id.clone(),
            |_, _| false,
        );
        unite(
            &mut self.cases,
            other.cases,
            |case| case.id.clone(),
            |_, _| false,
        );
        unite(
            &mut self.quirks,
            other.quirks,
            |quirk| quirk.name.clone(),
            |_, _| false,
        );
        unite(
            &mut self.stale,
            other.stale,
            |entry| (entry.target.clone(), entry.case.clone()),
            |_, _| false,
        );
        unite(
            &mut self.results,
            other.results,
            |result| (result.target.clone(), result.case.clone()),
            |new, old| weight(new) > weight(old),
        );
        unite(
            &mut self.campaigns,
            other.campaigns,
            |run| {
                (
                    run.target.clone(),
                    run.standard,
                    run.seed,
                    run.shard.clone(),
                )
            },
            |new, old| new.programs > old.programs,
        );
        unite(
            &mut self.comparisons,
            other.comparisons,
            |run| (run.target.clone(), run.against.clone(), run.seed),
            |new, old| new.programs() > old.programs(),
        );
        unite(
            &mut self.findings,
            other.findings,
            |finding| (finding.target.clone(), finding.id.clone()),
            |new, old| size(new) < size(old),
        );
        (other.causes.into_iter()).for_each(|cause| self.add_cause(cause));
        self.conclude();
        Ok(())
    }
}

fn weight(result: &CaseResult) -> (bool, bool) {
    (result.verdict.is_failure(), result.verdict != Verdict::Skip)
}

/// Orders reproducers so that the choice does not depend on the order of the reports.
fn size(finding: &FindingRecord) -> (usize, &[u8]) {
    let input = &finding.input;
    let files = input.files.values().map(|file| file.text.len());
    (
        input.stdin.text.len() + files.sum::<usize>(),
        &input.stdin.text,
    )
}

/// Appends the items whose key is new, and lets the others replace ours if they are better.
fn unite<T, K: Eq + Hash>(
    ours: &mut Vec<T>,
    theirs: Vec<T>,
    key: impl Fn(&T) -> K,
    is_better: impl Fn(&T, &T) -> bool,
) {
    let mut places: HashMap<K, usize> = ours.iter().map(&key).zip(0..).collect();
    for item in theirs {
        match places.entry(key(&item)) {
            Entry::Occupied(place) if is_better(&item, &ours[*place.get()]) => {
                ours[*place.get()] = item
            }
            Entry::Occupied(_) => {}
            Entry::Vacant(place) => {
                place.insert(ours.len());
                ours.push(item);
            }
        }
    }
}

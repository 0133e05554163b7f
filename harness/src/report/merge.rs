//! Joins reports on different targets, suites or shards. Merging a report twice changes nothing.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;

use itertools::Itertools;

use super::{Report, Verdict};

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
    /// The same, for the recordings of a tool.
    #[error("it was made with {0}, and an earlier report with {1}")]
    ToolVersion(String, String),
}

impl Report {
    /// Adds `other`. Where both ran a case on a target, a failure outweighs a pass and a pass a skip; where both have a
    /// finding, the smaller reproducer is kept.
    pub fn merge(&mut self, other: Self) -> Result<(), Conflict> {
        if self.results.is_empty() && !other.results.is_empty() {
            self.suite_version.clone_from(&other.suite_version);
        } else if !other.results.is_empty() && self.suite_version != other.suite_version {
            let ours = self.suite_version.clone();
            return Err(Conflict::SuiteVersion(other.suite_version, ours));
        }
        for (ours, theirs) in self.targets.iter().cartesian_product(&other.targets) {
            let differs = (&ours.version, &ours.sha256) != (&theirs.version, &theirs.sha256);
            if ours.name == theirs.name && differs {
                return Err(Conflict::Target(theirs.name.clone()));
            }
        }
        for (ours, theirs) in self.tools.iter().cartesian_product(&other.tools) {
            if ours.name == theirs.name && ours.version != theirs.version {
                let [theirs, ours] = [&other, self].map(|it| it.tool_with_version(&ours.name));
                return Err(Conflict::ToolVersion(theirs, ours));
            }
        }
        for platform in other.platform.split(", ") {
            if !self.platform.contains(platform) {
                self.platform = format!("{}, {platform}", self.platform);
            }
        }
        self.has_baseline |= other.has_baseline;
        // Each line has a list, the fields that tell its items apart, and what makes one of two alike the better.
        macro_rules! unite {
            ($($list:ident by ($($key:ident),*): $merit:expr;)*) => {
                $(unite(&mut self.$list, other.$list, |it| ($(it.$key.clone(),)*), $merit);)*
            };
        }
        unite(&mut self.notes, other.notes, String::clone, |_| ());
        unite! {
            left_out by (kind, target, what): |_| ();
            targets by (name): |it| it.quirks.len();
            suites by (name): |it| it.cases;
            tools by (name): |it| !it.is_filtered;
            manuals by (target): |it| it.cases;
            clauses by (id): |_| ();
            cases by (id): |_| ();
            quirks by (name): |_| ();
            stale by (target, case): |_| ();
            results by (target, case): |it| (it.verdict.is_failure(), it.verdict != Verdict::Skip);
            campaigns by (target, standard, seed, shard): |it| it.programs;
            comparisons by (target, against, seed): |it| it.programs();
            findings by (target, id): |it| Reverse(it.input.order());
        }
        (other.causes.into_iter()).for_each(|cause| self.add_cause(cause));
        self.conclude();
        Ok(())
    }
}

/// Appends the items whose key is new, and lets the others replace ours if they have more merit.
fn unite<T, K: Eq + Hash, M: Ord>(
    ours: &mut Vec<T>,
    theirs: Vec<T>,
    key: fn(&T) -> K,
    merit: fn(&T) -> M,
) {
    let mut places: HashMap<K, usize> = ours.iter().map(key).zip(0..).collect();
    for item in theirs {
        let at = *places.entry(key(&item)).or_insert(ours.len());
        match ours.get_mut(at) {
            Some(known) if merit(&item) > merit(known) => *known = item,
            Some(_) => {}
            None => ours.push(item),
        }
    }
}

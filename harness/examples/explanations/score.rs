//! Scores the causes that `certify` gives for a target whose faults are known.

use std::ops::AddAssign;

use anyhow::{Context, Result};
use m4check::report::CauseRecord;
use m4ref::Rule;
use serde::Deserialize;

/// An entry of `faults.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(
    dead_code,
    reason = "the benchmark and its quick sample each read some of the fields"
)]
pub struct FaultyTarget {
    pub name: String,
    #[serde(default)]
    pub patches: Vec<[String; 3]>,
    pub wrapper: Option<String>,
    pub faults: Vec<Vec<String>>,
    #[serde(default)]
    pub quick: Vec<String>,
}

pub fn targets() -> Result<Vec<FaultyTarget>> {
    #[derive(Deserialize)]
    struct File {
        target: Vec<FaultyTarget>,
    }
    let file: File =
        toml::from_str(include_str!("faults.toml")).context("cannot read faults.toml")?;
    Ok(file.target)
}

/// How many causes had each label, and how many faults had no cause that names them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub right: usize,
    pub misnamed: usize,
    pub duplicated: usize,
    pub untrue: usize,
    pub missed: usize,
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.right += other.right;
        self.misnamed += other.misnamed;
        self.duplicated += other.duplicated;
        self.untrue += other.untrue;
        self.missed += other.missed;
    }
}

impl FaultyTarget {
    /// A cause is false unless it `holds` when it is run again. The first that names a fault is right. Of the others, as
    /// many are misnamed as there are faults that none names, and the rest are duplicates.
    pub fn score(&self, causes: &[CauseRecord], holds: impl Fn(&CauseRecord) -> bool) -> Score {
        let (mut score, mut unnamed, mut others) =
            (Score::default(), Vec::from_iter(&self.faults), 0);
        for cause in causes {
            let named = unnamed
                .iter()
                .position(|names| names.iter().any(|name| is_named(cause, name)));
            match named {
                _ if !holds(cause) => score.untrue += 1,
                Some(at) => {
                    unnamed.remove(at);
                    score.right += 1;
                }
                None => others += 1,
            }
        }
        score.misnamed = others.min(unnamed.len());
        (score.duplicated, score.missed) =
            (others - score.misnamed, unnamed.len() - score.misnamed);
        score
    }
}

fn is_named(cause: &CauseRecord, name: &str) -> bool {
    // Such an id is only a hash, so the title has to name the builtin.
    if cause.id.starts_with("crash-at-") {
        return cause.summary.contains(name);
    }
    let id = cause.id.strip_prefix("crash-").unwrap_or(&cause.id);
    let is_its_rule = |rule: Rule| rule.clause() == name || rule.builtin() == Some(name);
    id == name
        || Rule::named(id).is_some_and(is_its_rule)
        || id.split_once('.').is_some_and(|(group, _)| group == name)
}

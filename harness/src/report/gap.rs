//! What a check was asked to do and did not.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;
use m4check_cases::Case;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Comparison, Report, Skip, Verdict, is_default};
use crate::text::count;

/// Something that a check left out.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Gap {
    /// Why it was left out.
    pub kind: GapKind,
    /// The name of the target, if it concerns only one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub target: Option<String>,
    /// What was left out, as a phrase that can stand alone.
    pub what: String,
}

/// Why something was left out, the most serious first.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum GapKind {
    /// A signal or an error stopped the work.
    Aborted,
    /// No case and no program was checked.
    NothingChecked,
    /// Part of the work was not done.
    NotChecked,
    /// The results show that a case or a target went untested.
    Untested,
    /// The reports that were merged lack a shard of a fuzzing run.
    MissingShard,
}

impl Gap {
    /// The work was stopped, as `what` says.
    pub fn aborted(what: impl Into<String>) -> Self {
        Self::new(GapKind::Aborted, what)
    }

    /// Part of the work was not done, as `what` says.
    pub fn not_checked(what: impl Into<String>) -> Self {
        Self::new(GapKind::NotChecked, what)
    }

    /// One for each part of the recording `case` that is `left_out` when it is replayed.
    pub(crate) fn of_replay(case: &Case, left_out: &[String]) -> impl Iterator<Item = Self> {
        (left_out.iter()).map(|what| Self::not_checked(format!("in {}, {what}", case.id())))
    }

    /// The same gap, for `target` alone.
    pub fn of(self, target: &str) -> Self {
        let target = Some(target.into());
        Self { target, ..self }
    }

    fn new(kind: GapKind, what: impl Into<String>) -> Self {
        let (target, what) = (None, what.into());
        Self { kind, target, what }
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.target {
            Some(target) => write!(f, "on {target}, {}", self.what),
            None => f.write_str(&self.what),
        }
    }
}

impl Report {
    /// Lists the shards that are missing. One shard is all that `fuzz --shard` is asked for, but whoever
    /// merges shards is asking about the whole run.
    pub fn expect_every_shard(&mut self) {
        let mut runs = BTreeMap::<_, BTreeSet<u16>>::new();
        for campaign in &self.campaigns {
            let numbers = (campaign.shard.as_deref()).and_then(|shard| shard.split_once('/'));
            if let Some((Ok(index), Ok(total))) = numbers.map(|(i, n)| (i.parse(), n.parse())) {
                let run = (&campaign.target, campaign.standard, campaign.seed, total);
                runs.entry(run).or_default().insert(index);
            }
        }
        (self.left_out).retain(|gap| gap.kind != GapKind::MissingShard);
        for ((target, _, seed, total), present) in runs {
            let missing = (1..=total).filter(|index| !present.contains(index));
            let missing = Vec::from_iter(missing.map(|index| format!("{index}/{total}")));
            let shards = match &missing[..] {
                [] => continue,
                [one] => format!("shard {one} is"),
                [first, .., last] if missing.len() > 8 => {
                    format!("{} shards from {first} to {last} are", missing.len())
                }
                _ => format!("shards {} are", missing.join(", ")),
            };
            let what = format!("{shards} missing for seed {seed}");
            (self.left_out).push(Gap::new(GapKind::MissingShard, what).of(target));
        }
    }

    /// Works out again the gaps that follow from the results, as a merge may have closed them.
    pub(super) fn settle_gaps(&mut self) {
        let mut gaps = std::mem::take(&mut self.left_out);
        gaps.retain(|gap| !matches!(gap.kind, GapKind::NothingChecked | GapKind::Untested));
        gaps.extend(self.untested_cases());
        gaps.extend(self.unrepeatable_programs());
        let (checked, unchecked): (Vec<_>, Vec<_>) =
            (self.targets.iter()).partition(|target| self.has_checked(&target.name));
        let nothing = |kind| Gap::new(kind, "nothing was checked");
        if checked.is_empty() {
            gaps.push(nothing(GapKind::NothingChecked));
        } else {
            gaps.extend((unchecked.iter()).map(|it| nothing(GapKind::Untested).of(&it.name)));
        }
        gaps.sort_by_key(|gap| gap.kind);
        self.left_out = gaps;
    }

    fn has_checked(&self, target: &str) -> bool {
        let is_old_build = |it: &Comparison| it.against == target && it.programs() > 0;
        self.results_for(target)
            .any(|it| it.verdict != Verdict::Skip)
            || self.programs_for(target) > 0
            || self.comparisons.iter().any(is_old_build)
    }

    /// One gap for each reason why cases went untested.
    fn untested_cases(&self) -> Vec<Gap> {
        let untested = (self.results.iter()).filter(|it| it.skip == Some(Skip::Untested));
        let reasons = untested.into_group_map_by(|it| it.reason.as_deref().unwrap_or_default());
        let gaps = BTreeMap::from_iter(reasons)
            .into_iter()
            .map(|(reason, results)| {
                let cases = match results.iter().map(|it| &it.case).unique().count() {
                    1 => results[0].case.clone(),
                    number => count(number, "case"),
                };
                let gap = Gap::new(
                    GapKind::Untested,
                    format!("{cases} went untested: {reason}"),
                );
                match results.iter().map(|it| &it.target).all_equal_value() {
                    Ok(target) if self.targets.len() > 1 => gap.of(target),
                    _ => gap,
                }
            });
        gaps.collect()
    }

    /// A wrong answer that does not come back is no finding, but neither is it a pass.
    fn unrepeatable_programs(&self) -> impl Iterator<Item = Gap> {
        let campaigns = self.campaigns.iter().filter(|it| it.unrepeatable > 0);
        campaigns.map(|campaign| {
            let programs = count(campaign.unrepeatable as usize, "program");
            let what = format!("{programs} went wrong once and could not be made to again");
            Gap::new(GapKind::Untested, what).of(&campaign.target)
        })
    }
}

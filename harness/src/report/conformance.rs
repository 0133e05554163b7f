//! The verdict on a target, worked out from a report's results and nothing else.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use m4check_cases::Standard;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::caveat::{caveats, release_notes};
use super::{CaseResult, Report, Skip, SuiteRecord, Verdict, is_default};

/// How one target stands against one standard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Conformance {
    /// The name of the target.
    pub target: String,
    /// `posix` or `gnu`.
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The verdict.
    pub standing: Standing,
    /// The clauses that a passing case cites or a failing one is charged to.
    pub clauses_tested: usize,
    /// Those of them that no failure is charged to.
    pub clauses_met: usize,
    /// The ids of the others.
    pub clauses_failed: Vec<String>,
    /// The cases of the standard's suites.
    pub cases: Tally,
    /// How many of them went untested.
    #[serde(default, skip_serializing_if = "is_default")]
    pub untested: usize,
    /// What the verdict leaves out, in sentences: what GNU releases account for, untested cases, refusals and arguable readings.
    #[serde(default, skip_serializing_if = "is_default")]
    pub caveats: Vec<String>,
}

/// Whether a target conforms. A failure that a baseline knows of is still a failure here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// The standard's whole suite was run, and nothing failed but what is open to argument.
    Conforming,
    /// A case failed whose clauses are not open to argument.
    NotConforming,
    /// No such case failed, but part of the suite was left out or went untested.
    Partial,
}

impl Conformance {
    /// The standing in words. Cases that a filter left out were not asked for, so they make nothing incomplete.
    pub fn words(&self) -> &'static str {
        match self.standing {
            Standing::Conforming => "conforming",
            Standing::NotConforming => "not conforming",
            Standing::Partial if self.untested > 0 => {
                "incomplete, with no failure in the cases run"
            }
            Standing::Partial => "no verdict, as only some of its cases were run",
        }
    }
}

/// Counts of cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    /// Those that passed.
    pub passed: usize,
    /// Those that failed, crashed or timed out.
    pub failed: usize,
    /// Those that were skipped.
    pub skipped: usize,
}

impl<'a> FromIterator<&'a CaseResult> for Tally {
    fn from_iter<I: IntoIterator<Item = &'a CaseResult>>(results: I) -> Self {
        let mut tally = Self::default();
        for result in results {
            match result.verdict {
                Verdict::Pass => tally.passed += 1,
                Verdict::Fail | Verdict::Crash | Verdict::Timeout => tally.failed += 1,
                Verdict::Skip => tally.skipped += 1,
                Verdict::Observed => {}
            }
        }
        tally
    }
}

impl Report {
    /// Works out [`conformance`](Self::conformance) and [`completion`](Self::completion) afresh, and puts
    /// [`causes`](Self::causes) in order.
    pub fn conclude(&mut self) {
        self.settle_causes();
        self.settle_completion();
        self.builds = self.judge_builds();
        let cited: HashMap<_, _> = self
            .cases
            .iter()
            .map(|it| (&*it.id, &*it.clauses))
            .collect();
        let pairs = self.targets.iter().cartesian_product(Standard::ALL);
        let verdicts = pairs.filter_map(|(it, standard)| self.assess(&it.name, standard, &cited));
        self.conformance = verdicts.collect();
    }

    fn assess(
        &self,
        target: &str,
        standard: Standard,
        cited: &HashMap<&str, &[String]>,
    ) -> Option<Conformance> {
        let counts = |suite: &String| standard.suites().contains(&suite.as_str());
        let results = self.results_for(target).filter(|it| counts(&it.suite));
        let (mut tested, mut failed) = (BTreeSet::new(), BTreeSet::new());
        for result in results.clone() {
            let clauses = cited.get(&*result.case).copied().unwrap_or_default();
            if result.verdict == Verdict::Pass {
                tested.extend(clauses);
            } else if result.verdict.is_failure() {
                tested.extend(clauses.first());
                failed.extend(clauses.first());
            }
        }
        // The first suite is built in. The manual need not be installed, but if it was used, all of it counts.
        let suites = self.suites.iter().filter(|suite| counts(&suite.name));
        let manual = self.manuals.iter().find(|manual| manual.target == target);
        let size = |suite: &SuiteRecord| match suite.name == "manual" && !self.manuals.is_empty() {
            true => manual.map_or(0, |manual| manual.cases),
            false => suite.cases,
        };
        let untested = results.clone().filter(|it| it.skip == Some(Skip::Untested));
        let untested = untested.count();
        let has_built_in = suites.clone().any(|it| it.name == standard.suites()[0]);
        let is_complete =
            has_built_in && results.clone().count() >= suites.map(size).sum() && untested == 0;
        let has_failed = results.clone().any(CaseResult::is_sure_failure);
        let cases = Tally::from_iter(results.clone());
        (cases != Tally::default()).then(|| Conformance {
            target: target.into(),
            standard,
            standing: match (has_failed, is_complete) {
                (false, true) => Standing::Conforming,
                (false, false) => Standing::Partial,
                (true, _) => Standing::NotConforming,
            },
            clauses_tested: tested.len(),
            clauses_met: tested.len() - failed.len(),
            clauses_failed: failed.into_iter().cloned().collect(),
            cases,
            untested,
            caveats: [release_notes(results.clone()), caveats(results)].concat(),
        })
    }
}

//! Causes: each fault of a target once, with all the failed cases and findings that it explains.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    CaseRecord, CaseResult, Class, Excerpt, FindingRecord, Input, Known, Mismatch, Output, Report,
    Verdict, is_default,
};
use crate::triage::Place;

/// One fault of a target.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Cause")]
pub struct CauseRecord {
    /// The name of the target.
    pub target: String,
    /// A name that is the same in every run that finds this fault, such as `wrap-order-lifo`.
    pub id: String,
    /// What is wrong, in a sentence.
    pub summary: String,
    /// What kind of fault it is.
    #[serde(default)]
    pub kind: CauseKind,
    /// The id of the clause that it breaks, if one stands out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clause: Option<String>,
    /// The ids of the failed cases that it explains.
    pub cases: Vec<String>,
    /// Those of `cases` that only share its clause or its topic. No experiment led from them to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub untraced: Vec<String>,
    /// The ids of the findings that it explains.
    pub findings: Vec<String>,
    /// The software whose recordings it is shown to break, whether or not another cause does so first.
    #[serde(default)]
    pub breaks: Vec<String>,
    /// Where that software makes a call that shows it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub places: Vec<Place>,
    /// POSIX forbids the result that is expected, so an m4 can give it only in a mode of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub needs_mode: bool,
    /// The smallest input that is known to show it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub example: Option<ExampleRecord>,
    /// Other failing inputs, which no experiment told apart from the example.
    #[serde(default, skip_serializing_if = "is_default")]
    pub also: Vec<ExampleRecord>,
    /// The shell command that repeats it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub again: String,
}

/// What kind of fault a cause is, from the best understood to the least.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum CauseKind {
    /// It affects every run, as wrong line endings or a banner do.
    EveryRun,
    /// A builtin is missing.
    MissingBuiltin,
    /// An option is rejected.
    RejectedOption,
    /// The target has a known value of a quirk, and the reference fails in the same way with it.
    Quirk,
    /// A rule is applied wrongly: the example fails, and a neighbour of it without the rule passes.
    Rule,
    /// It is a change since an older build, which `compare` has reduced.
    Change,
    /// It fails the case of a clause or a floor, which no experiment could narrow down.
    Clause,
    /// No experiment named the fault. The members are grouped by topic, and may have several.
    #[default]
    NotUnderstood,
}

/// An input that shows a cause, and how the target fell short on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Example")]
pub struct ExampleRecord {
    /// The id of the case that it is, or was reduced from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub case: Option<String>,
    /// What the m4 was given.
    pub input: Input,
    /// The stream that was a full device: `stdout` or `stderr`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub full: Option<String>,
    /// A near-identical input that the target was seen to get right.
    #[serde(default, skip_serializing_if = "is_default")]
    pub twin: Option<Input>,
    /// How it crashed or overran.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
    /// Each expectation that was not met.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mismatches: Vec<Mismatch>,
    /// What the target wrote to standard error, if no mismatch shows that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stderr: Option<Excerpt>,
}

impl ExampleRecord {
    /// The failure `result` of `input`.
    pub fn new(input: Input, result: &CaseResult) -> Self {
        Self {
            case: Some(result.case.clone()).filter(|id| !id.is_empty()),
            input,
            reason: result.reason.clone(),
            mismatches: result.mismatches.clone(),
            stderr: result.stderr.clone(),
            ..Self::default()
        }
    }

    /// What an m4 did with `input`, beside what was expected of it, in a finding of this `class`.
    pub(super) fn of_difference(
        input: Input,
        class: Class,
        [expected, actual]: [&Output; 2],
    ) -> Self {
        let mut example = Self {
            input,
            ..Self::default()
        };
        example.stderr = Some(actual.stderr.clone()).filter(|it| !it.text.is_empty());
        if let Class::Crash | Class::Hang = class {
            example.reason = Some(actual.ending.clone());
            return example;
        }
        let mismatch = |what: &str, problem, texts: Option<(&Excerpt, &Excerpt)>| Mismatch {
            what: what.into(),
            problem,
            expected: texts.map(|it| it.0.clone()),
            actual: texts.map(|it| it.1.clone()),
        };
        let (all, is_change) = (&mut example.mismatches, class == Class::Change);
        // No standard says what is printed after an error.
        let is_error_missed = expected.status != Some(0) && actual.status == Some(0) && !is_change;
        if expected.stdout != actual.stdout && !is_error_missed {
            let texts = Some((&expected.stdout, &actual.stdout));
            all.push(mismatch("stdout", "stdout differs".into(), texts));
        }
        for name in expected.files.keys().chain(actual.files.keys()).unique() {
            let (what, texts) = (
                format!("file {name}"),
                expected.files.get(name).zip(actual.files.get(name)),
            );
            let problem = match (texts, actual.files.contains_key(name)) {
                (Some(_), _) => "differs",
                (None, true) => "is new",
                (None, false) => "was not written",
            };
            all.push(mismatch(&what, format!("{what} {problem}"), texts));
        }
        if expected.status != actual.status {
            let problem = match expected.status.filter(|_| !is_change) {
                Some(status) => format!("{}, but status {status} is expected", actual.ending),
                None => format!("{}, where the old build {}", actual.ending, expected.ending),
            };
            all.push(mismatch("status", problem, None));
        }
        if (all.is_empty() || is_change) && expected.stderr != actual.stderr {
            let texts = Some((&expected.stderr, &actual.stderr));
            all.push(mismatch("stderr", "stderr differs".into(), texts));
            example.stderr = None;
        }
        example
    }
}

impl FindingRecord {
    /// Its input, and how the two outcomes differ.
    pub fn example(&self) -> ExampleRecord {
        let outputs = [&self.expected, &self.actual];
        ExampleRecord {
            twin: self.twin.clone(),
            ..ExampleRecord::of_difference(self.input.clone(), self.class, outputs)
        }
    }
}

impl CauseRecord {
    fn new(target: &str, id: String) -> Self {
        Self {
            target: target.into(),
            id,
            ..Self::default()
        }
    }

    /// Takes in `other`, which is the same fault as seen elsewhere.
    fn absorb(&mut self, other: Self) {
        self.cases.extend(other.cases);
        self.untraced.extend(other.untraced);
        self.findings.extend(other.findings);
        self.breaks.extend(other.breaks);
        self.needs_mode |= other.needs_mode;
        if self.places.is_empty() {
            self.places = other.places;
        }
        let is_new = |example: &ExampleRecord| !self.also.contains(example);
        self.also
            .extend(Vec::from_iter(other.also.into_iter().filter(is_new)));
        let rank = |kind, example: &Option<ExampleRecord>| {
            (
                kind,
                example.is_none(),
                example.as_ref().map(|it| it.input.order()),
            )
        };
        if rank(other.kind, &other.example) < rank(self.kind, &self.example) {
            (self.kind, self.summary, self.clause) = (other.kind, other.summary, other.clause);
            (self.example, self.again) = (other.example, other.again);
        }
    }
}

impl Report {
    /// Adds `cause`, or joins it to the one that has its target and id.
    pub fn add_cause(&mut self, cause: CauseRecord) {
        let is_same = |it: &&mut CauseRecord| (&it.target, &it.id) == (&cause.target, &cause.id);
        match self.causes.iter_mut().find(is_same) {
            Some(known) => known.absorb(cause),
            None => self.causes.push(cause),
        }
    }

    /// The failed cases under `cause`.
    pub fn results_of<'a>(&'a self, cause: &CauseRecord) -> Vec<&'a CaseResult> {
        let ids = HashSet::<&String>::from_iter(&cause.cases);
        let results = self.results_for(&cause.target);
        Vec::from_iter(results.filter(|it| it.verdict.is_failure() && ids.contains(&it.case)))
    }

    /// The findings under `cause`.
    pub fn findings_of<'a>(&'a self, cause: &CauseRecord) -> Vec<&'a FindingRecord> {
        let findings = self.findings_for(&cause.target);
        Vec::from_iter(findings.filter(|it| cause.findings.contains(&it.id)))
    }

    /// The id of each case and finding under `cause`, with the baseline's entry for it.
    pub fn members_of(&self, cause: &CauseRecord) -> Vec<(&String, &Option<Known>)> {
        let results = (self.results_of(cause).into_iter()).map(|it| (&it.case, &it.known));
        let findings = self.findings_of(cause).into_iter();
        Vec::from_iter(results.chain(findings.map(|it| (&it.id, &it.known))))
    }

    /// Whether a baseline lists everything under `cause`.
    pub fn is_known(&self, cause: &CauseRecord) -> bool {
        let members = self.members_of(cause);
        !members.is_empty() && members.iter().all(|(_, known)| known.is_some())
    }

    /// Sees to it that each failed case, and each finding that is not of the class `dialect`, is under
    /// exactly one cause, and that the worst cause comes first.
    pub(super) fn settle_causes(&mut self) {
        let failed = self.results.iter().filter(|it| it.verdict.is_failure());
        let faults = self.findings.iter().filter(|it| it.class != Class::Dialect);
        let key = |target: &String, id: &String| (target.clone(), id.clone());
        let mut cases: HashSet<_> = failed.clone().map(|it| key(&it.target, &it.case)).collect();
        let mut findings: HashSet<_> = faults.clone().map(|it| key(&it.target, &it.id)).collect();
        // Where merged reports disagree, the better understood cause keeps the member.
        (self.causes).sort_by_cached_key(|cause| (cause.kind, cause.id.clone()));
        for cause in &mut self.causes {
            (cause.cases).retain(|id| cases.remove(&key(&cause.target, id)));
            (cause.findings).retain(|id| findings.remove(&key(&cause.target, id)));
        }
        let records = HashMap::<_, _>::from_iter(self.cases.iter().map(|case| (&case.id, case)));
        let failed = failed.filter(|it| cases.remove(&key(&it.target, &it.case)));
        let mut rest =
            Vec::from_iter(failed.map(|it| of_result(it, records.get(&it.case).copied())));
        let faults = faults.filter(|it| findings.remove(&key(&it.target, &it.id)));
        rest.extend(faults.map(of_finding));
        rest.into_iter().for_each(|cause| self.add_cause(cause));

        let mut causes = std::mem::take(&mut self.causes);
        causes.retain(|it| {
            !(it.cases.is_empty()
                && it.findings.is_empty()
                && it.breaks.is_empty()
                && it.places.is_empty())
        });
        for cause in &mut causes {
            cause.untraced.retain(|id| cause.cases.contains(id));
            for ids in [
                &mut cause.cases,
                &mut cause.untraced,
                &mut cause.findings,
                &mut cause.breaks,
            ] {
                ids.sort();
                ids.dedup();
            }
        }
        causes.sort_by_cached_key(|cause| self.rank(cause));
        self.causes = causes;
    }

    /// What breaks the most software is the worst. What is open to argument is the least. Between
    /// them come what affects every run, crashes and hangs,
    /// and the rest by how much they explain.
    fn rank(&self, cause: &CauseRecord) -> impl Ord + use<> {
        let is_fatal = (self.results_of(cause).iter()).any(|it| it.verdict != Verdict::Fail)
            || (self.findings_of(cause).iter()).any(|it| it.class <= Class::Hang);
        let gravity = (
            cause.breaks.len(),
            !cause.findings.is_empty()
                || self.results_of(cause).iter().any(|it| it.is_sure_failure()),
            cause.kind == CauseKind::EveryRun,
            is_fatal,
            cause.kind != CauseKind::NotUnderstood,
            cause.cases.len() + cause.findings.len(),
        );
        let target = self.targets.iter().position(|it| it.name == cause.target);
        (target, Reverse(gravity), cause.id.clone())
    }
}

/// The cause of a failure that came with none, as in a report that an earlier release wrote.
fn of_result(result: &CaseResult, case: Option<&CaseRecord>) -> CauseRecord {
    let clause = case.and_then(|case| case.clauses.first());
    let topic = result.case.split('/').take(2).join("/");
    let id = format!("not-understood-{}", topic.replace('/', "-"));
    let input = case.and_then(|case| case.input.clone());
    let mut cause = CauseRecord {
        clause: clause.cloned(),
        cases: vec![result.case.clone()],
        example: input.map(|it| ExampleRecord::new(it, result)),
        again: result.again.clone().unwrap_or_default(),
        ..CauseRecord::new(&result.target, id)
    };
    cause.summary = format!("It fails on {topic} for a reason that is not understood.");
    if let Some(quirks) = &result.cause {
        (cause.kind, cause.id) = (CauseKind::Quirk, id_of_quirks(quirks));
        cause.summary = format!("It has the quirk {quirks}.");
    }
    cause
}

/// The same for a finding, which is reduced and so stands for a fault of its own.
fn of_finding(finding: &FindingRecord) -> CauseRecord {
    let mut cause = CauseRecord::new(&finding.target, finding.id.clone()).shown_by(finding);
    cause.summary.clone_from(&finding.summary);
    if finding.opinion.is_some() {
        cause.kind = CauseKind::Change;
    } else if finding.cause.contains(" = ") {
        (cause.kind, cause.id) = (CauseKind::Quirk, id_of_quirks(&finding.cause));
    }
    cause
}

/// `quirks` is as format 1 stores them: `wrap-order = lifo`, with commas between several.
fn id_of_quirks(quirks: &str) -> String {
    quirks.replace(" = ", "-").replace(", ", "+")
}

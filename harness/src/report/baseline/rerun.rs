//! The tables of a baseline that `--bless` fills by running the target: `answers` and `dialect`.
//!
//! Only what is the same in several runs is written, and only what differs in several runs is new. So a
//! temporary name, freed memory or a crash that comes and goes does not turn a check red.

use std::collections::HashMap;
use std::convert::identity;

use anyhow::Result;
use m4check_cases::{Annotated, Case};
use toml_edit::value;

use super::answer::Answer;
use super::dialect::{self, as_released};
use super::{Baseline, table};
use crate::report::{CaseResult, FindingRecord, Report, StaleEntry, Verdict};
use crate::run::{Error, Runner, Target};

/// How often a case is run to see what it does, or to give it the chance to do so again.
const CASE_RUNS: usize = 8;
/// The same for the probes of the dialect, which are many.
const DIALECT_RUNS: usize = 3;

/// The means to run again what a report has.
pub struct Rerun<'a> {
    /// Runs the targets.
    pub runner: &'a Runner,
    /// The targets whose cases and dialect the report speaks for.
    pub targets: &'a [Target],
    /// The cases that were run, by id.
    pub cases: HashMap<String, &'a Annotated<Case>>,
}

impl Rerun<'_> {
    /// What the failed case of `result` does, until `is_enough` of one run. `None` if it cannot be run.
    fn answers(
        &self,
        result: &CaseResult,
        is_enough: impl Fn(&Answer) -> bool,
    ) -> Result<Option<Vec<Answer>>, Error> {
        // A hang has been waited for twice already.
        if result.verdict == Verdict::Timeout {
            return Ok(Some(vec![Answer::hang()]));
        }
        let target = self.targets.iter().find(|it| it.name == result.target);
        let (Some(target), Some(case)) = (target, self.cases.get(&result.case)) else {
            return Ok(None);
        };
        let Ok(input) = target.input_of(case) else {
            return Ok(None);
        };
        let target = &target.with_failing_stream(case.annotations.full);
        let mut answers = Vec::new();
        while answers.len() < CASE_RUNS && !answers.last().is_some_and(&is_enough) {
            let outcome = self.runner.run(target, &input)?;
            answers.push(Answer::of_run(&case.input, &outcome));
        }
        Ok(Some(answers))
    }

    /// Those that have a dialect to speak of.
    fn m4s(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().filter(|it| it.not_an_m4.is_none())
    }
}

impl Baseline {
    /// Writes how each failure and finding of `report` looks, and the dialect of each target.
    pub fn bless_answers(&mut self, report: &Report, rerun: &Rerun<'_>) -> Result<()> {
        let mut whole = self.document()?;
        let document = &mut whole;
        let failed = Vec::from_iter(report.failures());
        let runs = (rerun.runner).map("", &failed, |it| rerun.answers(it, |_| false))?;
        for (result, runs) in failed.into_iter().zip(runs) {
            let runs = runs.unwrap_or_default();
            let earlier = self.answer(&result.target, &result.case);
            // What comes and goes may not have come this time.
            let earlier =
                earlier.filter(|it| runs.iter().any(|run| it.covers(run) && it.is_for(run)));
            let mut answers = earlier.cloned().into_iter().chain(runs);
            if let Some(mut answer) = answers.next() {
                answers.for_each(|other| answer.widen(other));
                table(document, "answers", &result.target)?
                    .insert(&result.case, value(answer.to_toml()));
            }
        }
        for finding in report.faults() {
            let answers = table(document, "answers", &finding.target)?;
            // From now on, an id of the first release stands for these findings and not for their like.
            for (former, _) in self.entries_for(finding) {
                let nothing = value(Answer::default().to_toml());
                answers.entry(former).or_insert(nothing);
            }
            answers.insert(&finding.id, value(Answer::of_finding(finding).to_toml()));
        }
        for target in rerun.m4s() {
            let mut choices = dialect::observe(rerun.runner, target, identity)?;
            let entries = table(document, "dialect", &target.name)?;
            for _ in 1..DIALECT_RUNS {
                let again = dialect::observe(rerun.runner, target, identity)?;
                for (varying, _) in choices.extract_if(.., |key, it| again.get(key) != Some(it)) {
                    entries.remove(&varying);
                }
            }
            for (key, choice) in choices {
                if entries.get(&key).and_then(|it| it.as_str()) != Some(&choice) {
                    entries.insert(&key, value(choice));
                }
            }
        }
        self.write(whole)
    }

    /// Takes the mark of known from what no longer looks as it did, and lists that and each change of
    /// dialect as stale. An entry with no answer, as in format 1, stands for any.
    pub fn check_answers(
        &self,
        report: &mut Report,
        rerun: &Rerun<'_>,
        update: &str,
    ) -> Result<(), Error> {
        let mut stale = |target: &str, case: &str, problem| {
            report.stale.push(StaleEntry {
                target: target.into(),
                case: case.into(),
                problem,
                update: update.into(),
            });
        };
        let departures = rerun.runner.map("", &report.results, |result| {
            let known = self.answer(&result.target, &result.case);
            let Some(known) = known.filter(|_| result.known.is_some()) else {
                return Ok(None);
            };
            let runs = rerun.answers(result, |it| known.covers(it))?;
            let last = runs.iter().flatten().last().filter(|it| !known.covers(it));
            Ok::<_, Error>(last.map(|it| known.departure(it)))
        })?;
        for (result, departure) in report.results.iter_mut().zip(departures) {
            if let Some(departure) = departure {
                result.known = None;
                stale(&result.target, &result.case, departure);
            }
        }
        for finding in report.findings.iter_mut().filter(|it| it.known.is_some()) {
            let answer = |form: &FindingRecord| {
                let known = self.answer(&form.target, &form.id);
                known.map(|known| (known, Answer::of_finding(form)))
            };
            let answers = Vec::from_iter(finding.forms().filter_map(answer));
            let is_same = (answers.iter()).any(|(known, it)| known.is_for(it) && known.covers(it));
            let other = answers.iter().find(|(known, it)| !known.covers(it));
            if let Some((known, found)) = other.filter(|_| !is_same) {
                finding.known = None;
                stale(&finding.target, &finding.id, known.departure(found));
            }
        }
        for target in rerun.m4s() {
            let known = self.content.dialect.get(&target.name);
            let mut changed =
                Vec::from_iter(known.into_iter().flatten().map(|it| (it, String::new())));
            for read in [identity, identity, identity, as_released] {
                if changed.is_empty() {
                    break;
                }
                let mut found = dialect::observe(rerun.runner, target, read)?;
                changed.retain_mut(|((key, was), is)| {
                    let other = found.remove(*key).filter(|it| it != *was);
                    other.map(|other| *is = other).is_some()
                });
            }
            for ((key, was), is) in changed {
                let problem = format!("has the answer \"{was}\", and the m4 now gives \"{is}\"");
                stale(&target.name, &format!("dialect/{key}"), problem);
            }
        }
        Ok(())
    }

    pub(super) fn answer(&self, target: &str, id: &str) -> Option<&Answer> {
        self.content.answers.get(target)?.get(id)
    }
}

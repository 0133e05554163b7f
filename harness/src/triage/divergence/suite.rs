//! The causes of the recordings that a target fails in `certify`, each with the software that it breaks.

use std::collections::HashMap;

use m4check_cases::Case;
use m4ref::Dialect;

use super::trial::Symptom;
use super::{Inquiry, Pair, blamed, shrink};
use crate::judge::fingerprint::Fingerprint;
use crate::judge::policy::Policy;
use crate::program::reduce::Budget;
use crate::report::{CaseResult, Cause, Example, Verdict};
use crate::run::target::{Error, Runner, Target};
use crate::suites::software;
use crate::triage::cause::{Analyst, Blame};

/// The runs spent on reducing the recordings of one tool, once the known faults are accounted for. That is a
/// few seconds, as `certify` has many tools to get through.
const RUNS: usize = 2000;

/// Every cause that is shown to spoil one of `failures`. A case is under the one that it meets first.
pub fn explain_recordings(
    runner: &Runner,
    target: &Target,
    analyst: &Analyst<'_>,
    fingerprint: &Fingerprint,
    mut failures: Vec<(&Case, &CaseResult)>,
) -> Result<Vec<Cause>, Error> {
    let mut inquiry = Inquiry::new(analyst, fingerprint, Budget::of(RUNS));
    let pair = Pair {
        runner,
        target,
        analyst: Some(analyst),
        control: None,
        dialect: Dialect::gnu(),
    };
    failures.sort_by_cached_key(|(case, _)| crate::program::reduce::size(&case.input));
    // The runs of one kind by one tool have much the same text, so only the shortest is looked into.
    let mut alike = HashMap::new();
    for (case, result) in failures {
        let kind = (&case.topic, Policy::of_recording(case).consumer);
        let mut ids = Vec::new();
        // Waiting for it once more would tell nothing new.
        let is_waste = result.verdict == Verdict::Timeout && alike.contains_key(&kind);
        let whole = match is_waste {
            true => None,
            false => inquiry.outer_causes(pair, case, &mut ids)?,
        };
        match (whole, alike.get(&kind)) {
            (Some(whole), None) => {
                let outer = ids.len();
                inquiry.budget = Budget::of(RUNS);
                let dialect = inquiry.known_causes(pair, case, &whole, &mut ids)?;
                let pair = Pair {
                    dialect: dialect.unwrap_or(pair.dialect),
                    ..pair
                };
                let rest = match ids.len() > outer {
                    true if dialect.is_some() => {
                        pair.compare(Policy::of_recording(case), &whole.program)?
                    }
                    true => None,
                    false => Some(whole),
                };
                if let Some(rest) = rest {
                    inquiry.inner_causes(
                        pair,
                        Policy::of_recording(case),
                        rest,
                        &|file| file.into(),
                        &mut ids,
                    )?;
                }
                alike.insert(kind, ids[outer..].to_vec());
            }
            (whole, Some(known)) if whole.is_some() || is_waste => ids.extend_from_slice(known),
            _ => {}
        }
        if ids.is_empty() {
            let topic = format!("{}/{}", case.suite, case.topic);
            let cause = blamed(pair, &Blame::Nothing(topic), &Symptom::Stdout);
            ids.push(inquiry.add(cause, None, Vec::new()));
        }
        inquiry.charge(case, &ids);
        for found in inquiry
            .found
            .iter_mut()
            .filter(|it| ids.contains(&it.cause.id))
        {
            let cause = &mut found.cause;
            (cause.breaks).extend((case.suite == software::SUITE).then(|| case.topic.clone()));
            if cause.again.is_empty() {
                cause.again = result.again.clone().unwrap_or_default();
            }
        }
    }
    let found = std::mem::take(&mut inquiry.found).into_iter();
    let causes = found.map(|found| {
        // A longer one is of no use to a reader, and is the tool's text, which a report must not pass on.
        let evidence = found.evidence.filter(|it| shrink::is_small(&it.program));
        let example = evidence.map(|it| Example::from(&it.finding()));
        Cause {
            example: example.or(found.cause.example),
            ..found.cause
        }
    });
    Ok(causes.collect())
}

//! The causes of the recordings that a target fails in `certify`, each with the software that it breaks.

use std::collections::HashMap;

use m4check_cases::Standard;
use m4ref::Dialect;

use super::{DivergenceSearch, Matchup, blamed, shrink};
use crate::judge::{Fingerprint, Policy, Symptom};
use crate::program::{Budget, size};
use crate::run::{Error, Runner, Target};
use crate::triage::Example;
use crate::triage::cause::{Blame, CauseFinder, Explanation, FailedCase};

/// The runs spent on reducing the recordings of one tool, once the known faults are accounted for. That is a
/// few seconds, as `certify` has many tools to get through.
const RUNS: usize = 2000;

/// Every cause that is shown to break one of `failures`. A case is under the one that it meets first.
pub(crate) fn explain_recordings(
    runner: &Runner,
    target: &Target,
    finder: &CauseFinder<'_>,
    fingerprint: &Fingerprint,
    mut failures: Vec<FailedCase<'_>>,
) -> Result<Vec<Explanation>, Error> {
    let mut search = DivergenceSearch::new(finder, fingerprint, Standard::Gnu, Budget::of(RUNS));
    let matchup = Matchup {
        runner,
        target,
        finder: Some(finder),
        control: None,
        dialect: Dialect::gnu(),
    };
    failures.sort_by_cached_key(|it| size(&it.case.input));
    // The runs of one kind by one tool have much the same text, so only the shortest is looked into.
    let mut alike = HashMap::new();
    for FailedCase { case, has_hung } in failures {
        let kind = (&case.topic, Policy::of_recording(case).consumer);
        let mut ids = Vec::new();
        // Waiting for it once more would tell nothing new.
        let is_waste = has_hung && alike.contains_key(&kind);
        let whole = match is_waste {
            true => None,
            false => search.outer_causes(matchup, case, &mut ids)?,
        };
        match (whole, alike.get(&kind)) {
            (Some(whole), None) => {
                let outer = ids.len();
                search.budget = Budget::of(RUNS);
                let dialect = search.known_causes(matchup, case, &whole, &mut ids)?;
                let matchup = Matchup {
                    dialect: dialect.unwrap_or(matchup.dialect),
                    ..matchup
                };
                let rest = match ids.len() > outer {
                    true if dialect.is_some() => {
                        matchup.compare(Policy::of_recording(case), &whole.program)?
                    }
                    true => None,
                    false => Some(whole),
                };
                if let Some(rest) = rest {
                    search.inner_causes(
                        matchup,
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
            let cause = blamed(Blame::Nothing(topic), &Symptom::Stdout);
            ids.push(search.add(cause, None, Vec::new()));
        }
        search.charge(case, &ids);
        for id in &ids {
            (search.find(id).into_iter()).for_each(|it| it.explanation.recordings.push(case.id()));
        }
    }
    let found = std::mem::take(&mut search.found).into_iter();
    let explanations = found.map(|mut found| {
        // A longer one is of no use to a reader, and is the tool's text, which a report must not pass on.
        if let Some(evidence) = found.evidence.filter(|it| shrink::is_small(&it.program)) {
            found.explanation.cause.example = Some(Example::Difference(evidence));
        }
        found.explanation
    });
    Ok(explanations.collect())
}

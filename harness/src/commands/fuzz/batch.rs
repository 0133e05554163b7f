//! Gives a target many fragments in one process, and finds those on which it does not do as predicted.
//!
//! No fragment hides another. One that stops early or changes global state on the reference is not
//! joined. One that does so on the target causes a mismatch, and then both halves are run again.

use m4check_cases::Invocation;

use crate::judge::{Prediction, Subject, Traits, is_garbled};
use crate::program::generator::joining::join;
use crate::program::{BatchResult, find_suspects};
use crate::run::Error;
use crate::triage::Reproducer;

/// What came of comparing some fragments.
#[derive(Default)]
pub(crate) struct BatchTally {
    /// For each fragment that was compared, its traits if it was observed.
    pub compared: Vec<Option<Traits>>,
    pub suspects: Vec<Reproducer>,
}

/// A program that is to be part of a batch.
pub(crate) enum Fragment {
    /// It is known only to end soon, with no message, and to leave an m4 as it found it.
    Unobserved(Invocation),
    Observed(Box<Prediction>),
}

impl From<Prediction> for Fragment {
    fn from(prediction: Prediction) -> Self {
        Self::Observed(Box::new(prediction))
    }
}

impl Fragment {
    fn program(&self) -> &Invocation {
        match self {
            Self::Unobserved(program) => program,
            Self::Observed(prediction) => prediction.program(),
        }
    }

    fn prediction(&self) -> Option<&Prediction> {
        match self {
            Self::Unobserved(_) => None,
            Self::Observed(prediction) => Some(prediction),
        }
    }
}

/// Compares all of `fragments`, in as few processes as their mismatches allow.
pub(crate) fn compare(
    subject: &Subject<'_>,
    fragments: Vec<Fragment>,
) -> Result<BatchTally, Error> {
    let (mut compared, mut suspects) = (Vec::new(), Vec::new());
    let mut run = |batch: &[Fragment], _: &[Reproducer], enclosing: Option<&Reproducer>| {
        let observed = || batch.iter().filter_map(Fragment::prediction);
        let joined = match batch {
            [Fragment::Observed(alone)] => Some(Prediction::clone(alone)),
            [Fragment::Unobserved(alone)] => subject.predict(alone),
            _ => (subject.oracle)
                .predict_joined(&join(batch.iter().map(Fragment::program)), observed()),
        };
        let Some(prediction) = joined else {
            return Ok(BatchResult::Inconclusive);
        };
        // Or a hang would be waited for in full at each level.
        let subject = enclosing.map_or(*subject, |it| subject.expecting(&it.symptom));
        let outcome = subject.run(&prediction)?;
        let symptom = subject.symptom(&prediction, &outcome);
        if batch.len() == 1 || symptom.is_none() {
            let traits = |it: &Fragment| it.prediction().map(|it| it.traits.clone());
            compared.extend(batch.iter().map(traits));
        }
        let suspect = symptom.map(|symptom| Reproducer {
            is_garbled: is_garbled(prediction.program(), &prediction.run.outcome, &outcome),
            ..Reproducer::new(prediction, symptom)
        });
        Ok(suspect.map_or(BatchResult::Settled, BatchResult::Differs))
    };
    find_suspects(fragments, Fragment::program, &mut run, &mut suspects)?;
    Ok(BatchTally { compared, suspects })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::Oracle;
    use crate::run::{CommandLine, Runner, Settings};

    fn predicted(text: &str) -> Prediction {
        Oracle::GNU.predict(&Invocation::of(text)).unwrap()
    }

    /// The suspects from a target that is this shell script.
    fn suspects(script: &str, fragments: &[&str]) -> Vec<Invocation> {
        let runner = Runner::new(Settings::default()).unwrap();
        let command = CommandLine::parse(format!("sh -c '{script}'").as_ref()).unwrap();
        let target = &runner.examine(&[command]).unwrap()[0];
        let subject = Subject::new(&runner, target, &[], Oracle::GNU);
        let comparison = compare(
            &subject,
            fragments.iter().map(|it| predicted(it).into()).collect(),
        )
        .unwrap();
        assert_eq!(comparison.compared.len(), fragments.len());
        comparison
            .suspects
            .into_iter()
            .map(|suspect| suspect.prediction.case.input)
            .collect()
    }

    #[test]
    fn a_target_that_stops_early_hides_nothing() {
        let found = suspects(
            "sed -n -e /stop/q -e s/bad//  -e p",
            &["a\n", "stop\n", "b\n", "bad\n", "c\n"],
        );
        assert_eq!(found, ["stop\n", "bad\n"].map(Invocation::of));
    }

    #[test]
    fn a_fault_that_takes_two_fragments_is_not_lost() {
        let found = suspects("uniq", &["a\n", "b\n", "c\n", "c\n"]);
        assert_eq!(found, [Invocation::of("c\nc\n")]);
    }
}

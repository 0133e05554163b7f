//! Gives a target many fragments in one process, and finds those on which it does not do as predicted.
//!
//! No fragment hides another. One that stops early or changes global state on the reference is not
//! joined. One that does so on the target causes a mismatch, and then both halves are run again.

use crate::judge::{Oracle, Prediction, Subject, Traits, UNPREDICTABLE, is_garbled};
use crate::program::generator::joining::{may_last, output_before_canary, with_canary};
use crate::program::{BatchResult, find_suspects};
use crate::run::Error;
use crate::triage::Reproducer;

/// What came of comparing some fragments.
#[derive(Default)]
pub(crate) struct BatchTally {
    /// The traits of each fragment that was compared.
    pub compared: Vec<Traits>,
    pub suspects: Vec<Reproducer>,
}

/// Whether other fragments can follow this one and be judged as if they ran alone.
pub(crate) fn can_be_joined(oracle: &Oracle, fragment: &Prediction) -> bool {
    // Diagnostics of any wording cannot be counted, so one would cover for the lack of the next.
    let is_noisy = !fragment.run.diagnostics.is_empty() && !oracle.rules.exact_diagnostics;
    // The oracle can seldom tell that such a value is never shown in a whole batch.
    let varies = UNPREDICTABLE
        .iter()
        .any(|it| fragment.run.builtins.contains(it));
    if is_noisy || varies || fragment.run.errors > 0 {
        return false;
    } else if !may_last(&fragment.run.builtins) {
        return true;
    }
    let followed = with_canary(fragment.program().clone());
    let (alone, followed) = (&fragment.run.outcome, oracle.outcome(&followed));
    followed.succeeded()
        && followed.stderr == alone.stderr
        && output_before_canary(&followed.stdout) == Some(&alone.stdout)
}

/// Compares all of `fragments`, in as few processes as their mismatches allow.
pub(crate) fn compare(
    subject: &Subject<'_>,
    fragments: Vec<Prediction>,
) -> Result<BatchTally, Error> {
    let (mut compared, mut suspects) = (Vec::new(), Vec::new());
    let mut run = |batch: &[Prediction], _: &[Reproducer], enclosing: Option<&Reproducer>| {
        let joined = match batch {
            [alone] => Some(alone.clone()),
            _ => subject.oracle.predict_joined(batch),
        };
        let Some(prediction) = joined else {
            return Ok(BatchResult::Inconclusive);
        };
        // Or a hang would be waited for in full at each level.
        let subject = enclosing.map_or(*subject, |it| subject.expecting(&it.symptom));
        let outcome = subject.run(&prediction)?;
        let symptom = subject.symptom(&prediction, &outcome);
        if batch.len() == 1 || symptom.is_none() {
            compared.extend(batch.iter().map(|fragment| fragment.traits.clone()));
        }
        let suspect = symptom.map(|symptom| Reproducer {
            is_garbled: is_garbled(prediction.program(), &prediction.run.outcome, &outcome),
            ..Reproducer::new(prediction, symptom)
        });
        Ok(suspect.map_or(BatchResult::Settled, BatchResult::Differs))
    };
    find_suspects(fragments, Prediction::program, &mut run, &mut suspects)?;
    Ok(BatchTally { compared, suspects })
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;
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
        let comparison =
            compare(&subject, fragments.iter().map(|it| predicted(it)).collect()).unwrap();
        assert_eq!(comparison.compared.len(), fragments.len());
        comparison
            .suspects
            .into_iter()
            .map(|suspect| suspect.prediction.case.input)
            .collect()
    }

    #[test]
    fn a_fragment_that_would_hide_the_next_is_not_joined() {
        assert!(can_be_joined(
            &Oracle::GNU,
            &predicted("divert(1)a divert`'undivert\n")
        ));
        let hiding = [
            "m4exit",
            "divert(-1)",
            "changequote([,])",
            "changecom(`x')",
            "undefine(`len')",
            "m4wrap(a)",
            "eval(1+)",
            "ifelse(mkstemp(t-XXXXXX),,a,b)",
        ];
        for text in hiding {
            assert!(
                !can_be_joined(&Oracle::GNU, &predicted(&format!("{text}\n"))),
                "{text}"
            );
        }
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

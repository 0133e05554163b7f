//! The runs that show a cause: one that fails, and a near-identical one that passes.

use m4check_cases::{Case, Invocation, Status, Stream};

use super::Evidence;
use crate::judge::{Fault, Rules, Subject, Symptom};
use crate::run::Outcome;

/// A run in which a target fell short. It can only be made from the outcome of such a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub(crate) struct Example {
    pub program: Invocation,
    /// The stream that was a full device.
    pub full: Option<Stream>,
    pub actual: Outcome,
    pub symptom: Symptom,
    /// The expectations that were not met.
    pub faults: Vec<Fault>,
    pub twin: Option<PassingTwin>,
}

/// A near-identical program that the target was seen to get right.
#[derive(Clone, Debug)]
pub(crate) struct PassingTwin {
    pub program: Invocation,
    /// What the example has and this lacks, as a noun phrase, if it has a name.
    pub lacks: Option<String>,
}

impl Example {
    /// `None` unless `outcome`, which is that of `subject`, falls short of `case`.
    pub fn of(subject: &Subject<'_>, case: &Case, outcome: &Outcome) -> Option<Self> {
        let (oracle, names) = (subject.oracle, subject.target.names());
        Some(Self {
            symptom: oracle.shortfall(case, outcome, &names)?,
            faults: oracle.rules.faults(case, outcome, &names),
            program: case.input.clone(),
            actual: outcome.clone(),
            full: None,
            twin: None,
        })
    }
}

impl From<&Evidence> for Example {
    fn from(evidence: &Evidence) -> Self {
        let mut case = Case {
            expect: evidence.expect(),
            ..Case::default()
        };
        let mut faults = Rules::default().faults(&case, &evidence.actual, &[]);
        // The policy that found the difference may look at more than a standard does.
        if faults.is_empty() {
            let expected = &evidence.expected;
            case.expect.stdout = vec![expected.stdout.clone()];
            case.expect.stderr = Some(expected.stderr.clone());
            case.expect.status = expected.status().map_or(Status::Any, Status::Is);
            let exact = Rules {
                exact_diagnostics: true,
            };
            faults = exact.faults(&case, &evidence.actual, &[]);
        }
        Self {
            program: evidence.program.clone(),
            actual: evidence.actual.clone(),
            symptom: evidence.symptom.clone(),
            full: None,
            twin: None,
            faults,
        }
    }
}

//! The causes that are not in the text of a program: its options, and faults that spoil every run.

use m4check_cases::{Case, Invocation};

use super::trial::{Evidence, Symptom};
use super::{Inquiry, Pair, blamed, record};
use crate::judge::Rules;
use crate::judge::policy::Policy;
use crate::run::recording::Consumer;
use crate::run::target::Error;
use crate::triage::cause::Blame;

impl Inquiry<'_> {
    /// Adds those that spoil `case`, and gives what still differs without them.
    pub(super) fn outer_causes(
        &mut self,
        pair: Pair<'_>,
        case: &Case,
        ids: &mut Vec<String>,
    ) -> Result<Option<Evidence>, Error> {
        let message = format!("{}: looking into {}", pair.target.name, case.id());
        self.progress.set_message(message);
        let given = case.invocation(None).map_err(Error::Invalid)?;
        let program = self.without_rejected_options(pair, &given, ids)?;
        let (policy, unrepaired) = (
            Policy::of_recording(case),
            Pair {
                analyst: None,
                ..pair
            },
        );
        let Some(raw) = unrepaired.compare(policy, &program)? else {
            return Ok(None);
        };
        let repaired = self.analyst.repair(raw.actual.clone(), &raw.expected);
        if repaired != raw.actual {
            for cause in self.analyst.every_run()? {
                let example = cause.example.as_ref().map(|it| it.input.stdin.text.clone());
                let evidence = unrepaired
                    .compare(Policy::OUTPUT, &Invocation::of(example.unwrap_or_default()))?;
                ids.push(self.add(cause, evidence.or(Some(raw.clone())), Vec::new()));
            }
        }
        if let Some(Consumer::Help | Consumer::BuiltinList) = policy.consumer {
            if ids.is_empty() {
                let cause = blamed(pair, &Blame::Nothing(String::new()), &Symptom::Stdout);
                let cause = record::self_description(policy.consumer, cause);
                ids.push(self.add(cause, Some(raw), Vec::new()));
            }
            return Ok(None);
        }
        // Without an option that it needs it is another program, and what goes wrong in that is no cause.
        let is_same =
            program == given || Rules::default().faults(case, &raw.expected, &[]).is_empty();
        Ok(Evidence::of(policy, &program, raw.expected, repaired).filter(|_| is_same))
    }

    pub(super) fn without_rejected_options(
        &mut self,
        pair: Pair<'_>,
        given: &Invocation,
        ids: &mut Vec<String>,
    ) -> Result<Invocation, Error> {
        let (program, rejected) = self.options.set_aside(pair, given)?;
        for (option, evidence) in rejected {
            let cause = blamed(pair, &Blame::RejectedOption(option), &Symptom::Status);
            ids.push(self.add(cause, Some(evidence), Vec::new()));
        }
        Ok(program)
    }
}

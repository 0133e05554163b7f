//! The causes that are not in the text of a program: its options, and faults that affect every run.

use m4check_cases::{Case, Invocation};

use super::{DivergenceSearch, Matchup, blamed};
use crate::judge::{Policy, Rules, Symptom};
use crate::run::{Consumer, Error, Outcome};
use crate::triage::cause::Blame;
use crate::triage::{Evidence, Example};

impl DivergenceSearch<'_> {
    /// Adds those that break `case`, and gives what still differs without them.
    pub(super) fn outer_causes(
        &mut self,
        matchup: Matchup<'_>,
        case: &Case,
        ids: &mut Vec<String>,
    ) -> Result<Option<Evidence>, Error> {
        let message = format!("{}: looking into {}", matchup.target.name, case.id());
        self.progress.set_message(message);
        let given = case.invocation(None).map_err(Error::Invalid)?;
        let program = self.without_rejected_options(matchup, &given, ids)?;
        let policy = Policy::of_recording(case);
        let Some(raw) = matchup.without_repairs().compare(policy, &program)? else {
            return Ok(None);
        };
        let repaired = self.without_distortions(matchup, &raw, ids)?;
        let blame = match policy.consumer {
            Some(Consumer::Help) => Some(Blame::Help),
            Some(Consumer::BuiltinList) => Some(Blame::BuiltinList),
            _ => None,
        };
        if let Some(blame) = blame {
            if ids.is_empty() {
                ids.push(self.add(blamed(blame, &Symptom::Stdout), Some(raw), Vec::new()));
            }
            return Ok(None);
        }
        // Without an option that it needs it is another program, and what goes wrong in that is no cause.
        let is_same =
            program == given || Rules::default().faults(case, &raw.expected, &[]).is_empty();
        Ok(Evidence::of(policy, &program, raw.expected, repaired).filter(|_| is_same))
    }

    /// The target's outcome in `raw` with its distortions undone. If that changes it, they are added as causes.
    pub(super) fn without_distortions(
        &mut self,
        matchup: Matchup<'_>,
        raw: &Evidence,
        ids: &mut Vec<String>,
    ) -> Result<Outcome, Error> {
        let repaired = self.finder.repair(raw.actual.clone(), &raw.expected);
        if repaired != raw.actual {
            for cause in self.finder.every_run()? {
                let example = cause.example.as_ref().and_then(Example::input).cloned();
                let evidence = matchup
                    .without_repairs()
                    .compare(Policy::OUTPUT, &example.unwrap_or_default())?;
                ids.push(self.add(cause, evidence.or(Some(raw.clone())), Vec::new()));
            }
        }
        Ok(repaired)
    }

    pub(super) fn without_rejected_options(
        &mut self,
        matchup: Matchup<'_>,
        given: &Invocation,
        ids: &mut Vec<String>,
    ) -> Result<Invocation, Error> {
        let (program, rejected) = self.options.set_aside(matchup, given)?;
        for (option, evidence) in rejected {
            let cause = blamed(Blame::RejectedOption(option), &Symptom::Status);
            ids.push(self.add(cause, Some(evidence), Vec::new()));
        }
        Ok(program)
    }
}

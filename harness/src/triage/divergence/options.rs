//! Gets a run past the options that a target rejects, to what would go wrong next.

use std::collections::HashMap;

use m4check_cases::{Invocation, Step, Text};

use super::trial::Matchup;
use crate::judge::Policy;
use crate::program::arguments::{self, Argument};
use crate::run::Error;
use crate::triage::Evidence;

/// What each spelling of an option comes to on one target: `None` if it is accepted.
#[derive(Default)]
pub(super) struct OptionTrials(HashMap<String, Option<Evidence>>);

impl OptionTrials {
    /// `program` with a letter for each long option that the target rejects, or without the option if that
    /// is rejected too; and for each, the smallest run that shows it.
    pub fn set_aside(
        &mut self,
        matchup: Matchup<'_>,
        program: &Invocation,
    ) -> Result<(Invocation, Vec<(String, Evidence)>), Error> {
        let (mut program, mut rejected) = (program.clone(), Vec::<(String, Evidence)>::new());
        let steps = program.setup.iter_mut().map(|step| &mut step.args);
        for args in steps.chain([&mut program.args]) {
            let mut kept = Vec::new();
            for argument in arguments::parse(args) {
                let Some(evidence) = self.rejection(matchup, &argument)? else {
                    kept.push(argument);
                    continue;
                };
                if let Some(short) = argument.shortened()
                    && self.rejection(matchup, &short)?.is_none()
                {
                    kept.push(short);
                }
                if rejected
                    .iter()
                    .all(|(known, _)| *known != argument.spelling)
                {
                    rejected.push((argument.spelling, evidence));
                }
            }
            if !rejected.is_empty() {
                *args = arguments::join(&kept);
            }
        }
        Ok((program, rejected))
    }

    fn rejection(
        &mut self,
        matchup: Matchup<'_>,
        option: &Argument,
    ) -> Result<Option<Evidence>, Error> {
        if option.is_operand() {
            return Ok(None);
        } else if let Some(known) = self.0.get(&option.spelling) {
            return Ok(known.clone());
        }
        let mut program = alone(option);
        let mut evidence = matchup
            .compare(Policy::STATUS, &program)?
            .filter(|it| it.expected.succeeded());
        // It may read only frozen files of its own.
        if evidence.is_some() && option.name == "reload-state" {
            program.setup.push(Step {
                args: vec!["-Fa".into()],
                ..Step::default()
            });
            evidence = matchup.compare(Policy::STATUS, &program)?.and(evidence);
        }
        // What it should have printed for `--help` is of no interest.
        evidence
            .iter_mut()
            .for_each(|it| it.expected.stdout = it.actual.stdout.clone());
        self.0.insert(option.spelling.clone(), evidence.clone());
        Ok(evidence)
    }
}

/// A run with no input, and with only `option`, whose value is made harmless.
fn alone(option: &Argument) -> Invocation {
    let value: &[u8] = match (option.name, &option.value) {
        (_, None) => b"",
        ("include", _) => b".",
        ("debug" | "arglength" | "hashsize" | "nesting-limit" | "diversions" | "", Some(value))
            if value.iter().all(u8::is_ascii_alphanumeric) =>
        {
            value
        }
        _ => b"a",
    };
    let joint = if option.spelling.starts_with("--") && !value.is_empty() {
        "="
    } else {
        ""
    };
    let mut program = Invocation {
        args: vec![Text(
            [option.spelling.as_bytes(), joint.as_bytes(), value].concat(),
        )],
        ..Invocation::default()
    };
    if option.name == "reload-state" {
        program.files.insert("a".into(), "V1\n".into());
    }
    program
}

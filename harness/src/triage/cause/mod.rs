//! Finds the fault behind a failure, for `certify` and `fuzz` alike.
//!
//! Each guess is put to an experiment on the target, and the first that holds names the cause:
//!
//! 1. a [distortion](crate::judge::distortion) of every run, which is then undone in all that follows;
//! 2. a builtin that is missing, or an option that is rejected;
//! 3. a quirk, if the reference fails in the same way with the target's value;
//! 4. a rule: the input is reduced, and of the rules without which a neighbour of it passes, the one is
//!    blamed whose smallest programs fail most often.
//!
//! If none holds, the failure is not understood, and is reported as that.

mod absence;
mod blame;
mod failure;
mod finder;
mod quirks;
mod rules;
mod spectrum;

use std::collections::BTreeSet;

use m4check_cases::{Case, Expect, Invocation, Status};
use m4ref::Rule;

use super::Reproducer;
use crate::judge::{Distortion, Oracle, Subject, Symptom};
use crate::program::size;
use crate::run::Error;
use absence::Builtins;
pub(crate) use blame::{Blame, Cause};
pub(crate) use finder::{CauseFinder, Explanation, FailedCase};
use spectrum::Spectrum;
pub(crate) use spectrum::{Ranking, Site};

const LARGEST_LOCALISED: usize = 200;

/// The experiments on one target under one standard, none of which is made twice.
pub(crate) struct Localiser {
    oracle: Oracle,
    builtins: Builtins,
    spectrum: Spectrum,
}

impl Localiser {
    /// `oracle` imitates the quirks that the target is known to have.
    pub fn new(oracle: Oracle) -> Self {
        Self {
            oracle,
            builtins: Builtins::default(),
            spectrum: Spectrum::new(oracle),
        }
    }

    /// What a reduced program is put down to, if no quirk accounts for it, and the other sites that
    /// it could be.
    pub fn blame(
        &self,
        subject: &Subject<'_>,
        reproducer: &Reproducer,
    ) -> Result<(Blame, Ranking), Error> {
        let (run, program) = (&reproducer.prediction.run, reproducer.prediction.program());
        if let Symptom::Status | Symptom::Stdout | Symptom::Stderr = reproducer.symptom {
            if let Some(rejection) = absence::rejected_option(subject, program, &program.args)? {
                return Ok((Blame::RejectedOption(rejection.name), Ranking::default()));
            }
            for name in builtins_in(program).chain(run.builtins.iter().copied()) {
                if self.builtins.lacks(subject, name)?
                    && needs(subject, &reproducer.prediction.case, name)
                {
                    return Ok((Blame::MissingBuiltin(name), Ranking::default()));
                }
            }
        }
        // What stays large is about its size or the layout of memory, and has its rules by chance.
        let ranking = match size(program) <= LARGEST_LOCALISED {
            true => self.spectrum.rank(subject, reproducer)?,
            false => Ranking::default(),
        };
        let blame = match ranking.best() {
            Some((site, _)) => Blame::Site(site),
            None => Blame::Nothing("generated programs".into()),
        };
        Ok((blame, ranking))
    }
}

fn builtin_names() -> BTreeSet<&'static str> {
    Rule::ALL.iter().filter_map(|rule| rule.builtin()).collect()
}

/// The builtins whose names occur in `input`.
fn builtins_in(input: &Invocation) -> impl Iterator<Item = &'static str> {
    builtin_names()
        .into_iter()
        .filter(|name| input.mentions(name))
}

/// Whether the reference would fall short on `case` without the builtin `name`.
fn needs(subject: &Subject<'_>, case: &Case, name: &str) -> bool {
    let Oracle { dialect, rules, .. } = subject.oracle.strict();
    let mut without = case.input.clone();
    without.args.insert(0, format!("-U{name}").into());
    let [with, without] = [&case.input, &without].map(|it| crate::run::reference::run(dialect, it));
    with.outcome != without.outcome && !rules.faults(case, &without.outcome, &[]).is_empty()
}

/// A case that a target with `distortion` fails for that reason.
pub(crate) fn witness(distortion: &Distortion) -> Case {
    let (stdin, stdout, status) = distortion.witness();
    Case {
        input: Invocation::of(stdin),
        expect: Expect {
            stdout: vec![stdout.into()],
            diagnostic: matches!(distortion, Distortion::Noise(_)).then_some(false),
            status: Status::Is(status),
            ..Expect::default()
        },
        ..Case::default()
    }
}

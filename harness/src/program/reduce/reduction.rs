//! Runs the passes of a reduction, within a budget.

use m4check_cases::Invocation;

use super::flatten::flattened;
use super::in_place::reduce_in_place;
use super::substitutes::SUBSTITUTES;
use super::{Budget, Evaluate, Holds, reduce_within};

/// One way to make a program simpler.
#[derive(Clone, Copy)]
pub(crate) enum Pass {
    /// Blanks statements, so that what is left keeps its file and line.
    InPlace,
    /// Puts the files into standard input.
    Flatten,
    /// Cuts by structure, token and byte.
    Cut,
    /// Puts a common builtin or option in the place of a rare one, and cuts again.
    Substitute,
}

/// Says whether a candidate still shows the difference, and charges the budget for its runs.
pub(crate) type Test<'a, E> = &'a mut dyn FnMut(&Invocation, &mut Budget) -> Result<bool, E>;

/// How to reduce one kind of program.
pub(crate) struct Reduction<'a> {
    pub passes: &'a [Pass],
    /// Whether a candidate that was cut may be tested.
    pub admits: fn(&Invocation) -> bool,
    pub evaluate: Evaluate<'a>,
}

impl Reduction<'_> {
    /// Shrinks `program` for as long as `test` holds. Says whether it finished before `budget` was spent.
    pub fn run<E>(
        &self,
        program: &mut Invocation,
        budget: &mut Budget,
        test: Test<'_, E>,
    ) -> Result<bool, E> {
        let mut test = |candidate: &Invocation| match budget.is_spent() {
            true => Err(None),
            false => test(candidate, budget).map_err(Some),
        };
        let mut passes = self.passes.iter();
        match passes.try_for_each(|&pass| self.apply(pass, program, &mut test)) {
            Ok(()) => Ok(true),
            Err(None) => Ok(false),
            Err(Some(error)) => Err(error),
        }
    }

    fn apply<E>(&self, pass: Pass, program: &mut Invocation, test: Holds<'_, E>) -> Result<(), E> {
        match pass {
            Pass::InPlace => reduce_in_place(program, test)?,
            Pass::Cut => reduce_within(program, self.admits, self.evaluate, test)?,
            Pass::Flatten => {
                for candidate in flattened(program) {
                    if test(&candidate)? {
                        *program = candidate;
                        break;
                    }
                }
            }
            Pass::Substitute => {
                for substitute in SUBSTITUTES {
                    let mut plainer = program.clone();
                    substitute(&mut plainer);
                    if plainer != *program && test(&plainer)? {
                        *program = plainer;
                        self.apply(Pass::Cut, program, test)?;
                    }
                }
            }
        }
        Ok(())
    }
}

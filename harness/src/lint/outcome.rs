//! What came of one run of the program.

use m4ref::Exit;

use super::host::Effects;
use crate::judge::Policy;
use crate::run::{Ending, Outcome, Overrun};

/// What a run did.
pub(super) struct LintOutcome {
    pub exit: Exit,
    /// It was stopped, as it would never have ended.
    pub is_endless: bool,
    /// It could not read a file that the command line names.
    pub lacks_operand: bool,
    pub effects: Effects,
}

impl LintOutcome {
    pub fn succeeded(&self) -> bool {
        self.exit.status == 0 && !self.is_endless
    }

    /// Whether both print the same, run the same commands, and succeed or fail alike.
    pub fn is_like(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| {
            let mut outcome =
                Outcome::of_the_engine(it.effects.stdout.clone(), Vec::new(), it.exit.status);
            outcome.files = [("commands".into(), it.effects.commands.join(&0).into())].into();
            if it.is_endless || it.exit.limit.is_some() {
                outcome.ending = Ending::Overran(Overrun::Time);
            }
            Policy::ALL_OUTPUT.observe(&outcome)
        });
        ours == theirs
    }
}

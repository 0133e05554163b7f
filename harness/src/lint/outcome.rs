//! What came of one run of the program.

use m4ref::Exit;

use super::host::Effects;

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
        let never_ends = |it: &Self| it.is_endless || it.exit.limit.is_some();
        never_ends(self) && never_ends(other)
            || self.succeeded() == other.succeeded()
                && self.effects.stdout == other.effects.stdout
                && self.effects.commands == other.effects.commands
    }
}

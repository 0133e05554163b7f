//! Finds the least that an m4 which ignores `TMPDIR` must be granted in order to divert text.
//!
//! The BSD and System V m4s keep every diversion in `/tmp`, and GNU M4 1.4.6 a large one. Denying them
//! that would be failing them ourselves.

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::confine::Grant;
use super::{Confinement, Error, Runner, Target};
use crate::run::outcome::Outcome;

/// More lines of 100 bytes than any known m4 keeps in memory.
const MANY_LINES: usize = 6000;

impl Runner {
    /// Grants `target` the least that lets it divert, if there is a sign that we keep it from that.
    pub(super) fn grant_temp(&self, target: &mut Target) -> Result<(), Error> {
        if !target.confinement.is_enforced() {
            return Ok(());
        }
        let sizes = match target.not_an_m4 {
            None => &[1, MANY_LINES][..],
            Some(_) => &[1],
        };
        for &lines in sizes {
            // Words are quicker to copy than punctuation.
            let line = format!("{0} {0}\n", "w".repeat(49));
            let probe = format!("divert(1){}diverted\ndivert(0)direct\n", line.repeat(lines));
            let probe = Invocation::of(probe);
            // A slow m4 is not waited for: being late is no evidence.
            let outcome = self.run_once(target, &probe, self.settings().timeout)?;
            if has_diverted(&outcome) {
                continue;
            }
            // System V does not say why it cannot open its file, and Seventh Edition Unix goes on without diverting.
            if (!outcome.hung() && target.not_an_m4.is_none()) || target.was_denied(&outcome) {
                climb(target, |target| {
                    Ok(has_diverted(&self.run(target, &probe)?))
                })?;
            }
            break;
        }
        Ok(())
    }
}

impl Target {
    /// Whether it is confined, and in this run of it complained of what the confinement answers with.
    pub fn was_denied(&self, outcome: &Outcome) -> bool {
        let has_complained = || {
            outcome
                .stderr
                .to_lowercase()
                .contains_str("permission denied")
        };
        self.confinement.is_enforced() && has_complained()
    }
}

/// Leaves `target` with the first grant with which it `works`, or with none.
fn climb(target: &mut Target, works: impl Fn(&Target) -> Result<bool, Error>) -> Result<(), Error> {
    for step in 0..=Grant::LADDER.len() {
        let granted = Grant::LADDER.get(step).copied();
        let tried = &Grant::LADDER[..step];
        target.confinement = Confinement::Enforced { granted, tried };
        if granted.is_some() && works(target)? {
            break;
        }
    }
    Ok(())
}

fn has_diverted(outcome: &Outcome) -> bool {
    let [direct, diverted] = ["direct", "diverted"].map(|word| outcome.stdout.find(word));
    outcome.succeeded() && direct.is_some() && direct < diverted
}

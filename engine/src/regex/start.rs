//! Where a match can start, so that a search skips the rest of the text. No start is ever missed.

use memchr::memchr;

use super::byte_set::ByteSet;
use super::program::{Anchor, Instruction, Program};

pub(super) enum Start {
    Anywhere,
    Line,
    Byte(u8),
    Set(ByteSet),
}

impl Start {
    pub(super) fn of(program: &Program) -> Self {
        let mut bytes = ByteSet::default();
        let mut may_be_empty = false;
        let mut within_lines = false;
        let mut seen = vec![[false; 2]; program.code.len()];
        let mut pending = vec![(0, false)];
        while let Some((at, anchored)) = pending.pop() {
            if std::mem::replace(&mut seen[at][usize::from(anchored)], true) {
                continue;
            }
            let next = (at + 1, anchored);
            match program.code[at] {
                Instruction::Byte(byte) => bytes |= ByteSet::of(byte),
                Instruction::Set(set) => bytes |= program.sets[set],
                Instruction::Match => may_be_empty = true,
                Instruction::Run { set, .. } => {
                    bytes |= program.sets[set];
                    pending.push(next);
                }
                passes_on => {
                    match passes_on {
                        Instruction::Anchor(Anchor::TextStart | Anchor::LineStart) => {
                            pending.push((at + 1, true));
                        }
                        Instruction::Fork { to, .. } => pending.extend([next, (to, anchored)]),
                        Instruction::Jump(to) => pending.push((to, anchored)),
                        // Before anything is consumed, a back-reference can only be empty.
                        _ => pending.push(next),
                    }
                    continue;
                }
            }
            within_lines |= !anchored;
        }
        if !within_lines {
            Self::Line
        } else if may_be_empty {
            Self::Anywhere
        } else {
            bytes.only().map_or(Self::Set(bytes), Self::Byte)
        }
    }

    /// The first place at or after `from` where a match might start.
    pub(super) fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = text.get(from..)?;
        let skipped = match self {
            Self::Anywhere => 0,
            Self::Line if from == 0 => 0,
            Self::Line => memchr(b'\n', &text[from - 1..])?,
            Self::Byte(byte) => memchr(*byte, rest)?,
            Self::Set(set) => rest.iter().position(|&byte| set.contains(byte))?,
        };
        Some(from + skipped)
    }
}

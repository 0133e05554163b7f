//! Runs a program at one place in a text, by backtracking on a stack of its own.
//!
//! Paths are tried in order of preference and all are tried, so the first to reach the furthest end
//! is the match. [`Visited`] keeps their number small.

use std::ops::Range;

use super::program::{Instruction, LAST_NAMED_GROUP, Program};
use super::spend;
use super::visited::Visited;
use crate::Limit;

/// The bound of a group that has not matched.
const UNSET: usize = usize::MAX;

/// While the whole match has no end, that bound holds the place of the last anchor.
const LAST_ANCHOR: usize = 1;

/// The bound after those of the groups. It is set once a group that a back-reference names has been
/// repeated just to match nothing, which POSIX allows only if the match needs it.
fn idle_turn(program: &Program) -> usize {
    2 * (program.groups.min(LAST_NAMED_GROUP) + 1)
}

pub(super) struct Matcher {
    stack: Vec<Frame>,
    most_frames: usize,
    visited: Visited,
    /// The start and the end of each group in turn, on the current path.
    bounds: Vec<usize>,
    /// The same for the best match.
    best: Vec<usize>,
}

/// What to do when the current path is finished with.
enum Frame {
    /// Go on at this instruction from each of these places, the last first.
    Try {
        next: usize,
        places: Range<usize>,
    },
    Restore {
        bound: usize,
        value: usize,
    },
}

impl Matcher {
    pub(super) fn new(program: &Program) -> Self {
        let bounds = vec![UNSET; idle_turn(program) + 1];
        Self {
            stack: Vec::new(),
            most_frames: 0,
            visited: Visited::new(program),
            best: bounds.clone(),
            bounds,
        }
    }

    pub(super) fn group(&self, n: usize) -> Option<Range<usize>> {
        span(&self.best, n)
    }

    /// Roughly the memory that searching has left behind.
    pub(super) fn bytes(&self) -> usize {
        self.stack.capacity() * size_of::<Frame>() + self.visited.bytes()
    }

    /// Gets ready for a search from `from`. Of its `room` in bytes, the stack gets half.
    ///
    /// Every choice visited beyond the end of the last match led nowhere, or that match would have
    /// been longer. Remembering so is what keeps a whole `patsubst` linear.
    pub(super) fn prepare(&mut self, from: usize, room: usize) {
        self.most_frames = room / 2 / size_of::<Frame>();
        self.visited.most_bytes = room / 2;
        match self.group(0) {
            Some(last) if from > 0 && from >= last.end => self.visited.forget(last.end),
            _ => self.visited.clear(),
        }
        self.stack.clear();
        self.bounds.fill(UNSET);
        self.best[1] = UNSET;
    }

    /// Looks for the longest match that starts at `start`. Starts must ascend within a search.
    pub(super) fn longest_at(
        &mut self,
        program: &Program,
        text: &[u8],
        start: usize,
        work: &mut u64,
    ) -> Result<bool, Limit> {
        self.visited.advance(start);
        self.bounds[0] = start;
        let mut highest = None;
        let mut path = Some((0, start));
        while let Some((next, at)) = path {
            let end = self.follow(program, text, next, at, work)?;
            let is_direct = self.bounds[idle_turn(program)] == UNSET;
            let rank = end.map(|end| (end, is_direct, self.bounds[LAST_ANCHOR] != end));
            if rank > highest {
                highest = rank;
                self.best.copy_from_slice(&self.bounds);
                if rank == Some((text.len(), true, true)) {
                    break;
                }
            }
            path = self.backtrack();
        }
        self.best[1] = highest.map_or(UNSET, |(end, ..)| end);
        Ok(highest.is_some())
    }

    /// Follows one path, stacking the others that it passes, and says where it matched, if it did.
    #[inline]
    fn follow(
        &mut self,
        program: &Program,
        text: &[u8],
        mut next: usize,
        mut at: usize,
        work: &mut u64,
    ) -> Result<Option<usize>, Limit> {
        let in_set = |set: usize, at: usize| {
            text.get(at)
                .is_some_and(|&byte| program.sets[set].contains(byte))
        };
        loop {
            spend(work, 1)?;
            next += 1;
            match program.code[next - 1] {
                Instruction::Byte(byte) if text.get(at) == Some(&byte) => at += 1,
                Instruction::Set(set) if in_set(set, at) => at += 1,
                Instruction::Anchor(anchor) if anchor.holds(text, at) => {
                    if program.demotes_anchors {
                        self.set_bound(LAST_ANCHOR, at)?;
                    }
                }
                Instruction::Byte(_) | Instruction::Set(_) | Instruction::Anchor(_) => {
                    return Ok(None);
                }
                Instruction::Run { set, choice } => {
                    if !self.first_visit(program, choice, at, work)? {
                        return Ok(None);
                    }
                    let start = at;
                    while in_set(set, at) && self.first_visit(program, choice, at + 1, work)? {
                        at += 1;
                    }
                    spend(work, at - start)?;
                    // Giving bytes back cannot lengthen a match that would end here.
                    if at > start && !matches!(program.code[next], Instruction::Match) {
                        self.push(Frame::Try {
                            next,
                            places: start..at,
                        })?;
                    }
                }
                Instruction::Open(group) => self.set_bound(2 * group, at)?,
                Instruction::Close(group) => {
                    if self.bounds[2 * group + 1] == at && program.referenced.contains(&group) {
                        self.set_bound(idle_turn(program), 0)?;
                    }
                    self.set_bound(2 * group + 1, at)?;
                }
                Instruction::BackReference(group) => {
                    let Some(earlier) = span(&self.bounds, group) else {
                        return Ok(None);
                    };
                    spend(work, earlier.len() / 16)?;
                    if !text[at..].starts_with(&text[earlier.clone()]) {
                        return Ok(None);
                    }
                    at += earlier.len();
                }
                Instruction::Fork {
                    to,
                    prefer_to,
                    choice,
                } => {
                    if !self.first_visit(program, choice, at, work)? {
                        return Ok(None);
                    }
                    let other = if prefer_to {
                        std::mem::replace(&mut next, to)
                    } else {
                        to
                    };
                    self.push(Frame::Try {
                        next: other,
                        places: at..at + 1,
                    })?;
                }
                Instruction::Jump(to) => next = to,
                Instruction::Pass => {}
                Instruction::Match => return Ok(Some(at)),
            }
        }
    }

    /// Undoes the current path as far as the last choice that is still open, and takes that.
    fn backtrack(&mut self) -> Option<(usize, usize)> {
        loop {
            match self.stack.last_mut()? {
                Frame::Try { next, places } => {
                    if let Some(at) = places.next_back() {
                        return Some((*next, at));
                    }
                }
                Frame::Restore { bound, value } => self.bounds[*bound] = *value,
            }
            self.stack.pop();
        }
    }

    #[inline]
    fn first_visit(
        &mut self,
        program: &Program,
        choice: usize,
        at: usize,
        work: &mut u64,
    ) -> Result<bool, Limit> {
        let after_anchor = self.bounds[LAST_ANCHOR] == at;
        let choice = choice + if after_anchor { program.choices } else { 0 };
        if program.referenced.is_empty() {
            return self.visited.first(choice, at, work);
        }
        let named = program
            .referenced
            .iter()
            .flat_map(|group| [self.bounds[2 * group], self.bounds[2 * group + 1]]);
        let place = [choice, at, self.bounds[idle_turn(program)]];
        self.visited
            .first_in_state(place.into_iter().chain(named).collect(), work)
    }

    fn set_bound(&mut self, bound: usize, at: usize) -> Result<(), Limit> {
        let value = std::mem::replace(&mut self.bounds[bound], at);
        self.push(Frame::Restore { bound, value })
    }

    fn push(&mut self, frame: Frame) -> Result<(), Limit> {
        if self.stack.len() >= self.most_frames {
            return Err(Limit::Bytes);
        }
        self.stack.push(frame);
        Ok(())
    }
}

fn span(bounds: &[usize], group: usize) -> Option<Range<usize>> {
    let &[start, end] = bounds.as_chunks().0.get(group)?;
    (end != UNSET).then_some(start..end)
}

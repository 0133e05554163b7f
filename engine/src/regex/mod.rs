//! Regular expressions in the Emacs syntax that GNU m4 accepts, over bytes.
//!
//! A search finds the leftmost match, and the longest one there. Among the ways to match that text,
//! the groups describe the one that prefers earlier alternatives and more repetitions.
//! That holds also where GNU's matcher goes wrong: in a repeated group that can be empty or that has
//! an anchor in it, at a back-reference to an empty group, and at `\B` after a repetition.
//!
//! Without back-references, finding every match in a text takes time in line with its length. Nothing
//! here recurses, so neither the pattern nor the text can exhaust the native stack.
//!
//! The matcher is our own because `regex-automata` can stand in for too little of it: it has no
//! back-references, fills groups for the first match rather than the longest, and cannot be held to
//! a budget of work. What is left, finding where a match ends, gains little, as m4 programs search
//! short texts with many patterns and would seldom repay building an automaton.

mod bracket;
mod byte_set;
mod cache;
mod compile;
pub(crate) mod extended;
mod matcher;
mod program;
mod start;
#[cfg(test)]
mod tests;
mod visited;

use std::fmt;
use std::ops::Range;

use crate::{Limit, Rule};
pub(crate) use cache::Cache;
use matcher::Matcher;
use program::{Anchor, Instruction, Program};
use start::Start;

/// A compiled pattern, and its last match.
pub(crate) struct Regex {
    program: Program,
    start: Start,
    matcher: Matcher,
}

impl Regex {
    pub(crate) fn new(pattern: &[u8]) -> Result<Self, SyntaxError> {
        let program = compile::compile(pattern)?;
        Ok(Self {
            start: Start::of(&program),
            matcher: Matcher::new(&program),
            program,
        })
    }

    /// The most memory that compiling `pattern` can fill. The dearest byte is a `.`, which takes an
    /// instruction and a set.
    pub(crate) fn most_bytes(pattern: &[u8]) -> usize {
        pattern.len().saturating_mul(64)
    }

    /// Whether the pattern has a range such as `[z-a]`.
    pub(crate) fn has_reversed_range(&self) -> bool {
        self.program.has_reversed_range
    }

    /// How many groups the pattern has, the whole match not counted.
    pub(crate) fn groups(&self) -> usize {
        self.program.groups
    }

    /// The rules that the pattern relies on, some of them more than once.
    pub(crate) fn rules(&self) -> impl Iterator<Item = Rule> {
        self.program
            .code
            .iter()
            .filter_map(|instruction| match instruction {
                Instruction::Anchor(
                    Anchor::TextStart | Anchor::TextEnd | Anchor::LineStart | Anchor::LineEnd,
                ) => Some(Rule::PatternAnchor),
                Instruction::Anchor(_) => Some(Rule::PatternWordEdge),
                Instruction::BackReference(_) => Some(Rule::PatternBackReference),
                Instruction::Open(_) => Some(Rule::PatternGroup),
                Instruction::Set(_) => Some(Rule::PatternSet),
                Instruction::Run { .. } | Instruction::Fork { .. } => Some(Rule::PatternChoice),
                _ => None,
            })
    }

    /// Looks for the leftmost match that starts at or after `from`, and takes its cost from `work`.
    /// It may fill `room` bytes. Anchors see the text before `from`.
    ///
    /// A search from anywhere but 0 may rely on what the previous one learnt, so the first search
    /// of each text must be from 0.
    pub(crate) fn search(
        &mut self,
        text: &[u8],
        from: usize,
        work: &mut u64,
        room: usize,
    ) -> Result<bool, Limit> {
        self.matcher.prepare(from, room);
        let mut from = from;
        while let Some(start) = self.start.find(text, from) {
            if self.matcher.longest_at(&self.program, text, start, work)? {
                return Ok(true);
            }
            from = start + 1;
        }
        Ok(false)
    }

    /// What group `n` held in the last match, if it took part. Group 0 is the whole match; those
    /// after the ninth, which nothing can refer to, are not recorded.
    pub(crate) fn group(&self, n: usize) -> Option<Range<usize>> {
        self.matcher.group(n)
    }
}

/// Why a pattern is not one. Displays as GNU m4 words it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyntaxError {
    BackReference,
    BracketAtEnd,
    CollatingElement,
    RangeEnd,
    TrailingBackslash,
    UnclosedBracket,
    UnclosedGroup,
    UnopenedGroup,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BackReference => "Invalid back reference",
            Self::BracketAtEnd => "Invalid regular expression",
            Self::CollatingElement => "Invalid collation character",
            Self::RangeEnd => "Invalid range end",
            Self::TrailingBackslash => "Trailing backslash",
            Self::UnclosedBracket => "Unmatched [, [^, [:, [., or [=",
            Self::UnclosedGroup => r"Unmatched ( or \(",
            Self::UnopenedGroup => r"Unmatched ) or \)",
        })
    }
}

fn spend(work: &mut u64, steps: usize) -> Result<(), Limit> {
    *work = work.checked_sub(steps as u64).ok_or(Limit::RegexWork)?;
    Ok(())
}

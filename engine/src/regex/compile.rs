//! The syntax of patterns: one pass from text to program, in time in line with the pattern.
//!
//! A group or an alternative begins with a `Pass`, so that the `*` or `\|` that comes later has
//! somewhere to put its fork and no code ever moves.

use std::mem;
use std::ops::Range;

use super::byte_set::ByteSet;
use super::program::{Anchor, Instruction, LAST_NAMED_GROUP, Program};
use super::{SyntaxError, bracket};

pub(super) fn compile(pattern: &[u8]) -> Result<Program, SyntaxError> {
    let mut compiler = Compiler {
        rest: pattern,
        program: Program::default(),
        group: Group::default(),
        outer: Vec::new(),
        closed: 0,
    };
    compiler.program.code.reserve(pattern.len() + 2);
    compiler.emit(Instruction::Pass);
    while let Some(&byte) = compiler.rest.split_off_first() {
        compiler.item(byte)?;
    }
    if !compiler.outer.is_empty() {
        return Err(SyntaxError::UnclosedGroup);
    }
    compiler.program.demotes_anchors = compiler.may_or_may_not_end_with_anchor();
    compiler.join_alternatives();
    compiler.emit(Instruction::Match);
    jump_over_passes(&mut compiler.program.code);
    Ok(compiler.program)
}

/// Otherwise each of a nest of repeated groups would walk through the openings of all within it.
fn jump_over_passes(code: &mut [Instruction]) {
    let mut next = code.len();
    for (at, instruction) in code.iter_mut().enumerate().rev() {
        match instruction {
            Instruction::Pass => *instruction = Instruction::Jump(next),
            _ => next = at,
        }
    }
}

struct Compiler<'a> {
    rest: &'a [u8],
    program: Program,
    /// The innermost open group, or the whole pattern.
    group: Group,
    outer: Vec<Group>,
    /// A bit for each group that a back-reference here may name.
    closed: u16,
}

#[derive(Default)]
struct Group {
    number: usize,
    /// The `Pass` before the group.
    start: usize,
    /// The `Pass` before the current alternative.
    alternative: usize,
    /// The `Pass` before each earlier alternative, and the one after it.
    earlier: Vec<Range<usize>>,
    /// An alternative cannot refer to the groups of another, so each starts from these.
    closed_before: u16,
    closed_within: u16,
}

/// What a row of `*`, `+` and `?` comes to.
#[derive(Default)]
struct Repetition {
    optional: bool,
    many: bool,
}

impl Compiler<'_> {
    /// Each item that can be repeated takes its own `*`, `+` and `?`, so any that are met here
    /// follow nothing or an anchor, and are ordinary.
    fn item(&mut self, byte: u8) -> Result<(), SyntaxError> {
        match byte {
            b'\\' => return self.escape(),
            b'^' if self.here() == self.group.alternative + 1 => self.anchor(Anchor::LineStart),
            b'$' if matches!(self.rest, [] | [b'\\', b'|' | b')', ..]) => {
                self.anchor(Anchor::LineEnd);
            }
            b'.' => self.one_of(!ByteSet::of(b'\n')),
            b'[' => {
                let set = bracket::parse(&mut self.rest, &mut self.program.has_reversed_range)?;
                self.one_of(set);
            }
            _ => self.literal(byte),
        }
        Ok(())
    }

    fn escape(&mut self) -> Result<(), SyntaxError> {
        let byte = self.rest.split_off_first();
        match *byte.ok_or(SyntaxError::TrailingBackslash)? {
            b'(' => self.open_group(),
            b')' => self.close_group()?,
            b'|' => self.next_alternative(),
            digit @ b'1'..=b'9' => self.back_reference(usize::from(digit - b'0'))?,
            b'w' => self.one_of(ByteSet::WORD),
            b'W' => self.one_of(!ByteSet::WORD),
            b's' => self.one_of(ByteSet::SPACE),
            b'S' => self.one_of(!ByteSet::SPACE),
            b'`' => self.anchor(Anchor::TextStart),
            b'\'' => self.anchor(Anchor::TextEnd),
            b'<' => self.anchor(Anchor::WordStart),
            b'>' => self.anchor(Anchor::WordEnd),
            b'b' => self.anchor(Anchor::WordEdge),
            b'B' => self.anchor(Anchor::NotWordEdge),
            byte => self.literal(byte),
        }
        Ok(())
    }

    fn anchor(&mut self, anchor: Anchor) {
        self.emit(Instruction::Anchor(anchor));
    }

    fn literal(&mut self, byte: u8) {
        if matches!(self.rest, [b'*' | b'+' | b'?', ..]) {
            self.one_of(ByteSet::of(byte));
        } else {
            self.emit(Instruction::Byte(byte));
        }
    }

    fn one_of(&mut self, bytes: ByteSet) {
        let set = self.program.sets.len();
        self.program.sets.push(bytes);
        let Repetition { optional, many } = self.repetition();
        if !optional {
            self.emit(Instruction::Set(set));
        }
        if many {
            let choice = self.new_choice();
            self.emit(Instruction::Run { set, choice });
        } else if optional {
            let skip = self.fork(self.here() + 2, false);
            self.emit(skip);
            self.emit(Instruction::Set(set));
        }
    }

    fn back_reference(&mut self, group: usize) -> Result<(), SyntaxError> {
        if self.closed & 1 << group == 0 {
            return Err(SyntaxError::BackReference);
        }
        if !self.program.referenced.contains(&group) {
            self.program.referenced.push(group);
        }
        let start = self.emit(Instruction::Pass);
        self.emit(Instruction::BackReference(group));
        self.repeat(start);
        Ok(())
    }

    fn open_group(&mut self) {
        self.program.groups += 1;
        let number = self.program.groups;
        let start = self.emit(Instruction::Pass);
        if number <= LAST_NAMED_GROUP {
            self.emit(Instruction::Open(number));
        }
        let inner = Group {
            number,
            start,
            alternative: self.emit(Instruction::Pass),
            closed_before: self.closed,
            ..Group::default()
        };
        self.outer.push(mem::replace(&mut self.group, inner));
    }

    fn close_group(&mut self) -> Result<(), SyntaxError> {
        let outer = self.outer.pop().ok_or(SyntaxError::UnopenedGroup)?;
        self.join_alternatives();
        let group = mem::replace(&mut self.group, outer);
        self.closed |= group.closed_within;
        if group.number <= LAST_NAMED_GROUP {
            self.closed |= 1 << group.number;
            self.emit(Instruction::Close(group.number));
        }
        self.repeat(group.start);
        Ok(())
    }

    fn next_alternative(&mut self) {
        let exit = self.emit(Instruction::Pass);
        self.group.earlier.push(self.group.alternative..exit);
        self.group.alternative = self.emit(Instruction::Pass);
        self.group.closed_within |= mem::replace(&mut self.closed, self.group.closed_before);
    }

    fn join_alternatives(&mut self) {
        let end = self.here();
        let earlier = mem::take(&mut self.group.earlier);
        for alternative in &earlier {
            self.program.code[alternative.start] = self.fork(alternative.end + 1, false);
            self.program.code[alternative.end] = Instruction::Jump(end);
        }
        // In GNU an empty first alternative ranks below the second, and still above the third.
        if let [first, rest @ ..] = &earlier[..]
            && first.len() == 1
        {
            let second = first.end + 1;
            self.program.code[first.start] = self.fork(second + 1, true);
            if let Some(second) = rest.first() {
                self.program.code[first.end] = self.fork(end, true);
                self.program.code[second.start] = Instruction::Jump(second.end + 1);
            }
        }
    }

    /// Applies the repetition that follows, if any, to the code from the `Pass` at `start` on.
    fn repeat(&mut self, start: usize) {
        let Repetition { optional, many } = self.repetition();
        if many {
            let again = self.fork(start + 1, true);
            self.emit(again);
        }
        if optional {
            self.program.code[start] = self.fork(self.here(), false);
        }
    }

    fn repetition(&mut self) -> Repetition {
        let mut repetition = Repetition::default();
        while let [operator @ (b'*' | b'+' | b'?'), rest @ ..] = self.rest {
            repetition.optional |= *operator != b'+';
            repetition.many |= *operator != b'?';
            self.rest = rest;
        }
        repetition
    }

    fn may_or_may_not_end_with_anchor(&self) -> bool {
        // An anchor at the very start, after the `Pass`, is the end of no match but an empty one.
        let code = self.program.code.get(2..).unwrap_or_default();
        let is_anchor = |instruction: &Instruction| matches!(instruction, Instruction::Anchor(_));
        let always = self.group.earlier.is_empty() && code.last().is_some_and(is_anchor);
        self.program.groups > 0 && code.iter().any(is_anchor) && !always
    }

    fn fork(&mut self, to: usize, prefer_to: bool) -> Instruction {
        let choice = self.new_choice();
        Instruction::Fork {
            to,
            prefer_to,
            choice,
        }
    }

    fn new_choice(&mut self) -> usize {
        self.program.choices += 1;
        self.program.choices - 1
    }

    fn here(&self) -> usize {
        self.program.code.len()
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.code.push(instruction);
        self.here() - 1
    }
}

//! A defining text that has been scanned once and for all.
//!
//! A [`Plan`] is the text of a macro as a list of instructions, each of which does what scanning one part
//! of the text would do. An instruction holds only under some condition, such as that a name is still a
//! macro. Where that fails, its part of the text is put in the input and scanned. So a plan can be a bad
//! guess, but it cannot be wrong. `expand/compile.rs` makes plans, and `expand/execute.rs` follows them.

mod frames;
mod piece;

use std::cell::Cell;
use std::rc::Rc;

use crate::args::Args;
use crate::signature::Signature;
use crate::syntax::SyntaxKey;
pub(crate) use frames::Frames;
pub(crate) use piece::{Parameter, Piece, Unit, pieces};

/// In place of the index of an instruction: there is none.
pub(crate) const END: usize = usize::MAX;

pub(crate) struct Plan {
    /// The delimiters that it was made for.
    pub(crate) syntax: SyntaxKey,
    /// A bit for each argument that stands outside quotes, and must be a number.
    pub(crate) numbers: u16,
    /// A bit for each argument that has been seen to be something else.
    pub(crate) not_numbers: u16,
    pub(crate) instructions: Box<[Instruction]>,
    pub(crate) first: usize,
    /// How many parameters the defining text has.
    pub(crate) parameters: usize,
    pub(crate) _size: Size,
}

impl Plan {
    /// Whether it was made for a call like the one with `args`, under this `syntax`.
    #[inline(always)]
    pub(crate) fn holds(&self, syntax: Option<SyntaxKey>, args: Args<'_>) -> bool {
        let mut numbers = self.numbers;
        while numbers != 0 && args.is_number(numbers.trailing_zeros() as usize) {
            numbers &= numbers - 1;
        }
        numbers == 0 && syntax == Some(self.syntax)
    }
}

/// The memory of a plan, which counts toward a total for as long as the plan lives.
pub(crate) struct Size(usize, Rc<Cell<usize>>);

impl Drop for Size {
    fn drop(&mut self) {
        self.1.update(|total| total - self.0);
    }
}

pub(crate) struct Instruction {
    pub(crate) action: Action,
    /// What its tokens add to the arguments of a call, or to the output. A new call's name comes first.
    pub(crate) run: Box<[Piece]>,
    /// The part of the defining text that it stands for.
    pub(crate) source: Box<[Piece]>,
    /// That part starts with a byte that ends a name and does not begin its arguments.
    pub(crate) ends_name: bool,
    pub(crate) starts_with_space: bool,
    /// The last token, but for white space, begins an argument.
    pub(crate) begins_argument: bool,
    pub(crate) next: usize,
}

#[repr(u8)]
pub(crate) enum Action {
    /// The text has to be scanned.
    Scan,
    /// Quoted strings, numbers and plain bytes.
    Copy,
    /// The same with commas, which must belong to a pending call.
    Collect,
    /// The same up to the parenthesis that ends that call.
    Close,
    /// The same, where the call is a conditional that has begun so many arguments.
    CloseChoice(usize, Choice),
    /// The name of a macro, and the start of its arguments.
    Open(Name),
    /// A whole call, and whether it has arguments.
    Call(Name, bool),
    /// A whole call of a conditional.
    CallChoice(Name, Choice),
    /// A whole call of `eval`, or of a builtin that adds this step, with one argument.
    Compute(Name, &'static Signature, Option<i32>),
    /// A call of this builtin, which is `dnl`, and the rest of the line.
    Discard(Name, &'static Signature),
}

pub(crate) struct Name {
    pub(crate) text: Box<[u8]>,
    /// Where it was in the table of macros.
    pub(crate) hint: (usize, u64),
}

/// A call of `ifelse` or `ifdef` whose branches are left out of the run, and have instructions instead.
pub(crate) struct Choice {
    pub(crate) builtin: &'static Signature,
    pub(crate) is_ifdef: bool,
    /// By the number of an argument, the first instruction of that branch, if it was left out.
    pub(crate) branches: Box<[Option<usize>]>,
}

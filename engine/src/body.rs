//! The defining text of a macro, and where its parameters are.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use crate::buffer::LEAD;
use crate::plan::Plan;

/// How often a text is expanded before a plan is worth making. Tests should meet plans at once.
const USES_BEFORE_PLAN: u32 = if cfg!(debug_assertions) { 1 } else { 32 };

/// So many are always worth keeping.
const FEW_PARAMETERS: usize = 32;

/// A defining text. It is split at its parameters once, when it is first expanded: most of the
/// definitions in a large library never are.
pub(crate) struct Body {
    /// The text, after `LEAD` bytes that are no part of it.
    padded: Vec<u8>,
    /// Cut short if they are so dense that a list of them would dwarf the text.
    parameters: OnceCell<Box<[Parameter]>>,
    plan: RefCell<Option<Rc<Plan>>>,
    /// How often it has been expanded without a plan that held.
    misses: Cell<u32>,
}

/// `text[start..end]` is to be replaced.
#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) meaning: Meaning,
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// `$0`, `$1` and so on.
    Argument(u32),
    /// `$#`.
    Count,
    /// `$*`.
    All,
    /// `$@`.
    AllQuoted,
    /// What dialects read differently: `${`, a `$` with several digits, or the mark of a builtin.
    Disputed,
}

impl Body {
    pub(crate) fn new(text: &[u8]) -> Self {
        let mut padded = Vec::with_capacity(LEAD + text.len());
        padded.extend_from_slice(&[0; LEAD]);
        padded.extend_from_slice(text);
        Self {
            padded,
            parameters: OnceCell::new(),
            plan: RefCell::new(None),
            misses: Cell::new(0),
        }
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.padded[LEAD..]
    }

    pub(crate) fn replace(&mut self, text: &[u8]) {
        self.padded.truncate(LEAD);
        self.padded.shrink_to(2 * LEAD + text.len());
        self.padded.extend_from_slice(text);
        self.parameters.take();
        self.plan.take();
        self.misses.set(0);
    }

    #[inline(always)]
    pub(crate) fn plan(&self) -> Option<Rc<Plan>> {
        self.plan.borrow().clone()
    }

    pub(crate) fn set_plan(&self, plan: Plan) -> Rc<Plan> {
        self.plan.borrow_mut().insert(Rc::new(plan)).clone()
    }

    /// Counts an expansion for which no plan holds, and says whether to make one. That is ever more seldom.
    #[inline(always)]
    pub(crate) fn wants_plan(&self) -> bool {
        self.misses.update(|misses| misses.saturating_add(1));
        self.misses.get() >= USES_BEFORE_PLAN && self.misses.get().is_power_of_two()
    }

    /// `text()[start..end]` with what comes before it, and where it starts in that.
    #[inline(always)]
    pub(crate) fn padded(&self, start: usize, end: usize) -> (&[u8], usize) {
        (&self.padded[..LEAD + end], LEAD + start)
    }

    /// What [`parameters`] gives, unless that is too much to keep.
    #[inline(always)]
    pub(crate) fn kept_parameters(&self, slow_path: bool) -> Option<&[Parameter]> {
        let kept = match self.parameters.get() {
            Some(kept) => kept,
            None => self.find_parameters(slow_path),
        };
        (kept.len() < FEW_PARAMETERS || kept.len() < self.most_parameters()).then_some(kept)
    }

    #[inline(never)]
    fn find_parameters(&self, slow_path: bool) -> &[Parameter] {
        let found = parameters(self.text(), slow_path).take(self.most_parameters());
        self.parameters.get_or_init(|| found.collect())
    }

    fn most_parameters(&self) -> usize {
        FEW_PARAMETERS + self.text().len() / 12
    }
}

/// The parameters in `text`, from the last to the first.
pub(crate) fn parameters(text: &[u8], slow_path: bool) -> impl Iterator<Item = Parameter> + Clone {
    let parameter = move |start: usize| {
        let rest = &text[start + 1..];
        let (meaning, length) = match rest.first()? {
            b'#' => (Meaning::Count, 1),
            b'*' => (Meaning::All, 1),
            b'@' => (Meaning::AllQuoted, 1),
            digit @ b'0'..=b'9' => {
                match rest.iter().take_while(|byte| byte.is_ascii_digit()).count() {
                    1 => (Meaning::Argument((digit - b'0').into()), 1),
                    length => (Meaning::Disputed, length),
                }
            }
            b'{' if slow_path => (Meaning::Disputed, 1),
            0 if slow_path && matches!(rest, [_, 0x80..=0xff, ..]) => (Meaning::Disputed, 2),
            _ => return None,
        };
        let end = start + 1 + length;
        Some(Parameter {
            start,
            end,
            meaning,
        })
    };
    memchr::memrchr_iter(b'$', text).filter_map(parameter)
}

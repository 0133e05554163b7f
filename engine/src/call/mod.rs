//! A call as its macro sees it: the arguments, and the ways to give a result.
//!
//! A result is pushed in front of the input, so one in several pieces is pushed last piece first.

mod number;

use std::ops::{Range, RangeInclusive};

use crate::args::{Arg, Args, ListRef, Piece};
use crate::body::Body;
use crate::bytes::text;
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{Characters, Warnings};
use crate::input::Source;
use crate::macros::{Definition, Value};
use crate::signature::Signature;
use crate::state::State;
use crate::{Hazard, Rule, dialect};

/// A builtin.
pub(crate) type Run = fn(&mut Call<'_, '_>) -> Result<()>;

/// What a builtin did that its trace shows and its expansion does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aside {
    None,
    /// It took input from after the call. If that led into another source, the trace ends there.
    ReadOn,
    /// Even an empty expansion is shown, as GNU m4 does for `patsubst` and `eval`.
    NeverVoid,
}

pub(crate) struct Call<'a, 'h> {
    pub(crate) args: Args<'a>,
    pub(crate) state: &'a mut State<'h>,
    /// The result, if it is a builtin and not text.
    pub(crate) resulting_builtin: Option<&'static Signature>,
    /// What `indir` or `builtin` wants applied to the rest of its arguments.
    pub(crate) forward: Option<Definition>,
    /// The result must be text, with no shared list in it.
    pub(crate) wants_text: bool,
    pub(crate) aside: Aside,
}

impl<'a, 'h> Call<'a, 'h> {
    #[inline]
    pub(crate) fn new(args: Args<'a>, state: &'a mut State<'h>) -> Self {
        Self {
            args,
            state,
            resulting_builtin: None,
            forward: None,
            wants_text: false,
            aside: Aside::None,
        }
    }

    /// The value of a quirk, which is about to decide something. Reading it is what reports it.
    #[inline]
    pub(crate) fn quirk<Q: dialect::Value>(&mut self) -> Q {
        self.state.quirk(self.name())
    }

    #[inline(always)]
    pub(crate) fn applied(&mut self, rule: Rule) {
        self.state.applied(rule);
    }

    #[inline(always)]
    pub(crate) fn applied_if(&mut self, is_applied: bool, rule: Rule) {
        self.state.applied_if(is_applied, rule);
    }

    #[inline]
    pub(crate) fn hazard(&mut self, hazard: Hazard) {
        self.state.hazard(hazard, self.name());
    }

    /// Whether the dialect gives the warnings that POSIX does not ask for.
    pub(crate) fn gives_warnings(&mut self) -> bool {
        self.quirk::<Warnings>() != Warnings::Silent
    }

    #[cold]
    pub(crate) fn warn_too_few(&mut self) -> Result<()> {
        self.applied(Rule::TooFewForBuiltin);
        let message = text!["too few arguments to builtin `", self.name(), "'"];
        self.warn_of_count(DiagnosticKind::TooFewArguments, message)
    }

    #[cold]
    pub(crate) fn warn_excess(&mut self) -> Result<()> {
        self.applied(Rule::TooManyForBuiltin);
        let message = text!["excess arguments to builtin `", self.name(), "' ignored"];
        self.warn_of_count(DiagnosticKind::ExcessArguments, message)
    }

    fn warn_of_count(&mut self, kind: DiagnosticKind, message: Vec<u8>) -> Result<()> {
        if !self.gives_warnings() || self.state.settings.quiet {
            return Ok(());
        }
        self.state.warn(kind, text!["Warning: ", message])
    }

    /// The name that the macro was called by.
    pub(crate) fn name(&self) -> &'a [u8] {
        self.args.text(0)
    }

    /// How many arguments there are.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.args.count()
    }

    /// Argument `n`, empty if it is missing. Not for a builtin that passes lists on.
    #[inline]
    pub(crate) fn arg(&self, n: usize) -> &'a [u8] {
        debug_assert!(!self.args.has_references());
        self.args.text(n)
    }

    /// Argument `n`, if there is one.
    #[inline]
    pub(crate) fn given(&self, n: usize) -> Option<&'a [u8]> {
        (n <= self.count()).then(|| self.arg(n))
    }

    /// Argument `n` as a definition: text, or what `defn` gave for a builtin.
    #[inline]
    pub(crate) fn value(&self, n: usize) -> Value<'a> {
        match self.args.builtin(n) {
            Some(builtin) => Value::Builtin(builtin),
            None => Value::Text(self.arg(n)),
        }
    }

    /// Each argument from the first on.
    pub(crate) fn each_arg(&self) -> impl DoubleEndedIterator<Item = &'a [u8]> + use<'a> {
        let args = self.args;
        (1..args.slots()).map(move |n| args.text(n))
    }

    /// All the arguments, with a space between each two.
    pub(crate) fn joined_args(&self) -> Vec<u8> {
        Vec::from_iter(self.each_arg()).join(&b' ')
    }

    /// How to count the characters of these arguments.
    #[inline]
    pub(crate) fn characters(&mut self, mut args: RangeInclusive<usize>) -> Characters {
        let can_matter = self.state.is_observed() || !self.state.mode.counts_bytes;
        match can_matter && self.state.settings.is_utf8 && args.any(|n| !self.arg(n).is_ascii()) {
            true => {
                self.applied(Rule::MultiByteCharacters);
                self.quirk()
            }
            false => Characters::Bytes,
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, text: &[u8]) -> Result<()> {
        Ok(self.state.input.push(text)?)
    }

    #[inline]
    pub(crate) fn push_number(&mut self, number: i64) -> Result<()> {
        Ok(self.state.input.push_number(number)?)
    }

    /// Pushes `text` in the current quotes.
    #[inline]
    pub(crate) fn push_quoted(&mut self, text: &[u8]) -> Result<()> {
        let (input, quotes) = (&mut self.state.input, self.state.syntax.quotes());
        input.push(&quotes.close)?;
        input.push(text)?;
        Ok(input.push(&quotes.open)?)
    }

    /// Pushes what `build` appends to an empty buffer.
    pub(crate) fn push_built(
        &mut self,
        build: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let mut text = std::mem::take(&mut self.state.scratch);
        build(self, &mut text)?;
        let pushed = self.state.input.pushed();
        if let Some(ledger) = self.state.ledger() {
            ledger.push_pieces(&text, pushed);
        }
        self.push(&text)?;
        text.clear();
        text.shrink_to(1 << 16);
        self.state.scratch = text;
        Ok(())
    }

    /// Pushes argument `n`.
    #[inline(always)]
    pub(crate) fn push_arg(&mut self, n: usize) -> Result<()> {
        if self.args.has_references() {
            return self.push_pieces(self.args.get(n));
        }
        let pushed = self.state.input.pushed();
        if let Some(ledger) = self.state.ledger() {
            ledger.push_argument(n, self.args.text(n).len(), pushed);
        }
        self.push_untracked_arg(n)
    }

    /// [`push_arg`](Self::push_arg), where the run is known to have no tracker.
    #[inline(always)]
    pub(crate) fn push_untracked_arg(&mut self, n: usize) -> Result<()> {
        if self.args.has_references() {
            return self.push_pieces(self.args.get(n));
        }
        let (text, start) = self.args.text_and_start(n);
        Ok(self.state.input.push_tail(text, start)?)
    }

    /// This `range` of the text in slot `n` is about to be pushed.
    #[inline(always)]
    fn track_part(&mut self, n: usize, range: Range<usize>) {
        let pushed = self.state.input.pushed();
        if let Some(ledger) = self.state.ledger() {
            ledger.push_part(n, range, true, pushed);
        }
    }

    /// This `range` of `body` is about to be pushed.
    #[inline(always)]
    pub(crate) fn track_body(&mut self, body: &Body, range: Range<usize>) {
        let pushed = self.state.input.pushed();
        if let Some(ledger) = self.state.ledger() {
            ledger.push_body(body, range, pushed);
        }
    }

    /// Pushes a defining text in the current quotes.
    #[inline]
    pub(crate) fn push_quoted_body(&mut self, body: &Body) -> Result<()> {
        self.state.input.push(&self.state.syntax.quotes().close)?;
        self.track_body(body, 0..body.text().len());
        self.push(body.text())?;
        Ok(self.state.input.push(&self.state.syntax.quotes().open)?)
    }

    /// Pushes what `$*` stands for.
    pub(crate) fn push_args(&mut self) -> Result<()> {
        for n in (1..=self.count()).rev() {
            self.push_arg(n)?;
            self.push(if n > 1 { b"," } else { b"" })?;
        }
        Ok(())
    }

    /// Pushes what `$@` stands for, but from argument `first` on, which is 1 or 2.
    pub(crate) fn push_quoted_args(&mut self, first: usize) -> Result<()> {
        if let Some(list) = self.share_args()? {
            return self.push_list(list.slice(first - 1..list.count()));
        }
        let mut separator: &[u8] = b"";
        for n in (1..self.args.slots()).rev() {
            let skipped = usize::from(n < first);
            match self.args.slot(n) {
                Piece::Own(arg) if skipped == 0 => {
                    self.push(separator)?;
                    self.state.input.push(&self.state.syntax.quotes().close)?;
                    match self.args.has_references() {
                        true => self.push_pieces(arg)?,
                        false => self.push_arg(n)?,
                    }
                    self.state.input.push(&self.state.syntax.quotes().open)?;
                }
                Piece::Shared(list) if skipped < list.count() => {
                    self.push(separator)?;
                    self.push_requoted(list.slice(skipped..list.count()))?;
                }
                _ => {}
            }
            separator = b",";
        }
        Ok(())
    }

    /// The arguments as one new list, if they are in enough slots to be worth the copy.
    #[inline]
    fn share_args(&mut self) -> Result<Option<ListRef>> {
        let slots = self.args.slots();
        if slots > ListRef::FEWEST
            && slots > self.state.mode.longest_unshared_list
            && slots.saturating_mul(slots) >= self.count()
            && !self.wants_text
            && let Some(quotes) = self.state.syntax.list_quotes()
        {
            let size = self.args.spelled_out_size();
            self.state.ensure_room(size)?;
            self.state.work += size as u64;
            if let Some(ledger) = self.state.ledger() {
                ledger.share_list();
            }
            return Ok(self.state.lists.share(self.args, quotes));
        }
        Ok(None)
    }

    #[inline]
    fn push_pieces(&mut self, arg: Arg<'_>) -> Result<()> {
        let mut end = arg.own_length();
        arg.pieces_from_last().try_for_each(|piece| match piece {
            Piece::Own(text) => {
                end -= text.len();
                if let Some(slot) = arg.slot {
                    self.track_part(slot, end..end + text.len());
                }
                self.push(text)
            }
            Piece::Shared(list) => self.push_list(list.clone()),
        })
    }

    /// Pushes the arguments in `list`, in the current quotes, which may not be the list's.
    fn push_requoted(&mut self, list: ListRef) -> Result<()> {
        if self.state.syntax.quotes().single_bytes() == Some(list.quotes()) {
            return self.push_list(list);
        }
        for (index, text) in list.each().rev().enumerate() {
            self.push(if index > 0 { b"," } else { b"" })?;
            self.push_quoted(text)?;
        }
        Ok(())
    }

    fn push_list(&mut self, list: ListRef) -> Result<()> {
        if list.count() < ListRef::FEWEST {
            return self.push(list.text());
        }
        self.state.work += size_of::<Source>() as u64;
        Ok(self.state.input.push_gap(Source::List(list))?)
    }
}

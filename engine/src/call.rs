//! A call as its macro sees it: the arguments, and the ways to give a result.
//!
//! A result is pushed in front of the input, so one in several pieces is pushed last piece first.

use std::ops::RangeInclusive;

use crate::args::{Arg, Args, ListRef, Piece};
use crate::builtin::Builtin;
use crate::bytes::text;
use crate::diagnostic::Result;
use crate::dialect::{BareBuiltins, Characters, Warnings};
use crate::input::Source;
use crate::macros::Definition;
use crate::state::State;
use crate::trace::Aside;
use crate::{Event, Hazard, dialect};

pub(crate) struct Call<'a, 'h> {
    pub(crate) args: Args<'a>,
    pub(crate) state: &'a mut State<'h>,
    /// The result, if it is a builtin and not text.
    pub(crate) resulting_builtin: Option<&'static Builtin>,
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

    /// Runs a macro.
    #[inline(always)]
    pub(crate) fn apply(&mut self, definition: &Definition) -> Result<()> {
        self.apply_once(definition)?;
        match self.forward {
            Some(_) => self.apply_forwarded(),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn apply_forwarded(&mut self) -> Result<()> {
        while let Some(next) = self.forward.take() {
            self.args = self.args.shifted();
            self.apply_once(&next)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn apply_once(&mut self, definition: &Definition) -> Result<()> {
        let builtin = match definition {
            Definition::Text(body) => return body.expand(self),
            Definition::Builtin(builtin) => builtin,
        };
        if self.state.is_observed() {
            self.announce(builtin);
        }
        let count = self.count();
        if count < builtin.fewest {
            self.warn_too_few()?;
            let has_bare_calls = self.state.dialect.bare_builtins != BareBuiltins::Text;
            if count == 0 && !(has_bare_calls && builtin.counts_nothing) {
                return Ok(());
            }
        } else if count > builtin.most {
            self.warn_excess()?;
        }
        (builtin.run)(self)
    }

    #[cold]
    fn announce(&mut self, builtin: &Builtin) {
        self.state
            .notice_about(Event::Builtin(builtin.name), self.name());
        if builtin.is_extension() {
            self.hazard(Hazard::ExtensionBuiltin);
        }
    }

    #[cold]
    pub(crate) fn warn_too_few(&mut self) -> Result<()> {
        self.warn_of_count(text!["too few arguments to builtin `", self.name(), "'"])
    }

    #[cold]
    pub(crate) fn warn_excess(&mut self) -> Result<()> {
        self.warn_of_count(text![
            "excess arguments to builtin `",
            self.name(),
            "' ignored"
        ])
    }

    fn warn_of_count(&mut self, message: Vec<u8>) -> Result<()> {
        if self.quirk::<Warnings>() == Warnings::Silent || self.state.settings.quiet {
            return Ok(());
        }
        self.state.warn(text!["Warning: ", message])
    }

    #[inline]
    pub(crate) fn quirk<Q: dialect::Value>(&mut self) -> Q {
        self.state.quirk_about(self.name())
    }

    #[inline]
    pub(crate) fn hazard(&mut self, hazard: Hazard) {
        self.state.hazard_about(hazard, self.name());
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
        let can_matter =
            self.state.is_observed() || self.state.dialect.characters != Characters::Bytes;
        match can_matter && self.state.settings.is_utf8 && args.any(|n| !self.arg(n).is_ascii()) {
            true => self.quirk(),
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
        let (text, start) = self.args.text_and_start(n);
        Ok(self.state.input.push_tail(text, start)?)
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
                    self.push_pieces(arg)?;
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
            && slots.saturating_mul(slots) >= self.count()
            && !self.wants_text
            && !self.state.is_careful
            && let Some(quotes) = self.state.syntax.list_quotes()
        {
            let size = self.args.spelled_out_size();
            self.state.ensure_room(size)?;
            self.state.work += size as u64;
            return Ok(self.state.lists.share(self.args, quotes));
        }
        Ok(None)
    }

    #[inline]
    fn push_pieces(&mut self, arg: Arg<'_>) -> Result<()> {
        if let Some(text) = arg.whole() {
            return self.push(text);
        }
        arg.pieces_from_last().try_for_each(|piece| match piece {
            Piece::Own(text) => self.push(text),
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

//! Splits the input into tokens, whatever the delimiters are. Unless a quirk says otherwise, a comment
//! is tried first, then a name, then a quoted string. The text of each token is appended to the arena.

use std::ops::Range;

use super::Expander;
use crate::bytes::{continues_name, is_space, starts_name};
use crate::diagnostic::{DiagnosticKind, Result};
use crate::dialect::{CommentOrParenthesis, NameLetters, QuoteOrParenthesis, UnfinishedComment};
use crate::input::Location;
use crate::{Hazard, charset, read};

pub(super) enum Token {
    /// This part of the arena is to be looked up. Only `changeword` makes it less than the token.
    Name(Range<usize>),
    Comment,
    /// A quoted string without its outer quotes.
    Quoted,
    /// Any other byte.
    Byte(u8),
}

/// What opens an argument list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    None,
    Parenthesis,
    /// A parenthesis that is then read again, as the start of a comment or a quoted string.
    Delimiter,
}

/// The kinds of token that can be long.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Name,
    Comment,
    Quotes,
}

impl Expander<'_> {
    /// At least one byte must be ready. It came from `origin`.
    pub(super) fn next_token(&mut self, origin: Location) -> Result<Token> {
        let first = self.state.input.ready()[0];
        if self.is_at_comment(first)?
            && !self.comment_gives_way(first)?
            && !self.is_hash_after_dollar()?
        {
            self.comment(origin)?;
            return Ok(Token::Comment);
        } else if !self.name_gives_way(first)?
            && let Some(name) = self.name(first)?
        {
            return Ok(Token::Name(name));
        } else if self.is_at_quote(first)? {
            self.quoted_string(origin)?;
        } else {
            self.take(1);
            return Ok(Token::Byte(first));
        }
        Ok(Token::Quoted)
    }

    /// What comes after the name of a macro.
    pub(super) fn opening(&mut self) -> Result<Opening> {
        if self.state.input.is_at_harmless_seam(|next| next == b'(')
            || read::peek(&mut self.state, 0)? != Some(b'(')
        {
            return Ok(Opening::None);
        }
        Ok(if self.is_at_comment(b'(')? {
            match self.state.quirk(b"") {
                CommentOrParenthesis::Comment => Opening::None,
                CommentOrParenthesis::Arguments => Opening::Parenthesis,
                CommentOrParenthesis::Both => Opening::Delimiter,
            }
        } else if self.match_name_pattern(Some(b"("), 0)?.is_some() {
            Opening::None
        } else if self.is_at_quote(b'(')? {
            match self.state.quirk(b"") {
                QuoteOrParenthesis::Quote => Opening::None,
                QuoteOrParenthesis::Both => Opening::Delimiter,
            }
        } else {
            Opening::Parenthesis
        })
    }

    fn comment_gives_way(&mut self, first: u8) -> Result<bool> {
        let is_punctuation =
            matches!(first, b'(' | b',' | b')') || self.skips_space && is_space(first);
        if is_punctuation
            && !self.pending.is_empty()
            && self.state.quirk::<CommentOrParenthesis>(b"") == CommentOrParenthesis::Arguments
        {
            return Ok(true);
        }
        let mode = &self.state.mode;
        Ok(mode.comment_yields_to_name && starts_name(first)
            || mode.comment_yields_to_quote && self.is_at_quote(first)?)
    }

    fn name_gives_way(&mut self, first: u8) -> Result<bool> {
        Ok(self.state.mode.name_yields_to_quote && self.is_at_quote(first)?)
    }

    #[inline(always)]
    fn is_at_comment(&mut self, first: u8) -> Result<bool> {
        let open = &self.state.syntax.comments().open;
        if open.first() != Some(&first) {
            return Ok(false);
        }
        let open = open.clone();
        read::looking_at(&mut self.state, &open)
    }

    #[inline(always)]
    fn is_at_quote(&mut self, first: u8) -> Result<bool> {
        let open = &self.state.syntax.quotes().open;
        if open.first() != Some(&first) {
            return Ok(false);
        }
        let open = open.clone();
        read::looking_at(&mut self.state, &open)
    }

    /// Moves `length` bytes, which are ready, from the input to the arena.
    #[inline]
    fn take(&mut self, length: usize) {
        let input = &mut self.state.input;
        (self.arena.text).append_part(input.buffer(), input.position, input.position + length);
        input.position += length;
    }

    /// Takes bytes until `find` gives the place of one. False if the input ends first.
    fn take_until(
        &mut self,
        mut find: impl FnMut(&[u8]) -> Option<usize>,
        within: Within,
    ) -> Result<bool> {
        loop {
            let ready = self.state.input.ready();
            let found = find(ready);
            self.take(found.unwrap_or(ready.len()));
            self.audit_if_due()?;
            if found.is_some() {
                return Ok(true);
            } else if within == Within::Name && self.state.input.is_at_harmless_seam(continues_name)
                || !(within == Within::Quotes && self.take_list()
                    || read::read_more(&mut self.state)?)
            {
                return Ok(false);
            }
        }
    }

    /// Inside quotes, a shared list whose arguments are balanced in them is just more of the string.
    fn take_list(&mut self) -> bool {
        match self.state.input.list_ahead() {
            Some((list, _))
                if !self.pending.is_empty()
                    && self.state.syntax.list_quotes() == Some(list.quotes()) =>
            {
                self.arena.append_list_as_text(list.clone());
                self.state.input.skip_gap();
                if let Some(ledger) = self.state.ledger() {
                    ledger.collect_list(None, None);
                }
                true
            }
            _ => false,
        }
    }

    fn comment(&mut self, origin: Location) -> Result<()> {
        let (comments, start) = (self.state.syntax.comments().clone(), self.arena.text.len());
        self.take(comments.open.len());
        let find = |ready: &[u8]| memchr::memchr(*comments.close.first()?, ready);
        while self.take_until(find, Within::Comment)? {
            if read::looking_at(&mut self.state, &comments.close)? {
                self.take(comments.close.len());
                return Ok(());
            }
            self.take(1);
        }
        match self.state.quirk(b"") {
            UnfinishedComment::Accepted => Ok(()),
            UnfinishedComment::Rejected => {
                self.track_unfinished(b"", start);
                Err(self.unfinished(DiagnosticKind::UnfinishedComment, origin))
            }
        }
    }

    fn quoted_string(&mut self, origin: Location) -> Result<()> {
        let (quotes, start) = (self.state.syntax.quotes().clone(), self.arena.text.len());
        let [open, close] = quotes.both();
        self.state.input.position += open.len();
        let firsts = [open[0], *close.first().unwrap_or(&open[0])];
        let (mut depth, is_short) = (1_usize, quotes.single_bytes().is_some());
        // Nested quotes of one byte cannot straddle a gap, so they are counted where they are found.
        let find = |ready: &[u8], depth: &mut usize| {
            memchr::memchr2_iter(firsts[0], firsts[1], ready).find(|&at| {
                match (is_short, ready[at] == firsts[1], *depth) {
                    (false, ..) | (_, true, 1) => return true,
                    (_, true, _) => *depth -= 1,
                    (_, false, _) => *depth += 1,
                }
                false
            })
        };
        while self.take_until(|ready| find(ready, &mut depth), Within::Quotes)? {
            if read::looking_at(&mut self.state, close)? {
                depth -= 1;
                if depth == 0 {
                    self.state.input.position += close.len();
                    return Ok(());
                }
                self.take(close.len());
            } else if read::looking_at(&mut self.state, open)? {
                depth += 1;
                self.take(open.len());
            } else {
                self.take(1);
            }
        }
        self.track_unfinished(open, start);
        self.state.hazard(Hazard::UnfinishedInput, b"");
        Err(self.unfinished(DiagnosticKind::UnfinishedQuote, origin))
    }

    fn name(&mut self, first: u8) -> Result<Option<Range<usize>>> {
        let start = self.arena.text.len();
        if self.state.syntax.name_pattern.is_some() {
            return self.name_by_pattern(start);
        }
        let letters = self.state.mode.name_letters;
        if !(starts_name(first) || letters != NameLetters::Ascii && self.take_letter()?) {
            return Ok(None);
        }
        let find = |ready: &[u8]| ready.iter().position(|&byte| !continues_name(byte));
        while self.take_until(find, Within::Name)? {
            if letters != NameLetters::Locale || !self.take_letter()? {
                break;
            }
        }
        Ok(Some(start..self.arena.text.len()))
    }

    /// Takes a letter beyond ASCII, if one comes next.
    #[cold]
    fn take_letter(&mut self) -> Result<bool> {
        // A read may have ended in the middle of it.
        if let Some(&first @ 0xc2..=0xf4) = self.state.input.ready().first()
            && self.state.settings.is_utf8
        {
            read::peek(&mut self.state, first.leading_ones() as usize - 1)?;
        }
        let ready = self.state.input.ready();
        let next = charset::characters(&ready[..ready.len().min(char::MAX_LEN_UTF8)]).next();
        let letter = next.filter(|next| self.state.settings.is_utf8 && charset::is_letter(next));
        let length = letter.map(<[u8]>::len);
        Ok(length.inspect(|&length| self.take(length)).is_some())
    }

    /// After `changeword`, a name grows a byte at a time for as long as the pattern matches it.
    fn name_by_pattern(&mut self, start: usize) -> Result<Option<Range<usize>>> {
        let mut name = None;
        while let Some(byte) = read::peek(&mut self.state, 0)? {
            self.arena.text.append(&[byte]);
            let Some(matched) = self.match_name_pattern(None, start)? else {
                self.arena.text.pop();
                break;
            };
            self.state.input.position += 1;
            name = Some(start + matched.start..start + matched.end);
        }
        Ok(name)
    }

    /// If there is a pattern and it matches all of `text`, or else of the arena from `start`, the
    /// part to look up.
    fn match_name_pattern(
        &mut self,
        text: Option<&[u8]>,
        start: usize,
    ) -> Result<Option<Range<usize>>> {
        let room = self
            .state
            .syntax
            .name_pattern
            .as_ref()
            .map(|_| self.state.room());
        let (Some(pattern), Some(room)) = (&mut self.state.syntax.name_pattern, room) else {
            return Ok(None);
        };
        let text = text.unwrap_or(&self.arena.text[start..]);
        let mut work = self.state.limits.regex_work;
        let is_found = pattern.search(text, 0, &mut work, room)?;
        let whole = pattern
            .group(0)
            .filter(|whole| is_found && whole.len() == text.len());
        let name = whole.map(|whole| pattern.group(1).unwrap_or(whole));
        self.state.work += self.state.limits.regex_work - work;
        self.state.spend(text.len())?;
        Ok(name)
    }
}

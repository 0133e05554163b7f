//! Tells an observer which rules of scanning and of substitution a run applies. Nothing here changes
//! what the run does.

use super::Expander;
use super::token::Token;
use crate::Rule;
use crate::body::{Body, Meaning, Parameter};
use crate::bytes::is_space;
use crate::call::Call;
use crate::input::ExpansionEnd;
use crate::syntax::Delimiters;

impl Expander<'_> {
    /// A token is about to be scanned, so the expansions that have been read to their end are over.
    pub(super) fn leave_expansions(&mut self) {
        let unread = self.state.input.unread();
        while let Some(end) = (self.state.input.expansions).pop_if(|end| end.following >= unread) {
            (self.state).applied_if(self.pending.len() > end.depth, Rule::JoinedCall);
        }
    }

    /// The first `length` bytes of the input are the expansion of a call that has just ended.
    pub(super) fn enter_expansion(&mut self, length: usize) {
        let input = &mut self.state.input;
        let (following, depth) = (input.unread().saturating_sub(length), self.pending.len());
        let is_over = |end: &mut ExpansionEnd| (end.following, end.depth) >= (following, depth);
        while input.expansions.pop_if(is_over).is_some() {}
        input.expansions.push(ExpansionEnd { following, depth });
    }

    /// `token` has been scanned, and is in the arena from `start` on.
    pub(super) fn rules_of_token(&mut self, token: &Token, start: usize) {
        let (state, text) = (&mut self.state, &self.arena.text[start..]);
        let expansion = state.input.expansions.last().copied();
        let is_joined = expansion.is_some_and(|end| end.following > state.input.unread());
        state.applied_if(is_joined, Rule::JoinedToken);
        if !matches!(token, Token::Byte(b' '..=b'~' | b'\n')) {
            state.applied_if(!text.is_ascii(), Rule::EightBitText);
        }
        if !matches!(token, Token::Byte(b' '..=b'~' | b'\n') | Token::Name(_)) {
            let is_control = |byte: &u8| (*byte < b' ') & (*byte != b'\t') & (*byte != b'\n');
            // With no early way out, many bytes are tested at a time.
            let has_control =
                (text.iter()).fold(false, |has, it| has | is_control(it) | (*it == 0x7f));
            state.applied_if(has_control, Rule::ControlCharacter);
        }
        match *token {
            Token::Name(_) => {}
            Token::Quoted => {
                let (quotes, comments) = (state.syntax.quotes(), state.syntax.comments());
                let has = |open: &[u8], rule| match open {
                    _ if !state.awaits(rule) => false,
                    [] => false,
                    &[byte] => memchr::memchr(byte, text).is_some(),
                    _ => memchr::memmem::find(text, open).is_some(),
                };
                let has_syntax = state.awaits(Rule::QuotedSyntax)
                    && memchr::memchr3(b'(', b',', b')', text).is_some();
                for (is_applied, rule) in [
                    (true, Rule::QuotedString),
                    (text.is_empty(), Rule::EmptyQuotes),
                    (has(&quotes.open, Rule::NestedQuotes), Rule::NestedQuotes),
                    (
                        has_syntax || has(&comments.open, Rule::QuotedSyntax),
                        Rule::QuotedSyntax,
                    ),
                    (has(b"\n", Rule::QuotedNewline), Rule::QuotedNewline),
                    (quotes.single_bytes() != Some(*b"`'"), Rule::ChangedQuotes),
                    (quotes.single_bytes().is_none(), Rule::LongQuotes),
                    (expansion.is_some(), Rule::RescannedQuotes),
                ] {
                    state.applied_if(is_applied, rule);
                }
            }
            Token::Comment => {
                let comments = state.syntax.comments();
                for (is_applied, rule) in [
                    (true, Rule::Comment),
                    (
                        comments.both() != Delimiters::COMMENTS,
                        Rule::ChangedComment,
                    ),
                    (comments.single_bytes().is_none(), Rule::LongComment),
                    (!self.pending.is_empty(), Rule::CommentInArgument),
                    (expansion.is_some(), Rule::RescannedComment),
                ] {
                    state.applied_if(is_applied, rule);
                }
            }
            Token::Byte(byte) => {
                let is_expanded = expansion.is_some_and(|end| end.depth >= self.pending.len());
                self.rules_of_byte(byte, start, is_expanded);
            }
        }
    }

    /// `byte` is a token. It `is_expanded` if a call in the current argument gave it.
    fn rules_of_byte(&mut self, byte: u8, start: usize, is_expanded: bool) {
        let state = &mut self.state;
        let Some(call) = self.pending.last() else {
            return state.applied(Rule::PlainText);
        };
        match (byte, call.parentheses) {
            (b',' | b')', 0) => {
                let argument = &self.arena.text[self.arena.last_slot_start()..start];
                let ends_in_space = argument.last().copied().is_some_and(is_space);
                state.applied_if(ends_in_space, Rule::TrailingSpace);
                if byte == b',' {
                    state.applied(Rule::SeveralArguments);
                    // The name has a slot too, and the comma begins one more argument.
                    let count = self.arena.slots() - call.first_slot;
                    state.applied_if(count > 9, Rule::TenthArgument);
                    state.applied_if(is_expanded, Rule::ExpandedComma);
                } else {
                    let is_only = self.arena.slots() - call.first_slot == 2;
                    state.applied_if(is_only && argument.is_empty(), Rule::EmptyParentheses);
                    state.applied_if(is_expanded, Rule::ExpandedParenthesis);
                }
            }
            (b'(', _) => state.applied(Rule::NestedParentheses),
            (b',', _) => state.applied(Rule::NestedComma),
            _ => {}
        }
    }

    /// The name that is in the arena from `start` on begins a call.
    pub(super) fn rules_of_call(&mut self, start: usize, has_arguments: bool) {
        let (state, name) = (&mut self.state, &self.arena.text[start..]);
        let has_space = matches!(state.input.ready(), [b' ' | b'\t', b'(', ..]);
        for (is_applied, rule) in [
            (has_arguments, Rule::CallWithArguments),
            (!has_arguments, Rule::BareCall),
            (!has_arguments && has_space, Rule::SpaceBeforeParenthesis),
            (
                !name.iter().all(u8::is_ascii_alphabetic),
                Rule::NameWithDigit,
            ),
            (!self.pending.is_empty(), Rule::CallInArgument),
            (!state.input.expansions.is_empty(), Rule::RescannedCall),
        ] {
            state.applied_if(is_applied, rule);
        }
    }
}

/// `body`, which has these `parameters`, is about to be expanded.
pub(super) fn of_body(
    call: &mut Call<'_, '_>,
    body: &Body,
    parameters: impl Iterator<Item = Parameter>,
) {
    let (mut count, mut used) = (0, 0);
    for parameter in parameters {
        count += 1;
        used = used.max(match parameter.meaning {
            Meaning::Argument(n) => n as usize,
            _ => usize::MAX,
        });
    }
    let dollars = memchr::memchr_iter(b'$', body.text()).count();
    call.applied(Rule::MacroExpanded);
    call.applied_if(call.count() > used, Rule::ExtraArgument);
    call.applied_if(dollars > count, Rule::LoneDollar);
}

/// `parameter`, of `body`, is about to be replaced.
pub(super) fn of_parameter(call: &mut Call<'_, '_>, body: &Body, parameter: Parameter) {
    let rule = match parameter.meaning {
        Meaning::Argument(0) => Rule::NameParameter,
        Meaning::Argument(n) => {
            call.applied_if(n as usize > call.count(), Rule::OmittedArgument);
            Rule::PositionalParameter
        }
        Meaning::Count => Rule::CountParameter,
        Meaning::All => Rule::StarParameter,
        Meaning::AllQuoted => Rule::AtParameter,
        Meaning::Disputed => match body.text()[parameter.start + 1] {
            b'{' => Rule::BraceParameter,
            b'0'..=b'9' => Rule::LongParameter,
            _ => return,
        },
    };
    call.applied(rule);
}

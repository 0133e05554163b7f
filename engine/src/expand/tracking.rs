//! Tells a tracker of each token and call. Nothing here changes what the run does.

use super::Expander;
use super::token::Token;
use crate::call::Call;
use crate::macros::Definition;
use crate::provenance::{Focus, Step};

impl Expander<'_> {
    /// A token is about to be scanned.
    pub(super) fn track_scanning(&mut self) {
        let unread = self.state.input.unread_text();
        if let Some(ledger) = self.state.ledger() {
            ledger.begin_token(unread);
        }
    }

    /// Whether `byte` only ends an argument or comes before one. It is not tracked as a token, which saves much time.
    pub(super) fn is_syntax_of_call(&self, byte: u8) -> bool {
        match byte {
            b',' | b')' => self.pending.last().is_some_and(|it| it.parentheses == 0),
            b' ' | b'\t' | b'\n' => self.skips_space,
            _ => false,
        }
    }

    /// `token` has been scanned, and is in the arena from `start` on.
    pub(super) fn track_token(&mut self, token: &Token, start: usize) {
        let quotes = match token {
            Token::Quoted => self.state.syntax.quotes().both().map(<[u8]>::len),
            _ => [0, 0],
        };
        if let Some(ledger) = self.state.ledger() {
            ledger.end_token(&self.arena.text[start..], quotes);
        }
        self.state.track(&(), |_, context| {
            let text = context.ledger.token();
            match token {
                Token::Quoted => {
                    let [open, close] = context.ledger.quotes(context.quotes());
                    Some(Step::Quoted { open, text, close })
                }
                Token::Comment => Some(Step::Comment { text }),
                Token::Name(_) | Token::Byte(_) => None,
            }
        });
    }

    /// The input has ended in a token, which is `open` and then what the arena has from `start` on.
    pub(super) fn track_unfinished(&mut self, open: &[u8], start: usize) {
        if let Some(ledger) = self.state.ledger() {
            ledger.end_token(&[open, &self.arena.text[start..]].concat(), [0, 0]);
        }
    }

    /// The last token is a name.
    pub(super) fn track_name(&mut self, is_defined: bool, is_called: bool) {
        self.state.track(&(), |_, context| {
            Some(Step::Name {
                text: context.ledger.token(),
                is_defined,
                is_called,
            })
        });
    }

    /// The last token is about to be written.
    pub(super) fn track_written(&mut self) {
        (self.state).track(&(), |_, context| {
            Some(Step::Written {
                text: context.ledger.token(),
            })
        });
        if let Some(ledger) = self.state.ledger() {
            ledger.send_token();
        }
    }

    /// Says what the events that follow are about.
    pub(super) fn focus(&mut self, focus: Focus) {
        if let Some(ledger) = self.state.ledger() {
            ledger.focus = focus;
        }
    }
}

/// `definition` is about to be applied to the arguments of `call`.
pub(super) fn track_call(call: &mut Call<'_, '_>, definition: &Definition) {
    let (count, input) = (call.args.slots() - 1, &call.state.input);
    let (unread, pushed) = (input.unread_text(), input.pushed());
    if let Some(ledger) = call.state.ledger() {
        ledger.run(definition, count, unread, pushed);
    }
    (call.state).track(&(), |_, context| {
        Some(Step::Call {
            call: context.call()?,
        })
    });
}

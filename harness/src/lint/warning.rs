//! One thing to tell the user, with its place.

use m4check_cases::Text;

use super::syntax::continues_name;
use super::{Rule, Span};
use crate::text::visible;

/// How much of a subject is shown.
const SUBJECT: usize = 40;

/// One place at which one rule applies.
#[derive(Clone, Debug)]
pub struct Warning {
    pub rule: Rule,
    /// Where the fault is written, unless that is on the command line.
    pub span: Option<Span>,
    /// The macro, word or option concerned, or nothing.
    pub subject: Text,
    /// What is wrong, in a sentence.
    pub summary: String,
    /// How to put it right.
    pub advice: &'static str,
    /// The calls that led there, innermost first.
    pub calls: Vec<MacroCall>,
    /// Another place that helps to see the fault, and what happens there.
    pub related: Option<(Span, String)>,
    /// The edits of the one safe fix, in order and on one line, or none.
    pub fix: Vec<Edit>,
    /// Who does what there.
    pub behaviours: Vec<(&'static str, String)>,
    /// It is in a macro that nothing called, or a branch that was not taken.
    pub is_unreached: bool,
    /// It makes the exit status 1 only with `--strict`.
    pub is_advisory: bool,
    /// It makes m4, Autoconf or the generated script fail.
    pub is_error: bool,
    /// The macro in which it was found by a call with made-up arguments, if it was.
    pub made_up_call: Option<Text>,
}

/// A call of a macro.
#[derive(Clone, Debug)]
pub struct MacroCall {
    pub name: Text,
    /// Where its name is written.
    pub span: Span,
}

/// Text to put in place of a span.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: Vec<u8>,
}

impl Warning {
    pub(super) fn new(rule: Rule, span: Option<Span>, subject: &[u8]) -> Self {
        Self {
            rule,
            span,
            subject: subject.into(),
            summary: rule.summary(),
            advice: rule.advice(),
            calls: Vec::new(),
            related: None,
            fix: Vec::new(),
            behaviours: Vec::new(),
            is_unreached: false,
            is_advisory: matches!(rule, Rule::Mistake(_)),
            is_error: matches!(rule, Rule::Mistake(mistake) if mistake.is_error),
            made_up_call: None,
        }
    }

    pub(super) fn saying(self, summary: impl Into<String>) -> Self {
        let summary = summary.into();
        Self { summary, ..self }
    }

    pub(super) fn reached_by(self, calls: Vec<MacroCall>) -> Self {
        Self { calls, ..self }
    }

    pub(super) fn pointing_to(self, span: Span, what: impl Into<String>) -> Self {
        let related = Some((span, what.into()));
        Self { related, ..self }
    }

    /// Adds an edit to the fix, if it lies within a line.
    pub(super) fn with_edit(mut self, span: Span, text: impl Into<Vec<u8>>) -> Self {
        if !span.text().contains(&b'\n') {
            let text = text.into();
            self.fix.push(Edit { span, text });
        }
        self
    }

    /// `error` or `warning`.
    pub fn level(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }

    /// The subject and the summary, safe to print.
    pub fn message(&self) -> String {
        match self.subject.len() {
            0 => self.summary.clone(),
            _ => format!("{}: {}", excerpt(&self.subject), self.summary),
        }
    }

    /// The line as the fix leaves it, if there is a fix.
    pub fn fixed_line(&self) -> Option<Vec<u8>> {
        let (first, last) = (self.fix.first()?, self.fix.last()?);
        let mut line = first.span.line_before().to_vec();
        let mut at = first.span.start;
        for edit in &self.fix {
            line.extend(edit.span.file.bytes.get(at..edit.span.start)?);
            line.extend(&edit.text);
            at = edit.span.end;
        }
        line.extend(last.span.line_after());
        Some(line)
    }

    /// Its span, and the related one.
    pub(super) fn places(&self) -> impl Iterator<Item = &Span> {
        self.span
            .iter()
            .chain(self.related.as_ref().map(|it| &it.0))
    }

    pub(super) fn is_in_library(&self) -> bool {
        (self.span.as_ref()).is_some_and(|span| span.file.is_installed)
    }
}

/// The start of `text`, safe to print.
pub(super) fn excerpt(text: &[u8]) -> String {
    shortened(text, SUBJECT)
}

/// `text`, safe to print, and cut between words if it has over `most` bytes. Only a word of thrice that is itself cut.
pub fn shortened(text: &[u8], most: usize) -> String {
    let is_in_word = |at: usize| {
        text.get(at)
            .is_some_and(|&it| continues_name(it) || !it.is_ascii())
    };
    let is_between_words = |&at: &usize| !is_in_word(at - 1) || !is_in_word(at);
    let before_space = (most / 2..=most)
        .rev()
        .find(|&at| text.get(at).is_some_and(u8::is_ascii_whitespace));
    let end = before_space
        .or_else(|| (most..3 * most).find(is_between_words))
        .unwrap_or(most);
    match text.len() > end.max(most) {
        true => visible(text[..end].trim_ascii_end()) + "...",
        false => visible(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_ends_between_words() {
        for (text, expected) in [
            ("one two", "one two"),
            ("one two three", "one two..."),
            ("A_LONG_MACRO_NAME", "A_LONG_MACRO_NAME"),
            ("a_long_macro_name(x)", "a_long_macro_name..."),
            ("aaaaaaaaaéé.b", "aaaaaaaaaéé..."),
        ] {
            assert_eq!(shortened(text.as_bytes(), 10), expected);
        }
    }
}

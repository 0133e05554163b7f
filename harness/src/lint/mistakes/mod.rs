//! Mistakes: what is wrong on every m4. Each is one file, with its [`Mistake`] and its [`Check`].
//!
//! m4 has no errors of meaning, so each check wants two things: the run did something with the user's
//! text, and the way in which that text is written shows that it was not meant. In doubt it is silent.

mod accidental_call;
mod detached_arguments;
mod early_expansion;
mod eaten_brackets;
mod eaten_parameter;
mod endless_recursion;
mod expanded_name;
pub(super) mod extra_argument;
mod extra_brackets;
pub(super) mod glued_dnl;
mod hidden_macro;
mod stray_quote;
mod unclosed_call;
mod unclosed_quote;
mod unquoted_call;
mod wrong_quote;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use m4ref::{Event, Hazard, Step, Text, TrackedCall};

use super::outcome::LintOutcome;
use super::scene::{Flow, Scene};
use super::{File, Mistake, Rule, Span, Warning};
use crate::text::common_prefix;

/// Starts a check on one run.
type NewCheck = fn() -> Box<dyn Check>;

/// Every mistake.
pub(super) fn all() -> impl Iterator<Item = &'static Mistake> {
    MISTAKES.iter().map(|&(mistake, _)| mistake)
}

/// Every mistake, with its check.
static MISTAKES: [(&Mistake, NewCheck); 16] = [
    (&stray_quote::MISTAKE, stray_quote::CHECK),
    (&unclosed_quote::MISTAKE, unclosed_quote::CHECK),
    (&unclosed_call::MISTAKE, unclosed_call::CHECK),
    (&wrong_quote::MISTAKE, wrong_quote::CHECK),
    (&extra_argument::MISTAKE, extra_argument::CHECK),
    (&unquoted_call::MISTAKE, unquoted_call::CHECK),
    (&detached_arguments::MISTAKE, detached_arguments::CHECK),
    (&expanded_name::MISTAKE, expanded_name::CHECK),
    (&early_expansion::MISTAKE, early_expansion::CHECK),
    (&accidental_call::MISTAKE, accidental_call::CHECK),
    (&hidden_macro::MISTAKE, hidden_macro::CHECK),
    (&glued_dnl::MISTAKE, glued_dnl::CHECK),
    (&endless_recursion::MISTAKE, endless_recursion::CHECK),
    (&eaten_brackets::MISTAKE, eaten_brackets::CHECK),
    (&extra_brackets::MISTAKE, extra_brackets::CHECK),
    (&eaten_parameter::MISTAKE, eaten_parameter::CHECK),
];

impl Mistake {
    fn at(&'static self, span: Span, subject: &[u8]) -> Warning {
        Warning::new(Rule::Mistake(self), Some(span), subject)
    }
}

/// A name, a quoted string or a comment that starts in the user's own text.
struct Token<'a> {
    /// Of a quoted string, the opening quote.
    text: Text<'a>,
    /// As much of it as is written in one piece.
    span: Span,
    /// All of it is.
    is_whole: bool,
    /// It comes straight from its file, and was never in a definition or an argument.
    is_fresh: bool,
}

/// Follows one run, for one mistake.
#[expect(unused_variables, reason = "each check heeds only a few of these")]
trait Check {
    /// Each fresh token, before it is told by its kind.
    fn fresh(&mut self, token: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, found: &mut Found) {}
    /// A name that is no macro, whoever wrote its start.
    fn any_word(&mut self, word: Text<'_>, scene: Scene<'_>, found: &mut Found) {}
    /// A string is losing its outer quotes.
    fn string(&mut self, string: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    fn comment(&mut self, comment: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    /// Any call, by the user or not, is about to run. `name` is where the user wrote its name.
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
    }
    fn define(&mut self, name: Text<'_>, scene: Scene<'_>) {}
    /// The input has ended inside something.
    fn unfinished(&mut self, scene: Scene<'_>, found: &mut Found) {}
    fn finish(&mut self, outcome: &LintOutcome, found: &mut Found) {}
}

/// The mistakes so far.
#[derive(Default)]
struct Found {
    warnings: Vec<Warning>,
    places: HashSet<(&'static str, Option<Span>)>,
    /// The run is never going to end.
    stops: bool,
}

impl Found {
    fn push(&mut self, warning: Warning) {
        if self
            .places
            .insert((warning.rule.id(), warning.span.clone()))
        {
            self.warnings.push(warning);
        }
    }

    fn of(&self, mistake: &'static Mistake) -> impl Iterator<Item = &Warning> {
        (self.warnings.iter()).filter(move |it| it.rule == Rule::Mistake(mistake))
    }
}

/// Every check, following one run.
pub(super) struct Checks {
    checks: Vec<Box<dyn Check>>,
    found: Found,
    /// How far each file has been read.
    read: HashMap<*const File, usize>,
}

impl Checks {
    /// If not `all`, there is just the one that ends an endless run.
    pub fn new(all: bool) -> Self {
        let wanted = (MISTAKES.iter()).filter(|(it, _)| all || **it == endless_recursion::MISTAKE);
        Self {
            checks: wanted.map(|(_, new_check)| new_check()).collect(),
            found: Found::default(),
            read: HashMap::new(),
        }
    }

    pub fn step(&mut self, step: &Step<'_>, scene: Scene<'_>) -> Flow {
        match *step {
            Step::Name {
                text,
                is_defined,
                is_called,
            } => {
                if let Some(name) = self.token(&[text], scene) {
                    self.each(|check, found| check.name(&name, is_called, scene, found));
                }
                if !is_defined {
                    self.each(|check, found| check.any_word(text, scene, found));
                }
            }
            Step::Quoted { open, text, close }
                if let Some(string) = self.token(&[open, text, close], scene) =>
            {
                self.each(|check, found| check.string(&string, scene, found));
            }
            Step::Comment { text } if let Some(comment) = self.token(&[text], scene) => {
                self.each(|check, found| check.comment(&comment, scene, found));
            }
            Step::Call { call } => {
                let name = scene.users_text(call.name());
                self.each(|check, found| check.call(call, name.as_ref(), scene, found));
            }
            Step::Define { name, .. } => self.each(|check, _| check.define(name, scene)),
            Step::Event {
                event: Event::Hazard(Hazard::UnfinishedInput | Hazard::OperandSpanning),
                ..
            } => {
                self.each(|check, found| check.unfinished(scene, found));
            }
            _ => {}
        }
        match self.found.stops {
            true => Flow::Break(()),
            false => Flow::Continue(()),
        }
    }

    pub fn finish(mut self, outcome: &LintOutcome) -> Vec<Warning> {
        self.each(|check, found| check.finish(outcome, found));
        let all = &self.found.warnings;
        let is_echo = |warning: &&Warning| all.iter().any(|cause| is_caused_by(warning, cause));
        all.iter().filter(|it| !is_echo(it)).cloned().collect()
    }

    fn each(&mut self, mut tell: impl FnMut(&mut dyn Check, &mut Found)) {
        for check in &mut self.checks {
            tell(&mut **check, &mut self.found);
        }
    }

    /// The token that is made of `parts`, if the user wrote its start.
    fn token<'a>(&mut self, parts: &[Text<'a>], scene: Scene<'_>) -> Option<Token<'a>> {
        let text = parts[0];
        let first = scene.users_byte(text.origin(0))?;
        let (mut length, mut is_whole) = (0, true);
        for part in parts.iter().map(Text::bytes) {
            let written = first.part(length..length + part.len());
            if written.text() != part {
                length += common_prefix(written.text(), part);
                is_whole = false;
                break;
            }
            length += part.len();
        }
        let span = first.part(0..length);
        let read = self.read.entry(Rc::as_ptr(&span.file)).or_default();
        let is_fresh = span.start >= *read;
        *read = span.end.max(*read);
        let token = Token {
            text,
            span,
            is_whole,
            is_fresh,
        };
        if is_fresh {
            self.each(|check, found| check.fresh(&token, scene, found));
        }
        Some(token)
    }
}

/// Whether `warning` is only a symptom of `cause`.
fn is_caused_by(warning: &Warning, cause: &Warning) -> bool {
    let (Rule::Mistake(mistake), Some(place), Some(span)) =
        (cause.rule, &cause.span, &warning.span)
    else {
        return false;
    };
    // A string that ends early upsets all that follows it, up to the quote that should have ended it.
    let is_upset = *mistake == stray_quote::MISTAKE
        && (stray_quote::reach(cause).is_some_and(|reach| reach.contains(span))
            || warning.rule == Rule::Mistake(&unclosed_call::MISTAKE));
    let is_near = || warning.places().any(|it| it.shares_line_with(place));
    warning.rule != cause.rule
        && (is_upset || mistake.explains.contains(&warning.rule.id()) && is_near())
}

/// The highest `$n` in the text of a macro. It is `None` if the macro can use any number of arguments.
fn highest_parameter(body: &[u8]) -> Option<usize> {
    let mut highest = 0;
    for at in memchr::memchr_iter(b'$', body) {
        let digits = body[at + 1..].iter().take_while(|it| it.is_ascii_digit());
        let add =
            |sum: usize, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        highest = highest.max(digits.fold(0, add));
        if let Some(b'@' | b'*' | b'#') = body.get(at + 1) {
            return None;
        }
    }
    Some(highest)
}

/// Whether the text of a macro uses its arguments.
fn takes_arguments(body: &[u8]) -> bool {
    highest_parameter(body) != Some(0)
}

//! Mistakes: what is wrong on every m4. Each is one file, with its [`Mistake`] and its [`Check`].
//!
//! m4 has no errors of meaning, so each check wants two things: the run did something with the user's
//! text, and the way in which that text is written shows that it was not meant. In doubt it is silent.

mod accidental_call;
mod aclocal;
mod autoconf_messages;
mod conditional_code;
mod detached_arguments;
mod eager_branch;
mod early_expansion;
mod eaten_brackets;
mod eaten_parameter;
mod endless_recursion;
mod expanded_name;
pub(super) mod extra_argument;
mod extra_brackets;
pub(super) mod glued_dnl;
mod hidden_macro;
mod list_separator;
mod misplaced_argument;
mod missing_argument;
mod missing_input;
mod missing_template;
mod misused_define;
mod odd_bracket;
mod packages;
mod shell_syntax;
mod split_argument;
mod stray_quote;
mod stray_text;
pub(super) mod symptoms;
mod unclosed_call;
mod unclosed_quote;
mod undefined_macro;
mod unexpanded_macro;
mod unquoted_call;
mod wrong_quote;

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use m4ref::{Diagnostic, Event, Hazard, Step, Text, TrackedCall};
use rustc_hash::FxHashMap;

use super::names::Names;
use super::outcome::LintOutcome;
use super::scene::{FileIndex, Flow, Scene};
use super::script::Script;
use super::syntax::highest_parameter;
use super::unchecked::Unchecked;
use super::{File, Mistake, Program, Rule, Span, Warning};
use crate::text::common_prefix;
pub(super) use autoconf_messages::OBSOLETE;

/// Starts a check on one run.
type NewCheck = fn() -> Box<dyn Check>;

/// Every mistake.
pub(super) fn all() -> impl Iterator<Item = &'static Mistake> {
    (ANY_M4.iter().chain(&AUTOCONF)).flat_map(|(mistakes, _)| mistakes.iter().copied())
}

/// The checks of any program, each with the mistakes that it finds.
static ANY_M4: [(&[&Mistake], NewCheck); 19] = [
    (&[&stray_quote::MISTAKE], stray_quote::CHECK),
    (&[&unclosed_quote::MISTAKE], unclosed_quote::CHECK),
    (&[&unclosed_call::MISTAKE], unclosed_call::CHECK),
    (&[&wrong_quote::MISTAKE], wrong_quote::CHECK),
    (&[&extra_argument::MISTAKE], extra_argument::CHECK),
    (&[&unquoted_call::MISTAKE], unquoted_call::CHECK),
    (&[&detached_arguments::MISTAKE], detached_arguments::CHECK),
    (&[&expanded_name::MISTAKE], expanded_name::CHECK),
    (&[&early_expansion::MISTAKE], early_expansion::CHECK),
    (&[&accidental_call::MISTAKE], accidental_call::CHECK),
    (&[&hidden_macro::MISTAKE], hidden_macro::CHECK),
    (&[&glued_dnl::MISTAKE], glued_dnl::CHECK),
    (&[&endless_recursion::MISTAKE], endless_recursion::CHECK),
    (&[&eaten_brackets::MISTAKE], eaten_brackets::CHECK),
    (&[&extra_brackets::MISTAKE], extra_brackets::CHECK),
    (&[&eaten_parameter::MISTAKE], eaten_parameter::CHECK),
    (&[&eager_branch::MISTAKE], eager_branch::CHECK),
    (&[&missing_argument::MISTAKE], missing_argument::CHECK),
    (&[&undefined_macro::MISTAKE], undefined_macro::CHECK),
];

/// The further checks of a run of Autoconf.
static AUTOCONF: [(&[&Mistake], NewCheck); 12] = [
    (&[], missing_input::CHECK),
    (
        &[
            &autoconf_messages::ERROR,
            &autoconf_messages::WARNING,
            &OBSOLETE,
        ],
        autoconf_messages::CHECK,
    ),
    (&[&aclocal::UNDERQUOTED, &aclocal::SERIAL], aclocal::CHECK),
    (
        &[&conditional_code::REQUIRE, &conditional_code::AUTOMAKE],
        conditional_code::CHECK,
    ),
    (&[&unexpanded_macro::MISTAKE], unexpanded_macro::CHECK),
    (&[&missing_template::MISTAKE], missing_template::CHECK),
    (&[&misplaced_argument::MISTAKE], misplaced_argument::CHECK),
    (&[&list_separator::MISTAKE], list_separator::CHECK),
    (
        &[&misused_define::LITERAL, &misused_define::CACHED],
        misused_define::CHECK,
    ),
    (&[&split_argument::MISTAKE], split_argument::CHECK),
    (&[&stray_text::MISTAKE], stray_text::CHECK),
    (&[&shell_syntax::MISTAKE], shell_syntax::CHECK),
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

/// A run that has ended.
pub(super) struct FinishedRun<'a> {
    pub outcome: &'a LintOutcome,
    pub script: &'a Script,
    pub names: &'a Names,
    pub files: &'a FileIndex<'a>,
}

impl FinishedRun<'_> {
    fn program(&self) -> &Program {
        self.files.world.program
    }

    /// This `range` of the output.
    fn text(&self, range: &Range<usize>) -> &[u8] {
        &self.script.output.text[range.clone()]
    }

    /// A warning of `mistake` where the user wrote this `range` of the output, or else at the call that led to it.
    fn blame(
        &self,
        mistake: &'static Mistake,
        range: Range<usize>,
        subject: &[u8],
    ) -> Option<Warning> {
        let piece = self.script.output.piece_at(range.start)?;
        let (span, calls) = match self.script.output.users_span(range) {
            Some(span) => (span, self.files.calls(&piece.origin)),
            None if !piece.span.file.is_installed => {
                (piece.span.clone(), self.files.calls(&piece.origin))
            }
            None => {
                (self.files.users_call(&piece.origin)).map(|(call, outer)| (call.span, outer))?
            }
        };
        Some(mistake.at(span, subject).reached_by(calls))
    }
}

/// Follows one run, for one mistake.
#[expect(unused_variables, reason = "each check heeds only a few of these")]
trait Check {
    /// Whether it is told of words and calls that the user did not write. They are most of a run of Autoconf.
    fn follows_libraries(&self) -> bool {
        false
    }
    /// Each fresh token, before it is told by its kind.
    fn fresh(&mut self, token: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, found: &mut Found) {}
    /// A name that is no macro, whoever wrote its start.
    fn any_word(&mut self, word: Text<'_>, scene: Scene<'_>, found: &mut Found) {}
    /// A string is losing its outer quotes.
    fn string(&mut self, string: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    fn comment(&mut self, comment: &Token<'_>, scene: Scene<'_>, found: &mut Found) {}
    /// A call is about to run. `name` is where the user wrote its name.
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
    }
    /// In place of `call`, for one with so many arguments that they are not shown.
    fn abridged_call(&mut self) {}
    fn define(&mut self, name: Text<'_>, scene: Scene<'_>) {}
    /// m4 itself complains.
    fn diagnostic(
        &mut self,
        diagnostic: Diagnostic,
        message: &[u8],
        scene: Scene<'_>,
        found: &mut Found,
    ) {
    }
    /// The input has ended inside something.
    fn unfinished(&mut self, scene: Scene<'_>, found: &mut Found) {}
    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {}
}

/// Whether a check has ended the run.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Ending {
    #[default]
    NotStopped,
    /// It would never have ended.
    Endless,
    /// Autoconf stops here, and what follows would only mislead.
    Fatal,
}

/// What the checks have found so far.
#[derive(Default)]
pub(super) struct Found {
    pub warnings: Vec<Warning>,
    places: HashSet<(&'static str, Option<Span>)>,
    pub unchecked: Vec<Unchecked>,
    pub ending: Ending,
    /// Autoconf would have failed, whether or not this run went on.
    pub has_failed: bool,
    /// m4 fails for want of a file that the project generates.
    pub lacks_generated_file: bool,
    /// A file or a package is missing, so any name may be one of its macros.
    lacks_macros: bool,
    /// A call has taken a library's text for its arguments, so the rest of the run shows nothing.
    has_runaway_call: bool,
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

    /// The warnings of `mistake` among the last few.
    fn latest(&self, mistake: &'static Mistake) -> impl Iterator<Item = &Warning> {
        (self.warnings.iter().rev().take(32)).filter(move |it| it.rule == Rule::Mistake(mistake))
    }

    fn leave_out(&mut self, span: Span, reason: impl Into<String>, subject: &[u8]) {
        let (reason, subject) = (reason.into(), super::warning::excerpt(subject));
        self.unchecked.push(Unchecked {
            span,
            reason,
            subject,
        });
    }
}

impl Extend<Warning> for Found {
    fn extend<T: IntoIterator<Item = Warning>>(&mut self, warnings: T) {
        warnings.into_iter().for_each(|warning| self.push(warning));
    }
}

/// Every check, following one run.
pub(super) struct Checks {
    checks: Vec<Box<dyn Check>>,
    /// The indexes of those that follow libraries.
    followers: Vec<usize>,
    found: Found,
    /// How far each file has been read.
    read: FxHashMap<*const File, usize>,
}

impl Checks {
    /// If not `all`, there is just the one that ends an endless run.
    pub fn new(all: bool, program: &Program) -> Self {
        let wanted = ANY_M4
            .iter()
            .chain(AUTOCONF.iter().filter(|_| program.is_autoconf));
        let wanted =
            wanted.filter(|(mistakes, _)| all || mistakes.contains(&&endless_recursion::MISTAKE));
        let checks = Vec::from_iter(wanted.map(|(_, new_check)| new_check()));
        Self {
            followers: checks
                .iter()
                .positions(|it| it.follows_libraries())
                .collect(),
            checks,
            found: Found::default(),
            read: FxHashMap::default(),
        }
    }

    pub fn ending(&self) -> Ending {
        self.found.ending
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
                    self.each_follower(|check, found| check.any_word(text, scene, found));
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
            Step::Call { call } if call.is_abridged() => {
                self.each(|check, _| check.abridged_call())
            }
            Step::Call { call } => match scene.users_text(call.name()) {
                Some(name) => self.each(|check, found| check.call(call, Some(&name), scene, found)),
                None => self.each_follower(|check, found| check.call(call, None, scene, found)),
            },
            Step::Define { name, .. } => self.each(|check, _| check.define(name, scene)),
            Step::Event {
                event: Event::Hazard(Hazard::UnfinishedInput | Hazard::OperandSpanning),
                ..
            } => self.unfinished(scene),
            Step::Event {
                event: Event::Diagnostic(diagnostic),
                place,
            } => {
                self.each(|check, found| check.diagnostic(diagnostic, place.message, scene, found));
            }
            _ => {}
        }
        match self.found.ending {
            Ending::NotStopped => Flow::Continue(()),
            Ending::Endless | Ending::Fatal => Flow::Break(()),
        }
    }

    /// The input has ended inside something.
    pub fn unfinished(&mut self, scene: Scene<'_>) {
        self.each(|check, found| check.unfinished(scene, found));
    }

    pub fn finish(mut self, run: &FinishedRun<'_>) -> Found {
        self.each(|check, found| check.finish(run, found));
        symptoms::remove(&mut self.found.warnings);
        self.found
    }

    fn each(&mut self, mut tell: impl FnMut(&mut dyn Check, &mut Found)) {
        for check in &mut self.checks {
            tell(&mut **check, &mut self.found);
        }
    }

    fn each_follower(&mut self, mut tell: impl FnMut(&mut dyn Check, &mut Found)) {
        for &nth in &self.followers {
            tell(&mut *self.checks[nth], &mut self.found);
        }
    }

    /// The token that is made of `parts`, if the user wrote its start.
    fn token<'a>(&mut self, parts: &[Text<'a>], scene: Scene<'_>) -> Option<Token<'a>> {
        let text = parts[0];
        scene.files.is_users(text).then_some(())?;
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

/// Whether the text of a macro uses its arguments.
fn takes_arguments(body: &[u8]) -> bool {
    highest_parameter(body) != Some(0)
}

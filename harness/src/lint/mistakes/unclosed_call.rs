//! The input ends inside the arguments of a call.

use bstr::ByteSlice;

use super::{Check, Ending, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "unclosed-call",
    summary: "the parenthesis of this call is never closed",
    why: "the call swallows the rest of the input, and m4 stops with an error",
    advice: "close it, and quote any lone parenthesis or # in its arguments",
    bad: "define(`COLOUR', #336699)dnl\n",
    good: "define(`COLOUR', `#336699')dnl\n",
    is_error: true,
    explains: &["unfinished-input", "comment-in-arguments"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(UnclosedCall::default());

#[derive(Default)]
struct UnclosedCall {
    /// Each call whose closing parenthesis a comment or `dnl` may have hidden, and what hid it.
    hidden: Vec<(Span, Span)>,
}

impl UnclosedCall {
    /// The warning on the call of `name`, whose last open `parenthesis` may not be its own.
    fn describe(&self, name: Span, parenthesis: Option<Span>) -> Warning {
        let hidden = self.hidden.iter().find(|it| it.0 == name);
        match (hidden, parenthesis.filter(|it| it.start != name.end)) {
            (Some((_, comment)), _) => (MISTAKE.at(comment.clone(), name.text()))
                .saying("this comment hides the parenthesis that would close the call")
                .pointing_to(name, "so this call is never closed"),
            (None, Some(inner)) => (MISTAKE.at(inner, name.text()))
                .saying("this parenthesis is never closed")
                .pointing_to(name, "and so neither is this call"),
            (None, None) => MISTAKE.at(name.clone(), name.text()),
        }
    }

    fn note(&mut self, start: Span, hidden: &[u8], scene: Scene<'_>) {
        if hidden.find_iter(")").count() > hidden.find_iter("(").count()
            && let Some(call) = scene.context.pending().next()
            && let Some(name) = scene.users_text(call.name())
            // Further on, it is more likely that the call has swallowed the comment.
            && !name.file.span(name.end..start.start).text().contains_str("\n\n")
            && !self.hidden.iter().rev().take(8).any(|it| it.0 == name)
        {
            self.hidden.push((name, start));
        }
    }
}

impl Check for UnclosedCall {
    fn comment(&mut self, comment: &Token<'_>, scene: Scene<'_>, _: &mut Found) {
        self.note(comment.span.part(0..1), comment.text.bytes(), scene);
    }

    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, _: &mut Found) {
        if is_called && name.span.text().ends_with(b"dnl") {
            self.note(name.span.clone(), name.span.line_after(), scene);
        }
    }

    /// Inside the argument of a library's macro, the call takes a parenthesis of the library's.
    fn call(
        &mut self,
        call: m4ref::TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        if let Some(name) = name
            && scene.users_byte(call.separator(1)) == Some(name.at_end())
            && let Some(close) = call.separator(call.count() + 1).filter(|it| it.is_verbatim)
            && scene
                .at(&close.position, 1)
                .is_some_and(|it| it.file.is_installed)
        {
            let is_closed_as_written = scene.written_arguments(call).is_some();
            found.has_runaway_call = true;
            if scene.program().is_made_up() {
                found.ending = Ending::Fatal;
            }
            let warning = match self.describe(name.clone(), None) {
                plain if plain.related.is_none() && is_closed_as_written => plain.saying(
                    "an argument that is not quoted expands to an open parenthesis, so this call is never closed",
                ),
                other => other,
            };
            found.push(warning.reached_by(scene.calls(call.name())));
        }
    }

    fn unfinished(&mut self, scene: Scene<'_>, found: &mut Found) {
        let (text, comment) = (scene.context.subject().bytes(), scene.context.comments()[0]);
        let is_in_comment =
            !comment.is_empty() && text.starts_with(comment) && !text.ends_with(b"\n");
        if scene.quotes().start(text) || is_in_comment {
            return;
        }
        let own = |call: m4ref::TrackedCall<'_>| {
            let calls = scene.calls(call.name());
            let caller = calls.iter().find(|it| !it.span.file.is_installed);
            let name = scene
                .users_text(call.name())
                .or(caller.map(|it| it.span.clone()))?;
            Some((name, calls, scene.users_byte(call.open_parenthesis())))
        };
        let Some((name, mut calls, parenthesis)) = scene.context.pending().find_map(own) else {
            return;
        };
        // System V lets a call go on in the next file.
        let program = scene.files.world.program;
        if program.names(&name.file.name) && !program.ends_with(&name.file.name) {
            return;
        }
        calls.retain(|call| call.span != name);
        found.push(self.describe(name, parenthesis).reached_by(calls));
    }
}

//! A call leaves out an argument, and the text of the macro is left with a hole.
//!
//! Many arguments are optional. So the macro must not test for it, other calls must give it, and the parameter must stand
//! where a value has to: between a word or an operator and the end of a statement.

use std::collections::{HashMap, HashSet};

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, highest_parameter};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "missing-argument",
    summary: "this call has too few arguments",
    why: "a parameter with no argument stands for nothing, and m4 says nothing",
    advice: "give the argument, or give the macro a default for it",
    bad: "define(`SET', `$1 = $2;')dnl\nSET(`a', 1)\nSET(`b')\n",
    good: "define(`SET', `$1 = $2;')dnl\nSET(`a', 1)\nSET(`b', 2)\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(MissingArgument::default());

#[derive(Default)]
struct MissingArgument {
    /// The macros that some call of the user's gives every argument.
    given_all: HashSet<Vec<u8>>,
    /// By the place of the call, each with that of the text before the hole.
    suspects: HashMap<Span, (Span, Warning)>,
}

impl Check for MissingArgument {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        _: &mut Found,
    ) {
        let (Some(name), Some(body), count @ 1..9) = (name, call.body(), call.count()) else {
            return;
        };
        let (text, Some(highest)) = (body.bytes(), highest_parameter(body.bytes())) else {
            return;
        };
        if highest <= count {
            if !self.given_all.contains(name.text()) {
                self.given_all.insert(name.text().into());
            }
            return;
        }
        let parameter = format!("${}", count + 1);
        let is_hole = |&at: &usize| {
            let (before, after) = (&text[..at], &text[at + parameter.len()..]);
            let follows_word = before.ends_with(b" ")
                && syntax::is_name(syntax::last_word(before.trim_ascii_end()));
            let follows_operator =
                matches!(before.trim_ascii_end(), [.., b'=' | b'+' | b'*' | b':']);
            (follows_word || follows_operator) && after.starts_with(b";")
        };
        if !self.suspects.contains_key(name)
            && !["ifelse", "m4_if", "m4_default"]
                .iter()
                .any(|it| text.contains_str(it))
            && let Some(at) = text.find_iter(&parameter).find(is_hole)
            && let Some(hole) = scene.users_text(body.slice(at..at + parameter.len()))
        {
            let start = at - syntax::last_word(text[..at].trim_ascii_end()).len() - 1;
            let left = [&text[start.min(at - 1)..at], b";"].concat();
            let summary = format!(
                "argument {} is missing, so the output has \"{}\"",
                count + 1,
                excerpt(left.trim_ascii())
            );
            let warning = MISTAKE.at(name.clone(), name.text()).saying(summary);
            let warning = warning
                .reached_by(scene.calls(call.name()))
                .pointing_to(hole.clone(), "this is left empty");
            self.suspects.insert(name.clone(), (hole.at_end(), warning));
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let (ends, warnings): (Vec<_>, Vec<_>) =
            self.suspects.drain().map(|(_, suspect)| suspect).unzip();
        for (warning, is_written) in warnings
            .into_iter()
            .zip(run.script.output.has_copies(&ends))
        {
            found.extend(
                (is_written && self.given_all.contains(&warning.subject[..])).then_some(warning),
            );
        }
    }
}

//! A name is meant for a macro, and none is defined by that name.
//!
//! In plain m4 any word may be text, so the name must be in `eval`, or be a statement by itself and be spelt nearly like a
//! macro. Under Autoconf, `unexpanded_macro` finds the names in the script and has them described here.

use std::collections::HashMap;

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck, Token, packages};
use crate::lint::macro_file::Location;
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, distance};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};
use crate::text::visible;

pub(super) static MISTAKE: Mistake = Mistake {
    id: "undefined-macro",
    summary: "no macro has this name",
    why: "m4 copies a name that is no macro to the output, with its arguments, and says nothing",
    advice: "correct the name, or define the macro before this call",
    bad: "define(`allow_read', `allow $1;')dnl\nallow_raed(`guest')\n",
    good: "define(`allow_read', `allow $1;')dnl\nallow_read(`guest')\n",
    is_error: false,
    explains: &[
        "eval-error",
        "eval-extension",
        "eval-numbers",
        "bad-number",
        "autoconf-warning",
        "autoconf-error",
        "shell-syntax",
        "stray-text",
        "unexpanded-macro",
    ],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(UndefinedMacro::default());

/// Shorter names are too often spelt nearly alike by chance.
const SHORTEST_MISSPELT: usize = 8;

#[derive(Default)]
struct UndefinedMacro {
    /// The calls that stand as statements in plain m4.
    statements: HashMap<Span, Warning>,
    in_expressions: HashMap<Span, Warning>,
}

impl Check for UndefinedMacro {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn name(&mut self, name: &Token<'_>, is_called: bool, scene: Scene<'_>, _: &mut Found) {
        let span = &name.span;
        if !is_called
            && span.after().starts_with(b"(")
            && span.text().len() >= SHORTEST_MISSPELT
            && name.is_whole
            && !scene.is_autoconf()
            && !self.statements.contains_key(span)
            && span.line_before().trim_ascii().is_empty()
            && let Some(last) = scene
                .quotes()
                .arguments(span.after())
                .and_then(|mut all| all.pop())
            && let rest = span.at_end().part(last.end + 1..last.end + 1).after()
            && matches!(rest, [] | [b'\n', ..] | [b'd', b'n', b'l', ..])
            && !rest.trim_ascii_start().starts_with(b"{")
        {
            let warning = MISTAKE.at(span.clone(), span.text());
            self.statements
                .insert(span.clone(), warning.reached_by(scene.calls(name.text)));
        }
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        // Autoconf's own macros evaluate arguments that are text when they are in the wrong place.
        let is_autoconfs = name.is_none() && scene.is_autoconf();
        if call.builtin() != Some("eval")
            || is_autoconfs
            || found.lacks_macros
            || scene.program().is_made_up()
        {
            return;
        }
        let (text, bytes) = (call.argument(1), call.argument(1).bytes());
        // A letter may also be part of a number, as in `0x1f` or `0r16:ff`.
        let is_word = |name: &std::ops::Range<usize>| {
            !matches!(bytes[..name.start], [.., b'0'..=b'9' | b':'])
        };
        if let Some(name) = syntax::names(bytes)
            .find(is_word)
            .map(|name| text.slice(name))
            && !scene.is_defined(name.bytes())
            && let Some(span) = scene.users_text(name)
        {
            let warning = || {
                MISTAKE
                    .at(span.clone(), name.bytes())
                    .reached_by(scene.calls(call.name()))
            };
            self.in_expressions
                .entry(span.clone())
                .or_insert_with(warning);
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let mut spellings = HashMap::new();
        let mut likely = |name: &[u8]| {
            *spellings
                .entry(name.to_vec())
                .or_insert_with(|| nearest(name, run, 1))
        };
        for (span, warning) in self.in_expressions.drain() {
            let warning =
                warning.saying("no macro has this name, so eval cannot work out the expression");
            found.push(suggesting(warning, likely(span.text())));
        }
        let (spans, warnings): (Vec<_>, Vec<_>) = self.statements.drain().unzip();
        for (warning, is_written) in warnings
            .into_iter()
            .zip(run.script.output.has_copies(&spans))
        {
            let name = &warning.subject[..];
            let takes_arguments = |name: &&[u8]| {
                run.names
                    .macros
                    .get(*name)
                    .is_some_and(|it| it.takes_arguments)
            };
            if is_written
                && !run.names.macros.contains_key(name)
                && let Some(right) = likely(name).filter(takes_arguments)
            {
                let warning =
                    warning.saying("no macro has this name, so the call is copied to the output");
                found.push(suggesting(warning, Some(right)));
            }
        }
    }
}

/// The macro whose name is within `most` bytes of `name`, if one is. Names that differ in a number are not misspelt.
fn nearest<'a>(name: &[u8], run: &'a FinishedRun<'_>, most: usize) -> Option<&'a [u8]> {
    let digits = |name: &[u8]| Vec::from_iter(name.iter().copied().filter(u8::is_ascii_digit));
    let is_autoconf = run.program().is_autoconf;
    let apart = |known: &[u8]| match is_autoconf && known.eq_ignore_ascii_case(name) {
        true => 0,
        false => distance(known, name),
    };
    let known = (run.names.macros.keys().map(Vec::as_slice)).chain(run.program().macros.names());
    let near =
        known.filter(|known| known.len().abs_diff(name.len()) <= most && apart(known) <= most);
    let near = near.filter(|known| *known != name && digits(known) == digits(name));
    near.min_by_key(|known| (apart(known), *known))
        .filter(|_| name.len() >= SHORTEST_MISSPELT)
}

fn suggesting(warning: Warning, right: Option<&[u8]>) -> Warning {
    let Some(right) = right else {
        return warning;
    };
    let summary = format!("{}; did you mean {}?", warning.summary, excerpt(right));
    match warning
        .span
        .clone()
        .filter(|span| *span.text() == *warning.subject)
    {
        Some(span) => warning.saying(summary).with_edit(span, right),
        None => warning.saying(summary),
    }
}

/// Reports the name that `warning` is about, which was no macro when Autoconf read it. Whatever may be installed
/// elsewhere is no mistake, but leaves the check incomplete.
pub(super) fn in_script(mut warning: Warning, run: &FinishedRun<'_>, found: &mut Found) {
    let (name, Some(span), program) =
        (warning.subject.clone(), warning.span.clone(), run.program())
    else {
        return;
    };
    let is_installed = |name: &[u8]| {
        (program.macros.gathered(name)).is_some_and(|it| it.location == Location::Installed)
    };
    let package = packages::missing(&name, |sign| {
        is_installed(sign) || !sign.starts_with(b"AX_") && run.names.macros.contains_key(sign)
    });
    let is_autoconfs = ["AC_", "AH_", "AS_", "AU_", "m4_"]
        .iter()
        .any(|it| name.starts_with_str(it));
    let right = nearest(&name, run, 1).or_else(|| {
        nearest(&name, run, 3)
            .filter(|_| is_autoconfs && !found.lacks_macros && !program.is_made_up())
    });
    let definition = run
        .names
        .macros
        .get(&name[..])
        .and_then(|it| it.definition.clone());
    let reason = match (program.macros.defining(&name), package) {
        _ if definition.is_some() => None,
        (Some(file), _) => Some(format!(
            "macros are in {}, which is not loaded",
            visible(file.path.as_os_str().as_encoded_bytes())
        )),
        (None, _) if let Some(path) = program.macros.generator(&name, program.directory()) => {
            Some(format!(
                "macros have yet to be generated by or from {}",
                visible(path.as_os_str().as_encoded_bytes())
            ))
        }
        (None, Some(package)) => Some(format!("macros are not installed, and come with {package}")),
        (None, None) if right.is_none() && found.lacks_macros => {
            Some("macros are not defined, and may be in what is missing".into())
        }
        (None, None) => None,
    };
    // A macro that nothing calls may well need others that the project does not have.
    if program.is_made_up() && (reason.is_some() || right.is_none()) {
        return;
    } else if let Some(reason) = reason {
        return found.leave_out(span, reason, &name);
    }
    warning.is_error = definition.is_some() || right.is_some() || has_own_prefix(&name, run);
    if !warning.is_error {
        warning.advice =
            "correct the name, add the file that defines it, or install the package that does";
        found.leave_out(span.clone(), "macros are not defined", &name);
    }
    let summary = match (&definition, *span.text() == *name) {
        (Some(_), _) => "this macro is not defined yet, so its name is left in the script",
        (None, true) => "neither the project nor an installed package defines this macro",
        (None, false) => {
            "this call needs that macro, which neither the project nor an installed package defines"
        }
    };
    found.push(match definition {
        Some(definition) => warning
            .saying(summary)
            .pointing_to(definition, "it is defined here"),
        None => suggesting(warning.saying(summary), right),
    });
}

/// Whether `name` starts as the project's own macros do, and no installed one.
fn has_own_prefix(name: &[u8], run: &FinishedRun<'_>) -> bool {
    let (prefix, index) = (
        name.split_inclusive(|&it| it == b'_')
            .next()
            .unwrap_or(name),
        &run.program().macros,
    );
    let alike = || {
        run.names
            .macros
            .iter()
            .filter(|(known, _)| known.starts_with(prefix))
    };
    let is_installed = |known: &[u8]| {
        index
            .gathered(known)
            .is_some_and(|it| it.location == Location::Installed)
    };
    prefix != b"AX_"
        && alike().next().is_some()
        && alike().all(|(_, usage)| usage.definition.is_some())
        && !index
            .names()
            .any(|known| known.starts_with(prefix) && is_installed(known))
}

//! A comma makes an argument that the macro has no use for.
//!
//! A builtin never wants one. A macro may ignore arguments on purpose, as a stub or one of a family
//! does, so there the text must read as one phrase, or the call must differ from its fellows.

use std::collections::{HashMap, HashSet};

use m4ref::{Text, TrackedCall};

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::syntax::highest_parameter;
use crate::lint::syntax::{self, is_prose};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "extra-argument",
    summary: "a comma makes an argument that the macro drops",
    why: "every comma outside quotes and parentheses ends an argument, even one that an expansion \
          brings in, and text in an argument that the macro does not use is lost",
    advice: "quote the argument that holds the comma, or remove the extra one",
    bad: "define(`NOTE', `<p>$1</p>')dnl\nNOTE(first this, then that)\n",
    good: "define(`NOTE', `<p>$1</p>')dnl\nNOTE(`first this, then that')\n",
    is_error: false,
    explains: &[
        "ifdef-spare",
        "ifelse-spare",
        "split-argument",
        "autoconf-warning",
    ],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ExtraArgument::default());

/// Autoconf's macros whose next argument, after this many, can only be a number.
const MESSAGES: [(&str, usize); 7] = [
    ("AC_MSG_NOTICE", 1),
    ("AC_MSG_ERROR", 1),
    ("AC_MSG_FAILURE", 1),
    ("AS_MESSAGE", 1),
    ("AS_ERROR", 1),
    ("AS_HELP_STRING", 2),
    ("AC_HELP_STRING", 2),
];

#[derive(Default)]
struct ExtraArgument {
    macros: HashMap<Vec<u8>, ArgumentUse>,
}

/// How the user's text calls one macro.
#[derive(Default)]
struct ArgumentUse {
    /// Where it has been defined.
    definitions: HashSet<Option<Span>>,
    sound: HashSet<Span>,
    doubtful: HashMap<Span, Warning>,
}

impl Check for ExtraArgument {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn define(&mut self, name: Text<'_>, scene: Scene<'_>) {
        if scene.files.is_users(name)
            && let Some(span) = scene.users_byte(name.origin(0))
        {
            let usage = self.macros.entry(name.bytes().into()).or_default();
            usage.definitions.insert(Some(span));
        }
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let is_own = |nth| scene.users_byte(call.separator(nth)).is_some();
        // M4sugar's calls of its own macros are most of a run, and quote all that they pass on.
        let is_sugar = || {
            matches!(
                call.name().bytes(),
                [b'm', b'4', b'_', ..] | [b'_', b'm', b'4', ..]
            ) && scene.is_autoconf()
        };
        if call.count() == 0
            || name.is_none() && (is_sugar() || !(2..=call.count().min(9)).any(is_own))
        {
            return;
        }
        let written = name.filter(|name| {
            (scene.users_byte(call.separator(1))).is_some_and(|it| it == name.at_end())
        });
        let is_blank = |nth| call.argument(nth).bytes().trim_ascii().is_empty();
        let wanted = wanted(call, scene).filter(|&most| !(most + 1..=call.count()).all(is_blank));
        let Some(wanted) = wanted else {
            if let Some((name, usage)) = written.zip(self.macros.get_mut(call.name().bytes())) {
                usage.sound.insert(name.clone());
            }
            return;
        };
        let Some(comma) = scene.users_byte(call.separator(wanted + 1)) else {
            return;
        };
        let arguments = written.and_then(|_| scene.written_arguments(call));
        let arguments = arguments.unwrap_or_default();
        let last_wanted = arguments.get(wanted.max(1) - 1);
        let is_direct = last_wanted.is_some_and(|it| wanted == 0 || it.end == comma.start);
        let halves = [wanted, wanted + 1].map(|nth| call.argument(nth).bytes());
        let is_unquoted = |it: Option<&Span>| it.is_some_and(|it| !scene.quotes().start(it.text()));
        let is_phrase = wanted > 0
            && comma.after().first().is_some_and(u8::is_ascii_whitespace)
            && (comma.before().last()).is_some_and(|it| !scene.quotes().close.ends_with(&[*it]))
            && halves.iter().any(|it| is_prose(it))
            && (!is_direct || is_unquoted(arguments.get(wanted)));
        let is_library = (call.body()).is_some_and(|it| scene.users_byte(it.origin(0)).is_none());
        let is_sure = call.builtin().is_some() && (is_direct || written.is_some() || is_phrase)
            || is_phrase
            || is_direct && is_library && scene.is_autoconf() && wanted > 0;
        if !is_sure && (is_library || !is_direct) {
            return;
        }
        let warning = describe(call, wanted, comma, name.filter(|_| !is_direct), scene);
        let warning = match &arguments[(wanted.max(1) - 1).min(arguments.len())..] {
            [first, .., last] if is_direct && wanted > 0 => quote(warning, first, last, scene),
            _ => warning,
        };
        let usage = self.macros.get_mut(call.name().bytes());
        match (is_sure, written.zip(usage)) {
            (true, _) => found.push(warning),
            (false, Some((name, usage))) => _ = usage.doubtful.insert(name.clone(), warning),
            (false, None) => {}
        }
    }

    fn finish(&mut self, _: &FinishedRun<'_>, found: &mut Found) {
        for usage in std::mem::take(&mut self.macros).into_values() {
            if usage.definitions.len() == 1 && usage.doubtful.len() <= 1.max(usage.sound.len() / 4)
            {
                usage.doubtful.into_values().for_each(|it| found.push(it));
            }
        }
    }
}

/// How many arguments the macro of `call` can use, if that is known and it does not drop them by design.
fn wanted(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<usize> {
    if let Some(builtin) = call.builtin() {
        return most_for(builtin, call.count());
    }
    let message = MESSAGES
        .iter()
        .find(|it| it.0.as_bytes() == call.name().bytes());
    if let Some(&(_, most)) = message.filter(|_| scene.is_autoconf()) {
        let starts_word = |it: &[u8]| matches!(it, [a, b, ..] if a.is_ascii_alphabetic() && !b.is_ascii_uppercase());
        let next = call.argument(most + 1).bytes();
        let is_text = is_prose(next)
            || starts_word(next) && !scene.is_defined(&next[..syntax::name_length(next)]);
        return is_text.then_some(most);
    }
    let body = call.body()?.bytes().trim_ascii();
    let is_stub = syntax::names(body).all(|name| body[name].ends_with(b"dnl"))
        && !body.iter().any(u8::is_ascii_digit);
    // One that gives nothing but its first argument is there to pick that from a list.
    let picks_first = body == b"$1" || body == scene.quotes().around(b"$1");
    highest_parameter(body).filter(|_| !is_stub && !picks_first)
}

fn most_for(builtin: &str, count: usize) -> Option<usize> {
    Some(match builtin {
        "decr" | "divert" | "esyscmd" | "include" | "incr" | "len" | "sinclude" | "syscmd" => 1,
        "changecom" | "changequote" | "define" | "index" | "pushdef" => 2,
        "eval" | "ifdef" | "patsubst" | "regexp" | "substr" | "translit" => 3,
        "ifelse" if count > 3 && count % 3 == 2 => count - 1,
        _ => return None,
    })
}

/// A comma that an expansion brought in is blamed on the call, `name`, that failed to quote it.
fn describe(
    call: TrackedCall<'_>,
    wanted: usize,
    comma: Span,
    name: Option<&Span>,
    scene: Scene<'_>,
) -> Warning {
    let lost = (wanted + 1..=call.count()).map(|nth| call.argument(nth).bytes().trim_ascii());
    let lost = excerpt(&Vec::from_iter(lost.filter(|it| !it.is_empty())).join(&b", "[..]));
    let subject = call.name().bytes();
    let warning = match name {
        Some(name) => (MISTAKE.at(name.clone(), subject))
            .saying(format!(
                "a comma in an expansion splits an argument, and \"{lost}\" is cut off"
            ))
            .pointing_to(comma, "this comma is no longer quoted by then; quote the parameter or call that brings it"),
        None if wanted == 0 => (MISTAKE.at(comma, subject)).saying(format!(
            "this macro takes no arguments, so \"{lost}\" is lost"
        )),
        None => (MISTAKE.at(comma, subject)).saying(format!(
            "this comma ends argument {wanted}, and \"{lost}\" is cut off"
        )),
    };
    warning.reached_by(scene.calls(call.name()))
}

/// Quotes the arguments from `first` to `last` as one, if they are plain words.
fn quote(warning: Warning, first: &Span, last: &Span, scene: Scene<'_>) -> Warning {
    let (all, quotes) = (first.file.span(first.start..last.end), scene.quotes());
    let is_special = |it: &u8| *it == b'$' || quotes.open.contains(it) || quotes.close.contains(it);
    let has_macro = syntax::names(all.text()).any(|name| scene.is_defined(&all.text()[name]));
    match has_macro || all.text().iter().any(is_special) || !is_prose(all.text()) {
        true => warning,
        false => warning.with_edit(all.clone(), quotes.around(all.text())),
    }
}

/// The mistake in a call of the builtin `name` that was never made.
pub(in crate::lint) fn as_written(name: &Span, arguments: &[Span]) -> Option<Warning> {
    let wanted = most_for(str::from_utf8(name.text()).ok()?, arguments.len())?;
    let mut spare = arguments.get(wanted..)?.iter();
    let lost = spare.find(|it| it.text().iter().any(u8::is_ascii_alphanumeric))?;
    // A list may fill in the arguments that `ifelse` seems to lack.
    let mut starts = arguments.iter().filter_map(|it| it.text().first());
    let has_list = starts.any(|&it| syntax::continues_name(it) || it == b'$');
    let lost = excerpt(lost.text());
    let summary = format!("this comma ends argument {wanted}, and \"{lost}\" is cut off");
    let comma = arguments[wanted - 1].at_end().part(0..1);
    (name.text() != b"ifelse" || !has_list).then(|| MISTAKE.at(comma, name.text()).saying(summary))
}

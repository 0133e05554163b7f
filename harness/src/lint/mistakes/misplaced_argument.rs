//! An argument of one of Autoconf's macros is in the place of another, as a comma is missing or is one too many.

use std::ops::Range;

use bstr::ByteSlice;
use itertools::Itertools;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, Quotes};
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "misplaced-argument",
    summary: "this argument is in the wrong place",
    why: "m4 knows an argument only by its place, so one comma too few or too many moves all that follow",
    advice: "add or remove a comma, so that each argument is in its place",
    bad: "AC_INIT([demo], [1])\nAC_ARG_ENABLE([debug], [debug=$enableval])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_ARG_ENABLE([debug], [], [debug=$enableval])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[
        "stray-text",
        "shell-syntax",
        "autoconf-warning",
        "missing-template",
        "extra-argument",
    ],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(MisplacedArgument);

/// What an argument holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Name,
    Help,
    Code,
    Includes,
    Libraries,
    Program,
    /// Of a shell variable.
    Value,
    Text,
}
use Kind::{Code, Help, Includes, Libraries, Name, Program, Text, Value};

/// What the arguments of common macros are for, by their manuals.
const SIGNATURES: [(&[&str], &[Kind]); 18] = [
    (&["AC_ARG_ENABLE", "AC_ARG_WITH"], &[Name, Help, Code, Code]),
    (&["AS_HELP_STRING", "AC_HELP_STRING"], &[Text, Text]),
    (&["AC_CHECK_LIB"], &[Name, Name, Code, Code, Libraries]),
    (&["AC_SEARCH_LIBS"], &[Name, Name, Code, Code, Libraries]),
    (
        &["AC_CHECK_FILE", "AC_CHECK_FUNC", "AC_CHECK_FUNCS"],
        &[Name, Code, Code],
    ),
    (
        &["AC_CHECK_HEADER", "AC_CHECK_HEADERS"],
        &[Name, Code, Code, Includes],
    ),
    (
        &[
            "AC_CHECK_DECL",
            "AC_CHECK_DECLS",
            "AC_CHECK_MEMBER",
            "AC_CHECK_MEMBERS",
            "AC_CHECK_TYPE",
            "AC_CHECK_TYPES",
        ],
        &[Name, Code, Code, Includes],
    ),
    (
        &["AC_COMPILE_IFELSE", "AC_LINK_IFELSE", "AC_PREPROC_IFELSE"],
        &[Program, Code, Code],
    ),
    (
        &["AC_RUN_IFELSE", "AC_TRY_RUN"],
        &[Program, Code, Code, Code],
    ),
    (
        &["AC_TRY_COMPILE", "AC_TRY_LINK"],
        &[Program, Program, Code, Code],
    ),
    (&["AC_CACHE_CHECK"], &[Text, Name, Code]),
    (&["AC_CACHE_VAL", "AM_CONDITIONAL"], &[Name, Code]),
    (&["AC_DEFINE", "AC_DEFINE_UNQUOTED"], &[Name, Text, Text]),
    (
        &[
            "AC_CHECK_PROG",
            "AC_CHECK_PROGS",
            "AC_CHECK_TOOL",
            "AC_PATH_PROG",
            "AC_PATH_PROGS",
        ],
        &[Name, Name, Value, Value],
    ),
    (&["PKG_CHECK_MODULES"], &[Name, Text, Code, Code]),
    (
        &["AX_CHECK_COMPILE_FLAG", "AX_CHECK_LINK_FLAG"],
        &[Text, Code, Code, Text],
    ),
    (
        &["AC_ARG_VAR", "AC_DEFUN", "m4_define", "m4_pushdef"],
        &[Name, Text],
    ),
    (&["AS_IF"], &[Text, Code, Code]),
];

impl Kind {
    fn description(self) -> &'static str {
        match self {
            Name => "a name",
            Help => "help text",
            Code => "shell code",
            Includes => "#include lines",
            Libraries => "a list of libraries",
            Program => "a test program",
            Value => "the value of a variable",
            Text => "text",
        }
    }

    /// What `text` surely is.
    fn of(text: &[u8]) -> Option<Self> {
        let text = text.trim_ascii();
        let starts = |starts: &[&str]| starts.iter().any(|it| text.starts_with_str(it));
        let is_directive = |line: &[u8]| matches!(line.trim_ascii(), [] | [b'#', ..]);
        let value = text[syntax::name_length(text)..]
            .strip_prefix(b"=")
            .filter(|_| syntax::name_length(text) > 0);
        Some(match text {
            [] => return None,
            _ if starts(&[
                "AS_HELP_STRING",
                "AC_HELP_STRING",
                "--enable-",
                "--disable-",
                "--with",
            ]) =>
            {
                Help
            }
            _ if starts(&["AC_LANG_PROGRAM", "AC_LANG_SOURCE"]) => Program,
            _ if starts(&["#include", "AC_INCLUDES_DEFAULT"])
                && text.lines().skip(1).all(is_directive) =>
            {
                Includes
            }
            _ if text
                .fields()
                .all(|word| word.starts_with(b"-l") || word.starts_with(b"-L")) =>
            {
                Libraries
            }
            _ if starts(&["AC_DEFINE", "AC_MSG_", "AC_SUBST", "AS_IF", "if test "]) => Code,
            _ if value.is_some_and(|it| !it.starts_with(b"=")) && !text.ends_with(b";") => Code,
            _ => return None,
        })
    }

    /// Whether an argument that is for `self` cannot hold `found`.
    fn rejects(self, found: Self) -> bool {
        match self {
            Text => false,
            Value => found == Code,
            Program => matches!(found, Help | Libraries),
            _ => self != found,
        }
    }
}

struct MisplacedArgument;

impl Check for MisplacedArgument {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some(name) = name.filter(|_| call.count() > 0) else {
            return;
        };
        let signature = SIGNATURES
            .iter()
            .find(|(names, _)| names.iter().any(|it| it.as_bytes() == name.text()));
        let warning = match signature {
            None if name.text() == b"AC_REQUIRE" => second_requirement(call, scene),
            None => None,
            Some((_, kinds)) => (missing_comma(call, kinds, scene))
                .or_else(|| quoted_together(call, kinds, scene))
                .or_else(|| extra_comma(call, kinds, scene))
                .or_else(|| wrong_kind(call, kinds, scene))
                .or_else(|| lone_help_text(call, scene)),
        };
        found.extend(warning.map(|it| it.reached_by(scene.calls(call.name()))));
    }
}

/// There is one argument too many, and just one is empty. `AS_IF` takes any number.
fn extra_comma(call: TrackedCall<'_>, kinds: &[Kind], scene: Scene<'_>) -> Option<Warning> {
    let count = Some(call.count())
        .filter(|&count| count == kinds.len() + 1 && kinds.ends_with(&[Code, Code]))
        .filter(|_| call.name().bytes() != b"AS_IF")?;
    let empty = (1..=count).filter(|&nth| call.argument(nth).bytes().trim_ascii().is_empty());
    let nth = empty.exactly_one().ok().filter(|&nth| nth < count - 1)?;
    let [extra, last] = [nth + 1, count].map(|nth| scene.users_byte(call.separator(nth)));
    let warning = MISTAKE.at(extra?, call.name().bytes()).saying(format!(
        "this comma makes an empty argument {nth}, and moves the rest along"
    ));
    Some(warning.pointing_to(last?, "so what follows this is cut off"))
}

fn wrong_kind(call: TrackedCall<'_>, kinds: &[Kind], scene: Scene<'_>) -> Option<Warning> {
    (1..=call.count()).zip(kinds).find_map(|(nth, wanted)| {
        let argument = call.argument(nth);
        // The name that is defined may be that of any macro.
        let fits = *wanted == Name && syntax::is_name(argument.bytes());
        let kind = Kind::of(argument.bytes()).filter(|&kind| !fits && wanted.rejects(kind))?;
        let start = argument.bytes().len() - argument.bytes().trim_ascii_start().len();
        let span = scene
            .start(argument.slice(start..usize::MAX))
            .filter(|it| !it.file.is_installed)?;
        let summary = format!(
            "argument {nth} is for {}, but this is {}",
            wanted.description(),
            kind.description()
        );
        Some(
            MISTAKE
                .at(span.first_line(), call.name().bytes())
                .saying(summary),
        )
    })
}

/// Two quoted strings with only white space between them are one argument. In code that can be meant.
fn missing_comma(call: TrackedCall<'_>, kinds: &[Kind], scene: Scene<'_>) -> Option<Warning> {
    let (written, quotes) = (scene.written_arguments(call)?, Quotes::brackets());
    written
        .iter()
        .zip(kinds.windows(2))
        .find_map(|(argument, pair)| {
            let text = argument.text().trim_ascii_end();
            let first = item_length(text)?;
            let second = text[first..].trim_ascii_start();
            item_length(second).filter(|&length| {
                length == second.len() && (quotes.start(second) || second.ends_with(b")"))
            })?;
            let [before, after] = [&text[..first], second].map(|it| {
                quotes
                    .inside(it)
                    .map_or(it, |inside| &it[inside])
                    .trim_ascii()
            });
            let is_apart = text.len() > first + second.len();
            let is_missing = match (pair[0], Kind::of(after)) {
                _ if before.is_empty() || after.is_empty() => false,
                (Code, Some(Code)) => {
                    pair[1] == Code && is_other_branch(before, after, &text[first..])
                }
                (Program, Some(Code)) => Kind::of(before) == Some(Program),
                (kind, Some(found)) if kind.rejects(found) => !pair[1].rejects(found),
                _ if !quotes.start(text) || !quotes.start(second) => false,
                (Name, _) => {
                    (is_apart || after.contains(&b' '))
                        && written.len() < kinds.len().min(3)
                        && syntax::is_name(before)
                }
                (Text, _) => written.len() == 1 && (is_apart || before.starts_with(b"test ")),
                _ => false,
            };
            let end = argument.part(first..first);
            let warning = MISTAKE.at(
                argument.part(first.saturating_sub(1)..first),
                call.name().bytes(),
            );
            let warning = warning
                .saying("a comma is missing after this, so the next argument is joined to it");
            let next = argument
                .part(text.len() - second.len()..text.len())
                .first_line();
            is_missing.then(|| {
                warning
                    .pointing_to(next, "this is no argument of its own")
                    .with_edit(end, ",")
            })
        })
}

/// The length of the quoted string, the call or the name that `text` starts with.
fn item_length(text: &[u8]) -> Option<usize> {
    let (quotes, name) = (Quotes::brackets(), syntax::name_length(text));
    let list = || {
        quotes
            .arguments(&text[name..])
            .and_then(|mut all| all.pop())
            .map_or(0, |last| last.end + 1)
    };
    quotes
        .string_length(text)
        .or_else(|| (name > 0).then(|| name + list()))
}

/// The bracket that should end one argument comes only after the next ones, as in `AS_IF([test -f x, [a], [b]])`.
fn quoted_together(call: TrackedCall<'_>, kinds: &[Kind], scene: Scene<'_>) -> Option<Warning> {
    let (written, quotes) = (scene.written_arguments(call)?, Quotes::brackets());
    let last = written
        .last()
        .filter(|_| written.len() < kinds.len() && kinds[written.len() - 1] != Name)?;
    let inside = last.part(quotes.inside(last.text().trim_ascii_end())?);
    let parts = quotes.arguments(&[b"(", inside.text(), b")"].concat())?;
    let is_quoted = |part: &Range<usize>| {
        quotes
            .inside(inside.text()[part.start - 1..part.end - 1].trim_ascii_end())
            .is_some()
    };
    let is_joined = parts.len() > 1
        && written.len() + parts.len() - 1 <= kinds.len()
        && parts[1..].iter().all(is_quoted);
    let comma = inside.part(parts[0].end - 1..parts[0].end);
    let summary = format!(
        "this comma is still quoted, so all that follows it is part of argument {}",
        written.len()
    );
    let mut warning = MISTAKE.at(comma, call.name().bytes()).saying(summary);
    warning.advice = "move the closing bracket to before this comma";
    is_joined
        .then(|| warning.pointing_to(inside.at_end().part(0..1), "the argument ends only here"))
}

/// Whether `second` undoes `first`, or runs into it on one line. `rest` is all that follows `first`.
fn is_other_branch(first: &[u8], second: &[u8], rest: &[u8]) -> bool {
    let variable = |code: &[u8]| {
        code.split_once_str("=")
            .map(|(name, _)| name.to_vec())
            .filter(|it| syntax::is_name(it))
    };
    let stops = second.starts_with(b"AC_MSG_ERROR") || second.starts_with(b"AC_MSG_FAILURE");
    variable(first)
        .is_some_and(|name| Some(&name) == variable(second).as_ref() && !second.contains(&b'$'))
        || [first, second]
            .iter()
            .all(|it| it.starts_with(b"AC_MSG_RESULT"))
        || stops && !first.starts_with(b"AC_MSG_")
        || rest.starts_with(b"[")
            && !first.ends_with(b";")
            && !first.is_empty()
            && variable(first).is_some()
}

/// As in `AS_HELP_STRING([--enable-x, use x])`.
fn lone_help_text(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<Warning> {
    let (name, text) = (call.name().bytes(), call.argument(1).bytes());
    let (option, rest) = text.trim_ascii_start().split_once_str(" ")?;
    let is_joined = name.ends_with(b"HELP_STRING")
        && call.count() == 1
        && option.ends_with(b",")
        && syntax::is_prose(rest);
    let comma = text.find_byte(b',').filter(|_| is_joined)?;
    let warning = MISTAKE.at(
        scene.users_text(call.argument(1).slice(comma..comma + 1))?,
        name,
    );
    let mut warning =
        warning.saying("this comma is quoted, so the option and its description are one argument");
    warning.advice = "quote the option and the description separately";
    Some(warning)
}

/// The second argument of `AC_REQUIRE` is text to expand in place of the first.
fn second_requirement(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<Warning> {
    let [first, second] = [1, 2].map(|nth| call.argument(nth).bytes());
    let is_other_macro = syntax::is_name(second)
        && scene.is_defined(first)
        && scene.is_defined(second)
        && first != second;
    let span = scene
        .users_text(call.argument(2))
        .filter(|_| is_other_macro)?;
    let mut warning = (MISTAKE.at(span, call.name().bytes()))
        .saying("this takes one macro; a second is expanded in place of the first, and only if that is needed");
    warning.advice = "call AC_REQUIRE once for each macro";
    Some(warning)
}

//! What `autoconf -Wall` would say, at the user's own call.
//!
//! The run goes on past an error that only asks for another package or a later Autoconf, or that the user's text raises.

use bstr::ByteSlice;
use m4ref::{Diagnostic, DiagnosticKind, Severity, TrackedCall};

use super::{Check, Ending, Found, NewCheck};
use crate::lint::program::MADE_UP_ARGUMENT;
use crate::lint::scene::Scene;
use crate::lint::warning::shortened;
use crate::lint::{Mistake, Span, Warning};

pub(super) static ERROR: Mistake = Mistake {
    id: "autoconf-error",
    summary: "Autoconf stops with an error",
    why: "a macro has called m4_fatal, or m4 cannot go on, so no configure script is written",
    advice: "do as the message says",
    bad: "AC_INIT([demo], [1])\nAC_LANG([Cobol])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_LANG([C])\nAC_OUTPUT\n",
    is_error: true,
    explains: &["autoconf-warning"],
    yields_to: &[],
};

pub(super) static WARNING: Mistake = Mistake {
    id: "autoconf-warning",
    summary: "autoconf -Wall warns of this",
    why: "Autoconf's macros check some of their arguments, and the order in which they are called",
    advice: "do as the message says",
    bad: "AC_INIT([demo], [1])\nAC_COMPILE_IFELSE([int x;])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_COMPILE_IFELSE([AC_LANG_SOURCE([[int x;]])])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(in crate::lint) static OBSOLETE: Mistake = Mistake {
    id: "obsolete-macro",
    summary: "this macro, or this way to call it, is obsolete",
    why: "Autoconf keeps it only for old projects. Lint reports it only with --obsolete",
    advice: "run autoupdate, or see Obsolete Constructs in the Autoconf manual",
    bad: "AC_INIT([demo], [1])\nAC_TRY_COMPILE([], [return 0;])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_COMPILE_IFELSE([AC_LANG_PROGRAM([], [return 0;])])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(AutoconfMessages::default());

/// How much of a message is shown.
const LONGEST_MESSAGE: usize = 200;
/// The status with which Autoconf says that some tool is too old.
const TOO_OLD: &[u8] = b"63";

/// Words of a warning, advice that is clearer than the warning's own, and whether it holds wherever the macro is called from.
const ADVICE: [(&str, &str, bool); 4] = [
    (
        "AC_LANG_SOURCE",
        "put the program in AC_LANG_SOURCE or AC_LANG_PROGRAM, and quote that call, as in [AC_LANG_SOURCE([[...]])]",
        true,
    ),
    (
        "expanded before it was required",
        "use AC_REQUIRE for the earlier call too, or move it before the outermost macro, which may be an AS_IF",
        true,
    ),
    (
        "cross compil",
        "give the argument that says what to do when cross-compiling",
        true,
    ),
    ("was called before", "swap the two calls", false),
];

#[derive(Default)]
struct AutoconfMessages {
    /// The last call tested for a macro, and found none.
    follows_failed_test: bool,
    /// The next `m4_exit` is that of an error which the run goes past.
    goes_on: bool,
}

impl Check for AutoconfMessages {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let argument = |nth| call.argument(nth).bytes();
        match call.name().bytes() {
            b"_m4_warn" => found.extend(warning(call, scene)),
            b"m4_fatal" => {
                let site = scene.users_call(call).map(|(site, _)| site.span);
                let asks_for_more =
                    self.follows_failed_test && name.is_some() || argument(2) == TOO_OLD;
                match site.filter(|_| asks_for_more) {
                    Some(span) => {
                        let reason = format!("Autoconf stops with \"{}\"", one_line(argument(1)));
                        found.leave_out(span.clone(), reason, span.text());
                        found.lacks_macros = true;
                    }
                    None => found.extend(error(call, name.is_some(), scene)),
                }
                self.goes_on = asks_for_more || name.is_some();
                found.has_failed = true;
            }
            b"m4_exit" if !std::mem::take(&mut self.goes_on) && !scene.program().is_made_up() => {
                (found.ending, found.has_failed) = (Ending::Fatal, true);
            }
            _ => {}
        }
        self.follows_failed_test =
            call.builtin() == Some("ifdef") && !scene.is_defined(argument(1));
    }

    fn diagnostic(
        &mut self,
        diagnostic: Diagnostic,
        message: &[u8],
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        use DiagnosticKind::{LimitExceeded, UnfinishedCall, UnfinishedQuote, UnreadableFile};
        let fails = diagnostic.severity >= Severity::Failure;
        found.has_failed |= fails && diagnostic.kind != UnreadableFile;
        // Other checks say more about these.
        let is_left = matches!(
            diagnostic.kind,
            LimitExceeded | UnfinishedCall | UnfinishedQuote | UnreadableFile
        );
        if !is_left && !scene.program().is_made_up() && !found.lacks_macros {
            let message = message.strip_prefix(b"Warning: ").unwrap_or(message);
            let mistake = if fails { &ERROR } else { &WARNING };
            found.extend(at_call(mistake, scene.context.call(), message, scene));
        }
    }
}

/// The error for a call of `m4_fatal`. If Autoconf's message quotes a value that the user wrote in an outer call, that is the place to edit.
fn error(call: TrackedCall<'_>, is_users: bool, scene: Scene<'_>) -> Option<Warning> {
    let mut warning = at_call(&ERROR, Some(call), call.argument(1).bytes(), scene)?;
    let is_in_outer_call = |value: &Span| {
        warning
            .calls
            .iter()
            .any(|it| it.span.shares_line_with(value))
    };
    let value = (call.argument(1).origins())
        .filter_map(|(range, origin)| Some(scene.users_byte(Some(origin))?.part(0..range.len())))
        .find(is_in_outer_call);
    if let Some(value) = value.filter(|_| !is_users) {
        let site = warning.span.replace(value.first_line());
        warning.related = site.map(|site| (site, "this call is given it".into()));
    }
    Some(warning)
}

/// The warning for a call of `_m4_warn`, whose arguments are a category and a message.
fn warning(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<Warning> {
    let [category, message] = [1, 2].map(|nth| call.argument(nth).bytes());
    if category == b"obsolete" {
        return at_call(&OBSOLETE, Some(call), message, scene);
    }
    // The macro is undefined, and is reported as that.
    let required = message.split_once_str(" is m4_require'd but not");
    if required.is_some_and(|(name, _)| !scene.is_defined(name)) {
        return None;
    }
    let known = ADVICE
        .iter()
        .find(|(words, ..)| message.contains_str(words));
    let mut warning = at_call(&WARNING, Some(call), message, scene)?;
    warning.advice = known.map_or(warning.advice, |&(_, advice, _)| advice);
    let is_given_parameter = |span: &Span| {
        let rest = span
            .after()
            .trim_start_with(|it| "([".contains(it) || it.is_whitespace());
        matches!(rest, [b'$', b'1'..=b'9' | b'@', ..])
    };
    let holds_anywhere = known.is_some_and(|&(.., holds)| holds)
        && !message.contains_str(MADE_UP_ARGUMENT)
        && !warning.span.as_ref().is_some_and(is_given_parameter);
    (holds_anywhere || !scene.program().is_made_up()).then_some(warning)
}

/// With no call of the user's to blame, a message is about the whole of the last file.
fn at_call(
    mistake: &'static Mistake,
    call: Option<TrackedCall<'_>>,
    message: &[u8],
    scene: Scene<'_>,
) -> Option<Warning> {
    let warning = match call.and_then(|call| scene.users_call(call)) {
        Some((site, outer)) => mistake.at(site.span, b"").reached_by(outer),
        None => {
            let file = scene.files.world.file(scene.program().operands.last()?);
            mistake.at(file.filter(|it| !it.is_installed)?.line(1), b"")
        }
    };
    Some(warning.saying(one_line(message)))
}

/// `message` without what follows its first full sentence or line.
fn one_line(message: &[u8]) -> String {
    let lines = message.trim().lines().enumerate();
    let goes_on = |(nth, line): &(usize, &[u8])| {
        *nth == 0
            || line
                .trim()
                .first()
                .is_some_and(|it| !it.is_ascii_uppercase())
                && !line.starts_with(b"http")
    };
    let words = lines
        .take_while(goes_on)
        .flat_map(|(_, line)| line.fields());
    shortened(&bstr::join(" ", words), LONGEST_MESSAGE)
}

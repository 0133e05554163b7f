//! Tells a fault of a builtin from a fault in how any macro is called.
//!
//! A reproducer needs both its builtin and the commas, quotes and blanks of the call, so reduction cannot tell which is
//! wrong. The same call of a macro that only prints its arguments can.

use std::collections::BTreeSet;

use m4check_cases::Invocation;

use super::Site;
use crate::judge::{Prediction, Subject};
use crate::program::generator::shape;
use crate::program::{arguments, sources_mut};
use crate::run::Error;

/// Builtins that almost any reproducer needs, whatever it shows.
pub(crate) const SCAFFOLDING: [&str; 8] = [
    "define",
    "pushdef",
    "defn",
    "dnl",
    "divert",
    "include",
    "changequote",
    "changecom",
];
/// A name that no generated program or case uses.
const ECHO: &str = "echo_";

/// The sites of `failing` that an experiment clears. A plain call of the echo clears what nearly every program does.
/// If the target also fails with the echo in place of a builtin, that
/// builtin is cleared. If it passes, all that the passing program shares with `failing` is, unless it belongs to a builtin.
pub(crate) fn cleared(
    subject: &Subject<'_>,
    failing: &Prediction,
) -> Result<BTreeSet<Site>, Error> {
    let (program, mut cleared) = (failing.program(), BTreeSet::new());
    let prefix = arguments::builtin_prefix(&program.args);
    let mut control = Invocation::of("word call(a,`b') call\n");
    control
        .args
        .extend((!prefix.is_empty()).then(|| "-P".into()));
    // The echo has to work for a failure with it to mean anything.
    let Some(control) = with_echo(subject, &control, "call") else {
        return Ok(cleared);
    };
    if subject.compare(&control)?.is_some() {
        return Ok(cleared);
    }
    let telling = failing.traits.essentials();
    cleared.extend(
        Site::all_in(&control.traits)
            .into_iter()
            .filter(|site| !site.is_in(&telling)),
    );
    // The echo is made with `define`, and comes before any operand only if there is none.
    let is_echoed =
        |name: &&&str| **name != "define" && arguments::operands(&program.args).is_empty();
    for name in failing.run.builtins.iter().filter(is_echoed) {
        let echoed = with_echo(subject, program, &format!("{prefix}{name}"));
        let is_comparable = |echoed: &Prediction| {
            !echoed.run.builtins.contains(name)
                && echoed
                    .traits
                    .hazards()
                    .all(|one| failing.traits.hazards().any(|it| it == one))
        };
        let Some(echoed) = echoed.filter(is_comparable) else {
            continue;
        };
        let sites = Site::all_in(&failing.traits).into_iter();
        let is_passed = subject.compare(&echoed)?.is_none();
        cleared.extend(sites.filter(|site| match is_passed {
            // Such a builtin may only set the scene for a fault that comes later.
            true => {
                !SCAFFOLDING.contains(name)
                    && site.builtin().is_none()
                    && site.is_in(&echoed.traits)
            }
            false => site.builtin() == Some(name),
        }));
    }
    Ok(cleared)
}

/// `program` with the echo wherever it has the word `name`.
fn with_echo(subject: &Subject<'_>, program: &Invocation, name: &str) -> Option<Prediction> {
    let mut echoed = program.clone();
    for text in sources_mut(&mut echoed) {
        let tokens = shape::tokens(text).into_iter().map(|span| &text[span]);
        *text = bstr::concat(tokens.map(|token| {
            if token == name.as_bytes() {
                ECHO.as_bytes()
            } else {
                token
            }
        }));
    }
    for word in &mut echoed.args {
        if let Some(option) = word.strip_suffix(name.as_bytes()) {
            word.0 = [option, ECHO.as_bytes()].concat();
        }
    }
    let prefix = arguments::builtin_prefix(&program.args);
    let definition = format!("{prefix}define(`{ECHO}',`<$1|$2|$3|$4|$5|$6|$7|$8|$9>')");
    echoed.stdin.0.splice(..0, definition.bytes());
    subject.predict(&echoed)
}

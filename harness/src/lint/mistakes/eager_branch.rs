//! A call that does something is in a branch and is not quoted, so it runs whichever branch is taken.

use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "eager-branch",
    summary: "this call is not quoted, so it runs even if its branch is not taken",
    why: "every argument is expanded before the conditional chooses among them",
    advice: "quote the branch",
    bad: "define(`LEVEL', 1)ifdef(`LEVEL', `', errprint(`no level'))dnl\n",
    good: "define(`LEVEL', 1)ifdef(`LEVEL', `', `errprint(`no level')')dnl\n",
    is_error: false,
    explains: &["autoconf-error"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EagerBranch::default());

/// The builtins, and the macros of Autoconf, that matter for what they do and not for what they give.
const BUILTINS: [&str; 8] = [
    "define", "errprint", "include", "m4wrap", "popdef", "pushdef", "syscmd", "undefine",
];
const MACROS: [&str; 6] = [
    "AC_DEFUN",
    "AC_REQUIRE",
    "m4_include",
    "m4_popdef",
    "m4_undefine",
    "m4_warn",
];
/// The conditionals of Autoconf that have their branches from the second argument on.
const CONDITIONALS: [&str; 7] = [
    "m4_case",
    "m4_ifblank",
    "m4_ifnblank",
    "m4_ifndef",
    "m4_ifset",
    "m4_ifval",
    "m4_ifvaln",
];

#[derive(Default)]
struct EagerBranch {
    /// For each call in a conditional that is still open: the name of that conditional, and the number of the argument.
    suspects: Vec<(Span, usize, Warning)>,
}

impl Check for EagerBranch {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let Some(name) = name else {
            return;
        };
        while let Some((_, nth, warning)) = self
            .suspects
            .pop_if(|(conditional, ..)| conditional == name)
        {
            found.extend(is_passed_over(call, nth, scene).then_some(warning));
        }
        let is_named = |names: &[&str]| names.iter().any(|it| it.as_bytes() == name.text());
        let stops = call.builtin() == Some("m4exit") || is_named(&["m4_fatal"]);
        if (stops || call.builtin().is_some_and(|it| BUILTINS.contains(&it)) || is_named(&MACROS))
            && let Some(outer) = scene
                .context
                .pending()
                .next()
                .filter(|&it| is_in_branch(it))
            && let Some(conditional) = scene.users_text(outer.name())
            && let Some(branch) = (scene.written_arguments(outer))
                .and_then(|mut all| all.drain(..).nth(outer.count() - 1))
            && branch.contains(name)
            && !scene.quotes().start(branch.text())
        {
            let summary = format!(
                "this call is not quoted, so it runs before {} chooses a branch",
                excerpt(conditional.text())
            );
            let warning = MISTAKE.at(name.clone(), name.text()).saying(summary);
            let quoted = scene.quotes().around(branch.text());
            let warning = warning
                .reached_by(scene.calls(call.name()))
                .with_edit(branch, quoted);
            match stops {
                true => found.push(warning),
                false => self.suspects.push((conditional, outer.count(), warning)),
            }
        }
    }
}

/// Whether the argument that `call` is collecting may be a branch.
fn is_in_branch(call: TrackedCall<'_>) -> bool {
    match call.builtin() {
        Some("ifelse") => call.count() > 2 && call.count() % 3 != 2,
        Some(builtin) => builtin == "ifdef" && call.count() > 1,
        None => {
            call.count() > 1
                && CONDITIONALS
                    .iter()
                    .any(|it| it.as_bytes() == call.name().bytes())
        }
    }
}

/// Whether argument `nth` of the complete conditional `call` is a branch that is not taken.
fn is_passed_over(call: TrackedCall<'_>, nth: usize, scene: Scene<'_>) -> bool {
    let (argument, count) = (|nth| call.argument(nth).bytes(), call.count());
    let takes_second = match (call.builtin(), call.name().bytes()) {
        (Some("ifelse"), _) => {
            let mut tests = (1..count.saturating_sub(1)).step_by(3);
            let taken = tests
                .find(|&test| argument(test) == argument(test + 1))
                .map_or(count, |test| test + 2);
            let is_default = nth == count && !count.is_multiple_of(3);
            let has_match =
                argument(taken.saturating_sub(2)) == argument(taken - 1) && taken.is_multiple_of(3);
            return if is_default {
                has_match
            } else {
                nth.is_multiple_of(3) && !(has_match && taken == nth)
            };
        }
        (Some(_), _) => scene.is_defined(argument(1)),
        (None, b"m4_ifndef") => !scene.is_defined(argument(1)),
        (None, b"m4_ifval" | b"m4_ifvaln") => !argument(1).is_empty(),
        (None, _) => return false,
    };
    takes_second != (nth == 2)
}

//! Quirks as causes: the experiment that names one, and its id.

use m4check_cases::{Invocation, Standard};
use m4ref::Dialect;

use crate::judge::{Fault, Oracle, Prediction, Setting, Subject, account, differences};
use crate::run::{Error, Outcome};
use crate::triage::{Example, witness};

/// The values of `theirs` with which the reference has just the target's `faults`, the one to blame
/// first. `imitate` gives the faults of the reference in a dialect, and it has none in `right`.
pub(super) fn responsible(
    standard: Standard,
    (right, theirs): (Dialect, Dialect),
    faults: &[Fault],
    imitate: impl Fn(Dialect) -> Vec<Fault>,
) -> Vec<Setting> {
    let is_alike = |dialect| (imitate(dialect).iter().map(essence)).eq(faults.iter().map(essence));
    let mut settings = account(right, theirs, is_alike).unwrap_or_default();
    if settings.len() > 1 {
        settings.sort_by_cached_key(|setting| {
            let is_permitted = standard == Standard::Posix && setting.value.permitted;
            (is_permitted, imitate(setting.apply(right)).is_empty())
        });
    }
    settings
}

/// The value with which the reference falls short of `strict` as the target does in `actual`. It is one that the
/// target showed when probed, or that of a habit, which an m4 may have in some builtins and not in others.
pub(super) fn behind(
    subject: &Subject<'_>,
    strict: &Prediction,
    actual: &Outcome,
) -> Option<Setting> {
    let (right, theirs) = (subject.oracle.required, subject.oracle.dialect);
    let manner = |outcome: &Outcome| {
        // No standard says what is printed after an error.
        let stdout =
            (outcome.succeeded() && strict.run.errors == 0).then(|| outcome.stdout.clone());
        (
            subject.symptom(strict, outcome),
            outcome.stderr.is_empty(),
            stdout,
        )
    };
    let is_alike = |dialect| {
        manner(
            &Oracle {
                dialect,
                ..subject.oracle
            }
            .outcome(strict.program()),
        ) == manner(actual)
    };
    let habits = Setting::all().filter(|&setting| habit(setting).is_some());
    let alone = differences(right, theirs)
        .into_iter()
        .chain(habits)
        .find(|setting| is_alike(setting.apply(right)));
    alone.or_else(|| {
        account(right, theirs, is_alike)?
            .into_iter()
            .min_by_key(|setting| setting.value.permitted)
    })
}

/// A fault without the text on standard error, whose wording the reference does not imitate.
fn essence(fault: &Fault) -> (&str, Option<&[u8]>) {
    let actual = fault.actual.as_deref().filter(|_| fault.what != "stderr");
    (&fault.problem, actual)
}

/// Values of several quirks that are one habit of an m4, and so one cause.
struct Habit {
    id: &'static str,
    quirks: &'static [&'static str],
    value: &'static str,
}

const HABITS: [Habit; 3] = [
    Habit {
        id: "errors-only-warn",
        quirks: &[
            "bad-number",
            "bad-position",
            "eval-error",
            "mkstemp-failure",
        ],
        value: "warns",
    },
    Habit {
        id: "numbers-unchecked",
        quirks: &["bad-number", "bad-position", "bad-status"],
        value: "prefix",
    },
    Habit {
        id: "missing-mkstemp",
        quirks: &["mkstemp"],
        value: "absent",
    },
];

fn habit(setting: Setting) -> Option<&'static Habit> {
    let Setting { quirk, value } = setting;
    (HABITS.iter()).find(|it| it.value == value.name && it.quirks.contains(&quirk.name))
}

/// The id of the cause.
pub(super) fn id(setting: Setting) -> String {
    let own = || format!("{}-{}", setting.quirk.name, setting.value.name);
    habit(setting).map_or_else(own, |habit| habit.id.into())
}

/// `program`, which the target fails because of `settings`, in the smallest form that it still fails as the reference
/// does with them. `None` if the standard has no sure result for it.
pub(super) fn minimal_example(
    subject: &Subject<'_>,
    program: &Invocation,
    settings: &[Setting],
) -> Result<Option<Example>, Error> {
    let strict = subject.strict();
    let imitating = settings
        .iter()
        .fold(strict.oracle, |oracle, &setting| oracle.with(setting));
    let Some(pair) = witness::disagreement(program, strict.oracle, imitating) else {
        return Ok(None);
    };
    let shown = witness::least_followed(subject, pair, [strict.oracle, imitating], None)?;
    let is_sure =
        |it: &Prediction| strict.oracle.standard == Standard::Gnu || !it.traits.has_hazard();
    let Some(shown) = shown.filter(is_sure) else {
        return Ok(None);
    };
    Ok(Example::of(&strict, &shown.case, &subject.run(&shown)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_habit_is_made_of_values_that_exist() {
        for Habit { id, quirks, .. } in HABITS {
            let members = Setting::all().filter(|&it| habit(it).is_some_and(|it| it.id == id));
            assert_eq!(members.count(), quirks.len(), "{id}");
        }
    }
}

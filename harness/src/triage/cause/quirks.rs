//! Quirks as causes: the experiment that names one, and the words for it.

use m4check_cases::Standard;
use m4ref::Dialect;

use crate::judge::{Fault, Setting, account};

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
    sentence: &'static str,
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
        sentence: "After an error in a builtin it warns, but exits with status 0.",
    },
    Habit {
        id: "numbers-unchecked",
        quirks: &["bad-number", "bad-position", "bad-status"],
        value: "prefix",
        sentence: "Where a builtin needs a number, it silently takes the leading digits of any text, or 0.",
    },
    Habit {
        id: "missing-mkstemp",
        quirks: &["mkstemp"],
        value: "absent",
        sentence: "The builtin mkstemp is missing.",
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

/// The table of quirks has the two halves of a sentence. Most first halves name an input; the
/// others are put in words here.
pub(super) fn sentence(setting: Setting) -> String {
    if let Some(habit) = habit(setting) {
        return habit.sentence.into();
    }
    let does = setting.value.summary;
    let opening = match setting.quirk.name {
        "extensions" => "Of the builtins beyond those of POSIX",
        "options" => "Of the options beyond -D, -U and -s",
        "changeword" => "Of the changeword builtin and the -W option",
        "regex-syntax" => "In regexp and patsubst",
        "reported-line" => "For __file__ and __line__",
        "sync-lines" => "When -s calls for a #line directive",
        "characters" => "In len, index, substr and translit",
        "parameter-digits" => "For $10",
        "bad-number" => "When incr, decr, divert or eval is given text for a number",
        "bad-position" => "When substr is given text for a number",
        "bad-status" => "When m4exit is given text for a number",
        "eval-error" => "When eval is given a malformed expression",
        "mkstemp-failure" => "When mkstemp can create no file",
        "warnings" => "When a builtin has too many or too few arguments, or an empty number",
        "syscmd-output" => "When the command of syscmd prints text",
        "sysval" => "For sysval after a command that failed",
        "trace-undefined" => "When asked to trace a name that is not defined",
        "define-non-name" => "When asked to define something that is not a name",
        "undivert-current" => "When asked to undivert the current diversion",
        _ => return format!("Given {}, it {does}.", setting.quirk.summary),
    };
    format!("{opening}, it {does}.")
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

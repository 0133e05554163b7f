//! The table of quirks and the `posix` suite agree on what POSIX permits.

use m4check::judge::Setting;
use m4check_cases::{Kind, Standard, embedded};
use m4ref::{Dialect, QUIRKS};

use crate::replay::{consulting, fails, in_memory, shell_failures};

#[test]
fn each_forbidden_value_breaks_a_required_clause() {
    let clauses = embedded::clauses(Standard::Posix).unwrap();
    for quirk in QUIRKS {
        let clause = clauses.iter().find(|clause| clause.id == quirk.clause);
        let kind = (clause.expect(quirk.clause)).kind;
        let forbids = quirk.values.iter().any(|value| !value.permitted);
        assert_eq!(forbids, kind == Kind::Required, "{}", quirk.name);
    }
}

#[test]
fn each_forbidden_value_fails_a_case() {
    let unnoticed = Setting::all().filter(|&setting| {
        !setting.value.permitted
            && !consulting(setting).any(|case| fails(case, &[setting]) && !fails(case, &[]))
            && shell_failures(&[setting]) == shell_failures(&[])
    });
    let unnoticed = Vec::from_iter(unnoticed.map(|setting| setting.to_string()));
    assert!(unnoticed.is_empty(), "no case fails with {unnoticed:#?}");
}

/// The quirks that bear on more clauses than their own, with the starts of those clauses' ids.
const WIDER: [(&str, &[&str]); 7] = [
    ("options-on-builtins", &["options.define"]),
    ("ifelse-spare", &["ifelse.chain"]),
    ("bad-number", &["decr.non-", "divert.non-", "eval.non-"]),
    ("eval-unary", &["eval.associativity"]),
    ("include-end", &["include.contents"]),
    ("mkstemp", &["mkstemp."]),
    ("mkstemp-failure", &["mkstemp.continues"]),
];

/// A case tests one thing: if it leans on a quirk that its clauses do not speak of, they get the blame.
#[test]
fn a_forbidden_value_fails_only_cases_about_its_quirk() {
    let mut blamed = Vec::new();
    for setting in Setting::all().filter(|setting| !setting.value.permitted) {
        let quirk = setting.quirk;
        let wider = WIDER.iter().filter(|(name, _)| *name == quirk.name);
        let starts = Vec::from_iter(wider.flat_map(|(_, starts)| *starts).chain([&quirk.clause]));
        let is_about = |id: &String| starts.iter().any(|&start| id.starts_with(start));
        let strangers = consulting(setting)
            .filter(|case| !case.clauses.iter().any(is_about) && fails(case, &[setting]));
        blamed.extend(strangers.map(|case| format!("{setting}: {}", case.id())));
    }
    assert!(blamed.is_empty(), "{blamed:#?}");
}

/// The test of mixtures has every case, and so also those that need a shell or consult a quirk silently.
#[test]
fn no_permitted_value_fails_a_case() {
    let mut accused = Vec::new();
    for setting in departures() {
        let failed = consulting(setting).filter(|case| fails(case, &[setting]));
        accused.extend(failed.map(|case| format!("{setting}: {}", case.id())));
    }
    assert!(accused.is_empty(), "{accused:#?}");
}

/// Mixture `n` has the `n`th departure of each quirk, so each permitted value is in one.
#[test]
fn no_mixture_of_permitted_values_fails_a_case() {
    for n in 0.. {
        let nth = |quirk| departures().filter(|one| one.quirk == quirk).nth(n);
        let mixture = Vec::from_iter(QUIRKS.iter().filter_map(nth));
        if mixture.is_empty() {
            return assert_ne!(n, 0);
        }
        let mut accused = shell_failures(&mixture);
        let failed = in_memory().filter(|case| fails(case, &mixture));
        accused.extend(failed.map(|case| case.id()));
        assert!(accused.is_empty(), "mixture {n}: {accused:#?}");
    }
}

/// The permitted values that the `posix` preset does not have.
fn departures() -> impl Iterator<Item = Setting> {
    let is_new = |one: &Setting| one.quirk.value_in(&Dialect::posix()) != one.value;
    Setting::all().filter(move |one| one.value.permitted && is_new(one))
}

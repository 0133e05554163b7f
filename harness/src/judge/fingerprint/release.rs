//! What each release of GNU M4 means to do, as a dialect. The changes come from its NEWS and manuals.

use m4check_cases::Release;
use m4ref::{Dialect, Quirk};

use super::Setting;

/// For each release 1.4.N, the quirks that it changed on purpose. Up to [`Release::REFERENCE`] they went
/// from the value of `macos` to that of `gnu`, and after it from there to that of `gnu-1.4.21`.
///
/// A quirk in which those presets differ by a bug is not here, so that every release is held to the fix.
const CHANGES: &[(u16, &[&str])] = &[
    (7, &["stdin-twice"]),
    (
        8,
        &[
            "changecom-empty-end",
            "changequote-empty-end",
            "forwarded-builtin",
            "late-options",
            "mkstemp",
            "mkstemp-template",
            "posixly-correct",
            "reported-line",
        ],
    ),
    (
        9,
        &[
            "eval-double-sign",
            "eval-equality",
            "eval-equals",
            "eval-negation",
            "eval-odd-power",
            "eval-short-circuit",
            "eval-unary",
            "fatal-warnings",
            "missing-include",
        ],
    ),
    (10, &["format", "sync-lines"]),
    (11, &["defn-arguments"]),
    // The last of the options came then. To accept one early is never held against a release.
    (12, &["options"]),
    // NEWS is silent on this one, so it is put at the first release that was seen to have it.
    (18, &["reversed-range"]),
    (
        21,
        &["builtin-as-text", "eval-inner-assignment", "eval-numbers"],
    ),
];

/// The dialect to which the GNU standard holds an m4 that says it is `release` and has shown `dialect`.
///
/// One that names no release is held to the reference, but may follow any change that came after it.
pub fn gnu_standard(release: Option<Release>, dialect: Dialect) -> Dialect {
    let mut standard = Dialect::gnu();
    for &(patch, quirks) in CHANGES {
        let changed = Release::new(1, 4, patch);
        for quirk in quirks.iter().filter_map(|name| Quirk::named(name)) {
            let (old, new) = (Dialect::macos(), Dialect::gnu_1_4_21());
            let follows = match release {
                Some(release) => release >= changed,
                None if changed <= Release::REFERENCE => true,
                None => quirk.value_in(&dialect) == quirk.value_in(&new),
            };
            standard = Setting::of(quirk, if follows { new } else { old }).apply(standard);
        }
    }
    standard
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::fingerprint::differences;

    fn of(patch: u16) -> Dialect {
        gnu_standard(Some(Release::new(1, 4, patch)), Dialect::bsd())
    }

    #[test]
    fn a_release_is_held_to_its_preset_less_its_bugs() {
        let bugs = differences(of(6), Dialect::macos());
        let bugs = Vec::from_iter(bugs.iter().map(Setting::to_string));
        assert_eq!(bugs, ["final-call = stops"]);
        assert_eq!([of(18), of(19), of(20)], [Dialect::gnu(); 3]);
        assert_eq!([of(21), of(22)], [Dialect::gnu_1_4_21(); 2]);
    }

    #[test]
    fn a_release_in_between_has_only_the_changes_made_so_far() {
        assert_eq!(of(8).get("mkstemp"), Some("present"));
        assert_eq!(of(8).get("eval-negation"), Some("loose"));
    }

    #[test]
    fn another_m4_may_follow_a_later_release_but_no_earlier_one() {
        assert_eq!(gnu_standard(None, Dialect::macos()), Dialect::gnu());
        let latest = Dialect::gnu_1_4_21();
        assert_eq!(gnu_standard(None, latest), latest);
    }
}

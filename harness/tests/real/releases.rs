//! Each release of GNU M4 is held to itself: to its own manual, and to the bugs that it still has.

use libtest_mimic::Trial;
use m4check::report::{CaseResult, ReleaseNote, Report, Verdict};
use m4check_cases::Release;

use crate::needs::{Need, trial};
use crate::project::Project;

/// Each command, with the last number of its release.
const GNU: [(&str, u16); 4] = [
    ("gnu-1.4.18", 18),
    ("m4", 19),
    ("gnu-1.4.20", 20),
    ("gnu-1.4.21", 21),
];

/// The errata, each with the first release that has it and the one that fixed it.
const ERRATA: [(&str, u16, Option<u16>); 12] = [
    ("quiet-hides-the-empty-number-warning", 6, None),
    ("substr-takes-the-largest-length", 6, None),
    (
        "unused-operand-may-go-on-after-dividing-by-zero",
        9,
        Some(20),
    ),
    ("dot-matches-one-byte-in-a-utf-8-locale", 19, None),
    (
        "macro-popped-in-its-arguments-is-traced-by-name",
        19,
        Some(20),
    ),
    ("format-ignores-the-locale", 19, Some(20)),
    ("prefix-without-digits-is-no-number", 6, Some(21)),
    ("builtin-before-text-is-dropped", 11, Some(21)),
    ("builtin-after-text-draws-a-warning", 11, Some(21)),
    ("command-may-start-with-a-dash", 6, Some(20)),
    ("captured-command-may-start-with-a-plus", 6, Some(20)),
    ("range-ignores-the-locale", 20, None),
];

pub fn trials() -> Vec<Trial> {
    let need = |(command, patch)| match patch {
        19 => Need::GnuM4,
        _ => Need::Program(command),
    };
    let documents = [
        Need::Path("/usr/share/info/m4.info.gz"),
        Need::Path("/usr/share/doc/m4/examples"),
    ];
    let everything = [&GNU.map(need)[..], &documents].concat();
    let mut trials = vec![trial(
        "releases::each_passes_its_own_manual",
        &everything,
        own_manuals,
    )];
    trials.extend(GNU.map(|gnu| {
        let name = format!("releases::gnu_1_4_{}_fails_only_its_bugs", gnu.1);
        trial(
            &name,
            &[
                need(gnu),
                Need::Locale("cs_CZ.UTF-8"),
                Need::Locale("de_DE.UTF-8"),
            ],
            move || fails_only_its_bugs(gnu),
        )
    }));
    let needs = [
        Need::Program("gnu-1.4.21"),
        Need::Path("/usr/share/i18n/locales/cs_CZ"),
    ];
    trials.push(trial(
        "releases::a_locale_of_the_users_own",
        &needs,
        a_locale_of_the_users_own,
    ));
    trials
}

fn results<'a>(report: &'a Report, target: &'a str) -> impl Iterator<Item = &'a CaseResult> {
    (report.results.iter()).filter(move |result| result.target == target)
}

/// One run, with no option that names a manual.
fn own_manuals() {
    let project = Project::new();
    let targets = GNU.into_iter().flat_map(|(command, _)| ["--m4", command]);
    let args = Vec::from_iter(["certify", "--suite", "manual"].into_iter().chain(targets));
    project.run(&args).exits(0);
    let report = project.report();
    for (target, (_, patch)) in report.targets.iter().zip(GNU) {
        let manual = report
            .manuals
            .iter()
            .find(|it| it.target == target.name)
            .unwrap();
        assert_eq!(manual.source, format!("GNU M4 1.4.{patch} manual (Info)"));
        assert_eq!(results(&report, &target.name).count(), manual.cases);
        let passes = results(&report, &target.name).filter(|it| it.verdict == Verdict::Pass);
        assert!(passes.count() >= 185, "{}", target.name);
    }
    assert!(report.results.iter().all(|result| result.release.is_none()));

    let reasons = results(&report, "gnu-1.4.21").filter_map(|result| result.reason.as_deref());
    let foreign = reasons.filter(|reason| reason.contains("curry.m4 belongs to another edition"));
    assert_eq!(foreign.count(), 4);
}

fn fails_only_its_bugs((command, patch): (&str, u16)) {
    let project = Project::new();
    let args = [
        "certify",
        "--suite",
        "gnu",
        "--exact-diagnostics",
        "--m4",
        command,
    ];
    project.run(&args).exits(1);
    let release = |patch| Release::new(1, 4, patch);
    let expected = ERRATA.into_iter().filter_map(|(name, first, fixed)| {
        let note = fixed.map_or(ReleaseNote::OwnManual(release(patch)), |it| {
            ReleaseNote::Fixed(release(it))
        });
        let has_it = (first..fixed.unwrap_or(u16::MAX)).contains(&patch);
        has_it.then(|| (format!("gnu/errata/{name}"), true, Some(note)))
    });
    let results = project.report().results.into_iter();
    let not_passed = results.filter(|result| result.verdict != Verdict::Pass);
    let found = not_passed.map(|it| (it.case, it.verdict.is_failure(), it.release));
    assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
}

/// The locale is under a name that the machine does not have, so only `LOCPATH` leads to it.
fn a_locale_of_the_users_own() {
    let project = Project::new();
    project.write(
        "a.m4",
        "patsubst(`ch', `[^a-z]', `_')patsubst(`ch', `[^A-Z]', `_')patsubst(`ch', `[^0-z]', `_')\n",
    );
    project.write("locales/.keep", "");
    let built = project
        .program("localedef")
        .args(["-i", "cs_CZ", "-f", "UTF-8", "locales/xx_XX.UTF-8"])
        .status();
    assert!(built.unwrap().success());
    let diff = |path: &str| {
        let mut command = project.command();
        command.env("LOCPATH", path).env("LC_ALL", "xx_XX.UTF-8");
        let output = command
            .args(["diff", "--m4", "gnu-1.4.21", "a.m4"])
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).contains("no known quirk accounts for this")
    };
    assert!(diff("locales") && !diff("elsewhere"));
}

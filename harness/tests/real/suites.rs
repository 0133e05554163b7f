//! The built-in suites on real m4s: the right ones pass, and the wrong ones are caught.

use libtest_mimic::Trial;
use m4check::report::Verdict;
use m4check_cases::Standard;

use crate::needs::{Need, trial};
use crate::project::Project;
use crate::snapshot::Terminal;

pub fn trials() -> Vec<Trial> {
    // The snapshot of a survey counts the cases of all of these.
    let surveyed = [
        Need::GnuM4,
        Need::Path("/usr/share/info/m4.info.gz"),
        Need::Path("/usr/share/sendmail/cf"),
        Need::Path("/usr/src/selinux-policy-src.tar.zst"),
        Need::Program("autom4te"),
        Need::Program("bison"),
        Need::Program("flex"),
        Need::Locale("cs_CZ.UTF-8"),
        Need::Locale("de_DE.UTF-8"),
    ];
    vec![
        trial("suites::survey", &surveyed, survey),
        trial(
            "suites::gnu_and_the_examples",
            &[Need::GnuM4],
            gnu_and_the_examples,
        ),
        trial("suites::m4_rs_fails", &[Need::Program("m4-rs")], || {
            fails_some("m4-rs", "posix/incr*");
        }),
    ]
}

/// The bare command does the whole job, and succeeds although its target does not conform.
fn survey() {
    let project = Project::new();
    let mut terminal = Terminal::new(&project);
    assert_eq!(terminal.run("m4check --m4 m4"), 0);
    terminal.assert_screen("survey");
    let report = project.report();
    let standards = Vec::from_iter(report.conformance.iter().map(|verdict| verdict.standard));
    assert_eq!(standards, Standard::ALL);
    assert_eq!(report.targets[0].nearest_preset.as_deref(), Some("gnu"));
    assert!(report.campaigns[0].programs > 0);
    assert!(project.read("reports/latest/report.md").contains("m4wrap"));

    let failed = report.results.iter().filter(|r| r.verdict.is_failure());
    let unexplained = failed.filter(|result| result.suite == "posix" && result.cause.is_none());
    assert_eq!(
        Vec::from_iter(unexplained.map(|result| (&*result.case, result.verdict))),
        [(
            "posix/parameters/long-number-after-a-parameter-is-text",
            Verdict::Crash
        )]
    );
    for id in ["crash-long-parameter", "parameter-digits-many"] {
        assert!(
            report
                .causes
                .iter()
                .any(|it| it.id == id && !it.cases.is_empty()),
            "{id}"
        );
    }
    let order = project.result("runs-in-call-order");
    assert_eq!(order.cause.unwrap(), "wrap-order = lifo");
}

fn gnu_and_the_examples() {
    let project = Project::new();
    let run = project.run(&["certify", "--m4", "m4", "--filter", "posix/examples"]);
    run.exits(0).prints("version 1.4.19");
    run.prints("12 cases: 12 passed");
}

/// An m4 that is at fault fails some of the cases, and a harness that is at fault would fail them all.
fn fails_some(m4: &str, filter: &str) {
    let project = Project::new();
    let run = project.run(&["certify", "--m4", m4, "--filter", filter]);
    let tally = project.report().conformance[0].cases;
    run.exits(1);
    assert!(tally.failed > 0 && tally.passed > 0, "{tally:?}");
}

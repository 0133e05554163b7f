//! All that is printed of a cause is true of the real m4: its example, its twin, its `again` line and its id.

#[path = "../../examples/explanations/rerun.rs"]
mod rerun;

use std::env;

use libtest_mimic::Trial;
use m4check::report::{Report, Verdict};
use m4check::run::{CommandLine, Runner, Settings};

use crate::needs::{Need, trial};
use crate::project::Project;

/// With this variable set, every m4 gets the whole `posix` suite.
const ALL_CAUSES: &str = "M4CHECK_TEST_ALL_CAUSES";

/// Each m4, with the cases that it is given otherwise. m4p gets none, as its probes alone take minutes.
const M4S: [(&str, &[&str]); 7] = [
    ("m4", &["posix", "gnu"]),
    ("gnu-1.4.18", &["gnu/errata", "gnu/regressions"]),
    ("gnu-1.4.20", &["gnu/errata", "gnu/regressions"]),
    (
        "gnu-1.4.21",
        &["posix/m4wrap", "gnu/errata", "gnu/regressions"],
    ),
    ("m4-rs", &["posix/options", "posix/shift"]),
    ("m4p", &[]),
    ("pym4", &["posix/status/bad-incr"]),
];

pub fn trials() -> Vec<Trial> {
    let filtered = |(m4, filters)| {
        (
            m4,
            env::var_os(ALL_CAUSES).map_or(filters, |_| &["posix"][..]),
        )
    };
    let one = |(m4, filters)| {
        trial(&format!("causes::{m4}"), &[Need::Program(m4)], move || {
            rerun_all(m4, filters)
        })
    };
    let m4s = M4S.into_iter().map(filtered);
    m4s.filter(|(_, filters)| !filters.is_empty())
        .map(one)
        .collect()
}

fn rerun_all(m4: &str, filters: &[&str]) {
    let (project, filters) = (
        Project::new(),
        filters.iter().flat_map(|filter| ["--filter", filter]),
    );
    let run = project.run(&Vec::from_iter(
        [
            "certify",
            "--verbose",
            "--suite",
            "posix",
            "--suite",
            "gnu",
            "--m4",
            m4,
        ]
        .into_iter()
        .chain(filters),
    ));
    let Report {
        causes, results, ..
    } = project.report();
    run.exits(1);
    // An m4 that is at fault fails some of the cases, and a harness that is at fault would fail them all.
    assert!(results.len() == 1 || results.iter().any(|it| it.verdict == Verdict::Pass));
    assert!(!causes.is_empty(), "{}", run.stdout);
    let runner = Runner::new(Settings::default()).unwrap();
    let target = runner
        .examine(&[CommandLine::parse(m4.as_ref()).unwrap()])
        .unwrap()
        .remove(0);
    for cause in causes {
        run.prints(&cause.id).prints(&cause.again);
        rerun::check(&runner, &target, &cause)
            .unwrap_or_else(|error| panic!("{}: {error}", cause.id));
        project.run(&["explain", &cause.id]).exits(0);
        project.paste(&cause.again);
        let failed = project
            .report()
            .results
            .into_iter()
            .filter(|it| it.verdict.is_failure());
        let origin = cause.example.unwrap().case.unwrap();
        assert!(
            failed.map(|it| it.case).any(|case| case == origin),
            "{}",
            cause.again
        );
    }
}

//! The two editions of the real GNU manual, replayed on GNU m4 and on the engine.

use std::collections::HashMap;
use std::env;

use libtest_mimic::Trial;
use m4check::report::{Report, Verdict};
use m4check::suites::manual::Manual;
use m4check_cases::{Case, Status};

use crate::needs::{Need, trial};
use crate::project::{Project, engine};

const TEXINFO: &str = "M4CHECK_TEST_TEXINFO";
const INFO: &str = "/usr/share/info/m4.info.gz";
/// It starts m4 with standard output closed, which Rust's runtime hides. See `docs/gnu.md`.
const CLOSED_OUTPUT: &str = "manual/command-line-files/hidden-79c65f";

pub fn trials() -> Vec<Trial> {
    let (texinfo, info) = (Need::Variable(TEXINFO), Need::Path(INFO));
    let examples = Need::Path("/usr/share/doc/m4/examples");
    vec![
        trial(
            "manual::gnu_m4_passes_texinfo",
            &[Need::GnuM4, texinfo, examples],
            || {
                let report = replay("m4", &["--manual", &source(), "--exact-diagnostics"]);
                assert_eq!((report.results.len(), passes(&report)), (236, 230));
                for skip in report
                    .results
                    .iter()
                    .filter(|result| result.verdict == Verdict::Skip)
                {
                    assert!(skip.case.starts_with("manual/changeword/"), "{skip:?}");
                }
            },
        ),
        trial(
            "manual::gnu_m4_passes_the_info_that_is_found",
            &[Need::GnuM4, info, examples],
            || {
                let report = replay("m4", &["--exact-diagnostics"]);
                assert_eq!(
                    report.suites[0].source.as_deref(),
                    Some("GNU M4 1.4.19 manual (Info)")
                );
                assert!(passes(&report) >= 185);
            },
        ),
        trial(
            "manual::the_engine_passes_texinfo_but_for_closed_output",
            &[texinfo, examples],
            || {
                let options = ["--manual", &source(), "--exact-diagnostics"];
                let report = replay_failing(&engine("m4ref", ""), &options, &[CLOSED_OUTPUT]);
                assert_eq!((report.results.len(), passes(&report)), (236, 229));
                let options = [&options[..], &["--filter", "manual/changeword"]].concat();
                let report = replay(&engine("m4ref", "--quirk changeword=on"), &options);
                assert_eq!((report.results.len(), passes(&report)), (6, 6));
            },
        ),
        trial("manual::the_engine_passes_info", &[info, examples], || {
            assert!(passes(&replay(&engine("m4ref", ""), &["--manual", INFO])) >= 185);
        }),
        trial(
            "manual::info_agrees_with_texinfo",
            &[texinfo, info, examples],
            editions_agree,
        ),
    ]
}

fn source() -> String {
    let path = std::path::absolute(env::var(TEXINFO).unwrap()).unwrap();
    path.display().to_string()
}

/// The report of a run in which nothing failed.
fn replay(target: &str, options: &[&str]) -> Report {
    replay_failing(target, options, &[])
}

/// The report of a run in which exactly `failures` failed.
fn replay_failing(target: &str, options: &[&str], failures: &[&str]) -> Report {
    let project = Project::new();
    project
        .run(&[&["certify", "--suite", "manual", "--m4", target], options].concat())
        .exits(i32::from(!failures.is_empty()));
    let report = project.report();
    let failed = report.results.iter().filter(|r| r.verdict.is_failure());
    assert_eq!(Vec::from_iter(failed.map(|r| &r.case)), failures);
    report
}

fn passes(report: &Report) -> usize {
    report
        .results
        .iter()
        .filter(|result| result.verdict == Verdict::Pass)
        .count()
}

/// Whatever Info asserts of an example that the source marks as a test, the source asserts too.
fn editions_agree() {
    let read = |path: &str| Manual::read(path.as_ref()).unwrap().cases;
    let source: HashMap<_, _> = read(&source())
        .into_iter()
        .map(|case| (case.id(), case))
        .collect();
    let info: HashMap<_, _> = read(INFO)
        .into_iter()
        .map(|case| (case.id(), case))
        .collect();
    let printed = Vec::from_iter(source.iter().filter(|(id, _)| !id.contains("/hidden-")));
    assert_eq!(printed.len(), 197);

    let lines = |text: &[u8]| {
        Vec::from_iter(
            text.split(|&byte| byte == b'\n')
                .map(|line| line.trim_ascii_end().to_vec()),
        )
    };
    let gist = |case: &Case| (lines(&case.input.stdin), case.input.files.clone());
    let mut compared = 0;
    for (id, theirs) in printed {
        let ours = info.get(id).unwrap_or_else(|| panic!("Info lacks {id}"));
        if ours.skip.is_some() {
            continue;
        }
        compared += 1;
        assert_eq!(gist(ours), gist(theirs), "{id}");
        assert!(
            [Status::Any, theirs.expect.status].contains(&ours.expect.status),
            "{id}"
        );
        for (ours, theirs) in [
            (ours.expect.stdout.first(), theirs.expect.stdout.first()),
            (ours.expect.stderr.as_ref(), theirs.expect.stderr.as_ref()),
        ] {
            assert_eq!(
                ours.map(|text| lines(text)),
                theirs.map(|text| lines(text)),
                "{id}"
            );
        }
    }
    assert!(compared >= 185, "{compared}");
}

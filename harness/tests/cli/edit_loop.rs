//! Running `certify` again after an edit: what has changed since the last report, and `--failed`.

use m4check::report::Standing;

use crate::project::{Project, engine};

/// Each prints the word that is its name.
fn cases() -> String {
    let case = |word| format!("[[case]]\nname = '{word}'\nstdin = '{word}'\nstdout = '{word}'\n");
    ["one", "two", "three"].map(case).concat()
}

fn break_words(project: &Project, words: &str) {
    project.write("target.sh", format!("sed -E 's/^({words})$/wrong/'"));
}

#[test]
fn a_run_says_what_is_fixed_new_and_still_failing() {
    let project = Project::with("", &cases());
    break_words(&project, "one|two");
    let first = project.certify(&[]);
    first.exits(1).says("t failed mine/topic/one");
    assert!(!first.stdout.contains("since the last report"));
    break_words(&project, "two|three");
    project.certify(&[]).exits(1).prints(
        "t since the last report: 1 fixed, 1 new, 1 still failing
  fixed  mine/topic/one
  new    mine/topic/three
",
    );
}

#[test]
fn only_what_failed_is_run_again_until_nothing_has() {
    let project = Project::with("", &cases());
    let ids = || Vec::from_iter(project.report().results.into_iter().map(|it| it.case));
    break_words(&project, "one");
    project.certify(&[]).exits(1);
    break_words(&project, "three");
    let run = project.certify(&["--failed"]);
    run.exits(0).prints("1 fixed, 0 new, 0 still failing");
    run.prints("Only the cases that failed in the last report were run.");
    assert_eq!(ids(), ["mine/topic/one"]);
    let run = project.certify(&["--failed"]);
    run.exits(1).prints("so all were run");
    run.prints("0 fixed, 0 new, 0 still failing, 1 failing that were not run then");
    assert_eq!(ids().len(), 3);
}

#[test]
fn passing_what_failed_is_no_verdict_on_the_standard() {
    let project = Project::new();
    project
        .run(&["certify", "--m4", "t=cat", "--filter", "posix/examples"])
        .exits(1);
    let run = project.run(&[
        "certify",
        "--m4",
        &engine("t", "--dialect posix"),
        "--failed",
    ]);
    run.exits(0).prints("12 fixed");
    assert_ne!(
        project.report().conformance[0].standing,
        Standing::Conforming
    );
}

#[test]
fn failures_that_cannot_be_run_again_are_not_passed_over() {
    let project = Project::with("", &cases());
    let run = project.certify(&["--failed"]);
    run.exits(2)
        .says("--failed needs the report of an earlier run");
    break_words(&project, "one|two");
    project.certify(&[]).exits(1);
    let run = project.run(&["certify", "--m4", "other=cat", "--failed"]);
    run.exits(2).says("has no verdict on other");
    let run = project.run(&["certify", "--m4", "t=cat", "--failed"]);
    run.exits(2).says("none of the cases that failed");

    break_words(&project, "none");
    project.write("mine/topic.toml", cases().replace("two", "four"));
    let run = project.certify(&["--failed"]);
    run.prints("1 that failed then and were not run now");
    assert!(
        run.last_line().starts_with("incomplete"),
        "{}",
        run.last_line()
    );
}

#[test]
fn a_failure_in_the_baseline_is_not_announced() {
    let project = Project::with("", &cases());
    break_words(&project, "one");
    project
        .certify(&["--baseline", "known.toml", "--bless"])
        .exits(0);
    break_words(&project, "one|two");
    let run = project.certify(&["--baseline", "known.toml"]);
    assert!(
        !run.exits(1)
            .says("t failed mine/topic/two")
            .stderr
            .contains("topic/one")
    );
}

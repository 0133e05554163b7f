//! Nothing passes for want of testing, and no reading that is open to argument decides a verdict.

use std::os::unix::fs::PermissionsExt;

use m4check::report::{Skip, Standing, Verdict};

use crate::project::{M4CHECK, Project, Run, engine};

/// Certifies the shell script `script`, in which `m4` is the engine as POSIX has it.
fn certify_script(script: &str, filters: &[&str]) -> (Project, Run) {
    let project = Project::new();
    let m4check = m4check::text::shell::quote(M4CHECK);
    let m4 = format!("m4() {{ {m4check} m4 --dialect posix \"$@\"; }}");
    project.write("target.sh", format!("{m4}\n{script}"));
    let run = certify(&project, "t=sh target.sh", filters);
    (project, run)
}

fn certify(project: &Project, target: &str, filters: &[&str]) -> Run {
    let mut command = project.command();
    command.args(["certify", "--m4", target]);
    command.args(filters.iter().map(|filter| format!("--filter={filter}")));
    command.output().unwrap().into()
}

#[test]
fn without_a_utf_8_locale_the_verdict_is_incomplete() {
    let project = Project::new();
    project.write("bin/locale", "#!/bin/sh\necho C");
    let executable = std::fs::Permissions::from_mode(0o755);
    std::fs::set_permissions(project.path("bin/locale"), executable).unwrap();
    let path = format!("{}:{}", project.path("bin").display(), env!("PATH"));
    let target = engine("bytes", "--dialect posix --quirk characters=bytes");
    let mut command = project.command();
    command.env("PATH", path);
    command.args(["certify", "--suite", "posix", "--m4", &target]);
    let run = Run::from(command.output().unwrap());
    run.exits(0).prints("POSIX.1-2024: incomplete");
    run.prints("went untested: no UTF-8 locale is installed");
    assert_eq!(project.report().conformance[0].standing, Standing::Partial);
}

#[test]
fn what_is_no_m4_meets_no_clause() {
    let stub = "echo 'm4: the command line tools are not installed' >&2; exit 72";
    let (project, run) = certify_script(stub, &["posix/status", "posix/incr-decr"]);
    run.exits(1).prints("not an m4");
    run.prints("status 72 and said: m4: the command line tools are not installed");
    let verdict = project.report().conformance.remove(0);
    assert_eq!((verdict.clauses_met, verdict.cases.passed), (0, 0));
}

#[test]
fn what_is_no_m4_gets_no_verdict_from_cases_that_it_happens_to_pass() {
    let run = certify(&Project::new(), "cat", &["posix/text/empty-input*"]);
    run.exits(2).says("there is no verdict on cat");
}

#[test]
fn an_error_counts_only_if_the_harmless_twin_passes() {
    let always_complains = "echo trouble >&2; m4 \"$@\"";
    let always_fails = "m4 \"$@\"; exit 1";
    let never_traces = "m4 \"$@\" 2>/dev/null";
    for (script, case) in [
        (always_complains, "incr-of-a-word-is-an-error"),
        (always_fails, "bad-incr"),
        (never_traces, "traceoff-stops-tracing"),
    ] {
        let filter = format!("posix/*/{case}");
        let (project, run) = certify_script(script, &[&filter]);
        run.prints("also fails a control input");
        assert_eq!(project.result(case).skip, Some(Skip::Untested));
        let (project, _) = certify_script("m4 \"$@\"", &[&filter]);
        assert_eq!(project.result(case).verdict, Verdict::Pass);
    }
}

#[test]
fn a_refusal_is_shown_and_one_below_a_floor_fails_the_run_but_not_the_standard() {
    let project = Project::new();
    let nested = ["posix/limits/deeply-nested-calls", "floors/*/calls*"];
    let run = certify(&project, &engine("t", "-L100"), &nested);
    run.exits(0).prints("It refused posix/limits/deeply-nested");
    run.prints("recursion limit of 100 exceeded");

    let run = certify(&project, &engine("t", "-L8"), &nested);
    run.exits(1).prints("Autoconf nests calls 12 deep");
    run.prints("not part of a standard");
    assert_eq!(project.report().conformance[0].cases.failed, 0);
}

#[test]
fn an_arguable_reading_is_marked_and_decides_nothing() {
    let project = Project::new();
    let target = engine("t", "--dialect posix --quirk eval-equals=equality");
    let run = certify(&project, &target, &["posix/eval-operators"]);
    run.exits(0).prints("Open to argument");
    let result = project.result("single-equals-sign-is-an-error");
    assert_eq!(result.verdict, Verdict::Fail);
    assert!(result.arguable.unwrap().contains("extension"));
    assert_eq!(project.report().conformance[0].standing, Standing::Partial);

    // It is still a change.
    project.write("known.toml", "format = 1");
    let args = ["certify", "--m4", &target, "--baseline", "known.toml"];
    let filter = ["--filter", "posix/eval-operators/single*"];
    project.run(&[&args[..], &filter].concat()).exits(1);
}

//! Each failure arrives under its cause, on the engine behind wrappers with known faults.

use m4check::report::{CauseKind, CauseRecord, Class, Report, Skip, store};
use m4check::text::shell::quote;

use crate::project::{M4CHECK, Project, Run, engine};

/// The engine in its `posix` dialect, with one quirk, so that there is a fault behind the wrapper's.
const LIFO: &str = "--dialect posix --quirk wrap-order=lifo";
const FILTERS: [&str; 4] = ["--filter", "posix/m4wrap", "--filter", "posix/conditionals"];

/// A wrapper that runs `before`, and prints the engine's output, which is in the file `.out`, with `after`.
fn wrapped(before: &str, after: &str) -> Project {
    let project = Project::new();
    let m4 = quote(M4CHECK);
    let script = format!("{before}\n{m4} m4 {LIFO} \"$@\" >.out; status=$?\n{after}\nexit $status");
    project.write("m4.sh", script);
    project
}

fn certify(project: &Project, m4: &str, options: &[&str]) -> Run {
    project.run(&[&["certify", "--m4", m4], options].concat())
}

/// The ids of the causes, once it is checked that each failure is under exactly one, and that each `again` runs its example's case.
#[track_caller]
fn ids(report: &Report) -> Vec<&str> {
    let failed = report.results.iter().filter(|it| it.verdict.is_failure());
    let found = report
        .findings
        .iter()
        .filter(|it| it.class != Class::Dialect);
    let mut failures = Vec::from_iter(failed.map(|it| &it.case).chain(found.map(|it| &it.id)));
    let causes = report.causes.iter();
    let mut members = Vec::from_iter(
        causes
            .clone()
            .flat_map(|it| it.cases.iter().chain(&it.findings)),
    );
    failures.sort();
    members.sort();
    assert_eq!(failures, members);
    for cause in causes.clone().filter(|it| it.findings.is_empty()) {
        let case = cause.example.as_ref().and_then(|it| it.case.as_ref());
        assert!(case.is_none_or(|id| cause.again.contains(id)), "{cause:?}");
    }
    causes.map(|it| it.id.as_str()).collect()
}

fn shown(cause: &CauseRecord) -> String {
    let input = &cause.example.as_ref().unwrap().input;
    String::from_utf8_lossy(&input.stdin.text).into()
}

#[test]
fn a_fault_of_every_run_is_one_cause_and_hides_no_other() {
    for (before, after, id, words) in [
        (
            "",
            r"sed 's/$/\r/' .out",
            "line-endings",
            "line endings are CR LF",
        ),
        (
            "echo \"Kite m4, run $$\"",
            "cat .out",
            "banner",
            "banner before its output: \"Kite m4",
        ),
        (
            "",
            "printf %s \"$(cat .out)\"",
            "lost-newline",
            "loses the final newline",
        ),
    ] {
        let project = wrapped(before, after);
        let run = certify(&project, "m4=sh m4.sh", &FILTERS[..2]);
        run.exits(1).prints(words);
        assert_eq!(
            ids(&project.report()),
            [id, "wrap-order-lifo"],
            "{}",
            run.stdout
        );
    }
}

#[test]
fn a_missing_builtin_is_named() {
    let project = Project::new();
    let m4 = engine("m4", &format!("{LIFO} -Uifelse"));
    certify(&project, &m4, &FILTERS)
        .exits(1)
        .prints("1. The builtin ifelse is missing.");
    assert_eq!(
        ids(&project.report()),
        ["missing-ifelse", "wrap-order-lifo"]
    );
}

#[test]
fn a_rejected_option_is_named_and_shown_alone() {
    let project = wrapped(
        "for arg; do case $arg in -U*) echo no -U here >&2; exit 2; esac; done",
        "cat .out",
    );
    certify(&project, "m4=sh m4.sh", &["--filter", "posix/options"])
        .exits(1)
        .prints("1. It rejects the option -U.")
        .prints("no -U here");
    let report = project.report();
    assert_eq!(ids(&report), ["rejects-U"]);
    assert_eq!(shown(&report.causes[0]), "");
}

#[test]
fn a_wrong_rule_is_named_with_a_reduced_input_by_certify_and_fuzz_alike() {
    // This index gives -2 for a string that does not occur, and is right otherwise.
    let project = wrapped(
        "cat >in; exec <in",
        "grep -q index in && sed -i s/-1/-2/ .out; cat .out",
    );
    let run = certify(
        &project,
        "m4=sh m4.sh",
        &["--filter", "posix/strings/index*", "--out", "a"],
    );
    run.exits(1)
        .prints("1. index of a string that does not occur: index(,a) printed \"-2\" instead of \"-1\".\n")
.prints("passes:   index(a,a)\n");
    let report = store::load(&project.path("a")).unwrap();
    assert_eq!(ids(&report), ["index-absent"]);
    assert_eq!(report.causes[0].kind, CauseKind::Rule);
    assert!(
        shown(&report.causes[0]).len() <= "index(,a)\n".len(),
        "{}",
        run.stdout
    );
    project
        .paste(&report.causes[0].again)
        .exits(1)
        .prints("does not occur: index(,a)");

    project.write(
        "big.m4",
        "define(`one', `two')one ifelse(a, a, `index(one, `z')')\n",
    );
    project
        .run(&["reduce", "--m4", "m4=sh m4.sh", "--out", "b", "big.m4"])
        .exits(1);
    project
        .run(&["report", "a", "b"])
        .exits(1)
        .prints("and 1 finding");
    assert_eq!(ids(&project.report()), ["index-absent"]);
}

#[test]
fn the_cases_are_one_flag_away_and_shards_merge_into_one_cause() {
    let (project, m4) = (Project::new(), engine("m4", LIFO));
    let cases = [
        "posix/m4wrap/runs-in-call-order",
        "posix/m4wrap/earlier-text-can-define-for-later",
    ];
    for (case, out) in cases.into_iter().zip(["a", "b"]) {
        let run = certify(&project, &m4, &["--filter", case, "--out", out]);
        assert!(!run.exits(1).stdout.contains("FAIL"));
    }
    let run = project.run(&["report", "a", "b", "a", "--verbose"]);
    run.exits(1).prints("2 cases; again:");
    for case in cases {
        run.prints(&format!("FAIL  m4  {case}"));
    }
    assert_eq!(ids(&project.report()), ["wrap-order-lifo"]);
    for page in ["report.md", "index.html"] {
        let text = project.read(format!("reports/latest/{page}"));
        assert!(text.contains("Several calls of m4wrap: "), "{page}");
    }
}

#[test]
fn a_report_without_causes_is_given_them() {
    let project = Project::new();
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/format-1/report");
    project.run(&["report", sample]).exits(1);
    assert!(ids(&project.report()).contains(&"wrap-order-lifo"));
}

#[test]
fn the_fuzzer_reports_a_fault_of_every_run_once() {
    let project = wrapped("", r"sed 's/$/\r/' .out");
    let options = [
        "fuzz",
        "--m4",
        "m4=sh m4.sh",
        "--seed",
        "1",
        "--runs",
        "20",
        "--batch",
        "1",
    ];
    project
        .run(&options)
        .exits(1)
        .prints("line endings are CR LF");
    assert_eq!(ids(&project.report()), ["line-endings", "wrap-order-lifo"]);
}

#[test]
fn again_runs_the_case_of_the_example_and_not_the_first_that_failed() {
    let project = Project::new();
    certify(&project, &engine("m4", LIFO), &FILTERS[..2]).exits(1);
    let report = project.report();
    assert_eq!(ids(&report), ["wrap-order-lifo"]);
    let first = report.results.iter().find(|it| it.verdict.is_failure());
    assert!(!report.causes[0].again.contains(&first.unwrap().case));
}

#[test]
fn a_clause_is_cited_under_the_title_and_not_in_it() {
    let project = wrapped("exec 2>/dev/null", "cat .out");
    let filter = "posix/stderr/dumpdef-does-not-expand-the-text";
    certify(&project, "m4=sh m4.sh", &["--filter", filter])
        .exits(1)
        .prints("1. define(`f', `incr($1)')dumpdef(`f') wrote nothing to standard error")
        .prints("POSIX.1-2024, dumpdef: dumpdef writes the text of each macro named");
}

#[test]
fn a_refusal_is_a_limit_only_if_a_small_input_of_its_shape_passes() {
    for (refused, status) in [("((((((((((", 0), ("((", 1)] {
        let before = format!(
            "cat >in; exec <in; grep -qF 'eval{refused}' in && echo too deep >&2 && exit 1"
        );
        let project = wrapped(&before, "cat .out");
        certify(
            &project,
            "m4=sh m4.sh",
            &[
                "--filter",
                "posix/limits/deeply-nested-expression",
                "--filter",
                "posix/shift",
            ],
        )
        .exits(status);
        let skip = project.result("deeply-nested-expression").skip;
        assert_eq!(skip, (status == 0).then_some(Skip::Refused));
        assert!(
            project
                .report()
                .causes
                .iter()
                .all(|it| shown(it) == "eval((0))\n")
        );
    }
}

#[test]
fn a_write_to_a_full_device_is_not_blamed_on_the_builtin_that_writes() {
    let project = Project::new();
    project.write(
        "m4.sh",
        format!(
            "{} m4 \"$@\" || [ /dev/stderr -ef /dev/full ]",
            quote(M4CHECK)
        ),
    );
    let run = certify(
        &project,
        "m4=sh m4.sh",
        &["--suite", "gnu", "--filter", "gnu/streams/lost-dump*"],
    );
    run.exits(1)
        .prints("with standard error on a full device")
        .prints("stderr on /dev/full");
    assert_eq!(ids(&project.report()), ["gnu.exit.write-error"]);
}

#[test]
fn a_crash_is_titled_by_the_builtin_and_the_argument() {
    let project = wrapped(
        r"cat >in; exec <in; grep -q 'index(.*, *.\?z.*)' in && kill -SEGV $$",
        "cat .out",
    );
    project.write("big.m4", "define(`one', `two')index(one, `z')\n");
    let run = project.run(&["reduce", "--m4", "m4=sh m4.sh", "big.m4"]);
    run.exits(1)
        .prints(" index")
        .prints("died on SIGSEGV.")
        .prints("passes:   index(");
}

#[test]
fn a_builtin_that_never_works_is_not_taken_for_a_quirk_too() {
    let project = Project::new();
    let m4 = engine("m4", "--dialect posix -Dsubstr=7");
    certify(&project, &m4, &["--filter", "posix/strings"]).exits(1);
    assert_eq!(ids(&project.report()), ["substr"]);
}

#[test]
fn a_crash_in_undefine_is_not_titled_by_define() {
    let project = wrapped(
        "cat >in; exec <in; grep -q 'define(a.*undefine(.a.)' in && kill -SEGV $$",
        "cat .out",
    );
    project.write("big.m4", "define(a,b)undefine(`a')\n");
    let run = project.run(&["reduce", "--m4", "m4=sh m4.sh", "big.m4"]);
    run.exits(1).prints("died on SIGSEGV.");
    assert!(!run.stdout.contains(" of define"), "{}", run.stdout);
}

#[test]
fn an_option_is_seen_to_be_rejected_though_the_status_is_always_0() {
    let project = wrapped(
        "for arg; do case $arg in -U*) echo no -U here >&2; exit; esac; done",
        "cat .out; exit 0",
    );
    certify(&project, "m4=sh m4.sh", &["--filter", "posix/options"]).exits(1);
    assert_eq!(ids(&project.report()), ["lost-status", "rejects-U"]);
}

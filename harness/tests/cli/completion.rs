//! Work that was left out or hidden never reads as a pass.

use std::fs;

use m4check::report::{Class, Completion};
use m4check::text::shell::quote;

use crate::build::{self, try_on};
use crate::project::{M4CHECK, Project, Run, engine};

const LITERAL: &str = "--quirk translit-range=literal";

/// A project whose `t.sh` runs `script` and then the engine, and whose `mine` has a case for each of `inputs`.
fn wrapper(script: &str, inputs: &[&str]) -> Project {
    let project = Project::new();
    project.write(
        "t.sh",
        format!("{script}\nexec {} m4 \"$@\"", quote(M4CHECK)),
    );
    let case =
        |(number, stdin)| format!("[[case]]\nname = 'c{number}'\nstdin = {stdin:?}\nstatus = 0\n");
    project.write(
        "mine/a.toml",
        String::from_iter(inputs.iter().enumerate().map(case)),
    );
    project
}

fn compare(project: &Project, new: &str, old: &str, options: &str) -> Run {
    let options = Vec::from_iter(options.split(' '));
    project.run(&[&["compare", "--m4", new, "--against", old], &options[..]].concat())
}

#[test]
fn try_compares_a_run_whose_twin_was_thrown_away() {
    let project = build::project(&[("a.m4", "translit(`b', `a-c', `A-C')\n")]);
    try_on(&project, LITERAL, "m4 a.m4 >/dev/null").exits(0);
    try_on(&project, LITERAL, "m4 a.m4 >/dev/null && m4 a.m4 >out").exits(1);
    let mut command = build::command(&project, &["--m4", &engine("other", LITERAL)], "m4 a.m4");
    let null = fs::File::create("/dev/null").unwrap();
    assert_eq!(command.stdout(null).status().unwrap().code(), Some(1));
}

#[test]
fn try_is_incomplete_if_a_run_or_a_line_was_left_out() {
    let project = build::project(&[("a.m4", "a\n"), ("name.m4", "mkstemp(`aXXXXXX')\n")]);
    for script in [
        "m4 a.m4; rm -f pipe; mkfifo pipe; echo a >pipe & m4 pipe",
        "m4 name.m4",
    ] {
        let run = try_on(&project, "", script);
        assert!(
            run.exits(0).last_line().starts_with("incomplete: "),
            "{run:?}"
        );
        assert!(!run.stdout.contains("the same in"));
        let options = ["--require-complete", "--m4", &engine("other", "")];
        Run::from(build::command(&project, &options, script).output().unwrap()).exits(2);
    }
}

#[test]
fn compare_catches_a_crash_in_one_run_of_twenty() {
    let count = r#"echo >>"$0.runs"; [ $(($(wc -l <"$0.runs") % 20)) != 0 ] || kill -SEGV $$"#;
    let project = wrapper(count, &["len(a)\n"; 25]);
    let options = "--runs 0 --cases mine --filter mine --no-sandbox -j1";
    compare(&project, "sh t.sh", &engine("old", ""), options).exits(1);
    let [finding] = project.report().findings.try_into().unwrap();
    assert!(finding.class == Class::Crash && finding.flaky);
}

#[test]
fn a_fault_that_shows_only_once_leaves_compare_and_fuzz_incomplete() {
    let once =
        r#"cat >in; exec <in; grep -q len in && mkdir "$0.done" 2>/dev/null && kill -SEGV $$"#;
    let project = wrapper(once, &["len(a)\n"]);
    let options = "--runs 0 --cases mine --filter mine --no-sandbox";
    let run = compare(&project, "sh t.sh", &engine("old", ""), options);
    assert!(
        run.exits(0)
            .last_line()
            .starts_with("incomplete: 1 program differed once")
    );

    let project = wrapper(once, &[]);
    let options = [
        "--standard",
        "gnu",
        "--seed",
        "1",
        "--runs",
        "9",
        "--batch",
        "1",
    ];
    let fuzz = [
        "fuzz",
        "--m4",
        "sh t.sh",
        "--no-sandbox",
        "--no-fingerprint",
    ];
    let run = project.run(&[&fuzz[..], &options].concat());
    assert!(
        run.exits(0)
            .last_line()
            .contains("1 program went wrong once"),
        "{run:?}"
    );
}

#[test]
fn compare_of_no_programs_is_no_pass() {
    let (project, m4) = (Project::new(), engine("old", ""));
    for (new, options) in [
        (&*engine("new", ""), "--runs 0"),
        ("true", "--runs 0"),
        ("true", "--time 1ns"),
    ] {
        let run = compare(&project, new, &m4, &format!("--filter random {options}"));
        assert!(!run.exits(2).stdout.contains("nothing has changed"));
        assert_eq!(project.report().completion, Completion::Incomplete);
    }
}

#[test]
fn a_program_that_hangs_on_both_builds_is_not_identical() {
    let script = r#"cat >in; exec <in; grep -q '^shift(,)$' in && exec yes"#;
    let project = wrapper(script, &[]);
    let run = compare(&project, "sh t.sh", "sh t.sh", "--runs 0 --filter small");
    run.exits(0).prints("small programs of up to 3 tokens");
    let (_, first) = run
        .last_line()
        .split_once("ran past a limit on both builds (first: in small, ")
        .unwrap();
    assert!(first.contains("shift(,)"), "{first}");
    assert!(!run.stdout.contains("nothing has changed"));
}

#[test]
fn a_filtered_run_passes_but_gives_no_verdict() {
    let project = Project::new();
    let args = [
        "certify",
        "--require-complete",
        "--filter",
        "posix/dnl",
        "--m4",
    ];
    let run = project.run(&[&args[..], &[&engine("t", "")]].concat());
    assert!(run.exits(0).last_line().starts_with("passed: "));
    assert!(!run.stdout.contains("conforming") && !run.stdout.contains("incomplete"));
}

#[test]
fn a_report_of_an_interrupted_run_by_an_earlier_release_is_incomplete() {
    let project = Project::new();
    let sample = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/samples/report-1-interrupted"
    );
    let run = project.run(&["report", sample]);
    assert_eq!(
        run.exits(2).last_line(),
        "incomplete: The fuzzing was interrupted; this is what it had found"
    );
}

#[test]
fn bad_arguments_leave_the_earlier_report() {
    let project = Project::with("cat", "[[case]]\nname = 'c'\nstdin = 'a'\nstdout = 'a'\n");
    project.certify(&[]).exits(0);
    let earlier = build::tree(&project, "reports");
    project.certify(&["--filter", "none"]).exits(2);
    assert_eq!(build::tree(&project, "reports"), earlier);
}

fn reduce(project: &Project, target: &str, input: &str, m4_args: &[&str]) -> Run {
    project.write("in.m4", input).write("inner.m4", "a\n");
    project.run(
        &[
            &["reduce", "--standard", "gnu", "--m4", target, "in.m4", "--"],
            m4_args,
        ]
        .concat(),
    )
}

#[test]
fn reduce_gives_the_target_the_option_as_it_was_typed() {
    let drops_it = wrapper(r#"[ "$1" != --synclines ] || shift"#, &[]);
    let knows_no_other = wrapper(r#"case $1 in --synclines) ;; --s*|-s) exit 3;; esac"#, &[]);
    for input in ["a\n", "include(`inner.m4')\n"] {
        reduce(&drops_it, "sh t.sh", input, &["--synclines"]).exits(1);
        assert_eq!(
            drops_it.report().findings[0].input.args,
            ["--synclines".into()]
        );
        reduce(&knows_no_other, "sh t.sh", input, &["--synclines"]).exits(0);
    }
}

#[test]
fn reduce_answers_for_the_input_and_not_for_its_copy() {
    // The copy that is cut up has `j` in the place of `y`.
    for (letter, status) in [("y", 1), ("j", 0)] {
        let project = wrapper(&format!("sed s/kite{letter}/kite/ >in; exec <in"), &[]);
        for input in ["kitey\n", "kitey include(`inner.m4')\n"] {
            reduce(&project, "sh t.sh", input, &[]).exits(status);
        }
    }
}

//! One fault gets one cause, and one opinion of the standard, whichever command meets it.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use m4check::report::{Class, Opinion, Report};
use m4check::text::shell::quote;

use crate::project::{M4CHECK, Project, Run, engine};

/// The engine in its `posix` dialect, with one thing wrong.
struct Fault<'a> {
    /// The target, as a shell script in which `m4` is that engine.
    script: &'a str,
    /// A program that shows the fault.
    program: &'a str,
    /// The topic of the POSIX cases that show it.
    topic: &'a str,
}

/// What a command says of a fault.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Judgement {
    BreaksPosix,
    MayBeAllowed,
}

fn project(script: &str, program: &str) -> Project {
    let project = Project::new();
    let m4 = format!("{} m4 --dialect posix", quote(M4CHECK));
    let case = format!("[[case]]\nname = 'a'\nstdin = {program:?}\nstatus = 'any'\n");
    project.write("faulty.sh", format!("m4() {{ {m4} \"$@\"; }}\n{script}"));
    project.write("bin/m4", format!("#!/bin/sh\nexec {m4} \"$@\""));
    fs::set_permissions(project.path("bin/m4"), Permissions::from_mode(0o755)).unwrap();
    project
        .write("a.m4", program)
        .write("main.m4", "include(`a.m4')dnl\n");
    project
        .write("mine/topic.toml", &case)
        .write("corpus/topic.toml", case);
    project
}

/// Runs the m4check `command` on the faulty target. `rest` is split at its spaces.
fn run(project: &Project, command: &str, rest: &str) -> Run {
    let mut m4check = project.command();
    m4check.env(
        "PATH",
        format!("{}:/usr/bin:/bin", project.path("bin").display()),
    );
    m4check.args([command, "--m4", "new=sh faulty.sh"]);
    if command == "compare" {
        m4check.args([
            "--against",
            &engine("old", "--dialect posix"),
            "--runs",
            "0",
        ]);
    }
    m4check.args(rest.split(' ')).output().unwrap().into()
}

fn judgement(report: &Report) -> Judgement {
    let breaks = match &report.findings[..] {
        [] => report.results.iter().any(|it| it.is_sure_failure()),
        findings => findings.iter().any(|it| match it.opinion {
            Some(opinion) => opinion == Opinion::Regression,
            None => it.class <= Class::Violation,
        }),
    };
    if breaks {
        Judgement::BreaksPosix
    } else {
        Judgement::MayBeAllowed
    }
}

/// Each command, with the ids of the causes that it gives and its judgement.
fn answers(fault: &Fault<'_>) -> Vec<(String, Vec<String>, Judgement)> {
    let project = project(fault.script, fault.program);
    let commands = [
        ("certify", format!("--filter posix/{}", fault.topic)),
        ("fuzz", "--seed 1 --runs 60 --corpus corpus".into()),
        ("compare", "--cases mine --filter mine".into()),
        ("try", "-- m4 a.m4".into()),
        ("reduce", "a.m4".into()),
        ("reduce", "main.m4".into()),
    ];
    let answer = |(command, rest): (&str, String)| {
        let run = run(&project, command, &rest);
        let report = project.report();
        let has_failure = report.results.iter().any(|it| it.verdict.is_failure());
        assert!(
            has_failure || !report.findings.is_empty(),
            "{command} {rest}: {run:?}"
        );
        let causes = report.causes.iter().map(|cause| cause.id.clone());
        (
            format!("{command} {rest}"),
            causes.collect(),
            judgement(&report),
        )
    };
    commands.into_iter().map(answer).collect()
}

#[track_caller]
fn is_a_violation(cause: &str, script: &str, program: &str, topic: &str) {
    let answers = answers(&Fault {
        script,
        program,
        topic,
    });
    let is_right = |(_, causes, judgement): &(_, Vec<String>, _)| {
        *causes == [cause] && *judgement == Judgement::BreaksPosix
    };
    assert!(answers.iter().all(is_right), "{answers:?}");
}

#[test]
fn wrapped_texts_in_reverse() {
    let script = r#"m4 --quirk wrap-order=lifo "$@""#;
    is_a_violation(
        "wrap-order-lifo",
        script,
        "m4wrap(`one\n')m4wrap(`two\n')\n",
        "m4wrap",
    );
}

#[test]
fn text_taken_for_a_number() {
    let script = r#"m4 --quirk bad-number=prefix "$@""#;
    is_a_violation("numbers-unchecked", script, "incr(`a')\n", "incr-decr");
}

#[test]
fn two_digits_in_a_parameter() {
    let script = r#"m4 --quirk parameter-digits=many "$@""#;
    is_a_violation(
        "parameter-digits-many",
        script,
        "define(`a', `$10')a(`b')\n",
        "parameters",
    );
}

#[test]
fn negation_that_binds_loosely() {
    let script = r#"m4 --quirk eval-negation=loose "$@""#;
    is_a_violation(
        "eval-negation-loose",
        script,
        "eval(`!0 == 2')\n",
        "eval-precedence",
    );
}

#[test]
fn carriage_returns() {
    let script = r#"m4 "$@" >.out; status=$?; sed 's/$/\r/' .out; rm .out; exit $status"#;
    is_a_violation("line-endings", script, "len(`abc')\n", "dnl");
}

#[test]
fn a_banner() {
    is_a_violation("banner", r#"echo Kite; m4 "$@""#, "len(`abc')\n", "dnl");
}

#[test]
fn a_missing_builtin() {
    is_a_violation(
        "missing-translit",
        r#"m4 -Utranslit "$@""#,
        "translit(`abc', `a', `x')\n",
        "translit",
    );
}

#[test]
fn a_builtin_that_gives_nothing() {
    is_a_violation(
        "shift-quoted",
        r#"m4 -Dshift= "$@""#,
        "shift(`a', `b', `c')\n",
        "shift",
    );
}

#[test]
fn a_builtin_that_counts_the_wrong_way() {
    is_a_violation(
        "decr",
        r#"m4 '-Ddecr=incr($@)' "$@""#,
        "decr(`7')\n",
        "incr-decr",
    );
}

#[test]
fn a_crash() {
    let script = r#"m4 '-Dshift=errprint(incr(70706))' "$@" 2>.err; status=$?
        grep -q 70707 .err && kill -SEGV $$; cat .err >&2; rm .err; exit $status"#;
    is_a_violation("crash-shift", script, "shift(`a', `b')\n", "shift");
}

#[test]
fn what_is_open_to_argument_is_so_for_every_command() {
    let answers = answers(&Fault {
        script: r#"m4 --quirk eval-equals=equality "$@""#,
        program: "eval(`1 = 1')\n",
        topic: "eval-operators",
    });
    assert!(
        answers.iter().all(|it| it.2 == Judgement::MayBeAllowed),
        "{answers:?}"
    );
}

#[test]
fn a_difference_far_into_the_output_is_shown_where_it_is() {
    let script = r#"m4 "$@" | sed '2000s/a/b/'"#;
    let program = "define(`r', `ifelse($1, 0, , `aaaa\nr(decr($1))')')r(2100)\n";
    let project = project(script, program);
    for (command, rest) in [("try", "--time 1ms -- m4 a.m4"), ("reduce", "a.m4")] {
        run(&project, command, rest).exits(1);
        let finding = project.report().findings.remove(0);
        assert_ne!(
            finding.expected.stdout.text, finding.actual.stdout.text,
            "{command}"
        );
        let junit = project.read("reports/latest/junit.xml");
        assert!(
            junit.contains(&format!("\"{command}/{}\"", finding.id)) && !junit.contains("fuzz"),
            "{junit}"
        );
    }
}

#[test]
fn an_option_that_starts_like_help_can_be_reduced_with() {
    let project = Project::new();
    project.write("a.m4", "m4wrap(`a')m4wrap(`b')\n");
    let m4 = engine("m4", "--quirk wrap-order=fifo");
    let args = [
        "reduce",
        "--m4",
        &m4,
        "--standard",
        "gnu",
        "a.m4",
        "--",
        "--hashsize=5",
    ];
    project.run(&args).exits(1).prints("wrap-order");
}

/// The release called the first change no regression, as its reproducer had lost its last newline, and the second one
/// a regression, though it is open to argument.
#[test]
fn a_baseline_of_changes_holds_when_their_opinions_are_corrected() {
    let baseline = format!(
        "{}/tests/samples/format-2/changes.toml",
        env!("CARGO_MANIFEST_DIR")
    );
    let compare = |number: &str, equals: &str| {
        let script = format!(r#"m4 --quirk bad-number={number} --quirk eval-equals={equals} "$@""#);
        let project = project(&script, "incr(`a')");
        project.write(
            "mine/eval.toml",
            "[[case]]\nname = 'b'\nstdin = \"eval(`1=1')\\n\"\nstatus = 'any'\n",
        );
        fs::copy(&baseline, project.path("known.toml")).unwrap();
        (
            run(
                &project,
                "compare",
                "--cases mine --filter mine --baseline known.toml",
            ),
            project.report(),
        )
    };
    let (run, report) = compare("prefix", "equality");
    run.exits(0);
    let opinions = Vec::from_iter(report.findings.iter().map(|it| (&*it.cause, it.opinion)));
    assert_eq!(
        opinions,
        [
            ("incr", Some(Opinion::Regression)),
            ("eval", Some(Opinion::Silent))
        ]
    );
    compare("warns", "equality").0.exits(1);
}

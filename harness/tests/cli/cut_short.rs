//! Every command, crossed with every way of being cut short. None of them may read as a pass.

use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use m4check::report::Completion;
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::project::{M4CHECK, Project, Run, wait_for};

/// Each command's arguments for a check that passes, and for one that skips its only work.
const COMMANDS: [(&str, &str); 5] = [
    (
        "certify --cases mine --suite mine --suite dialect",
        "certify --cases lacking --suite lacking",
    ),
    (
        "fuzz --seed 1 --runs 2",
        "fuzz --seed 1 --runs 1 --shard 2/2",
    ),
    (
        "compare --against ./m4ref --runs 0 --cases mine --filter mine",
        "compare --against ./m4ref --runs 0 --cases lacking --filter lacking",
    ),
    ("try -- sh build.sh", "try -- sh pipe.sh"),
    ("reduce a.m4", "reduce shell.m4"),
];
/// It has faults to list on any m4, so it cannot pass, and takes too long to be run to its end here.
const SURVEY: &str = "";

/// The engine, which runs the file `trap` on its 12th run. By then m4check has examined it, and is at work.
const TARGET: &str = r#"echo >>"$0.runs"; [ $(wc -l <"$0.runs") -lt 12 ] || . "${0%/*}/trap"
exec "${0%/*}/m4ref" --dialect posix "$@""#;

/// A project whose `reports/latest` holds a report that passed.
fn project() -> Project {
    let project = Project::new();
    let case = |number| format!("[[case]]\nname = 'c{number}'\nstdin = 'a'\nstdout = 'a'\n");
    project.write("mine/a.toml", String::from_iter((0..9).map(case)));
    project.write("lacking/a.toml", case(0) + "locale = 'xx_XX.UTF-8'\n");
    project
        .write("a.m4", "a\n")
        .write("shell.m4", "syscmd(`true')\n");
    project.write(
        "build.sh",
        "for n in 1 2 3 4 5 6 7 8 9; do $M4 -Dn=$n a.m4; done",
    );
    project.write("pipe.sh", "mkfifo pipe; echo a >pipe & $M4 pipe");
    project.write("target.sh", TARGET).write("trap", "");
    symlink(M4CHECK, project.path("m4ref")).unwrap();
    project
        .run(&[
            "certify", "--m4", "./m4ref", "--cases", "mine", "--suite", "mine",
        ])
        .exits(0);
    assert_formats(&project, Completion::Passed);
    project
}

/// `m4check` with `args`, after the shell command `setup`.
fn m4check(project: &Project, setup: &str, args: &str) -> Command {
    let mut shell = project.program("sh");
    shell.args(["-c", &format!("{setup}\nexec \"$@\""), "sh", M4CHECK]);
    shell.args([
        "--m4",
        "t=sh target.sh",
        "--no-sandbox",
        "--timeout",
        "150s",
    ]);
    shell
        .args(args.split_whitespace())
        .env("M4", project.path("m4ref"));
    shell
}

fn run(project: &Project, args: &str) -> Run {
    m4check(project, "", args).output().unwrap().into()
}

#[track_caller]
fn assert_formats(project: &Project, completion: Completion) {
    let report = project.report();
    assert_eq!(report.completion, completion, "{}", report.last_line());
    let word = completion.to_string();
    for (file, mark) in [
        ("report.md", format!("\n**{word}**: ")),
        ("index.html", format!("<p>{word}: ")),
        ("report.tap", format!("\n# {word}: ")),
        ("junit.xml", format!("name=\"completion\" value=\"{word}: ")),
        ("m4check-badge.svg", format!(": {word}</title>")),
    ] {
        let text = project.read(format!("reports/latest/{file}"));
        assert!(text.contains(&mark), "{file}: {text}");
    }
    // A harness that reads only these two must not be green either.
    let is_red = report.status() != 0;
    assert_eq!(
        project
            .read("reports/latest/report.tap")
            .contains("\nnot ok"),
        is_red
    );
    assert_eq!(
        project.read("reports/latest/junit.xml").contains("<error"),
        is_red
    );
}

/// Asserts that the report is incomplete, and is still so after `m4check report` has had it.
#[track_caller]
fn assert_aborted(project: &Project) {
    assert_formats(project, Completion::Incomplete);
    let again = run(project, "report reports/latest");
    assert!(again.exits(2).last_line().starts_with("incomplete: "));
    assert_formats(project, Completion::Incomplete);
}

fn with_survey() -> impl Iterator<Item = &'static str> {
    COMMANDS.into_iter().map(|(args, _)| args).chain([SURVEY])
}

/// Sends `signal` to m4check while its target is running.
fn stop(project: &Project, args: &str, signal: Signal) -> Run {
    project.write(
        "trap",
        r#"echo $$ >"$0.$$"; mv "$0.$$" "$0.waiting"; exec sleep 100"#,
    );
    let mut command = m4check(project, "", &format!("-j1 {args}"));
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    wait_for(|| project.path("target.sh.waiting").exists());
    kill_process(Pid::from_child(&child), signal).unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    if signal == Signal::KILL {
        let target = project.read("target.sh.waiting").trim().parse().unwrap();
        kill_process_group(Pid::from_raw(target).unwrap(), signal).unwrap();
    }
    assert_eq!(run.status, None, "{args}");
    run
}

#[test]
fn skipped() {
    for (_, args) in COMMANDS {
        let project = project();
        let run = run(&project, args);
        assert!(
            run.exits(2)
                .last_line()
                .starts_with("incomplete: nothing was checked"),
            "{run:?}"
        );
        assert_aborted(&project);
    }
}

#[test]
fn interrupted() {
    for args in with_survey() {
        let project = project();
        let run = stop(&project, args, Signal::INT);
        assert!(
            run.last_line()
                .starts_with("incomplete: the run was interrupted"),
            "{run:?}"
        );
        assert_aborted(&project);
        project.is_tidy();
    }
}

#[test]
fn killed() {
    for args in with_survey() {
        let project = project();
        assert!(!stop(&project, args, Signal::KILL).stdout.contains("passed"));
        assert_aborted(&project);
    }
}

#[test]
fn out_of_disk() {
    for args in with_survey() {
        let project = project();
        project.write("trap", "exec head -c 99999999 /dev/zero >file");
        let run = Run::from(m4check(&project, "ulimit -f 8000", args).output().unwrap());
        run.exits(2).says("File too large");
        assert!(run.last_line().starts_with("incomplete: "), "{run:?}");
        assert_aborted(&project);
    }
    let (project, args) = (project(), "report reports/latest --out other");
    let run = Run::from(m4check(&project, "ulimit -f 1", args).output().unwrap());
    assert!(
        run.exits(2)
            .last_line()
            .starts_with("incomplete: cannot write")
    );
    assert_eq!(project.path("other").read_dir().unwrap().count(), 0);
}

#[test]
fn a_missing_shard() {
    let project = project();
    let shard =
        |index| format!("fuzz --seed 2 --runs 4 --no-fingerprint --shard {index}/2 --out {index}");
    for index in [1, 2] {
        assert!(
            run(&project, &shard(index))
                .exits(0)
                .last_line()
                .starts_with("passed: ")
        );
    }
    for (args, _) in COMMANDS {
        assert!(
            run(&project, args)
                .exits(0)
                .last_line()
                .starts_with("passed: ")
        );
        assert_formats(&project, Completion::Passed);
        let merged = run(&project, "report reports/latest 1");
        assert_eq!(
            merged.exits(0).last_line(),
            "incomplete: on t, shard 2/2 is missing for seed 2"
        );
        assert_formats(&project, Completion::Incomplete);
        run(&project, "report reports/latest --require-complete").exits(2);
        assert_formats(&project, Completion::Incomplete);
        run(&project, "report reports/latest 2 --require-complete").exits(0);
        assert_formats(&project, Completion::Passed);
    }
}

/// Lint writes no report, so its JSON and its status are all there is.
#[test]
fn lint() {
    let project = project();
    let lint = |setup, args| {
        Run::from(
            m4check(&project, setup, &format!("lint --json --for gnu {args}"))
                .output()
                .unwrap(),
        )
    };
    lint("", "--require-complete a.m4")
        .exits(0)
        .prints("\"completion\": \"passed\"");
    let skipped = lint("", "shell.m4");
    skipped
        .exits(0)
        .prints("\"completion\": \"incomplete\"")
        .says("\nincomplete: ");
    lint("", "--require-complete shell.m4").exits(2);
    assert_eq!(lint("", "--each a.m4 missing.m4").exits(2).stdout, "");
    assert_ne!(lint("exec >result; ulimit -f 0", "a.m4").status, Some(0));
    // Not SIGINT, which a shell sets to be ignored for a job in the background.
    for signal in ["TERM", "KILL"] {
        project.write("stop.m4", format!("syscmd(`kill -{signal} $PPID')"));
        let run = lint("", "--shell stop.m4");
        assert_eq!((run.status, &*run.stdout), (None, ""));
    }
}

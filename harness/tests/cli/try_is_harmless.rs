//! `m4check try` leaves the user's files, secrets and processes alone.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::build::{command, plainly, project, tree, try_on};
use crate::project::{Project, Run, engine, wait_for};

fn try_with(project: &Project, options: &[&str], build: &str) -> Run {
    let other = engine("other", "");
    let options = [&["--m4", &other], options].concat();
    command(project, &options, build).output().unwrap().into()
}

#[test]
fn no_file_is_rewritten_and_a_remembered_m4_keeps_working() {
    for m4 in [
        None,
        Some("env m4"),
        Some("env -u LANG m4 -Da=b"),
        Some("../bin/m4"),
    ] {
        let project = project(&[("a.m4", "len(kite)\n")]);
        let build = r#"$M4 a.m4 >/dev/null; command -v m4 | tee found ../outside >copy; echo "$M4" >variable
            ls -l found variable copy >../listing"#;
        let mut command = command(&project, &["--m4", &engine("other", "")], build);
        let run = command.envs(m4.map(|m4| ("M4", m4))).output();
        Run::from(run.unwrap()).exits(0);
        project.is_tidy();
        let script = r#"ls -l found variable copy | cmp - ../listing; cmp found ../outside
            $(cat found) a.m4; $(cat variable) a.m4"#;
        assert_eq!(
            plainly(&project, script).exits(0).stdout,
            "4\n4\n",
            "{m4:?}"
        );
    }
}

#[test]
fn a_remembered_m4_is_recorded_next_time_and_outlasts_any_signal() {
    let project = project(&[("a.m4", "len(kite)\n")]);
    try_on(&project, "", "command -v m4 >found; m4 a.m4").exits(0);
    try_on(&project, "", "$(cat found) a.m4")
        .exits(0)
        .prints("the same in 1 run");
    for signal in ["HUP", "KILL"] {
        let run = try_on(
            &project,
            "",
            &format!("command -v m4 >found; kill -{signal} $PPID"),
        );
        assert_eq!(run.status, None);
        assert_eq!(
            plainly(&project, "$(cat found) a.m4").exits(0).stdout,
            "4\n"
        );
    }
}

#[test]
fn a_file_that_only_a_command_names_is_not_kept() {
    let main = "define(`has', `syscmd(`test -f $1')sysval')has(`.env') has(`none')\n";
    let project = project(&[("main.m4", main), (".env", "hunter2")]);
    let run = try_with(&project, &["--save", "../runs"], "m4 main.m4");
    run.exits(0)
        .prints("0 1\n")
        .says("holds every file that m4 read");
    assert_eq!(run.last_line(), "passed: checked 1 replay");
    for folder in ["runs", "reports"] {
        let texts = String::from_iter(tree(&project, folder).into_values());
        assert!(
            texts.contains("test -f") && !texts.contains("hunter2"),
            "{texts}"
        );
    }
}

#[test]
fn a_command_runs_once_and_its_real_output_is_replayed() {
    let main = "define(`take', `esyscmd(`cat $1; rm $1')')take(`ticket')\n\
                define(`count', `esyscmd(`echo >>tally; wc -l <tally')')count count()\
                syscmd(`chmod u+x mark; touch 'ROOT`/mark')syscmd(`chmod u-x mark; touch -t 200001010000 mark')\
                syscmd(`ls -lc --full-time mark >listing')";
    let project = project(&[("main.m4", main), ("ticket", "seven"), ("mark", "")]);
    let run = try_with(
        &project,
        &["--no-sandbox", "--save", "../runs"],
        "m4 -DROOT=$PWD main.m4",
    );
    run.exits(0).prints("seven\n1\n 2\n");
    assert_eq!(run.last_line(), "passed: checked 1 replay");
    assert_eq!(project.read("src/tally"), "\n\n");
    assert!(project.path("src/mark").metadata().unwrap().mtime() < 1_000_000_000);
    // Any second `chmod` or `touch` would have changed the time of the last change.
    plainly(&project, "ls -lc --full-time mark | cmp - listing").exits(0);
    assert!(
        project
            .read("runs/recorded/main.m4.toml")
            .contains("seven\n1\n 2\n")
    );
}

#[test]
fn a_target_that_puts_another_command_together_differs() {
    let project = project(&[("main.m4", "syscmd(`touch 'translit(`b', `a-c', `A-C'))\n")]);
    try_on(&project, "", "m4 main.m4").exits(0);
    try_on(&project, "--quirk translit-range=literal", "m4 main.m4").exits(1);
}

#[test]
fn a_command_that_cannot_be_answered_is_not_run_again() {
    let project = project(&[("main.m4", "indir(`syscmd', `echo >>'ROOT`/log')\n")]);
    let run = try_with(&project, &["--no-sandbox"], "m4 -DROOT=$PWD main.m4");
    run.exits(2).prints("a replay would run the command again");
    assert_eq!(project.read("src/log"), "\n");
}

#[test]
fn a_save_of_nothing_keeps_the_earlier_one() {
    let project = project(&[("a.m4", "a")]);
    try_with(&project, &["--save", "../runs"], "m4 a.m4; m4 -Da=b a.m4").exits(0);
    let saved = tree(&project, "runs");
    assert_eq!(saved["recorded/a.m4.toml"].matches("[[case]]").count(), 2);
    try_with(
        &project,
        &["--save", "../runs"],
        "mkfifo pipe; echo a >pipe & m4 pipe",
    )
    .exits(2);
    assert_eq!(tree(&project, "runs"), saved);
}

#[test]
fn what_cannot_be_written_is_refused_before_the_build() {
    let project = project(&[("file", "")]);
    for option in ["--out", "--save"] {
        let args = ["try", option, "src/file/below", "--", "touch", "built"];
        project.run(&args).exits(2).says("src/file/below");
        assert!(!project.path("built").exists() && !project.path("reports").exists());
    }
}

#[test]
fn no_m4_is_left_running() {
    let endless = "syscmd(`echo $$ >new; mv new started')define(`a', `a')a";
    for (build, signal) in [
        ("$M4 endless.m4 & $M4 a.m4", None),
        ("$M4 endless.m4; true", Some(Signal::TERM)),
    ] {
        let project = project(&[("a.m4", "a"), ("endless.m4", endless)]);
        // A wrapper, so that the test learns the id of the m4.
        project.write(
            "m4.sh",
            "[ \"$1\" != endless.m4 ] || echo $$ >pid\nexec m4 \"$@\"",
        );
        let mut command = command(&project, &["--m4", &engine("other", "")], build);
        command.env("M4", format!("sh {}", project.path("m4.sh").display()));
        let child = command.stdout(Stdio::piped()).spawn().unwrap();
        wait_for(|| project.path("src/started").exists());
        if let Some(signal) = signal {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(
            run.last_line().starts_with("incomplete: ")
                && project
                    .read("reports/latest/report.md")
                    .contains("was stopped"),
            "{run:?}"
        );
        let pid = project.read("src/pid").trim().parse().unwrap();
        let is_zombie =
            || fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|it| it.contains(") Z "));
        wait_for(|| test_kill_process(Pid::from_raw(pid).unwrap()).is_err() || is_zombie());
        project.is_tidy();
    }
}

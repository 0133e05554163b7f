//! Whatever a target does, it gets the right verdict, the run goes on, and nothing is left behind.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use m4check::report::{CaseResult, Completion, Verdict};
use rustix::process::{Pid, Signal, kill_process};

use crate::project::{CERTIFY, M4CHECK, Project};

/// A timeout that no run here reaches, however busy the machine is.
const AMPLE: &str = "150s";

/// More input than a pipe holds, so that feeding it could block.
const CASES: &str = "
[[case]]
name = 'odd'
args = ['odd']
stdin = [{ repeat = 'x', times = 300000 }]
stdout = \"done\\n\"

[[case]]
name = 'next'
stdin = 'a'
stdout = 'a'
";

/// A target that copies its input, but runs `script` in the case `odd`.
fn project(script: &str) -> Project {
    let script = format!("test \"$1\" = odd || exec cat\n{script}\n");
    Project::with(&script, CASES)
}

#[track_caller]
fn result_of(script: &str, timeout: &str) -> CaseResult {
    let project = project(script);
    let run = project.certify(&["--timeout", timeout]);
    let result = project.result("odd");
    run.exits(result.verdict.is_failure().into());
    assert_eq!(project.result("next").verdict, Verdict::Pass);
    project.is_tidy();
    result
}

/// The timeout is far away, so only the limit that `reason` names can have ended the run.
#[track_caller]
fn overruns(script: &str, reason: &str) {
    let result = result_of(script, AMPLE);
    assert_eq!(result.verdict, Verdict::Timeout);
    assert_eq!(result.reason.unwrap(), reason);
}

#[track_caller]
fn assert_gone(pid: &[u8]) {
    let pid = Pid::from_raw(str::from_utf8(pid).unwrap().trim().parse().unwrap()).unwrap();
    // Off Linux an orphan is not ours to reap, and `init` may take a moment.
    let is_gone = (0..100).any(|_| {
        sleep(Duration::from_millis(10));
        rustix::process::test_kill_process(pid).is_err()
    });
    assert!(is_gone, "process {pid:?} is still there");
}

#[test]
fn one_that_never_ends_times_out() {
    let result = result_of("trap '' TERM INT; echo $$ >&2; exec sleep 100", "200ms");
    assert_eq!(result.verdict, Verdict::Timeout);
    assert_eq!(result.reason.unwrap(), "ran past the time limit");
    assert_gone(&result.stderr.unwrap().text);
}

#[test]
fn one_that_overruns_on_everything_is_given_up_on() {
    let cases = (0..120).map(|n| format!("[[case]]\nname = 'c{n}'\nstdin = ''\nstdout = ''\n"));
    let project = Project::with("exec sleep 100", &String::from_iter(cases));
    let run = project.certify(&["--timeout", "100ms"]);
    run.exits(1).prints("120 cases: 12 failed, 108 skipped");
    run.prints("t does not end even on one plain word");
}

/// Each run of such a target is slow or large, so it must not be probed or looked into.
#[test]
fn one_that_only_floods_or_sleeps_is_run_a_few_times() {
    for script in [
        "exec yes",
        "exec yes >&2",
        "exec sleep 100",
        "grep -q . && exec sleep 100",
    ] {
        let case = "[[case]]\nname = 'c'\nstdin = 'a'\nstdout = 'a'\n";
        let project = Project::with("", case);
        let log = project.path("runs");
        project.write("target.sh", format!("echo >>{}; {script}", log.display()));
        let run = project.certify(&["--timeout", "500ms", "--no-sandbox"]);
        run.exits(1).prints("It never ends");
        assert!(project.read("runs").len() <= 6, "{script}");
    }
}

#[test]
fn a_flood_on_either_stream_is_cut_off() {
    overruns("head -c 99000000 /dev/zero", "ran past the output limit");
    overruns(
        "head -c 99000000 /dev/zero >&2",
        "ran past the output limit",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn one_that_eats_memory_is_ended() {
    // The pipe is never read, so `dd` keeps its full buffer.
    let script = "dd if=/dev/zero bs=1100M count=1 | sleep 100";
    overruns(script, "ran past the memory limit");
}

#[test]
fn one_that_writes_without_end_is_ended() {
    let reason = "ran past the limit on files written";
    overruns("head -c 200000000 /dev/zero >big; sleep 100", reason);
    let many = "for n in 1 2 3; do head -c 50000000 /dev/zero >$n; done; sleep 100";
    overruns(many, reason);
}

#[test]
#[cfg(target_os = "linux")]
fn one_that_writes_a_nameless_file_without_end_is_ended() {
    let script = "exec >big; rm big; sleep 0.3; exec head -c 200000000 /dev/zero";
    overruns(script, "ran past the limit on files written");
}

#[test]
#[cfg(target_os = "linux")]
fn one_that_stops_itself_is_not_waited_for() {
    overruns("kill -STOP $$", "stopped itself");
}

#[test]
fn a_signal_or_a_panic_is_a_crash_even_after_the_right_output() {
    for (script, reason) in [
        ("kill -SEGV $$", "died on SIGSEGV"),
        ("kill -KILL $$", "died on SIGKILL"),
        ("echo 'thread panicked at x' >&2; exit 101", "panicked"),
        (
            r"printf 'panic: x\n\ngoroutine 1 [running]:\n' >&2; exit 2",
            "panicked",
        ),
        (
            "echo 'm4: stack overflow' >&2; exit 1",
            "overflowed its stack",
        ),
    ] {
        let result = result_of(&format!("echo done; {script}"), AMPLE);
        assert_eq!(result.verdict, Verdict::Crash);
        assert_eq!(result.reason.unwrap(), reason);
    }
}

#[test]
fn a_program_that_prints_what_reads_like_a_crash_has_not_crashed() {
    let inputs = [
        "errprint(`a.c:1:2: runtime error: x')",
        "errprint(`a.c:1:2: runtime', `error: x\n')",
        "syscmd(`echo a.c:1:2: runtime error: x >&2')",
        "errprint(`thread panicked at x\n')m4exit(101)",
        "errprint(`m4: stack overflow\n')m4exit(1)",
    ];
    let case = |(number, stdin)| {
        format!("[[case]]\nname = 'c{number}'\nstdin = {stdin:?}\nstatus = 'any'\n")
    };
    let cases = String::from_iter(inputs.iter().enumerate().map(case));
    let m4 = format!("{} m4 \"$@\"", m4check::text::shell::quote(M4CHECK));
    Project::with(&m4, &cases)
        .certify(&[])
        .exits(0)
        .prints("5 passed");

    // A real report beside it still counts.
    let project = Project::with(
        &format!("echo 'b.c:3:4: runtime error: y' >&2; {m4}"),
        &cases,
    );
    project.certify(&["--filter", "*/c1"]).exits(1);
    assert!(project.result("c1").reason.unwrap().ends_with("y in b.c"));
}

#[test]
fn input_may_be_closed_or_left_unread() {
    for script in ["exec <&-; sleep 0.1; echo done", "echo done"] {
        assert_eq!(result_of(script, AMPLE).verdict, Verdict::Pass);
    }
}

#[test]
fn a_child_that_holds_the_pipe_is_neither_waited_for_nor_left() {
    let result = result_of("sleep 100 & echo $!", "2s");
    assert_eq!(result.verdict, Verdict::Fail);
    assert_gone(&result.mismatches[0].actual.as_ref().unwrap().text);
}

#[test]
#[cfg(target_os = "linux")]
fn a_child_that_leaves_the_process_group_is_ended_too() {
    let script = "setsid sh -c 'echo $$ >pid; exec sleep 100' &
                  until test -s pid; do sleep 0.01; done; cat pid";
    let result = result_of(script, AMPLE);
    assert_gone(&result.mismatches[0].actual.as_ref().unwrap().text);
}

#[test]
fn invalid_utf_8_is_kept_as_it_is() {
    let result = result_of(r"printf 'a\377\n'", AMPLE);
    let actual = result.mismatches[0].actual.as_ref().unwrap();
    assert_eq!(&actual.text[..], b"a\xff\n");
}

#[test]
fn a_directory_that_it_locks_is_still_removed() {
    let result = result_of("mkdir -p a/b; chmod 0 a/b a .; echo done", AMPLE);
    assert_eq!(result.verdict, Verdict::Pass);
}

#[test]
fn a_slow_run_is_repeated_alone_with_more_time() {
    // Each run under way has a directory beside this one's.
    let script = "case $1 in
                    slow) sleep 0.7; set -- ../*; test $# = 1 || sleep 100;;
                    busy) sleep 0.1;;
                  esac";
    let slow = "[[case]]\nname = 'slow'\nargs = ['slow']\nstatus = 0\n".to_owned();
    let busy = (0..16).map(|n| format!("[[case]]\nname = 'b{n}'\nargs = ['busy']\nstatus = 0\n"));
    let project = Project::with(script, &(slow + &String::from_iter(busy)));
    project.certify(&["--timeout", "400ms", "-j2"]).exits(0);
}

#[test]
fn a_slow_target_is_not_said_to_hang_on_much_work_but_is_on_little() {
    let script = "test $# = 0 || exec sleep 100
                  sleep 0.2; cat";
    let little = "[[case]]\nname = 'little'\nargs = ['-']\nstatus = 0\n";
    let project = Project::with(script, &(CASES.replace("['odd']", "['-']") + little));
    project.certify(&["--timeout", "300ms"]).exits(1);
    let much = project.result("odd");
    assert_eq!(much.verdict, Verdict::Skip);
    assert!(much.reason.unwrap().contains("--timeout"));
    assert_eq!(project.result("little").verdict, Verdict::Timeout);
}

#[test]
fn a_run_that_is_killed_from_outside_gets_a_second_try() {
    let project = project("mkdir ../once && kill -KILL $$; echo done");
    project.certify(&["--no-sandbox"]).exits(0);
}

#[test]
fn a_slow_start_does_not_count_against_the_timeout() {
    // The case takes longer than four timeouts, and so does no trivial run.
    let script = "sleep 0.3; test \"$1\" != odd || sleep 0.9";
    let project = Project::with(script, "[[case]]\nname = 'c'\nargs = ['odd']\nstatus = 0");
    project.certify(&["--timeout", "250ms"]).exits(0);
}

#[test]
fn an_interrupted_run_leaves_no_process_and_no_file() {
    for signal in [Signal::INT, Signal::TERM]
        .into_iter()
        .chain(cfg!(target_os = "linux").then_some(Signal::HUP))
    {
        let project = project("sleep 100 & echo $! >new; mv new pid; wait; touch ../../waited");
        let mut command = project.command();
        command
            .args(CERTIFY)
            .args(["--timeout", AMPLE, "--no-sandbox"]);
        let mut m4check = command.stdout(Stdio::null()).spawn().unwrap();
        let pid = (0..10_000).find_map(|_| {
            sleep(Duration::from_millis(10));
            let mut files = walkdir::WalkDir::new(project.path("tmp"))
                .into_iter()
                .flatten();
            fs::read(files.find(|file| file.file_name() == "pid")?.path()).ok()
        });
        kill_process(Pid::from_child(&m4check), signal).unwrap();
        assert_eq!(m4check.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_gone(&pid.unwrap());
        project.is_tidy();
        assert_eq!(project.report().completion, Completion::Incomplete);
    }
}

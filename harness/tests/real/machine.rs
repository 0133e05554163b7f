//! The guards of the runner that take more than a plain shell to provoke.

use std::process::Command;

use libtest_mimic::Trial;

use crate::build;
use crate::needs::{Need, trial};
use crate::project::{CERTIFY, M4CHECK, Project, Run, engine};

const CASE: &str = "[[case]]\nname = 'c'\nargs = ['go']\nstatus = 0\n";

pub fn trials() -> Vec<Trial> {
    let scheduler = Need::Path("/proc/self/schedstat");
    // Many containers forbid these, and no package can change that.
    let mut mount = Command::new("unshare");
    let mount = mount.args(["-rm", "mount", "-t", "tmpfs", "none", "/tmp"]);
    let may_mount = mount.output().is_ok_and(|output| output.status.success());
    let mut trace = Command::new("strace");
    let may_trace = trace.arg("true").output();
    let may_trace = may_trace.is_ok_and(|output| output.status.success());
    vec![
        trial("machine::no_landlock", &[], no_landlock).with_ignored_flag(!may_trace),
        trial(
            "machine::no_proc",
            &[Need::Program("ps"), Need::Program("perl")],
            no_proc,
        )
        .with_ignored_flag(!may_trace),
        trial("machine::busy_is_no_hang", &[scheduler], busy_is_no_hang),
        trial(
            "machine::no_room_for_a_recording",
            &[],
            no_room_for_a_recording,
        )
        .with_ignored_flag(!may_mount),
        trial("machine::no_ptrace", &[], no_ptrace).with_ignored_flag(!may_trace),
        trial("machine::full_disk", &[], full_disk).with_ignored_flag(!may_mount),
    ]
}

/// The run outlasts four timeouts, but for most of that time it is waiting for a processor.
fn busy_is_no_hang() {
    let script = "test \"$1\" = go || exit 0
                  for n in $(seq $(($(nproc) * 6))); do while :; do :; done & done
                  sleep 1.6";
    let project = Project::with(script, CASE);
    project.certify(&["--timeout", "300ms"]).exits(0);
}

fn full_disk() {
    let script = "test \"$1\" != go || head -c 999999 /dev/zero >file";
    let project = Project::with(script, CASE);
    let mut unshare = project.program("unshare");
    let small_disk = "mount -t tmpfs -o size=64k none tmp && exec \"$@\"";
    unshare.args(["-rm", "sh", "-c", small_disk, "sh", M4CHECK]);
    let run = Run::from(unshare.args(CERTIFY).output().unwrap());
    run.exits(2).says("No space left on device");
    assert!(run.last_line().starts_with("incomplete: "), "{run:?}");
    assert!(project.report().results.is_empty());
}

fn no_room_for_a_recording() {
    let project = build::project(&[("small.m4", "a\n"), ("large.m4", &"kite\n".repeat(300_000))]);
    let small_disk = "mount -t tmpfs -o size=1m none ../tmp && exec \"$@\"";
    let run = try_under(
        &project,
        &["unshare", "-rm", "sh", "-c", small_disk, "sh"],
        "m4 large.m4 >out; m4 small.m4",
    );
    run.exits(0)
        .prints("incomplete: a run of m4 could not be recorded");
    assert_eq!(project.read("src/out"), project.read("src/large.m4"));
}

/// A process that is being traced already cannot be traced by us.
fn no_ptrace() {
    let project = build::project(&[("a.m4", "a\n"), ("b.m4", "syscmd(`echo >>log')")]);
    let run = try_under(
        &project,
        &["strace", "-f", "-o", "/dev/null"],
        "m4 a.m4; m4 b.m4",
    );
    run.exits(0)
        .prints("incomplete: recorded/b.m4/1 went untested");
    assert_eq!(project.read("src/log"), "\n");
}

fn try_under(project: &Project, wrapper: &[&str], script: &str) -> Run {
    let mut command = project.program(wrapper[0]);
    let path = format!("{}:/usr/bin:/bin", project.path("bin").display());
    command.current_dir(project.path("src")).env("PATH", path);
    command
        .args(&wrapper[1..])
        .args([M4CHECK, "try", "--m4", &engine("other", "")]);
    command
        .args(["--", "sh", "-ec", script])
        .output()
        .unwrap()
        .into()
}

fn no_landlock() {
    let project = Project::with("", CASE);
    let mut strace = project.program("strace");
    let old_kernel = "inject=landlock_create_ruleset:error=ENOSYS";
    strace.args(["-f", "-o", "/dev/null", "-e", old_kernel, M4CHECK]);
    Run::from(strace.args(CERTIFY).output().unwrap()).exits(0);
    for file in ["report.json", "report.md", "index.html"] {
        let text = project.read(format!("reports/latest/{file}"));
        assert!(text.contains("this system has no Landlock"), "{file}");
    }
}

/// As on macOS and the BSDs, m4check finds no `/proc`.
fn no_proc() {
    for (script, reason) in [
        ("kill -STOP $$", "stopped"),
        (
            "exec perl -e 'vec($x, 1200 << 20, 8) = 1; sleep 60'",
            "memory",
        ),
        (
            "exec dd if=/dev/zero of=hole bs=1 count=1 seek=200M",
            "files written",
        ),
    ] {
        let project = Project::with(&format!("test \"$1\" = go || exit 0\n{script}"), CASE);
        let mut strace = project.program("strace");
        strace.args(["-f", "-b", "execve", "-o", "/dev/null", "-P", "/proc"]);
        strace.args(["-e", "inject=openat:error=ENOENT", M4CHECK]);
        let output = strace.args(CERTIFY).args(["--timeout", "20s"]).output();
        Run::from(output.unwrap()).exits(1);
        let found = project.result("c").reason.unwrap();
        assert!(found.contains(reason), "{script}: {found}");
    }
}

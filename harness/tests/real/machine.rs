//! The guards of the runner that take more than a plain shell to provoke.

use std::net::TcpListener;
use std::process::Command;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::{CERTIFY, M4CHECK, Project, Run};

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
        trial("machine::no_signal", &[], no_signal).with_ignored_flag(!scopes_signals()),
        trial("machine::no_tcp", &[Need::Program("bash")], no_tcp),
        trial("machine::busy_is_no_hang", &[scheduler], busy_is_no_hang),
        trial("machine::full_disk", &[], full_disk).with_ignored_flag(!may_mount),
    ]
}

fn no_tcp() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let script = format!("test \"$1\" != go || bash -c ': >/dev/tcp/127.0.0.1/{port}'");
    let project = Project::with(&script, CASE);

    let run = project.certify(&[]);
    let claims_to_block = project.report().targets[0]
        .confinement
        .contains("cannot bind");
    run.exits(claims_to_block.into());
    assert_eq!(listener.accept().is_err(), claims_to_block);
    project.certify(&["--no-sandbox"]).exits(0);
    listener.accept().unwrap();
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
    assert_eq!(run.stdout, "");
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

#[cfg(target_os = "linux")]
fn scopes_signals() -> bool {
    use landlock::{CompatLevel, Compatible, Ruleset, RulesetAttr, Scope};
    let rules = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    rules.scope(Scope::Signal).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn scopes_signals() -> bool {
    false
}

/// Signal 0 is refused like any other, and does nothing where it is allowed.
fn no_signal() {
    let script = format!("test \"$1\" != go || kill -0 {}", std::process::id());
    let project = Project::with(&script, CASE);
    project.certify(&[]).exits(1);
    project.certify(&["--no-sandbox"]).exits(0);
}

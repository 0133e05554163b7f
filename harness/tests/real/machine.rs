//! The guards of the runner that take more than a plain shell to provoke.

use std::net::TcpListener;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::{CERTIFY, M4CHECK, Project, Run};

const CASE: &str = "[[case]]\nname = 'c'\nargs = ['go']\nstatus = 0\n";

pub fn trials() -> Vec<Trial> {
    let scheduler = Need::Path("/proc/self/schedstat");
    // Many containers forbid this, and no package can change that.
    let mut mount = std::process::Command::new("unshare");
    let mount = mount.args(["-rm", "mount", "-t", "tmpfs", "none", "/tmp"]);
    let may_mount = mount.output().is_ok_and(|output| output.status.success());
    vec![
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
    let claims_to_block = project.report().targets[0].confinement.ends_with("no TCP");
    run.exits(claims_to_block.into());
    assert_eq!(listener.accept().is_err(), claims_to_block);
    project.certify(&["--no-sandbox"]).exits(0);
    listener.accept().unwrap();
}

/// The run outlasts four timeouts, but for most of that time it is waiting for a processor.
fn busy_is_no_hang() {
    let script = "test \"$1\" = go || exit 0
                  for n in $(seq $(($(nproc) * 6))); do while :; do :; done & done
                  sleep 1";
    let project = Project::with(script, CASE);
    project.certify(&["--timeout", "150ms"]).exits(0);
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

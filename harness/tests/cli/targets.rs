//! Discovery, `m4check targets` and `m4check m4`.

use std::fs;
use std::os::unix::fs::symlink;

use crate::project::{M4CHECK, Project, Run, engine};

/// Runs `m4check` with only the project's `bin` on `PATH`.
fn with_bin(project: &Project, m4: &str, args: &[&str]) -> Run {
    let mut command = project.command();
    command.env("PATH", project.path("bin")).env("M4", m4);
    command.args(args).output().unwrap().into()
}

/// The names of the targets that were found in the project, and not in a usual place off `PATH`.
fn names(project: &Project) -> Vec<String> {
    let targets = project.report().targets.into_iter();
    let own = targets.filter(|target| !target.command.starts_with('/'));
    own.map(|target| target.name).collect()
}

#[test]
fn discovery_lists_one_binary_once() {
    let project = Project::new();
    fs::create_dir(project.path("bin")).unwrap();
    for (name, file) in [("m4", "/bin/cat"), ("gm4", "/bin/cat"), ("om4", "/bin/ls")] {
        symlink(file, project.path("bin").join(name)).unwrap();
    }
    symlink("/bin/echo", project.path("bin/not-an-m4")).unwrap();
    let certify = ["certify", "--filter", "posix/examples/m4src"];
    with_bin(&project, "", &certify).exits(1);
    assert_eq!(names(&project), ["m4", "om4"]);
    with_bin(&project, "gm4 -u", &certify).exits(1);
    assert_eq!(names(&project), ["gm4-u", "m4", "om4"]);
    with_bin(&project, "gone", &certify)
        .exits(2)
        .says("M4=gone");
}

#[test]
fn two_targets_never_share_a_name() {
    let project = Project::new();
    let run = project.run(&["targets", "--m4", "cat", "--m4", "cat"]);
    run.exits(0).prints("cat  cat\n").prints("cat-2  cat\n");
    let run = project.run(&["targets", "--m4", "a=cat", "--m4", "a=cat"]);
    run.exits(2).says("two targets are named a");
}

#[test]
fn what_is_no_m4_gets_no_version_and_no_dialect() {
    let project = Project::new();
    let run = project.run(&["targets", "--all", "--m4", "sh -c 'echo x; exit 3'"]);
    run.exits(0).prints("version:     unknown");
    run.prints("dialect:     none");
    run.prints("wrap-order is unknown: it printed \"x\\n\"");
}

#[test]
fn a_fingerprint_is_shown_as_a_preset_and_its_departures() {
    let target = engine("e", "--dialect posix --quirk wrap-order=lifo");
    let run = Project::new().run(&["targets", "--m4", &target]);
    run.exits(0)
        .prints("dialect:     posix, except for 1 quirk\n");
    run.prints("wrap-order = lifo  (posix: fifo)  POSIX forbids this\n");
}

#[test]
fn the_engine_can_run_itself_by_its_own_name() {
    let project = Project::new();
    let program = "changequote([,])syscmd([echo 'incr(1)' | ']__program__['])";
    project.write("a.m4", program);
    project.run(&["m4", "--", "a.m4"]).exits(0).prints("2\n");
    symlink(M4CHECK, project.path("m4")).unwrap();
    let linked = project.program(project.path("m4")).arg("a.m4").output();
    Run::from(linked.unwrap()).exits(0).prints("2\n");
}

/// Other systems keep an m4 off `PATH`.
#[test]
#[cfg(target_os = "linux")]
fn with_no_m4_the_engine_is_the_target() {
    let project = Project::new();
    let run = with_bin(&project, "", &["certify", "--filter", "posix/examples"]);
    run.exits(0).prints("12 cases: 12 passed");
    if names(&project) == ["m4ref"] {
        run.prints(concat!("version ", env!("CARGO_PKG_VERSION")));
        run.prints("No m4 is installed").prints("--m4 COMMAND");
    } else {
        assert!(project.report().targets[0].command.contains("linuxbrew"));
    }
}

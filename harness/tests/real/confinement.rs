//! What Landlock keeps a target from.

use std::net::TcpListener;

use libtest_mimic::Trial;
use m4check::report::{Skip, Verdict};

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project};

macro_rules! with_landlock {
    ($($test:ident),*) => {
        vec![$(trial(concat!("confinement::", stringify!($test)), &[Need::Landlock(1)], $test)),*]
    };
}

pub fn trials() -> Vec<Trial> {
    let mut trials = with_landlock![
        a_target_writes_only_to_its_own_directory_and_the_null_device,
        an_m4_that_ignores_tmpdir_is_granted_the_least_that_works,
        a_target_that_merely_fails_is_never_let_into_tmp,
        a_wrapper_that_is_denied_something_is_pointed_to_no_sandbox,
        what_the_confinement_denies_is_no_failure
    ];
    // These came with later kernels, and no package can add them.
    let (tcp, signals) = (Need::Landlock(4), Need::Landlock(6));
    trials.extend([
        trial("confinement::no_tcp", &[Need::Program("bash")], no_tcp)
            .with_ignored_flag(!tcp.is_met()),
        trial("confinement::no_signal", &[], no_signal).with_ignored_flag(!signals.is_met()),
    ]);
    trials
}

fn case(stdout: &str) -> String {
    format!("[[case]]\nname = 'c'\nargs = ['go']\nfiles.given = ''\nstdout = {stdout:?}\n")
}

fn a_target_writes_only_to_its_own_directory_and_the_null_device() {
    let project = Project::with("", &case("done\n"));
    let root = m4check::text::shell::quote(project.path("").to_str().unwrap());
    let script = format!(
        "test \"$1\" = go || exit 0
         (echo x >{root}/made; echo x >{root}/changed; rm {root}/removed) 2>/dev/null
         echo x >own && echo x >\"$TMPDIR/temporary\" && echo x >/dev/null && echo done"
    );
    project.write("target.sh", script);
    project.write("changed", "old").write("removed", "old");
    let harm = || {
        let [made, kept] = ["made", "removed"].map(|name| project.path(name).exists());
        [made, project.read("changed") != "old", !kept]
    };

    project.certify(&[]).exits(0);
    assert_eq!(harm(), [false; 3]);
    project.certify(&["--no-sandbox"]).exits(0);
    assert_eq!(harm(), [true; 3]);
    let confinement = &project.report().targets[0].confinement;
    assert_eq!(confinement, "none (--no-sandbox)");
}

/// What the report says of an m4 that runs the shell command `needs` if its input is longer than `size`.
fn granted_to(needs: &str, size: usize) -> String {
    let m4check = m4check::text::shell::quote(M4CHECK);
    let script = format!(
        "cat >input; test $(wc -c <input) -le {size} || {{ {needs}; }} || exit 1
         exec {m4check} m4 \"$@\" <input"
    );
    let text = "[{ repeat = \"......\\n\", times = 99999 }]";
    let large = format!("[[case]]\nname = 'c'\nstdin = {text}\nstdout = {text}");
    let project = Project::with(&script, &large);
    project.certify(&[]).exits(0);
    project.report().targets.remove(0).confinement
}

fn an_m4_that_ignores_tmpdir_is_granted_the_least_that_works() {
    let file = "f=$(mktemp /tmp/m4check-test-XXXXXX) && rm \"$f\"";
    let folder = "f=$(mktemp -d /var/tmp/m4check-test-XXXXXX) && rmdir \"$f\"";
    let old = tempfile::NamedTempFile::new_in("/tmp").unwrap();
    let write = format!("echo >>{}", old.path().display());
    for (needs, size, rights) in [
        (file, 0, "may create, write and remove files in /tmp, as"),
        (
            file,
            500_000,
            "may create, write and remove files in /tmp, as",
        ),
        (&write, 500_000, "may write to files, but not create or"),
        (
            folder,
            0,
            "may create, write and remove files and folders in /var/tmp",
        ),
    ] {
        let granted = granted_to(needs, size);
        assert!(granted.contains(rights), "{granted}");
        assert_eq!(granted.contains("trial"), needs == folder, "{granted}");
    }
}

fn a_target_that_merely_fails_is_never_let_into_tmp() {
    let shared = tempfile::tempdir_in("/tmp").unwrap();
    let made = shared.path().join("made");
    let attempt = format!("touch {}", made.display());
    let project = Project::with(&format!("{attempt} 2>/dev/null; exit 1"), &case(""));
    project.certify(&[]).exits(1);
    assert!(!made.exists());
    assert!(!project.report().targets[0].confinement.contains("/tmp"));

    // One that complains is tried there, and the report owns to that.
    project.write("target.sh", format!("{attempt}; exit 1"));
    project.certify(&[]).exits(1);
    let confinement = &project.report().targets[0].confinement;
    let admits = confinement.contains("in trial runs it could create, write and remove");
    assert!(made.exists() && admits);
}

fn a_wrapper_that_is_denied_something_is_pointed_to_no_sandbox() {
    let project = Project::with("echo 'x: Permission denied' >&2; exit 1", &case(""));
    let run = project.certify(&[]);
    assert_eq!(project.result("c").verdict, Verdict::Fail);
    run.prints("--no-sandbox");
}

fn what_the_confinement_denies_is_no_failure() {
    let project = Project::new();
    let m4 = format!("{} m4 \"$@\"", m4check::text::shell::quote(M4CHECK));
    let log = "test \"$1\" != -D || echo >\"$(dirname \"$0\")/log\" || exit 1";
    project.write("target.sh", format!("{log}; {m4}"));
    let filter = "posix/options/define-gives-a-value";
    let run = project.run(&["certify", "--m4", "t=sh target.sh", "--filter", filter]);
    run.exits(2).prints("--no-sandbox");
    assert_eq!(
        project.result("define-gives-a-value").skip,
        Some(Skip::Untested)
    );
    assert!(!project.path("log").exists());
}

fn no_tcp() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let script = format!("test \"$1\" != go || bash -c ': >/dev/tcp/127.0.0.1/{port}'");
    let project = Project::with(&script, &case(""));

    project.certify(&[]).exits(1);
    assert!(
        project.report().targets[0]
            .confinement
            .contains("cannot bind")
    );
    listener.accept().unwrap_err();
    project.certify(&["--no-sandbox"]).exits(0);
    listener.accept().unwrap();
}

/// Signal 0 is refused like any other, and does nothing where it is allowed.
fn no_signal() {
    let script = format!("test \"$1\" != go || kill -0 {}", std::process::id());
    let project = Project::with(&script, &case(""));
    project.certify(&[]).exits(1);
    project.certify(&["--no-sandbox"]).exits(0);
}

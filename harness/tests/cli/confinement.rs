//! What a target is given, and what it is kept from.

use std::path::Path;

use m4check::report::Verdict;

use crate::project::{CERTIFY, M4CHECK, Project};

fn case(stdout: &str) -> String {
    format!("[[case]]\nname = 'c'\nargs = ['go']\nfiles.given = ''\nstdout = {stdout:?}\n")
}

fn is_confined(project: &Project) -> bool {
    let confinement = &project.report().targets[0].confinement;
    confinement != "none (this system has no Landlock)"
}

#[test]
fn each_run_has_a_fresh_directory_and_a_fixed_environment() {
    let script = "ls; echo \"$LC_ALL ${M4PATH-unset} ${POSIXLY_CORRECT-unset}\"; touch left";
    let first = case("given\nC unset unset\n");
    let cases = format!("{first}{}", first.replace("'c'", "'d'"));
    let project = Project::with(script, &cases);
    let mut command = project.command();
    command.envs([("M4PATH", "."), ("POSIXLY_CORRECT", "1"), ("LC_ALL", "x")]);
    assert!(command.args(CERTIFY).output().unwrap().status.success());
}

#[test]
fn a_target_writes_only_to_its_own_directory_and_the_null_device() {
    let project = Project::with("", &case("done\n"));
    let root = m4check::shell::quote(project.path("").to_str().unwrap());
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
    assert_eq!(harm(), [!is_confined(&project); 3]);
    project.certify(&["--no-sandbox"]).exits(0);
    assert_eq!(harm(), [true; 3]);
    let confinement = &project.report().targets[0].confinement;
    assert_eq!(confinement, "none (--no-sandbox)");
}

/// What the report says of an m4 that runs the shell command `needs` if its input is longer than `size`.
fn granted_to(needs: &str, size: usize) -> Option<String> {
    let m4check = m4check::shell::quote(M4CHECK);
    let script = format!(
        "cat >input; test $(wc -c <input) -le {size} || {{ {needs}; }} || exit 1
         exec {m4check} m4 \"$@\" <input"
    );
    let text = "[{ repeat = \"......\\n\", times = 99999 }]";
    let large = format!("[[case]]\nname = 'c'\nstdin = {text}\nstdout = {text}");
    let project = Project::with(&script, &large);
    project.certify(&[]).exits(0);
    is_confined(&project).then(|| project.report().targets.remove(0).confinement)
}

#[test]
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
        let Some(granted) = granted_to(needs, size) else {
            return;
        };
        assert!(granted.contains(rights), "{granted}");
        assert_eq!(granted.contains("trial"), needs == folder, "{granted}");
    }
}

#[test]
fn a_target_that_merely_fails_is_never_let_into_tmp() {
    let shared = tempfile::tempdir_in("/tmp").unwrap();
    let made = shared.path().join("made");
    let attempt = format!("touch {}", made.display());
    let project = Project::with(&format!("{attempt} 2>/dev/null; exit 1"), &case(""));
    project.certify(&[]).exits(1);
    assert_eq!(made.exists(), !is_confined(&project));
    assert!(!project.report().targets[0].confinement.contains("/tmp"));

    // One that complains is tried there, and the report owns to that.
    project.write("target.sh", format!("{attempt}; exit 1"));
    project.certify(&[]).exits(1);
    let confinement = &project.report().targets[0].confinement;
    let admits = confinement.contains("in trial runs it could create, write and remove");
    assert_eq!((made.exists(), admits), (true, is_confined(&project)));
}

#[test]
fn a_wrapper_that_is_denied_something_is_pointed_to_no_sandbox() {
    let project = Project::with("echo 'x: Permission denied' >&2; exit 1", &case(""));
    let run = project.certify(&[]);
    assert_eq!(project.result("c").verdict, Verdict::Fail);
    assert_eq!(run.stdout.contains("--no-sandbox"), is_confined(&project));
}

#[test]
fn without_tmpdir_a_run_can_start_its_own_files_and_leaves_none() {
    let script = "echo 'echo $PWD' >own && chmod +x own && ./own";
    let project = Project::with(script, &case(""));
    let mut command = project.command();
    command.env_remove("TMPDIR").args(CERTIFY).output().unwrap();
    let printed = project.result("c").mismatches.remove(0).actual.unwrap();
    let directory = Path::new(str::from_utf8(&printed.text).unwrap());
    assert!(directory.is_absolute() && !directory.parent().unwrap().exists());
}

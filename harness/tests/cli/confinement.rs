//! What a target is given, and what it is kept from.

use std::path::Path;

use m4check::report::Verdict;

use crate::project::{CERTIFY, Project};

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

#[test]
fn an_m4_that_ignores_tmpdir_is_allowed_the_shared_one() {
    let script = "f=$(mktemp /tmp/m4check-test-XXXXXX) && rm \"$f\" && printf 'm4\\ndiverted\\n'";
    let project = Project::with(script, &case("m4\ndiverted\n"));
    project.certify(&[]).exits(0);
    let confinement = &project.report().targets[0].confinement;
    assert_eq!(confinement.contains("/var/tmp"), is_confined(&project));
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

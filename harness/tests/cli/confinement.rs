//! What a target is given. `tests/real/confinement.rs` has what it is kept from.

use std::path::Path;

use crate::project::{CERTIFY, Project};

fn case(stdout: &str) -> String {
    format!("[[case]]\nname = 'c'\nargs = ['go']\nfiles.given = ''\nstdout = {stdout:?}\n")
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
fn without_tmpdir_a_run_can_start_its_own_files_and_leaves_none() {
    let script = "echo 'echo $PWD' >own && chmod +x own && ./own";
    let project = Project::with(script, &case(""));
    let mut command = project.command();
    command.env_remove("TMPDIR").args(CERTIFY).output().unwrap();
    let printed = project.result("c").mismatches.remove(0).actual.unwrap();
    let directory = Path::new(str::from_utf8(&printed.text).unwrap());
    assert!(directory.is_absolute() && !directory.parent().unwrap().exists());
}

//! When the harness cannot do its job it says so, exits with status 2, and blames no target.

use std::process::Stdio;

use crate::project::{CERTIFY, M4CHECK, Project, Run};

const CASE: &str = "[[case]]\nname = 'c'\nargs = ['go']\nstdin = 'a'\nstdout = 'a'\n";

fn certify_after(project: &Project, shell_command: &str) -> Run {
    let script = format!("{shell_command} && exec \"$@\"");
    let mut shell = project.program("sh");
    shell.args(["-c", &script, "sh", M4CHECK]).args(CERTIFY);
    shell.output().unwrap().into()
}

#[track_caller]
fn assert_no_verdict(project: &Project, run: &Run) {
    run.exits(2);
    assert_eq!((&*run.stdout, run.stderr.lines().count()), ("", 1));
    assert!(!project.path("reports/latest/report.json").exists());
    project.is_tidy();
}

#[test]
fn a_command_that_does_not_exist() {
    let project = Project::new();
    let run = project.run(&["certify", "--m4", "no-such-m4 -G"]);
    assert_no_verdict(&project, run.says("no-such-m4 -G': no such command"));
}

#[test]
fn a_variable_where_the_name_goes() {
    let project = Project::new();
    let run = project.run(&["certify", "--m4", "POSIXLY_CORRECT=1 cat"]);
    assert_no_verdict(&project, run.says("`env NAME=VALUE` sets a variable"));
}

#[test]
fn a_script_without_its_interpreter() {
    let project = Project::new();
    // Made by a shell, as a file that this process had open for writing could still be busy.
    project.paste("echo '#!/no/such/python' >m4.py && chmod +x m4.py");
    let mut command = project.command();
    command.env("HOME", project.path(""));
    let run = command.args(["certify", "--m4", "mine=~/m4.py"]).output();
    assert_no_verdict(&project, Run::from(run.unwrap()).says("check its #! line"));
}

#[test]
fn no_temporary_directory() {
    let project = Project::with("cat", CASE);
    let run = certify_after(&project, "export TMPDIR=missing");
    assert_no_verdict(&project, run.says("cannot make a directory in missing"));
}

#[test]
fn too_few_file_descriptors() {
    // A shell needs a dozen descriptors itself, so the target is a program that needs none.
    // The case is a manual's, as walking a folder would run out before any target was started.
    let project = Project::new();
    project.write("m4.texi", "@example\na\n@result{}a\n@end example\n");
    let script = "ulimit -n $0 && exec \"$@\" certify --m4 cat --suite manual --manual m4.texi";
    let runs = Vec::from_iter((4..14).map(|limit| {
        let mut shell = project.program("sh");
        shell.args(["-c", script, &limit.to_string(), M4CHECK]);
        let run = Run::from(shell.output().unwrap());
        if run.status != Some(0) {
            run.exits(2).says("Too many open files");
        }
        project.is_tidy();
        run
    }));
    assert!(runs.iter().any(|run| run.stderr.contains("cannot start")));
    assert!(runs.iter().any(|run| run.status == Some(0)));
}

#[test]
fn no_room_for_the_input() {
    let project = Project::with("cat", CASE);
    let run = certify_after(&project, "ulimit -f 0");
    assert_no_verdict(&project, run.says("File too large"));
}

#[test]
fn no_room_for_what_the_target_writes() {
    let script = "test \"$1\" != go || exec head -c 999999 /dev/zero >file";
    let project = Project::with(script, CASE);
    let run = certify_after(&project, "ulimit -f 100");
    run.exits(2).says("File too large");
    assert!(
        run.last_line().starts_with("incomplete: cannot write in"),
        "{run:?}"
    );
    project.is_tidy();
}

#[test]
#[cfg(target_os = "linux")]
fn no_room_for_the_results() {
    let project = Project::with("cat", CASE);
    let run = certify_after(&project, "exec >/dev/full");
    run.exits(2).says("cannot write to standard output");
}

#[test]
fn a_reader_that_leaves_is_no_failure() {
    let project = Project::with("cat", CASE);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = project.command();
    command.args(CERTIFY).stdout(writer).stderr(Stdio::null());
    assert!(command.status().unwrap().success());
    assert_eq!(project.report().results.len(), 1);
}

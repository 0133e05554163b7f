//! Directories of plain m4, and many files at once. Autoconf's projects are among the tests of real software.

use super::{places, run};
use crate::project::Project;

#[test]
fn each_file_runs_in_its_own_directory_and_only_mistakes_count() {
    let project = Project::new();
    project.write(
        "site/lib/defs.m4",
        "define(`TITLE', `format(`%s', `$1')')dnl\n",
    );
    project.write("site/page.m4", "include(`lib/defs.m4')dnl\nTITLE(`a')\n");
    project.write("site/.cache/old.m4", "`");
    run(&project, "lint site")
        .exits(0)
        .says("checked: 2 files of plain m4\npassed");
    project.write("site/glued.m4", include_str!("inputs/glued-dnl.m4"));
    assert_eq!(places(&project, "site"), ["glued-dnl site/glued.m4:1"]);
}

#[test]
fn a_file_that_does_not_run_by_itself_leaves_the_check_incomplete() {
    let project = Project::new();
    project.write("part.m4", "it has [other] `quotes\n");
    let found = run(&project, "lint .");
    found
        .exits(2)
        .says("incomplete: files of plain m4 do not run by themselves")
        .says("part.m4");
    assert_eq!(found.stdout, "");
    run(&project, "lint --allow-incomplete .").exits(0);
}

#[test]
fn a_directory_with_nothing_to_check_is_an_error() {
    run(&Project::new(), "lint .")
        .exits(2)
        .says("holds no configure.ac and no .m4 file");
}

#[test]
fn a_note_is_given_once() {
    let project = Project::new();
    project.write("a.m4", "a\n").write("b.m4", "b\n");
    let found = run(&project, "lint --each --for bsd a.m4 b.m4");
    assert_eq!(found.exits(0).stderr.matches("--for compares").count(), 1);
}

#[test]
fn the_help_has_only_the_options_that_lint_heeds_and_the_others_are_still_accepted() {
    let project = Project::new();
    let help = run(&project, "lint --help");
    help.prints("--require-complete");
    assert!(!help.stdout.contains("--timeout") && !help.stdout.contains("--m4 "));
    run(project.write("a.m4", "a\n"), "lint --timeout 1s -j1 a.m4").exits(0);
    run(
        project.write("a.m4", "syscmd(`:')\n"),
        "--require-complete lint --for gnu a.m4",
    )
    .exits(2);
}

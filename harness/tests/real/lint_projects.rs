//! `m4check lint` on Autoconf projects, and on their files one by one.

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::Project;
use crate::twins;

const HOOK: &str = "m4check lint --each --strict --for gnu,macos,bsd";

pub fn trials() -> Vec<Trial> {
    let autoconf = [Need::Program("autoconf")];
    let autotools = ["autoconf", "aclocal", "libtoolize"].map(Need::Program);
    vec![
        trial(
            "lint::each_mistake_is_found_and_its_twin_is_sound",
            &autoconf,
            rows,
        ),
        trial("lint::sound_libraries_pass_the_hook", &autoconf, libraries),
        trial(
            "lint::a_fresh_clone_needs_no_set_up",
            &autotools,
            fresh_clone,
        ),
        trial("lint::an_included_file_is_loaded_once", &autoconf, included),
        trial(
            "lint::what_a_script_decides_is_no_error",
            &autoconf,
            generated,
        ),
        trial("lint::it_names_what_is_missing", &autoconf, missing),
        trial("lint::a_file_is_checked_in_its_project", &autoconf, context),
        trial(
            "lint::a_macro_that_cannot_be_called_hides_no_other",
            &autoconf,
            uncallable,
        ),
        trial(
            "diff::it_reads_a_project",
            &[autoconf[0], Need::GnuM4],
            diff,
        ),
    ]
}

fn rows() {
    let files = [
        ("library-body.m4", "eaten-brackets", 2),
        ("undefined-macro.ac", "undefined-macro", 3),
        ("old-mac-lines.ac", "cr", 1),
        ("shell-syntax.ac", "shell-syntax", 4),
        ("nested-call.ac", "unquoted-call", 4),
        ("unquoted-param.ac", "split-argument", 3),
        ("comma-split.ac", "split-argument", 3),
        ("python-index.ac", "eaten-brackets", 2),
        ("case-pattern.ac", "eaten-brackets", 3),
        ("array-size.ac", "eaten-brackets", 3),
        ("help-comma.ac", "misplaced-argument", 3),
        ("overquoted.ac", "unexpanded-macro", 3),
        ("wrong-slot.ac", "misplaced-argument", 3),
        ("require-args.ac", "misplaced-argument", 3),
        ("require-in-if.ac", "conditional-require", 5),
        ("eager-branch.ac", "eager-branch", 3),
        ("missing-paren.ac", "unclosed-call", 4),
    ];
    let places = files.map(|(name, _, line)| format!("{name}:{line}"));
    let mut rows = Vec::from_iter(
        files
            .iter()
            .zip(&places)
            .map(|(&(name, id, _), place)| ("", name, id, &**place)),
    );
    rows.extend([
        (
            "--obsolete ",
            "obsolete.ac",
            "obsolete-macro",
            "obsolete.ac:3",
        ),
        (
            "",
            "same-name",
            "eaten-brackets",
            "same-name/m4/ax_pthread.m4:2",
        ),
        (
            "",
            "macro-dir",
            "eaten-brackets",
            "macro-dir/m4/digits.m4:2",
        ),
        (
            "",
            "undefined-own",
            "undefined-macro",
            "undefined-own/configure.ac:3",
        ),
    ]);
    twins::check("lint-autoconf-mistakes", &rows);

    let project = twins::inputs();
    project
        .paste("m4check lint --strict faulty/obsolete.ac")
        .exits(0);
    project.write("installed/ax_pthread.m4", "AC_DEFUN([AX_PTHREAD], [:])\n");
    let run = project.paste("ACLOCAL_PATH=$PWD/installed m4check lint faulty/same-name");
    run.exits(0).prints("ax_pthread.m4:2:");
    // An error fails a directory, and a file keeps the status that it has always had.
    project.paste("m4check lint faulty/undefined-own").exits(1);
    project
        .paste("m4check lint faulty/undefined-own/configure.ac")
        .exits(0);
    project
        .paste("m4check lint faulty/eager-branch.ac")
        .exits(2);
}

fn libraries() {
    let run = twins::inputs().paste(&format!(
        "cd sound && {HOOK} indented-library.m4 m4sugar-library.m4"
    ));
    assert_eq!((&*run.exits(0).stdout, &*run.stderr), ("", ""));
}

fn fresh_clone() {
    let project = Project::new();
    let lines = [
        "AC_INIT([demo], m4_esyscmd_s([echo 1.0]))",
        "AM_INIT_AUTOMAKE([foreign])",
        "LT_INIT",
        "MY_CHECK",
        "AC_OUTPUT\n",
    ];
    project.write("app/configure.ac", lines.join("\n"));
    project.write("app/Makefile.am", "ACLOCAL_AMFLAGS = -I macros\n");
    project.write(
        "app/macros/my.m4",
        "AC_DEFUN([MY_CHECK], [grep '^[0-9]' x])\n",
    );
    project.write("app/attic/my.m4", "AC_DEFUN([MY_CHECK], [:])\n");
    project.write("app/sub/configure.in", "AC_INIT([sub], [1])\nAC_OUTPUT\n");
    let listing = || project.paste("ls -AR app").stdout;
    let before = listing();
    let run = project.paste("cd app && m4check lint --format line .");
    run.exits(0)
        .says("checked: 2 Autoconf projects, 2 files of Autoconf macros\npassed: 1 warning");
    assert!(
        run.stdout.starts_with("macros/my.m4:1:30: warning: "),
        "{run:?}"
    );
    assert_eq!(listing(), before);
}

fn included() {
    let project = Project::new();
    project
        .write(
            "configure.ac",
            "AC_INIT([demo], [1])\nMY_CHECK\nAC_OUTPUT\n",
        )
        .write("aclocal.m4", "builtin(include, my.m4)\n")
        .write("my.m4", "AC_DEFUN(MY_CHECK, [AC_PROG_CC])\n");
    project.paste("autoconf").exits(0);
    let run = project.paste("m4check lint --allow underquoted-definition .");
    run.exits(0).says("passed: no warnings");

    // Nothing calls these. On a second reading, the text of MY_PROGRAM would lose a pair of brackets.
    let macros = [
        "m4_define([MY_PROGRAM],\n  MY_PART)",
        "m4_define([MY_PART], [[int a[2];]])",
        "AC_DEFUN([MY_CHECK], [AC_CACHE_VAL([my_cv_a], AC_COMPILE_IFELSE([AC_LANG_PROGRAM([])]))])\n",
    ];
    project
        .write(
            "configure.ac",
            "AC_INIT([demo], [1])\nAC_CHECK_HEADERS([a.h])\nAC_OUTPUT\n",
        )
        .write("aclocal.m4", "m4_include([my.m4])\n")
        .write("my.m4", macros.join("\n"));
    let run = project.paste("m4check lint .");
    run.says("2 uncalled macros").says("passed: no warnings");
}

fn missing() {
    let project = Project::new();
    let lines = [
        "m4_include([version.m4])",
        "AC_INIT([demo], [DEMO_VERSION])",
        "AC_PREREQ([99])",
        "XORG_DEFAULT_OPTIONS([AC_MSG_ERROR([it's not there])])",
        "grep '^[0-9]' x",
        "AC_OUTPUT\n",
    ];
    project
        .write("configure.ac", lines.join("\n"))
        .write("autogen.sh", "./version > version.m4\n");
    let run = project.paste("m4check lint --format line .");
    run.exits(2)
        .says("generates or fetches are not there yet: version.m4 (configure.ac:1)");
    run.says("version 99 or higher is required")
        .says("util-macros: XORG_DEFAULT_OPTIONS (configure.ac:4)");
    assert_eq!(run.prints("configure.ac:5:").stdout.lines().count(), 1);

    project.write("configure.ac", [lines[0], lines[1], lines[5]].join("\n"));
    project
        .paste("m4check lint configure.ac")
        .exits(0)
        .says("incomplete");
    project.write("autogen.sh", "");
    project
        .paste("m4check lint configure.ac")
        .exits(2)
        .says("included files are missing");

    project.write(
        "sub/configure.ac",
        [lines[0], lines[1], lines[5]].join("\n"),
    );
    let run = project.paste("m4check lint .");
    assert_eq!(
        run.says("2 Autoconf projects")
            .stderr
            .matches("files are missing")
            .count(),
        1
    );
}

fn generated() {
    let project = Project::new();
    let lines = [
        "AC_INIT([demo], [1])",
        "AC_DEFUN([MY_OTHER], [:])",
        "MY_TABLES",
        "m4_syscmd([test -f extra.m4])m4_if(m4_sysval, 0, [m4_include([extra.m4])])",
        "AC_OUTPUT\n",
    ];
    project.write("configure.ac", lines.join("\n"));
    project.write(
        "tables.sh",
        "echo 'AC_DEFUN([MY_TABLES], [:])' > tables.m4\n",
    );
    let run = project.paste("m4check lint .");
    run.exits(2)
        .says("generated by or from tables.sh: MY_TABLES")
        .says("was not run: extra.m4");
    assert!(
        run.stdout.is_empty() && !run.stderr.contains("would stop"),
        "{run:?}"
    );
}

fn context() {
    let project = Project::new();
    let configure =
        "AC_INIT([demo], [1])\nm4_include([parts/checks.m4])\ngrep '^[a-z]' x\nAC_OUTPUT\n";
    project.write("configure.ac", configure);
    // By itself this is plain m4 with an open quote.
    project.write("parts/checks.m4", "now=`date`\n");
    let hook = || project.paste(&format!("cd parts && {HOOK} --format line checks.m4"));
    let run = hook();
    assert_eq!((&*run.exits(0).stdout, &*run.stderr), ("", ""));
    project.write(
        "parts/checks.m4",
        "now=`date | tr -d '[0-9]' | sed 's/[a-z]//'`\n",
    );
    assert!(hook().exits(1).stdout.starts_with("checks.m4:1:"));
}

fn uncallable() {
    let project = Project::new();
    let macros = "AC_DEFUN([MY_FIRST], [grep '^[0-9]' $1])
AC_DEFUN([MY_LOOP], [m4_if([$1], [0], [], [MY_LOOP([$1])])])
AC_DEFUN([MY_PICKY], [m4_if([$1], [a], [], [m4_fatal([not a])])AC_COMPILE_IFELSE([$2])])
AC_DEFUN([MY_OPEN], [AC_MSG_NOTICE([yes]])
AC_DEFUN([MY_LAST], [awk '{ print $2 }'])
";
    project.write("m4/my.m4", macros).write(
        "m4/broken.m4",
        "AC_DEFUN([MY_BROKEN], [\nAC_MSG_NOTICE([yes)\n])\n",
    );
    let run = project.paste("m4check lint --format line m4");
    let places = Vec::from_iter(
        run.stdout
            .lines()
            .map(|line| line.rsplit_once(':').and(line.split(": ").next()).unwrap()),
    );
    assert_eq!(
        places,
        [
            "m4/broken.m4:2:15",
            "m4/my.m4:1:30",
            "m4/my.m4:4:22",
            "m4/my.m4:5:35"
        ],
        "{run:?}"
    );
    run.exits(1)
        .says("loads m4/broken.m4")
        .says("do not suit MY_OPEN, MY_LOOP");
}

fn diff() {
    let project = twins::inputs();
    let run = project.paste("m4check diff --for gnu --m4 m4 --timeout 20s sound/macro-dir");
    run.exits(0)
        .prints("Generated by GNU Autoconf")
        .prints("All agree.");
}

//! `m4check why` on the files that the installed Autoconf writes.

use std::fs::File;
use std::time::{Duration, SystemTime};

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::Project;

const CONFIGURE: &str = "AC_INIT([demo], [1])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
DEMO_USE([zlib])
AC_OUTPUT
";
const MACROS: &str = "AC_DEFUN([DEMO_TOOL],
[tool=found])
AC_DEFUN([DEMO_USE], [AC_REQUIRE([DEMO_TOOL])
AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1],
  [compress the output])])
AC_DEFINE([DEMO], [1],
  [Define to show off.])
])
";

pub fn trials() -> Vec<Trial> {
    let needs = ["autoconf", "aclocal", "autoheader"].map(Need::Program);
    vec![trial(
        "why::it_names_the_line_to_edit",
        &needs,
        generated_files,
    )]
}

fn generated_files() {
    let project = Project::new();
    project
        .write("configure.ac", CONFIGURE)
        .write("m4/demo.m4", MACROS);
    project.paste("aclocal && autoconf && autoheader").exits(0);
    let why = |file: &str, text: &str| {
        let line = project
            .read(file)
            .lines()
            .position(|line| line.contains(text))
            .unwrap();
        project.run(&["why", &format!("{file}:{}", line + 1)])
    };
    let required = why("configure", "tool=found");
    required
        .exits(0)
        .prints("written at m4/demo.m4:2\n")
        .prints("in DEMO_TOOL, called at m4/demo.m4:3\n");
    required.prints("in DEMO_USE, called at configure.ac:4\n");
    // It has made the same script as Autoconf.
    assert_eq!(required.stderr, "");
    why("configure", "compress the output")
        .prints("written at m4/demo.m4:5\n")
        .prints("with \"zlib\" from configure.ac:4");
    let header = why("config.h.in", "show off");
    assert_eq!(header.prints("written at m4/demo.m4:7\n").stderr, "");

    // The line is mostly Autoconf's own, and the user's call still comes first.
    project.write(
        "m4/demo.m4",
        MACROS.replace("tool=found", "tool=new\nother=1"),
    );
    let later = SystemTime::now() + Duration::from_secs(5);
    File::open(project.path("m4/demo.m4"))
        .unwrap()
        .set_modified(later)
        .unwrap();
    let stale = why("configure", "Check whether --with-zlib");
    stale
        .exits(0)
        .says("configure is older than m4/demo.m4")
        .says("differs in 2 lines");
    let (own, installed) = stale
        .stdout
        .split_once("the rest is mostly written at ")
        .unwrap();
    assert!(
        own.contains("in AC_ARG_WITH, called at m4/demo.m4:5"),
        "{own}"
    );
    let (file, line) = installed.lines().next().unwrap().rsplit_once(':').unwrap();
    let source = project.read(file);
    assert!(
        source
            .lines()
            .nth(line.parse::<usize>().unwrap() - 1)
            .unwrap()
            .contains("Check whether --$1-$2")
    );
}

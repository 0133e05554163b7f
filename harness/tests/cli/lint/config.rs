//! `m4check.toml`.

use super::{NONE, places, run};
use crate::project::Project;

const GLUED: &str = include_str!("inputs/glued-dnl.m4");

#[test]
fn each_key_of_format_1_has_its_effect() {
    let project = Project::new();
    project.write(
        "app/m4check.toml",
        include_str!("../../samples/config-1/m4check.toml"),
    );
    project.write(
        "app/src/a.m4",
        "translit(a, a-c, x-z) translit(b, a-c, x-z)\nlen(a, b)\n",
    );
    assert_eq!(
        places(&project, "app/src/a.m4"),
        ["translit-range app/src/a.m4:1"]
    );
    assert_eq!(places(&project, "--for gnu app/src/a.m4"), NONE);
    assert_eq!(
        places(&project, "--allow translit-range app/src/a.m4"),
        NONE
    );
    for name in ["app/vendor/deep/b.m4", "app/src/b.in.m4", "app/src/b.m4"] {
        project.write(name, GLUED);
    }
    run(&project, "lint app/src/b.m4").exits(1);
    run(&project, "lint --config /dev/null app/src/b.m4").exits(0);
    run(&project, "lint app/vendor/deep/b.m4")
        .exits(0)
        .says("m4check.toml excludes");
    let found = places(&project, "--for gnu app");
    assert_eq!(found, ["glued-dnl app/src/b.m4:1"]);
    run(&project, "lint app").says("skipped: 2 files that m4check.toml excludes");
}

#[test]
fn one_outside_the_repository_is_not_read() {
    let project = Project::new();
    project
        .write("m4check.toml", "nonsense")
        .write("app/.git", "")
        .write("app/a.m4", "");
    run(&project, "lint app/a.m4").exits(0);
}

#[test]
fn a_bad_file_is_an_error_that_names_the_cause() {
    let project = Project::new();
    project.write("a.m4", "");
    for (text, message) in [
        (&b"format = 2\nnew = 1"[..], "it has format 2"),
        (b"[lint]\nalow = []", "unknown field `alow`"),
        (
            b"[lint]\nallow = ['stray-quot']",
            "did you mean `stray-quote`",
        ),
        (b"[lint]\nfor = ['macosx']", "did you mean `macos`"),
        (b"[lint]\nexclude = ['{a']", "'{a'"),
        (b"\xff\xfe[\0", "not in UTF-8"),
    ] {
        project.write("m4check.toml", text);
        run(&project, "lint a.m4")
            .exits(2)
            .says("cannot read m4check.toml")
            .says(message);
    }
}

//! A warning is at the place where its fault is written, and once.

use serde_json::json;

use super::{NONE, inputs, places, run, warnings};
use crate::project::Project;

#[test]
fn a_fault_in_a_macro_is_where_the_macro_is_written() {
    let project = inputs();
    let [warning] = &warnings(&project, "upcase-range.m4")[..] else {
        panic!("not one warning");
    };
    assert_eq!([&warning["line"], &warning["column"]], [1, 34]);
    let file = "upcase-range.m4";
    let calls = json!([
        { "name": "SHOUT", "file": file, "line": 2, "column": 18 },
        { "name": "GUARD", "file": file, "line": 4, "column": 1 },
    ]);
    assert_eq!(warning["calls"], calls);
    assert_eq!(
        places(&project, "tenth-arg.m4"),
        ["parameter-digits tenth-arg.m4:2"]
    );
    assert_eq!(places(&project, "use.m4"), ["translit-range lib.m4:2"]);
}

#[test]
fn a_library_is_checked_though_nothing_calls_it() {
    let project = inputs();
    let all = [
        "translit-range lib.m4:2",
        "extension-builtin lib.m4:3",
        "parameter-digits lib.m4:4",
    ];
    assert_eq!(places(&project, "lib.m4"), all);
    assert_eq!(places(&project, "--for gnu,bsd lib.m4"), all);
    assert_eq!(places(&project, "--for gnu,gnu-1.4.21 lib.m4"), NONE);
    run(&project, "lint lib.m4").exits(1);
}

#[test]
fn a_branch_that_a_program_does_not_take_is_only_advice() {
    let project = Project::new();
    project.write("a.m4", "text\nifdef(`BIG', `eval($1 ** 2)')\n");
    assert_eq!(places(&project, "a.m4"), ["eval-extension a.m4:2"]);
    run(&project, "lint a.m4").exits(0).prints("did not reach");
    run(&project, "lint --strict a.m4").exits(1);
    assert_eq!(places(&project, "--for gnu,bsd a.m4"), NONE);
}

#[test]
fn nothing_is_guessed_of_text_that_was_not_reached() {
    let project = Project::new();
    for text in [
        "`format(x)'",
        "# format(x)\n",
        "dnl format(x)\n",
        "\ndnl $10\n",
        "translit(`$1', `$2', `$3')",
        "eval(1 / $1)",
        "$1format(x)",
        "ifdef(`__gnu__', `format(x)')",
        "index(x)')define(`format', `mine')define(`n', `format(x)",
    ] {
        project.write("a.m4", format!("define(`m', `{text}')dnl\n"));
        let mut found = places(&project, "a.m4");
        found.retain(|it| !it.starts_with("lone-string"));
        assert_eq!(found, NONE, "{text}");
    }
}

#[test]
fn a_comment_allows_one_place() {
    let project = Project::new();
    let lines = [
        "format(a) dnl m4check: allow extension-builtin because we say so",
        "dnl m4check: allow crlf, extension-builtin",
        "format(b)",
        "format(c) dnl m4check: allow extension-bultin",
        "",
    ];
    project.write("a.m4", lines.join("\n"));
    assert_eq!(places(&project, "a.m4"), ["extension-builtin a.m4:4"]);
    run(&project, "lint a.m4")
        .says("a.m4:4: no warning has the id `extension-bultin`; did you mean");
}

#[test]
fn each_file_can_be_a_program_of_its_own() {
    let project = Project::new();
    project
        .write("a.m4", "define(`N', `1')\n")
        .write("b.m4", "define(N, 2)\n");
    assert_eq!(places(&project, "a.m4 b.m4"), ["expanded-name b.m4:1"]);
    assert_eq!(places(&project, "--each a.m4 b.m4"), NONE);
}

#[test]
fn input_that_cannot_be_read_is_status_2_for_lint_and_diff() {
    let project = Project::new();
    project.write("a.m4", "text\n").write("folder/file", "");
    std::os::unix::fs::symlink("loop.m4", project.path("loop.m4")).unwrap();
    for command in ["lint", "diff --m4 cat"] {
        for (args, cause) in [
            ("missing.m4", "No such file"),
            ("a.m4 missing.m4", "No such file"),
            ("folder", "holds no configure.ac"),
            ("loop.m4", "symbolic links"),
            ("--bogus a.m4", "--bogus"),
            ("-R missing.m4f a.m4", "missing.m4f"),
            ("--version a.m4", "reads no program"),
            ("-DX", "standard input is empty"),
        ] {
            let run = run(&project, &format!("{command} -- {args}"));
            assert_eq!(run.exits(2).says(cause).stdout, "", "{command} -- {args}");
        }
    }
}

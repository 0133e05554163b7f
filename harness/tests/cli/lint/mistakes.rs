//! Mistakes. More of each kind, and their innocent twins, are in `mistakes.txt`.

use super::{inputs, places, run, warnings};
use crate::project::Project;

#[test]
fn each_kind_is_found_on_its_line() {
    let project = inputs();
    for (name, line, id) in [
        ("apostrophe-in-comment", 3, "stray-quote"),
        ("lost-apostrophe", 2, "stray-quote"),
        ("paren-in-quoted-comment", 5, "stray-quote"),
        ("unbalanced", 2, "unclosed-quote"),
        ("comma-in-ifdef", 1, "extra-argument"),
        ("comma-in-user-macro", 2, "extra-argument"),
        ("glued-dnl", 1, "glued-dnl"),
        ("hash-hides-macro", 2, "hidden-macro"),
        ("word-in-path", 3, "accidental-call"),
        ("unquoted-name-twice", 2, "expanded-name"),
        ("self-in-body", 1, "endless-recursion"),
    ] {
        for systems in ["", "--for gnu,macos "] {
            let found = places(&project, &format!("{systems}-- -DWITH_TOOLS {name}.m4"));
            assert_eq!(found, [format!("{id} {name}.m4:{line}")], "{systems}");
        }
        run(&project, &format!("lint --strict {name}.m4")).exits(1);
    }
}

#[test]
fn a_mistake_fails_the_check_only_if_that_is_strict_or_it_failed_before() {
    let project = inputs();
    run(&project, "lint glued-dnl.m4")
        .exits(0)
        .prints("[glued-dnl]");
    run(&project, "lint unbalanced.m4").exits(1);
    run(&project, "lint unquoted-name-twice.m4").exits(0);
    run(&project, "lint self-in-body.m4")
        .exits(2)
        .prints("CHECK_LIB -> CHECK_LIB");
}

#[test]
fn a_recursion_is_proved_endless_long_before_any_limit() {
    let project = Project::new();
    for (program, cycle) in [
        (
            "define(`a', `b')define(`b', `c x')define(`c', `a')a",
            "a -> b -> c -> a",
        ),
        (
            "define(`f', `ifelse($1, 0, 1, eval($1 * f(decr($1))))')f(3)",
            "f -> f",
        ),
        (
            "define(`f', `ifelse($1, 5, , `f(incr($1))')')f(6)",
            "f -> f",
        ),
        (
            "define(`f', `ifelse(`$1', `end', , `f(shift($@))')')f(a, b)",
            "f -> f",
        ),
        (
            "define(`f', `ifelse($1, LAST, , `f(incr($1))')')f(0)",
            "f -> f",
        ),
        ("define(`f', `f($1$1)')f(x)", "f -> f"),
    ] {
        project.write("a.m4", format!("{program}\n"));
        let run = run(&project, "lint --for gnu -- --max-steps=20000 a.m4");
        run.prints(&format!("calls itself for ever: {cycle} ["));
    }
}

#[test]
fn the_mended_line_draws_no_warning() {
    let project = inputs();
    for name in [
        "comma-in-ifdef",
        "comma-in-user-macro",
        "glued-dnl",
        "hash-hides-macro",
        "word-in-path",
        "unquoted-name-twice",
        "upcase-range",
    ] {
        let file = format!("{name}.m4");
        let warning = warnings(&project, &file).remove(0);
        let text = project.read(&file);
        let mut lines = Vec::from_iter(text.split('\n'));
        lines[warning["line"].as_u64().unwrap() as usize - 1] =
            warning["mended_line"].as_str().unwrap();
        project.write(&file, lines.join("\n"));
        assert_eq!(
            run(&project, &format!("lint --strict {file}"))
                .exits(0)
                .stdout,
            ""
        );
    }
}

/// A program follows a line `== ID LINE`, which is its one mistake, or `== sound`.
#[test]
fn each_program_draws_just_its_mistake() {
    let project = Project::new();
    let mut wrong = Vec::new();
    for case in include_str!("mistakes.txt").split("== ").skip(1) {
        let (heading, program) = case.split_once('\n').unwrap();
        let expected = heading
            .split_once(' ')
            .map(|(id, line)| format!("{id} a.m4:{line}"));
        let found = places(project.write("a.m4", program), "--for gnu a.m4");
        if found != Vec::from_iter(expected) {
            wrong.push(format!("{found:?} for {case}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_mistake_in_plain_m4_is_found_and_its_twin_is_sound() {
    let rows = [
        (
            "",
            "selinux-typo.m4",
            "undefined-macro",
            "selinux-typo.m4:4",
        ),
        (
            "",
            "too-few-args.m4",
            "missing-argument",
            "too-few-args.m4:3",
        ),
        (
            "",
            "eval-undefined.m4",
            "undefined-macro",
            "eval-undefined.m4:2",
        ),
        (
            "--for sysv ",
            "long-argument.m4",
            "long-arguments",
            "long-argument.m4:1",
        ),
        (
            "--for macos ",
            "ends-in-call.m4",
            "no-final-newline",
            "ends-in-call.m4:3",
        ),
    ];
    crate::twins::check("lint-mistakes", &rows);
}

#[test]
fn a_mistake_is_found_at_the_end_of_a_long_list() {
    let (project, list) = (Project::new(), "x,\n".repeat(2000));
    let last = "define(`last', `ifelse($#, 1,\n`eval($1 + LOST)', `last(shift($@))')')dnl\n";
    project.write("a.m4", format!("{last}last({list}1)\n"));
    assert_eq!(
        places(&project, "--for gnu a.m4"),
        ["undefined-macro a.m4:2"]
    );
}

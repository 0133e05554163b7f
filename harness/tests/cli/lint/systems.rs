//! `--for`, and guards.

use super::{inputs, places, run, warnings};
use crate::project::Project;

#[test]
fn systems_that_agree_draw_no_warning() {
    let project = inputs();
    assert_eq!(places(&project, "gnu-only.m4").len(), 3);
    assert_eq!(places(&project, "--for gnu,bsd gnu-only.m4").len(), 2);
    assert_eq!(
        run(&project, "lint --for gnu,macos gnu-only.m4")
            .exits(0)
            .stdout,
        ""
    );
    for name in [
        "short-ifelse",
        "dollar-brace",
        "changecom-empty",
        "utf8-in-dnl",
    ] {
        let run = run(&project, &format!("lint --for gnu,bsd,sysv {name}.m4"));
        assert_eq!(run.exits(0).stdout, "", "{name}");
    }
}

#[test]
fn macos_is_named_where_it_differs() {
    let project = inputs();
    let [warning] = &warnings(&project, "--for gnu,macos mac-gnu-only.m4")[..] else {
        panic!("not one warning");
    };
    assert_eq!(warning["subject"], "eval");
    let says = |who: &str| warning["behaviours"][who].as_str().unwrap();
    assert!(says("macOS").ends_with("gives \"0\"") && says("GNU").ends_with("gives \"2\""));
    run(&project, "lint mac-gnu-only.m4").prints("System V, macOS: negates last");
}

#[test]
fn a_difference_that_never_shows_is_left_out() {
    let project = Project::new();
    let lines = [
        "translit(`abc', `a-c', `A-C')",
        "translit(`123', `a-c', `A-C')",
        "ifelse(eval(-5, 10, 3), `', `empty')",
        "",
    ];
    project.write("a.m4", lines.join("\n"));
    assert_eq!(places(&project, "a.m4").len(), 3);
    assert_eq!(
        places(&project, "--for gnu,bsd a.m4"),
        ["translit-range a.m4:1"]
    );
}

#[test]
fn a_guard_is_respected() {
    let project = inputs();
    project.write("gnu.m4", "format(`%d', 1)\n");
    project.write(
        "defines.m4",
        "ifdef(`format', `define(`f', `format(1)')', `define(`f', 1)')f\n",
    );
    project.write("includes.m4", "ifdef(`__gnu__', `include(`gnu.m4')')\n");
    project.write("exits.m4", "ifdef(`__gnu__', , `m4exit(1)')format(1)\n");
    for name in ["guarded", "defines", "includes", "exits"] {
        for systems in ["", "--for gnu,macos,bsd,sysv "] {
            let run = run(&project, &format!("lint --strict {systems}{name}.m4"));
            assert_eq!(run.exits(0).stdout, "", "{systems}{name}");
        }
    }
    project.write(
        "a.m4",
        "ifdef(`__gnu__', `ff', `eval(255, 16)')\nformat(1)\n",
    );
    let both = ["digit-case a.m4:1", "extension-builtin a.m4:2"];
    assert_eq!(places(&project, "--for gnu,bsd,sysv a.m4"), both);
}

#[test]
fn a_word_and_a_call_of_an_extension_are_allowed_apart() {
    let project = inputs();
    let [word, call] = ["word", "builtin"].map(|it| format!("extension-{it} prose-builtin.m4:1"));
    assert_eq!(
        places(&project, "--allow extension-word prose-builtin.m4"),
        [call]
    );
    assert_eq!(
        places(&project, "--allow extension-builtin prose-builtin.m4"),
        [word]
    );
    // That one id allowed both in the first release.
    run(&project, "lint --allow extension-builtin prose-builtin.m4").exits(0);
}

#[test]
fn a_skipped_division_is_not_called_safe_on_gnu() {
    let project = inputs();
    run(&project, "lint short-circuit.m4")
        .exits(1)
        .prints("1.4.20");
    let [warning] = &warnings(&project, "--for gnu,gnu-1.4.21 short-circuit.m4")[..] else {
        panic!("not one warning");
    };
    let says = |who: &str| warning["behaviours"][who].as_str().unwrap();
    assert!(says("GNU").ends_with("gives nothing") && says("GNU 1.4.21").ends_with("gives \"0\""));
}

#[test]
fn system_v_starts_no_comment_after_a_dollar() {
    let project = inputs();
    for systems in ["", "--for gnu,sysv "] {
        let found = places(&project, &format!("{systems}sysv-dollar-hash.m4"));
        assert_eq!(found, ["dollar-hash sysv-dollar-hash.m4:2"]);
    }
    let found = places(&project, "--for gnu,bsd sysv-dollar-hash.m4");
    assert_eq!(found, ["hidden-macro sysv-dollar-hash.m4:2"]);
}

#[test]
fn a_command_runs_once_however_many_systems_are_compared() {
    let project = Project::new();
    project.write("a.m4", "syscmd(`echo x >>log')include(`log')format(1)\n");
    let found = places(&project, "--shell --for gnu,macos,bsd,sysv a.m4");
    assert_eq!(found, ["extension-builtin a.m4:1"]);
    assert_eq!(project.read("log"), "x\n");
}

#[test]
fn the_systems_must_make_sense() {
    let project = inputs();
    run(&project, "lint --for gnu,darwin lib.m4")
        .exits(2)
        .says("macos");
    run(&project, "lint --for gnu -- --dialect bsd lib.m4")
        .exits(2)
        .says("only one");
}

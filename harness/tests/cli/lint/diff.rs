//! `m4check diff`: which m4s it compares, and by what.

use super::{inputs, run};
use crate::project::{Project, engine};

#[test]
fn it_takes_the_presets_that_are_named_and_says_where_they_part() {
    let project = inputs();
    let gnu = engine("box", "");
    let diff = |presets| project.run(&["diff", "--for", presets, "--m4", &gnu, "upcase-range.m4"]);
    diff("gnu,macos")
        .exits(0)
        .prints("gnu preset, macos preset, box: succeeds");
    (diff("gnu,bsd").exits(1))
        .prints("  first differs at line 2 of the output, written at upcase-range.m4:1:18\n")
        .prints("  cause: translit-range = literal\n");
    diff("none").exits(2).says("nothing to compare");
    diff("none,gnu").exits(2).says("not both");
    let bsd = engine("other", "--dialect bsd");
    let run = project.run(&[
        "diff",
        "--for=none",
        "--m4",
        &gnu,
        "--m4",
        &bsd,
        "upcase-range.m4",
    ]);
    assert!(
        !run.exits(1)
            .prints("cause: translit-range = literal")
            .stdout
            .contains("preset")
    );
}

#[test]
fn traces_are_compared_when_they_are_asked_for() {
    let project = inputs();
    let gnu = engine("box", "");
    let diff =
        |args: &[&str]| project.run(&[&["diff", "--for=macos", "--m4", &gnu], args].concat());
    diff(&["wrapped-trace.m4"]).exits(0);
    (diff(&["--", "-daflq", "-tfinish", "wrapped-trace.m4"]).exits(1))
        .prints("+ m4trace:wrapped-trace.m4:")
        .prints("cause: reported-line");
    project.write(
        "a.m4",
        "traceon(`finish')include(`wrapped-trace.m4')debugmode(`fl')\n",
    );
    diff(&["a.m4"]).exits(0);
    diff(&["--traces", "a.m4"]).exits(1);
}

#[test]
fn diagnostics_are_compared_on_request() {
    let project = Project::new();
    project.write("a.m4", "len(a, b)\n");
    let gnu = engine("box", "");
    let diff = |presets, flag| project.run(&["diff", presets, "--m4", &gnu, flag, "a.m4"]);
    diff("--for=bsd", "--traces").exits(0);
    diff("--for=gnu", "--diagnostics").exits(0);
    diff("--for=bsd", "--diagnostics")
        .exits(1)
        .prints("cause: warnings = given");
    run(&project, "diff --for none --m4 cat a.m4").exits(2);
}

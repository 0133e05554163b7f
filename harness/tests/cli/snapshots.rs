//! The whole terminal output and the reports of each command, on fixed inputs. The targets are the engine.

use std::os::unix::fs::symlink;

use crate::project::{M4CHECK, Project};
use crate::snapshot::Terminal;

const REPORT: &str = "reports/latest";

/// As POSIX has it, but for the order of `m4wrap`.
const LIFO: &str = "'lifo=m4ref --dialect posix --quirk wrap-order=lifo'";
const STRICT: &str = "'strict=m4ref --dialect posix'";

const CASES: &str = r#"
[[case]]
name = "length"
stdin = "len(`kite')\n"
stdout = "4\n"

[[case]]
name = "wrapped-texts"
clauses = ["m4wrap.order"]
stdin = "m4wrap(`one ')m4wrap(`two')\n"
stdout = "\none two"

[[case]]
name = "position"
stdin = "index(`string', `ring')\n"
stdout = "2\n"
"#;

/// A project with its own cases in `mine`, and a program that is not portable in `main.m4`.
fn project() -> Project {
    let project = Project::new();
    project.write("mine/kites.toml", CASES);
    project.write(
        "lib.m4",
        "dnl Macros.\ndefine(`up', `translit(`$1', `a-z', `A-Z')')dnl\n",
    );
    project.write(
        "main.m4",
        "include(`lib.m4')dnl\nlen(`kite')\nup(`string')\n",
    );
    project
}

#[test]
fn certify() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    let mine = "--cases mine --suite mine";
    terminal.run(&format!("m4check certify --m4 {STRICT} --filter posix/dnl"));
    terminal.run(&format!(
        "m4check certify --m4 {LIFO} --filter posix/m4wrap --verbose"
    ));
    terminal.run(&format!("m4check certify --m4 'copy=sh -c cat' {mine}"));
    terminal.run("m4check certify --m4 m4ref --filter posix/dln");
    terminal.run(&format!(
        "m4check certify --m4 {STRICT} --m4 'faulty=m4ref -Uindex' {mine}"
    ));
    terminal.assert_screen_and_report("certify", REPORT);
}

#[test]
fn certify_with_a_baseline() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    let check = "--cases mine --suite mine --baseline known.toml";
    terminal.run(&format!("m4check certify --m4 t=m4ref {check} --bless"));
    terminal.run("sed '/^.dialect/,$d' known.toml");
    terminal.run(&format!("m4check certify --m4 t=m4ref {check}"));
    terminal.run(&format!(
        "m4check certify --m4 't=m4ref --quirk wrap-order=fifo' {check}"
    ));
    terminal.assert_screen_and_report("certify-baseline", REPORT);
}

#[test]
fn fuzz() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    let briefly = "--seed 1 --runs 12";
    terminal.run(&format!("m4check fuzz --m4 {STRICT} {briefly}"));
    terminal.run(&format!("m4check fuzz --m4 {LIFO} {briefly}"));
    terminal.assert_screen_and_report("fuzz", REPORT);
}

#[test]
fn compare() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    let mine = "--seed 1 --runs 0 --cases mine --filter mine";
    terminal.run(&format!(
        "m4check compare --m4 m4ref --against m4ref {mine}"
    ));
    terminal.run("m4check compare --m4 m4ref --against m4ref --seed 1 --runs 0 --filter random");
    terminal.run(&format!(
        "m4check compare --m4 {LIFO} --against {STRICT} {mine}"
    ));
    terminal.assert_screen_and_report("compare", REPORT);
}

#[test]
fn try_a_build() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    symlink(M4CHECK, project.path("bin/m4")).unwrap();
    terminal.run("m4check try --m4 m4ref --save runs -- m4 main.m4");
    terminal.run("cat runs/recorded/main.m4.toml");
    terminal
        .run("m4check try --m4 m4ref -- sh -c 'mkfifo pipe; echo a >pipe & m4 pipe; m4 main.m4'");
    terminal.run("m4check try --m4 m4ref -- true");
    terminal.run("m4check try --m4 m4ref --m4 'bsd=m4ref --dialect bsd' -- m4 main.m4");
    terminal.assert_screen_and_report("try", REPORT);
}

#[test]
fn reduce() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    project.write(
        "wraps.m4",
        "len(`kite')\nm4wrap(`one ')incr(1)\nm4wrap(`two')\n",
    );
    terminal.run(&format!("m4check reduce --m4 {STRICT} wraps.m4"));
    terminal
        .run("m4check reduce --m4 'bsd=m4ref --dialect bsd' --standard gnu main.m4 --out files");
    terminal.run(&format!("m4check reduce --m4 {LIFO} wraps.m4"));
    terminal.assert_screen_and_report("reduce", REPORT);
}

#[test]
fn report() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    for shard in [1, 2] {
        terminal.run(&format!(
            "m4check fuzz --m4 {STRICT} --seed 1 --runs 8 --no-fingerprint --shard {shard}/2 --out {shard}"
        ));
    }
    terminal.run("m4check report 1 2");
    terminal.run("m4check report 1 2 --publish --digest --out www");
    terminal.run("m4check report 1");
    terminal.assert_screen_and_report("report", REPORT);
}

#[test]
fn lint() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    project.write("sound.m4", "len(`kite')\n");
    project.write("shell.m4", "syscmd(`true')\n");
    project.write("fails.m4", "m4exit(3)\n");
    for file in ["sound.m4", "--for gnu shell.m4", "fails.m4", "main.m4"] {
        terminal.run(&format!("m4check lint {file}"));
    }
    for format in ["line", "github", "json", "sarif"] {
        terminal.run(&format!(
            "m4check lint --format {format} -- main.m4 shell.m4"
        ));
    }
    terminal.assert_screen("lint");
}

#[test]
fn diff_targets_and_explain() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    terminal.run("m4check diff --for gnu,bsd --m4 m4ref -- main.m4");
    terminal.run(&format!("m4check targets --m4 {LIFO}"));
    for id in [
        "m4wrap.order",
        "wrap-order",
        "posix/m4wrap/runs-in-call-order",
    ] {
        terminal.run(&format!("m4check explain {id}"));
    }
    terminal.assert_screen("diff-targets-explain");
}

#[test]
fn help() {
    let project = project();
    let mut terminal = Terminal::new(&project);
    for command in [
        "", "certify ", "fuzz ", "compare ", "try ", "reduce ", "report ", "lint ", "why ",
    ] {
        terminal.run(&format!("m4check {command}-h"));
    }
    terminal.assert_screen("help");
}

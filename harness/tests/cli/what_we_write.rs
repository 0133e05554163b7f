//! What m4check writes destroys nothing, and text from a target or a case stays text.

use std::fs;

use crate::project::{CERTIFY, M4CHECK, Project, Run};

const CASE: &str = "[[case]]\nname = 'c'\nstdin = 'a'\nstdout = 'b'\n";
const BLESS: [&str; 3] = ["--baseline", "known.toml", "--bless"];

/// A file that was never written to in place is whole whenever the writer is killed.
#[test]
fn reports_and_baselines_are_replaced_and_never_rewritten() {
    let project = Project::with("cat", CASE);
    project.certify(&BLESS).exits(0);
    let names = ["known.toml", "reports/latest/report.json"];
    let old = names.map(|name| project.read(name));
    for name in names {
        fs::hard_link(project.path(name), project.path(format!("{name}.old"))).unwrap();
    }
    project.write("mine/more.toml", CASE);
    project.certify(&BLESS).exits(0);
    for (name, old) in names.iter().zip(old) {
        assert_ne!(project.read(name), old);
        assert_eq!(project.read(format!("{name}.old")), old);
    }
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_report() {
    let project = Project::with("cat", CASE);
    project.certify(&[]).exits(1);
    let listing = || {
        fs::read_dir(project.path("reports/latest"))
            .unwrap()
            .count()
    };
    let old = (project.report(), listing());
    let mut shell = project.program("sh");
    shell.args(["-c", "ulimit -f 1 && exec \"$@\"", "sh", M4CHECK]);
    let run = Run::from(shell.args(CERTIFY).output().unwrap());
    run.exits(2).says("cannot write reports/latest/report.json");
    assert_eq!((project.report(), listing()), old);
}

#[test]
fn out_neither_deletes_nor_overwrites_a_file_that_is_not_ours() {
    let project = Project::with("cat", CASE);
    project.write("out/notes", "mine");
    for _ in 0..2 {
        project.certify(&["--out", "out"]).exits(1);
    }
    assert_eq!(project.read("out/notes"), "mine");
    for (out, name) in [("a", "a/report.json"), ("b", "b/index.html"), ("c", "c")] {
        project.write(name, "mine");
        let run = project.certify(&["--out", out]);
        run.exits(2).says("choose another --out");
        assert_eq!(project.read(name), "mine");
    }
}

#[test]
fn no_escape_sequence_reaches_the_terminal() {
    let script = r"printf '\033]0;title\007\r\302\233\342\200\256\n' | tee /dev/stderr";
    let case = r#"
        [[case]]
        name = "a\u001b]\nFAIL $(touch injected) `touch injected` '"
        why = "\u001b]"
        stdin = ""
        stdout = "\u001b]"
    "#;
    let project = Project::with(script, case);
    let mut command = project.command();
    // Without colour, sequences are stripped on the way out, which would hide a leak.
    command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    let run = Run::from(command.args(CERTIFY).output().unwrap());
    run.exits(1).prints("\x1b[1m").prints(r"\x1b]0;title\x07\r");
    for leak in ["\x1b]", "\x07", "\r", "\u{9b}", "\u{202e}", "\nFAIL"] {
        assert!(!run.stdout.contains(leak), "{leak:?} in {}", run.stdout);
    }
    let again = project.paste(run.after("again: "));
    again.exits(1).prints("1 case: 1 failed");
    assert!(!project.path("injected").exists());

    project.write("mine/topic.toml", "\"\\u001b]\" = 1");
    project.certify(&[]).exits(2).says(r"\x1b]");
}

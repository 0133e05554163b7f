//! `m4check lint`.

mod autoconf;
mod config;
mod diff;
mod directories;
mod examples;
mod formats;
mod mistakes;
mod places;
mod systems;

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;

use m4check_cases::embedded;
use serde_json::Value;

use crate::project::{Project, Run};

/// A project with every file of `lint/inputs`.
fn inputs() -> Project {
    let project = Project::new();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/lint/inputs");
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        project.write(entry.file_name(), std::fs::read(entry.path()).unwrap());
    }
    project
}

/// Runs `m4check` with the blank-separated `words`, in a UTF-8 locale.
fn run(project: &Project, words: &str) -> Run {
    let mut command = project.command();
    command.args(words.split(' ')).env("LC_ALL", "C.UTF-8");
    command.env_remove("POSIXLY_CORRECT").env_remove("M4PATH");
    command.output().unwrap().into()
}

/// The JSON of the warnings of `m4check lint words`.
#[track_caller]
fn warnings(project: &Project, words: &str) -> Vec<Value> {
    let run = run(project, &format!("lint --json {words}"));
    let document: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    document["warnings"].as_array().unwrap().clone()
}

/// Those warnings, each as `id file:line`.
#[track_caller]
fn places(project: &Project, words: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let place = |it: Value| format!("{} {}:{}", text(&it["id"]), text(&it["file"]), it["line"]);
    warnings(project, words).into_iter().map(place).collect()
}

const NONE: [&str; 0] = [];

/// The ids of the warnings on `m4 args`, where `a.m4` holds `program`.
fn ids(program: &[u8], args: &[&str], env: &[(&str, &str)]) -> BTreeSet<String> {
    let project = Project::new();
    project.write("a.m4", program);
    project
        .write("open.m4", "len(\n")
        .write("close.m4", "abc)\n");
    let mut command = project.command();
    command.args(["lint", "--json", "--"]).args(args);
    command
        .env_remove("POSIXLY_CORRECT")
        .env("LC_ALL", "C.UTF-8");
    let run = Run::from(command.envs(env.iter().copied()).output().unwrap());
    run.exits(1);
    let document: Value = serde_json::from_str(&run.stdout).unwrap();
    let warnings = document["warnings"].as_array().unwrap().iter();
    warnings
        .map(|warning| warning["id"].as_str().unwrap().into())
        .collect()
}

#[track_caller]
fn flags(id: &str, program: &str) {
    let found = ids(format!("{program}\n").as_bytes(), &["a.m4"], &[]);
    assert!(found.contains(id), "{program}: {found:?}");
}

#[test]
fn it_flags_what_has_bitten_users() {
    flags("translit-range", "translit(`name',`a-z',`A-Z')");
    flags(
        "parameter-digits",
        "define(`m',`$10')m(1,2,3,4,5,6,7,8,9,ten)",
    );
    flags("extension-builtin", "m4wrap(`__file__:__line__')");
    for option in ["--prefix-builtins", "--gnu"] {
        assert!(ids(b"", &[option, "a.m4"], &[]).contains("extension-option"));
    }
    assert!(ids(b"define(`m',1)m", &["a.m4"], &[]).contains("no-final-newline"));
}

#[test]
fn it_flags_each_incompatibility_that_the_gnu_manual_lists() {
    flags(
        "builtin-as-text",
        "define(`a',`A')define(`b',defn(`a',`len'))",
    );
    flags("eval-error", "eval(1+)");
    assert!(ids(b"", &["-", "-"], &[]).contains("stdin-twice"));
    flags("wrap-order", "m4wrap(`a\n')m4wrap(`b\n')");
    flags("wrap-arguments", "m4wrap(`a',`b')");
    flags("bare-builtin", "a`'define`'b");
    flags("define-stack", "define(`f',1)pushdef(`f',2)define(`f',3)");
    flags("syscmd-output", "syscmd(`echo dnl')");
    flags("odd-quotes", "changequote(`[')");
    flags("odd-quotes", "changequote(`[',)");
    flags("odd-comment", "changecom(`;',)");
    flags("changecom-bare", "changecom");
    flags("odd-comment", "changecom(`rem')");
    assert!(ids(b"", &["open.m4", "close.m4"], &[]).contains("operand-spanning"));
    flags("include-end", "include(`open.m4')include(`close.m4')");
    flags("trace-scope", "traceon`'define(`f',1)f");
    flags(
        "trace-scope",
        "define(`f')traceon(`f')undefine(`f')define(`f')f",
    );
    flags("traceoff-bare", "traceon(`len')traceoff");
    flags("eval-negation", "eval(!0==2)");
    flags("eval-equality", "eval(0==1<0)");
    flags("eval-equals", "eval(1=1)");
    flags("overflow", "eval(2147483647+1)");
    flags("shift-range", "eval(-1<<1)");
    flags("division-by-zero", "eval(1/0)");
    flags("translit-range", "translit(`b',`a-c')");
    flags("characters", "len(`é')");
    flags("leading-space", "len(\x0ca)");
    assert!(ids(b"", &["-G", "a.m4"], &[]).contains("extension-option"));
    assert!(ids(b"", &["a.m4"], &[("POSIXLY_CORRECT", "1")]).contains("environment"));
}

#[test]
fn it_is_silent_on_the_twelve_posix_examples() {
    let mut cases = embedded::cases("posix").unwrap();
    cases.retain(|case| case.topic == "examples");
    assert_eq!(cases.len(), 12);
    for case in cases {
        let project = Project::new();
        for (name, content) in &case.input.files {
            project.write(name, content);
        }
        project.write("input", &case.input.stdin);
        let args = case
            .input
            .args
            .iter()
            .map(|arg| std::ffi::OsStr::from_bytes(arg));
        let mut command = project.command();
        command.args(["lint", "--"]).args(args);
        command.stdin(std::fs::File::open(project.path("input")).unwrap());
        let run = Run::from(command.output().unwrap());
        assert_eq!((&*run.stdout, &*run.stderr), ("", ""), "{}", case.id());
        run.exits(0);
    }
}

#[test]
fn a_place_is_warned_of_once_and_a_rule_is_explained_once() {
    let project = Project::new();
    let program = "define(`up',`translit($1,a-z,A-Z)')dnl\nup(x) up(y)\nup(z) translit(z,a-z)\n";
    let run = project.write("a.m4", program).run(&["lint", "--", "a.m4"]);
    let count = |text| run.exits(1).stdout.matches(text).count();
    assert_eq!(["warning:", "portably:"].map(count), [2, 1]);
    let allowed = project.run(&["lint", "--allow", "translit-range", "--", "a.m4"]);
    assert_eq!(allowed.exits(0).stdout, "");
    let misspelt = project.run(&["lint", "--allow", "translit-rang", "--", "a.m4"]);
    misspelt.exits(2).says("did you mean `translit-range`");
}

#[test]
fn each_extension_on_a_line_is_named_with_what_each_m4_makes_of_it() {
    let project = Project::new();
    project.write("a.m4", "format(a) regexp(a,a) format(b)\n");
    let run = project.run(&["lint", "--", "a.m4"]);
    assert_eq!(run.exits(1).stdout.matches("warning:").count(), 2);
    run.prints("  GNU, BSD with -g: has it\n  BSD, System V: takes it for plain text\n")
        .prints("  BSD: reads patterns as POSIX extended ones");
}

#[test]
fn it_follows_the_path_of_the_dialect_that_it_is_given() {
    let project = Project::new();
    project.write("a.m4", "ifdef(`__gnu__',,`eval(255,16)')\n");
    let reaches = |dialect| {
        let run = project.run(&["lint", "--", "--dialect", dialect, "a.m4"]);
        run.prints("[digit-case]");
        !run.stdout.contains("did not reach")
    };
    assert_eq!(["gnu", "bsd"].map(reaches), [false, true]);
}

#[test]
fn it_runs_no_command_and_writes_no_file_unless_told_to() {
    let project = Project::new();
    let program =
        "syscmd(`touch by-sys; echo out')esyscmd(`touch by-esys')mkstemp(`made/XXXXXX')\n";
    project.write("a.m4", program).write("made/kept", "");
    let m4_args = ["--", "--debugfile=log", "-Ffrozen", "a.m4"];
    let made = || {
        let named = ["by-sys", "by-esys", "log", "frozen"].map(|name| project.path(name).exists());
        (named, project.path("made").read_dir().unwrap().count() - 1)
    };
    let lint = |flags: &[&str]| project.run(&[&["lint"], flags, &m4_args].concat());
    lint(&[])
        .exits(1)
        .says("--shell runs")
        .says("--write writes");
    assert_eq!(made(), ([false; 4], 0));
    assert!(!lint(&["--shell"]).stdout.lines().any(|line| line == "out"));
    assert_eq!(made(), ([true, true, false, false], 0));
    lint(&["--write"]);
    assert_eq!(made(), ([true; 4], 1));
}

#[test]
fn a_run_that_fails_is_not_called_clean() {
    let project = Project::new();
    project.write(
        "loop.m4",
        "define(`a',`ifelse($1,9999,,`a(incr($1))')')a(0)\n",
    );
    let missing = project.run(&["lint", "--allow=missing-operand", "--", "missing.m4"]);
    missing.exits(2).says("missing.m4");
    let endless = project.run(&["lint", "--", "--max-steps=1000", "loop.m4"]);
    endless.exits(2).says("step limit");
}

#[test]
fn lint_and_diff_point_out_how_a_file_was_saved() {
    let files: [(&[u8], _); 3] = [
        (
            b"\xef\xbb\xbfa\n",
            "a.m4:1: warning: the file starts with a byte-order mark",
        ),
        (b"\xff\xfea\0\n\0", "a.m4:1: warning: the file is in UTF-16"),
        (b"a\nb\r\n", "a.m4:2: warning: lines end in CRLF"),
    ];
    for (content, warning) in files {
        let project = Project::new();
        project.write("a.m4", content);
        project
            .run(&["lint", "--", "a.m4"])
            .exits(1)
            .prints(warning);
        project
            .run(&["diff", "--m4", "cat", "--", "a.m4"])
            .prints(warning);
    }
}

#[test]
fn names_from_the_program_stay_text() {
    let project = Project::new();
    project.write("\x1b[2J.m4", "define\n");
    let run = project.run(&["lint", "--", "\x1b[2J.m4"]);
    run.exits(1).prints("\\x1b[2J.m4:1:1: warning: define: ");
}

#[test]
fn a_pattern_that_two_m4s_read_differently_is_named_by_its_character() {
    let project = Project::new();
    project.write("a.m4", "regexp(`a{b', `[a-z]{')\n");
    let run = project.run(&["lint", "--for", "gnu,bsd-g", "a.m4"]);
    run.prints("regexp: these m4s read the { in this pattern differently")
        .prints("as in [{]");
    assert!(!run.stdout.contains("quote it"));
    project.write("a.m4", "regexp(`a{b', `[a-z][{]')\n");
    project
        .run(&["lint", "--for", "gnu,bsd-g", "a.m4"])
        .exits(0);
}

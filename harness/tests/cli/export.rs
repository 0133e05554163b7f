//! `export`, its script, and `certify --results`.

use std::fs;

use m4check::report::Verdict;

use crate::project::{M4CHECK, Project, Run};

const CASES: &str = r#"
[[case]]
name = "odd-bytes"
args = ["-Dk= $(touch pwned) \\n'\n", ["-Dz=", 0xff], "a dir/f"]
files = { "a dir/f" = "k|z\r\n" }
stdout = [" $(touch pwned) \\n'\n|", 0xff, "\r\n"]

[[case]]
name = "hangs"
stdin = "syscmd(`echo $$ > ../../../sleeper; exec sleep 100')"
stdout = ""

[[case]]
name = "crashes"
stdin = "syscmd(`kill -s ABRT $PPID')"
status = "nonzero"

[[case]]
name = "floods"
args = ["flood"]
stdout = ""

[[case]]
name = "exits-like-a-signal"
stdin = "m4exit(139)"
status = 139

[[case]]
name = "wrong"
stdin = "len(abc)"
stdout = "4"
"#;

/// Exports with `options`, and leaves only the trial among the probes, which are many.
fn export(project: &Project, options: &[&str]) {
    project
        .run(&[&["export", "suite"], options].concat())
        .exits(0);
    let manifest = project.read("suite/manifest");
    let lines = manifest.lines().filter(|line| !line.starts_with("probe "));
    project.write(
        "suite/manifest",
        String::from_iter(lines.map(|line| format!("{line}\n"))),
    );
}

fn run_script(project: &Project, variables: &[(&str, &str)], m4: &[&str]) -> Run {
    let mut script = project.program("sh");
    script
        .current_dir(project.path("suite"))
        .arg("run.sh")
        .args(m4);
    script
        .envs(variables.iter().copied())
        .output()
        .unwrap()
        .into()
}

/// The results of the engine on the cases of `defn`, which it passes.
fn passing() -> Project {
    let project = Project::new();
    project
        .run(&["export", "suite", "--filter", "posix/defn"])
        .exits(0);
    run_script(&project, &[], &[M4CHECK, "m4"]).exits(0);
    project
}

#[test]
fn the_script_survives_a_hang_a_crash_and_a_flood() {
    let project = Project::new();
    project.write("mine/t.toml", CASES);
    export(&project, &["--cases", "mine", "--suite", "mine"]);
    let wrapper = format!("[ \"$1\" != flood ] || exec yes\nexec '{M4CHECK}' m4 \"$@\"\n");
    project.write("m4.sh", wrapper);
    let tap = run_script(&project, &[("M4CHECK_TIMEOUT", "3")], &["sh", "../m4.sh"]);
    let lines = tap
        .exits(1)
        .stdout
        .lines()
        .filter(|line| !line.starts_with('#'));
    let expected = [
        "1..6",
        "ok 1 - mine/t/odd-bytes",
        "not ok 2 - mine/t/hangs",
        "not ok 3 - mine/t/crashes",
        "not ok 4 - mine/t/floods",
        "ok 5 - mine/t/exits-like-a-signal",
        "not ok 6 - mine/t/wrong",
    ];
    assert_eq!(Vec::from_iter(lines), expected);
    project.is_tidy();
    assert!(!project.path("suite/results/work").exists());
    let status = fs::read_to_string(format!(
        "/proc/{}/stat",
        project.read("suite/sleeper").trim()
    ));
    assert!(status.is_err() || status.unwrap().contains(") Z"));

    project
        .run(&[
            "certify",
            "--results",
            "suite",
            "--cases",
            "mine",
            "--suite",
            "mine",
        ])
        .exits(1);
    let verdicts = Vec::from_iter(project.report().results.iter().map(|it| it.verdict));
    use Verdict::*;
    assert_eq!(verdicts, [Pass, Timeout, Crash, Timeout, Pass, Fail]);
    assert_eq!(project.result("crashes").reason.unwrap(), "died on SIGABRT");

    let results = project.read("suite/results/index");
    let again = project.result("wrong").again.unwrap();
    project
        .paste(&format!("cd suite && {again}"))
        .exits(1)
        .prints("1..1\nnot ok 1 - mine/t/wrong");
    assert_eq!(project.read("suite/results/index"), results);
}

#[test]
fn results_that_are_not_whole_never_pass() {
    let project = passing();
    let certify = |options: &[&str]| {
        project.run(&[&["certify", "--results", "suite/results"], options].concat())
    };
    certify(&[]).exits(0).prints("passed: ");
    certify(&["--baseline", "known.toml", "--bless"]).exits(0);
    certify(&["--baseline", "known.toml"]).exits(0);
    let index = project.read("suite/results/index");
    let with_index = |text: &str| _ = project.write("suite/results/index", text);

    with_index(&index[..index.len() - 20]);
    certify(&[]).exits(2).prints("the results were cut short");
    certify(&["--allow-incomplete"])
        .exits(0)
        .prints("incomplete: ");
    with_index(index.strip_suffix("end\n").unwrap());
    certify(&[])
        .exits(2)
        .prints("run.sh did not get to its end");

    let last = index.lines().nth_back(1).unwrap();
    let [_, key, path, ..] = Vec::from_iter(last.split(' '))[..] else {
        panic!("{last}")
    };
    with_index(
        &index
            .replace(key, "0000")
            .replace("\nexport ", "\nexport 9"),
    );
    certify(&[])
        .exits(2)
        .prints("went untested: the results are from another export");

    with_index(&index.replace('\n', "\r\n"));
    certify(&[]).exits(2).says("line endings were converted");
    with_index(&index.replace("m4check-results 1", "m4check-results 2"));
    certify(&[]).exits(2).says("it has format 2");
    with_index(&index.replace(path, "results/../../manifest"));
    certify(&[]).exits(2).says("is damaged");

    with_index(&index);
    project.write(format!("suite/{path}.out"), "");
    certify(&[]).exits(2).prints("missing or damaged");
    certify(&["--suite", "gnu"])
        .exits(2)
        .says("without the suite gnu");
}

#[test]
fn a_changed_export_accuses_nobody() {
    let project = Project::new();
    project.write(
        "mine/t.toml",
        "[[case]]\nname = 'a'\nstdin = 'a'\nstdout = 'a'\n",
    );
    export(&project, &["--cases", "mine", "--suite", "mine"]);
    project.write("suite/cases/mine/t/a/stdin", "b");
    run_script(&project, &[], &[M4CHECK, "m4"]).prints("Files have changed");
    project
        .run(&["certify", "--results", "suite"])
        .exits(2)
        .says("had been changed");
}

#[test]
fn the_script_refuses_what_is_no_m4() {
    let project = Project::new();
    export(&project, &["--filter", "posix/defn"]);
    run_script(&project, &[], &["cat"])
        .exits(2)
        .prints("does not expand a few trivial macros");
    run_script(&project, &[], &["./absent"])
        .exits(2)
        .prints("is not an executable file");
    run_script(&project, &[], &[]).exits(2).says("usage:");
}

#[test]
fn an_export_has_credits_and_nothing_of_the_gnu_manual() {
    let project = Project::new();
    let run = project.run(&["export", "suite", "--suite", "posix", "--suite", "gnu"]);
    run.exits(0).prints("from the GNU manual left out");
    assert!(
        !project
            .path("suite/cases/gnu/inhibiting-invocation")
            .exists()
    );
    assert!(
        project
            .read("suite/README.md")
            .contains("- Austin Group defect 1072")
    );
    assert!(
        project
            .read("suite/LICENSE-MIT")
            .contains("Permission is hereby granted")
    );
    // Some file systems ignore case.
    let paths = Vec::from_iter(
        project
            .read("suite/checksums")
            .lines()
            .map(|it| it.rsplit(' ').next().unwrap().to_lowercase()),
    );
    assert_eq!(
        std::collections::HashSet::<&String>::from_iter(&paths).len(),
        paths.len()
    );

    project
        .run(&["export", "suite"])
        .exits(2)
        .says("is not empty");
    project
        .run(&["export", "other", "--suite", "manual"])
        .exits(2)
        .says("cannot be exported");
}

//! The script of an export, under shells that have little beyond POSIX, against `certify`.

use std::collections::BTreeMap;
use std::env;

use libtest_mimic::Trial;
use m4check::report::{Report, Verdict};

use crate::needs::{Need, trial};
use crate::project::{Project, Run};

pub fn trials() -> Vec<Trial> {
    // Together the shells meet every POSIX case, and the GNU cases that need most of the script.
    let runs = [
        ("dash", "m4 -G", "posix", "posix"),
        (
            "posh",
            "m4",
            "posix",
            "posix/{locale,m4exit,mkstemp,options,status,sync,syscmd,text}*",
        ),
        (
            "busybox",
            "m4",
            "gnu",
            "gnu/{errata,frozen,include,shell,sync}*",
        ),
    ];
    let test = |(shell, m4, suite, filter)| {
        let name = format!("export::agrees_with_certify_under_{shell}");
        trial(&name, &[Need::GnuM4, Need::Program(shell)], move || {
            agrees(shell, m4, suite, filter)
        })
    };
    let lint = trial(
        "export::shellcheck_passes",
        &[Need::Program("shellcheck")],
        shellcheck,
    );
    runs.into_iter().map(test).chain([lint]).collect()
}

fn shellcheck() {
    let project = Project::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/src/commands/export/run.sh");
    Run::from(project.program("shellcheck").arg(script).output().unwrap()).exits(0);
}

fn agrees(shell: &str, m4: &str, suite: &str, filter: &str) {
    let project = Project::new();
    project
        .run(&["export", "first", "--suite", suite, "--filter", filter])
        .exits(0);
    std::fs::rename(project.path("first"), project.path("moved here")).unwrap();
    let mut script = project.program(shell);
    if shell == "busybox" {
        let applets = project.path("applets");
        std::fs::create_dir(&applets).unwrap();
        let install = project
            .program(shell)
            .args(["--install", "-s"])
            .arg(&applets)
            .status();
        assert!(install.unwrap().success());
        let path = format!("{}:{}", applets.display(), env::var("PATH").unwrap());
        script.arg("sh").env("PATH", path);
    }
    let tap = Run::from(
        script
            .arg("moved here/run.sh")
            .args(m4.split(' '))
            .output()
            .unwrap(),
    );
    assert_eq!(tap.exits(1).stderr, "");
    project.is_tidy();

    project
        .run(&["certify", "--results", "moved here"])
        .exits(1);
    let stored = project.report();
    project
        .run(&["certify", "--m4", m4, "--suite", suite, "--filter", filter])
        .exits(1);
    let live = project.report();
    assert_eq!(stored.targets[0].quirks, live.targets[0].quirks);
    let (stored, live) = (verdicts(&stored, suite), verdicts(&live, suite));
    let mut judged = 0;
    let lines = Vec::from_iter(
        tap.stdout
            .lines()
            .filter(|line| line.contains("ok ") && !line.starts_with('#')),
    );
    for line in &lines {
        let id = line.split(" - ").nth(1).unwrap().split(' ').next().unwrap();
        assert_eq!(stored[id], live[id], "{id}");
        if line.contains("# TODO added") {
            assert_eq!(live[id], Verdict::Skip, "{id}");
        } else if !line.contains("# SKIP") {
            assert_eq!(line.starts_with("not"), live[id].is_failure(), "{line}");
            judged += 1;
        }
    }
    assert_eq!(lines.len(), stored.len());
    // Some `gnu` cases mix diagnostics with traces, which a script cannot tell apart.
    let least = if suite == "posix" { 98 } else { 85 };
    assert!(
        judged * 100 >= live.len() * least,
        "{judged} of {}",
        live.len()
    );
}

fn verdicts(report: &Report, suite: &str) -> BTreeMap<String, Verdict> {
    let results = report.results.iter().filter(|it| it.suite == suite);
    results.map(|it| (it.case.clone(), it.verdict)).collect()
}

//! Every later version must still open the stored files in `tests/samples`, and read the same in them.

use std::fs;

use serde_json::Value;

use crate::project::{Project, Run, engine};

const FINDING: &str = "report/findings/gnu/violation-wrap-order-lifo";

fn sample(name: &str) -> String {
    format!(
        "{}/tests/samples/format-1/{name}",
        env!("CARGO_MANIFEST_DIR")
    )
}

fn certify(project: &Project, target: &str, options: &[&str]) -> Run {
    let cases = [
        "certify",
        "--m4",
        target,
        "--cases",
        &sample("kites"),
        "--filter",
        "kites",
    ];
    project.run(&[&cases, options].concat())
}

#[test]
fn a_case_file_and_its_clauses() {
    let project = Project::new();
    certify(&project, &engine("good", ""), &[])
        .exits(0)
        .prints("3 passed");
    certify(&project, "true", &["--verbose"])
        .exits(1)
        .prints("3 failed")
        .prints("a kite goes up");
}

#[test]
fn a_baseline() {
    let project = Project::new();
    certify(
        &project,
        "idle=true",
        &["--baseline", &sample("baseline.toml")],
    )
    .exits(0);
    let known = project.report().results.remove(0).known;
    assert_eq!(known.unwrap().reason, "it does nothing");
}

#[test]
fn a_baseline_with_answers_and_a_dialect() {
    let (project, baseline) = (Project::new(), sample("../format-2/baseline.toml"));
    let check = |m4: &str| certify(&project, m4, &["--baseline", &baseline]);
    check("idle=true").exits(0);
    check("idle=echo").exits(1).prints("is for another output");
    check(&engine("good", "--quirk eval-digits=upper"))
        .exits(1)
        .prints("dialect/eval-digits: this entry");
    assert_eq!(project.report().stale.len(), 1);
}

#[test]
fn saved_recordings() {
    let (project, folder) = (Project::new(), sample("../recordings-1"));
    let replay = |options| {
        let target = engine("t", options);
        project.run(&[
            "certify", "--m4", &target, "--cases", &folder, "--suite", "recorded",
        ])
    };
    replay("").exits(0).prints("1 case: 1 passed");
    replay("-Db=c").exits(1);
}

#[test]
fn a_report() {
    let project = Project::new();
    project
        .run(&["report", &sample("report"), "--out", "out"])
        .exits(1);
    let [old, new] = [
        sample("report/report.json").into(),
        project.path("out/report.json"),
    ]
    .map(|path| serde_json::from_slice(&fs::read(path).unwrap()).unwrap());
    assert_kept(&old, &new, "report");
    let reproducer = fs::read_to_string(sample(&format!("{FINDING}/input.m4"))).unwrap();
    assert_eq!(
        project.read(FINDING.replace("report/", "out/") + "/input.m4"),
        reproducer
    );
}

/// `new` may have more keys than `old`, and differs in nothing else.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(_)) => {
            for (key, old) in old {
                assert_kept(old, &new[key], &format!("{place}.{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter()
                .zip(new)
                .for_each(|(old, new)| assert_kept(old, new, place));
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

#[test]
fn the_case_file_of_a_finding() {
    let cases = [
        "certify",
        "--cases",
        &sample(FINDING),
        "--filter",
        "*/reproducer",
        "--m4",
    ];
    for (order, status) in [("lifo", 1), ("fifo", 0)] {
        let target = engine("m4ref", &format!("--quirk wrap-order={order}"));
        Project::new()
            .run(&[&cases[..], &[&target]].concat())
            .exits(status);
    }
}

#[test]
fn a_frozen_file() {
    let project = Project::new();
    project.write(
        "in.m4",
        "kite([sky]) popdef([kite])kite size(four) // kite\n",
    );
    let run = project.run(&["m4", "-R", &sample("state.m4f"), "in.m4"]);
    assert_eq!(run.exits(0).stdout, "blue sky red 4 // kite\ntail\n");
}

#[test]
fn a_baseline_knows_a_cause_under_any_id_and_no_other_fault() {
    let (project, stored) = (
        Project::new(),
        fs::read_to_string(sample("../format-3/baseline.toml")).unwrap(),
    );
    let fuzz = |baseline: &str, fault: &str, options: &[&str]| {
        project.write("known.toml", baseline);
        let m4 = engine("t", &format!("--dialect posix {fault}"));
        let command = [
            "fuzz",
            "--m4",
            &m4,
            "--seed",
            "7",
            "--runs",
            "6",
            "--no-fingerprint",
            "--baseline",
            "known.toml",
        ];
        project.run(&[&command, options].concat())
    };
    let renamed = stored.replace("violation-index", "violation-kite");
    fuzz(&renamed, "-Dindex=7", &[]).exits(0);
    assert!(
        project
            .report()
            .findings
            .iter()
            .any(|it| it.known.is_some())
    );
    fuzz(&renamed, "-Dindex=7 -Dlen=7", &[]).exits(1);
    // A cause lapses with the entry of its finding, and blessing brings both back.
    fuzz(
        &renamed.replacen("violation-kite", "violation-tail", 1),
        "-Dindex=7",
        &[],
    )
    .exits(1);
    fuzz("format = 2\n", "-Dindex=7", &["--bless"]).exits(0);
    assert!(
        project
            .read("known.toml")
            .contains("[causes.t]\nviolation-index")
    );
}

#[test]
fn results_of_an_export() {
    let (project, results) = (Project::new(), sample("../results-1"));
    let cases = ["--cases", &sample("kites"), "--suite", "kites"];
    let run = project.run(&[&["certify", "--results", &results][..], &cases].concat());
    run.exits(0).prints("3 passed");
}

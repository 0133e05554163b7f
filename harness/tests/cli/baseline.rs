//! `--baseline` and `--bless`: red only when something has changed.

use m4check::report::baseline::Baseline;
use m4check::report::{Completion, Report, Verdict};

use crate::project::Project;

const CHECK: [&str; 2] = ["--baseline", "known.toml"];
const BLESS: [&str; 3] = ["--baseline", "known.toml", "--bless"];

/// Cases that `cat` passes if the flag is true.
fn cases(list: &[(&str, bool)]) -> String {
    let case = |&(name, passes): &(&str, bool)| {
        format!("[[case]]\nname = '{name}'\nstdin = 'true'\nstdout = '{passes}'\n")
    };
    list.iter().map(case).collect()
}

fn blessed() -> Project {
    let project = Project::with("cat", &cases(&[("z", false), ("ok", true), ("a", false)]));
    project.certify(&BLESS).exits(0);
    project
}

fn entries(project: &Project) -> String {
    let text = project.read("known.toml");
    let entries = text.split_once("format = 3\n").unwrap().1;
    entries.split("\n[answers").next().unwrap().into()
}

#[test]
fn known_failures_are_sorted_green_and_still_run() {
    let project = blessed();
    let expected = "\n[failures.t]\n\"mine/topic/a\" = \"\"\n\"mine/topic/z\" = \"\"\n";
    assert_eq!(entries(&project), expected);
    let run = project.certify(&CHECK);
    run.exits(0).prints("2 failed (2 known)");
    assert!(!run.stdout.contains("FAIL"));
    assert_eq!(project.result("a").verdict, Verdict::Fail);
    project.certify(&[]).exits(1);
}

#[test]
fn a_new_failure_is_red() {
    let project = blessed();
    let list = [("z", false), ("ok", false), ("a", false)];
    project.write("mine/topic.toml", cases(&list));
    let run = project.certify(&CHECK);
    run.exits(1).prints("New since the baseline: mine/topic/ok");
}

#[test]
fn an_entry_that_passes_or_names_no_case_is_red_until_the_printed_command_is_run() {
    let project = blessed();
    project.write("mine/topic.toml", cases(&[("a", true)]));
    let run = project.certify(&CHECK);
    run.exits(1);
    run.prints("mine/topic/a: this entry of the baseline now passes");
    run.prints("mine/topic/z: this entry of the baseline names no case");
    project.paste(run.after("update: ")).exits(0);
    project.certify(&CHECK).exits(0);
    assert!(!entries(&project).contains("mine/"));
}

#[test]
fn reasons_comments_and_entries_that_were_not_run_survive() {
    let project = blessed();
    let before = r#"
[failures.other]
"mine/topic/ok" = "another target"

[failures.t]
"gnu/topic/x" = "another suite"
# A comment.
"mine/topic/z" = "see the tracker" # Another.

[findings.t]
crash-1 = "not found every time"
"#;
    project.write("known.toml", format!("format = 1\n{before}"));
    let only_a = [&BLESS[..], &["--filter", "*/a"]].concat();
    project.certify(&only_a).exits(0);
    let after = before.replace("# A comment", "\"mine/topic/a\" = \"\"\n# A comment");
    assert_eq!(entries(&project), after);
    project.certify(&BLESS).exits(0);
    assert_eq!(entries(&project), after);
    assert_eq!(project.result("z").known.unwrap().reason, "see the tracker");
}

#[test]
fn a_missing_baseline_is_an_error_and_so_is_blessing_none() {
    let project = Project::with("cat", &cases(&[("ok", true)]));
    project.certify(&CHECK).exits(2).says("add --bless");
    project.certify(&["--bless"]).exits(2).says("--baseline");
}

#[test]
fn a_baseline_for_another_name_is_pointed_out() {
    let project = blessed();
    let renamed = project
        .read("known.toml")
        .replace("failures.t", "failures.u");
    project.write("known.toml", renamed);
    project.certify(&CHECK).exits(1).prints("--m4 u=COMMAND");
}

#[test]
fn findings_are_accepted_once_blessed() {
    let report = |ids: &[&str]| -> Report {
        let finding = |id| {
            serde_json::json!({
                "id": id, "target": "t", "class": "crash", "cause": "eval", "reproducer": "",
            })
        };
        let findings = Vec::from_iter(ids.iter().map(finding));
        let report = serde_json::json!({
            "format": 1, "targets": [{ "name": "t" }], "results": [], "findings": findings,
        });
        serde_json::from_value(report).unwrap()
    };
    let project = blessed();
    let open = || Baseline::open(&project.path("known.toml"), false).unwrap();
    let is_clean = |ids| {
        let mut report = report(ids);
        open().apply(&mut report, &|_| false, "");
        report.conclude();
        report.completion != Completion::Failed
    };
    assert!(!is_clean(&["old"]));
    open().bless(&report(&["old"]), &|_| false).unwrap();
    assert!(is_clean(&["old"]) && is_clean(&[]));
    assert!(!is_clean(&["old", "new"]));
    project.certify(&CHECK).exits(0);
}

#[test]
fn blessing_side_by_side_keeps_every_entry_and_the_mode_of_the_file() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::with("cat", "[[case]]\nname = 'c'\nstdin = 'a'\nstdout = 'b'\n");
    project.write("known.toml", "format = 2\n");
    std::fs::set_permissions(project.path("known.toml"), PermissionsExt::from_mode(0o600)).unwrap();
    let names = ["a", "b", "c", "d"];
    let children = names.map(|name| {
        let mut command = project.command();
        command.args([
            "certify", "--cases", "mine", "--suite", "mine", "--out", name,
        ]);
        command.args([
            "--m4",
            &crate::project::engine(name, ""),
            "--baseline",
            "known.toml",
            "--bless",
        ]);
        command.stdout(std::process::Stdio::null()).spawn().unwrap()
    });
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    let text = project.read("known.toml");
    for table in names
        .iter()
        .flat_map(|name| [format!("[failures.{name}]"), format!("[dialect.{name}]")])
    {
        assert!(text.contains(&table), "no {table} in {text}");
    }
    let mode = project
        .path("known.toml")
        .metadata()
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o600);
}

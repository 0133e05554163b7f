//! `m4check report`, and what the formats hold. `tests/real/readers.rs` gives them to real parsers.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::project::{Project, engine};
use crate::specimen::{self, HOSTILE};

const FILES: [&str; 5] = [
    "report.json",
    "report.md",
    "report.tap",
    "junit.xml",
    "index.html",
];

/// Certifies `target` on the POSIX examples, with the report in `out`.
fn certify(project: &Project, target: &str, out: &str) {
    project.run(&[
        "certify",
        "--m4",
        target,
        "--filter",
        "posix/examples",
        "--out",
        out,
    ]);
}

#[test]
fn every_format_comes_back_from_report_json_alone() {
    let project = Project::new();
    certify(&project, "cat", "first");
    project.write("alone.json", project.read("first/report.json"));
    project
        .run(&["report", "alone.json", "--out", "second"])
        .exits(1)
        .prints("not conforming");
    for file in FILES {
        let [first, second] = ["first", "second"].map(|out| project.read(format!("{out}/{file}")));
        assert!(
            first.contains("posix/examples/austin-1072-1") || file == "report.md",
            "{file}"
        );
        assert!(first == second, "{file} differs");
    }
}

#[test]
fn reports_are_merged_and_the_status_is_that_of_the_whole() {
    let project = Project::new();
    certify(&project, &engine("good", ""), "good");
    certify(&project, "cat", "bad");
    project.run(&["report", "good", "good"]).exits(0);
    assert_eq!(project.report().results.len(), 12);
    project
        .run(&["report", "good", "bad/report.json", "--note", "Two runs."])
        .exits(1);
    let page = project.read("reports/latest/report.md");
    for row in [
        "| good |",
        "| cat |",
        "| ✗ not conforming: 0/",
        "\nTwo runs.\n",
    ] {
        assert!(page.contains(row), "no {row} in {page}");
    }
}

#[test]
fn what_cannot_be_merged_is_refused_and_nothing_is_written() {
    let project = Project::new();
    certify(&project, "same=cat", "a");
    certify(&project, "same=true", "b");
    project
        .write("new.json", r#"{ "format": 2 }"#)
        .write("list.txt", "eggs");
    let edited = project.read("a/report.json");
    project.write("edited.json", edited.replacen("\"same\"", "\"renamed\"", 1));
    for (other, cause) in [
        ("b", "cannot merge b: its target `same` is not"),
        ("new.json", "new.json: this is format 2"),
        ("list.txt", "list.txt is not an m4check report"),
        ("edited.json", "a target `same` that is not in `targets`"),
        ("nowhere", "nowhere: No such file"),
    ] {
        project
            .run(&["report", "a", other, "--out", "out"])
            .exits(2)
            .says(cause);
        assert!(!project.path("out").exists());
    }
}

#[test]
fn a_report_with_only_the_required_keys_is_rendered_and_can_be_rendered_again() {
    let project = Project::new();
    let least = json!({
        "format": 1,
        "targets": [{ "name": "gnu", "version": "1.4.19", "quirks": { "wrap-order": "lifo" } }],
        "results": [{ "target": "gnu", "suite": "posix", "case": "posix/a/b", "verdict": "pass" }],
        "findings": [{ "id": "f1", "target": "gnu", "class": "violation", "cause": "m4wrap.order",
                       "reproducer": "findings/f1/input.m4" }],
    });
    project.write("least.json", least.to_string());
    for _ in 0..2 {
        project
            .run(&["report", "least.json", "--out", "out"])
            .exits(1);
    }
    let page = project.read("out/index.html");
    assert!(page.contains("id=\"case:posix/a/b\"") && page.contains("id=\"finding:gnu/f1\""));
}

#[test]
fn hostile_text_leaves_no_control_character_and_no_markup() {
    let project = specimen::rendered(HOSTILE);
    for file in &FILES[1..] {
        let text = project.read(format!("out/{file}"));
        assert!(text.contains("onerror"), "{file} lost the text");
        assert!(!text.contains(['\x1b', '\0', '\r', '\u{202e}']), "{file}");
    }
    for file in ["out/index.html", "out/junit.xml"] {
        let text = project.read(file);
        for markup in ["<img", "\" onclick", "]]>", "<!--", "\u{ffff}"] {
            assert!(!text.contains(markup), "{file} holds {markup}");
        }
    }
    let tests = |project: &Project| {
        let tap = project.read("out/report.tap");
        let lines = tap.lines().filter(|line| !line.starts_with("# "));
        Vec::from_iter(lines.map(|line| (line[..4].to_owned(), line.matches('#').count())))
    };
    assert_eq!(tests(&project), tests(&specimen::rendered("")));
}

#[test]
fn the_summary_stays_short_however_much_is_wrong() {
    let project = Project::new();
    project
        .run(&["certify", "--m4", "true", "--filter", "posix/eval*"])
        .exits(1);
    assert!(project.report().conformance[0].cases.failed > 100);
    let size = project.read("reports/latest/report.md").len();
    assert!(size < 16 << 10, "{size} bytes");
}

#[test]
fn a_published_report_has_no_local_path_and_no_text_of_the_manual() {
    let project = Project::new();
    project.write(
        "m4.texi",
        "@node Kites\n@example\nlicensed input\n@result{}licensed output\n@end example\n",
    );
    project.write("my bin/m4.sh", "echo \"$0: in $PWD\" >&2; cat");
    let target = format!("loud=sh '{}'", project.path("my bin/m4.sh").display());
    let manual = project.path("m4.texi").display().to_string();
    let filters = ["--filter", "posix/examples", "--filter", "manual"];
    project
        .run(
            &[
                &["certify", "--m4", &target, "--manual", &manual][..],
                &filters,
            ]
            .concat(),
        )
        .exits(1);
    project
        .run(&["report", "reports/latest", "--publish", "--out", "www"])
        .exits(0);

    project
        .run(&["report", "reports/latest", "--publish"])
        .exits(2)
        .says("not for publishing");

    let root = project.path("").display().to_string();
    let private = project.read("reports/latest/report.json");
    assert!(private.contains(&root) && private.contains("licensed"));
    for file in ["report.json", "report.md", "index.html"] {
        let text = project.read(format!("www/{file}"));
        for secret in [root.trim_end_matches('/'), "my bin", "licensed"] {
            assert!(!text.contains(secret), "{file} holds {secret}");
        }
    }
    let published = m4check::report::store::load(&project.path("www")).unwrap();
    assert_eq!(published.conformance, project.report().conformance);
    assert_eq!(published.targets[0].command, "sh 'm4.sh'");
}

#[test]
fn a_published_finding_is_its_reproducer_alone() {
    let project = specimen::rendered("");
    project
        .run(&["report", "out", "--publish", "--out", "www"])
        .exits(0);
    let files = walkdir::WalkDir::new(project.path("www/findings/dives")).sort_by_file_name();
    let names = Vec::from_iter(
        files
            .into_iter()
            .map(|file| file.unwrap().file_name().to_owned()),
    );
    assert_eq!(
        names,
        ["dives", "files", "setup-1.m4", "tail.m4", "input.m4"]
    );
    assert!(
        project
            .read("www/report.md")
            .contains("(./findings/dives/input.m4)")
    );
}

#[test]
fn the_schema_in_the_docs_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/report.schema.json");
    let printed = Project::new().run(&["schema"]).stdout;
    assert!(
        fs::read_to_string(path).unwrap() == printed,
        "run: cargo run -- schema > docs/report.schema.json"
    );
}

#[test]
fn junit_has_the_time_of_each_case() {
    let project = Project::with("sleep 0.05", "[[case]]\nname = 'c'\nstdin = ''\nstatus = 0");
    project.certify(&[]).exits(0);
    let seconds = project.result("c").seconds;
    let junit = project.read("reports/latest/junit.xml");
    assert!(seconds >= 0.05, "{seconds}");
    assert_eq!(junit.matches(&format!("time=\"{seconds:.3}\"")).count(), 3);
}

#[test]
fn the_badge_gives_the_verdict() {
    let project = Project::new();
    for (options, verdict) in [
        ("--dialect posix", ": passed the selected cases<"),
        ("-Udnl", ": failed, 0 of "),
    ] {
        project.run(&[
            "certify",
            "--m4",
            &engine("t", options),
            "--filter",
            "posix/dnl",
        ]);
        let badge = project.read("reports/latest/m4check-badge.svg");
        assert!(badge.contains("<title>POSIX.1-2024: "), "{badge}");
        assert!(badge.contains(verdict), "{badge}");
    }
}

#[test]
fn a_digest_has_causes_and_reports_of_bugs_but_no_cases() {
    let project = specimen::rendered("");
    let digest = |out| project.run(&["report", "out", "--publish", "--digest", "--out", out]);
    digest("www").exits(0);
    digest("www").exits(0);
    digest("out").exits(2).says("report.json");
    project.write("mine/bugs/list.txt", "mine");
    digest("mine").exits(2).says("would be overwritten");

    assert!(!project.path("www/findings").exists());
    let page = project.read("www/index.html");
    assert!(page.contains("id=\"cause:old/") && page.contains("id=\"clause:kite.flies"));
    assert!(!page.contains("#case:") && !page.contains("#finding:"));
    assert!(project.read("www/report.md").contains("(./bugs/old.md)"));
    let bugs = project.read("www/bugs/old.md");
    for part in ["len(kite)", "died on SIGSEGV", "old 1.0"] {
        assert!(bugs.contains(part), "{bugs}");
    }
    assert!(!project.path("www/bugs/new.md").exists());
}

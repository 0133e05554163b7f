//! Gives each format to software that reads it: a schema validator, `prove`, a JUnit parser, GitHub's
//! Markdown parser and a browser. Hostile text must leave each with the structure that plain text does.

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::{Project, Run, engine};
use crate::specimen::{self, HOSTILE};

/// Debian's Python, for which Debian's modules are installed.
pub const PYTHON: &str = "/usr/bin/python3";

pub fn trials() -> Vec<Trial> {
    let jsonschema = Need::Path("/usr/lib/python3/dist-packages/jsonschema");
    let junitparser = Need::Path("/usr/lib/python3/dist-packages/junitparser");
    vec![
        trial(
            "readers::report_json_meets_its_schema",
            &[jsonschema],
            schema,
        ),
        trial("readers::prove_reads_tap", &[Need::Program("prove")], prove),
        trial("readers::junitparser_reads_junit", &[junitparser], junit),
        trial(
            "readers::markdown_keeps_its_structure",
            &[Need::Program("cmark-gfm")],
            markdown,
        ),
        trial(
            "readers::the_page_works_in_a_browser",
            &[Need::Program("chromium")],
            browser,
        ),
    ]
}

fn run(project: &Project, program: &str, args: &[&str]) -> Run {
    project.program(program).args(args).output().unwrap().into()
}

fn schema() {
    let project = specimen::rendered(HOSTILE);
    project.write("schema.json", project.run(&["schema"]).stdout);
    let validate = |file| {
        let script = "import json, jsonschema, sys\n\
                      jsonschema.validate(*(json.load(open(name)) for name in sys.argv[1:]))";
        run(&project, PYTHON, &["-c", script, file, "schema.json"])
    };
    let sysv = engine("sysv", "--dialect sysv");
    let cases = [
        "--suite",
        "posix",
        "--suite",
        "dialect",
        "--filter",
        "posix/text",
        "--filter",
        "dialect",
    ];
    project
        .run(&[&["certify", "--m4", &sysv, "--m4", "true"][..], &cases].concat())
        .exits(1);
    project
        .run(&["report", "reports/latest", "--publish", "--out", "www"])
        .exits(0);
    for file in [
        "out/report.json",
        "reports/latest/report.json",
        "www/report.json",
    ] {
        validate(file).exits(0);
    }
    project.write(
        "bad.json",
        project
            .read("out/report.json")
            .replace("\"pass\"", "\"fine\""),
    );
    validate("bad.json").exits(1).says("'fine'");
}

fn prove() {
    for extra in ["", HOSTILE] {
        let project = specimen::rendered(extra);
        let run = run(&project, "prove", &["--exec", "cat", "out/report.tap"]);
        run.exits(1)
            .prints("Tests: 17 Failed: 4)")
            .prints("Failed tests:  1-2, 13, 16\n");
        assert!(!run.stdout.contains("Parse errors"), "{}", run.stdout);
    }
    let project = Project::new();
    let certify = [
        "certify",
        "--m4",
        "cat",
        "--filter",
        "posix/examples",
        "--baseline",
        "known.toml",
        "--bless",
    ];
    project.run(&certify).exits(0);
    run(
        &project,
        "prove",
        &["--exec", "cat", "reports/latest/report.tap"],
    )
    .exits(0)
    .prints("Tests=12");
}

fn junit() {
    let script = "from junitparser import JUnitXml\n\
                  xml = JUnitXml.fromfile('out/junit.xml')\n\
                  print(xml.tests, xml.failures, xml.errors)\n\
                  print(*sorted(type(it).__name__ for suite in xml for case in suite for it in case.result))";
    for extra in ["", HOSTILE] {
        let run = run(&specimen::rendered(extra), PYTHON, &["-c", script]);
        run.exits(0)
            .prints("17 2 2\nError Error Failure Failure Skipped Skipped Skipped Skipped\n");
    }
}

fn markdown() {
    let tags = |extra| {
        let options = [
            "--unsafe",
            "-e",
            "table",
            "-e",
            "autolink",
            "-e",
            "strikethrough",
            "out/report.md",
        ];
        let html = run(&specimen::rendered(extra), "cmark-gfm", &options).stdout;
        let tags = html
            .split('<')
            .skip(1)
            .map(|tag| tag.split(['>', ' ']).next().unwrap().to_owned());
        // A code span is one of the ways in which text is kept as text, and a long input is not shown.
        Vec::from_iter(tags.filter(|tag| !tag.ends_with("code")))
    };
    let plain = tags("");
    assert_eq!(plain.iter().filter(|tag| *tag == "table").count(), 3);
    assert_eq!(plain, tags(HOSTILE));
}

fn browser() {
    let project = Project::new();
    let checks = format!("<script>{}</script>", include_str!("page_checks.js"));
    let visit = |name: &str, extra, view: &str| {
        project.write(
            name,
            specimen::rendered(extra).read("out/index.html") + &checks,
        );
        let address = format!("file://{}{view}", project.path(name).display());
        // Chromium's own sandbox cannot start as root, as in CI. No name resolves, so it stays offline.
        let options = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--user-data-dir=profile",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--virtual-time-budget=5000",
            "--dump-dom",
            &address,
        ];
        let page = run(&project, "chromium", &options).stdout;
        page.split_once("<title>")
            .and_then(|(_, rest)| rest.split_once("</title>"))
            .unwrap()
            .0
            .to_owned()
    };
    assert_eq!(
        visit(
            "plain.html",
            "",
            "?target=old&show=failures#case:posix/kites/rises"
        ),
        "passed"
    );
    assert_eq!(visit("hostile.html", HOSTILE, ""), "passed");
}

//! `m4check lint` on real programs, under Autoconf, and as other tools run and read it.

use std::path::Path;

use libtest_mimic::Trial;
use m4check::lint::{Rule, RuleExample};

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project, Run};
use crate::readers::PYTHON;

const SENDMAIL: &str = "/usr/share/sendmail/cf";
const SCHEMA: &str = "M4CHECK_TEST_SARIF_SCHEMA";

pub fn trials() -> Vec<Trial> {
    let autoconf = Need::Program("autoconf");
    let jsonschema = Need::Path("/usr/lib/python3/dist-packages/jsonschema");
    vec![
        trial(
            "lint::sendmail_is_a_library",
            &[Need::Path(SENDMAIL)],
            sendmail,
        ),
        trial(
            "lint::it_finds_mistakes_under_autoconf",
            &[autoconf],
            mistakes,
        ),
        trial(
            "lint::sarif_meets_its_schema",
            &[jsonschema, Need::Variable(SCHEMA)],
            sarif,
        ),
        trial(
            "lint::pre_commit_runs_the_hook",
            &[Need::Program("pre-commit"), Need::Program("git")],
            hook,
        ),
    ]
}

fn run(project: &Project, program: &str, args: &[&str]) -> Run {
    project.program(program).args(args).output().unwrap().into()
}

fn sendmail() {
    let files = ["m4/cf.m4", "cf/generic-linux.mc"].map(|name| format!("{SENDMAIL}/{name}"));
    let lint = |flag| Project::new().run(&["lint", flag, "--", &files[0], &files[1]]);
    let count = |run: &Run| run.stdout.matches(": warning: ").count();
    assert!(count(&lint("--for=gnu,macos,bsd")) <= 3);
    assert_eq!(
        count(lint("--strict").exits(0).says("--libraries shows")),
        0
    );
    let all = lint("--libraries");
    all.exits(1)
        .prints("warning: __file__: ")
        .prints("[dollar-brace]");
    assert!(!all.stderr.contains("unseen"), "{}", all.stderr);
}

/// A program follows a line with `==` and each of its mistakes, as `ID LINE`.
fn mistakes() {
    let project = Project::new();
    let found = |program: &[u8]| {
        project.write("sub/configure.ac", program);
        let run = project.run(&["lint", "--format=line", "--", "sub/configure.ac"]);
        let place = |line: &str| {
            let id = line.rsplit_once('[').unwrap().1.trim_end_matches(']');
            format!("{id} {}", line.split(':').nth(1).unwrap())
        };
        Vec::from_iter(run.stdout.lines().map(place)).join(", ")
    };
    assert_eq!(
        found(include_bytes!("../cli/lint/inputs/eaten-brackets.ac")),
        "eaten-brackets 2"
    );
    let underquoted = include_bytes!("../cli/lint/inputs/underquoted.ac");
    assert_eq!(found(underquoted), "extra-argument 3, unclosed-quote 4");
    project.run(&["lint", "--", "sub/configure.ac"]).exits(0);
    (project.run(&["lint", "--strict", "--", "sub/configure.ac"])).exits(1);
    for rule in Rule::all() {
        let [bad, good] = RuleExample::pair(rule).unwrap();
        let lint = |example: &RuleExample| {
            let project = Project::new();
            project
                .write(example.name(), &example.text)
                .run(&example.command())
                .stdout
        };
        if bad.needs_autoconf() {
            assert!(
                lint(&bad).contains(&format!("[{}]\n", rule.id())),
                "{}",
                rule.id()
            );
            assert_eq!(lint(&good), "");
        }
    }
    for case in include_str!("lint_autoconf.txt").split("== ").skip(1) {
        let (expected, program) = case.split_once('\n').unwrap();
        let program = format!("AC_INIT([demo], [1])\n{program}AC_OUTPUT\n");
        assert_eq!(found(program.as_bytes()), expected, "{program}");
    }
}

fn sarif() {
    let project = Project::new();
    project.write(
        "a b.m4",
        "define(`f', `$1dnl\r\n')f(x) translit(a, `a-c')\n`open",
    );
    let log = project.run(&["lint", "--format=sarif", "--", "-I.", "a b.m4"]);
    assert!(
        log.stdout.matches("\"ruleId\"").count() >= 5,
        "{}",
        log.stdout
    );
    let validate = |log: &str| {
        let script = "import json, jsonschema, sys\n\
                      jsonschema.validate(*(json.load(open(name)) for name in sys.argv[1:]))";
        let schema = std::env::var(SCHEMA).unwrap();
        run(
            project.write("log", log),
            PYTHON,
            &["-c", script, "log", &schema],
        )
    };
    validate(&log.stdout).exits(0);
    // Code scanning needs a place even for the warning on -I.
    let parsed: serde_json::Value = serde_json::from_str(&log.stdout).unwrap();
    let results = parsed["runs"][0]["results"].as_array().unwrap();
    assert!(results.iter().any(|it| {
        it["message"]["text"]
            .as_str()
            .unwrap()
            .starts_with("On the command line: -I")
    }));
    for result in results {
        assert_eq!(
            result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
            "a%20b.m4"
        );
    }
    validate(&log.stdout.replace("startLine", "firstLine")).exits(1);
}

/// The hook comes from a repository of its own, as it would for a user.
fn hook() {
    let project = Project::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    project.write("app/sound.m4", "text\n");
    for name in [
        ".pre-commit-hooks.yaml",
        "hooks/lint",
        "packaging/version",
        "Cargo.toml",
    ] {
        project.write(format!("hook/{name}"), "");
        std::fs::copy(root.join(name), project.path("hook").join(name)).unwrap();
    }
    let script = "export PATH=\"$(dirname \"$0\"):$PATH\" PRE_COMMIT_HOME=\"$PWD/cache\"
        for name in hook app; do git -C $name init -q && git -C $name add . || exit 9; done
        git -C hook -c user.name=a -c user.email=a@example.org commit -q --allow-empty -m hook
        cd app && pre-commit try-repo ../hook m4check --all-files";
    run(&project, "sh", &["-c", script, M4CHECK])
        .exits(0)
        .prints("Passed");
    project.write(
        "app/glued.m4",
        include_str!("../cli/lint/inputs/glued-dnl.m4"),
    );
    run(&project, "sh", &["-c", script, M4CHECK])
        .exits(1)
        .prints("glued.m4:1:30: ");

    // With no m4check on PATH, it installs a wheel. `packaging/check` does the same with the real one.
    let version = env!("CARGO_PKG_VERSION");
    let (info, data) = (
        format!("wheel/m4check-{version}.dist-info"),
        format!("wheel/m4check-{version}.data"),
    );
    project
        .write(
            format!("{info}/METADATA"),
            format!("Metadata-Version: 2.1\nName: m4check\nVersion: {version}\n"),
        )
        .write(
            format!("{info}/WHEEL"),
            "Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: py3-none-any\n",
        )
        .write(format!("{info}/RECORD"), "")
        .write(
            format!("{data}/scripts/m4check"),
            format!("#!/bin/sh\nexec '{M4CHECK}' \"$@\"\n"),
        );
    let script = format!(
        "export PATH=/usr/bin:/bin PIP_NO_INDEX=1 PIP_FIND_LINKS=\"$PWD\"
        (cd wheel && chmod +x */scripts/m4check && python3 -m zipfile -c ../m4check-{version}-py3-none-any.whl *) || exit 9
        cd app && ../hook/hooks/lint --strict glued.m4"
    );
    run(&project, "sh", &["-c", &script])
        .exits(1)
        .prints("glued.m4:1:30: ");
}

//! The `software` suite, on the installed tools.

use libtest_mimic::Trial;
use m4check::report::Verdict;
use m4check::text::shell::quote;

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project, Run, engine};

pub fn trials() -> Vec<Trial> {
    use Need::{GnuM4, Path, Program};
    let sendmail = Path("/usr/share/sendmail/cf");
    let policy = Path("/usr/src/selinux-policy-src.tar.zst");
    let all = [
        "autoreconf",
        "automake",
        "libtoolize",
        "bison",
        "flex",
        "make",
        "python3",
        "zstd",
    ]
    .map(Program);
    vec![
        trial(
            "software::a_moved_path_is_not_held_against_a_target",
            &[GnuM4, sendmail, Program("pym4")],
            || {
                let run = certify(&Project::new(), "pym4", &["software/sendmail/client"]);
                run.exits(0).prints("builds:  sendmail");
            },
        ),
        trial(
            "software::the_engine_builds_everything",
            &[&all[..], &[GnuM4, sendmail, policy]].concat(),
            builds_everything,
        ),
        trial(
            "software::what_breaks_next_is_named",
            &[GnuM4, Program("bison"), Program("flex")],
            breaks_next,
        ),
        trial(
            "software::what_works_under_the_tools_options_is_not_blamed",
            &[GnuM4, Program("bison")],
            probed_with_options,
        ),
        trial(
            "software::a_missing_tool_is_a_skip",
            &[GnuM4, sendmail],
            missing_tool,
        ),
    ]
}

fn certify(project: &Project, target: &str, filters: &[&str]) -> Run {
    let mut command = project.command();
    command.args(["certify", "--suite", "software", "--m4", target]);
    command.args(filters.iter().flat_map(|filter| ["--filter", filter]));
    command.output().unwrap().into()
}

fn builds_everything() {
    let project = Project::new();
    certify(&project, &engine("t", ""), &[]).exits(0);
    let report = project.report();
    let others = Vec::from_iter(
        report
            .results
            .iter()
            .filter(|it| it.verdict != Verdict::Pass),
    );
    assert!(others.is_empty(), "{others:#?}");
    let input = |id: &str| {
        let case = report
            .cases
            .iter()
            .find(|case| case.id == format!("software/{id}"));
        case.unwrap_or_else(|| panic!("no {id}"))
            .input
            .clone()
            .unwrap()
    };
    for id in [
        "bison/c",
        "flex/c",
        "sendmail/hub",
        "selinux/module",
        "autoconf/melted",
    ] {
        assert!(input(id).setup.is_empty(), "{id}");
    }
    for id in ["autoconf/frozen", "autoconf/libtool"] {
        let input = input(id);
        assert!(input.setup.len() == 1 && !input.files.keys().any(|name| name.ends_with(".m4f")));
    }
    project.is_tidy();
}

fn missing_tool() {
    let project = Project::new();
    let mut command = project.command();
    command.env("PATH", project.path("tmp"));
    command.args([
        "certify",
        "--suite",
        "software",
        "--filter",
        "software/bison",
        "--filter",
        "software/sendmail/client",
        "--m4",
        "/usr/bin/m4",
    ]);
    let run = Run::from(command.output().unwrap());
    assert!(
        run.exits(0)
            .last_line()
            .starts_with("incomplete: 2 cases went untested: bison is not on PATH")
    );
    Run::from(command.arg("--require-complete").output().unwrap()).exits(2);
    let result = project.result("c");
    assert_eq!(result.verdict, Verdict::Skip);
    assert!(result.reason.unwrap().contains("install the package bison"));
}

fn breaks_next() {
    let project = Project::new();
    let filters = ["software/flex/c", "software/bison/c"];
    let run = certify(&project, &engine("t", "--dialect bsd"), &filters);
    run.exits(1)
        .prints("builds:  flex\n  breaks:  Bison\n")
        .prints("to build Bison, fix ");
    let causes = project.report().causes;
    let first = causes
        .iter()
        .find(|cause| cause.cases == ["software/bison/c"]);
    assert_eq!(first.unwrap().summary, "It rejects the option --gnu.");
    assert!(causes.len() > 1 && causes.iter().all(|cause| cause.breaks == ["bison"]));
    assert!(
        project
            .read("reports/latest/report.md")
            .contains("| t | flex | Bison |")
    );
}

/// Like NetBSD's m4, the target takes `--gnu` for `-g`, and has `format` and `$10` only then.
fn probed_with_options() {
    let project = Project::new();
    let script = format!(
        "for arg; do shift; [ \"$arg\" = --gnu ] && arg=-g; set -- \"$@\" \"$arg\"; done\n\
         exec {} m4 --dialect bsd \"$@\"",
        quote(M4CHECK)
    );
    project.write("m4.sh", script);
    certify(&project, "t=sh m4.sh", &["software/bison/c"]).exits(1);
    let causes = project.report().causes;
    let ids = Vec::from_iter(causes.iter().map(|cause| cause.id.as_str()));
    assert!(ids.contains(&"regex-syntax-rewritten"), "{ids:?}");
    assert!(!ids.contains(&"missing-format"), "{ids:?}");
}

//! The `software` suite, on the installed tools.

use libtest_mimic::Trial;
use m4check::report::{BuildVerdict, Verdict};
use m4check::text::shell::quote;

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project, Run, engine};

pub fn trials() -> Vec<Trial> {
    use Need::{GnuM4, Path, Program, Variable};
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
            "software::an_old_m4_is_judged_as_each_configure_would",
            &[
                GnuM4,
                Program("bison"),
                Program("autom4te"),
                Variable("M4CHECK_TEST_AUTOCONF"),
            ],
            configured,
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
    assert_eq!(
        Vec::from_iter(
            report
                .builds
                .iter()
                .map(|it| (it.verdict, it.detail.as_deref()))
        ),
        [(BuildVerdict::Builds, None); 5]
    );
    assert!(
        report.tools.iter().all(|tool| tool.version.contains('.')),
        "{:?}",
        report.tools
    );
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
            .starts_with("incomplete: 7 cases went untested: bison is not on PATH")
    );
    Run::from(command.arg("--require-complete").output().unwrap()).exits(2);
    let result = project.result("c");
    assert_eq!(result.verdict, Verdict::Skip);
    assert!(result.reason.unwrap().contains("install the package bison"));
}

fn breaks_next() {
    let project = Project::new();
    let filters = [
        "software/flex",
        "software/bison/c",
        "software/bison/configure-*",
    ];
    let run = certify(&project, &engine("t", "--dialect bsd"), &filters);
    run.exits(1)
        .prints("builds:  flex 2.6.4\n  is refused by the configure script:  Bison 3.8.2\n")
        .prints("to build Bison, fix ");
    let causes = project.report().causes;
    let cause = |id: &str| {
        causes
            .iter()
            .find(|cause| cause.id == id)
            .unwrap_or_else(|| panic!("no {id}: {}", run.stdout))
    };
    assert_eq!(cause("rejects-F").breaks, ["bison"]);
    // In the page, the tool's cell leads to its causes, and each of those to its example.
    let page = project.read("reports/latest/index.html");
    let target = |link: &str, from: &str| {
        let name = from
            .split_once(&format!("href=\"#{link}:"))
            .unwrap()
            .1
            .split('"')
            .next();
        page.split_once(&format!("id=\"{link}:{}\"", name.unwrap()))
            .unwrap()
            .1
    };
    let (_, from_bison) = page.split_once("href=\"#build:").unwrap();
    let causes = target("build", from_bison).split("</div>").next().unwrap();
    assert!(
        target("cause", causes)
            .split("</details>")
            .next()
            .unwrap()
            .contains("<pre")
    );
    assert!(cause("parameter-digits-one").needs_mode && !cause("format-strings").needs_mode);
    assert!(
        project
            .read("reports/latest/report.md")
            .contains("| t | builds | is refused by the configure script |")
    );
}

/// Like GNU M4 1.4.6, the target has neither `--gnu` nor `--debugfile`, and no place in the trace of wrapped text.
fn configured() {
    let project = Project::new();
    let script = format!(
        "case \"$*\" in --help) echo reload-state; exit;; *--gnu*|*--debugfile*) exit 1;; esac\nexec {} m4 --dialect macos \"$@\"",
        quote(M4CHECK)
    );
    project.write("m4.sh", script);
    let filters = [
        "software/bison/c*",
        "software/autoconf/melted",
        "software/autoconf/configure-*",
    ];
    certify(&project, "t=sh m4.sh", &filters).exits(0).prints(
        "builds once configured for this m4:  Bison 3.8.2 (without --gnu; as far as the selected cases show), \
         Autoconf 2.71 (without --gnu and with --error-output for --debugfile; as",
    );
    let prefix = std::env::var("M4CHECK_TEST_AUTOCONF").unwrap();
    let options = [
        "certify",
        "--suite",
        "software",
        "--m4",
        "t=sh m4.sh",
        "--filter",
        "software/autoconf/configure-*",
        "--tool",
    ];
    let run = project.run(&[&options[..], &[&prefix]].concat());
    run.exits(1)
        .prints("is refused by the configure script:  Autoconf 2.72\n");
    project.paste(&project.report().causes[0].again).exits(1);
    project
        .run(&[&options[..], &["tmp"]].concat())
        .exits(2)
        .says("--tool tmp: no tool is installed there");
}

/// Like NetBSD's m4, the target takes `--gnu` for `-g`, and has `format` and `$10` only then.
fn probed_with_options() {
    let project = Project::new();
    let script = format!(
        "[ \"$1\" = --help ] && exec echo --gnu\nfor arg; do shift; [ \"$arg\" = --gnu ] && arg=-g; set -- \"$@\" \"$arg\"; done\n\
         exec {} m4 --dialect bsd \"$@\"",
        quote(M4CHECK)
    );
    project.write("m4.sh", script);
    certify(&project, "t=sh m4.sh", &["software/bison/c"]).exits(1);
    let causes = project.report().causes;
    let ids = Vec::from_iter(causes.iter().map(|cause| cause.id.as_str()));
    let wrong_call = causes
        .iter()
        .find(|cause| cause.id == "regex-syntax-rewritten")
        .unwrap_or_else(|| panic!("{ids:?}"));
    assert!(
        wrong_call.places[0].file.starts_with("bison/skeletons/") && wrong_call.breaks == ["bison"],
        "{wrong_call:#?}"
    );
    assert_eq!(
        wrong_call.example.as_ref().unwrap().input.args,
        ["--gnu".into()]
    );
    assert!(!ids.contains(&"missing-format"), "{ids:?}");
}

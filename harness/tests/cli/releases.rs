//! A target that says it is a release of GNU M4 is held to that release, and to its own manual.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use m4check::report::{Class, ReleaseNote, Verdict};
use m4check_cases::Release;

use crate::project::{M4CHECK, Project, Run, engine};

/// Installs the engine as `PREFIX/bin/m4`, with `banner` for its version and `options` before any others.
fn install(project: &Project, prefix: &str, banner: &str, options: &str) {
    let path = format!("{prefix}/bin/m4");
    let version = format!("[ \"$1\" = --version ] && exec echo '{banner}'");
    project.write(
        &path,
        format!("#!/bin/sh\n{version}\nexec '{M4CHECK}' m4 {options} \"$@\"\n"),
    );
    fs::set_permissions(project.path(path), fs::Permissions::from_mode(0o755)).unwrap();
}

/// Installs an Info manual of `version`, in which each input has the output beside it.
fn document(project: &Project, prefix: &str, version: &str, examples: &[(&str, &str)]) {
    let mut text = format!("For GNU M4 (version {version}).\n\x1f\nFile: m4.info,  Node: Kites\n");
    for (input, output) in examples {
        text += &format!("\n     {input}\n     =>{output}\n");
    }
    project.write(format!("{prefix}/share/info/m4.info"), text);
}

/// The verdict and the note on each case, for `target`.
fn standing(project: &Project, target: &str) -> Vec<(Verdict, Option<ReleaseNote>)> {
    let results = project.report().results.into_iter();
    let theirs = results.filter(|result| result.target == target);
    theirs.map(|it| (it.verdict, it.release)).collect()
}

fn release(patch: u16) -> Release {
    Release::new(1, 4, patch)
}

/// Runs `suite`, with only the manuals in `usual/` on the search path.
fn certify(project: &Project, suite: &str, targets: &[&str], options: &[&str]) -> Run {
    let mut command = project.command();
    command.env("INFOPATH", project.path("usual/share/info"));
    command.args(["certify", "--suite", suite]).args(options);
    command.args(targets.iter().flat_map(|target| ["--m4", target]));
    command.output().unwrap().into()
}

#[test]
fn only_a_bug_or_a_broken_manual_is_a_failure_of_a_release() {
    let project = Project::new();
    let wrong = "stdin = 'len(a)'\nstdout = '2'\n";
    let cases = [
        ("old", "added = '1.4.6'"),
        ("bug", "fixed = '1.4.20'"),
        ("new", "added = '1.4.12'"),
        ("by-clause", "clauses = ['gnu.traditional.gnu']"),
        ("newest", "added = '1.4.21'"),
    ];
    let cases = cases.map(|(name, key)| format!("[[case]]\nname = '{name}'\n{key}\n{wrong}"));
    project.write("gnu/kites.toml", cases.concat());
    install(&project, "old", "GNU M4 1.4.6", "");
    install(&project, "other", "kite 1.4.6", "");
    let options = ["--cases", "gnu", "--filter", "gnu/kites"];
    let run = certify(
        &project,
        "gnu",
        &["old=old/bin/m4", "other=other/bin/m4"],
        &options,
    );
    run.exits(1).prints("breaks its own manual: 1 case (1.4.6)");
    run.prints("fixed in a later release: 1 case (1.4.20)");
    run.prints("a later release added it: 3 cases (2 in 1.4.12, 1 in 1.4.21)");

    let added = |patch| (Verdict::Skip, Some(ReleaseNote::Added(release(patch))));
    let own = (Verdict::Fail, Some(ReleaseNote::OwnManual(release(6))));
    let bug = (Verdict::Fail, Some(ReleaseNote::Fixed(release(20))));
    assert_eq!(
        standing(&project, "old"),
        [own, bug, added(12), added(12), added(21)]
    );
    let fail = (Verdict::Fail, None);
    assert_eq!(
        standing(&project, "other"),
        [fail, fail, fail, fail, added(21)]
    );
}

#[test]
fn only_an_m4_that_is_not_gnu_may_take_either_side_of_a_change() {
    let project = Project::new();
    let case =
        "stdin = 'SIDE'\nstdout = 'before'\nchanged = [{ release = '1.4.21', stdout = 'after' }]\n";
    let cases =
        format!("[[case]]\nname = 'a'\n{case}[[case]]\nname = 'b'\nfixed = '1.4.21'\n{case}");
    project.write("mine/kites.toml", cases);
    for (banner, side, passes) in [
        ("m4 (GNU M4) 1.4.20", "before", [true, false]),
        ("m4 (GNU M4) 1.4.20", "after", [false, true]),
        ("m4 (GNU M4) 1.4.21", "before", [false, false]),
        ("m4 (GNU M4) 1.4.21", "after", [true, true]),
        ("kite 1.0", "before", [true, true]),
        ("kite 1.0", "after", [true, true]),
        ("kite 1.0", "neither", [false, false]),
    ] {
        install(&project, "it", banner, &format!("-DSIDE={side}"));
        certify(&project, "mine", &["it=it/bin/m4"], &["--cases", "mine"]);
        let found = standing(&project, "it")
            .into_iter()
            .map(|it| it.0 == Verdict::Pass);
        assert_eq!(Vec::from_iter(found), passes, "{banner}, {side}");
    }
}

#[test]
fn each_target_gets_the_manual_beside_it_through_any_link() {
    let project = Project::new();
    install(&project, "old", "GNU M4 1.4.7", "-Dkite=old");
    document(&project, "old", "1.4.7, 1 May 2006", &[("kite", "old")]);
    install(&project, "new", "m4 (GNU M4) 1.4.21", "-Dkite=new");
    document(
        &project,
        "new",
        "1.4.21",
        &[("kite", "new"), ("len(a)", "1")],
    );
    install(&project, "other", "kite 1.0", "-Dkite=usual");
    document(&project, "usual", "1.4.19", &[("kite", "usual")]);
    fs::create_dir(project.path("usual/bin")).unwrap();
    symlink("../../old/bin/m4", project.path("usual/bin/gm4")).unwrap();
    symlink("usual/bin/gm4", project.path("link")).unwrap();

    let targets = ["old=./link", "new=new/bin/m4", "other=other/bin/m4"];
    certify(&project, "manual", &targets, &[]).exits(0);
    let report = project.report();
    let sources = report
        .manuals
        .iter()
        .map(|it| format!("{}: {}", it.target, it.source));
    let expected = [("old", "1.4.7"), ("new", "1.4.21"), ("other", "1.4.19")];
    let expected =
        expected.map(|(name, version)| format!("{name}: GNU M4 {version} manual (Info)"));
    assert_eq!(Vec::from_iter(sources), expected);
    assert_eq!((report.cases.len(), report.results.len()), (2, 4));
    assert!(report.results.iter().all(|it| it.verdict == Verdict::Pass));
}

#[test]
fn the_manual_of_another_release_accuses_no_gnu_m4() {
    let project = Project::new();
    install(&project, "gnu", "GNU M4 1.4.6", "-Ulen");
    install(&project, "other", "kite 1.0", "-Ulen");
    document(
        &project,
        "usual",
        "1.4.21",
        &[("len(a)", "1"), ("kite", "new")],
    );
    let run = certify(
        &project,
        "manual",
        &["gnu=gnu/bin/m4", "other=other/bin/m4"],
        &[],
    );
    run.exits(1)
        .prints("gnu is GNU M4 1.4.6, whose manual was not found. Its examples are from the manual of 1.4.21");
    let excused = (Verdict::Skip, Some(ReleaseNote::OtherManual(release(21))));
    assert_eq!(standing(&project, "gnu"), [excused, excused]);
    assert_eq!(
        standing(&project, "other"),
        [(Verdict::Fail, None), excused]
    );
}

#[test]
fn a_case_is_untested_without_its_locale() {
    let project = Project::new();
    let case = |name, locale| {
        let input = "needs = ['shell']\nstdin = 'syscmd(printf %s $LC_ALL)'";
        format!("[[case]]\nname = '{name}'\nlocale = '{locale}'\n{input}\nstdout = '{locale}'\n")
    };
    project.write(
        "mine/kites.toml",
        case("there", "POSIX") + &case("absent", "xx_XX.UTF-8"),
    );
    certify(&project, "mine", &[&engine("it", "")], &["--cases", "mine"]).exits(0);
    assert_eq!(project.result("there").verdict, Verdict::Pass);
    let reason = project.result("absent").reason.unwrap();
    assert_eq!(reason, "the locale xx_XX.UTF-8 is not installed");
}

#[test]
fn explain_gives_the_release_of_a_clause_and_of_a_case() {
    let project = Project::new();
    let run = project.run(&["explain", "gnu.traditional.gnu"]);
    run.exits(0).prints("added in GNU M4 1.4.12");
    let run = project.run(&["explain", "gnu/errata/format-ignores-the-locale"]);
    run.exits(0).prints("fixed = \"1.4.20\"");
}

/// The classes of what `reduce` finds in `program` under the GNU standard, if the engine says `banner`.
fn found(banner: &str, options: &str, program: &str, args: &[&str]) -> Vec<Class> {
    let project = Project::new();
    install(&project, "it", banner, options);
    project.write("a.m4", program);
    let reduce = [
        "reduce",
        "--standard",
        "gnu",
        "--m4",
        "it/bin/m4",
        "a.m4",
        "--",
    ];
    project.run(&[&reduce, args].concat());
    let findings = project.report().findings;
    findings.iter().map(|finding| finding.class).collect()
}

#[test]
fn the_fuzzer_holds_no_later_change_against_a_release() {
    let latest = "--dialect gnu-1.4.21";
    let changed = "eval(0x) define(`b',defn(`divnum')`a')b\n";
    assert_eq!(found("m4 (GNU M4) 1.4.21", latest, changed, &[]), []);
    assert_eq!(found("kite 1.0", latest, changed, &[]), []);

    let (oldest, negated) = ("--dialect macos", "eval(!0+1)\n");
    assert_eq!(found("GNU M4 1.4.6", oldest, negated, &[]), []);
    assert_eq!(
        found("m4 (GNU M4) 1.4.19", oldest, negated, &[]),
        [Class::Violation]
    );
}

#[test]
fn the_fuzzer_holds_a_bug_against_a_release_but_not_what_the_manual_leaves_open() {
    let banner = "m4 (GNU M4) 1.4.19";
    for (quirk, program, args, class) in [
        (
            "eval-short-circuit=misread",
            "eval(0&&(1/0))\n",
            &[][..],
            Class::Violation,
        ),
        (
            "incr-overflow=stops",
            "incr(2147483647)\n",
            &[],
            Class::Unexplained,
        ),
        ("sync-lines=after", "a\n", &["-s"], Class::Unexplained),
    ] {
        let options = format!("--quirk {quirk}");
        assert_eq!(found(banner, &options, program, args), [class], "{quirk}");
    }
}

#[test]
fn an_unknown_release_is_judged_by_the_manual_in_its_tree_and_not_by_ours() {
    let project = Project::new();
    install(
        &project,
        "tree",
        "m4 (GNU M4) 1.6",
        "--quirk wrap-order=fifo -Dversion=1.6",
    );
    let source =
        "\\input texinfo\n@node Kites\n@example\nversion\n@result{}@value{VERSION}\n@end example\n";
    project
        .write("tree/doc/m4.texi", source)
        .write("tree/doc/version.texi", "@set VERSION 1.6\n");
    let run = certify(&project, "manual", &["t=tree/bin/m4"], &[]);
    run.exits(0)
        .prints("GNU M4 1.6 manual (Texinfo)")
        .prints("1 passed");

    let run = certify(
        &project,
        "gnu",
        &["t=tree/bin/m4"],
        &["--filter", "gnu/*wrap*"],
    );
    run.exits(0).prints("what 1.6 changed is not known");
    assert!(run.last_line().starts_with("incomplete"));
}

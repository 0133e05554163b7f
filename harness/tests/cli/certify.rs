//! `m4check certify`: which cases run, how a failure is laid out, and the verdict.

use m4check::report::{Standing, Verdict};

use crate::project::{Project, engine};

#[test]
fn cat_fails_every_posix_example() {
    let project = Project::new();
    let run = project.run(&["certify", "--m4", "cat", "--filter", "posix/examples"]);
    run.exits(1).prints("POSIX.1-2024: not conforming");
    run.prints("12 cases: 12 failed");
    run.prints("This is not an Open Group certification.");
    let report = project.report();
    assert_eq!(report.conformance[0].standing, Standing::NotConforming);
    assert_eq!(report.conformance[0].clauses_met, 0);
    assert_eq!(report.targets[0].sha256.as_ref().unwrap().len(), 64);
    run.prints(&report.suite_version)
        .prints(std::env::consts::OS);
}

#[test]
fn a_failure_says_what_is_required_what_happened_and_how_to_repeat_it() {
    let case = r#"
        [[case]]
        name = "c"
        clauses = ["m4wrap.order"]
        stdin = "two\none \n"
        stdout = "one two\n"
    "#;
    let project = Project::with("cat", case);
    let run = project.certify(&["--verbose"]);
    let clauses = project.report().clauses;
    let clause = clauses.iter().find(|c| c.id == "m4wrap.order").unwrap();
    let (section, text) = (&clause.section, &clause.text);
    run.exits(1).prints(&format!(
        "FAIL  t  mine/topic/c
  POSIX.1-2024, {section}: {text}
  input:    two
          | one\x20
  expected: \"one two\\n\"
  got:      \"two\\none \\n\"
  again: m4check certify --m4 't=sh target.sh' --cases mine --filter mine/topic/c
"
    ));
    let again = project.paste(run.after("again: "));
    again.exits(1).prints("mine: 1 case: 1 failed");
}

#[test]
fn a_selection_that_leads_nowhere_is_an_error() {
    let project = Project::new();
    project.write("empty/notes.txt", "");
    for (option, value, message) in [
        (
            "--filter",
            "posix/examples/m4sr",
            "did you mean `posix/examples/m4src`?",
        ),
        ("--filter", "m4wrap", "did you mean `posix/m4wrap`?"),
        ("--filter", "gnu/*", "add --suite gnu"),
        ("--filter", "[", "--filter"),
        ("--suite", "poisx", "did you mean `posix`?"),
        ("--cases", "missing", "missing: No such file"),
        ("--cases", "empty", "no `.toml` file"),
    ] {
        let run = project.run(&["certify", "--m4", "cat", option, value]);
        run.exits(2).says(message);
    }
}

#[test]
fn a_users_case_may_replace_a_built_in_one_but_the_report_says_so() {
    let project = Project::new();
    let case = "[[case]]\nname = 'm4src'\nstdin = 'a'\nstdout = 'a'\n";
    project.write("posix/examples.toml", case);
    let options = ["--cases", "posix", "--filter", "posix/examples/m4src"];
    let run = project.run(&[&["certify", "--m4", "cat"][..], &options].concat());
    run.exits(0).prints("The posix suite was changed");
    // Passing a part of the suite is not conforming.
    assert_eq!(project.report().conformance[0].standing, Standing::Partial);
}

#[test]
fn only_a_clean_refusal_is_a_skip() {
    let case = |name| {
        format!("[[case]]\nname = '{name}'\nargs = ['{name}']\nstdout = 'x'\nmay_refuse = true\n")
    };
    let script = "case $1 in
                    refuses) echo too long >&2; exit 1;;
                    silent) exit 1;;
                    wrong) echo too long >&2;;
                  esac";
    let names = ["refuses", "silent", "wrong"];
    let project = Project::with(script, &names.map(case).concat());
    project.certify(&[]).exits(1);
    let verdicts = names.map(|name| project.result(name).verdict);
    assert_eq!(verdicts, [Verdict::Skip, Verdict::Fail, Verdict::Fail]);
}

#[test]
fn the_wording_of_a_diagnostic_counts_only_on_request() {
    let case = "[[case]]\nname = 'c'\nstdin = ''\nstderr = \"m4:stdin:1: bad\\n\"\n";
    let project = Project::with("echo error >&2", case);
    project.certify(&[]).exits(0);
    let run = project.certify(&["--exact-diagnostics"]);
    project.paste(run.exits(1).after("again: ")).exits(1);
}

#[test]
fn a_quirk_is_the_cause_only_of_the_failures_that_it_explains() {
    let project = Project::new();
    let target = engine("e", "--dialect posix --quirk wrap-order=lifo -Dtypo=TYPO");
    let case = |name, words| {
        let stdin = format!("stdin = \"m4wrap({words})m4wrap(2)\"");
        format!("[[case]]\nname = '{name}'\n{stdin}\nstdout = '{words}2'\n")
    };
    let cases = case("explained", "1") + &case("not-explained", "typo.");
    project.write("mine/topic.toml", cases);
    let run = project.run(&[
        "certify", "--m4", &target, "--cases", "mine", "--suite", "mine",
    ]);
    run.exits(1)
        .prints("m4wrap(1)m4wrap(2) printed \"21\" instead of \"12\".");
    assert!(project.result("explained").cause.is_some());
    assert_eq!(project.result("not-explained").cause, None);
}

#[test]
fn the_dialect_suite_observes_and_never_fails() {
    let project = Project::new();
    let target = engine("e", "--quirk wrap-order=lifo");
    let run = project.run(&["certify", "--m4", &target, "--suite", "dialect"]);
    run.exits(0).prints(" observed");
    let report = project.report();
    assert_eq!(report.targets[0].quirks["wrap-order"], "lifo");
    assert_eq!(report.results.len(), report.cases.len());
    assert_eq!(report.conformance, []);
}

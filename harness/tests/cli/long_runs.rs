//! A run that is too long to cut down still comes down to one call for each fault, with its line.

use m4check::report::FindingRecord;

use crate::project::{Project, engine};

/// A library of over 100 KB, in which each macro needs the one before it, so that no part of it can be cut out.
fn library() -> String {
    let padding = "-".repeat(400);
    let link = |n| {
        format!(
            "define(`m{n}', `ifelse(`$1', `{padding}', , `m{}($@)')')dnl\n",
            n - 1
        )
    };
    String::from_iter((1..=300).map(link))
}

/// The findings for a program whose innermost macro has `body`, on an engine with `quirks`.
fn findings(body: &str, quirks: &[&str]) -> Vec<FindingRecord> {
    let project = Project::new();
    project.write(
        "library.m4",
        format!("define(`m0', `{body}')dnl\n{}", library()),
    );
    project.write(
        "main.m4",
        "include(`library.m4')m300(`kite', 2, 3, 4, 5, 6, 7, 8, 9, `ten')\n",
    );
    let target = engine(
        "t",
        &String::from_iter(quirks.iter().map(|quirk| format!(" --quirk {quirk}"))),
    );
    project.run(&["reduce", "--standard", "gnu", "--m4", &target, "main.m4"]);
    let findings = project.report().findings;
    for finding in &findings {
        assert!(
            finding.input.stdin.text.len() <= 120 && finding.input.files.is_empty(),
            "{finding:#?}"
        );
    }
    findings
}

fn causes(findings: &[FindingRecord]) -> Vec<&str> {
    let mut causes = Vec::from_iter(findings.iter().map(|it| it.cause.as_str()));
    causes.sort_unstable();
    causes
}

#[test]
fn a_wrong_call_is_named_with_the_line_that_makes_it() {
    let found = findings(
        "\ntranslit(`$1', `a-z', `A-Z')",
        &["translit-range=literal"],
    );
    assert_eq!(causes(&found), ["translit-range = literal"]);
    assert_eq!(found[0].places[0].to_string(), "library.m4:2");
    assert_eq!(found[0].places[0].calls[0].name, "m0");
}

#[test]
fn a_wrong_call_that_changes_nothing_is_not_blamed() {
    let body = "ifelse(translit(`$1', `a-z', `A-Z'), , , `$10')";
    let found = findings(body, &["translit-range=literal", "parameter-digits=one"]);
    assert_eq!(causes(&found), ["parameter-digits = one"]);
}

#[test]
fn a_fault_of_state_shows_beside_a_wrong_call() {
    let body = "define(`ten', `[$'`10]')indir(`ten', $@) translit(`$1', `a-z', `A-Z')";
    let found = findings(body, &["translit-range=literal", "parameter-digits=one"]);
    assert_eq!(
        causes(&found),
        ["parameter-digits = one", "translit-range = literal"]
    );
}

#[test]
fn a_fault_that_no_one_call_shows_is_found_in_the_calls_that_move_output() {
    let found = findings(
        "m4wrap(`$1')')m4wrap(`first')define(`other', `",
        &["wrap-order=fifo"],
    );
    assert_eq!(causes(&found), ["wrap-order = fifo"]);
}

#[test]
fn a_bug_report_is_short_even_if_its_input_is_not() {
    let project = Project::new();
    let script = format!(
        "cat > in; if [ $(wc -c < in) -gt 30000 ]; then echo wrong; else exec {} < in; fi",
        engine("t", "").trim_start_matches("t=")
    );
    project
        .write("m4.sh", script)
        .write("long.m4", library().replace("ifelse", "-"));
    project
        .run(&["reduce", "--time", "1s", "--m4", "t=sh m4.sh", "long.m4"])
        .exits(1);
    let finding = project.report().findings.remove(0);
    assert!(finding.input.stdin.text.len() > 30_000);
    let report = project.read(format!(
        "reports/latest/{}",
        finding.reproducer.replace("input.m4", "bug-report.md")
    ));
    assert!(
        report.len() < 20_000 && report.contains("`input.m4`"),
        "{report}"
    );
}

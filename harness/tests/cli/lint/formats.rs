//! The ways in which warnings are written.

use serde_json::{Value, json};

use super::{inputs, run};
use crate::project::Project;

#[test]
fn one_line_is_as_compilers_write_it() {
    let run = run(&inputs(), "lint --format line tenth-arg.m4");
    let expected = "tenth-arg.m4:2:6: warning: pick: m4s differ on $10, or any $ with more than one digit \
                    [parameter-digits]\n";
    assert_eq!(run.exits(1).stdout, expected);
}

#[test]
fn no_text_of_the_program_can_end_a_command_of_github() {
    let project = Project::new();
    project.write(
        "a,b:c.m4",
        "define(`f', `$1.')f(one two, 100%\n::error::x)\n",
    );
    let run = run(&project, "lint --format github a,b:c.m4");
    run.prints("::warning file=a%2Cb%3Ac.m4,line=1,col=28,title=extra-argument::f: ");
    assert_eq!(run.prints("100%25").stdout.lines().count(), 1);
}

#[test]
fn sarif_has_the_place_the_calls_and_the_mend() {
    let project = Project::new();
    project.write("a b.m4", "define(`f', `é $1dnl\n')dnl\nf(x)\n");
    let run = project.run(&["lint", "--for=gnu", "--format=sarif", "a b.m4"]);
    let log: Value = serde_json::from_str(&run.exits(0).stdout).unwrap();
    assert_eq!(
        log["runs"][0]["tool"]["driver"]["rules"][0]["id"],
        "glued-dnl"
    );
    let result = &log["runs"][0]["results"][0];
    let place = json!({
        "artifactLocation": { "uri": "a%20b.m4" },
        "region": { "startLine": 1, "startColumn": 18, "endLine": 1, "endColumn": 21 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    assert_eq!(
        result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"],
        3
    );
    let edit = &result["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert_eq!(edit["insertedContent"]["text"], "`'");
}

#[test]
fn json_keeps_every_key_of_the_first_release() {
    let run = run(&inputs(), "lint --json gnu-only.m4");
    let document: Value = serde_json::from_str(&run.stdout).unwrap();
    let released = json!({ "format": 1, "status": 0, "commands_skipped": 0, "files_skipped": 0 });
    let warning = json!({
        "file": "gnu-only.m4",
        "line": 1,
        "id": "translit-range",
        "kind": "hazard",
        "subject": "translit",
        "summary": "a hyphen stands between two characters",
        "advice": "spell out the characters, and put a literal - last",
    });
    for (old, new) in [(released, &document), (warning, &document["warnings"][2])] {
        (old.as_object().unwrap().iter()).for_each(|(key, value)| assert_eq!(new[key], *value));
    }
    assert_eq!(
        document["warnings"][2]["behaviours"]["GNU"],
        "reads a range"
    );
}

#[test]
fn a_source_line_stays_text() {
    let project = Project::new();
    project.write("a.m4", b"\x1b[2J\xff\tformat(1) \x07\n");
    let run = run(&project, "lint --for gnu,bsd a.m4");
    run.exits(1).prints("\\x1b[2J\\xff    format(1) \\x07\n");
}

#[test]
fn sarif_doubles_braces_and_describes_each_rule() {
    let run = run(&inputs(), "lint --format sarif dollar-brace.m4");
    let log: Value = serde_json::from_str(&run.stdout).unwrap();
    let rule = &log["runs"][0]["tool"]["driver"]["rules"][0];
    for text in [
        &log["runs"][0]["results"][0]["message"],
        &rule["fullDescription"],
    ] {
        let text = text["text"].as_str().unwrap();
        assert!(
            text.contains("${{") && !text.replace("{{", "").contains('{'),
            "{text}"
        );
    }
}

#[test]
fn a_mistake_is_among_the_ten_annotations_that_github_shows() {
    let project = Project::new();
    project.write(
        "a.m4",
        "format(1)\n".repeat(12) + "define(`f', `$1dnl\n')f(x)\n",
    );
    let run = run(&project, "lint --format github a.m4");
    assert!(
        run.stdout
            .starts_with("::warning file=a.m4,line=13,col=16,title=glued-dnl::"),
        "{}",
        run.stdout
    );
    assert!(
        run.last_line().starts_with("::notice ")
            && run.last_line().contains("leaves out 3 warnings of 13"),
        "{}",
        run.stdout
    );
}

#[test]
fn no_text_of_the_users_is_a_command_to_a_ci_system() {
    let project = crate::project::Project::new();
    let program = "errprint(`\n  ::error::a\n##[error]b\n##vso[task.complete]')len(x, `##[group]')m4exit(1)\n";
    project.write("::warning::.m4", program);
    for format in ["text", "line", "json", "sarif"] {
        let run = project.run(&["lint", "--format", format, "::warning::.m4"]);
        let all = format!("{}{}", run.stdout, run.stderr);
        assert!(all.contains("error::a") && all.contains("[group]"), "{all}");
        for line in all.lines().map(str::trim_start) {
            assert!(
                !line.starts_with("::") && !line.contains("##[") && !line.contains("##vso["),
                "{line}"
            );
        }
    }
}

//! Files as people really save them give the result of a clean one, or a message that says where and why.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use m4check::report::{Report, store};

use crate::project::{Project, Run};

const CASES: &str = r#"[[case]]
name = "passes"
stdin = """
é
"""
stdout = "é\n"

[[case]]
name = "fails"
stdin = "a"
stdout = "b"
"#;
const BASELINE: &str = "format = 1\n[failures.t]\n\"mine/topic/fails\" = \"é\"\n";
const CHECK: [&str; 2] = ["--baseline", "known.toml"];

fn saved_forms(text: &str) -> [Vec<u8>; 6] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ]
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let project = Project::with("cat", CASES);
    project.write("known.toml", BASELINE);
    project.certify(&CHECK).exits(0);
    let timeless = |mut report: Report| {
        (report.results.iter_mut()).for_each(|result| result.seconds = 0.0);
        report
    };
    let clean = timeless(project.report());
    for (cases, baseline) in saved_forms(CASES).iter().zip(saved_forms(BASELINE)) {
        project.write("mine/topic.toml", cases);
        project.write("known.toml", baseline);
        project.certify(&CHECK).exits(0);
        assert_eq!(timeless(project.report()), clean);
    }
    for report in saved_forms(&project.read("reports/latest/report.json")) {
        project.write("saved.json", report);
        let loaded = store::load(&project.path("saved.json")).unwrap();
        assert_eq!(timeless(loaded), clean);
    }
}

#[test]
fn trailing_blanks_are_ignored_unless_they_would_change_a_text() {
    let project = Project::with("cat", CASES);
    project.write("known.toml", BASELINE.replace('\n', " \t\n"));
    project.certify(&CHECK).exits(0);
    project.write("mine/topic.toml", CASES.replace('\n', " \n"));
    let run = project.certify(&CHECK);
    run.exits(2).says("mine/topic.toml:3: trailing blanks");
}

#[test]
fn a_mistake_in_a_case_file_is_named_with_its_line() {
    let project = Project::with("cat", "");
    project
        .certify(&[])
        .exits(2)
        .says("topic.toml: there is no [[case]]");
    for (keys, message) in [
        (
            &b"stdot = ''"[..],
            ":4: unknown key `stdot`; did you mean `stdout`?",
        ),
        (b"", ":1: case `c`: it checks nothing"),
        (b"stdout = '\xe9'", ":4: byte 0xe9 is not UTF-8"),
        (b"stdout =\xc2\xa0''", "this line has U+00A0"),
        (b"stdout = 5", ":4: invalid value"),
        (b"status = 256", ":4: "),
        (b"stdout_matches = '('", ":4: regex parse error"),
        (
            b"status = 0\nneeds = ['utf8']",
            ":5: unknown value `utf8`; did you mean `utf-8`?",
        ),
        (b"status = 0\nfiles.'../a' = ''", "must be a relative path"),
        (
            b"status = 0\nclauses = ['m4wrap.ordre']",
            "did you mean `m4wrap.order`?",
        ),
        (
            b"status = 0\n[[case]]\nname = 'c'\nstdin = ''\nstatus = 0",
            ":5: a second case",
        ),
    ] {
        let start = b"[[case]]\nname = 'c'\nstdin = ''\n";
        project.write("mine/topic.toml", [start, keys].concat());
        project.certify(&[]).exits(2).says("mine").says(message);
    }
}

#[test]
fn repeated_texts_that_would_fill_the_memory_are_refused() {
    let case = |number| {
        format!(
            "[[case]]\nname = 'c{number}'\nstdin = {{ repeat = 'x', times = 30000000 }}\nstatus = 0\n"
        )
    };
    let in_one_file = Project::with("cat", &String::from_iter((0..150).map(case)));
    let in_many = Project::with("cat", &case(0));
    for number in 1..150 {
        in_many.write(format!("mine/{number}.toml"), case(number));
    }
    for project in [in_one_file, in_many] {
        project.certify(&[]).exits(2).says(".toml:").says("in all");
    }
}

#[test]
fn a_mistake_in_a_baseline_is_named_and_never_blessed_over() {
    let project = Project::with("cat", CASES);
    let misspelt = BASELINE.replace("failures", "failure");
    project.write("known.toml", &misspelt);
    let run = project.certify(&["--baseline", "known.toml", "--bless"]);
    run.exits(2);
    run.says("known.toml:2: unknown key `failure`; did you mean `failures`?");
    assert_eq!(project.read("known.toml"), misspelt);
}

#[test]
fn a_file_of_a_newer_format_is_refused_by_name() {
    let newer = "format = 4\nunheard_of = true\n";
    for name in ["known.toml", "mine/topic.toml", "mine/clauses/own.toml"] {
        let project = Project::with("cat", CASES);
        project.write("known.toml", BASELINE).write(name, newer);
        let run = project.certify(&CHECK);
        run.exits(2).says(&format!("{name}: this is format 4"));
    }
    let project = Project::new();
    project.write("report.json", r#"{ "format": 2 }"#);
    let error = store::load(&project.path("")).unwrap_err();
    assert!(error.to_string().contains("report.json: this is format 2"));
}

#[test]
fn any_bytes_may_be_in_a_path() {
    // Other systems' file names must be Unicode.
    let odd = match cfg!(target_os = "linux") {
        true => OsStr::from_bytes(b"it's a [\xc3\xa9] \xff"),
        false => OsStr::new("it's a [é]"),
    };
    let project = Project::new();
    let folder = project.path(odd);
    project.write(folder.join("a*.toml"), CASES);
    std::os::unix::fs::symlink("/bin/cat", folder.join("cat")).unwrap();
    let mut command = project.command();
    command.env("TMPDIR", &folder).arg("certify");
    command.arg("--m4").arg(folder.join("cat"));
    command
        .arg("--cases")
        .arg(&folder)
        .args(["--filter", "it*"]);
    command.arg("--out").arg(folder.join("out"));
    let run = Run::from(command.output().unwrap());
    run.exits(1).prints("2 cases: 1 passed, 1 failed");
    assert!(folder.join("out/report.json").exists());
    let again = project.paste(run.after("again: "));
    again.exits(1).prints("1 case: 1 failed");

    command.arg("--baseline").arg(folder.join("known"));
    Run::from(command.arg("--bless").output().unwrap()).exits(0);
    assert!(folder.join("known").exists());

    let (manual, program) = (folder.join("m4.texi"), folder.join("in.m4"));
    project.write(&manual, "@example\na\n@result{}a\n@end example\n");
    project.write(&program, "a\n");
    for (words, path, status) in [
        ("certify --m4 cat --suite manual --manual", &manual, 0),
        ("report", &folder.join("out"), 0),
        ("lint --", &program, 0),
        ("diff --m4 cat --", &program, 0),
        ("m4", &program, 0),
        ("man", &folder, 0),
    ] {
        let mut command = project.command();
        Run::from(command.args(words.split(' ')).arg(path).output().unwrap()).exits(status);
    }
}

use m4check_cases::case_file;

use super::*;
use crate::run::Ending;

/// The problems with `outcome` under a case with these `keys`.
fn problems(keys: &str, exact_diagnostics: bool, outcome: Outcome) -> Vec<String> {
    let source = format!("[[case]]\nname = 'n'\nargs = []\n{keys}");
    let case = &case_file::parse("s/t.toml".as_ref(), source.as_bytes()).unwrap()[0];
    let names = [b"gm4".to_vec(), b"/opt/bin/gm4".to_vec()];
    let faults = Rules { exact_diagnostics }.faults(case, &outcome, &names);
    faults.into_iter().map(|fault| fault.problem).collect()
}

fn stdout(text: &str) -> Outcome {
    Outcome {
        stdout: text.into(),
        ..Outcome::default()
    }
}

fn stderr(text: &str) -> Outcome {
    Outcome {
        stderr: text.into(),
        ..Outcome::default()
    }
}

/// Whether `actual` passes for `expected` on standard error: loosely, and exactly.
fn stderr_passes(stdin: &str, expected: &str, actual: &str) -> (bool, bool) {
    let keys = format!("stdin = {stdin:?}\nstderr = {expected:?}");
    let passes = |exact| problems(&keys, exact, stderr(actual)).is_empty();
    (passes(false), passes(true))
}

#[test]
fn each_expectation_can_pass_and_can_fail() {
    let exited = |status| Outcome {
        ending: Ending::Exited(status),
        ..Outcome::default()
    };
    let wrote = |content: &str| Outcome {
        files: [("log".into(), content.into())].into(),
        ..Outcome::default()
    };
    let unprepared = Outcome {
        setup_failed: true,
        ..exited(1)
    };
    for (keys, good, bad) in [
        ("stdout = 'a'", stdout("a"), stdout("a\n")),
        ("stdout = 'a'", stdout("a"), stdout("a ")),
        ("stdout_any = ['a', 'b']", stdout("b"), stdout("c")),
        ("stdout_matches = '^a+$'", stdout("aa"), stdout("ab")),
        ("stdout_contains = ['a', 'b']", stdout("ba"), stdout("a")),
        ("stdout_lacks = ['a', 'b']", stdout("c"), stdout("cb")),
        ("stderr = 'a'", stderr("a"), stderr("b")),
        ("stderr_contains = ['a']", stderr("ba"), stdout("a")),
        ("stderr_lacks = ['a']", stdout("a"), stderr("ba")),
        ("diagnostic = true", stderr("a"), stdout("a")),
        ("diagnostic = false", stdout("a"), stderr("a")),
        ("files_after.log = 'a'", wrote("a"), wrote("b")),
        ("files_after.log = ''", wrote(""), exited(0)),
        ("stdout = ''", exited(0), exited(1)),
        ("status = 3", exited(3), exited(4)),
        ("status = 'nonzero'", exited(2), exited(0)),
        ("status = 'nonzero'", exited(1), unprepared),
    ] {
        assert_eq!(problems(keys, false, good), [""; 0], "{keys}");
        assert_eq!(problems(keys, false, bad).len(), 1, "{keys}");
    }
}

#[test]
fn a_diagnostic_must_be_there_but_may_say_anything() {
    let expected = "before\nm4:stdin:1: bad\nafter\n";
    for (actual, passes) in [
        (expected, (true, true)),
        ("before\nerror: no\n  at line 1\nafter\n", (true, false)),
        ("before\nafter\n", (false, false)),
        ("before\n\nafter\n", (false, false)),
        ("before\nm4trace: -1- f\nafter\n", (false, false)),
        ("error\nbefore\nafter\n", (false, false)),
        ("before\nerror\nAFTER\n", (false, false)),
    ] {
        assert_eq!(stderr_passes("", expected, actual), passes, "{actual}");
    }
    assert!(!stderr_passes("", "m4: a\nm4: b\n", "one\n").0);
    assert!(stderr_passes("", "m4: a\nm4: b\n", "one\ntwo").0);
    assert!(!stderr_passes("", "", "m4: unexpected\n").0);
    assert!(stderr_passes("", "textm4:stdin:1: bad\n", "texterror\n").0);
    assert!(!stderr_passes("", "textm4:stdin:1: bad\n", "error\n").0);
}

#[test]
fn errprint_counts_even_in_the_style_of_a_diagnostic() {
    let program = "errprint(__program__:__file__:__line__: `no input\n')";
    let expected = "m4:stdin:1: no input\n";
    assert!(!stderr_passes(program, expected, "m4:stdin:0: no input\n").0);
    assert!(stderr_passes(program, expected, "/opt/bin/gm4:stdin:1: no input\n").1);
}

#[test]
fn the_name_of_the_program_and_a_talkative_shell_do_not_count() {
    assert!(stderr_passes("", "m4: a\nm4: b\n", "gm4: a\n/opt/bin/gm4: b\n").1);
    assert!(!stderr_passes("", "m4: a\n", "other: a\n").1);
    assert!(stderr_passes("", "gm4: text\n", "gm4: text\n").1);
    let kills = "syscmd(`kill -9 $$')";
    assert!(stderr_passes(kills, "", "Killed\n").1);
    assert!(stderr_passes(kills, "", "sh: line 1: 42 Killed    sh -c x\n").1);
    assert!(!stderr_passes("errprint(Killed)", "", "Killed\n").0);
}

#[test]
fn sync_lines_are_read_as_a_preprocessor_reads_them() {
    let keys = "stdout_lines = [{ text = 'x', file = 'a.m4', line = 7 }]";
    for good in [
        "#line 7 \"a.m4\"\nx\n",
        "#line 5 \"./a.m4\"\n\n\nx",
        "#line 1 \"a.m4\"\nw\n # line 7\nx\n",
        "# 6 \"a.m4\"\n# a comment\nx\n",
    ] {
        assert_eq!(problems(keys, false, stdout(good)), [""; 0], "{good}");
    }
    for bad in [
        "\n\n\n\n\n\nx\n",
        "#line 7 \"ba.m4\"\nx\n",
        "#line 1 \"a.m4\"\nw#line 7\nx\n",
        "#line 7 a.m4\nx\n",
        "#line 7 \"a.m4\"\ny\n",
    ] {
        assert_eq!(problems(keys, false, stdout(bad)).len(), 1, "{bad}");
    }
    assert_eq!(
        problems(keys, false, stdout("#line 7 \"a.m4\"\n\nx\n")),
        ["a C preprocessor would put \"x\" at line 8 of a.m4, not line 7 of a.m4"]
    );
}

//! Annotations survive being written, and never mislead a reader that does not ask for them.

use m4check_cases::{case_file, embedded};

const CASE: &str = "[[case]]\nname = 'a'\nstdin = 'a'\nstdout = 'a'\n";

#[test]
fn each_annotation_is_read_back_as_it_was_written() {
    let source = format!(
        "{CASE}locale = 'de_DE.UTF-8'\nfull = 'stderr'\nadded = '1.4.8'\nfixed = '1.4.21'\n\
         changed = [{{ release = '1.4.21', stdout = 'b', status = 'any' }}]\n\
         twin = {{ args = ['-s'], stdout = 'c' }}\n"
    );
    let parse = |text: &str| case_file::parse_annotated("s/t.toml".as_ref(), text.as_bytes());
    let cases = parse(&source).unwrap();
    assert_eq!(cases[0].input.env["LC_ALL"], "de_DE.UTF-8".into());
    assert_eq!(
        parse(&case_file::write_annotated(&cases).unwrap()).unwrap(),
        cases
    );
}

#[test]
fn a_plain_case_is_skipped_if_it_cannot_do_without_its_annotations() {
    for (key, is_skipped) in [
        ("locale = 'de_DE.UTF-8'", true),
        ("full = 'stdout'", true),
        ("added = '1.4.20'", true),
        ("added = '1.4.19'", false),
        ("fixed = '1.4.20'", false),
    ] {
        let cases = case_file::parse("s/t.toml".as_ref(), format!("{CASE}{key}").as_bytes());
        assert_eq!(cases.unwrap()[0].skip.is_some(), is_skipped, "{key}");
    }
    assert!(
        embedded::cases("gnu")
            .unwrap()
            .iter()
            .all(|case| case.skip.is_none())
    );
}

#[test]
fn a_bad_annotation_is_an_error_that_names_the_cause() {
    for (key, cause) in [
        ("added = '1.4.x'", "t.toml:5: `1.4.x` is not a release"),
        ("full = 'stdin'", "stdin"),
        ("changed = [{ release = '1.4.21' }]", "stdout"),
        ("locale = 'C'\nenv = { LC_ALL = 'POSIX' }", "differ"),
        ("twin = { stdout = 'a' }", "give its `twin`"),
    ] {
        let error = case_file::parse("s/t.toml".as_ref(), format!("{CASE}{key}").as_bytes());
        let error = error.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

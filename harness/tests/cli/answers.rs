//! What a baseline of format 2 adds: how each known failure fails, and the dialect.

use m4check::text::shell::quote;

use crate::project::{M4CHECK, Project};

const CHECK: [&str; 2] = ["--baseline", "known.toml"];
const BLESS: [&str; 3] = ["--baseline", "known.toml", "--bless"];
const CASE: &str = "[[case]]\nname = 'a'\nstdin = 'true'\nstdout = 'true'\n";

#[test]
fn a_known_failure_that_fails_in_another_way_is_red() {
    let project = Project::with("echo wrong", CASE);
    project.certify(&BLESS).exits(0);
    let site = |function: &str| {
        format!("echo 'a.c:1:2: runtime error: bad\n #0 0x1 in {function} a.c' >&2")
    };
    for (script, said) in [
        ("echo other", "is for another output"),
        (
            "echo wrong; exit 3",
            "is for status 0, and this is status 3",
        ),
        ("kill -ABRT $$", "is for status 0, and this is crash"),
        (
            &site("substr"),
            "is for status 0, and this is crash: bad in substr",
        ),
    ] {
        project.write("target.sh", script);
        project.certify(&CHECK).exits(1).prints(said);
        assert_eq!(project.result("a").known, None);
    }
    project.certify(&BLESS).exits(0);
    project.certify(&CHECK).exits(0);
    project.write("target.sh", site("index"));
    project
        .certify(&CHECK)
        .exits(1)
        .prints("this is crash: bad in index");
}

#[test]
fn a_wrong_answer_that_varies_stays_green() {
    let project = Project::with("echo $$", CASE);
    project.certify(&BLESS).exits(0);
    project.certify(&CHECK).exits(0);
    project.write("target.sh", "kill -ABRT $$");
    project.certify(&CHECK).exits(1);
}

#[test]
fn an_entry_of_format_1_stands_for_any_failure_until_it_is_blessed() {
    let project = Project::with("kill -ABRT $$", CASE);
    let released = "format = 1 # Mine.\n[failures.t]\n\"mine/topic/a\" = \"why\"\n";
    project.write("known.toml", released);
    project.certify(&CHECK).exits(0);
    project
        .write("target.sh", "echo wrong")
        .certify(&BLESS)
        .exits(0);
    assert!(
        project
            .read("known.toml")
            .starts_with(&released.replace('1', "3"))
    );
    project
        .write("target.sh", "kill -ABRT $$")
        .certify(&CHECK)
        .exits(1);
}

#[test]
fn a_change_of_dialect_is_red() {
    let m4 = format!("{} m4", quote(M4CHECK));
    let project = Project::with(&format!("exec {m4} \"$@\""), CASE);
    project.certify(&BLESS).exits(0);
    let script = format!(
        "input=$(cat; echo .); case $input in
            'eval(-8>>1)'*) echo 2147483644;;
            'substr(abc,1,-1)'*) kill -ABRT $$;;
            *) printf %s \"${{input%.}}\" | {m4} --quirk eval-digits=upper \"$@\";;
        esac"
    );
    let run = project.write("target.sh", script).certify(&CHECK);
    run.exits(1);
    run.prints("dialect/eval-digits: this entry of the baseline has the answer \"lower\"");
    run.prints(r#""-4", and the m4 now gives "2147483644""#);
    run.prints("now gives \"(crash)\"");
}

/// The release took a stack overflow for an error with status 1, and wrote these baselines.
#[test]
fn a_known_failure_stays_known_once_it_is_seen_to_be_a_crash() {
    let overflow = "echo 'm4: stack overflow' >&2; exit 1";
    let project = Project::with(overflow, CASE);
    project.write(
        "known.toml",
        include_str!("../samples/format-2/overflow.toml"),
    );
    project.certify(&CHECK).exits(0);
    project.write("target.sh", format!("echo other; {overflow}"));
    project.certify(&CHECK).exits(1);

    let m4 = quote(M4CHECK);
    let script = format!(
        "{m4} m4 --dialect posix '-Dshift=errprint(incr(70706))' \"$@\" 2>.err; status=$?
        grep -q 70707 .err && {{ {overflow}; }}; cat .err >&2; exit $status"
    );
    project.write("target.sh", script);
    let fuzz = [
        "fuzz",
        "--m4",
        "f=sh target.sh",
        "--seed",
        "1",
        "--runs",
        "20",
        "--no-fingerprint",
    ];
    project.run(&[&fuzz[..], &CHECK].concat()).exits(0);
    assert_eq!(project.report().findings[0].id, "crash-shift");
}

/// The release read the same overflow as an error, so it wrote what blessing a plain error writes.
#[test]
fn a_dialect_is_the_same_once_an_error_is_seen_to_be_a_crash() {
    let script = |message: &str| {
        format!(
            "input=$(cat; echo .); case $input in
                'substr(abc,1,-1)'* | '[eval(1/0)]'*) printf [; echo '{message}' >&2; exit 1;;
                *) printf %s \"${{input%.}}\" | {} m4 --dialect posix \"$@\";;
            esac",
            quote(M4CHECK)
        )
    };
    let project = Project::with(&script("m4: no"), CASE);
    project.certify(&BLESS).exits(0);
    let known = project.read("known.toml");
    assert!(
        known.contains("\"substr(abc,1,-1)\" = \"(status 1)\""),
        "{known}"
    );
    assert!(known.contains("eval-zero-divisor = \"stops\""), "{known}");
    project.write("target.sh", script("m4: stack overflow"));
    project.certify(&CHECK).exits(0);
    project.write(
        "target.sh",
        script("m4: no").replace("exit 1", "kill -ABRT $$"),
    );
    project
        .certify(&CHECK)
        .exits(1)
        .prints("dialect/eval-zero-divisor")
        .prints("\"(crash)\"");
}

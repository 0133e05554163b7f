//! `m4check compare`, with the engine as the old build and a wrapper with one fault as the new.

use itertools::Itertools;
use m4check::report::{Class, FindingRecord, Opinion};
use m4check::text::shell::quote;

use crate::project::{M4CHECK, Project, Run, engine};

/// A project whose `new.sh` is `script`, in which `m4` is the engine with `options`.
fn faulty(options: &str, script: &str) -> Project {
    let project = Project::new();
    let m4 = format!("m4() {{ {} m4 {options} \"$@\"; }}", quote(M4CHECK));
    project.write("new.sh", format!("{m4}\n{script}"));
    project
}

fn compare(project: &Project, new: &str, old: &str, options: &[&str]) -> Run {
    let command = ["compare", "--m4", new, "--against", old, "--runs", "0"];
    project.run(&[&command, options].concat())
}

/// The one change that the programs of `topic` show between the engine and `script`.
fn caught(options: &str, script: &str, topic: &str) -> FindingRecord {
    let project = faulty(options, script);
    let old = engine("old", options);
    compare(&project, "sh new.sh", &old, &["--filter", topic]).exits(1);
    only_change(&project)
}

fn only_change(project: &Project) -> FindingRecord {
    let report = project.report();
    let [finding] = report.findings.try_into().unwrap();
    let [cause] = report.causes.try_into().unwrap();
    assert_eq!(cause.findings, [&*finding.id]);
    finding
}

fn cases(inputs: &[&str]) -> String {
    let case = |(number, stdin)| {
        format!("[[case]]\nname = 'c{number}'\nstdin = {stdin:?}\nstatus = 'any'\n")
    };
    inputs.iter().enumerate().map(case).collect()
}

const MINE: [&str; 4] = ["--cases", "mine", "--filter", "mine"];

#[test]
fn wrapped_texts_that_are_lost_at_the_seventeenth() {
    let script = r#"sed -E 's/^(m4wrap\([^)]*\)){16}m4wrap/m4wrap/' | m4 "$@""#;
    let finding = caught("--dialect posix", script, "sizes/wrapped-texts");
    assert!(
        finding.id.starts_with("regression-m4wrap-"),
        "{}",
        finding.id
    );
}

#[test]
fn pending_text_that_is_reordered_when_an_included_file_is_large() {
    let script = r#"if [ -f inner ] && [ $(wc -c <inner) -gt 5000 ]
        then sed 's/AFTER/RETFA/' | m4 "$@"; else m4 "$@"; fi"#;
    let finding = caught("", script, "sizes/expansion");
    assert!(finding.input.files["inner"].text.len() > 5000);
}

#[test]
fn a_range_that_lacks_its_last_character_under_g() {
    let script = r#"if [ "$1" = -g ]; then sed "s/',.a-z'/',a-x/" | m4 "$@"; else m4 "$@"; fi"#;
    let finding = caught("--dialect bsd", script, "calls/translit");
    assert_eq!(finding.input.args, ["-g".into()]);
    assert_eq!(finding.opinion, Some(Opinion::Silent));
}

#[test]
fn a_long_option_that_is_dropped() {
    let script = r#"[ "$1" = --undefine=len ] && shift; m4 "$@""#;
    let finding = caught("", script, "options/operands");
    assert!(finding.summary.contains("--undefine"), "{finding:?}");
}

#[test]
fn what_a_later_gnu_release_changed_on_purpose_is_no_regression() {
    let project = Project::new();
    project.write("mine/a.toml", cases(&["eval(0x)\n"]));
    let (new, old) = (engine("new", "--dialect gnu-1.4.21"), engine("old", ""));
    let options = [&MINE[..], &["--standard", "gnu"]].concat();
    compare(&project, &new, &old, &options).exits(1);
    assert_eq!(only_change(&project).opinion, Some(Opinion::Silent));
}

#[test]
fn the_second_of_three_directories_that_is_forgotten() {
    let script = r#"[ "$# $1 $3 $5" = "6 -I -I -I" ] && set -- -I "$2" -I "$6"; m4 "$@""#;
    let finding = caught("", script, "options/include");
    assert_eq!(
        Vec::from_iter(finding.input.files.keys()),
        ["two/second.m4"]
    );
}

#[test]
fn a_copied_builtin_that_is_broken_under_p() {
    let script =
        r#"if [ "$1" = -P ]; then sed 's/m4_defn(.m4_define.)//' | m4 "$@"; else m4 "$@"; fi"#;
    assert_eq!(
        caught("", script, "options/prefix").input.args,
        ["-P".into()]
    );
}

#[test]
fn a_trace_that_is_one_level_too_deep() {
    let script = r#"{ m4 "$@" 2>err; status=$?; }; sed 's/: -1-/: -2-/' err >&2; exit $status"#;
    let finding = caught("", script, "options/sync");
    assert!(
        finding.summary.contains("standard error"),
        "{}",
        finding.summary
    );
}

#[test]
fn a_second_crash_in_a_builtin_is_not_hidden_by_the_first() {
    let crashing = |pattern: &str| {
        format!(r#"cat >in; grep -qE '{pattern}' in && kill -ABRT $$; m4 "$@" <in"#)
    };
    let project = faulty("", &crashing(r"substr\(a,-1|,1,-1\)"));
    let known = faulty("", &crashing(r"substr\(a,-1"));
    let old = format!("sh {}", known.path("new.sh").display());
    compare(&project, "sh new.sh", &old, &["--filter", "calls/substr"])
        .exits(1)
        .prints("it now crashes: it died on SIGABRT");
    assert_eq!(only_change(&project).class, Class::Crash);
}

#[test]
fn a_change_is_reported_once_with_the_references_opinion_and_can_be_accepted() {
    let project = Project::new();
    let inputs = [
        "m4wrap(`1')m4wrap(`2')len(abc)\n",
        "m4wrap(`one ')incr(1)m4wrap(`two')\n",
        "len(a)\n",
    ];
    project.write("mine/topic.toml", cases(&inputs));
    let (fifo, lifo) = (engine("a", "--quirk wrap-order=fifo"), engine("b", ""));
    compare(&project, &fifo, &lifo, &MINE)
        .exits(1)
        .prints("a against b: 1 fix");
    let run = compare(&project, &lifo, &fifo, &MINE);
    run.exits(1)
        .prints("Only the old build meets POSIX.1-2024.");
    let finding = only_change(&project);
    assert!(finding.input.stdin.text.len() <= 20, "{:?}", finding.input);
    let again = project.paste(run.after("again: "));
    assert_eq!(again.stdout.as_bytes(), &finding.actual.stdout.text[..]);

    let check = [&MINE[..], &["--baseline", "meant.toml"]].concat();
    compare(&project, &lifo, &fifo, &[&check[..], &["--bless"]].concat()).exits(0);
    compare(&project, &lifo, &fifo, &check)
        .exits(0)
        .prints("1 change in the baseline");
}

#[test]
fn two_copies_of_a_build_that_varies_are_the_same_and_a_change_beside_the_noise_is_not() {
    let script = |last: &str| {
        format!(
            r#"cat >in; read -r line <in; coin=$(od -An -N1 -tu1 /dev/urandom)
            case $line in
                name) echo "old: new: $0: bad" >&2;;
                pid) echo "1 tmp$$ $PWD {last}";;
                crash) [ $coin -lt 128 ] && kill -SEGV $$;;
                garbage) head -c $coin /dev/urandom >&2;;
                status) exit $((coin % 2));;
                *) exec {} m4 "$@" <in;;
            esac; exit 0"#,
            quote(M4CHECK)
        )
    };
    let project = Project::new();
    project
        .write("base/old", script("2"))
        .write("the head/new", script("2"));
    project.write(
        "mine/topic.toml",
        cases(&["name\n", "pid\n", "crash\n", "garbage\n", "status\n"]),
    );
    let run = || compare(&project, "sh './the head/new'", "sh base/old", &MINE);
    run()
        .exits(0)
        .prints("nothing has changed")
        .prints("gave output that varies from run to run, and no other difference");
    project.write("the head/new", script("3"));
    run().exits(1);
    assert!(only_change(&project).flaky);
}

#[test]
fn small_programs_are_counted_only_if_all_are_identical() {
    let project = faulty("", r#"sed 's/shift(,)/,/' | m4 "$@""#);
    compare(
        &project,
        "sh new.sh",
        &engine("old", ""),
        &["--filter", "small"],
    )
    .exits(1)
    .prints("small programs of up to 2 tokens");
}

#[test]
fn what_cannot_be_compared_is_status_2() {
    let (project, m4) = (Project::new(), engine("m4", ""));
    compare(&project, "true", "true", &["--filter", "small"])
        .exits(2)
        .says("the old build is not an m4");
    compare(&project, &m4, "true", &["--filter", "size"])
        .exits(2)
        .says("did you mean `sizes`?");
    project
        .run(&["compare", "--against", &m4])
        .exits(2)
        .says("--m4");
}

#[test]
fn a_change_names_each_builtin_that_it_shows_through() {
    let project = faulty("--dialect posix --quirk bad-number=prefix", r#"m4 "$@""#);
    project.write(
        "mine/a.toml",
        cases(&["incr(a)\n", "decr(a)\n", "divert(a)\n", "eval(1+)incr(a)\n"]),
    );
    let run = compare(
        &project,
        &engine("new", "--dialect posix"),
        "old=sh new.sh",
        &MINE,
    );
    run.exits(1).prints("also:");
    let cause = only_change(&project).cause;
    assert_eq!(
        Vec::from_iter(cause.split(", ").sorted()),
        ["decr", "divert", "incr"],
        "{}",
        run.stdout
    );
}

#[test]
fn the_cases_are_run_however_short_the_time_and_what_did_not_fit_is_named() {
    let project = faulty("--quirk wrap-order=fifo", r#"m4 "$@""#);
    project.write("mine/a.toml", cases(&["a\n", "m4wrap(a)m4wrap(b)\n"]));
    let old = engine("old", "");
    let run = |new| {
        let command = [
            "compare",
            "--m4",
            new,
            "--against",
            &old,
            "--time",
            "1ms",
            "--filter",
            "sizes",
        ];
        project.run(&[&command[..], &MINE].concat())
    };
    run("sh new.sh").exits(1);
    assert_eq!(project.report().comparisons[0].programs_of("mine"), 2);
    let same = engine("new", "");
    run(&same)
        .exits(0)
        .prints("no new change in the programs that were compared");
    assert_eq!(project.report().comparisons[0].cut_short, ["sizes"]);
}

#[test]
fn an_option_that_the_reference_rejects_is_not_blamed_for_a_change() {
    let takes_q = r#"test "$1" != -Q || shift; m4 "$@""#;
    let project = faulty("--dialect bsd", takes_q);
    project.write(
        "old.sh",
        project
            .read("new.sh")
            .replace("bsd", "bsd --quirk wrap-order=lifo"),
    );
    let case = cases(&["m4wrap(a)m4wrap(b)\n"]) + "args = ['-Q']\n";
    project.write("mine/a.toml", case);
    compare(&project, "sh new.sh", "sh old.sh", &MINE).exits(1);
    assert!(only_change(&project).input.args.is_empty());
}

#[test]
fn a_second_way_in_which_one_builtin_has_changed_gets_an_input_too() {
    let script = r#"sed 's/len(abc)/4/; s/len(zz)/m4exit(1)/' | m4 "$@""#;
    let project = faulty("", script);
    project.write("mine/a.toml", cases(&["len(abc)\n", "len(zz)and more\n"]));
    compare(&project, "sh new.sh", &engine("old", ""), &MINE)
        .exits(1)
        .prints("len(abc)")
        .prints("len(zz)");
}

#[test]
fn garbage_from_both_builds_is_one_change_that_is_attributed_to_memory() {
    let project = faulty("", r#"m4 "$@" | tr 9 '\001'"#);
    project.write("old.sh", project.read("new.sh").replace("001", "002"));
    project.write("mine/a.toml", cases(&["incr(8)\n", "eval(8+1)\n"]));
    let run = compare(&project, "sh new.sh", "sh old.sh", &MINE);
    run.exits(1)
        .prints("depends on the layout of memory")
        .prints("-fsanitize");
    assert_eq!(only_change(&project).opinion, Some(Opinion::Silent));
}

#[test]
fn a_crash_that_both_builds_have_is_no_fix() {
    let crash = "grep -q 'len(.*)' .in && kill -SEGV $$; m4 \"$@\" <.in";
    let project = faulty(
        "",
        &format!("cat >.in; grep -qx 1 .in && grep -q 'len(.*)' .in && exit 1; {crash}"),
    );
    project.write(
        "old.sh",
        project.read("new.sh").replace("grep -qx 1", "false"),
    );
    project.write("mine/a.toml", cases(&["1\nlen(a)\n"]));
    let run = compare(&project, "sh new.sh", "sh old.sh", &MINE);
    run.exits(1);
    assert_eq!(
        only_change(&project).opinion,
        Some(Opinion::Silent),
        "{}",
        run.stdout
    );
}

#[test]
fn the_file_that_takes_the_traces_is_compared() {
    let project = faulty("", r#"m4 "$@"; [ -f log ] && echo more >>log; true"#);
    project.write(
        "mine/a.toml",
        "[[case]]\nname = 'c'\nargs = ['-olog']\nstdin = ''\nstdout = ''\n",
    );
    compare(&project, "sh new.sh", &engine("old", ""), &MINE)
        .exits(1)
        .prints("differs")
        .prints("\"more\\n\"");
}

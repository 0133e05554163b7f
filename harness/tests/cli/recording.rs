//! `m4check try`, on builds whose own m4 is the engine.

use std::fmt::Write;
use std::fs;

use m4check::report::{Class, FindingRecord};

use crate::build::{command, project, tree, try_on};
use crate::project::{M4CHECK, Run, engine};

fn places(finding: &FindingRecord) -> Vec<String> {
    finding.places.iter().map(ToString::to_string).collect()
}

#[test]
fn the_build_goes_as_it_would_have_and_replays_leave_its_tree_alone() {
    let main = "include(`../lib/shared.m4')include(ROOT`/gone.m4')greet(esyscmd(`cat version'))\n\
                syscmd(`echo ran >> log')syscmd(`echo ran >> 'ROOT`/other-log')\
                debugfile(ROOT`/trace')traceon(`greet')greet\n";
    let project = project(&[("main.m4", main), ("version", "7"), ("list", "one\ntwo\n")]);
    project.write("lib/shared.m4", "define(`greet', `hello $1')");
    let build = r#"echo 'dnl' > gone.m4; m4 -DROOT="$PWD" main.m4 > out; rm gone.m4
        while read name; do echo "len($name)" > $name.m4; "$M4" $name.m4 > $name & done < list; wait
        echo 'errprint(b)m4exit(3)' | m4 2> said || echo $? > status"#;
    let run = try_on(&project, "", build);
    run.exits(0).prints("the same in 4 runs");
    let built = tree(&project, "src");
    let expected = [
        ("out", "hello 7\nhello \n"),
        ("log", "ran\n"),
        ("other-log", "ran\n"),
        ("trace", "m4trace: -1- greet\n"),
        ("two", "3\n"),
        ("said", "b"),
        ("status", "3\n"),
    ];
    for (name, text) in expected {
        assert_eq!(built[name], text, "{name}");
    }
    assert_eq!(built.len(), expected.len() + 6, "{built:?}");
    project.is_tidy();
}

#[test]
fn one_unportable_line_among_300_macros_is_one_finding() {
    let (mut libraries, mut main) = ([const { String::new() }; 3], String::new());
    for number in 0..300 {
        let body = match number {
            142 => "translit(`$1', `a-z', `A-Z')".into(),
            _ if number % 10 == 0 => format!("eval(len(`$1') + {number})"),
            _ => format!("<macro_{}(`$1')>", number - 1),
        };
        _ = writeln!(
            libraries[number / 100],
            "define(`macro_{number}', `{body}')dnl"
        );
        _ = writeln!(main, "macro_{number}(`many words')");
    }
    let main = format!("include(`a.m4')include(`b.m4')include(`c.m4')dnl\n{main}");
    let [a, b, c] = &libraries;
    let project = project(&[
        ("lib/a.m4", a),
        ("lib/b.m4", b),
        ("lib/c.m4", c),
        ("main.m4", &main),
    ]);
    let build = "m4 -I lib main.m4 > one; m4 -Ilib -Dspare < main.m4 > two";
    let run = try_on(&project, "--dialect bsd", build);
    run.exits(1).prints("lib/b.m4:43: differs on other");
    run.prints("in macro_142, called at main.m4:144");

    let report = project.report();
    let [finding] = &report.findings[..] else {
        panic!("{:#?}", report.findings);
    };
    assert_eq!(
        (places(finding), finding.class),
        (vec!["lib/b.m4:43".into()], Class::Dialect)
    );
    let reproducer = project.read(format!("reports/latest/{}", finding.reproducer));
    assert!(
        reproducer.len() <= 120 && reproducer.contains("translit"),
        "{reproducer}"
    );
    assert!(finding.input.files.is_empty() && finding.input.args.is_empty());
    assert_eq!((report.causes.len(), report.causes[0].cases.len()), (1, 2));
    let again = project.paste(&format!("cd reports/latest && {}", finding.again));
    assert_eq!(again.stdout.as_bytes(), &finding.actual.stdout.text[..]);
    assert_ne!(finding.actual.stdout, finding.expected.stdout);
}

#[test]
fn the_search_goes_on_past_an_option_a_fatal_error_and_a_wrong_result() {
    let main = "define(`power', `eval(2 ** $1)')dnl\npower(3)\n\
                translit(`abc', `a-c', `A-C')\n\
                translit(`-', `-', `+')\n\
                translit(`def', `d-f')\n";
    let project = project(&[("main.m4", main)]);
    try_on(&project, "--dialect bsd", "m4 --quiet main.m4").exits(1);
    let findings = project.report().findings;
    let mut found = Vec::from_iter(findings.iter().map(places));
    found.iter_mut().for_each(|places| places.sort());
    found.sort();
    assert_eq!(
        found,
        [&[][..], &["main.m4:1"], &["main.m4:3", "main.m4:5"]]
    );
    assert_eq!(findings[0].summary, "It rejects the option --quiet.");
}

#[test]
fn no_piece_of_a_command_reaches_a_shell() {
    let main = "define(`run', `syscmd(`echo $1 > /dev/null')')run(`whole')\ntranslit(`b', `a-c')\n";
    let project = project(&[("main.m4", main)]);
    // Being a script, this target cannot be denied the shell. It keeps each program that it is given.
    let spy = format!(
        "#!/bin/sh\ncat > input; cat ./*.m4 input >> {0}/seen 2> /dev/null\necho >> {0}/seen\n\
         exec {M4CHECK} m4 --dialect bsd \"$@\" < input",
        project.path("").display()
    );
    project.write("spy", spy);
    let target = format!("spy=sh {}", project.path("spy").display());
    let options = ["--no-sandbox", "--m4", &target];
    Run::from(command(&project, &options, "m4 main.m4").output().unwrap())
        .exits(1)
        .prints("main.m4:2");
    let seen = String::from_utf8_lossy(&fs::read(project.path("seen")).unwrap()).into_owned();
    let pieces = Vec::from_iter(seen.lines().filter(|line| line.contains("echo $1")));
    // Even there the command is not run: the shell gives the recorded answer, and exits before it.
    let whole = main
        .lines()
        .next()
        .unwrap()
        .replace("syscmd(", "syscmd(. @0/0;");
    assert!(pieces.iter().any(|piece| *piece != whole));
    assert!(
        pieces
            .iter()
            .all(|piece| *piece == whole || !piece.contains('y')),
        "{pieces:?}"
    );
}

#[test]
fn saved_runs_are_cases_that_need_neither_the_tree_nor_the_environment() {
    let project = project(&[
        ("state.m4", "define(`up', `translit($1, a-z, A-Z)')"),
        ("version", "seven"),
    ]);
    project.write("src/main.m4", "up(esyscmd(`cat version')) __file__\n");
    let build = r#"m4 -F state.m4f state.m4; m4 -R state.m4f "$PWD/main.m4""#;
    let options = ["--save", "../runs", "--m4", &engine("other", "")];
    let run = command(&project, &options, build)
        .env("TOKEN", "hunter2")
        .output();
    Run::from(run.unwrap()).exits(0).prints("SEVEN");
    fs::remove_dir_all(project.path("src")).unwrap();

    let saved = String::from_iter(tree(&project, "runs").into_values());
    assert!(
        saved.contains("format = 1") && saved.contains("[[case.setup]]"),
        "{saved}"
    );
    let root = project.path("").display().to_string();
    assert!(
        !saved.contains("hunter2") && !saved.contains(root.trim_end_matches('/')),
        "{saved}"
    );
    let certify = |options| {
        project.run(&[
            "certify",
            "--cases",
            "runs",
            "--suite",
            "recorded",
            "--m4",
            &engine("t", options),
        ])
    };
    certify("").exits(0).prints("2 passed");
    certify("--quirk translit-range=literal").exits(1);
}

#[test]
fn saving_replaces_only_recordings() {
    let project = project(&[("a.m4", "a"), ("b.m4", "b")]);
    let save = |build| {
        let options = ["--save", "../runs", "--m4", &engine("other", "")];
        Run::from(command(&project, &options, build).output().unwrap())
    };
    save("m4 a.m4").exits(0);
    save("m4 b.m4").exits(0);
    assert_eq!(
        Vec::from_iter(tree(&project, "runs").into_keys()),
        ["recorded/b.m4.toml"]
    );
    project.write("runs/recorded/mine.toml", "mine");
    save("touch built")
        .exits(2)
        .says("mine.toml is not a recording");
    assert!(!project.path("src/built").exists());
}

#[test]
fn lines_that_change_from_run_to_run_are_not_held_against_a_target() {
    let main = "mkstemp(`aXXXXXX')\ntranslit(`b', `a-c', `A-C')\n";
    let project = project(&[("main.m4", main)]);
    try_on(&project, "", "m4 main.m4")
        .exits(0)
        .prints("incomplete: in recorded/main.m4/1, 1 of its lines");
    try_on(&project, "--quirk translit-range=literal", "m4 main.m4")
        .exits(1)
        .prints("main.m4:2");
}

#[test]
fn with_no_other_m4_the_presets_stand_in() {
    let project = project(&[("main.m4", "eval(1 + 2)\n")]);
    let mut command = command(&project, &[], "m4 main.m4");
    let run = Run::from(command.env("PATH", project.path("bin")).output().unwrap());
    run.exits(0).prints("replayed on the presets");
    let targets = project
        .report()
        .targets
        .into_iter()
        .map(|target| target.name);
    assert!(targets.eq(m4ref::Dialect::presets().map(|(name, _)| name)));
}

#[test]
fn a_build_that_shows_nothing_is_no_pass() {
    let project = project(&[("main.m4", "a")]);
    try_on(&project, "", "true").exits(2).says("never ran m4");
    try_on(&project, "", "m4 --version")
        .exits(2)
        .says("only asked m4");
    try_on(&project, "", "m4 main.m4; exit 4")
        .exits(2)
        .prints("did not succeed (exit status: 4)");
    try_on(&project, "", "mkfifo pipe; echo a > pipe & m4 pipe")
        .exits(2)
        .prints("not a regular file");
    project.run(&["try", "--", "no-such-build"]).exits(2);
    project.is_tidy();
}

#[test]
fn reduce_takes_paths_among_the_options() {
    let project = project(&[(
        "lib/text.m4",
        "dnl\ndefine(`up', `translit($1, a-z, A-Z)')\n",
    )]);
    project.write(
        "main.m4",
        "include(`text.m4')one\nup(two)\nsyscmd(`touch ran')",
    );
    let (target, folder) = (
        engine("t", "--quirk translit-range=literal"),
        project.path("src/lib"),
    );
    let options = [
        "reduce",
        "--standard",
        "gnu",
        "--m4",
        &target,
        "main.m4",
        "--",
        "-I",
    ];
    project
        .run(&[&options[..], &[folder.to_str().unwrap()]].concat())
        .prints("src/lib/text.m4:2");
    let input = &project.report().findings[0].input;
    assert!(
        input.stdin.text.len() < 30 && input.files.is_empty(),
        "{input:?}"
    );
    assert!(!project.path("ran").exists());
}

#[test]
fn try_replays_on_the_presets_that_are_named_and_its_commands_can_be_pasted() {
    let project = crate::project::Project::new();
    std::os::unix::fs::symlink(crate::project::M4CHECK, project.path("m4")).unwrap();
    project.write("a.m4", "translit(abc, a-c, A-C)\n");
    let run = project
        .paste("M4=$PWD/m4 m4check try --for macos,bsd --out 'my report' -- sh -c '$M4 a.m4'");
    let targets = Vec::from_iter(
        m4check::report::store::load(&project.path("my report"))
            .unwrap()
            .targets
            .into_iter()
            .map(|it| it.name),
    );
    assert_eq!(targets, ["macos", "bsd"]);
    let again = project.paste(run.exits(1).after("again: "));
    let finding = m4check::report::store::load(&project.path("my report"))
        .unwrap()
        .findings
        .remove(0);
    assert_eq!(
        again.exits(0).stdout.as_bytes(),
        &finding.actual.stdout.text[..]
    );
}

//! The presets on small programs that tell m4s apart. Each answer is what the real m4 gave.

use m4check::run::reference;
use m4check_cases::Invocation;
use m4ref::Dialect;

/// Stands for any output, with a failing status.
const FAILS: &str = "(fails)";

/// `command` is a preset and then any options.
#[track_caller]
fn check(command: &str, rows: &[(&str, &str)]) {
    for (program, expected) in rows {
        let outcome = run(command, program);
        let printed = String::from_utf8_lossy(&outcome.stdout);
        let actual = if outcome.succeeded() { &printed } else { FAILS };
        assert_eq!(actual, *expected, "{command}: {program}");
    }
}

fn run(command: &str, program: &str) -> m4check::run::Outcome {
    let mut words = command.split(' ');
    let dialect = Dialect::preset(words.next().unwrap()).unwrap();
    let input = Invocation {
        args: words.map(Into::into).collect(),
        ..Invocation::of(program)
    };
    reference::run(dialect, &input).outcome
}

#[test]
fn bsd_stands_in_for_gnu_under_g() {
    let rows = [
        (
            "translit(`abc', `a-c', `A-C') eval(`2**3') format(`%3s', `x') \
             patsubst(`ab', `\\(a\\)', `<\\1>')\n\
             m4wrap(`1')m4wrap(`2')divert(12)twelve divert(0)dnl\n",
            "ABC 8   x <a>b\n21twelve ",
        ),
        (
            "eval(0r36:z) eval(2**-1) eval(-1**-1) eval(0**0)",
            "35 0 -1 1",
        ),
        (r"patsubst(abc,b,[&|\&|\0|\n])", r"a[&|b|b|\n]c"),
        ("patsubst(a\nb,.,-) patsubst(a\nb,^.,-)", "--- -\n-"),
        ("format(`%-3s|%*.*s|%c|%',a,3,1,kl,65)", "a  |  k|A|%"),
        (
            "patsubst(a+b,+,-) patsubst(a++b,++,-) patsubst(++b,^+,-)",
            "a-b a-b -+b",
        ),
        (r"patsubst(a+b,\(+\),-)", FAILS),
        ("patsubst(a*b,*,-)", FAILS),
        ("format(%d,1)", FAILS),
        ("format(%s)", FAILS),
        ("x len(a m4wrap(`b)c')\n", "x 4c"),
        ("x len(a\n", "x "),
    ];
    check("bsd -g", &rows);
    check("bsd-g", &rows);
    check(
        "bsd",
        &[("translit(abc,a-c,A-C) format(a)", "AbC format(a)")],
    );
}

#[test]
fn bsd_does_not_search_for_a_file_to_undivert() {
    let input = Invocation {
        args: vec!["-g".into(), "-Id".into()],
        files: [("a".into(), "A".into()), ("d/b".into(), "B".into())].into(),
        ..Invocation::of("undivert(a)undivert(b)")
    };
    let printed = |dialect| reference::run(dialect, &input).outcome.stdout;
    assert_eq!(printed(Dialect::bsd()), "A".into());
    assert_eq!(printed(Dialect::gnu()), "AB".into());
}

#[test]
fn bsd_has_its_own_ways_with_extensions() {
    for command in ["bsd", "bsd -g"] {
        check(
            command,
            &[
                ("indir(`nothing')after", FAILS),
                ("builtin(`nothing')after", FAILS),
                ("regexp(a,`*a')after", FAILS),
                ("[regexp(`q')] [patsubst(`q')]", "[] []"),
                ("patsubst(`xy', `', `-')", "-x-y"),
                ("define(`show', `<$#>')changecom(`(', `)')show(x)", "<1>"),
            ],
        );
    }
    check("bsd", &[("regexp(`a', `(')after", FAILS)]);
    check("bsd", &[("patsubst(a\nb,[^a],-)", "a\n-")]);
}

#[test]
fn system_v_starts_no_comment_in_dollar_hash_from_a_file() {
    check(
        "sysv",
        &[
            (
                "define(`MIN', `2')dnl\ntest $# -lt MIN\n",
                "test $# -lt 2\n",
            ),
            ("define(`a',1)ifelse(1,1,`$# a')\n", "$# a\n"),
            ("define(`a',1)$## a\n", "$## a\n"),
            ("define(`show', `<$#>')changecom(`(', `)')show(x)\n", FAILS),
        ],
    );
}

#[test]
fn macos_is_gnu_m4_of_2006() {
    check(
        "macos",
        &[
            (
                "format(`%.*s|%a|%c', `2', `abcdef', `1', `65')",
                "ab||\u{1}",
            ),
            ("format(`%05s|%+u|%hhd',a,1,2)", "    a|1|d"),
            (
                "eval(!0+1) eval(~!1) eval(0==1<0) eval(1--1) eval(0**0)",
                "0 -1 0 2 1",
            ),
            (
                "[eval(1+!0)][eval(!~1)][eval(- -1)][eval(1+=2)][eval(1||1/0)]",
                "[][][][][]",
            ),
            ("__line__(\n) m4wrap(`__line__:__file__')\n", "2 \n0:"),
            ("include(`missing')after", "after"),
            ("define(`a',1)a", FAILS),
            ("m4wrap(`divnum')", "0"),
        ],
    );
    check(
        "macos -s",
        &[(
            "a\n`b\nc' d\nm4wrap(`e\n')dnl\n",
            "#line 1 \"stdin\"\na\n#line 3\nb\n#line 3\nc d\n#line 0\ne\n",
        )],
    );
}

#[test]
fn macos_lacks_the_later_options() {
    for option in [
        "--gnu",
        "-g",
        "-i",
        "--debugfile=x",
        "--warn-macro-sequence",
        "-L0",
    ] {
        check(&format!("macos {option}"), &[("len(a)", FAILS)]);
        check(&format!("gnu {option}"), &[("len(a)", "1")]);
    }
    let older = run("macos -e -B1 -N1 --debug=a --interactive", "len(a)");
    assert_eq!((older.stdout, older.stderr), ("1".into(), "".into()));
}

#[test]
fn macos_traces_no_place_in_wrapped_text() {
    let program = "define(`finish', `done\n')dnl\nm4wrap(`finish')dnl\nbody\n";
    let trace = |preset| run(&format!("{preset} -daflq -tfinish"), program).stderr;
    assert_eq!(trace("macos"), "m4trace: -1- finish\n".into());
    assert_eq!(trace("gnu"), "m4trace:stdin:3: -1- finish\n".into());
}

#[test]
fn gnu_1_4_21_diagnoses_what_1_4_19_lets_pass() {
    for (program, before, after) in [
        ("eval(0x)", "0", ""),
        ("eval(0r3:)", "0", ""),
        ("define(`b',defn(`divnum')`a')b", "0", "a"),
        ("define(`b',`a'defn(`divnum'))b", "a", "a"),
        ("define(`b',defn(`divnum')defn(`len'))b(x)", "1", ""),
    ] {
        let [old, new] = ["gnu", "gnu-1.4.21"].map(|preset| run(preset, program));
        assert_eq!((old.stdout, old.stderr), (before.into(), "".into()));
        assert_eq!(new.stdout, after.into(), "{program}");
        assert!(!new.stderr.is_empty(), "{program}");
    }
}

#[test]
fn the_short_circuit_bug_of_1_4_19_is_a_value_that_gnu_lacks() {
    let guarded = "define(`N', `0')eval(N != 0 && (100 / N) > 3)";
    check("gnu", &[(guarded, "0")]);
    check(
        "gnu --quirk=eval-short-circuit=misread",
        &[
            (guarded, ""),
            (
                "[eval(1 || 1/0)][eval(0 && 1/0 + 1)][eval(0 && 1/0 || 1)]",
                "[1][][1]",
            ),
        ],
    );
}

/// Each result is that of OpenBSD's m4.
#[test]
fn bsd_prefers_punctuation_to_comments_and_keeps_the_last_value_of_eval() {
    check(
        "bsd -g",
        &[
            ("define(a,$1|$2)changecom(`,',!)a(x,y!z)", "x|y!z"),
            ("define(a,$1|$2)changecom(`)',!)a(x)y!z)", "x|y!z)"),
            ("define(a,$1|$2)changecom(`(',!)a(x(y!,z))", "x(y!,z)|"),
            ("define(a,$1|$2)changecom(` ',!)a( y,!z)", "y|!z"),
            (
                "eval(7*) eval(5) eval(+) eval(1+2 3) eval(7*) eval(1=2)",
                "0 5 5 3 3 1",
            ),
            ("[builtin(`eval')]", "[]"),
            ("len(defn(`divnum'))", "16"),
        ],
    );
}

#[test]
fn bsd_counts_the_lines_of_a_token_as_it_reads_them() {
    check(
        "bsd -s",
        &[
            ("changecom(%,)%\n\na\n", "#line 1 \"stdin\"\n%\n\na\n"),
            (
                "changequote(<)<<\n\na\n",
                "#line 1 \"stdin\"\n<\na\n#line 4 \"stdin\"\n",
            ),
            ("dnl\n\na", "#line 1 \"stdin\"\n\n#line 3 \"stdin\"\na"),
        ],
    );
}

#[test]
fn under_bsd_with_a_prefix_builtin_takes_the_prefixed_name() {
    check(
        "bsd -P",
        &[
            ("m4_builtin(`m4_len',ab)", "2"),
            ("m4_builtin(`len',ab)", "(fails)"),
        ],
    );
    check(
        "gnu -P",
        &[
            ("m4_builtin(`m4_len',ab)", ""),
            ("m4_builtin(`len',ab)", "2"),
        ],
    );
}

#[test]
fn bsd_stops_at_a_bare_undivert_in_a_diversion_even_if_that_is_empty() {
    let [low, high] = [1, 10].map(|number| format!("divert({number})undivert`'divert`'after"));
    check("bsd", &[(&low, "(fails)"), (&high, "after")]);
    check("bsd -g", &[(&low, "(fails)"), (&high, "(fails)")]);
}

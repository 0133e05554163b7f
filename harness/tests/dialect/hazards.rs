//! Each hazard is raised where it applies, on the right line, and not by the nearest thing that is fine.

use m4check::run::reference;
use m4check_cases::Invocation;
use m4ref::{Dialect, Hazard};

/// A hazard, a program that raises it and nothing else, and a similar one that raises nothing. A program
/// that starts with `m4 ` is a command line.
const PAIRS: &[(&str, &str, &str)] = &[
    (
        "extension-builtin",
        "a format b",
        "define(`unixx')a `format' b",
    ),
    (
        "extension-builtin",
        "ifdef(`__gnu__',a)",
        "ifdef(`__new__',a)",
    ),
    ("extension-option", "m4 -P", "m4 -DP"),
    ("environment", "m4 POSIXLY_CORRECT=1", "m4 M4PATH=x"),
    ("late-option", "m4 x.m4 -DX=1", "m4 x.m4 -DY=1 x.m4"),
    ("sync-layout", "m4 -s", "m4 -Ds"),
    ("sync-layout", "m4 exit.m4 -s", "m4 exit.m4 -Ds"),
    ("not-a-name", "m4 exit.m4 -Da.b", "m4 exit.m4 -Da_b"),
    ("stdin-twice", "m4 - -", "m4 x.m4 - x.m4"),
    (
        "operand-spanning",
        "m4 open.m4 close.m4",
        "m4 close.m4 close.m4",
    ),
    ("unfinished-input", "`a", "`a'"),
    ("unfinished-input", "len(a", "nothing(a"),
    ("no-final-newline", "m4 cut.m4", "include(`cut.m4') "),
    ("nul-byte", "a\0b", "a\x01b"),
    ("len-unit", "len(€)", "index(€,a)"),
    ("locale-letter", "define(`a',1)aé", "define(`a',1)a€ bé"),
    ("locale-letter", "élen(a)", "é`'len(a)"),
    (
        "name-after-digit",
        "define(`st',x)1st",
        "define(`st',x)1`'st 2nd",
    ),
    ("bare-builtin", "an index of", "a divnum of"),
    (
        "expanded-space",
        "define(`e')len(e a)",
        "define(`e',`a, b')len(e)",
    ),
    (
        "expanded-space",
        "define(`e')ifdef(`e',e a)",
        "define(`e')ifdef(`e',a,e a)",
    ),
    ("comment-in-arguments", "len(#,\n)", "len(#a\n)#,"),
    (
        "changed-in-call",
        "define(`m')m(define(`m',1))",
        "define(`m')m(define(`n',1))",
    ),
    (
        "changed-in-call",
        "define(`m')m(undefine(`m'))",
        "define(`m')m(`undefine(`m')')",
    ),
    (
        "dollar-brace",
        "define(`m',`${a}')m",
        "define(`m',`$`'{a}')m ${a}",
    ),
    ("odd-quotes", "changequote([)", "changequote([,])"),
    ("odd-quotes", "changequote(<,a)", "changequote"),
    ("odd-comment", "changecom(rem)", "changecom(//)"),
    ("odd-comment", "changecom(/,)", "changecom(/,/)"),
    (
        "delimiter-overlap",
        "changequote(|,|)",
        "changequote(<|,|>)",
    ),
    (
        "delimiter-overlap",
        "changequote([,])changecom([[]])",
        "changequote([,])changecom([/[]])",
    ),
    ("long-delimiter", "changecom(//////)", "changecom(€€€€€)"),
    (
        "define-stack",
        "pushdef(`m')pushdef(`m')define(`m')",
        "pushdef(`m')define(`m')",
    ),
    ("not-a-name", "define(`a-b')", "define(`a_b')"),
    (
        "defn-order",
        "define(a,1)define(b,2)defn(`a',`b')",
        "define(a,1)defn(`a',`b')",
    ),
    (
        "builtin-as-text",
        "define(`m',defn(`len') )",
        "define(`m', defn(`len'))",
    ),
    (
        "builtin-as-text",
        "define(`m',defn(`len')ifelse(,,))",
        "define(`m',ifelse(,,)defn(`len'))",
    ),
    ("builtin-as-text", "defn(`len')", "defn(`m')"),
    (
        "trace-scope",
        "traceon`'define(`m')m",
        "define(`m')traceon`'m",
    ),
    (
        "trace-scope",
        "traceon(`m')define(`m')m",
        "define(`m')traceon(`m')m",
    ),
    ("short-ifelse", "ifelse(a)", "ifelse(a,b,c)"),
    ("lone-string", "index(a)", "index(a,)"),
    ("index-empty", "index(,)", "index(,a)"),
    ("negative-substr", "substr(abc,-1)", "substr(abc,9)"),
    ("translit-range", "translit(b,a-c)", "translit(b,-ac,xy-)"),
    ("translit-repeat", "translit(a,aa,bc)", "translit(a,ab,cc)"),
    ("number-syntax", "incr(+1)", "incr(-1)"),
    ("number-syntax", "substr(a,-0)", "substr(a,00)"),
    ("number-syntax", "eval()", "eval(1,)"),
    ("overflow", "incr(2147483647)", "incr(2147483646)"),
    ("overflow", "eval(65536*32768)", "eval(65536*32767)"),
    ("eval-extension", "eval(1--1)", "eval(1- -1)"),
    ("eval-extension", "eval(0b1)", "eval(0x1)"),
    ("division-by-zero", "eval(1%0)", "eval(0%1)"),
    ("short-circuit", "eval(0&&1/0)", "eval(0&&1/1)"),
    ("shift-range", "eval(-8>>1)", "eval(8>>31)"),
    ("digit-case", "eval(10,16)", "eval(25,16)"),
    ("odd-format", "eval(1,37)", "eval(1,36)"),
    ("odd-format", "eval(0,10,0)", "eval(1,10,0)"),
    ("high-diversion", "divert(10)", "divert(9)"),
    (
        "undivert-no-buffer",
        "divert(1)a undivert(1)",
        "divert(1)a undivert(2)",
    ),
    ("undivert-text", "undivert(x.m4)", "undivert(1)"),
    (
        "wrap-joining",
        "m4wrap(`div')m4wrap(`num')",
        "m4wrap(`div ')m4wrap(`num ')",
    ),
    ("exit-diversions", "divert(1)a m4exit", "divert(1)m4exit"),
    ("exit-range", "m4exit(256)", "m4exit(255)"),
    ("captured-command", "len(syscmd(`:'))", "syscmd(`:')"),
    ("no-status", "sysval", "`sysval'"),
    ("short-template", "mkstemp(aXXXXX)", "mkstemp(aXXXXXX)"),
];

fn invocation(program: &[u8]) -> Invocation {
    let files = [
        ("x.m4", "X\n"),
        ("open.m4", "len(\n"),
        ("close.m4", ")\n"),
        ("cut.m4", "a"),
        ("exit.m4", "m4exit\n"),
    ];
    let mut input = Invocation::default();
    (input.files).extend(files.map(|(name, text)| (name.into(), text.into())));
    input.env.insert("LC_ALL".into(), "C.UTF-8".into());
    let Some(words) = program.strip_prefix(b"m4 ") else {
        input.stdin = [b"\n", program, b"\n"].concat().into();
        return input;
    };
    for word in str::from_utf8(words).unwrap().split(' ') {
        match word.split_once('=').filter(|_| !word.starts_with('-')) {
            Some((name, value)) => _ = input.env.insert(name.into(), value.into()),
            None => input.args.push(word.into()),
        }
    }
    input
}

#[track_caller]
fn raises(program: &[u8], expected: &[&str]) {
    let shown = program.escape_ascii();
    for dialect in [Dialect::posix(), Dialect::gnu()] {
        let found = reference::run(dialect, &invocation(program)).hazards;
        let mut ids = Vec::from_iter(found.iter().map(|notice| notice.hazard.id()));
        ids.sort_unstable();
        ids.dedup();
        assert_eq!(ids, expected, "{shown}");
        if let Some(first) = found.first().filter(|_| !program.starts_with(b"m4 ")) {
            assert_eq!((&first.file[..], first.line), (&b"stdin"[..], 2), "{shown}");
        }
    }
}

#[test]
fn each_hazard_is_raised_and_its_near_miss_is_not() {
    for (id, raising, fine) in PAIRS {
        raises(raising.as_bytes(), &[id]);
        raises(fine.as_bytes(), &[]);
    }
    raises(b"m4 -s -s", &["repeated-flag", "sync-layout"]);
    raises(b"a\xffb", &["invalid-character"]);
    raises(&[b'.'; 2048], &["long-line"]);
    raises(&[b'.'; 2047], &[]);
    let call = |end| format!("define(a,{})len(a-a-a-a{end})", ".".repeat(1022));
    raises(call("-").as_bytes(), &["long-arguments"]);
    raises(call("").as_bytes(), &[]);
    for id in Hazard::ALL.iter().map(|hazard| hazard.id()) {
        let is_above = [
            "repeated-flag",
            "invalid-character",
            "long-line",
            "long-arguments",
        ]
        .contains(&id);
        assert!(
            is_above || PAIRS.iter().any(|pair| pair.0 == id),
            "{id} has no test"
        );
    }
}

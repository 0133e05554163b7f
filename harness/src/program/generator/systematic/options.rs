//! Each option with each script, the command lines that have operands, and frozen files.

use fastrand::Rng;
use m4check_cases::{Invocation, Standard, Step, Text};

use super::scripts::{ENDINGS, PLAIN_ENDINGS, SCRIPTS, with_files};
use super::{Kind, Topic, pick};
use crate::program::generator::{shape, sources_mut};

/// What `-P` renames. The others need the shell, or have no result that two runs share.
const BUILTINS: &str = "__file__ __line__ builtin changecom changequote debugfile debugmode decr define \
    defn divert divnum dnl dumpdef errprint eval expr format ifdef ifelse include incr index indir len \
    m4exit m4wrap maketemp mkstemp paste patsubst popdef pushdef regexp shift sinclude spaste substr \
    traceoff traceon translit undefine undivert";

/// Options and variables by topic. Those of POSIX come first.
#[rustfmt::skip]
const OPTIONS: &[(&str, &[&str])] = &[
    ("define", &["-Dk", "-Dk=1 -D n=a=b", "-Dk=1 -Uk -Un -Dn=$1", "-Dk=1 -Dk=2 -Ulen", "-Dlen= -Uunix"]),
    ("sync", &["-s", "-sDk=1"]),
    ("prefix", &["-P", "-P -s", "-P -dV", "-P -Um4_len -Dm4_incr=1 -tm4_define"]),
    ("include", &[
        "-Ione", "-I one -I two -I three", "-Ithree -Itwo -Ione -Ifour", "-Inone -Itwo -Itwo -s", "M4PATH=one", "M4PATH=one:two:three", "M4PATH=:three::four: -Itwo",
        "-Ione -Itwo -dpi",
    ]),
    ("trace", &[
        "-da", "-dc", "-de", "-df", "-di", "-dl", "-dq", "-dt", "-dx", "-dV", "-daq", "-deq", "-dae", "-dacx", "-daeqt", "-dfl", "-da -dl", "-daeq -l3", "-dV -l1", "-ta", "-t a -tlen -daeq",
        "-ta -Da=1 -Ua", "-olog -daeqt", "--debugfile=log -dV", "--error-output=log -tlen",
    ]),
    ("warnings", &["-E", "-E -E", "-Q", "-Q -E", "--warn-macro-sequence", "--warn-macro-sequence=b -E"]),
    ("language", &["-g", "-G", "-G -g", "-G -Ione", "POSIXLY_CORRECT=1", "-e", "-i", "-H1", "-H3 -B512 -S100 -T512", "-L1", "-L2", "-L3"]),
];
const POSIX_TOPICS: usize = 2;

/// Whole command lines, which are given [`OPERAND_INPUT`].
#[rustfmt::skip]
const COMMAND_LINES: &[&str] = &[
    "-", "- -", "--", "-- -", "-- -s", "plain.m4", "plain.m4 -", "- plain.m4", "defs.m4 - plain.m4", "plain.m4 plain.m4", "void.m4 -", "none", "none -", "plain.m4 none -", ".", ". -",
    "cut.m4 -", "open.m4 -", "quoted.m4 -", "-s plain.m4 - outer.m4", "plain.m4 -s -", "-s defs.m4 void.m4 -", "defs.m4 -Uk -", "-Dk=1 - -Dk=2", "- -Dk=1", "defs.m4 -tk -",
    "-Ione first.m4", "-Ione -Itwo second.m4 -", "M4PATH=three third.m4", "-Ione here.m4", "-dV plain.m4 -", "-E none -",
    "-D", "-U", "-I", "-t", "-d", "-o", "-D=1", "-Dk=", "-Uk=1", "-D1", "-z", "--none", "-dz", "-d+a", "-o. -tlen", "-o plain.m4 -tlen", "--debugfile=plain.m4 -tlen", "-o log -o log -tlen", "-la -tlen -da", "-l0 -tlen -da", "-La", "-L0", "-H0", "-Ha", "-N9", "-W.",
    "--define=k=1", "--def k=1", "--undefine=len", "--trace=len", "--debug", "--debug=l --trace len", "--arglength=1 -tlen -da", "--include=one first.m4", "--prefix-builtins", "--quiet",
    "--silent", "--fatal-warnings", "--gnu", "--traditional", "--interactive", "--hashsize=7", "--nesting-limit=1", "--diversions=3", "--error-output=log -tlen", "--debugfile -tlen",
    "--debugfile= -tlen", "--d", "--s", "--help", "--version", "--help --version", "-Rnone", "-F.", "-Rplain.m4", "-Rvoid.m4",
];
const OPERAND_INPUT: &str = "n(b) k len(abc) __file__ __line__\n";

/// What is frozen, and then what is read after reloading it.
#[rustfmt::skip]
const FROZEN: &[(&str, &str)] = &[
    ("", "len(a)dumpdef\n"),
    ("define(`a',`1\n`2'')define(`b')define(`',3)define(`c d',4)\n", "a b indir(`') indir(`c d')\n"),
    ("pushdef(`a',1)pushdef(`a',defn(`len'))pushdef(`a',3)\n", "a popdef(`a')a(bc) popdef(`a')a popdef(`a')a\n"),
    ("define(`d',defn(`define'))undefine(`len')define(`incr',1)\n", "d(`a',`b')a len(a) incr(1)\n"),
    ("changequote([,])changecom([<],[>])\n", "[a] `b' <len(c)> # len(d)\n"),
    ("changequote(`<<',`>>')changecom\n", "<<a>> # len(b)\n"),
    ("changequote(`[')changecom(`%')\n", "[a' % len(b)\nlen(c)\n"),
    ("changequote()\n", "`a'\n"),
    ("divert(1)a\ndivert(12)b\ndivert(2)c\n", "divnum d\ndivert`'undivert(12)e\n"),
    ("divert(1)a\ndivert(-1)\n", "b divert(0)divnum\n"),
    ("divert(3)\ndivert(5)", "divnum\n"),
    ("define(`a',1)traceon(`a',`b')m4wrap(`define(`c',2)')\n", "a c\n"),
    ("define(`a',1)m4exit\n", "a\n"),
];
const FREEZING_OPTIONS: [(&str, &str); 5] = [
    ("", ""),
    ("-P", ""),
    ("", "-P"),
    ("-G", "-s"),
    ("-H3", "-Da=2 -tlen"),
];

/// Frozen files that no m4 wrote.
#[rustfmt::skip]
const STATES: &[&str] = &[
    "V1\nT1,1\nab\n", "# c\n\nV1\n# d\nF1,3\nalen\nQ1,1\n[]\nC1,1\n<>\nD1,2\nc\n\nD0,0\n\n", "V1\nF1,4\nanone\n", "V1\nD-1,0\n\n", "V2\n", "V0\n", "V", "V1\nV1\n", "T1,1\nab\n", "V1\nT1,5\nab\n",
    "V1\nT1;1\nab\n", "V1\nT1,1\nabc\n", "V1\nZ\n", "V1\nT0,0\n\n", "V1\n# c", "V1\nT99999999999,1\nab\n",
];

pub(super) fn topics() -> impl Iterator<Item = Topic> {
    let topic = |name: &str, kind, programs: super::Programs| {
        Topic::new(format!("options/{name}"), kind, programs)
    };
    let plain = SCRIPTS.iter().chain(ENDINGS).chain(PLAIN_ENDINGS);
    let plain = plain.map(|text| program("", text));
    let lines = COMMAND_LINES.iter().map(|it| program(it, OPERAND_INPUT));
    let crossed = OPTIONS.iter().map(move |(name, lines)| {
        let texts = || SCRIPTS.iter().chain(ENDINGS);
        let programs =
            (lines.iter()).flat_map(move |it| texts().map(move |text| program(it, text)));
        topic(name, Kind::Fragments, Box::new(programs))
    });
    let first = [
        topic("none", Kind::Whole, Box::new(plain)),
        topic("operands", Kind::Whole, Box::new(lines)),
    ];
    let frozen = topic("frozen", Kind::Whole, Box::new(frozen()));
    first.into_iter().chain(crossed).chain([frozen])
}

/// A few scripts under one or two sets of options.
pub(super) fn sample(standard: Standard, rng: &mut Rng) -> Invocation {
    let topics = match standard {
        Standard::Posix => &OPTIONS[..POSIX_TOPICS],
        Standard::Gnu => OPTIONS,
    };
    let lines = Vec::from_iter((0..rng.usize(1..=2)).map(|_| pick(pick(topics, rng).1, rng)));
    let mut text = String::from_iter((0..rng.usize(1..=3)).map(|_| pick(SCRIPTS, rng)));
    match rng.u8(..4) {
        0 => text.push_str(pick(ENDINGS, rng)),
        1 => text.push_str(pick(PLAIN_ENDINGS, rng)),
        _ => {}
    }
    program(&lines.join(" "), &text)
}

fn frozen() -> impl Iterator<Item = Invocation> {
    let written = FREEZING_OPTIONS.iter().flat_map(|(first, second)| {
        FROZEN.iter().map(move |(state, text)| {
            let Invocation { args, stdin, .. } = program(&format!("{first} -Fstate"), state);
            Invocation {
                setup: vec![Step { args, stdin }],
                ..program(&format!("{second} -Rstate"), text)
            }
        })
    });
    written.chain(STATES.iter().map(|&state| Invocation {
        files: [("state".into(), state.into())].into(),
        ..program("-Rstate", "a(bc) [d] <e>\n")
    }))
}

fn program(line: &str, text: &str) -> Invocation {
    let mut program = Invocation::of(text);
    // Operands name files too, and the files have to be there to be respelt.
    program.args.push(line.into());
    program = with_files(program);
    program.args.clear();
    with_options(line, program)
}

/// `program` with the words of `line` before its own arguments. A word such as `NAME=VALUE` sets a
/// variable, and with `-P` the program is respelt to suit.
pub fn with_options(line: &str, mut program: Invocation) -> Invocation {
    let mut args = Vec::<Text>::new();
    for word in line.split_whitespace() {
        match word.split_once('=') {
            Some((name, value)) if name.starts_with(char::is_uppercase) => {
                program.env.insert(name.into(), value.into());
            }
            _ => args.push(word.into()),
        }
    }
    if args.contains(&"-P".into()) {
        sources_mut(&mut program).for_each(|text| *text = prefixed(text));
    }
    program.args.splice(..0, args);
    program
}

/// `text` with `m4_` before the name of each builtin.
pub fn prefixed(text: &[u8]) -> Vec<u8> {
    let mut respelt = Vec::new();
    for token in shape::tokens(text).into_iter().map(|span| &text[span]) {
        if token.len() > 2 && BUILTINS.split(' ').any(|name| name.as_bytes() == token) {
            respelt.extend(b"m4_");
        }
        respelt.extend(token);
    }
    respelt
}

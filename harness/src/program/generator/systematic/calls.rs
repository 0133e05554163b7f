//! Each builtin with every combination of a few telling arguments.

use fastrand::Rng;
use m4check_cases::Invocation;

use super::scripts::with_files;
use super::{Kind, Template, Topic, count, fill, fillings, pick};
use crate::program::generator::patterns::{Search, Syntax};

/// How many generated searches there are. A fault in one atom or operator shows in dozens of them.
const SEARCHES: usize = 6000;

type List = &'static [&'static str];

#[rustfmt::skip]
mod lists {
    use super::List;

    pub const NUMBERS: List = &["0", "1", "2", "3", "-1", "-8", "7", "31", "32", "65536", "2147483647", "(-2147483647-1)"];
    pub const SMALL: List = &["0", "1", "2", "5", "-1", "-3"];
    pub const OPERATORS: List = &["+", "-", "*", "/", "%", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "|", "^", "&&", "||"];
    pub const POWERS: List = &["+", "-", "*", "/", "<<", "==", "**"];
    pub const UNARY: List = &["", "-", "+", "!", "~", "- -", "!!", "-~", "~-"];
    pub const CONSTANTS: List = &[
        "00", "07", "08", "010", "0777", "9", "0x", "0x0", "0x9", "0xa", "0xf", "0XA", "0xF", "0xg", "0x7fffffff", "0x80000000",
        "0xffffffff", "0x100000000", "2147483648", "4294967297", "99999999999999999999", "0b", "0b101", "0B11", "0b2", "0r",
        "0r1:111", "0r1:0110", "0r2:101", "0r3:3", "0r10:9", "0R11:a", "0r16:fF", "0r36:zZ", "0r36:", "0r37:1", "0r0:0", "0r9", "1a", "a", "1.5",
        " 1", "1 ", "\t1", "1\n", "\r1", "1 1", "", " ",
    ];
    pub const MALFORMED: List = &[
        "1+", "*1", "`(1'", "`1)'", "()", "1=1", "1=2", "1+=1", "1-=1", "1*=1", "1/=1", "1%=1", "1<<=1", "1>>=1", "1&=1", "1|=1", "1^=1", "1++", "++1", "1--1",
        "--1", "1?2:3", "0?2:3", "1?2", "0?1:0?2:3", "1?0?4:5:6", "1||0?2:3", "`1,2'", "1!2", "1~2", "1@", "1<>2", "1===1", "0&&1/0", "1||1/0", "1&&1%0",
        "0&&(1/0)+1", "1||2**-1", "0&&1+", "1||(", "0&&1/0||1", "1||1%0&&1",
    ];
    pub const RADICES: List = &["", "2", "3", "8", "10", "11", "16", "35", "36"];
    pub const WIDTHS: List = &["", ",", ",0", ",1", ",2", ",3", ",12", ",40"];
    pub const ODD_NUMBERS: List = &[
        "", " 1", "`1 '", "` 1'", "+1", "-0", "01", "010", "0x10", "1a", "a", "-", "1+1", "-1", "37", "256", "2147483646", "2147483647", "2147483648",
        "-2147483647", "-2147483648", "-2147483649", "4294967297", "99999999999999999999",
    ];
    pub const TEXTS: List = &["", "a", "b", "ab", "aa", "aab", "abc", "ababc", "A", "`a b'", "`a,b'", "``a''", "` '", "é", "`\n'"];
    pub const POSITIONS: List = &["-2", "-1", "0", "1", "2", "3", "4", "5", "6", "100"];
    pub const SETS: List = &[
        "", "a", "ab", "aa", "aba", "cba", "abcz", "a-c", "c-a", "a-a", "a-z", "A-Z", "z-a", "0-9", "a-c-e", "a-c-a", "c-a-c", "e-c-a", "a-cx-z", "-", "a-", "-a", "+--", "é",
    ];
    pub const SUBJECTS: List = &["", "a", "abc", "aab ab", "`ab\nba\n'", "`a.b*c+(d)|e{2}?^$'", r"`A_1 \ [b]'"];
    pub const PATTERNS: List = &[
        "", "a", "b", "c", "x", "ab", ".", ".*", "a*", "x*", "a+", r"a\+", "b?", r"b\?", "^", "$", "^a", "b$", "^$", "^b", "a^", "$a", "[ab]", "[^a]", "[a-c]+", "[]b]",
        "[[:upper:]]", r"[\]", r"\(a\)", "(a)", r"\(a\)\(b\)", "(a)(b)", r"\(x\)?b", "(x)?b", r"\(a\)\1", r"\(\(a\)*b\)", r"a\|b", "a|b", r"a\|ab", r"a\{2\}", "a{2}", r"\<",
        r"\>", r"\<.", r".\>", r"\b", r"\B", r"\w+", r"\W", r"\.", r"\*", r"\\", r"\[", r"\^", r"\$", "\n", " +",
    ];
    pub const LINE_PIECES: List = &["", "a", "\n"];
    pub const LINE_PATTERNS: List = &[
        "^", "$", "^$", "^a", "a$", "^a*", "a*$", "^.", ".$", "^.*$", "a*", "\n", "^\n", "\n$", "a\n", "\n*", "[^a]", "^[^a]", r"^\|a", r"a\|$", r"\(^\|a\)", "(^|a)", r"\<", r"\>", r"\b", r"\B",
        r"\`a\'", r"\`\|\'", r"\`.*\|.\'",
    ];
    pub const BAD_PATTERNS: List = &["[", "[a", "[b-a]", r"\(", r"\)", "(", ")", r"\", "*", "+", "a**", r"\1", "a{", "[[:no:]]"];
    pub const REPLACEMENTS: List = &["", ",", ",X", r",`<\&>'", ",`<&>'", r",`\1|\2'"];
    pub const ODD_REPLACEMENTS: List = &[r"\0", r"\0\0", r"\1", r"\2", r"\3", r"\9", r"\10", r"\", r"a\", r"\\", r"\\1", r"\n", r"\a", "&&", r"\&\&", "`len(&)'"];
    pub const FLAGS: List = &["", "-", "+", " ", "0", "#", "-0", "+0"];
    pub const FIELDS: List = &["", "1", "5", "12", ".0", ".2", "6.3", "."];
    pub const CONVERSIONS: List = &[
        "d',42", "d',-7", "i',0", "u',-1", "o',8", "x',255", "X',255", "c',65", "s',abcd", "s',", "f',2.5", "e',1234.5", "E',0.01", "g',0.00001", "G',1e20", "%'",
    ];
    pub const ODD_FORMATS: List = &[
        "%", "a%", "%%%", "%5", "%-", "%q", "%ld", "%lu", "%lx", "%hd", "%hhd", "%lld", "%lf", "%ls", "%F", "%a", "%A", "%n", "%p", "%1$s", "%s%s%s", "%d", "%c", "%f", "%*d", "%.*s", "a",
    ];
    pub const ARGUMENTS: List = &[
        "", "()", "( )", "(a)", "(,)", "(a,b)", "( a, b )", "(\ta,\nb\n)", "(\ra,\x0bb,\x0cc)", "(`a,b',c)", "((a,b),c)", "(``a'')", "(`' a)", "(#a,b\nc)", " (a)",
        "(1,2,3,4,5,6,7,8,9)", "(1,2,3,4,5,6,7,8,9,A,B,C)", "(`len(ab)',len(abc))", "(defn(`len'))", "(a defn(`len'),b)",
    ];
    pub const BODIES: List = &[
        "", "``$0''", "$1", "$2", "$3$4$5$6$7$8", "$9", "$10", "$11", "$01", "$#", "$*", "$@", "``$*''", "``$@''", "$", "$$", "$$1", "$a", "${1}", "$1$1", "`$1'", "shift($@)",
        "len(`$*')", "#$1\n",
    ];
    pub const BUILTINS: List = &[
        "__file__", "__line__", "builtin", "changecom", "changequote", "debugmode", "decr", "define", "defn", "divert", "divnum", "dnl", "errprint", "eval", "expr", "format", "ifdef",
        "ifelse", "incr", "index", "indir", "len", "m4exit", "m4wrap", "patsubst", "popdef", "pushdef", "regexp", "shift", "sinclude", "spaste", "substr", "traceoff", "traceon",
        "translit", "undefine", "undivert", "unix", "__gnu__", "__unix__",
    ];
    pub const COUNTS: List = &["", "()", "(1)", "(12,2)", "(12,2,3)", "(12,2,3,4)"];
    pub const CHANGES: List = &[
        "", "define(`s',1)", "pushdef(`s',2)", "pushdef(`s',defn(`len'))", "popdef(`s')", "undefine(`s')", "define(`s')", "pushdef(`s')", "define(`s',defn(`s')3)",
    ];
    pub const DIVERSIONS: List = &["divert(1)", "divert(2)", "divert(9)", "divert(10)", "divert(-1)", "divert(0)", "divert`'", "undivert(1)", "undivert(2,1)", "undivert(9,10)", "undivert(0)"];
    pub const DELIMITERS: List = &[
        "[,]", "<<,>>", "<,>>", "<<<<<,>>>>>", "<<<<<<,>>>>>>", "<,<", "<!,!>", "[", "[,", ",]", "", ",", "q,Q", "1,2", "`#',!", "«,»", "[,`\n'", "[,],x",
    ];
    pub const DELIMITED: List = &[
        "[len(a)] [[b]] ] `c' #d [e]\nlen(f)", "<<len(a)>> <<<<b>>>> <c>> len(<<d,e>>) >", "<<<<<<len(a)>>>>>> <<<<b len(c)>>>>>> < len(d) <", "<!a<!b!>len(c)!>!> <len(d)>> !",
        "qlen(a)Q q len(a) Q 1len(b)2 «len(c)» #len(d)! len(e)",
    ];
}
use lists::*;

#[rustfmt::skip]
const CALLS: &[(&str, &[Template])] = &[
    ("len", &[("len(§)", &[TEXTS])]),
    ("incr", &[("§(§)", &[&["incr", "decr"], SMALL]), ("§(§)", &[&["incr", "decr"], ODD_NUMBERS])]),
    ("eval", &[
        ("eval(§)", &[NUMBERS]),
        ("eval(§ § §)", &[NUMBERS, OPERATORS, NUMBERS]),
        ("eval(§§)", &[UNARY, NUMBERS]),
        ("eval(§**§)", &[&["0", "1", "2", "3", "-2", "(-1)"], &["0", "1", "2", "3", "31", "32", "-1"]]),
        ("eval(7§3§2) ", &[OPERATORS, OPERATORS]),
        ("eval(1§2§2) ", &[OPERATORS, OPERATORS]),
        ("eval(0§1§1) ", &[OPERATORS, OPERATORS]),
        ("eval(2§2§1) ", &[OPERATORS, OPERATORS]),
        ("eval(2§3§2)", &[POWERS, POWERS]),
        ("eval(§2§3)", &[UNARY, OPERATORS]),
        ("eval((9§2)§(5-2))", &[POWERS, POWERS]),
        ("eval(§)", &[CONSTANTS]),
        ("eval(§)", &[MALFORMED]),
        ("eval(1§§)", &[OPERATORS, &["", "@", "(1/0)", "1@"]]),
        ("eval(§)", &[&["@", "1**", "1**@", "1**1@", "-", "-@", "!", "!@", "~", "~@", "`(@'", "`(1@'", "`(1 1'"]]),
        ("eval(§,§§)", &[&["0", "9", "35", "-5", "255", "2147483647", "-2147483647-1"], RADICES, WIDTHS]),
        ("eval(§,1§)", &[&["0", "3", "-3"], WIDTHS]),
        ("eval(5,§)", &[ODD_NUMBERS]),
        ("eval(5,10,§)", &[&["-1", "a", "1a", "` 2'", "+2", "02"]]),
        ("expr(§§2)", &[SMALL, POWERS]),
    ]),
    ("index", &[("index(§,§)", &[TEXTS, TEXTS])]),
    ("substr", &[
        ("substr(§,§)", &[&["", "a", "abcde", "éa"], POSITIONS]),
        ("substr(§,§,§)", &[&["", "a", "abcde"], POSITIONS, POSITIONS]),
        ("substr(abcde,§)", &[ODD_NUMBERS]),
        ("substr(abcde,1,§)", &[ODD_NUMBERS]),
        ("substr(`a len(bc) `d'',§,§)", &[&["0", "2"], &["1", "7", "20"]]),
    ]),
    ("translit", &[
        ("translit(`§',`§')", &[&["", "abcdexz-+,AZ09é"], SETS]),
        ("translit(`abcdexz-+,AZ09é',`§',`§')", &[SETS, SETS]),
        ("translit(`§',`§',`§')", &[&["z", "aXb", "lXn(ab)"], &["a-z", "X", "Xa"], &["A-Z", "e", ""]]),
    ]),
    ("ifelse", &[
        ("ifelse(§,§,1,2)", &[TEXTS, TEXTS]),
        ("ifelse(a,§§)", &[&["a", "b"], &["", ",1", ",1,2", ",1,2,3", ",1,c,c,2", ",1,c,d,2", ",1,c,d,2,3", ",1,c,d,2,3,4", ",1,c,d,2,e,e,3,4", ",1,c,d,2,e,f,3,4", ",`len(a)',``len(a)''"]]),
        ("define(`d')ifdef(`§'§)", &[&["d", "none", "len", "", "d ", "unix", "__unix__", "__gnu__"], &["", ",1", ",1,2", ",1,2,3", ",,2", ",`len(a)',`len(ab)'"]]),
    ]),
    ("arguments", &[("define(`m',`[§]')m§", &[BODIES, ARGUMENTS]), ("shift§", &[ARGUMENTS]), ("errprint§", &[ARGUMENTS])]),
    ("builtins", &[
        ("§§", &[BUILTINS, COUNTS]),
        ("define(`c',defn(`§'))c§", &[BUILTINS, &["", "(12,2)"]]),
        ("§(`§',12,2)", &[&["indir", "builtin"], BUILTINS]),
        ("dumpdef(`§')", &[BUILTINS]),
        ("builtin(`§')", &[BUILTINS]),
        ("define(`c',defn(`§'))traceon(`c')c(defn(`len'),defn(`len'))traceoff(`c')", &[BUILTINS]),
        ("define(`m',`[$#$1]')§(§)", &[&["indir", "builtin"], &["`m'", "`m',a,b", "`none'", "`len'", "defn(`len')", "`define',`c',defn(`len')", "`indir',`m',a", "`builtin',`len',a"]]),
    ]),
    ("stacks", &[("undefine(`s')§§§ s(ab) ifdef(`s',1,0)popdef(`s') s(ab) popdef(`s')s(ab)", &[CHANGES, CHANGES, CHANGES]), ("define(`s',`[$1]')s(a§) s(b)", &[CHANGES])]),
    ("names", &[("define(`§',`1')§ ifdef(`a',2)", &[&["_", "_a", "a1", "A", "Z9_z", "1a", "a-b", "é", ""], &["_ _a a_ a1 1a1 a A Z9_z", "a-b é éA Aé `'A`'A A`'1"]])]),
    ("diversions", &[("§a divnum §b divnum §c divert`'d undivert`'e", &[DIVERSIONS, DIVERSIONS, DIVERSIONS]), ("divert(§)a divnum divert`'undivert", &[ODD_NUMBERS]), ("divert(1)a divert`'undivert(§)b undivert", &[ODD_NUMBERS])]),
    ("quotes", &[("changequote(§)§\nchangequote`'", &[DELIMITERS, DELIMITED]), ("define(`m',`$@')changequote(§)shift(a,b,c) m(a,b) defn(m)\nchangequote`'", &[DELIMITERS])]),
    ("comments", &[("changecom(§)§\nchangecom`'changecom(`#')", &[DELIMITERS, DELIMITED])]),
    ("exit", &[("a m4exit(§)b", &[ODD_NUMBERS]), ("m4exit(§)", &[&["0", "1", "2", "127", "128", "255"]])]),
    ("regexp", &[
        ("regexp(§,`§'§)", &[SUBJECTS, PATTERNS, &["", r",`<\&|\1>'"]]),
        ("regexp(abc,`§'§)", &[&["", "x", "b", r"\(b\)", "(b)"], REPLACEMENTS]),
        ("§(abc,`§')", &[&["regexp", "patsubst"], BAD_PATTERNS]),
        ("§(abc,`§',`§')", &[&["regexp", "patsubst"], &["", "b", r"\(a\)\(x\)?", "(a)(x)?"], ODD_REPLACEMENTS]),
    ]),
    ("patsubst", &[
        ("patsubst(§,`§'§)", &[SUBJECTS, PATTERNS, REPLACEMENTS]),
        (r"patsubst(`§§§§',`§',`<\&>')", &[LINE_PIECES, LINE_PIECES, LINE_PIECES, LINE_PIECES, LINE_PATTERNS]),
    ]),
    ("format", &[
        ("format(`§",&[&["%s|%s',a,b)", "%s',a,b)", "a%%b')", "%s',`len(a)')"]]),
        ("format(`|%§§§)|", &[FLAGS, FIELDS, CONVERSIONS]),
        ("format(`|%§|',§,§,abcd)", &[&["*s", "-*s", ".*s", "*.*s", "*d", "*.*f", "*c"], &["0", "2", "6", "-6"], &["3", "-1", "65"]]),
        ("format(`|%§§|',6,3,65)", &[&["", "*", "*.*"], &["ld", "lu", "lx", "hd", "u", "c", "s", "e"]]),
        ("format(`§'§)", &[ODD_FORMATS, &["", ",1", ",a"]]),
        ("format(`%§',§)", &[&["d", "f"], ODD_NUMBERS]),
    ]),
];

pub(super) fn topics() -> impl Iterator<Item = Topic> {
    let listed = CALLS.iter().map(|(name, templates)| {
        let programs = fillings(templates).map(program);
        Topic::new(format!("calls/{name}"), Kind::Fragments, programs)
    });
    listed.chain([Topic::new(
        "calls/patterns".into(),
        Kind::Fragments,
        searches().map(program),
    )])
}

/// Generated patterns in both syntaxes, with subjects that they match. They are the same in every run.
fn searches() -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(0);
    (0..SEARCHES).map(move |number| {
        let syntax = if number < SEARCHES * 2 / 3 {
            Syntax::Emacs
        } else {
            Syntax::Extended
        };
        let Search {
            subject,
            pattern,
            replacement,
        } = Search::new(&mut |bound| rng.usize(..bound), syntax);
        match number % 4 {
            0 => format!("regexp(`{subject}',`{pattern}')"),
            1 => format!("regexp(`{subject}',`{pattern}',`{replacement}')"),
            _ => format!("patsubst(`{subject}',`{pattern}',`{replacement}')"),
        }
    })
}

pub(super) fn sample(rng: &mut Rng) -> Invocation {
    let template = &pick(pick(CALLS, rng).1, rng);
    program(fill(template, rng.usize(..count(template))))
}

fn program(text: String) -> Invocation {
    with_files(Invocation::of(text + "\n"))
}

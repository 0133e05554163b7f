//! Short programs that build up state and then show it, and the files that programs may name.

use m4check_cases::Invocation;

/// A program that has the last part of one of these names is given the file.
#[rustfmt::skip]
const FILES: [(&str, &str); 15] = [
    ("plain.m4", "plain __file__ __line__\nlen(abc)\n"),
    ("outer.m4", "outer\ninclude(`plain.m4')back __file__ __line__\n"),
    ("defs.m4", "define(`k', `from\ndefs')dnl\n"),
    ("cut.m4", "le"),
    ("open.m4", "len(a\n"),
    ("quoted.m4", "`a\n"),
    ("void.m4", ""),
    ("one/first.m4", "first in one __file__\n"),
    ("two/first.m4", "first in two\n"),
    ("two/second.m4", "second in two __file__\n"),
    ("three/second.m4", "second in three\n"),
    ("three/third.m4", "third in three __file__\n"),
    ("here.m4", "here\n"),
    ("one/here.m4", "here in one\n"),
    ("four/fourth.m4", "fourth in four\n"),
];

/// Gives `program` the files that it names, and those that they name.
pub(super) fn with_files(mut program: Invocation) -> Invocation {
    if !program.mentions(".m4") {
        return program;
    }
    for (path, text) in FILES.iter().rev() {
        if program.mentions(path.rsplit('/').next().unwrap_or(path)) {
            program.files.insert((*path).into(), (*text).into());
        }
    }
    program
}

/// These leave an m4 as they found it, so that all of them can be run under each option.
#[rustfmt::skip]
pub(super) const SCRIPTS: &[&str] = &[
    "a\n\nb `c\nd' # e\n",
    "k n `k' ifdef(`k',1,0) ifdef(`n',1,0) len(abc) unix __unix__ __gnu__\n",
    "define(`a',`b')a\n",
    "define(`a',`1\n2\n')a a\nb\ndnl\ndnl\nc\n",
    "define(`a',`[$1|$2]')a(\n1,\n`2\n3')\n__line__ __file__\n",
    "define(`a',`$10')a(1,2,3,4,5,6,7,8,9,A)define(`a',`${1}')\n",
    "define(`d',defn(`define'))d(`a',`b')a\n",
    "define(`d',defn(`len'))d d(abc) dumpdef(`d')\n",
    "define(`d',defn(`ifelse'))pushdef(`d',defn(`incr'))d(1)popdef(`d')d(a,a,b)\n",
    "define(`d',defn(`incr'))define(`e',defn(`d'))undefine(`d')e(1) d(1)\n",
    "pushdef(`len',`mine')len(a) builtin(`len',a) popdef(`len')len(a)\n",
    "define(`a b',`c$1')indir(`a b',1) defn(`a b') indir(`len',ab)\n",
    "define(`a',`1')define(`b',`2')defn(`a',`b',`none') dumpdef(`b',`a')undefine(`a',`b')a b\n",
    "pushdef(`a',1)pushdef(`a',2)pushdef(`b',3)dumpdef(`a')popdef(`a',`b')a b\n",
    "define(`a',`b')traceon(`a')a traceoff(`a')a\n",
    "define(`a',`[$1]')define(`b',`a($@)')traceon(`a',`b')b(a(a(1)),`2')\ntraceoff(`b')b traceoff(`a')a\n",
    "define(`a',`b')traceon a(len(abcdefghijkl),`') dnl\ntraceoff a\n",
    "traceon(`t')t define(`t',1)t pushdef(`t',2)t popdef(`t')t undefine(`t')define(`t',3)t traceoff(`t')\n",
    "define(`d',defn(`len'))traceon(`d',`define',`defn')d(a)define(`e',defn(`d'))traceoff(`d',`define',`defn')\n",
    "define(`a',`b')traceon(`a')changequote([,])a([c])dumpdef([a])changequote`'traceoff(`a')\n",
    "define(`a',1)traceon(`a')traceoff`'a traceon`'traceoff(`a')a traceoff\n",
    "divert(2)two\ndivert(1)one\n`1\n2'\ndivert(-1)none\n\ndivert(0)zero\nundivert(2)between\nundivert`'last\n",
    "divert(1)a divert(2)b undivert(1)c divert(12)d divert`'e undivert(2,12)\n",
    "a\ninclude(`outer.m4')b __line__\nsinclude(`none')sinclude(`void.m4')c\n",
    "define(`a',`include(`plain.m4')after')a\nlen(include(`plain.m4'))\n",
    "include(`defs.m4')k\nk\n",
    "undivert(`plain.m4')a\n",
    "paste(`plain.m4')spaste(`plain.m4')spaste(`none')a\n",
    "divert(1)spaste(`plain.m4')divert(-1)spaste(`plain.m4')divert`'a undivert\n",
    "sinclude(`first.m4')\n",
    "sinclude(`second.m4')\n",
    "sinclude(`third.m4')\n",
    "sinclude(`fourth.m4')sinclude(`here.m4')\n",
    "translit(`abz',`a-z',`A-Z') eval(2**3) format(`%3s',a) regexp(ab,`b') patsubst(ab,`a',c)\n",
    "errprint(`a',`b\n')c\n",
    "changecom(`<',`>')<a\nb>len(a)\nchangecom(`#')\n",
];

/// These warn, fail, or act at the end of input, so each needs a process to itself.
#[rustfmt::skip]
pub(super) const ENDINGS: &[&str] = &[
    "a len(a,b) b substr(a) c incr() d\n",
    "a\neval(1+) b\neval(1+) c\n",
    "a\nincr(a) b\n",
    "a\ninclude(`none')b\n",
    "m4wrap(`1 __line__\n')\nm4wrap(`2 m4wrap(`3\n')')divert(1)4\n",
    "m4wrap(`1\n')divert(1)2\ndivert(0)3\nm4exit(4)5\n",
    "eval(1+)m4exit(0)\n",
    "a\nlen(b,\n`c'\n",
];

/// As [`ENDINGS`], but no option bears on these.
#[rustfmt::skip]
pub(super) const PLAIN_ENDINGS: &[&str] = &[
    "", "a", "len", "len(", "len( ", "len(a", "len(a,", "len((a)", "len(len(a\n", "`", "a\n`b\n`c'\n", "'", "#", "a # b", "dnl", "dnl a", "len(#)", ")", "a\0b len(a\0b) `\0' #\0\n",
    "changequote(<<,>>)a<", "changequote(<<,>>)<<a>", "changecom(<<,>>)a<", "changecom(<<,>>)<<a\n>", "define(`a',`len(')a", "define(`a',`b')a",
    "m4wrap(`le')m4wrap(`n(a)')", "m4wrap(`len(a')", "m4wrap(`a',`b')", "m4wrap(`dnl')m4wrap(`a\nb')", "m4wrap(`m4exit(2)')m4wrap(`a')m4wrap(`m4exit(3)')",
    "m4wrap(`divert(2)a')divert(1)b", "m4wrap(`include(`plain.m4')')", "m4wrap(`incr(a)')\n\n", "m4wrap()m4wrap(`')a", "m4wrap(`define(`a',1)')m4wrap(`a ')a ",
    "divert(3)c divert(1)a divert(9)d divert(2)b divert(-1)e", "divert(1)a undivert(1)b", "divert(1)a divert(2)b undivert c", "divert(1)a divert(-1)undivert divert`'b",
    "divert(11)b divert(10)a divert(1000)c", "divert(1)a m4exit", "divert(1)a divert`'include(`none')b", "divert(1)a divert`'len(",
    "include(`cut.m4')n(a)\n", "include(`open.m4')b)\n", "include(`open.m4')", "include(`quoted.m4')b'\n", "include(`quoted.m4')", "include()a", "include(`.')a", "sinclude(`.')a",
    "paste(`none')a", "undivert(`none')a", "undivert(`.')a", "undivert(-1)a", "divert(1)undivert(`plain.m4')divert`'a",
    "pushdef(`t',1)pushdef(`t',2)traceon(`t')t(popdef(`t'))", "define(`t',1)pushdef(`t',2)traceon(`t')t(popdef(`t')popdef(`t'))",
    "dumpdef", "dumpdef(`none')a", "dumpdef()a", "define(`a',1)pushdef(`a',2)undefine(`len')dumpdef", "define(`',`a')indir(`')defn(`')", "undefine(`define')define(`a',1)a",
    "define(`a',defn(`len',`incr'))a(1)", "define(`a',`b'defn(`len'))a(1)", "define(`a',defn(`len')`b')a(1)", "defn(`len')a", "define(defn(`len'),1)a", "define(`a',`undefine(`a')b')a a",
    "len(mkstemp(`aXXXXXX'))", "len(maketemp(`aXXXXXX'))", "len(mkstemp(`aXX'))", "len(mkstemp(`'))", "len(maketemp(`a'))", "len(mkstemp(`aXXXXXXXXXX'))",
    "define(`t',mkstemp(`aXXXXXX'))include(defn(`t'))ifelse(defn(`t'),mkstemp(`aXXXXXX'),same,other)", "define(`t',maketemp(`aXXXXXX'))sinclude(defn(`t'))substr(defn(`t'),0,1)",
    "debugfile(`log')traceon(`len')len(a)debugfile`'len(ab)debugfile()len(abc)undivert(`log')", "debugfile(`.')traceon(`len')len(a)", "debugfile(`log')dumpdef(`len')errprint(a)debugfile`'undivert(`log')",
    "traceon(`len')debugmode(`aeq')len(a)debugmode(`+lf')len(a)debugmode(`-a')len(a)debugmode`'len(a)debugmode()len(a)", "debugmode(`z')debugmode(`+z')debugmode(`V')len(include(`plain.m4'))",
    "debugfile(`log')debugfile(`log')debugfile(`other')traceon(`len')len(a)m4exit(2)", "regexp(a,`a',`\\3')patsubst(ab,`\\(a\\)',`\\2')",
    "define(`a',`b')traceon(`a')m4wrap(`a')", "traceon(`m4exit')m4exit(1)", "changeword(`[a-z]+')len1(a)",
];

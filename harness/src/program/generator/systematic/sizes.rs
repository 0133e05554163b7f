//! Each thing that can grow, at the powers of two and their neighbours, alone and inside other things.

use fastrand::Rng;
use m4check_cases::{Invocation, Step};

use super::{Kind, Topic, pick, with_options};

/// A name, the largest power of two, and the program of a given size.
type Growth = (&'static str, u32, fn(usize) -> Invocation);

const BYTES: u32 = 16;
const COUNT: u32 = 11;
/// Past this, quadratic work in a sound m4 would take most of the time.
const DEPTH: u32 = 9;
/// More nested calls than fit on the stack of an m4 that collects arguments by recursion.
const STACK: usize = 200_000;
/// A sample is at most two to this power, as it may have to be reduced.
const LARGEST_SAMPLE: u32 = 13;

macro_rules! m4 {
    ($($format:tt)*) => { Invocation::of(format!($($format)*) + "\n") };
}

#[rustfmt::skip]
const GROWTHS: &[Growth] = &[
    ("word", BYTES, |n| m4!("{0} len({0})", word(n))),
    ("name", 13, |n| m4!("define(`{0}',1)define(`{0}a',2){0} {0}a {0}b", word(n))),
    ("string", BYTES, |n| m4!("`{}'len(a)", text(n))),
    ("comment", BYTES, |n| m4!("#{0}\nlen(#{0}\n)dnl {0}\nlen(a)", word(n))),
    ("argument", BYTES, |n| m4!("define(`m',`[$2|$1]')m({0},`{0}')len({1}a)", text(n), " ".repeat(n))),
    ("expansion", BYTES, |n| m4!("define(`m',`{}')define(`o',`m after')o last", text(n))),
    ("definition", BYTES, |n| m4!("pushdef(`m',`{}')define(`c',defn(`m'))popdef(`m')len(defn(`c')) dumpdef(`c')", text(n))),
    ("strings", BYTES, |n| m4!("define(`m',`{}!')len(m) index(m,!) substr(m,{},2) substr(m,1) ifelse(m,m,1,0) ifelse(m,m?,1,0)", text(n), n - 1)),
    ("translit", 13, |n| m4!("translit(`{0}',`abc1',`CB') translit(`a!z',`{0}!',`{0}?')", text(n))),
    ("patterns", 13, |n| m4!("patsubst(`{0}',`[a1]',`<\\&>') regexp(`{0}!',`!') regexp(`a',`a',`{0}')", text(n))),
    ("width", 13, |n| m4!("eval(-5,10,{n}) format(`%{n}s|%-*s|%.{n}s',a,{n},b,{})", word(n + 1))),
    ("message", 13, |n| m4!("errprint(`{0}')define(`m',`$1')traceon(`m')m(`{0}')", text(n))),
    ("diverted-text", 20, |n| m4!("divert(2){}divert(1)a divert(2)b divert(3)undivert(2)c divert`'d", text(n) + " ")),
    ("wrapped-text", BYTES, |n| m4!("m4wrap(`{} ')m4wrap(`a ')", text(n))),
    ("file", BYTES, |n| with_file("big", text(n), m4!("include(`big') len(include(`big')) undivert(`big')"))),
    ("pasted-file", BYTES, |n| with_file("big", text(n), m4!("spaste(`big') a"))),
    ("option", 13, |n| with_options(&format!("-Dm={}", word(n)), m4!("m"))),
    ("delimiters", 6, |n| m4!("changequote({0},{1}){0}a{0}b{1}{1} changequote`'changecom({0},{1}){0}len(c){1}", "<".repeat(n), ">".repeat(n))),
    ("split-delimiters", BYTES, |n| m4!("changequote(<<<,>>>){}<<<a<<b>>c>>> changequote", " ".repeat(n.saturating_sub(22)))),
    ("lines", BYTES, |n| m4!("{}__line__ eval(1+)", "\n".repeat(n))),
    ("arguments", COUNT, |n| m4!("define(`m',`$#|$9|$*|$@')m({0}) shift({0})", each(n, |i| format!("{i},")))),
    ("parameters", COUNT, |n| m4!("define(`m',`{}')m(a,b,c)", each(n, |i| format!("${}-", i % 4 + 1)))),
    ("branches", DEPTH, |n| m4!("ifelse({}none)", each(n, |i| format!("{i},{n},is{i},")))),
    ("shifts", 8, |n| m4!("define(`m',`ifelse($#,1,,`m(shift($@))$1 ')')m({})", each(n, |i| format!("{i},")))),
    ("nested-calls", COUNT, |n| m4!("define(`m',`$1.')len({}a{})", "m(".repeat(n), ")".repeat(n))),
    ("nested-arguments", DEPTH, |n| m4!("define(`m',`$3$1$2')len(a){}{}", each(n, |i| format!("m(<{i},{i}>,")), ")".repeat(n))),
    ("nested-quotes", COUNT, |n| m4!("{}a{}", "`".repeat(n), "'".repeat(n))),
    ("nested-parentheses", COUNT, |n| m4!("len({0}a,b{1}) eval({0}1{1})", "(".repeat(n), ")".repeat(n))),
    ("terms", COUNT, |n| m4!("eval({}0) eval({}1)", each(n, |i| format!("{i}+")), "~".repeat(n))),
    ("groups", 4, |n| m4!("regexp({0},`{1}',`\\1\\9') regexp({0},`{2}',`\\1\\9')", word(n), "\\(.\\)".repeat(n), "(.)".repeat(n))),
    ("recursion", 13, |n| m4!("define(`r',`ifelse($1,0,,`r(decr($1))$1 ')')r({n})")),
    ("definitions", 13, |n| m4!("{}{}{}", each(n, |i| format!("define(`m{i}',{i})")), each(n / 3, |i| format!("undefine(`m{}')", 3 * i)), each(n, |i| format!("m{i} ")))),
    ("stacked-definitions", COUNT, |n| m4!("{}{}m", each(n, |i| format!("pushdef(`m',{i})")), "m popdef(`m')".repeat(n))),
    ("traced-names", 8, |n| m4!("{}{}", each(n, |i| format!("define(`m{i}')traceon(`m{i}')")), each(n, |i| format!("m{i} ")))),
    ("wrapped-texts", COUNT, |n| m4!("{}", each(n, |i| format!("m4wrap(`{i} ')")))),
    ("wrapping-again", DEPTH, |n| m4!("define(`r',`ifelse($1,0,,`$1 m4wrap(`r(decr($1))')')')r({n})")),
    ("diversions", 8, |n| m4!("{}divert`'undivert({n},2)", each(n, |i| format!("divert({}){i} ", n + 1 - i)))),
    ("diversion-number", 13, |n| m4!("divert({n})divnum divert(1)a divert`'b")),
    ("undiverts", DEPTH, |n| m4!("{}", each(n, |i| format!("divert(1){i} divert`'undivert(1)")))),
    ("includes", COUNT, |n| with_file("one", "a\n".into(), m4!("{}__line__", "include(`one')".repeat(n)))),
    ("nested-includes", 7, |n| with_file("deep", "define(`n',decr(n))n ifelse(n,0,,`include(`deep')')__line__\n".into(), m4!("define(`n',{n})include(`deep')"))),
    ("operands", 7, |n| with_options(&"one ".repeat(n), with_file("one", "a\n".into(), m4!("")))),
    ("options", 7, |n| with_options(&each(n, |i| format!("-Dm{i}={i} ")), m4!("{}", each(n, |i| format!("m{i} "))))),
    ("directories", 6, |n| with_options(&each(n, |i| format!("-Id{i} ")), with_file(&format!("d{n}/last"), "a\n".into(), m4!("include(`last')")))),
];

/// What a thing may be inside of when it grows. The last needs a run before it, and then calls `m` and `c` with no
/// arguments, so a macro that would not end without one has another name.
#[rustfmt::skip]
const SETTINGS: [fn(Invocation) -> Invocation; 7] = [
    |it| in_file("define(`go',`include(`inner')AFTER 1 2 3')go END\n", it),
    |it| around("define(`keep',`[$*]')keep(BEFORE,`1 2 3',", ",AFTER)END\n", it),
    |it| in_file("define(`keep',`[$*]')divert(4)keep(BEFORE,include(`inner')AFTER)END\n", it),
    |it| around("m4wrap(`BEFORE ')m4wrap(`", "')m4wrap(` AFTER')\n", it),
    |it| with_options("-s", around("divert(4)BEFORE\n", "AFTER\n", it)),
    |it| around("traceon\n", "", it),
    |it| Invocation {
        setup: vec![Step { args: [&it.args[..], &["-Fstate".into()]].concat(), stdin: it.stdin.clone() }],
        ..with_options("-Rstate", around("m c undivert\n", "", it))
    },
];

pub(super) fn topics() -> impl Iterator<Item = Topic> {
    let deepest = ["", "-L0", "-L1000000"]
        .map(|line| with_options(line, m4!("{}a{}", "len(".repeat(STACK), ")".repeat(STACK))));
    let stack = Topic::new("sizes/stack".into(), Kind::Whole, deepest.into_iter());
    let growths = GROWTHS.iter().map(|&(name, largest, grow)| {
        let sizes = (2..=largest).flat_map(|power| (1 << power) - 1..=(1 << power) + 1);
        // Whatever grows on the way to a size has grown by then, so few are needed here.
        let large = (1 << largest.saturating_sub(2)) + 2;
        let inside = SETTINGS.into_iter().map(move |set| set(grow(large)));
        let programs = sizes.map(grow).chain(inside);
        Topic::new(format!("sizes/{name}"), Kind::Whole, programs)
    });
    growths.chain([stack])
}

/// One growth near a power of two, which may be inside something, and may come after another.
pub(super) fn sample(rng: &mut Rng) -> Invocation {
    let grown = |rng: &mut Rng| {
        let (_, largest, grow) = pick(GROWTHS, rng);
        let power = 1_usize << rng.u32(2..=(largest - 2).min(LARGEST_SAMPLE));
        let program = grow((power + rng.usize(..=8)).saturating_sub(6).max(1));
        match rng.bool() {
            true => pick(&SETTINGS[..SETTINGS.len() - 1], rng)(program),
            false => program,
        }
    };
    let mut program = grown(rng);
    if rng.bool() {
        let second = grown(rng);
        program.stdin.0.extend(second.stdin.0);
        program.files.extend(second.files);
    }
    program
}

/// A name of `length` letters. It repeats at no power of two, so a piece out of place shows.
fn word(length: usize) -> String {
    let letters = "qbcdefghijkanopzrstuvwx";
    let mut word = letters.repeat(length / letters.len() + 1);
    word.truncate(length);
    word
}

/// `length` bytes of words that all differ, in lines.
fn text(length: usize) -> String {
    let line = |number| format!("t{number} abc defg hijkl nopqrs tuvwxzA BCDEFGHI\n");
    let mut text = each(length / 40 + 1, line);
    text.truncate(length);
    text
}

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

fn with_file(name: &str, text: String, mut program: Invocation) -> Invocation {
    program.files.insert(name.into(), text.into());
    program
}

fn in_file(stdin: &str, mut program: Invocation) -> Invocation {
    let inner = std::mem::replace(&mut program.stdin, stdin.into());
    program.files.insert("inner".into(), inner);
    program
}

fn around(before: &str, after: &str, mut program: Invocation) -> Invocation {
    program.stdin.0 = [before.as_bytes(), &program.stdin, after.as_bytes()].concat();
    program
}

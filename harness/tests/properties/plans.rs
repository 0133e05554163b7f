//! A macro that is called often is read from a plan, and that must give just what scanning its text would.
//! These programs call a few macros again and again, and upset what their plans take for granted.

use m4ref::{Dialect, Event, Limits, M4, MemoryHost, Place};
use proptest::prelude::*;
use proptest::sample::select;

use crate::run::Run;

const ATOMS: [&str; 30] = [
    "$1",
    "$1",
    "$1",
    "$2",
    "$2",
    "$3",
    "$0",
    "$#",
    "$@",
    "$*",
    "1",
    "0",
    "12",
    "-",
    " ",
    "\n",
    "x",
    "word",
    "len",
    "show",
    "empty",
    "__line__",
    "dnl x\n",
    " + ",
    " < 2",
    "$1 - 1",
    ",",
    ".",
    "[]",
    "a text that is longer than one block of bytes",
];

/// Each breaks the nesting of the text around it, or changes how that is scanned or what it calls.
const UPSETS: [&str; 26] = [
    "(",
    ")",
    "show(",
    "#\n",
    "dnl",
    "$10",
    "stray",
    "close",
    "changecom([1])",
    "changecom([.], [x])",
    "changecom",
    "changequote(<, >)changequote([, ])",
    "changequote(-, .)",
    "traceon([ifelse], [incr], [dnl], [show])",
    "debugmode([t])",
    "define([word], [$#])",
    "undefine([show])",
    "pushdef([ifelse], defn([ifdef]))",
    "pushdef([incr], defn([decr]))",
    "pushdef([dnl], [DNL])",
    "popdef([ifelse], [incr])",
    "defn([len])",
    "include([file])",
    "divert(1)",
    "shift(1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18)",
    "indir([show], $1)",
];

/// `stray` and `close` give a closing quote and a closing parenthesis.
const PRELUDE: &str = "define(`stray', `]')changequote([, ])define([close], [)])define([empty])\
    define([show], [<$#|[$1]|[$2]>])";

const ALIAS: &str = "define([alias], defn([f]))\n";

/// Text that may call the macros in `names`.
fn text(names: &'static [&'static str]) -> impl Strategy<Value = String> {
    let atom = prop_oneof![20 => select(&ATOMS[..]), 1 => select(&UPSETS[..])];
    atom.prop_map(String::from)
        .prop_recursive(4, 24, 4, move |inner| {
            let joined =
                prop::collection::vec(inner.clone(), 0..4).prop_map(|parts| parts.concat());
            let quoted = joined.clone().prop_map(|text| format!("[{text}]"));
            let argument = prop_oneof![3 => quoted.clone(), 2 => inner];
            let call = |names: Vec<&'static str>, counts| {
                let arguments = prop::collection::vec(argument.clone(), counts);
                (select(names), arguments, select(&[",", ", ", ",\n "][..])).prop_map(
                    |(name, arguments, comma)| format!("{name}({})", arguments.join(comma)),
                )
            };
            prop_oneof![
                2 => joined,
                1 => quoted,
                3 => call(vec!["ifelse"], 2..8),
                1 => call(vec!["ifdef"], 1..5),
                2 => call(vec!["eval", "incr", "decr", "len"], 1..2),
                3 => call(names.to_vec(), 1..4),
            ]
        })
}

fn program() -> impl Strategy<Value = String> {
    const ARGUMENTS: [&str; 12] = [
        "1",
        "1",
        "0",
        "12",
        "2147483647",
        "",
        "x",
        "[show]",
        "[ a]",
        "[a, b]",
        "stray",
        "[)]",
    ];
    let arguments = prop::collection::vec(select(&ARGUMENTS[..]), 1..4);
    let around = select(
        &[
            ["", ""],
            ["", "(x)"],
            ["show(", ")"],
            ["show(\n", "x\n)"],
            ["show((", "))"],
        ][..],
    );
    let call = (select(&["f", "g", "h", "alias"][..]), arguments, around).prop_map(
        |(name, arguments, [before, after])| {
            format!("{before}{name}({}){after}\n", arguments.join(","))
        },
    );
    let bodies = (
        text(&["g", "h", "show"]),
        text(&["h", "show"]),
        text(&["show", "word"]),
    );
    (bodies, prop::collection::vec(call, 1..4)).prop_map(|((f, g, h), calls)| {
        let definitions = format!("define([f], [{f}])define([g], [{g}])define([h], [{h}])");
        // Often enough for a release build to make plans.
        format!("{PRELUDE}{definitions}{ALIAS}{}", calls.concat().repeat(36))
    })
}

fn run(engine: M4<'_>, steps: u64, program: &str) -> Option<Run> {
    let (mut host, mut limits) = (MemoryHost::new(program), Limits::default());
    host.files.insert("file".into(), "1,\n__line__ show".into());
    limits.steps = steps;
    let exit = engine.args(["-daeflqx"]).limits(limits).run(&mut host);
    Run::of(exit, &mut host)
}

/// The run of `program` with plans, and the run without, if it ends soon.
fn both_ways(program: &str) -> Option<[Run; 2]> {
    let (engine, mut observer) = (|| M4::new(Dialect::gnu()), |_: Event, _: Place<'_>| {});
    let scanned = run(engine().observer(&mut observer), 10_000, program)?;
    let planned = run(engine(), 1_000_000, program).expect("a plan takes no more work");
    Some([planned, scanned])
}

/// What the generator seldom writes: a defining text for `f`, and a call of it.
const CORNERS: [[&str; 2]; 4] = [
    // It ends a conditional that began on another line.
    ["ifelse(close, x, [__line__], [__line__])", "ifelse(\nf\n"],
    // A comma comes before its white space.
    ["show(comma() 1,)", "f "],
    // The text of an argument is a shared list.
    [
        "ifelse(all(1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18), , [a], [b])",
        "f ",
    ],
    // The input ends in an argument that it began.
    ["[a],[b]", "show(\nf()\nf()"],
];

#[test]
fn a_plan_does_what_its_text_would_in_corners() {
    for [text, call] in CORNERS {
        let definitions = format!("define([comma], [,])define([all], [[$@]])define([f], [{text}])");
        let program = format!("{PRELUDE}{definitions}{ALIAS}{}", call.repeat(40));
        let [planned, scanned] = both_ways(&program).unwrap();
        assert_eq!(planned, scanned, "{text}");
    }
}

proptest! {
    #![proptest_config(crate::cases(1500))]

    #[test]
    fn a_plan_does_what_its_text_would(program in program()) {
        let runs = both_ways(&program);
        prop_assume!(runs.is_some());
        let [planned, scanned] = runs.unwrap();
        prop_assert_eq!(planned, scanned);
    }
}

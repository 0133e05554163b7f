//! A long list of arguments passes through `$@` and `shift` by reference, and that must give just what
//! its text would. These programs put such lists wherever the two could part ways.

use m4ref::{Event, Place};
use proptest::prelude::*;
use proptest::sample::select;

use crate::run::{briefly, dialect, engine, expand, presets};

const ORDINARY: [&str; 8] = ["a", "", "1", "`b c'", "` d'", "``e''", "`f,g'", "(h,i)"];

/// Arguments that mean something else when they are scanned again, or under other quotes.
const AWKWARD: [&str; 12] = [
    "'",
    "open",
    "`)'",
    "`('",
    "`#'",
    "`\n'",
    "`dnl'",
    "`show'",
    "`['",
    "`]'",
    "`$@'",
    "defn(`len')",
];

const PRELUDE: &str = "define(`show', `<$#|$1|$2|$17>')\
    changequote([,])define([open], [changequote([,])[`]changequote(`,')])changequote(`,')";

const ATOMS: [&str; 12] = [
    "$@",
    "$@",
    "$@",
    "shift($@)",
    "shift(shift($@))",
    "$*",
    "$#",
    "$1",
    "x",
    " ",
    ",",
    "\n",
];

/// Each changes how the text that follows it is scanned.
const UPSETS: [&str; 14] = [
    "changequote([,])",
    "changequote`'",
    "changequote()",
    "changequote(`<<', `>>')",
    "changequote(`\"', `\"')",
    "changequote(`,', `;')",
    "changequote(`a', `b')",
    "changecom(`,')",
    "changecom(`,', `,')",
    "changecom(open)",
    "changecom(`(', `)')",
    "#",
    "dnl",
    "traceon`'",
];

/// `_` is filled in, and `NEXT` is the next macro of the chain.
const FORMS: [&str; 19] = [
    "NEXT(_)",
    "NEXT(_)",
    "NEXT(_)",
    "NEXT(`_')",
    "show(_)",
    "shift(_)",
    "`_'",
    "(_)",
    "len(`_')",
    "ifelse(_)",
    "ifelse($#, 1, , `_')",
    "ifelse(`_', `$@', same, `NEXT(_)')",
    "ifdef(`show', `_')",
    "ifelse(eval($# > 14), 1, `$0(shift($@))', `_')",
    "indir(`NEXT', _)",
    "builtin(`shift', _)",
    "define(`kept', `_')kept",
    "define(_)a(x)",
    "m4wrap(`NEXT(_)')",
];

fn body() -> impl Strategy<Value = String> {
    let atom = prop_oneof![12 => select(&ATOMS[..]), 1 => select(&UPSETS[..])];
    let row = |part: BoxedStrategy<String>| {
        prop::collection::vec(part, 1..4).prop_map(|parts| parts.concat())
    };
    let part = atom
        .prop_map(String::from)
        .prop_recursive(3, 12, 2, move |part| {
            (select(&FORMS[..]), row(part)).prop_map(|(form, inner)| form.replace('_', &inner))
        });
    (row(part.clone().boxed()), row(part.boxed()))
        .prop_map(|(before, passed)| format!("{before} NEXT({passed})"))
}

fn arguments() -> impl Strategy<Value = String> {
    let argument = prop_oneof![30 => select(&ORDINARY[..]), 1 => select(&AWKWARD[..])];
    prop::collection::vec(argument, 14..24).prop_map(|arguments| arguments.join(","))
}

fn program() -> impl Strategy<Value = String> {
    ([body(), body()], arguments()).prop_map(|([first, second], arguments)| {
        let (first, second) = (
            first.replace("NEXT", "second"),
            second.replace("NEXT", "show"),
        );
        format!(
            "{PRELUDE}define(`first', `{first}')define(`second', `{second}')first({arguments})\n"
        )
    })
}

proptest! {
    #![proptest_config(crate::cases(300))]

    #[test]
    fn a_list_by_reference_means_what_its_text_means(
        preset in prop_oneof![Just("gnu"), presets()],
        args in select(vec![&[][..], &[], &[], &["-s"], &["-daeq", "-tshow"]]),
        program in program(),
    ) {
        let mut observer = |_: Event, _: Place<'_>| {};
        let engine = || engine(dialect(preset)).args(args);
        // A run that has an observer shares no list.
        let as_text = expand(briefly(engine()).observer(&mut observer), program.clone());
        prop_assume!(as_text.is_some());
        prop_assert_eq!(expand(engine(), program), as_text);
    }
}

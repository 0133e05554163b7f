//! Rules that go straight to places where m4s differ, which the rest of the grammar reaches too seldom.

use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const STATEMENTS: &[Production] = &[
    (Unportable, odd_eval),
    (Unportable, odd_literal),
    (Unportable, odd_requote),
    (Unportable, odd_recomment),
    (Unportable, odd_undivert),
    (Unportable, odd_template),
    (Wrapping, odd_wraps),
    (Redefinition, define_as_itself),
    (Locale, letter_beside_name),
];

fn odd_eval(w: &mut Writer) -> String {
    let args = w.pick(&[
        "2**3", "1=1", "1--1", "1%0", "0&&1%0", "1||1%0", "3,1", "3,0", "40,37", "3,10,-1",
        "255,16",
    ]);
    w.call("eval", Vec::from_iter(args.split(',').map(String::from)))
}

fn odd_literal(w: &mut Writer) -> String {
    let expression = w.pick(&["0b11", "0r3:12", "08", "1f", "2**3"]);
    w.call("eval", [expression.to_owned()])
}

/// The name of the file is random, so it is only compared with nothing.
fn odd_template(w: &mut Writer) -> String {
    format!(
        "{}({}(t-X),,a,b)",
        w.builtin("ifelse"),
        w.builtin("mkstemp")
    )
}

/// Leaves the end of comments unsaid, or starts them as quotes start.
fn odd_recomment(w: &mut Writer) -> String {
    let [change, requote, bait] = ["changecom", "changequote", "divnum"].map(|it| w.builtin(it));
    let text = match w.below(2) {
        0 => format!("{change}(@,!){change}(%,)%{bait}!{bait}\n"),
        _ => format!("{change}(@,!){requote}(`@',!)@{bait}!{requote} "),
    };
    (w.quotes, w.comment) = (("`", "'"), ("#", "\n"));
    text + &format!("{change}(`#')")
}

/// Leaves the end quote unsaid, and then offers each thing that might be taken for it.
fn odd_requote(w: &mut Writer) -> String {
    let change = w.builtin("changequote");
    let args = w.pick(&["<", "<,", "", ",>"]);
    let ends = w.several(2, 4, |w| w.pick(&["}a", "'b", "<c", "\nd", "`e"]));
    w.quotes = ("`", "'");
    format!(
        "{change}({{,}}){change}({args})<{} {change} ",
        ends.concat()
    )
}

fn odd_undivert(w: &mut Writer) -> String {
    let stream = w.pick(&["1x", "x", "", "0", "-1", "+1", "1 "]).to_owned();
    let (divert, undivert) = (w.builtin("divert"), w.call("undivert", [stream]));
    format!(
        "{divert}(1)a {divert}(0){undivert}b {}",
        w.call("undivert", [])
    )
}

/// A name that is only whole if one wrapped text runs on into the next.
fn odd_wraps(w: &mut Writer) -> String {
    let head = w.builtin(if w.has(Unportable) { "div" } else { "divnum " });
    w.call("m4wrap", [w.quote(&head)]) + &w.call("m4wrap", [w.quote("num")])
}

fn define_as_itself(w: &mut Writer) -> String {
    let name = w.quote(&w.tagged("same"));
    w.call("define", [name.clone(), name.clone()]) + &w.call("defn", [name])
}

fn letter_beside_name(w: &mut Writer) -> String {
    let (name, letter) = (w.builtin("divnum"), "\u{c3}\u{a9}");
    match w.below(2) {
        0 => format!("{letter}{name}"),
        _ => format!("{name}{letter}"),
    }
}

//! Rules that test how input is cut into tokens: quotes, comments, `dnl`, parentheses, and names
//! and calls that only come together as expansions are rescanned.

use super::definitions;
use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Quotes, nested_quotes),
    (Quotes, punctuation),
    (Comments, comment),
    (Comments, dnl),
    (Spacing, parentheses),
    (Lists, parentheses),
    (Assembly, beside_empty_quotes),
];

pub(super) const STATEMENTS: &[Production] = &[
    (Quotes, change_quotes),
    (Comments, change_comments),
    (Assembly, split_name),
    (Assembly, split_call),
    (Assembly, split_delimiter),
];

type Delimiters = (&'static str, &'static str);

const QUOTES: &[Delimiters] = &[
    ("[", "]"),
    ("[", "]"),
    ("{", "}"),
    ("<<", ">>"),
    ("[[", "]]"),
    ("<[", "]>"),
    ("{{{{{", "}}}}}"),
    ("[", "]]"),
];
const ODD_QUOTES: &[Delimiters] = &[
    ("\"", "\""),
    ("q", "p"),
    ("[", ""),
    ("", "]"),
    ("", ""),
    ("[[[[[[", "]]]]]]"),
    ("\u{ab}", "\u{bb}"),
    ("<", "<>"),
    ("(", ")"),
    ("#", "!"),
    ("1", "2"),
];
const COMMENTS: &[Delimiters] = &[
    ("@", "\n"),
    (";;", "\n"),
    ("{*", "*}"),
    ("@", "@"),
    ("<!--", "-->"),
    ("%%%%%", "&&&&&"),
];
const ODD_COMMENTS: &[Delimiters] = &[
    ("rem", "\n"),
    ("mx", "."),
    ("@", ""),
    ("", "@"),
    ("", ""),
    ("(", ")"),
    ("`", "!"),
    (" ", "."),
];

fn nested_quotes(w: &mut Writer) -> String {
    let (before, inner, after) = (w.word(), w.quoted_text(), w.word());
    match w.below(3) {
        0 => inner,
        1 => w.quote(&inner),
        _ => w.quote(&format!("{before}{inner}{after}")),
    }
}

/// Characters that are special, where they are not.
fn punctuation(w: &mut Writer) -> String {
    let mark = w.pick(&[",", "(", ")", "#", "$1", " ", "\n", "[", ">", "{"]);
    if w.one_in(6) {
        w.quotes.1.to_owned()
    } else {
        w.quote(mark)
    }
}

fn parentheses(w: &mut Writer) -> String {
    format!("({})", w.several(0, 3, Writer::argument).join(","))
}

/// Text that would matter if it were scanned.
fn bait(w: &mut Writer) -> String {
    match w.below(4) {
        0 => w.pick(&[",", ")", "(", "#", ""]).to_owned(),
        1 => w.quoted_word(),
        2 => w.builtin("len(a)"),
        _ => w.text(),
    }
}

/// Now and then, some but not all of a delimiter.
fn false_start(w: &mut Writer, delimiter: &str) -> String {
    let length = w.below(delimiter.chars().count()) * usize::from(w.one_in(3));
    delimiter.chars().take(length).collect()
}

fn comment(w: &mut Writer) -> String {
    let (start, end) = w.comment;
    let (text, false_end) = (bait(w), false_start(w, end));
    format!("{start}{text}{false_end}{end}")
}

fn dnl(w: &mut Writer) -> String {
    let args = if w.strays(3) { "(a,\nb)" } else { " " };
    format!("{}{args}{}\n", w.builtin("dnl"), bait(w))
}

fn beside_empty_quotes(w: &mut Writer) -> String {
    let name = if w.strays(2) {
        let name = w.pick(&[
            "define", "len", "ifelse", "eval", "shift", "index", "incr", "defn",
        ]);
        w.builtin(name)
    } else {
        w.known_name()
    };
    let (empty, (head, tail)) = (w.quote(""), name.split_at(1));
    match w.below(4) {
        0 => format!("a{empty}{name}{empty}b"),
        1 => format!("{head}{empty}{tail}"),
        2 => format!("1{name}"),
        _ => format!("{name}{empty}(a)"),
    }
}

fn delimiter_arguments(w: &mut Writer, (start, end): Delimiters, implied: &str) -> Vec<String> {
    let mut args = vec![w.quote(start), w.quote(end)];
    if (end == implied && !w.one_in(4)) || w.strays(4) {
        args.pop();
    }
    args
}

fn change_quotes(w: &mut Writer) -> String {
    let outer = w.quotes;
    let choices = if w.strays(2) { ODD_QUOTES } else { QUOTES };
    let inner = w.pick(choices);
    let args = delimiter_arguments(w, inner, "");
    let mut text = w.call("changequote", args);
    w.quotes = inner;
    text += &w.statement();
    let (before, within) = (false_start(w, inner.0), false_start(w, inner.1));
    text += &format!(" {} {before} {}a'{within}b\n", w.quoted_word(), inner.0);
    text += &format!("{} {}b{}", inner.1, outer.0, outer.1);
    text += &w.builtin("changequote ");
    w.quotes = ("`", "'");
    if outer != w.quotes {
        text += &w.call("changequote", [w.quote(outer.0), w.quote(outer.1)]);
        w.quotes = outer;
    }
    text + &w.expression()
}

fn change_comments(w: &mut Writer) -> String {
    let outer = w.comment;
    let mut text = if w.one_in(4) {
        w.builtin("changecom ")
    } else {
        let choices = if w.strays(2) { ODD_COMMENTS } else { COMMENTS };
        w.comment = w.pick(choices);
        let args = delimiter_arguments(w, w.comment, "\n");
        w.call("changecom", args)
    };
    text += &format!("{} {} {}{}\n", w.statement(), comment(w), outer.0, bait(w));
    w.comment = outer;
    let args = delimiter_arguments(w, outer, "\n");
    text + &w.call("changecom", args)
}

/// A call that expands to `text`, and lets it run on into what follows.
fn yielding(w: &mut Writer, text: &str) -> String {
    let text = w.quote(text);
    if w.one_in(2) {
        return w.call("ifelse", [String::new(), String::new(), text]);
    }
    let name = w.tagged("part");
    w.call("define", [w.quote(&name), text]) + &name + "()"
}

fn split_name(w: &mut Writer) -> String {
    let (name, definition) = definitions::define(w, "define");
    let (head, tail) = name.split_at(1 + w.below(name.len() - 1));
    let head = yielding(w, head);
    format!("{definition}{head}{tail}({})", w.argument())
}

fn split_call(w: &mut Writer) -> String {
    let name = w.tagged("show");
    let definition = w.call("define", [w.quote(&name), w.quote("<$#:$1:$2>")]);
    let call = format!("{name}({}, {})", w.word(), w.word());
    let cuts: Vec<_> = call.char_indices().map(|(at, _)| at).collect();
    let (head, tail) = call.split_at(w.pick(&cuts));
    if w.one_in(2) {
        return definition + &yielding(w, head) + tail;
    }
    let inner = w.pick(&[",", ")", " a", "a,b", "(", "a)b"]);
    let close = if inner == "(" { "))" } else { ")" };
    format!("{definition}{name}({}c{close}", yielding(w, inner))
}

/// Half of a delimiter comes from an expansion, and half from the input after it.
fn split_delimiter(w: &mut Writer) -> String {
    let (half, bait) = (yielding(w, "<"), w.builtin("len(a)"));
    if w.one_in(2) {
        let change = w.call("changecom", [w.quote("<!"), w.quote("!>")]);
        let args = delimiter_arguments(w, w.comment, "\n");
        return format!("{change}{half}!{bait}!>{}", w.call("changecom", args));
    }
    let (name, change) = (w.tagged("half"), w.builtin("changequote"));
    let definition = w.call("define", [w.quote(&name), w.quote("<")]);
    w.quotes = ("`", "'");
    format!("{definition}{change}(<!,!>){name}!{bait}!>{change} ")
}

/// A last line that stops short.
pub(super) fn unfinished(w: &mut Writer) -> String {
    match w.below(7) {
        0 => w.expression(),
        1 => w.builtin("divnum"),
        2 => w.known_name(),
        3 => format!("{}a\n", w.quotes.0),
        4 => format!("{}a", w.comment.0),
        5 => w.builtin("len(a\n"),
        _ => w.builtin("dnl a"),
    }
}

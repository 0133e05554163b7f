//! Rules that move text in and out: diversions, included files, wrapped text, messages, traces
//! and exits.

use super::definitions;
use super::definitions::any_quoted_name;
use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Diversions, |w| w.call("divnum", [])),
    (Diversions, undivert),
    (Includes, include_word),
    (Includes, include_missing),
    (Errors, include_missing),
    (Messages, errprint),
    (Messages, dumpdef),
    (Wrapping, wrap),
];

pub(super) const STATEMENTS: &[Production] = &[
    (Diversions, diversions),
    (Diversions, shuffle),
    (Includes, include),
    (Includes, include_unfinished),
    (Tracing, trace),
    (Wrapping, wraps),
    (Exits, exit),
];

fn diversion_number(w: &mut Writer) -> String {
    if w.strays(4) || w.uses(Extensions, 6) {
        w.pick(&["10", "11", "100", "", "-2", "1000000"]).to_owned()
    } else if w.uses(Errors, 3) {
        w.number()
    } else {
        w.pick(&["1", "2", "1", "2", "3", "9", "0", "-1", "01"])
            .to_owned()
    }
}

fn undivert(w: &mut Writer) -> String {
    let mut args = w.several(0, 2, diversion_number);
    if w.uses(Extensions, 5) {
        let text = w.text();
        let name = w.file(&text);
        args.push(w.quote(&name));
    }
    w.call("undivert", args)
}

fn diversions(w: &mut Writer) -> String {
    let mut text = String::new();
    for number in w.several(1, 3, diversion_number) {
        text += &w.call("divert", [number]);
        text += &format!("{} {}", w.word(), w.statement());
        text += w.pick(&[" ", "\n"]);
    }
    if w.is_whole() && w.one_in(3) {
        return text;
    }
    let back = w.several(0, 1, |_| "0".to_owned());
    text += &w.call("divert", back);
    text += &format!("{} {}.", w.expression(), undivert(w));
    if w.is_whole() {
        text
    } else {
        text + &w.call("undivert", [])
    }
}

/// Fills a few diversions, and moves their text about.
fn shuffle(w: &mut Writer) -> String {
    let number = |w: &mut Writer| w.pick(&["1", "2", "3"]).to_owned();
    let mut text = String::new();
    for label in ["a", "b", "c", "d"] {
        let stream = if w.one_in(4) {
            w.pick(&["0", "-1"]).to_owned()
        } else {
            number(w)
        };
        text += &format!("{}{label} ", w.call("divert", [stream]));
        if w.one_in(2) {
            let numbers = w.several(1, 2, number);
            text += &w.call("undivert", numbers);
        }
    }
    text + &w.call("divert", []) + &w.call("undivert", [])
}

fn include_text(w: &mut Writer, text: &str) -> String {
    let (builtin, name) = (w.pick(&["include", "include", "sinclude"]), w.file(text));
    w.call(builtin, [w.quote(&name)])
}

fn include(w: &mut Writer) -> String {
    let text = w.lines();
    include_text(w, &text) + &w.expression()
}

fn include_word(w: &mut Writer) -> String {
    let text = match w.below(6) {
        5 => String::new(),
        _ if w.strays(2) => w.text(),
        _ => w.text() + "\n",
    };
    include_text(w, &text)
}

/// An included file opens something, and the text after the call closes it.
fn include_unfinished(w: &mut Writer) -> String {
    // `builtin` only adds the prefix that `-P` calls for. `le` and `n(a)` split the name `len` across the end of the file.
    let (inside, after) = match w.below(4) {
        2 => (format!("{}a\n", w.quotes.0), format!("b{}", w.quotes.1)),
        3 if w.has(Unportable) => (w.builtin("le"), "n(a)".to_owned()),
        3 if w.has(Comments) => (format!("{}a", w.comment.0), format!("b{}", w.comment.1)),
        _ => (w.builtin("len(a\n"), "b)".to_owned()),
    };
    include_text(w, &inside) + &after
}

fn include_missing(w: &mut Writer) -> String {
    let builtin = if w.has(Errors) || w.strays(3) {
        "include"
    } else {
        "sinclude"
    };
    w.call(builtin, [w.quote("missing")])
}

fn errprint(w: &mut Writer) -> String {
    let mut args = w.several(0, 2, Writer::argument);
    // A diagnostic that follows must start a line of its own, to be told from this text.
    args.push(format!("{}\n", w.quoted_word()));
    w.call("errprint", args)
}

fn dumpdef(w: &mut Writer) -> String {
    let names = w.several(1, 3, any_quoted_name);
    w.call("dumpdef", names)
}

pub(super) fn trace(w: &mut Writer) -> String {
    let (name, definition) = definitions::define(w, "define");
    let mut names = w.several(0, 1, any_quoted_name);
    if !w.one_in(3) {
        names.push(w.quote(&name));
    }
    let on = w.call("traceon", names.clone());
    let mut text = if w.one_in(2) {
        format!("{on}{definition}")
    } else {
        format!("{definition}{on}")
    };
    if w.one_in(3) {
        let remove = w.pick(&["undefine", "popdef"]);
        text += &w.call(remove, [w.quote(&name)]);
        text += &definition;
    }
    let args = w.several(0, 2, Writer::argument);
    text += &w.invoke(&name, &args);
    if w.one_in(4) {
        names.clear();
    }
    format!(
        "{text}{} {}{name}",
        w.statement(),
        w.call("traceoff", names)
    )
}

fn wrap(w: &mut Writer) -> String {
    let text = if w.strays(6) {
        w.builtin("len(a")
    } else {
        w.statement()
    };
    let ending = w.pick(&["\n", "\n", " ", ""]);
    let mut args = vec![w.quote(&(text + ending))];
    if w.strays(2) || w.uses(Extensions, 4) {
        args.push(w.argument());
    }
    w.call("m4wrap", args)
}

fn wraps(w: &mut Writer) -> String {
    w.several(1, 3, wrap).concat()
}

fn exit(w: &mut Writer) -> String {
    let status = w.several(0, 1, |w| match w.below(4) {
        3 if w.has(Unportable) => w.pick(&["256", "-1", "255", "1000"]).to_owned(),
        0 => "0".to_owned(),
        _ => w.number(),
    });
    let pending = match w.below(4) {
        0 => w.builtin("divert(1)a ") + &w.builtin("divert(0)"),
        1 => w.builtin("m4wrap(a)"),
        _ => w.statement() + " ",
    };
    pending + &w.call("m4exit", status)
}

//! Rules that define macros and call them: parameters, stacks, copies, lists and recursion.

use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Macros, call),
    (Macros, call),
    (Stacks, stack_change),
    (Copies, definition_text),
    (Conditionals, ifelse),
    (Conditionals, ifdef),
    (Lists, shift),
];

pub(super) const STATEMENTS: &[Production] = &[
    (Macros, define_and_call),
    (Macros, define_and_call),
    (Lists, forward),
    (Stacks, stack),
    (Copies, copy),
    (Copies, copy_builtin),
    (Recursion, count_down),
    (Recursion, walk_list),
    (Redefinition, change_during_call),
    (Redefinition, shadow_builtin),
];

/// Builtins that do no harm whatever they are given.
const PURE_BUILTINS: &[&str] = &[
    "len", "incr", "index", "substr", "ifelse", "shift", "divnum",
];

pub(super) fn parameter(w: &mut Writer) -> String {
    let parameter = if w.strays(6) {
        w.pick(&["$10", "$11", "${1}", "$01", "${"])
    } else if w.one_in(8) {
        w.pick(&["$", "$$1", "$a", "$9", "$4", "$1$2", "$ 1"])
    } else {
        w.pick(&["$1", "$1", "$1", "$2", "$2", "$3", "$#", "$*", "$@"])
    };
    match w.below(12) {
        0..=8 => parameter.to_owned(),
        9..=10 => w.quote(parameter),
        _ => w.quote("$0"),
    }
}

/// The quoted body of a macro.
fn body(w: &mut Writer) -> String {
    let outer = std::mem::replace(&mut w.in_body, true);
    let body = w.quoted_text();
    w.in_body = outer;
    body
}

fn arguments(w: &mut Writer) -> Vec<String> {
    if w.one_in(12) {
        let count = if w.strays(2) { 11 } else { 9 };
        ('a'..).take(count).map(String::from).collect()
    } else {
        w.several(0, 3, Writer::argument)
    }
}

fn call_named(w: &mut Writer, name: &str) -> String {
    let args = arguments(w);
    match w.below(12) {
        10 => name.to_owned(),
        11 => format!("{name} ({})", args.join(",")),
        _ => w.invoke(name, &args),
    }
}

fn call(w: &mut Writer) -> String {
    if w.callable == 0 {
        return w.quoted_word();
    }
    let name = w.known_name();
    call_named(w, &name)
}

/// Defines a new macro with `definer`, and returns its name and the definition.
pub(super) fn define(w: &mut Writer, definer: &str) -> (String, String) {
    let name = w.next_name();
    let body = body(w);
    w.declare();
    let definition = w.call(definer, [w.quote(&name), body]);
    (name, definition)
}

fn define_and_call(w: &mut Writer) -> String {
    let (name, definition) = define(w, "define");
    definition + &call_named(w, &name)
}

pub(super) fn quoted_name(w: &mut Writer) -> String {
    let name = w.known_name();
    w.quote(&name)
}

/// The quoted name of a macro or, now and then, of a builtin.
pub(super) fn any_quoted_name(w: &mut Writer) -> String {
    if w.one_in(4) {
        let name = w.pick(PURE_BUILTINS);
        w.quote(&w.builtin(name))
    } else {
        quoted_name(w)
    }
}

fn stack_change(w: &mut Writer) -> String {
    let builtin = w.pick(&[
        "pushdef", "popdef", "pushdef", "popdef", "undefine", "define",
    ]);
    let args = match builtin {
        "pushdef" | "define" => vec![quoted_name(w), w.quoted_word()],
        _ => w.several(1, 2, quoted_name),
    };
    w.call(builtin, args)
}

fn stack(w: &mut Writer) -> String {
    let (name, mut text) = define(w, "pushdef");
    for change in w.several(1, 4, stack_change) {
        text += &format!("{change}{name} ");
    }
    text + &w.call("popdef", [w.quote(&name)]) + &call_named(w, &name)
}

fn definition_text(w: &mut Writer) -> String {
    let name = if w.strays(2) {
        any_quoted_name
    } else {
        quoted_name
    };
    let names = w.several(1, 2, name);
    w.call("defn", names)
}

fn copy(w: &mut Writer) -> String {
    let originals = w.several(1, 2, |w| define(w, "define").1).concat();
    let (name, text) = (w.next_name(), definition_text(w));
    w.declare();
    originals + &w.call("define", [w.quote(&name), text]) + &call_named(w, &name)
}

fn copy_builtin(w: &mut Writer) -> String {
    let (name, original) = (w.tagged("twin"), w.pick(PURE_BUILTINS));
    let mut token = w.call("defn", [w.quote(&w.builtin(original))]);
    if w.strays(3) {
        token = if w.one_in(2) {
            token + &w.argument()
        } else {
            w.argument() + &token
        };
    }
    let definer = w.pick(&["define", "pushdef"]);
    let args = w.several(1, 3, |w| w.number());
    w.call(definer, [w.quote(&name), token]) + &w.invoke(&name, &args)
}

fn ifelse(w: &mut Writer) -> String {
    let mut args = Vec::new();
    for _ in 0..=w.below(3) {
        let left = w.argument();
        let right = if w.one_in(3) {
            left.clone()
        } else if w.one_in(4) {
            near_miss(w, &left)
        } else {
            w.argument()
        };
        args.extend([left, right, w.argument()]);
    }
    args.extend(w.several(0, 2, Writer::argument));
    w.call("ifelse", args)
}

/// What a careless comparison would take for `text`.
fn near_miss(w: &mut Writer, text: &str) -> String {
    match w.below(4) {
        0 => text.to_ascii_uppercase(),
        1 => format!("0{text}"),
        2 => format!("{text} "),
        _ => format!("{text}."),
    }
}

fn ifdef(w: &mut Writer) -> String {
    let mut args = vec![any_quoted_name(w)];
    args.extend(w.several(1, 2, Writer::argument));
    w.call("ifdef", args)
}

/// An argument that shows how many times it has been scanned.
fn list_item(w: &mut Writer) -> String {
    match w.below(6) {
        0..=2 => w.argument(),
        3 => w.quote("a,b"),
        4 => quoted_name(w),
        _ => {
            let word = w.quoted_word();
            w.quote(&word)
        }
    }
}

fn shift(w: &mut Writer) -> String {
    let mut args = w.several(1, 4, list_item);
    if w.in_body && w.one_in(2) {
        args = vec![w.pick(&["$@", "$*"]).to_owned()];
    }
    w.call("shift", args)
}

/// One macro hands its arguments on to another, which shows what arrived.
fn forward(w: &mut Writer) -> String {
    let (show, pass) = (w.tagged("show"), w.tagged("pass"));
    let shown = w.pick(&["$#:$1:$2", "$#:$@", "$*", "<$2>"]);
    let mut list = w
        .pick(&["$@", "$*", "$@,$@", "x$@w", "($@)", "$2,$1"])
        .to_owned();
    match w.below(4) {
        0 => list = w.call("shift", [list]),
        1 => list = w.quote(&list),
        _ => {}
    }
    let items = w.several(0, 4, list_item);
    w.call("define", [w.quote(&show), w.quote(shown)])
        + &w.call(
            "define",
            [w.quote(&pass), w.quote(&format!("{show}({list})"))],
        )
        + &w.invoke(&pass, &items)
}

/// Defines a macro that stops when `stop` holds, or else shows `$1` and calls itself on `rest`.
fn recursive(w: &mut Writer, stop: [&str; 2], rest: String, start: &[String]) -> String {
    let name = w.tagged("loop");
    let itself = if w.one_in(2) { "$0" } else { &name };
    let step = match w.below(3) {
        0 => format!("$1 {itself}({rest})"),
        1 => format!("{itself}({rest}) {}", w.quote("$1")),
        _ => format!("{} {itself}({rest})", w.expression()),
    };
    let (ifelse, step) = (w.builtin("ifelse"), w.quote(&step));
    let body = format!("{ifelse}({},{},,{step})", stop[0], stop[1]);
    w.call("define", [w.quote(&name), w.quote(&body)]) + &w.invoke(&name, start)
}

fn count_down(w: &mut Writer) -> String {
    let start = w.pick(&["1", "2", "3", "5", "12"]).to_owned();
    recursive(w, ["$1", "0"], w.builtin("decr($1)"), &[start])
}

fn walk_list(w: &mut Writer) -> String {
    let items = w.several(2, 5, list_item);
    recursive(w, ["$#", "1"], w.builtin("shift($@)"), &items)
}

/// A macro is redefined or removed inside its own arguments, or by its own body.
fn change_during_call(w: &mut Writer) -> String {
    let name = w.tagged("self");
    let change = match w.pick(&["undefine", "define", "popdef", "pushdef"]) {
        builtin @ ("define" | "pushdef") => w.call(builtin, [w.quote(&name), w.quote("new$1")]),
        builtin => w.call(builtin, [w.quote(&name)]),
    };
    let (body, argument) = if w.one_in(4) {
        (format!("{change}old$1"), w.word())
    } else {
        ("old$1".to_owned(), change + &w.word())
    };
    w.call("define", [w.quote(&name), w.quote(&body)]) + &w.invoke(&name, &[argument]) + " " + &name
}

fn shadow_builtin(w: &mut Writer) -> String {
    let name = w.pick(PURE_BUILTINS);
    let name = w.builtin(name);
    let (body, args) = (w.quoted_word(), w.several(1, 2, |w| w.number()));
    let call = w.invoke(&name, &args);
    if w.is_whole() && w.one_in(2) {
        return w.call("undefine", [w.quote(&name)]) + &call;
    }
    w.call("pushdef", [w.quote(&name), body]) + &call + &w.call("popdef", [w.quote(&name)]) + &call
}

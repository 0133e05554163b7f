//! Rules for the builtins that only GNU m4 has, and for regular expressions and formats.
//!
//! `syscmd`, `esyscmd` and `sysval` are left out on purpose: a target with a scanning bug could hand
//! any nearby text to the shell, so their names are never written at all.

use super::feature::Construct::*;
use super::patterns::{Search, Syntax};
use super::writer::{Production, Writer};
use super::{definitions, streams, strings};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Regex, regexp),
    (Regex, patsubst),
    (Format, format),
    (Format, format),
    (Indirection, indirect),
    (Locations, location),
    (Locations, surroundings),
    (Unportable, predefined),
];

pub(super) const STATEMENTS: &[Production] = &[
    (Indirection, odd_name),
    (Debugging, debug_mode),
    (Debugging, debug_file),
];

/// A pattern that is drawn apart from its subject, and may be malformed.
fn pattern(w: &mut Writer, depth: usize) -> String {
    let mut text = String::new();
    for _ in 0..=w.below(3) {
        match w.below(12) {
            0..=4 => text += w.pick(&["a", "b", "a", "c", ".", "ab", " ", "1"]),
            5..=6 => {
                text += w.pick(&["[ab]", "[^a]", "[a-c]", "[]a]", "[a-]", "\\w", "\\W", "\\."])
            }
            7 => {
                text += w.pick(&["^", "$", "\\<", "\\>", "\\b", "\\B"]);
                continue;
            }
            8..=10 if depth > 0 => text += &format!("\\({}\\)", pattern(w, depth - 1)),
            11 if text.contains("\\)") => text += "\\1",
            _ if w.strays(2) => {
                text += w.pick(&[
                    "\\(",
                    "\\)",
                    "[",
                    "*",
                    "\\2",
                    "a\\{2\\}",
                    "[[:alpha:]]",
                    "[c-a]",
                    "\\",
                    "+",
                ]);
            }
            _ => text += "a",
        }
        text += w.pick(&["", "", "", "", "*", "+", "?"]);
    }
    if depth > 0 && w.one_in(5) {
        text += &format!("\\|{}", pattern(w, depth - 1));
    }
    text
}

fn search(w: &mut Writer, builtin: &str) -> String {
    if !w.one_in(3) {
        let search = Search::new(&mut |bound| w.below(bound), Syntax::Emacs);
        let args = [search.subject, search.pattern, search.replacement].map(|text| w.quote(&text));
        let count = if w.one_in(5) { 2 } else { 3 };
        return w.call(builtin, &args[..count]);
    }
    let subject = strings::subject(w);
    let pattern = if w.one_in(16) {
        String::new()
    } else {
        pattern(w, 2)
    };
    let mut args = vec![subject, w.quote(&pattern)];
    if !w.one_in(3) {
        let piece = |w: &mut Writer| match w.below(8) {
            7 if w.has(Unportable) => w.pick(&["\\0", "\\9", "\\", "\\n"]),
            _ => w.pick(&["<\\&>", "x", "\\&", "\\1", "\\2", "\\\\", "-"]),
        };
        let replacement = w.several(0, 2, piece).concat();
        args.push(w.quote(&replacement));
    }
    w.call(builtin, args)
}

fn regexp(w: &mut Writer) -> String {
    search(w, "regexp")
}

fn patsubst(w: &mut Writer) -> String {
    search(w, "patsubst")
}

fn format(w: &mut Writer) -> String {
    let (mut template, mut values) = (String::new(), Vec::new());
    for _ in 0..=w.below(2) {
        template += w.pick(&["%", "%", "a%", "%%%", "|%"]);
        template += w.pick(&["", "", "", "", "-", "0", "+", " ", "#", "-0", "+0"]);
        for field in [
            w.pick(&["", "", "1", "5", "12", "*"]),
            w.pick(&["", "", "", ".0", ".2", ".", ".*"]),
        ] {
            template += field;
            if field.ends_with('*') {
                values.push(w.pick(&["3", "0", "-4", "8"]).to_owned());
            }
        }
        let (conversion, value) = conversion(w);
        template += conversion;
        values.push(value);
    }
    values.insert(0, w.quote(&template));
    w.call("format", values)
}

/// A conversion of `format`, and a value to suit it.
fn conversion(w: &mut Writer) -> (&'static str, String) {
    const INTEGERS: &[&str] = &["0", "1", "-1", "42", "255", "-2147483648", "2147483647"];
    const REALS: &[&str] = &[
        "0",
        "1",
        "-1.5",
        "0.5",
        "2.5",
        "1e10",
        "0.0001234",
        "999999.5",
        "-0",
        "inf",
        "nan",
        "1e-7",
    ];
    match w.below(8) {
        0..=1 => ("s", w.argument()),
        2 => ("d", w.number()),
        3..=4 => (
            w.pick(&["d", "i", "o", "x", "X", "u", "ld", "hd"]),
            w.pick(INTEGERS).to_owned(),
        ),
        5 => ("c", w.pick(&["65", "97", "32", "126"]).to_owned()),
        7 if w.has(Unportable) => (
            w.pick(&["", "z", "p", "lld", "hhd", "ls", "f", "c"]),
            w.word(),
        ),
        _ => (
            w.pick(&["f", "e", "g", "E", "G", "F", "a", "A"]),
            w.pick(REALS).to_owned(),
        ),
    }
}

fn indirect(w: &mut Writer) -> String {
    let mut args = vec![definitions::any_quoted_name(w)];
    args.extend(w.several(0, 2, Writer::argument));
    let through = w.pick(&["indir", "indir", "builtin"]);
    w.call(through, args)
}

/// A macro that can only be called through `indir`.
fn odd_name(w: &mut Writer) -> String {
    let stem = w.pick(&["a b", "1", "a-", "", "$"]);
    let (name, argument) = (w.quote(&w.tagged(stem)), w.argument());
    w.call("define", [name.clone(), w.quote("<$1>")]) + &w.call("indir", [name, argument])
}

fn location(w: &mut Writer) -> String {
    let builtin = w.pick(&["__line__", "__line__", "__file__"]);
    w.call(builtin, [])
}

/// What depends on the run's surroundings, used so that they make no difference.
fn surroundings(w: &mut Writer) -> String {
    let ifelse = w.builtin("ifelse");
    match w.below(4) {
        1 => format!("{ifelse}({},,a,b)", w.builtin("__program__")),
        2 => {
            let builtin = w.pick(&["mkstemp", "maketemp"]);
            let template = w.pick(&["t-XXXXXX", "t-XXXXXXX", "t-X"]);
            format!("{ifelse}({}({template}),,a,b)", w.builtin(builtin))
        }
        _ => {
            let name = w.pick(&["__gnu__", "__unix__", "unix", "__windows__", "__os2__"]);
            w.call("ifdef", [w.quote(name), "a".to_owned(), "b".to_owned()])
        }
    }
}

/// Asks for a name that only some m4s have.
fn predefined(w: &mut Writer) -> String {
    let name = w.pick(&[
        "changeword",
        "expr",
        "format",
        "indir",
        "maketemp",
        "mkstemp",
        "unix",
    ]);
    w.call("ifdef", [w.quote(name), "a".to_owned(), "b".to_owned()])
}

pub(super) fn debug_flags(w: &mut Writer) -> String {
    let flag = |w: &mut Writer| {
        w.pick(&[
            "a", "e", "q", "a", "e", "c", "f", "i", "l", "p", "t", "x", "V",
        ])
    };
    w.several(0, 4, flag).concat()
}

fn debug_mode(w: &mut Writer) -> String {
    let flags = format!("{}{}", w.pick(&["", "", "+", "-"]), debug_flags(w));
    w.call("debugmode", [w.quote(&flags)]) + &streams::trace(w) + " " + &w.call("debugmode", [])
}

fn debug_file(w: &mut Writer) -> String {
    let name = w.pick(&["log", ""]);
    w.call("debugfile", [w.quote(name)]) + &streams::trace(w) + " " + &w.call("debugfile", [])
}

//! Rules for the builtins that take text apart: `len`, `index`, `substr` and `translit`.

use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Strings, len),
    (Strings, index),
    (Strings, substr),
    (Strings, translit),
    (Locale, len),
    (Locale, index),
    (Locale, substr),
    (Locale, translit),
];

/// Text over a small alphabet, so that searches in it often succeed, and often nearly do.
pub(super) fn subject(w: &mut Writer) -> String {
    if w.one_in(3) {
        return w.argument();
    }
    let text = letters(w, 0, 7);
    w.quote(&text)
}

fn letters(w: &mut Writer, least: usize, most: usize) -> String {
    let letter = |w: &mut Writer| match w.below(10) {
        9 => w.word(),
        _ if w.has(Locale) && w.one_in(3) => "\u{c3}\u{a9}".to_owned(),
        _ => w
            .pick(&["a", "a", "a", "b", "b", "c", "A", "1", " ", "-"])
            .to_owned(),
    };
    w.several(least, most, letter).concat()
}

fn len(w: &mut Writer) -> String {
    let text = if w.one_in(2) {
        w.argument()
    } else {
        subject(w)
    };
    w.call("len", [text])
}

fn index(w: &mut Writer) -> String {
    if w.one_in(2) {
        let (text, needle) = (subject(w), letters(w, 0, 3));
        return w.call("index", [text, w.quote(&needle)]);
    }
    // A match that overlaps a false start.
    let needle = letters(w, 1, 4);
    let length = w.below(needle.chars().count() + 1);
    let start = String::from_iter(needle.chars().take(length));
    let text = format!("{}{start}{needle}{}", letters(w, 0, 2), letters(w, 0, 2));
    w.call("index", [w.quote(&text), w.quote(&needle)])
}

fn substr(w: &mut Writer) -> String {
    let mut args = vec![subject(w)];
    args.extend(w.several(1, 2, Writer::number));
    w.call("substr", args)
}

fn translit(w: &mut Writer) -> String {
    let mut args = vec![subject(w)];
    let mut sets = w.several(1, 2, character_set);
    if w.one_in(3) {
        // Whatever odd characters the text has, they are then the ones to change.
        sets[0] = w.word();
        args[0] += &w.quote(&sets[0]);
    }
    for set in sets {
        args.push(w.quote(&set));
    }
    w.call("translit", args)
}

fn character_set(w: &mut Writer) -> String {
    if w.strays(2) || w.uses(Extensions, 3) {
        let sets = [
            "a-c", "a-z", "A-Z", "c-a", "0-9", "a-a", "a-c-e", "aa", "aba", "--1", "a-",
        ];
        return w.pick(&sets).to_owned();
    }
    if w.one_in(5) {
        return w.word();
    }
    w.pick(&[
        "a", "ab", "ba", "abc", "cab", "", "b", "xw", "-a", "a-", "A1 ", "X",
    ])
    .to_owned()
}

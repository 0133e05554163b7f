//! Quoted text comes back as it went in, whatever its bytes, the quotes, and the way it travels.

use bstr::{BString, ByteSlice};
use proptest::prelude::*;

use crate::run::{dialect, engine, expand, presets};

const QUOTES: [(&str, &str); 5] = [
    ("`", "'"),
    ("[", "]"),
    ("<<", ">>"),
    ("«", "»"),
    ("{-", "-}"),
];

/// Each prints `TEXT`. Here, and in the text, `[` and `]` stand for the quotes.
const ROUTES: [&str; 7] = [
    "[TEXT]",
    "define([m], [TEXT])defn([m])",
    "define([m], [[$1]])m([TEXT])",
    "define([m], [$@])m([TEXT])",
    "shift(x, [TEXT])",
    "ifelse([TEXT], [TEXT], [[TEXT]], differs)",
    "divert(1)[TEXT]divert(0)undivert(1)",
];

/// Text in which brackets are balanced, and which has no part of any other quote.
fn text() -> impl Strategy<Value = BString> {
    let is_free = |byte: &u8| !"`'[]<>«»{-}".as_bytes().contains(byte);
    let meaningful = [
        "m", "dnl", "len(", ")", ",", "#", "\n", " ", "$1", "$@", "\0",
    ];
    let leaf = prop_oneof![
        any::<u8>().prop_map(move |byte| Vec::from_iter(Some(byte).filter(is_free))),
        prop::sample::select(meaningful.to_vec()).prop_map(Vec::from),
    ];
    let text = leaf.prop_recursive(5, 60, 8, |part| {
        prop_oneof![
            3 => prop::collection::vec(part.clone(), 0..12).prop_map(|parts| parts.concat()),
            1 => part.prop_map(|part| [b"[", &part[..], b"]"].concat()),
        ]
    });
    text.prop_map(BString::from)
}

proptest! {
    #![proptest_config(crate::cases(1000))]

    #[test]
    fn quoted_text_round_trips(
        preset in presets(),
        (open, close) in prop::sample::select(&QUOTES[..]),
        route in prop::sample::select(&ROUTES[..]),
        text in text(),
    ) {
        let requote = |text: &[u8]| text.replace("[", open).replace("]", close);
        let change = match open {
            "`" => String::new(),
            _ => format!("changequote({open},{close})"),
        };
        let program = [change.into_bytes(), requote(&route.as_bytes().replace("TEXT", &text))].concat();
        let run = expand(engine(dialect(preset)), program).unwrap();
        prop_assert_eq!(run.stdout, BString::from(requote(&text)));
        prop_assert_eq!((run.status, run.stderr), (0, BString::default()));
    }
}

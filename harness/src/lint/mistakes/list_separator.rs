//! A list is not separated in the way that one of Autoconf's macros expects.

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "list-separator",
    summary: "this list is not separated as the macro expects",
    why: "some macros split their first argument at spaces, some at commas and some not at all. Each looks for whatever is left, and reports that it is missing",
    advice: "use spaces for headers, functions, programs and files, and commas for declarations, types and members",
    bad: "AC_INIT([demo], [1])\nAC_CONFIG_FILES([Makefile, doc/Makefile])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_CONFIG_FILES([Makefile doc/Makefile])\nAC_OUTPUT\n",
    is_error: false,
    explains: &["stray-text", "misplaced-argument"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ListSeparator);

#[derive(Clone, Copy)]
enum Separator {
    Space,
    Comma,
    /// The macro takes just one item.
    None,
}

/// The macros that take a list, which argument that is, and what separates its items.
const LISTS: [(&[&str], usize, Separator); 4] = [
    (
        &[
            "AC_CHECK_FUNCS",
            "AC_CHECK_FUNCS_ONCE",
            "AC_CHECK_HEADERS",
            "AC_CHECK_HEADERS_ONCE",
            "AC_CONFIG_FILES",
            "AC_CONFIG_HEADERS",
            "AC_CONFIG_SUBDIRS",
            "AC_REPLACE_FUNCS",
            "LT_INIT",
        ],
        1,
        Separator::Space,
    ),
    (
        &[
            "AC_CHECK_PROGS",
            "AC_CHECK_TOOLS",
            "AC_PATH_PROGS",
            "AC_SEARCH_LIBS",
        ],
        2,
        Separator::Space,
    ),
    (
        &[
            "AC_CHECK_DECLS",
            "AC_CHECK_DECLS_ONCE",
            "AC_CHECK_MEMBERS",
            "AC_CHECK_TYPES",
        ],
        1,
        Separator::Comma,
    ),
    (&["AC_CHECK_FUNC", "AC_CHECK_HEADER"], 1, Separator::None),
];

struct ListSeparator;

impl Check for ListSeparator {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        let list = name.and_then(|name| {
            LISTS
                .iter()
                .find(|(names, ..)| names.iter().any(|it| it.as_bytes() == name.text()))
        });
        let Some(&(_, nth, separator)) = list else {
            return;
        };
        let (name, argument) = (call.name().bytes(), call.argument(nth));
        let text = argument.bytes();
        if text.find_byteset("$`#(").is_some() || text.contains_str("dnl") {
            return;
        }
        let at = |offset: usize| scene.users_text(argument.slice(offset..offset + 1));
        let after = |word: &[u8]| at(word.as_ptr().addr() - text.as_ptr().addr() + word.len());
        let fault = match separator {
            Separator::Space if let Some(comma) = text.find_byte(b',') => {
                at(comma).map(|span| (span, "this list is split at spaces, so the comma becomes part of a name".into()))
            }
            Separator::Space => scene.users_byte(call.separator(nth + 1)).filter(|_| has_more_items(call, nth)).map(|span| {
                (span, "this list is split at spaces, so what follows the comma is taken for the next argument".into())
            }),
            Separator::Comma => (text.split_str(",").find_map(|item| last_of_first_item(name, item))).and_then(|word| {
                Some((after(word)?, format!("this list is split at commas, and one is missing after {}", excerpt(word))))
            }),
            Separator::None => (text.fields().next().filter(|_| text.fields().count() > 1)).and_then(|word| {
                Some((after(word)?, format!("this takes only one name; {}S takes a list", excerpt(name))))
            }),
        };
        found.extend(fault.map(|(span, summary): (Span, String)| {
            MISTAKE
                .at(span, name)
                .saying(summary)
                .reached_by(scene.calls(call.name()))
        }));
    }
}

/// Whether the argument after the `list` is more of the same and no command.
fn has_more_items(call: TrackedCall<'_>, list: usize) -> bool {
    let next = call.argument(list + 1).bytes().trim_ascii();
    let is_header = |word: &[u8]| word.ends_with(b".h") && !word.contains(&b'=');
    let is_function =
        |word: &[u8]| syntax::is_name(word) && !word.iter().any(u8::is_ascii_uppercase);
    let is_command = ["break", "continue", "echo", "exit", "false", "true"]
        .iter()
        .any(|it| next.starts_with_str(it));
    let is_more = match call.name().bytes() {
        b"AC_CHECK_HEADERS" => next.fields().all(is_header),
        b"AC_CHECK_FUNCS" => next.fields().all(is_function) && !is_command,
        _ => false,
    };
    is_more && !next.is_empty()
}

/// If `item` of a list for the macro `name` is really two, the word that ends the first.
fn last_of_first_item<'a>(name: &[u8], item: &'a [u8]) -> Option<&'a [u8]> {
    let words = Vec::from_iter(item.fields().filter(|word| *word != b"\\"));
    let ends_item = |word: &&&[u8]| match name {
        b"AC_CHECK_MEMBERS" => word.contains(&b'.'),
        b"AC_CHECK_TYPES" => word.ends_with(b"_t"),
        _ => true,
    };
    let (_, others) = words
        .split_last()
        .filter(|(last, _)| !last.starts_with(b"*"))?;
    others.iter().find(ends_item).copied()
}

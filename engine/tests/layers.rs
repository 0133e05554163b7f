//! The engine's modules import one way. The layers are those that `src/lib.rs` lists.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The text of every file at or under `path`, without comments.
fn code(path: &Path) -> String {
    if let Ok(entries) = fs::read_dir(path) {
        return String::from_iter(entries.map(|entry| code(&entry.unwrap().path())));
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let lines = text.split_inclusive('\n');
    String::from_iter(lines.filter(|line| !line.trim_start().starts_with("//")))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
    words.filter(|word| !word.is_empty())
}

/// Each module, and the number of its layer.
fn layers() -> BTreeMap<String, usize> {
    let root = fs::read_to_string(source().join("lib.rs")).unwrap();
    let mut layers = BTreeMap::new();
    for (number, layer) in root.split("// Layer: ").enumerate().skip(1) {
        for name in layer.lines().filter_map(|line| line.strip_prefix("mod ")) {
            layers.insert(name.trim_end_matches(';').to_owned(), number);
        }
    }
    layers
}

/// The first word of the path that `text` starts with, or of each if it starts with a group of them.
fn heads(text: &str) -> Vec<&str> {
    let (mut heads, mut depth) = (Vec::from_iter(words(text).next()), 0);
    for (at, character) in text.char_indices() {
        match (character, depth) {
            ('{', _) => depth += 1,
            (_, 0) | ('}', 1) => break,
            ('}', _) => depth -= 1,
            (',', 1) if !text[at + 1..].trim_start().starts_with('}') => {
                heads.extend(words(&text[at..]).next());
            }
            _ => {}
        }
    }
    heads
}

/// For each module, the others that it names, also by way of what the crate exports.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let (root, layers) = (code(&source().join("lib.rs")), layers());
    let mut homes = BTreeMap::from_iter(layers.keys().map(|name| (&**name, &**name)));
    for export in root.split("pub use ").skip(1) {
        let path = Vec::from_iter(words(export.split(';').next().unwrap()));
        homes.extend(path[1..].iter().map(|&name| (name, path[0])));
    }
    let of = |module: &String| {
        let code = code(&source().join(module));
        let named = code.split("crate::").skip(1).flat_map(heads);
        let others = named.map(|name| homes[name]).filter(|home| home != module);
        (module.clone(), others.map(str::to_owned).collect())
    };
    layers.keys().map(of).collect()
}

#[test]
fn every_module_is_in_a_layer() {
    let mut listed = BTreeSet::from_iter(layers().into_keys());
    listed.extend(["lib".into(), "main".into()]);
    let paths = fs::read_dir(source()).unwrap().map(|it| it.unwrap().path());
    let found = paths.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned());
    assert_eq!(BTreeSet::from_iter(found), listed);
}

#[test]
fn no_module_imports_from_a_later_layer() {
    let (layers, imports) = (layers(), imports());
    assert!(imports["state"].contains("observer") && imports["builtin"].contains("call"));
    for (module, others) in &imports {
        for other in others {
            assert!(layers[other] <= layers[module], "{module} imports {other}");
        }
    }
}

#[test]
fn no_module_is_in_a_circle_of_imports() {
    let mut left = imports();
    let is_leaf = |left: &BTreeMap<_, _>, others: &BTreeSet<_>| {
        others.iter().all(|other| !left.contains_key(other))
    };
    while let Some((leaf, _)) = left.iter().find(|(_, others)| is_leaf(&left, others)) {
        left.remove(&leaf.clone());
    }
    assert!(left.is_empty(), "some of these are in a circle: {left:#?}");
}

#[test]
fn state_has_methods_only_in_its_own_module() {
    for module in layers().into_keys() {
        let has_methods = code(&source().join(&module)).contains("impl State<");
        assert_eq!(has_methods, module == "state", "{module}");
    }
}

/// To read a quirk from the dialect itself would not report it.
#[test]
fn the_expander_and_the_builtins_read_quirks_only_by_asking() {
    for module in ["builtin", "call", "define", "expand", "read", "write"] {
        assert!(
            !code(&source().join(module)).contains(".dialect"),
            "{module}"
        );
    }
}

//! The harness's modules import one way. The layers are the modules that `src/lib.rs` lists, in that order.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// A module or an item, as the names that lead to it.
type Route = Vec<String>;

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn layers() -> Vec<String> {
    let root = fs::read_to_string(source().join("lib.rs")).unwrap();
    let names = root
        .lines()
        .filter_map(|line| line.strip_suffix(';')?.split("mod ").nth(1));
    names.map(String::from).collect()
}

/// Every path in a `use` tree such as `a::{b, c::{d, e}}`.
fn flatten(tree: &str) -> Vec<Route> {
    let (mut routes, mut route, mut groups) = (Vec::new(), Route::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',']).chain([","]) {
        let path = piece
            .trim_end_matches(['{', '}', ','])
            .split(" as ")
            .next()
            .unwrap();
        let names = path
            .split("::")
            .map(str::trim)
            .filter(|name| !name.is_empty());
        route.extend(names.map(String::from));
        if piece.ends_with('{') {
            groups.push(route.len());
            continue;
        }
        if !path.trim().is_empty() {
            routes.push(route.clone());
        }
        if piece.ends_with('}') {
            groups.pop();
        }
        route.truncate(groups.last().copied().unwrap_or(0));
    }
    routes
}

/// The paths that each module names, outside its comments and its tests.
fn named_paths() -> BTreeMap<Route, Vec<Route>> {
    let files = WalkDir::new(source())
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let read = |file: PathBuf| {
        let stem = file.strip_prefix(source()).unwrap().with_extension("");
        let names = stem.iter().map(|name| name.to_str().unwrap().to_owned());
        let module = Route::from_iter(names.filter(|name| name != "mod" && name != "lib"));
        let text = fs::read_to_string(&file).unwrap();
        let lines = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines();
        let code =
            Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join(" ");
        let trees = code
            .split(" use ")
            .skip(1)
            .map(|rest| rest.split(';').next().unwrap());
        let first = code
            .strip_prefix("use ")
            .and_then(|rest| rest.split(';').next());
        let words = code.split(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
        let inline =
            words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));
        (
            module,
            trees.chain(first).chain(inline).flat_map(flatten).collect(),
        )
    };
    files
        .filter(|file| file.extension().is_some_and(|it| it == "rs"))
        .map(read)
        .collect()
}

/// The module that defines what `path` names, seen from `module`. `None` if that is in another crate.
fn home(all: &BTreeMap<Route, Vec<Route>>, module: &Route, path: &Route) -> Option<Route> {
    let mut at = module.clone();
    for (depth, name) in path.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => at.clear(),
            "super" => _ = at.pop(),
            "self" => {}
            _ if all.contains_key(&child) => at = child,
            _ if depth == 0 => return None,
            _ => {
                let export = all[&at]
                    .iter()
                    .find(|it| it.last() == Some(name) && *it != path);
                return export.map_or(Some(at.clone()), |export| home(all, &at, export));
            }
        }
    }
    Some(at)
}

/// Each import, as one between the two neighbouring modules that hold its ends.
fn imports() -> BTreeSet<(Route, Route)> {
    let (all, mut imports) = (named_paths(), BTreeSet::new());
    for (module, paths) in &all {
        for other in paths.iter().filter_map(|path| home(&all, module, path)) {
            if let Some(at) = module.iter().zip(&other).position(|(a, b)| a != b) {
                imports.insert((module[..=at].to_vec(), other[..=at].to_vec()));
            }
        }
    }
    imports
}

#[test]
fn every_module_is_in_one_of_at_most_twelve_layers() {
    let paths = fs::read_dir(source()).unwrap().map(|it| it.unwrap().path());
    let found = paths.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned());
    let found = BTreeSet::from_iter(found.filter(|name| name != "lib" && name != "main"));
    assert_eq!(found, BTreeSet::from_iter(layers()));
    assert!(found.len() <= 12, "{found:?}");
}

#[test]
fn no_layer_imports_from_a_later_one() {
    let (layers, imports) = (layers(), imports());
    assert!(imports.contains(&(vec!["judge".into()], vec!["run".into()])));
    let place = |route: &Route| layers.iter().position(|name| *name == route[0]);
    let backward = Vec::from_iter(imports.iter().filter(|(from, to)| place(to) > place(from)));
    assert!(backward.is_empty(), "{backward:?}");
}

/// The generator is left out: its grammar is recursive, as that of m4 is.
#[test]
fn no_module_is_in_a_circle_of_imports() {
    let mut left = imports();
    assert!(left.iter().any(|(from, _)| from.len() > 2));
    left.retain(|(from, _)| !from[..from.len() - 1].contains(&"generator".into()));
    // An import is on no circle if nothing imports its start, or if its end imports nothing.
    loop {
        let (starts, ends): (BTreeSet<_>, BTreeSet<_>) = left.iter().cloned().unzip();
        let before = left.len();
        left.retain(|(from, to)| ends.contains(from) && starts.contains(to));
        if left.len() == before {
            break;
        }
    }
    assert!(left.is_empty(), "{left:?}");
}

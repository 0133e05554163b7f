//! Finds projects and macro files in a tree of directories.

use std::path::{Component, Path, PathBuf};

use ignore::WalkBuilder;

const GENERATORS: [&str; 5] = ["awk", "in", "pl", "py", "sh"];

/// The `configure.ac` or `configure.in` in `directory`.
pub(crate) fn configure_in(directory: &Path) -> Option<PathBuf> {
    let paths = ["configure.ac", "configure.in"].map(|name| directory.join(name));
    paths.into_iter().find(|path| path.is_file())
}

/// That of the nearest project that has `file` in its tree.
pub(crate) fn configure_above(file: &Path) -> Option<PathBuf> {
    directories_above(file)
        .iter()
        .find_map(|it| configure_in(it))
}

/// The directory of `file` and those above it, as far as the top of its repository, as paths from the current directory.
pub(crate) fn directories_above(file: &Path) -> Vec<PathBuf> {
    let mut directory = without_dots(file.parent().unwrap_or(file));
    let mut all = vec![directory.clone()];
    let is_root = |it: &Path| {
        !Path::new(".")
            .join(it)
            .canonicalize()
            .is_ok_and(|it| it.parent().is_some())
    };
    while !directory.join(".git").exists() && !is_root(&directory) {
        match directory.file_name() {
            Some(_) => _ = directory.pop(),
            None => directory.push(".."),
        }
        all.push(directory.clone());
    }
    all
}

/// `path` without the components that are `.`.
pub(crate) fn without_dots(path: &Path) -> PathBuf {
    path.components()
        .filter(|it| *it != Component::CurDir)
        .collect()
}

/// What is in a tree, but for what is hidden or git ignores.
#[derive(Default)]
pub(crate) struct Tree {
    /// Each `configure.ac` or `configure.in`.
    pub configures: Vec<PathBuf>,
    /// The `.m4` files, and other `.ac` files.
    pub files: Vec<PathBuf>,
    /// The scripts and templates that may give more `.m4` files.
    pub generators: Vec<PathBuf>,
    /// Why parts of it could not be read.
    pub errors: Vec<String>,
}

impl Tree {
    /// All of `directory`. The paths start with it.
    pub fn read(directory: &Path) -> Self {
        let mut tree = walk(directory, |_| true);
        // Git may ignore it, and the user has still asked for it.
        let top = configure_in(&without_dots(directory));
        tree.configures
            .extend(top.filter(|it| !tree.configures.contains(it)));
        tree
    }
}

/// The `.m4` files of the project in `directory`, as paths from there. Those of the projects within it are left out.
pub(super) fn macro_files(directory: &Path) -> Vec<PathBuf> {
    let (files, start) = (
        walk(directory, |it| configure_in(it).is_none()).files,
        without_dots(directory),
    );
    let files = files.iter().filter(|path| is_macro_file(path));
    files
        .filter_map(|path| Some(path.strip_prefix(&start).ok()?.into()))
        .collect()
}

pub(super) fn is_macro_file(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "m4")
}

fn walk(directory: &Path, enters: fn(&Path) -> bool) -> Tree {
    let mut tree = Tree::default();
    let mut walker = WalkBuilder::new(Path::new(".").join(directory));
    walker.git_global(false).sort_by_file_name(Ord::cmp);
    walker
        .filter_entry(move |it| !it.file_type().is_some_and(|it| it.is_dir()) || enters(it.path()));
    for entry in walker.build() {
        match entry.map(|entry| without_dots(entry.path())) {
            Err(error) => tree.errors.push(error.to_string()),
            Ok(path) if path.ends_with("configure.ac") || path.ends_with("configure.in") => {
                tree.configures.extend(
                    path.parent()
                        .and_then(configure_in)
                        .filter(|it| *it == path),
                );
            }
            Ok(path) if is_macro_file(&path) || path.extension().is_some_and(|it| it == "ac") => {
                tree.files.extend(path.is_file().then_some(path));
            }
            Ok(path)
                if path
                    .extension()
                    .is_some_and(|it| GENERATORS.iter().any(|known| it == *known)) =>
            {
                tree.generators.push(path);
            }
            Ok(_) => {}
        }
    }
    tree
}

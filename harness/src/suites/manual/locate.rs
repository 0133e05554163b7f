//! Finds the installed manuals, and the `examples` directory that goes with a manual.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs, iter};

const INFO_NAMES: [&str; 4] = ["m4.info", "m4.info.gz", "gm4.info", "gm4.info.gz"];
const TEXINFO_NAMES: [&str; 2] = ["m4.texi", "m4.texinfo"];

/// Where systems and package managers install GNU m4, apart from the prefixes on `PATH`.
const PREFIXES: [&str; 7] = [
    "/usr",
    "/usr/local",
    "/opt/homebrew/opt/m4",
    "/usr/local/opt/m4",
    "/opt/local",
    "/usr/pkg",
    "/usr/gnu",
];

/// As many symbolic links in a row as Linux follows.
const LINKS: usize = 40;

/// The Info manuals on the search path, in order.
pub(super) fn installed() -> Vec<PathBuf> {
    let [infopath, path] = ["INFOPATH", "PATH"].map(env::var_os);
    manuals_in(search_path(infopath.as_deref(), path.as_deref()))
}

/// The manuals in the prefix or build tree of `program`, and of each link on the way to it. The
/// last comes first, as a link may stand in a prefix that has another m4's manual.
pub(super) fn beside(program: &Path) -> Vec<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = Vec::from_iter(iter::successors(Some(program.to_owned()), follow).take(LINKS));
    let bins = (chain.iter().rev()).filter_map(|path| path.parent()?.canonicalize().ok());
    let directories = Vec::from_iter(
        bins.flat_map(|bin| ["../share/info", "../info", "../doc"].map(|to| bin.join(to))),
    );
    // A tree that was built from a repository may have only the source.
    let sources = directories
        .iter()
        .flat_map(|directory| TEXINFO_NAMES.map(|name| directory.join(name)));
    let sources = Vec::from_iter(sources.filter(|path| path.is_file()));
    [manuals_in(directories), sources].concat()
}

fn manuals_in(directories: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    (directories.into_iter())
        .flat_map(|directory| INFO_NAMES.map(|name| directory.join(name)))
        .filter(|path| path.is_file())
        .collect()
}

/// As for `info`, `INFOPATH` replaces the usual places, which an empty entry brings back.
fn search_path(infopath: Option<&OsStr>, path: Option<&OsStr>) -> Vec<PathBuf> {
    let usual: Vec<PathBuf> = env::split_paths(path.unwrap_or_default())
        .filter(|bin| bin.is_absolute())
        .filter_map(|bin| bin.parent().map(Path::to_owned))
        .chain(PREFIXES.map(PathBuf::from))
        .flat_map(|prefix| [prefix.join("share/info"), prefix.join("info")])
        .collect();
    env::split_paths(infopath.unwrap_or_default())
        .flat_map(|entry| match entry.as_os_str().is_empty() {
            true => usual.clone(),
            false => vec![entry],
        })
        .collect()
}

/// The files of the `examples` directory nearest to `manual`, by name; none if there is none. If the
/// directory is not beside `manual`, also the manual that it is beside.
pub(super) fn examples(manual: &Path) -> (BTreeMap<String, Vec<u8>>, Option<PathBuf>) {
    let beside = manual.parent().unwrap_or(manual);
    let own = ["examples", "../examples", "../doc/m4/examples"].map(|to| (beside.join(to), None));
    let others = PREFIXES.iter().map(|prefix| {
        let share = Path::new(prefix).join("share");
        let manual = manuals_in([share.join("info")]).into_iter().next();
        (share.join("doc/m4/examples"), manual)
    });
    (own.into_iter().chain(others))
        .map(|(directory, manual)| (files_in(&directory), manual))
        .find(|(files, _)| files.keys().any(|name| name.ends_with(".m4")))
        .unwrap_or_default()
}

fn files_in(directory: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let read = |it: fs::DirEntry| {
        it.file_name()
            .into_string()
            .ok()
            .zip(fs::read(it.path()).ok())
    };
    let files = entries.filter(|it| it.path().is_file());
    files.filter_map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn searched(infopath: Option<&str>) -> Vec<PathBuf> {
        search_path(infopath.map(OsStr::new), Some(OsStr::new("/kite/bin")))
    }

    #[test]
    fn the_prefixes_on_path_are_searched_first() {
        assert_eq!(searched(None)[0], Path::new("/kite/share/info"));
        assert!(searched(None).contains(&"/usr/share/info".into()));
    }

    #[test]
    fn infopath_replaces_the_usual_places_unless_an_entry_is_empty() {
        assert_eq!(searched(Some("/mine")), [Path::new("/mine")]);
        assert_eq!(searched(Some("/mine:"))[1..], searched(None));
    }
}

//! A user's own cases and clauses, read from disk.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::text::with_shared_limit;
use crate::{Annotated, Case, Clause, Error, case_file, clause};

/// What a folder holds.
#[derive(Debug, Default)]
pub struct Folder {
    /// The cases, in the order of their files' paths.
    pub cases: Vec<Case>,
    /// The clauses from files in a folder named `clauses`.
    pub clauses: Vec<Clause>,
}

/// What a folder holds, with the annotations.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct AnnotatedFolder {
    /// The cases, in the order of their files' paths.
    pub cases: Vec<Annotated<Case>>,
    /// The clauses from files in a folder named `clauses`.
    pub clauses: Vec<Annotated<Clause>>,
}

/// Reads every `.toml` file at or below `root`, hidden ones aside. Finding nothing is an error.
pub fn read(root: &Path) -> Result<Folder, Error> {
    let AnnotatedFolder { cases, clauses } = read_annotated(root)?;
    Ok(Folder {
        cases: cases.into_iter().map(Annotated::into_plain).collect(),
        clauses: clauses.into_iter().map(|clause| clause.item).collect(),
    })
}

/// Like [`read`], with the annotations of each case and clause.
pub fn read_annotated(root: &Path) -> Result<AnnotatedFolder, Error> {
    fs::metadata(root).map_err(|error| Error::in_file(root, error))?;
    let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(root).follow_links(true).into_iter();
    let mut paths = Vec::new();
    for entry in entries.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.file_name())) {
        let entry = entry.map_err(|error| match error.io_error() {
            Some(cause) => Error::in_file(error.path().unwrap_or(root), cause),
            None => Error::in_file(root, error),
        })?;
        let extension = entry.path().extension().unwrap_or_default();
        if entry.file_type().is_file() && extension.eq_ignore_ascii_case("toml") {
            paths.push(entry.into_path());
        }
    }
    paths.sort();

    with_shared_limit(|| read_files(root, paths))
}

fn read_files(root: &Path, paths: Vec<PathBuf>) -> Result<AnnotatedFolder, Error> {
    let mut folder = AnnotatedFolder::default();
    for path in paths {
        let bytes = fs::read(&path).map_err(|error| Error::in_file(&path, error))?;
        if path
            .parent()
            .is_some_and(|parent| parent.ends_with("clauses"))
        {
            folder
                .clauses
                .extend(clause::parse_annotated(&path, &bytes)?);
        } else {
            let cases = case_file::parse_annotated(&path, &bytes)?;
            if cases.is_empty() {
                return Err(Error::in_file(&path, "there is no [[case]] in this file"));
            }
            folder.cases.extend(cases);
        }
    }
    if folder.cases.is_empty() && folder.clauses.is_empty() {
        return Err(Error::in_file(
            root,
            "no `.toml` file with a [[case]] is here",
        ));
    }
    Ok(folder)
}

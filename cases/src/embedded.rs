//! The data files that are built into this crate. Nothing is parsed until it is asked for.

use std::path::Path;

use crate::{Case, Clause, Error, Standard, case_file, clause};

/// One built-in file.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// Its path in this crate, such as `posix/eval.toml`.
    pub path: &'static str,
    /// Its content.
    pub bytes: &'static [u8],
}

/// Every built-in file, sorted by path.
pub static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The files in `folder` and below it.
pub fn files(folder: &str) -> impl Iterator<Item = &'static File> {
    (FILES.iter()).filter(move |file| Path::new(file.path).starts_with(folder))
}

/// The cases of the suite `posix` or `gnu`.
pub fn cases(suite: &str) -> Result<Vec<Case>, Error> {
    let mut cases = Vec::new();
    for file in files(suite) {
        cases.extend(case_file::parse(file.path.as_ref(), file.bytes)?);
    }
    Ok(cases)
}

/// The catalogue of one standard.
pub fn clauses(standard: Standard) -> Result<Vec<Clause>, Error> {
    let prefix = format!("clauses/{standard}");
    let mut clauses = Vec::new();
    for file in FILES.iter().filter(|file| file.path.starts_with(&prefix)) {
        clauses.extend(clause::parse(file.path.as_ref(), file.bytes)?);
    }
    Ok(clauses)
}

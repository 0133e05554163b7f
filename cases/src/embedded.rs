//! The data files that are built into this crate. Nothing is parsed until it is asked for.

use std::path::Path;

use crate::{Annotated, Case, Clause, Error, Standard, case_file, clause};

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

/// The cases of the suite `posix` or `gnu`, but for those that cannot do without their annotations.
pub fn cases(suite: &str) -> Result<Vec<Case>, Error> {
    let plain = annotated_cases(suite)?
        .into_iter()
        .map(Annotated::into_plain);
    Ok(plain.filter(|case| case.skip.is_none()).collect())
}

/// All the cases of the suite `posix` or `gnu`, with their annotations.
pub fn annotated_cases(suite: &str) -> Result<Vec<Annotated<Case>>, Error> {
    let mut cases = Vec::new();
    for file in files(suite) {
        cases.extend(case_file::parse_annotated(file.path.as_ref(), file.bytes)?);
    }
    Ok(cases)
}

/// The catalogue of one standard.
pub fn clauses(standard: Standard) -> Result<Vec<Clause>, Error> {
    let clauses = annotated_clauses(standard)?.into_iter();
    Ok(clauses.map(|clause| clause.item).collect())
}

/// Like [`clauses`], with the annotations of each.
pub fn annotated_clauses(standard: Standard) -> Result<Vec<Annotated<Clause>>, Error> {
    let prefix = format!("clauses/{standard}");
    let mut clauses = Vec::new();
    for file in FILES.iter().filter(|file| file.path.starts_with(&prefix)) {
        clauses.extend(clause::parse_annotated(file.path.as_ref(), file.bytes)?);
    }
    Ok(clauses)
}

//! What a file says of a case or a clause beyond the fields of [`Case`] and [`Clause`](crate::Clause).

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::{Case, Expect, Release, Status, Text};

/// A case or a clause with its [`Annotations`]. It dereferences to the case or the clause.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Annotated<T> {
    /// The case or the clause.
    pub item: T,
    /// The rest of what its file says.
    pub annotations: Annotations,
}

/// The optional keys of a case or a clause. [`case_file`](crate::case_file) specifies them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Annotations {
    /// The first GNU release that behaves so on purpose. Earlier ones are not held to it.
    pub added: Option<Release>,
    /// The GNU release that fixed a bug that this shows. Earlier ones are still held to it.
    pub fixed: Option<Release>,
    /// What later GNU releases do instead, on purpose.
    pub changed: Vec<Change>,
    /// The locale to run in, which the machine may lack.
    pub locale: Option<String>,
    /// The stream on which every write fails, as on a full disk.
    pub full: Option<Stream>,
    /// The harmless twin of a case that expects an error.
    pub twin: Option<Twin>,
    /// Another fair reading of the standard. Only a clause has this.
    pub arguable: Option<String>,
}

/// What must come of a case from some GNU release on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Change {
    /// The first release that behaves so.
    pub release: Release,
    stdout: Text,
    stderr: Option<Text>,
    #[serde(default)]
    status: Status,
}

impl Change {
    /// The checks that replace those of the case.
    pub fn expect(&self) -> Expect {
        Expect {
            stdout: vec![self.stdout.clone()],
            stderr: self.stderr.clone(),
            status: self.status,
            ..Expect::default()
        }
    }
}

/// One of the two streams that an m4 writes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stream {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
}

/// A run that differs from a case only in having nothing wrong with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Twin {
    /// Its arguments, if they are not those of the case.
    pub args: Option<Vec<Text>>,
    /// Its standard input, if that is not the case's.
    pub stdin: Option<Text>,
    /// Its files, if they are not those of the case.
    pub files: Option<BTreeMap<String, Text>>,
    /// What it must print.
    pub stdout: Text,
}

impl<T> Annotated<T> {
    /// `item` with `annotations`.
    pub fn new(item: T, annotations: Annotations) -> Self {
        Self { item, annotations }
    }
}

impl Annotated<Case> {
    /// The case alone. If it would then misjudge an m4 that follows [`Release::REFERENCE`], it is
    /// marked to be skipped.
    pub fn into_plain(self) -> Case {
        let Self {
            mut item,
            annotations,
        } = self;
        if let Some(locale) = annotations.locale {
            item.skip = Some(format!("it needs the locale {locale}"));
        } else if annotations.full.is_some() {
            item.skip = Some("it needs a stream that cannot be written".into());
        } else if let Some(added) = annotations.added.filter(|&it| it > Release::REFERENCE) {
            item.skip = Some(format!("it was added in GNU M4 {added}"));
        }
        item
    }
}

impl<T> From<T> for Annotated<T> {
    fn from(item: T) -> Self {
        Self::new(item, Annotations::default())
    }
}

impl<T> Deref for Annotated<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.item
    }
}

impl<T> DerefMut for Annotated<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.item
    }
}

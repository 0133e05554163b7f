//! Reads the clause catalogue. This is the specification of its format, version 1.
//!
//! A clause is one testable statement of a standard, in our own words. Clause files are TOML, in a
//! folder named `clauses`. An unknown key is an error.
//!
//! ```toml
//! format = 1            # optional
//!
//! [[clause]]
//! id = "m4wrap.order"   # GROUP.what; for the GNU manual, gnu.GROUP.what
//! section = "m4wrap"    # where in the standard, or the manual's node
//! kind = "required"     # or "unspecified", "implementation-defined", "undefined"
//! text = "wrapped text is processed in the order of the calls"
//! untestable = "..."    # optional: why no case can test it
//!
//! # The annotations, which are optional and which only `parse_annotated` returns
//! added = "1.4.8"       # the first GNU release that has it; this holds for each case that cites it
//! arguable = "..."      # another fair reading of the standard
//! ```

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Annotated, Annotations, Error, Release, source};

const FORMAT: u32 = 1;

/// One statement of a standard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clause {
    /// A stable name, such as `m4wrap.order`.
    pub id: String,
    /// Where the standard says it.
    pub section: String,
    /// How binding it is.
    pub kind: Kind,
    /// Our paraphrase.
    pub text: String,
    /// Why no case can test it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub untestable: Option<String>,
}

/// How binding a clause is, in the terms of POSIX.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// Every conforming m4 does this.
    Required,
    /// The input is valid, and m4s may differ on it.
    Unspecified,
    /// m4s may differ, and each documents what it does.
    ImplementationDefined,
    /// The input is not valid, and anything may happen.
    Undefined,
}

/// A document that a target can be held to.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Standard {
    /// POSIX.1-2024.
    #[default]
    Posix,
    /// The GNU M4 manual.
    Gnu,
}

impl Clause {
    /// The standard that states it.
    pub fn standard(&self) -> Standard {
        match self.id.starts_with("gnu.") {
            true => Standard::Gnu,
            false => Standard::Posix,
        }
    }

    /// The builtin or topic that it is about: the first part of the id, after any `gnu.`.
    pub fn group(&self) -> &str {
        let id = self.id.strip_prefix("gnu.").unwrap_or(&self.id);
        id.split_once('.').map_or(id, |(group, _)| group)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Standard {
    /// Both standards.
    pub const ALL: [Self; 2] = [Self::Posix, Self::Gnu];

    /// The document's title, for citing it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Posix => "POSIX.1-2024",
            Self::Gnu => "GNU M4 manual",
        }
    }

    /// The suites that decide whether a target conforms to it.
    pub fn suites(self) -> &'static [&'static str] {
        match self {
            Self::Posix => &["posix"],
            Self::Gnu => &["gnu", "manual"],
        }
    }
}

/// `posix` or `gnu`.
impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Standard {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let named = Self::ALL
            .into_iter()
            .find(|standard| standard.to_string() == name);
        named.ok_or("the standards are `posix` and `gnu`")
    }
}

/// The clauses in `bytes`. `path` is for messages.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<Vec<Clause>, Error> {
    let clauses = parse_annotated(path, bytes)?.into_iter();
    Ok(clauses.map(|clause| clause.item).collect())
}

/// Like [`parse`], with the annotations of each clause.
pub fn parse_annotated(path: &Path, bytes: &[u8]) -> Result<Vec<Annotated<Clause>>, Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Document {
        #[serde(rename = "format")]
        _format: Option<u32>,
        clause: Vec<Entry>,
    }

    let text = source::decode(path, bytes)?;
    let entries = source::parse_toml::<Document>(path, &text, FORMAT)?.clause;
    Ok(entries.into_iter().map(Entry::into_clause).collect())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    id: String,
    section: String,
    kind: Kind,
    text: String,
    untestable: Option<String>,
    added: Option<Release>,
    arguable: Option<String>,
}

impl Entry {
    fn into_clause(self) -> Annotated<Clause> {
        let clause = Clause {
            id: self.id,
            section: self.section,
            kind: self.kind,
            text: self.text,
            untestable: self.untestable,
        };
        let annotations = Annotations {
            added: self.added,
            arguable: self.arguable,
            ..Annotations::default()
        };
        Annotated::new(clause, annotations)
    }
}

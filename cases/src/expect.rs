//! What must come of a case. [`crate::case_file`] specifies what each part means.

use std::collections::BTreeMap;
use std::fmt;

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use serde::{Deserialize, Serialize};

use crate::Text;

/// The checks on one run. The default checks only for status 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expect {
    /// Standard output is exactly one of these; if there are none, it may be anything.
    pub stdout: Vec<Text>,
    /// Standard output matches this.
    pub stdout_matches: Option<Pattern>,
    /// Where a C preprocessor would place lines of standard output.
    pub stdout_lines: Vec<SyncedLine>,
    /// Standard output contains each of these.
    pub stdout_contains: Vec<Text>,
    /// Standard output contains none of these.
    pub stdout_lacks: Vec<Text>,
    /// Standard error, in which a line that starts with `m4:` stands for a diagnostic.
    pub stderr: Option<Text>,
    /// Standard error contains each of these.
    pub stderr_contains: Vec<Text>,
    /// Standard error contains none of these.
    pub stderr_lacks: Vec<Text>,
    /// Whether anything is written to standard error.
    pub diagnostic: Option<bool>,
    /// Files that exist afterwards, with their content.
    pub files_after: BTreeMap<String, Text>,
    /// The exit status.
    pub status: Status,
    /// Blanks at the ends of lines do not count in `stdout` and `stderr`. Only the manual's examples
    /// have this, as the Info edition drops such blanks.
    pub ignore_trailing_blanks: bool,
}

/// A line of output and the place in the input that `#line` directives must give it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SyncedLine {
    /// The whole line, without its newline.
    pub text: Text,
    /// The file, if that is checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line number.
    pub line: u64,
}

/// The exit statuses that a case accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    rename_all = "lowercase",
    expecting = "a status from 0 to 255, \"nonzero\" or \"any\""
)]
pub enum Status {
    /// Any but 0.
    Nonzero,
    /// Any at all.
    Any,
    /// This one.
    #[serde(untagged)]
    Is(u8),
}

impl Status {
    /// Whether `status` is one of these.
    pub fn accepts(self, status: u8) -> bool {
        match self {
            Self::Nonzero => status != 0,
            Self::Any => true,
            Self::Is(wanted) => status == wanted,
        }
    }
}

impl Default for Status {
    fn default() -> Self {
        Self::Is(0)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nonzero => f.write_str("a non-zero status"),
            Self::Any => f.write_str("any status"),
            Self::Is(status) => write!(f, "status {status}"),
        }
    }
}

/// A valid regular expression over bytes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Pattern {
    source: String,
    regex: Regex,
}

impl Pattern {
    /// The expression as it was written.
    pub fn as_str(&self) -> &str {
        &self.source
    }

    /// Whether the expression matches anywhere in `bytes`.
    pub fn is_match(&self, bytes: &[u8]) -> bool {
        self.regex.is_match(bytes)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let regex = Regex::builder()
            .syntax(syntax::Config::new().unicode(false).utf8(false))
            .configure(Regex::config().utf8_empty(false).auto_prefilter(false))
            .build(&source)
            .map_err(|error| match error.syntax_error() {
                Some(cause) => cause.to_string(),
                None => error.to_string(),
            })?;
        Ok(Self { source, regex })
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.source
    }
}

//! What real m4s answered to the probes, so that presets can be checked where those m4s are not
//! installed. This is the specification of the format, version 1. A file holds one m4.
//!
//! ```toml
//! format = 1
//! m4 = "FreeBSD 13"       # what was run
//! preset = "bsd"          # the preset that imitates it
//!
//! [answers.wrap-order]    # by the name of the probe
//! stdout = TEXT           # empty by default, as is stderr
//! status = 0              # or, if it died on one, signal = 8
//! ```

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Error, Text, embedded, source};

/// The version of the format.
pub const FORMAT: u32 = 1;

/// The answers of one m4.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    /// The version of the format.
    pub format: u32,
    /// Which m4 it is.
    pub m4: String,
    /// The preset that imitates it.
    pub preset: String,
    /// What it did, by the name of the probe.
    pub answers: BTreeMap<String, Answer>,
}

/// What came of one probe.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Answer {
    /// Standard output.
    #[serde(skip_serializing_if = "<[u8]>::is_empty")]
    pub stdout: Text,
    /// Standard error.
    #[serde(skip_serializing_if = "<[u8]>::is_empty")]
    pub stderr: Text,
    /// The exit status, if it exited.
    pub status: Option<u8>,
    /// The signal that it died on.
    pub signal: Option<i32>,
}

/// The recordings that are built in.
pub fn built_in() -> Result<Vec<Recording>, Error> {
    let read = |file: &embedded::File| {
        let path = file.path.as_ref();
        source::parse_toml(path, &source::decode(path, file.bytes)?, FORMAT)
    };
    embedded::files("dialect/recorded").map(read).collect()
}

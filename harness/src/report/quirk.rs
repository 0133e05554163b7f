//! The quirk table as a report carries it, so that the report explains its own fingerprints.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One named behaviour in which m4s differ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct QuirkRecord {
    /// Its name, such as `wrap-order`.
    pub name: String,
    /// What it is about.
    pub summary: String,
    /// The behaviours that are known.
    pub values: Vec<QuirkValueRecord>,
}

/// One of the behaviours of a quirk.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct QuirkValueRecord {
    /// Its name, such as `lifo`.
    pub name: String,
    /// What an m4 with this value does.
    pub summary: String,
    /// Whether POSIX permits it.
    pub permitted: bool,
}

//! What a report says about a target itself.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::is_default;
use crate::run::Target;
use crate::text::hex;

/// An m4 under test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TargetRecord {
    /// The name that results and findings refer to.
    pub name: String,
    /// Its version number, if it tells.
    pub version: Option<String>,
    /// The first line of its answer to `--version`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub banner: Option<String>,
    /// Its command line, quoted for a shell.
    #[serde(default)]
    pub command: String,
    /// The SHA-256 of the executable that the command line starts with, if that can be read.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sha256: Option<String>,
    /// What its runs were kept from.
    #[serde(default)]
    pub confinement: String,
    /// What it did with a few trivial macros, if that shows that it is no m4. It then passes no built-in case.
    #[serde(default, skip_serializing_if = "is_default")]
    pub not_an_m4: Option<String>,
    /// Its fingerprint: the value of each quirk whose probes gave a known answer.
    #[serde(default)]
    pub quirks: BTreeMap<String, String>,
    /// The quirks whose probes matched no known value, each with what the target did.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unknown_quirks: BTreeMap<String, String>,
    /// The preset that its fingerprint is closest to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub nearest_preset: Option<String>,
}

impl From<&Target> for TargetRecord {
    fn from(target: &Target) -> Self {
        let program = Some(&target.command.program).filter(|_| target.stored().is_none());
        let executable = program.and_then(|path| std::fs::read(path).ok());
        Self {
            name: target.name.clone(),
            version: target.version().map(String::from),
            banner: target.banner.clone(),
            command: target.command.typed(),
            sha256: executable.map(|bytes| hex(&Sha256::digest(bytes))),
            confinement: target.confinement.describe(),
            not_an_m4: target.not_an_m4.clone(),
            ..Self::default()
        }
    }
}

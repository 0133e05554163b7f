//! A release of GNU M4.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A release of GNU M4, such as 1.4.19. A later release compares as greater.
///
/// ```
/// use m4check_cases::Release;
///
/// let apple = Release::from_banner("GNU M4 1.4.6").unwrap();
/// assert!(apple < Release::new(1, 4, 12));
/// assert_eq!(Release::from_banner("m4ref (compatible with GNU M4 1.4.19)"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Release([u16; 3]);

impl Release {
    /// The release that the GNU catalogue paraphrases. An m4 that is not GNU's is held to it.
    pub const REFERENCE: Self = Self::new(1, 4, 19);

    /// The release `major.minor.patch`.
    pub const fn new(major: u16, minor: u16, patch: u16) -> Self {
        Self([major, minor, patch])
    }

    /// The release that an m4 says it is in the first line of its answer to `--version`.
    pub fn from_banner(banner: &str) -> Option<Self> {
        let version = match banner.split_once(" (GNU M4) ") {
            Some((_, version)) => version,
            None => (banner.strip_prefix("GNU M4 ")).or_else(|| banner.strip_prefix("GNU m4 "))?,
        };
        Self::from_version(version)
    }

    /// The release that `version` starts with. A beta or a snapshot, such as `1.4.18b` or
    /// `1.4.19.7-a1b2`, counts as the release that it follows.
    pub fn from_version(version: &str) -> Option<Self> {
        let mut numbers = version.split(|c: char| !c.is_ascii_digit() && c != '.');
        let parts = numbers.next()?.trim_end_matches('.').split('.');
        Vec::from_iter(parts.take(3)).join(".").parse().ok()
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [major, minor, 0] => write!(f, "{major}.{minor}"),
            [major, minor, patch] => write!(f, "{major}.{minor}.{patch}"),
        }
    }
}

impl FromStr for Release {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<_>, _> = text.split('.').map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[major, minor]) => Ok(Self::new(major, minor, 0)),
            Ok(&[major, minor, patch]) => Ok(Self::new(major, minor, patch)),
            _ => Err(format!("`{text}` is not a release such as 1.4.19")),
        }
    }
}

impl TryFrom<String> for Release {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Release> for String {
    fn from(release: Release) -> Self {
        release.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_gnu_m4_itself_names_a_release() {
        for (banner, release) in [
            ("m4 (GNU M4) 1.4.21", Some("1.4.21")),
            ("gm4 (GNU M4) 1.4.18b", Some("1.4.18")),
            ("m4 (GNU M4) 1.4.19.7-a1b2-dirty", Some("1.4.19")),
            ("GNU M4 1.4.6", Some("1.4.6")),
            ("GNU m4 1.4", Some("1.4")),
            ("m4 (GNU M4) UNKNOWN", None),
            ("m4 (GNU M4) 1.99999.1", None),
            ("kite 1.4.19 (like GNU M4 1.4.19)", None),
        ] {
            let found = Release::from_banner(banner).map(String::from);
            assert_eq!(found.as_deref(), release, "{banner}");
        }
    }
}

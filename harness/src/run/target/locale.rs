//! The locales that are installed on this machine.

use std::process::{Command, Stdio};
use std::sync::LazyLock;

static INSTALLED: LazyLock<Vec<String>> = LazyLock::new(|| {
    match Command::new("locale")
        .arg("-a")
        .stdin(Stdio::null())
        .output()
    {
        Ok(listing) => (String::from_utf8_lossy(&listing.stdout).lines())
            .map(String::from)
            .collect(),
        // musl has the locale built in, and no command to list it.
        Err(_) => Vec::from_iter(cfg!(target_env = "musl").then(|| "C.UTF-8".into())),
    }
});

/// Whether the locale `name` is installed, however its character set is spelt.
pub fn has_locale(name: &str) -> bool {
    INSTALLED.iter().any(|it| normal(it) == normal(name))
}

/// The name of a UTF-8 locale, the most neutral one if there are several.
pub(super) fn utf8() -> Option<&'static str> {
    let rank = |name: &&String| (!name.starts_with("C."), !name.starts_with("en_US."));
    let names = INSTALLED.iter().filter(|it| normal(it).ends_with(".utf8"));
    names.min_by_key(rank).map(String::as_str)
}

fn normal(name: &str) -> String {
    name.to_lowercase().replace('-', "")
}

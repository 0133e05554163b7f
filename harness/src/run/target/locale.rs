//! The locales that are installed on this machine.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::sync::{LazyLock, OnceLock};
use std::{env, path};

use itertools::Itertools;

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
    if search_path().is_none() {
        return INSTALLED.iter().any(|it| normal(it) == normal(name));
    }
    // With `LOCPATH`, the C library loads locales that `locale -a` does not list, and fails to load some that it does.
    let answer = Command::new("locale")
        .arg("charmap")
        .env("LC_ALL", name)
        .stdin(Stdio::null())
        .output();
    answer.is_ok_and(|answer| answer.status.success() && answer.stderr.is_empty())
}

/// Our `LOCPATH`, made absolute, as a target runs in a directory of its own.
pub(super) fn search_path() -> Option<OsString> {
    let given = env::var_os("LOCPATH").filter(|path| !path.is_empty())?;
    env::join_paths(env::split_paths(&given).filter_map(|directory| path::absolute(directory).ok()))
        .ok()
}

/// The name of a UTF-8 locale, the most neutral one if there are several.
pub(super) fn utf8() -> Option<&'static str> {
    let rank = |name: &&String| (!name.starts_with("C."), !name.starts_with("en_US."));
    let names = INSTALLED.iter().filter(|it| normal(it).ends_with(".utf8"));
    static LOADABLE: OnceLock<Option<&str>> = OnceLock::new();
    *LOADABLE.get_or_init(|| {
        names
            .sorted_by_key(rank)
            .map(String::as_str)
            .find(|name| has_locale(name))
    })
}

fn normal(name: &str) -> String {
    name.to_lowercase().replace('-', "")
}

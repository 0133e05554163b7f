//! What a test needs of the machine, and what becomes of the test without it.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::Trial;

/// Something that must be installed.
#[derive(Clone, Copy, Debug)]
pub enum Need {
    /// GNU M4 1.4.19, as `m4` on `PATH`.
    GnuM4,
    /// A command on `PATH`.
    Program(&'static str),
    /// A file or directory.
    Path(&'static str),
    /// An installed locale.
    Locale(&'static str),
    /// An environment variable that names a file.
    Variable(&'static str),
    /// This version of Landlock: 1 confines writes, 4 TCP, and 6 signals.
    Landlock(u8),
}

impl Need {
    pub fn is_met(self) -> bool {
        match self {
            Self::GnuM4 => {
                let answer = Command::new("m4")
                    .arg("--version")
                    .stdin(Stdio::null())
                    .output();
                answer.is_ok_and(|answer| answer.stdout.starts_with(b"m4 (GNU M4) 1.4.19\n"))
            }
            Self::Program(name) => which::which(name).is_ok(),
            Self::Landlock(version) => has_landlock(version),
            Self::Path(path) => Path::new(path).exists(),
            Self::Locale(name) => m4check::run::has_locale(name),
            Self::Variable(name) => env::var_os(name).is_some_and(|path| Path::new(&path).exists()),
        }
    }
}

#[cfg(target_os = "linux")]
fn has_landlock(version: u8) -> bool {
    use landlock::{AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr, Scope};
    let rules = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    match version {
        ..4 => rules.handle_access(AccessFs::WriteFile).is_ok(),
        4..6 => rules.handle_access(AccessNet::ConnectTcp).is_ok(),
        6.. => rules.scope(Scope::Signal).is_ok(),
    }
}

#[cfg(not(target_os = "linux"))]
fn has_landlock(_version: u8) -> bool {
    false
}

/// A test that fails by panicking, as with `#[test]`.
pub fn trial(name: &str, needs: &[Need], test: impl FnOnce() + Send + 'static) -> Trial {
    let missing = needs.iter().copied().find(|need| !need.is_met());
    let is_ci = env::var_os("CI").is_some_and(|value| value == "true");
    let run = move || match missing {
        Some(need) => Err(format!("not installed: {need:?}").into()),
        None => {
            test();
            Ok(())
        }
    };
    Trial::test(name, run).with_ignored_flag(missing.is_some() && !is_ci)
}

//! Runs a user's program on the reference and collects what in it is not portable.
//!
//! It sees only the paths that the run takes. Unless it is permitted to, the run starts no shell
//! command and writes no file.

mod encoding;
mod host;
mod render;
mod rule;

use std::collections::HashSet;

use m4check_cases::Text;
use m4ref::{Concern, Dialect, Event, Exit, Hazard, Limits, M4, Place, Quirk};

pub use encoding::Encoding;
pub use host::Permissions;
pub use render::{behaviours, json, text};
pub use rule::Rule;

/// Enough for the largest real programs, and few enough to end a runaway one in seconds.
const STEPS: u64 = 50_000_000;

/// One place at which one rule applies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// What is wrong there.
    pub rule: Rule,
    /// The file as it was opened, `stdin`, or empty on the command line.
    pub file: Text,
    /// Counted from 1, or 0 on the command line.
    pub line: u64,
    /// The macro, word or option concerned, or nothing.
    pub subject: Text,
}

/// What one run of a program showed.
#[derive(Debug)]
pub struct Lint {
    /// Each rule once for each place, in the order in which the run reached them.
    pub warnings: Vec<Warning>,
    /// How the run ended.
    pub exit: Exit,
    /// The end of what it wrote to standard error.
    pub stderr: Vec<u8>,
    /// What it read from standard input, if that was to be kept.
    pub stdin: Vec<u8>,
    /// How many shell commands were not run.
    pub commands_skipped: usize,
    /// How many files were not written.
    pub files_skipped: usize,
}

/// Runs `m4 args` in this process's directory and environment, on its standard input.
pub fn run(args: &[Text], permissions: Permissions, keeps_stdin: bool) -> Lint {
    let mut warnings = Vec::new();
    let mut seen = HashSet::new();
    let mut observer = |event, place: Place<'_>| {
        let rule = match event {
            Event::Hazard(hazard) => Rule::Hazard(hazard),
            Event::Quirk(name) => match Quirk::named(name) {
                Some(quirk) if matches!(quirk.concern, Concern::Settled(_)) => Rule::Quirk(quirk),
                _ => return,
            },
            _ => return,
        };
        // Each option, and each word that is at fault by itself, is a place of its own.
        let is_apart = place.file.is_empty()
            || matches!(
                rule,
                Rule::Hazard(Hazard::ExtensionBuiltin | Hazard::BareBuiltin)
            );
        let word = is_apart.then(|| place.subject.to_vec());
        if seen.insert((rule.id(), place.file.to_vec(), place.line, word)) {
            warnings.push(Warning {
                rule,
                file: place.file.into(),
                line: place.line,
                subject: place.subject.into(),
            });
        }
    };
    let mut limits = Limits::default();
    limits.steps = STEPS;
    let mut host = host::Guarded::new(permissions, keeps_stdin);
    let m4 = M4::new(Dialect::gnu()).limits(limits).args(args);
    let exit = m4.observer(&mut observer).run(&mut host);
    // How a file was saved explains what else goes wrong in it, so that comes first.
    let mut all = host.encodings.take();
    all.append(&mut warnings);
    Lint {
        warnings: all,
        exit,
        stderr: host.stderr,
        stdin: host.stdin.unwrap_or_default(),
        commands_skipped: host.commands_skipped,
        files_skipped: host.files_skipped,
    }
}

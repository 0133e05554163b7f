//! What each tool's own `configure` makes of an m4: whether it accepts it, and which options it then runs it with.

use std::path::Path;

use anyhow::Result;
use bstr::ByteSlice;
use m4check_cases::{Case, case_file};

use super::SUITE;
use crate::program::arguments;
use crate::report::ACCEPTANCE;
use crate::run::{Consumer, Error, Runner, Target};

/// The case that only Autoconf has, and the first release that has it.
const WRAPPED_TEXT: (&str, [u32; 2]) = ("configure-traces-wrapped-text", [2, 72]);

/// The cases that an m4 has to pass for this `version` of `tool` to accept it.
pub(super) fn acceptance_tests(tool: &str, version: &str) -> Result<Vec<Case>> {
    let text = match tool {
        "autoconf" | "bison" => include_str!("acceptance/gnu-m4.toml"),
        "flex" => include_str!("acceptance/flex.toml"),
        _ => return Ok(Vec::new()),
    };
    let mut cases = case_file::parse(Path::new(&format!("{SUITE}/{tool}.toml")), text.as_bytes())?;
    let numbers = version.split(|c: char| !c.is_ascii_digit());
    let numbers = Vec::from_iter(numbers.map_while(|it| it.parse::<u32>().ok()));
    let tests_wrapped_text = tool == "autoconf" && numbers[..] >= WRAPPED_TEXT.1[..];
    cases.retain(|case| tests_wrapped_text || case.name != WRAPPED_TEXT.0);
    Ok(cases)
}

/// Whether `case` is one of those, and so no recording.
pub fn is_acceptance_test(case: &Case) -> bool {
    case.suite == SUITE && case.name.starts_with(ACCEPTANCE)
}

/// The options that Autoconf and Bison choose for an m4. They go by the words in its `--help`.
#[derive(Clone, Copy)]
pub struct Configuration {
    has_gnu: bool,
    has_debugfile: bool,
}

impl Configuration {
    pub fn of(runner: &Runner, target: &Target) -> Result<Self, Error> {
        let help = runner.run(target, &arguments::alone(&["--help"]))?;
        let mentions = |word| help.stdout.contains_str(word) || help.stderr.contains_str(word);
        Ok(Self {
            has_gnu: mentions("--gnu"),
            has_debugfile: mentions("debugfile"),
        })
    }

    /// `case` as a tool that is configured in this way would run it, and a phrase that says what that changes. `None` if
    /// the installed tool runs it in just that way.
    pub fn apply(self, case: &Case) -> Option<(Case, String)> {
        let is_configured = match (case.suite.as_str(), case.topic.as_str()) {
            _ if is_acceptance_test(case) => false,
            (SUITE, "bison") => true,
            (SUITE, "autoconf") => {
                Consumer::of(&case.input.args, &case.input.stdin) == Some(Consumer::Autom4te)
            }
            _ => false,
        };
        if !is_configured || case.skip.is_some() {
            return None;
        }
        let (mut args, mut changes) = (case.input.args.clone(), Vec::new());
        match (
            args.iter().position(|arg| *arg == "--gnu".into()),
            self.has_gnu,
        ) {
            (Some(at), false) => {
                args.remove(at);
                changes.push("without --gnu".into());
            }
            (None, true) => {
                args.insert(0, "--gnu".into());
                changes.push("with --gnu".into());
            }
            _ => {}
        }
        let [wanted, other] = match self.has_debugfile {
            true => ["--debugfile", "--error-output"],
            false => ["--error-output", "--debugfile"],
        };
        for arg in &mut args {
            if let Some(value) = arg.strip_prefix(other.as_bytes()) {
                arg.0 = [wanted.as_bytes(), value].concat();
                changes.push(format!("with {wanted} for {other}"));
            }
        }
        (!changes.is_empty()).then(|| {
            let mut case = case.clone();
            case.input.args = args;
            (case, changes.join(" and "))
        })
    }
}

#[cfg(test)]
mod tests {
    use m4ref::Dialect;

    use super::*;
    use crate::judge::Rules;
    use crate::run::{local_input, reference};

    /// The verdicts are those of the real configure scripts, with the m4s that these presets imitate.
    #[test]
    fn each_release_accepts_what_its_configure_does() {
        for (tool, version, accepted) in [
            ("autoconf", "2.69", &["gnu", "macos"][..]),
            ("autoconf", "2.71", &["gnu", "macos"]),
            ("autoconf", "2.72", &["gnu"]),
            ("autoconf", "2.72c", &["gnu"]),
            ("bison", "3.8.2", &["gnu", "macos"]),
            ("flex", "2.6.4", &["gnu", "macos", "bsd", "bsd-g"]),
        ] {
            let cases = acceptance_tests(tool, version).unwrap();
            assert!(cases.iter().all(is_acceptance_test));
            let passes = |preset: &&str| {
                cases.iter().all(|case| {
                    let run = reference::run(
                        Dialect::preset(preset).unwrap(),
                        &local_input(case).unwrap(),
                    );
                    Rules::default().faults(case, &run.outcome, &[]).is_empty()
                })
            };
            let presets = ["gnu", "macos", "bsd", "bsd-g", "sysv"].into_iter();
            assert_eq!(
                Vec::from_iter(presets.filter(passes)),
                accepted,
                "{tool} {version}"
            );
        }
    }
}

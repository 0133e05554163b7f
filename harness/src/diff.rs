//! Runs one program on several m4s, groups them by outcome, and names the quirks behind each group.

use std::fmt::Write;
use std::path::Path;

use m4check_cases::{Invocation, Text};
use m4ref::Dialect;

use crate::fingerprint::{self, Setting, account, differences, presets};
use crate::outcome::Outcome;
use crate::target::{CommandLine, Error, Runner, Target};
use crate::terminal::{STRONG, block, diff, visible};

/// The m4s that gave one standard output and ended in one way.
#[derive(Debug)]
pub struct Group {
    /// Their names: presets first, then targets.
    pub members: Vec<String>,
    /// What the first of them did.
    pub outcome: Outcome,
    /// What accounts for it.
    pub cause: Cause,
}

/// Why a group's outcome is not that of the `posix` preset.
#[derive(Debug, PartialEq)]
pub enum Cause {
    /// These values, given to that preset, reproduce it. There are none for the preset's own group.
    Quirks(Vec<Setting>),
    /// These values reproduce the failure, but not what was written before the run ended.
    Failure(Vec<Setting>),
    /// Nothing in the fingerprints of its members reproduces it.
    Unknown,
}

/// One program, and the means to run it.
pub struct Comparison<'a> {
    /// Runs the targets, and the presets under the same conditions.
    pub runner: &'a Runner,
    /// Where the program's files are.
    pub directory: &'a Path,
    /// The program.
    pub input: &'a Invocation,
}

impl Comparison<'_> {
    /// The groups that the presets and `targets` fall into. The first has the `posix` preset.
    pub fn groups(&self, targets: &[Target]) -> Result<Vec<Group>, Error> {
        let engine = self.runner.examine(&[CommandLine::built_in()?])?.remove(0);
        let mut groups = Vec::new();
        for (name, dialect) in presets() {
            let outcome = self.imitate(&engine, dialect)?;
            let group = join(&mut groups, format!("{name} preset"), outcome);
            self.explain(group, &engine, dialect)?;
        }
        for target in targets {
            let outcome = self.runner.run_in(target, self.directory, self.input)?;
            let group = join(&mut groups, target.name.clone(), outcome);
            if group.cause == Cause::Unknown && group.outcome.status().is_some() {
                let dialect = fingerprint::take(self.runner, target)?.dialect();
                self.explain(group, &engine, dialect)?;
            }
        }
        Ok(groups)
    }

    fn imitate(&self, engine: &Target, dialect: Dialect) -> Result<Outcome, Error> {
        let flag =
            |setting: Setting| format!("--quirk={}={}", setting.quirk.name, setting.value.name);
        let flags = differences(Dialect::gnu(), dialect).into_iter().map(flag);
        let mut input = self.input.clone();
        input.args.splice(..0, flags.map(Text::from));
        self.runner.run_in(engine, self.directory, &input)
    }

    /// Looks for the cause of `group` in `dialect`, unless it has one.
    fn explain(&self, group: &mut Group, engine: &Target, dialect: Dialect) -> Result<(), Error> {
        if group.cause != Cause::Unknown || group.outcome.crash().is_some() {
            return Ok(());
        }
        let mut trouble = Ok(());
        let mut search = |is_like: &dyn Fn(&Outcome) -> bool| {
            account(Dialect::posix(), dialect, |dialect| {
                match self.imitate(engine, dialect) {
                    Ok(outcome) => return is_like(&outcome),
                    Err(error) => trouble = Err(error),
                }
                false
            })
        };
        let fails = |outcome: &Outcome| ending(outcome) == FAILS;
        if let Some(settings) = search(&|outcome| agree(outcome, &group.outcome)) {
            group.cause = Cause::Quirks(settings);
        } else if fails(&group.outcome) {
            group.cause = search(&fails).map_or(Cause::Unknown, Cause::Failure);
        }
        trouble
    }
}

const FAILS: &str = "fails";

/// Which failing status an m4 gives is its own affair.
fn ending(outcome: &Outcome) -> String {
    outcome.crash().unwrap_or_else(|| match outcome.status() {
        Some(0) => "succeeds".into(),
        Some(_) => FAILS.into(),
        None => outcome.ending.to_string(),
    })
}

fn agree(one: &Outcome, other: &Outcome) -> bool {
    ending(one) == ending(other) && (one.hung() || one.stdout == other.stdout)
}

fn join(groups: &mut Vec<Group>, member: String, outcome: Outcome) -> &mut Group {
    let found = groups
        .iter()
        .position(|group| agree(&group.outcome, &outcome));
    let at = found.unwrap_or_else(|| {
        groups.push(Group {
            members: Vec::new(),
            outcome,
            cause: Cause::Unknown,
        });
        groups.len() - 1
    });
    groups[at].members.push(member);
    &mut groups[at]
}

/// The first group's output, and how each other group differs from it.
pub fn text(groups: &[Group]) -> String {
    let mut text = String::new();
    let list =
        |settings: &[Setting]| Vec::from_iter(settings.iter().map(Setting::to_string)).join(", ");
    for (at, group) in groups.iter().enumerate() {
        let (members, outcome) = (visible(group.members.join(", ")), &group.outcome);
        _ = writeln!(text, "{STRONG}{members}{STRONG:#}: {}", ending(outcome));
        text.push_str(&match at {
            0 => block(&outcome.stdout),
            _ => diff(&groups[0].outcome.stdout, &outcome.stdout),
        });
        if !outcome.succeeded() && !outcome.stderr.is_empty() {
            _ = write!(text, "  stderr:\n{}", block(&outcome.stderr));
        }
        let cause = match &group.cause {
            _ if at == 0 => None,
            Cause::Quirks(settings) => Some(list(settings)),
            Cause::Failure(settings) if settings.is_empty() => {
                Some("output after an error, which POSIX does not define".into())
            }
            Cause::Failure(settings) => Some(format!("{} (for the failure)", list(settings))),
            Cause::Unknown => Some("no known quirk accounts for this".into()),
        };
        text.extend(cause.map(|cause| format!("  cause: {cause}\n")));
        text.push('\n');
    }
    _ = match groups.len() {
        1 => writeln!(text, "All agree."),
        count => writeln!(text, "{count} outcomes. Each is shown against the first."),
    };
    text
}

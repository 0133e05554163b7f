//! A first look at a target: whether it is an m4, its version and name, and what it needs when confined.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::command::is_name;
use super::{CommandLine, Confinement, Error, IfStored, Runner, Target};
use crate::program::arguments;
use crate::run::outcome::Outcome;

/// Prints the program's name, and [`TRIAL_ANSWER`] in three ways. One is enough for an m4, however faulty, and
/// the last is for one that runs with `-P`.
pub const TRIAL: &str = "name:__program__\ndefine(a,73$1)a(817)\nincr(73816)\nm4_incr(73816)\n";
/// What an m4 makes of [`TRIAL`].
pub const TRIAL_ANSWER: &str = "73817";

impl Runner {
    /// Makes targets with distinct names.
    pub fn examine(&self, commands: &[CommandLine]) -> Result<Vec<Target>, Error> {
        let mut taken = HashSet::new();
        let mut chosen = commands.iter().filter_map(|command| command.name.clone());
        if let Some(name) = chosen.find(|name| !taken.insert(name.clone())) {
            return Err(Error::Invalid(format!("two targets are named {name}")));
        }
        // One at a time, or waiting for a target that hangs would count as another's start-up.
        let examined = commands.iter().map(|command| self.examine_one(command));
        let mut targets = examined.collect::<Result<Vec<_>, _>>()?;
        for target in targets.iter_mut().filter(|it| it.command.name.is_none()) {
            let stem = natural_name(target);
            target.name = stem.clone();
            for number in 2.. {
                if taken.insert(target.name.clone()) {
                    break;
                }
                target.name = format!("{stem}-{number}");
                target.command.name = Some(target.name.clone());
            }
        }
        Ok(targets)
    }

    fn examine_one(&self, command: &CommandLine) -> Result<Target, Error> {
        let mut target = Target {
            name: command.name.clone().unwrap_or_default(),
            command: command.clone(),
            banner: None,
            program_name: None,
            confinement: match command.stored {
                Some(_) => Confinement::Exported,
                None => self.confinement(),
            },
            only_programs: None,
            full: None,
            startup: Duration::ZERO,
            never_ends: false,
            not_an_m4: None,
            hindered: false,
        };
        // Nothing else is running, so one run with all the time there is decides this.
        target.never_ends = (self
            .run_alone(&target, &Invocation::of("a\n"))
            .if_stored()?)
        .is_some_and(|it| it.hung());
        let start = Instant::now();
        let mut trial = self.run(&target, &Invocation::of(TRIAL))?;
        target.never_ends &= trial.hung();
        if !trial.hung() {
            target.startup = start.elapsed();
        }
        target.not_an_m4 = not_an_m4(&trial);
        if !trial.hung() {
            self.grant_temp(&mut target)?;
            // It may need a temporary file for any input at all.
            if target.not_an_m4.is_some() && target.confinement != self.confinement() {
                trial = self.run(&target, &Invocation::of(TRIAL))?;
                target.not_an_m4 = not_an_m4(&trial);
            }
        }
        target.hindered = target.not_an_m4.is_some() && target.was_denied(&trial);
        let name = (trial.stdout.lines()).find_map(|line| line.strip_prefix(b"name:"));
        let is_expanded = |name: &&[u8]| !name.is_empty() && !name.contains_str("__program__");
        target.program_name = name.filter(is_expanded).map(Vec::from);
        target.banner = self.banner(&target)?;
        Ok(target)
    }

    fn banner(&self, target: &Target) -> Result<Option<String>, Error> {
        let answer = self.run(target, &arguments::alone(&["--version"]));
        let answer = answer.if_stored()?.unwrap_or_default();
        let line = answer.stdout.lines().next().unwrap_or_default().trim();
        let banner = line.chars().take(200).collect::<String>();
        Ok((answer.succeeded() && !banner.is_empty()).then_some(banner))
    }
}

/// What a target did with [`TRIAL`], if no m4 would.
fn not_an_m4(trial: &Outcome) -> Option<String> {
    if trial.stdout.contains_str(TRIAL_ANSWER) {
        return None;
    }
    let did = match (trial.succeeded(), trial.stderr.trim().lines().next()) {
        (true, _) => "expanded none of them".into(),
        (false, None) => trial.ending.to_string(),
        (false, Some(line)) => {
            let line = String::from_iter(line.chars().take(200));
            format!("{} and said: {line}", trial.ending)
        }
    };
    Some(format!("given a few trivial macros, it {did}"))
}

/// `gnu` for GNU's `m4`, `gnu-G` for its `m4 -G`, and otherwise the last parts of the command's words.
fn natural_name(target: &Target) -> String {
    let is_gnu = (target.banner.as_ref()).is_some_and(|banner| banner.contains("(GNU M4)"));
    let words = target.command.words.iter();
    let file_names = words.filter_map(|word| word.rsplit_str("/").next());
    let pieces = file_names
        .flat_map(|word| word.fields_with(|c| !c.is_ascii_alphanumeric() && !"._+".contains(c)));
    let mut pieces = Vec::from_iter(pieces);
    if is_gnu && matches!(pieces[..], [b"m4" | b"gm4", ..]) {
        pieces[0] = b"gnu";
    }
    let mut name = pieces.join(&b'-');
    name.truncate(40);
    match is_name(&name) {
        true => name.to_str_lossy().into_owned(),
        false => "m4".into(),
    }
}

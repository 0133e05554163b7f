//! Runs one program on several m4s, groups them by outcome, and names the quirks behind each group.

mod text;

use std::path::Path;

use m4check_cases::{Invocation, Text};
use m4ref::Dialect;

use crate::judge::{Conclusion, Observation, Policy, Setting, account, differences, fingerprint};
use crate::lint::{Installation, Language, Program, Project, System, is_configure, tree};
use crate::run::{CommandLine, Error, Outcome, Runner, Target};
pub use text::text;

/// The m4s that gave one standard output and ended in one way.
#[derive(Debug)]
pub struct OutcomeGroup {
    /// Their names: presets first, then targets.
    members: Vec<String>,
    /// What the first of them did.
    outcome: Outcome,
    /// As much of that as is compared.
    view: Observation,
    /// The dialect of the first of them, or the nearest to it that its probes show.
    dialect: Dialect,
    cause: GroupCause,
}

/// Why a group's outcome is not that of the first group.
#[derive(Debug, PartialEq)]
enum GroupCause {
    /// These values, given to the first group's dialect, reproduce it.
    Quirks(Vec<Setting>),
    /// These values reproduce the failure, but not what was written before the run ended.
    Failure(Vec<Setting>),
    /// Nothing in the fingerprints of its members reproduces it.
    Unknown,
}

/// One program, and the means to run it.
pub struct Grouping<'a> {
    /// Runs the targets, and the presets under the same conditions.
    pub runner: &'a Runner,
    /// Where the program's files are.
    pub directory: &'a Path,
    pub input: &'a Invocation,
    /// What has to be the same.
    pub policy: Policy,
}

impl Grouping<'_> {
    /// The groups that `presets` and `targets` fall into, in that order.
    pub fn groups(
        &self,
        presets: &[System],
        targets: &[Target],
    ) -> Result<Vec<OutcomeGroup>, Error> {
        let engine = self.runner.examine(&[CommandLine::built_in()?])?.remove(0);
        let mut groups = Vec::new();
        for System { name, dialect } in presets.iter().copied() {
            let outcome = self.imitate(&engine, dialect)?;
            let at = self.join(&mut groups, format!("{name} preset"), outcome);
            self.explain(&mut groups, at, &engine, dialect)?;
        }
        for target in targets {
            let outcome = self.runner.run_in(target, self.directory, self.input)?;
            let at = self.join(&mut groups, target.name.clone(), outcome);
            if groups[at].cause == GroupCause::Unknown && groups[at].outcome.status().is_some() {
                let dialect = fingerprint::take(self.runner, target)?.dialect();
                self.explain(&mut groups, at, &engine, dialect)?;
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

    /// Puts `member` in its group, and says which that is.
    fn join(&self, groups: &mut Vec<OutcomeGroup>, member: String, outcome: Outcome) -> usize {
        let view = self.policy.observe(&outcome);
        let at = groups.iter().position(|group| group.view == view);
        let at = at.unwrap_or_else(|| {
            groups.push(OutcomeGroup {
                members: Vec::new(),
                outcome,
                view,
                dialect: Dialect::posix(),
                cause: GroupCause::Unknown,
            });
            groups.len() - 1
        });
        groups[at].members.push(member);
        at
    }

    /// Looks for the cause of group `at` in `dialect`, unless it has one.
    fn explain(
        &self,
        groups: &mut [OutcomeGroup],
        at: usize,
        engine: &Target,
        dialect: Dialect,
    ) -> Result<(), Error> {
        let (first, group) = (groups[0].dialect, &mut groups[at]);
        if group.cause != GroupCause::Unknown || group.outcome.crash().is_some() {
            return Ok(());
        }
        group.dialect = dialect;
        if at == 0 {
            group.cause = GroupCause::Quirks(Vec::new());
            return Ok(());
        }
        let mut trouble = Ok(());
        let mut search = |is_like: &dyn Fn(&Observation) -> bool| {
            account(first, dialect, |dialect| {
                match self.imitate(engine, dialect) {
                    Ok(outcome) => return is_like(&self.policy.observe(&outcome)),
                    Err(error) => trouble = Err(error),
                }
                false
            })
        };
        let fails = |view: &Observation| view.conclusion == Conclusion::Fails;
        match search(&|view| *view == group.view) {
            // Then it is the first group that no dialect reproduces.
            Some(settings) if settings.is_empty() => {}
            Some(settings) => group.cause = GroupCause::Quirks(settings),
            None if fails(&group.view) => {
                group.cause = search(&fails).map_or(GroupCause::Unknown, GroupCause::Failure);
            }
            None => {}
        }
        trouble
    }
}

/// The run of Autoconf that `program` stands for, if it is one directory, or one file of a project.
pub(crate) fn project(
    program: &Program,
    language: Option<Language>,
) -> anyhow::Result<Option<Program>> {
    let is_autoconf = |file| language.unwrap_or_else(|| Language::of(file)) == Language::Autoconf;
    let configure =
        match Vec::from_iter(program.paths())[..] {
            _ if program.loads_autoconf() => None,
            [directory] if directory.is_dir() => {
                let configure = tree::configure_in(directory);
                Some(configure.ok_or_else(|| {
                    anyhow::anyhow!("{} holds no configure.ac", directory.display())
                })?)
            }
            [file] if is_autoconf(file) && is_configure(file) => Some(file.into()),
            [file] if is_autoconf(file) => tree::configure_above(file),
            _ => None,
        };
    let open = |configure: std::path::PathBuf| {
        Ok(Project::open(
            &tree::without_dots(&configure),
            &program.options(),
            &Installation::find()?,
        )?
        .program_from_sources())
    };
    configure.map(open).transpose()
}

/// Whether no m4 finished, so that there was nothing to compare.
pub fn none_finished(groups: &[OutcomeGroup]) -> bool {
    groups.iter().all(|group| group.outcome.hung())
}

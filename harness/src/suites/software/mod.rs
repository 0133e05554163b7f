//! The `software` suite: how the installed Autoconf, Bison, flex, sendmail and SELinux policy run m4 on
//! small projects of ours. It is recorded on the user's machine, so none of their text is in this project.

mod cache;
mod configure;
mod installation;
mod projects;
mod record;
mod seeds;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use m4check_cases::Case;

use crate::report::{ACCEPTANCE, Gap, TOOLS, ToolRecord};
use crate::run::{Runner, Settings, interrupt};
pub(crate) use configure::{Configuration, is_acceptance_test};
use installation::{Installation, gnu_m4};
use projects::{PROJECTS, Project};
use record::ProjectRecorder;
pub use seeds::calls_in;

/// The name of the suite.
pub const SUITE: &str = "software";

/// What the case `id` replays, if it has the id of a project or of one of its runs.
pub fn describe(id: &str) -> Option<String> {
    let is_its = |project: &&Project| {
        let rest = id.strip_prefix(&project.id());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    let project = (PROJECTS.iter().filter(is_its)).max_by_key(|project| project.name.len())?;
    Some(format!("a run of m4 by {}", project.description))
}

/// Which projects to record.
#[derive(Default)]
pub struct Request<'a> {
    /// If there are any, a project is left out unless one of these may select a case of it.
    pub filters: &'a [String],
    /// Only the projects that take about a second are wanted.
    pub is_quick: bool,
    /// Where to look for the tools first.
    pub prefixes: &'a [PathBuf],
}

/// The suite, as recorded on this machine.
#[derive(Default)]
pub struct Software {
    /// A project whose tool is missing is one skipped case.
    pub cases: Vec<Case>,
    /// Each tool that was recorded.
    pub tools: Vec<ToolRecord>,
    /// What of a run cannot be compared.
    pub gaps: Vec<Gap>,
    /// A phrase that says how the cases were made.
    pub source: String,
}

impl Request<'_> {
    /// Runs the tools. `m4check` is this project's executable, which stands in for m4.
    pub fn record(&self, m4check: &Path) -> Result<Software> {
        interrupt::catch().context("cannot handle signals")?;
        let (runner, installation) = (
            Runner::new(Settings::default())?,
            Installation::new(self.prefixes)?,
        );
        let m4 = gnu_m4();
        let mut projects = Vec::from_iter(PROJECTS.iter().filter(|project| self.wants(project)));
        // The slow ones start first.
        projects.sort_by_key(|project| project.is_quick);
        let mut recorded = runner.map("recording", &projects, |project| match &m4 {
            Some((m4, _)) => ProjectRecorder {
                runner: &runner,
                installation: &installation,
                m4check,
                m4,
            }
            .record(project),
            None => Ok(project.skipped(
                "the tools need GNU M4 1.4.12 or later to be recorded with; install the package m4"
                    .into(),
            )),
        })?;
        let mut software = Software {
            source: m4.map_or("not recorded".into(), |(_, banner)| {
                format!("the installed tools, recorded with {banner}")
            }),
            ..Software::default()
        };
        for (tool, _) in TOOLS {
            let mut version = None;
            for (_, own) in projects
                .iter()
                .zip(&mut recorded)
                .filter(|(it, _)| it.tool == tool)
            {
                software.cases.append(&mut own.cases);
                software.gaps.append(&mut own.gaps);
                version = version.or(own.version.take());
            }
            if let Some(version) = version {
                software
                    .cases
                    .extend(configure::acceptance_tests(tool, &version)?);
                let mut own = PROJECTS
                    .iter()
                    .filter(|it| it.tool == tool && (it.is_quick || !self.is_quick));
                let is_filtered = own.any(|project| !self.wants(project));
                software.tools.push(ToolRecord {
                    name: tool.into(),
                    version,
                    is_filtered,
                });
            }
        }
        Ok(software)
    }

    fn wants(&self, project: &Project) -> bool {
        // The first project of a tool tells its version, which the acceptance tests depend on.
        let is_first = PROJECTS
            .iter()
            .find(|it| it.tool == project.tool)
            .is_some_and(|it| it.name == project.name);
        let acceptance = is_first.then(|| format!("{SUITE}/{}/{}", project.tool, ACCEPTANCE));
        let may_match = |filter: &String| {
            let start = filter
                .split(['*', '?', '[', '{', '\\'])
                .next()
                .unwrap_or_default();
            let mut ids = acceptance.iter().cloned().chain([project.id()]);
            ids.any(|id| id.starts_with(start) || start.starts_with(&id))
        };
        (project.is_quick || !self.is_quick)
            && (self.filters.is_empty() || self.filters.iter().any(may_match))
    }
}

//! Lints some or all of the files of an Autoconf project, each in the context of the whole.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;

use super::check::{self, Coverage};
use super::macro_file::MacroFile;
use super::mistakes::symptoms;
use super::program::as_path;
use super::project::Project;
use super::{Lint, LintSettings, Span, Tally, Warning, uncalled};

/// What of a project the user has asked about.
#[derive(Default)]
pub(crate) struct Scope {
    /// Its `configure.ac`, with all the macros that it calls.
    pub configure: bool,
    /// Files of macros that the user named, as paths from the current directory.
    pub named: Vec<PathBuf>,
    /// Those that were found in a directory. They are left out if a tool copied them there.
    pub found: Vec<PathBuf>,
}

pub(crate) fn run(
    project: &Project<'_>,
    scope: &Scope,
    settings: &LintSettings,
) -> Result<(Lint, Tally)> {
    let found = project.files_at(&scope.found).into_iter();
    let (copies, found): (Vec<_>, Vec<_>) =
        found.partition(|file| project.index.is_copy(&file.real, &file.text));
    let mut files = [project.files_at(&scope.named), found].concat();
    let mut tally = Tally {
        macro_files: files.len(),
        copies: copies.len(),
        projects: scope.configure.into(),
        ..Tally::default()
    };
    let wanted = HashSet::<_>::from_iter(files.iter().map(|file| file.real.clone()));
    let mut verdicts = HashMap::new();
    let mut is_wanted = |span: &Span| {
        let is_wanted = || {
            as_path(&span.file.name)
                .canonicalize()
                .is_ok_and(|real| wanted.contains(&real))
        };
        *verdicts
            .entry(span.file.name.clone())
            .or_insert_with(is_wanted)
    };

    let (mut lint, mut coverage) = (Lint::default(), Coverage::default());
    if project.configure.is_some() && (scope.configure || !files.is_empty()) {
        let mut program = project.program();
        program.wanted = wanted.clone();
        (lint, coverage) = check::with_coverage(&program, settings)?;
    }
    if !scope.configure {
        // What is wrong or missing elsewhere in the project is no fault of these files.
        lint.warnings
            .retain(|warning| warning.span.as_ref().is_some_and(&mut is_wanted));
        lint.unchecked.retain(|place| is_wanted(&place.span));
        lint = Lint {
            warnings: lint.warnings,
            unchecked: lint.unchecked,
            ..Lint::default()
        };
    }
    // If Autoconf stops in `configure.ac`, that has been said, and made-up calls of its macros would add nothing.
    files.extend(
        project
            .configure
            .clone()
            .filter(|_| scope.configure && coverage.has_output),
    );
    let mut rest;
    (rest, tally.uncalled_macros) = uncalled::check(project, &files, &coverage, settings)?;
    // Of `configure.ac`, that run has read only the definitions.
    let is_in_configure = |warning: &Warning, span: &Span| {
        let is_it = |configure: &Rc<MacroFile>| as_path(&span.file.name).ends_with(&configure.path);
        scope.configure && warning.made_up_call.is_some() && project.configure.iter().any(is_it)
    };
    (rest.warnings).retain(|it| {
        it.span
            .as_ref()
            .is_some_and(|span| is_wanted(span) || is_in_configure(it, span))
    });
    lint.absorb(rest);
    symptoms::remove(&mut lint.warnings);
    (lint.warnings).sort_by_cached_key(|it| {
        it.span
            .as_ref()
            .map(|span| (span.file.name.clone(), span.start))
    });
    Ok((lint, tally))
}

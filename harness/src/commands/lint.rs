//! Works out what the user's files and directories are, and lints each as what it is.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use m4check_cases::Text;

use crate::lint::project_check::{self, Scope};
use crate::lint::tree::{self, Tree};
use crate::lint::{
    self, Config, Installation, Language, Lint, LintSettings, Program, Project, System, Tally,
    as_path, is_configure,
};
use crate::report::Gap;
use crate::text::{first_of, visible};

/// What the user has asked for.
pub(crate) struct Request<'a> {
    /// The options, files and directories.
    pub program: Program,
    /// Each file is a program of its own.
    pub is_each: bool,
    pub language: Option<Language>,
    pub settings: LintSettings,
    pub config: &'a Config,
}

/// What gives a file of Autoconf macros its context.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Context {
    /// This `configure.ac`.
    Project(PathBuf),
    /// The other files in this directory.
    Directory(PathBuf),
}

struct Job<'a> {
    request: &'a Request<'a>,
    options: Vec<Text>,
    installation: &'a OnceCell<Installation>,
    /// For each directory, the nearest `configure.ac`.
    configures: HashMap<PathBuf, Option<PathBuf>>,
    /// For each `configure.ac`, the canonical paths of the files that it uses.
    used: HashMap<PathBuf, HashSet<PathBuf>>,
    scopes: BTreeMap<Context, Scope>,
    /// The files of plain m4 in a directory that do not run by themselves.
    fragments: Vec<String>,
    lint: Lint,
    tally: Tally,
}

/// Everything but the completion.
pub(crate) fn run(request: &Request<'_>) -> Result<Lint> {
    let mut job = Job {
        request,
        options: request.program.options(),
        installation: &OnceCell::new(),
        configures: HashMap::new(),
        used: HashMap::new(),
        scopes: BTreeMap::new(),
        fragments: Vec::new(),
        lint: Lint::default(),
        tally: Tally::default(),
    };
    let has_directory = request.program.paths().any(Path::is_dir);
    let programs = if request.is_each || has_directory {
        request.program.apart()
    } else {
        vec![request.program.clone()]
    };
    for program in programs {
        match Vec::from_iter(program.paths())[..] {
            [directory] if directory.is_dir() => job.add_directory(directory)?,
            [file] if request.config.excludes(file) => {
                job.exclude(file, !request.is_each && !has_directory)
            }
            [file]
                if file.is_file()
                    && !program.loads_autoconf()
                    && job.add_to_project(file, true) => {}
            _ => job.lint_program(program)?,
        }
    }
    job.lint_projects()?;
    let (mut lint, tally) = (job.lint, job.tally);
    if !job.fragments.is_empty() {
        let names = first_of(job.fragments.iter(), 4);
        let what = format!(
            "files of plain m4 do not run by themselves, so exclude them or lint them with m4's arguments: {names}"
        );
        lint.left_out.push(Gap::not_checked(what));
    }
    let mut verdicts = HashMap::new();
    lint.warnings.retain(|warning| {
        let name = warning
            .span
            .as_ref()
            .map(|span| span.file.name.clone())
            .unwrap_or_default();
        !*verdicts
            .entry(name)
            .or_insert_with_key(|name| request.config.excludes(as_path(name)))
    });
    lint.remove_repeats();
    lint.first_file = lint.first_file.or(request
        .program
        .paths()
        .next()
        .map(|it| it.as_os_str().as_bytes().into()));
    if has_directory {
        lint.tally = Some(tally);
        lint.warnings
            .iter_mut()
            .for_each(|warning| warning.is_advisory &= !warning.is_error);
    }
    Ok(lint)
}

impl<'a> Job<'a> {
    fn installation(&self) -> Result<&'a Installation> {
        match self.installation.get() {
            Some(found) => Ok(found),
            None => Installation::find().map(|found| self.installation.get_or_init(|| found)),
        }
    }

    fn exclude(&mut self, file: &Path, tells: bool) {
        self.tally.excluded += 1;
        self.lint
            .notes
            .extend(tells.then(|| format!("m4check.toml excludes {}", file.display())));
    }

    fn add_directory(&mut self, directory: &Path) -> Result<()> {
        let tree = Tree::read(directory);
        ensure!(
            !tree.configures.is_empty() || !tree.files.is_empty(),
            "{} holds no configure.ac and no .m4 file{}",
            directory.display(),
            String::from_iter(
                tree.errors
                    .first()
                    .map(|error| format!(" that can be read: {error}"))
            )
        );
        self.lint.left_out.extend(
            tree.errors
                .iter()
                .map(|error| Gap::not_checked(format!("cannot read {error}"))),
        );
        for file in tree.configures.iter().chain(&tree.files) {
            if self.request.config.excludes(file) {
                self.exclude(file, false);
            } else if let Err(error) = std::fs::File::open(file) {
                self.lint.left_out.push(Gap::not_checked(format!(
                    "cannot read {}: {error}",
                    file.display()
                )));
            } else if !self.add_to_project(file, false) {
                self.lint_plain_file(file)?;
            }
        }
        Ok(())
    }

    /// Puts `file` in the scope of its project, if it is Autoconf's.
    fn add_to_project(&mut self, file: &Path, is_named: bool) -> bool {
        if self.request.language == Some(Language::M4) {
            return false;
        }
        let directory = tree::without_dots(file.parent().unwrap_or(file));
        let above = self
            .configures
            .entry(directory.clone())
            .or_insert_with(|| tree::configure_above(file))
            .clone();
        let is_top = above
            .as_ref()
            .is_some_and(|it| *it == tree::without_dots(file));
        let is_used = !is_top && above.as_ref().is_some_and(|it| self.is_used_by(it, file));
        let is_autoconf =
            || self.request.language.unwrap_or_else(|| Language::of(file)) == Language::Autoconf;
        let is_whole = || {
            let text = std::fs::read(file).unwrap_or_default();
            let starts_script =
                bstr::ByteSlice::lines(&text[..]).any(|line| line.starts_with(b"AC_INIT"));
            starts_script || is_named && is_configure(file)
        };
        if is_top || !is_used && is_whole() {
            self.scopes
                .entry(Context::Project(tree::without_dots(file)))
                .or_default()
                .configure = true;
        } else if is_used || is_autoconf() {
            let scope = self
                .scopes
                .entry(above.map_or(Context::Directory(directory), Context::Project))
                .or_default();
            if is_named {
                &mut scope.named
            } else {
                &mut scope.found
            }
            .push(file.into());
        } else {
            return false;
        }
        true
    }

    /// With no Autoconf installed, only a file's own text says what it is.
    fn is_used_by(&mut self, configure: &Path, file: &Path) -> bool {
        if !self.used.contains_key(configure) {
            let project = self
                .installation()
                .and_then(|it| Project::open(configure, &self.options, it));
            self.used.insert(
                configure.into(),
                project.map(|it| it.used_files()).unwrap_or_default(),
            );
        }
        file.canonicalize()
            .is_ok_and(|real| self.used[configure].contains(&real))
    }

    fn lint_program(&mut self, program: Program) -> Result<()> {
        let guess = || program.paths().last().map_or(Language::M4, Language::of);
        let program = match self.request.language.unwrap_or_else(guess) {
            Language::Autoconf => program.under_autoconf(|| self.installation())?,
            Language::M4 => program,
        };
        self.tally.plain_files += 1;
        self.lint
            .absorb(lint::run(&program, &self.request.settings)?);
        Ok(())
    }

    /// Nothing says how a file that was only found is run. If it fails by itself, it may well be sound as part of a program.
    fn lint_plain_file(&mut self, file: &Path) -> Result<()> {
        let mut settings = self.request.settings.clone();
        settings
            .systems
            .extend(settings.systems.is_empty().then(System::gnu));
        let found = lint::run(&Program::in_directory_of(file, &self.options), &settings)?;
        if found.status == 0 {
            self.tally.plain_files += 1;
            self.lint.absorb(found);
        } else {
            self.fragments.push(visible(file.as_os_str().as_bytes()));
        }
        Ok(())
    }

    fn lint_projects(&mut self) -> Result<()> {
        for (context, scope) in &self.scopes {
            let project = match context {
                Context::Project(configure) => {
                    Project::open(configure, &self.options, self.installation()?)?
                }
                Context::Directory(directory) => {
                    Project::of_macros(directory, &scope.named, &self.options, self.installation()?)
                }
            };
            let (lint, tally) = project_check::run(&project, scope, &self.request.settings)?;
            self.lint.absorb(lint);
            self.tally.add(tally);
        }
        Ok(())
    }
}

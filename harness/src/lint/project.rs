//! An Autoconf project: its `configure.ac`, its files of macros, and the run that `aclocal` and `autoconf` would make of them.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Text;

use super::installation::{Installation, as_text};
use super::macro_file::{Location, MacroFile, MacroIndex, files_in};
use super::program::{Program, as_path};
use super::tree;

/// One `configure.ac` with all that it can use, or else one directory of macro files.
pub(crate) struct Project<'a> {
    installation: &'a Installation,
    /// Where Autoconf runs. The paths of the project's files start from here.
    pub(super) directory: PathBuf,
    pub(super) configure: Option<Rc<MacroFile>>,
    /// Its `.m4` files.
    pub(super) files: Vec<Rc<MacroFile>>,
    /// How many of those, from the first, are where `aclocal` is told to look.
    declared: usize,
    pub(super) index: Rc<MacroIndex>,
    /// The user's own options for m4.
    options: Vec<Text>,
}

impl<'a> Project<'a> {
    /// The project of the file `configure`.
    pub fn open(
        configure: &Path,
        options: &[Text],
        installation: &'a Installation,
    ) -> Result<Self> {
        let directory = configure.parent().map(PathBuf::from).unwrap_or_default();
        let name = Path::new(configure.file_name().unwrap_or_default());
        let file = MacroFile::read(&directory, name, Location::Project);
        let file = file.with_context(|| format!("cannot read {}", configure.display()))?;
        // Any other `.ac` file may lie anywhere, such as in the home directory.
        let in_tree = match tree::configure_in(&directory).is_some_and(|it| it.ends_with(name)) {
            true => tree::macro_files(&directory),
            false => files_in(&directory, Path::new("")),
        };
        let known = HashSet::<_>::from_iter(&in_tree);
        let read = |path: &PathBuf| {
            let location =
                match known.contains(path) || path.is_absolute() || path.starts_with("..") {
                    true => Location::Project,
                    false => Location::Ignored,
                };
            MacroFile::read(&directory, path, location)
        };
        let declared = macro_directories(&directory, &file)
            .into_iter()
            .flat_map(|it| files_in(&directory, &it));
        let declared = ["acinclude.m4".into()].into_iter().chain(declared);
        let declared = Vec::from_iter(
            declared
                .filter_map(|path| read(&path))
                .unique_by(|it| it.real.clone()),
        );
        let files = (declared.iter().cloned()).chain(in_tree.iter().filter_map(read));
        let files = files.chain(outer_files(&directory));
        let files = Vec::from_iter(files.unique_by(|it| it.real.clone()));
        Ok(Self::new(
            installation,
            directory,
            Some(file),
            files,
            declared.len(),
            options,
        ))
    }

    /// The macro files in `directory`, which is in no project. The paths of `named` come first.
    pub fn of_macros(
        directory: &Path,
        named: &[PathBuf],
        options: &[Text],
        installation: &'a Installation,
    ) -> Self {
        let here = Path::new("");
        let paths = named.iter().cloned().chain(files_in(here, directory));
        let files = paths.filter_map(|path| MacroFile::read(here, &path, Location::Project));
        let files = Vec::from_iter(files.unique_by(|it| it.real.clone()));
        let declared = files.len();
        Self::new(installation, here.into(), None, files, declared, options)
    }

    /// A script often tells `aclocal` of further directories, so the rest of `files` are searched too, but last.
    fn new(
        installation: &'a Installation,
        directory: PathBuf,
        configure: Option<Rc<MacroFile>>,
        files: Vec<Rc<MacroFile>>,
        declared: usize,
        options: &[Text],
    ) -> Self {
        let searched = (files[..declared].iter())
            .chain(&installation.files)
            .chain(&files[declared..]);
        let index = MacroIndex::new(searched.filter(|file| file.path != Path::new("aclocal.m4")));
        Self {
            installation,
            directory,
            configure,
            index: index.into(),
            files,
            declared,
            options: options.into(),
        }
    }

    /// The run that lint checks. It has what `aclocal` would gather now, even if `aclocal.m4` is older.
    pub fn program(&self) -> Program {
        self.run_of_configure(self.installation.arguments(false), true)
    }

    /// The run that `autoconf` makes, after `aclocal` if there is no `aclocal.m4`. It needs no frozen file.
    pub fn program_from_sources(&self) -> Program {
        let gathers = !self.directory.join("aclocal.m4").is_file();
        self.run_of_configure(self.installation.arguments(true), gathers)
    }

    fn run_of_configure(&self, mut args: Vec<Text>, gathers: bool) -> Program {
        let configure = Vec::from_iter(self.configure.clone());
        let libraries = self
            .libraries(&configure, gathers)
            .into_iter()
            .chain(self.installation.trailer());
        let operands = Vec::from_iter(configure.iter().map(|it| operand(&it.path)));
        args.extend(
            self.options
                .iter()
                .cloned()
                .chain(libraries.map(|it| operand(&it))),
        );
        self.assemble(args, operands)
    }

    /// A run that loads `files` and what they need, and then reads the file `last`.
    pub(super) fn program_for(&self, files: &[Rc<MacroFile>], last: Text) -> Program {
        let mut args = [self.installation.arguments(false), self.options.clone()].concat();
        let paths =
            (self.libraries(files, true).into_iter()).chain(files.iter().map(|it| it.path.clone()));
        args.extend(paths.unique().map(|it| operand(&it)));
        self.assemble(args, vec![last])
    }

    fn assemble(&self, args: Vec<Text>, operands: Vec<Text>) -> Program {
        Program {
            args: [args, operands.clone()].concat(),
            operands,
            directory: self.directory.clone(),
            libraries: self.installation.libraries(),
            is_autoconf: true,
            macros: self.index.clone(),
            ..Program::default()
        }
    }

    /// The files to load before `inputs`. If it `gathers`, those include each that defines a macro which they mention.
    fn libraries(&self, inputs: &[Rc<MacroFile>], gathers: bool) -> Vec<PathBuf> {
        let read = |name: &str| MacroFile::read(&self.directory, name.as_ref(), Location::Project);
        let mut first = Vec::from_iter(["acsite.m4", "aclocal.m4"].into_iter().filter_map(read));
        first.retain(|_| self.configure.is_some());
        let mut search = Search::new(self);
        first.iter().chain(inputs).for_each(|file| search.add(file));
        let own = read("acinclude.m4")
            .filter(|it| self.configure.is_some() && !search.seen.contains(&it.real));
        own.iter().for_each(|file| search.add(file));
        let mut gathered = if gathers { search.gather() } else { Vec::new() };
        // The project's own definitions come last, and so replace the others.
        gathered.sort_by_key(|file| (file.location != Location::Installed, file.path.clone()));
        (first.iter().chain(&gathered).chain(&own))
            .map(|file| file.path.clone())
            .collect()
    }

    /// The canonical paths of the files that it includes, and of those with definitions where `aclocal` is told to look.
    pub fn used_files(&self) -> HashSet<PathBuf> {
        let mut search = Search::new(self);
        let declared = self.files[..self.declared]
            .iter()
            .filter(|file| !file.definitions.is_empty());
        self.configure
            .iter()
            .chain(declared)
            .for_each(|file| search.add(file));
        search.seen
    }

    /// Its files at these `paths` from the current directory, which it need not have known of.
    pub(super) fn files_at(&self, paths: &[PathBuf]) -> Vec<Rc<MacroFile>> {
        let known = HashMap::<_, _>::from_iter(self.files.iter().map(|file| (&file.real, file)));
        let file = |path: &PathBuf| {
            let real = path.canonicalize().ok()?;
            let read = || {
                MacroFile::read(
                    &self.directory,
                    path.strip_prefix(&self.directory).unwrap_or(&real),
                    Location::Project,
                )
            };
            known.get(&real).map(|&file| file.clone()).or_else(read)
        };
        paths.iter().filter_map(file).collect()
    }
}

/// The search of `aclocal`: from some files to those that define the macros which they mention, and so on.
struct Search<'a> {
    project: &'a Project<'a>,
    files: Vec<Rc<MacroFile>>,
    seen: HashSet<PathBuf>,
    defined: HashSet<Vec<u8>>,
}

impl<'a> Search<'a> {
    fn new(project: &'a Project<'a>) -> Self {
        let (files, seen, defined) = Default::default();
        Self {
            project,
            files,
            seen,
            defined,
        }
    }

    /// `file` is read, and so are those that it includes.
    fn add(&mut self, file: &Rc<MacroFile>) {
        let mut unread = vec![file.clone()];
        while let Some(file) = unread.pop() {
            if self.seen.insert(file.real.clone()) {
                let read =
                    |name| MacroFile::read(&self.project.directory, as_path(name), file.location);
                unread.extend(file.includes().filter_map(read));
                self.defined
                    .extend(file.definitions.iter().map(|it| it.name.clone()));
                self.files.push(file);
            }
        }
    }

    fn gather(mut self) -> Vec<Rc<MacroFile>> {
        let mut gathered = Vec::new();
        while let Some(file) = self.files.pop() {
            for name in file.mentions() {
                if let Some(found) = self.project.index.gathered(name)
                    && !self.defined.contains(name)
                    && !self.seen.contains(&found.real)
                {
                    self.add(found);
                    gathered.push(found.clone());
                }
            }
        }
        gathered
    }
}

/// The files of the project around the one in `directory`, if there is one. The inner one often borrows its macros.
fn outer_files(directory: &Path) -> Vec<Rc<MacroFile>> {
    let is_top = directory.join(".git").exists() || directory.file_name().is_none();
    let outer = (!is_top)
        .then(|| tree::configure_above(directory))
        .flatten();
    let Some(outer) = outer.as_deref().and_then(Path::parent) else {
        return Vec::new();
    };
    let paths = tree::macro_files(outer)
        .into_iter()
        .filter(|path| !path.ends_with("aclocal.m4"));
    let paths = paths.filter_map(|path| outer.join(path).canonicalize().ok());
    paths
        .filter_map(|path| MacroFile::read(directory, &path, Location::Project))
        .collect()
}

/// `path` as an argument that m4 cannot take for an option.
fn operand(path: &Path) -> Text {
    match path.as_os_str().as_bytes().starts_with(b"-") {
        true => as_text(&Path::new(".").join(path)),
        false => as_text(path),
    }
}

/// The directories that `ACLOCAL_AMFLAGS` and `AC_CONFIG_MACRO_DIRS` name.
fn macro_directories(directory: &Path, configure: &MacroFile) -> Vec<PathBuf> {
    let makefile = fs::read(directory.join("Makefile.am"))
        .unwrap_or_default()
        .replace("\\\n", " ");
    let flags = makefile
        .lines()
        .filter_map(|line| line.strip_prefix(b"ACLOCAL_AMFLAGS")?.split_once_str("="));
    let flagged = flags.flat_map(|(_, flags)| {
        flags
            .split_str("-I")
            .skip(1)
            .filter_map(|it| it.fields().next())
    });
    let declared = configure.arguments_of(&["AC_CONFIG_MACRO_DIR", "AC_CONFIG_MACRO_DIRS"]);
    let names = flagged.chain(declared.flat_map(|list| list.fields()));
    names
        .map(|name| tree::without_dots(as_path(name)))
        .collect()
}

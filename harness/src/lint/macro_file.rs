//! Files of Autoconf macros, read as `aclocal` reads them: as text, without running them.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bstr::ByteSlice;

use super::syntax::{self, Quotes};
use super::tree::{Tree, is_macro_file};

/// The macros whose definitions `aclocal` looks for.
const GATHERED: [&str; 4] = ["AC_DEFUN", "AC_DEFUN_ONCE", "AU_ALIAS", "AU_DEFUN"];
const OTHER_DEFINERS: [&str; 4] = ["define", "m4_define", "m4_defun", "m4_defun_once"];
const INCLUDES: [&str; 4] = ["include", "m4_include", "m4_sinclude", "sinclude"];
const BUILTIN: [&str; 2] = ["builtin", "m4_builtin"];

/// The files that `libtoolize` copies into a project.
const LIBTOOL: [&str; 7] = [
    "libtool.m4",
    "ltargz.m4",
    "ltdl.m4",
    "ltoptions.m4",
    "ltsugar.m4",
    "ltversion.m4",
    "lt~obsolete.m4",
];

/// How many bytes at the start of a file say who wrote it.
const HEADING: usize = 400;

/// Where a file was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Location {
    Installed,
    Project,
    /// In the project, but git ignores it.
    Ignored,
}

#[derive(Debug)]
pub(super) struct MacroFile {
    /// As m4 opens it.
    pub path: PathBuf,
    /// Its canonical path.
    pub real: PathBuf,
    pub location: Location,
    pub text: Vec<u8>,
    pub definitions: Vec<Definition>,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub name: Vec<u8>,
    /// Where the name of the defining macro is.
    definer: Range<usize>,
}

impl MacroFile {
    /// The file at `path` from `directory`, if it can be read.
    pub fn read(directory: &Path, path: &Path, location: Location) -> Option<Rc<Self>> {
        let real = directory.join(path).canonicalize().ok()?;
        let text = real.is_file().then(|| fs::read(&real).ok())??;
        let is_definer = |name: &[u8]| is_gathered(name) || is_one_of(name, &OTHER_DEFINERS);
        let definitions = first_arguments(&text, is_definer)
            .filter(|(_, name)| syntax::is_name(name))
            .map(|(definer, name)| Definition {
                name: name.into(),
                definer,
            })
            .collect();
        Some(Rc::new(Self {
            path: path.into(),
            real,
            location,
            text,
            definitions,
        }))
    }

    /// The names in it, outside comments.
    pub fn mentions(&self) -> impl Iterator<Item = &[u8]> {
        names_in_code(&self.text).map(|name| &self.text[name])
    }

    /// The files that it includes by a name that is written out.
    pub fn includes(&self) -> impl Iterator<Item = &[u8]> {
        let through_builtin = first_arguments(&self.text, |name| is_one_of(name, &BUILTIN))
            .filter(|(_, builtin)| is_one_of(builtin, &INCLUDES))
            .filter_map(|(call, _)| next_argument(self.text[call.end..].split_once_str(",")?.1));
        self.arguments_of(&INCLUDES).chain(through_builtin)
    }

    /// The first argument of each call of one of these `macros`.
    pub fn arguments_of(&self, macros: &[&str]) -> impl Iterator<Item = &[u8]> {
        first_arguments(&self.text, |name| is_one_of(name, macros)).map(|(_, argument)| argument)
    }

    /// The macro that makes `definition`, such as `AC_DEFUN`.
    pub fn definer(&self, definition: &Definition) -> &[u8] {
        &self.text[definition.definer.clone()]
    }

    /// Where the whole call that makes `definition` is, if it is closed.
    pub fn extent(&self, definition: &Definition) -> Option<Range<usize>> {
        let Range { start, end } = definition.definer;
        let arguments = Quotes::brackets().arguments(&self.text[end..])?;
        Some(start..end + arguments.last()?.end + 1)
    }

    /// Its text with everything but the definitions turned into spaces, so that each stays in its place.
    pub fn only_definitions(&self) -> Vec<u8> {
        let mut text = Vec::from_iter(
            self.text
                .iter()
                .map(|&it| if it == b'\n' { it } else { b' ' }),
        );
        for extent in self.definitions.iter().filter_map(|it| self.extent(it)) {
            text[extent.clone()].copy_from_slice(&self.text[extent]);
        }
        text
    }
}

/// A package may have a macro of its own for this, such as `gl_iconv_AC_DEFUN`.
fn is_gathered(definer: &[u8]) -> bool {
    GATHERED.iter().any(|it| definer.ends_with_str(it))
}

fn is_one_of(name: &[u8], names: &[&str]) -> bool {
    names.iter().any(|it| it.as_bytes() == name)
}

/// Where each name is that is in no comment.
fn names_in_code(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    text.lines_with_terminator().flat_map(move |line| {
        let start = next;
        next += line.len();
        let starts_comment = |&at: &usize| line[..at].last().is_none_or(u8::is_ascii_whitespace);
        let code = &line[..line
            .find_iter("#")
            .find(starts_comment)
            .unwrap_or(line.len())];
        let names = syntax::names(code).take_while(|name| code[name.clone()] != *b"dnl");
        names.map(move |name| start + name.start..start + name.end)
    })
}

/// For each call of a macro that `is_wanted`, where its name is, and its first argument without quotes.
fn first_arguments(
    text: &[u8],
    is_wanted: impl Fn(&[u8]) -> bool,
) -> impl Iterator<Item = (Range<usize>, &[u8])> {
    names_in_code(text).filter_map(move |name| {
        let rest = text[name.end..]
            .strip_prefix(b"(")
            .filter(|_| is_wanted(&text[name.clone()]))?;
        Some((name, next_argument(rest)?))
    })
}

/// The argument at the start of `text`, without quotes.
fn next_argument(text: &[u8]) -> Option<&[u8]> {
    let text = text.trim_start_with(|it| it == '[' || it.is_whitespace());
    Some(text[..text.find_byteset("],)")?].trim_ascii_end())
}

/// The `.m4` files in `directory`, which is a path from `base`, in the order of their names.
pub(super) fn files_in(base: &Path, directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(base).join(directory));
    let paths = (entries.into_iter().flatten().flatten()).map(|it| directory.join(it.file_name()));
    let mut paths = Vec::from_iter(paths.filter(|path| is_macro_file(path)));
    paths.sort();
    paths
}

/// The files in which macros are looked for.
#[derive(Debug, Default)]
pub(super) struct MacroIndex {
    /// The first file that defines each macro in a way that `aclocal` sees.
    gathered: HashMap<Vec<u8>, Rc<MacroFile>>,
    /// The first that defines it in any other way.
    others: HashMap<Vec<u8>, Rc<MacroFile>>,
    /// The names of the installed files.
    installed: HashSet<OsString>,
    /// The canonical paths of those that git ignores.
    ignored: HashSet<PathBuf>,
    /// The script or template that has the definition of a macro, once that has been asked.
    generators: OnceCell<HashMap<Vec<u8>, PathBuf>>,
}

impl MacroIndex {
    /// An earlier one of `files` hides the macros of a later one.
    pub fn new<'a>(files: impl IntoIterator<Item = &'a Rc<MacroFile>>) -> Self {
        let mut index = Self::default();
        for file in files {
            for definition in &file.definitions {
                let table = match is_gathered(file.definer(definition)) {
                    true => &mut index.gathered,
                    false => &mut index.others,
                };
                table
                    .entry(definition.name.clone())
                    .or_insert_with(|| file.clone());
            }
            match file.location {
                Location::Installed => index
                    .installed
                    .extend(file.path.file_name().map(OsString::from)),
                Location::Ignored => _ = index.ignored.insert(file.real.clone()),
                Location::Project => {}
            }
        }
        index
    }

    /// The file that `aclocal` would take for the macro `name`.
    pub fn gathered(&self, name: &[u8]) -> Option<&Rc<MacroFile>> {
        self.gathered.get(name)
    }

    /// A file that defines `name` in any way.
    pub fn defining(&self, name: &[u8]) -> Option<&Rc<MacroFile>> {
        self.gathered(name).or_else(|| self.others.get(name))
    }

    /// A script or a template of the project in `directory` that has a definition of `name`.
    pub fn generator(&self, name: &[u8], directory: &Path) -> Option<&PathBuf> {
        let definitions = |path: &PathBuf| {
            let file = MacroFile::read(Path::new(""), path, Location::Project);
            let all = file.iter().flat_map(|it| &it.definitions);
            Vec::from_iter(all.map(|it| (it.name.clone(), path.clone())))
        };
        let all = || {
            Tree::read(directory)
                .generators
                .iter()
                .flat_map(definitions)
                .collect()
        };
        self.generators.get_or_init(all).get(name)
    }

    /// The macros that `aclocal` can find.
    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.gathered.keys().map(Vec::as_slice)
    }

    /// Whether a tool, such as `aclocal` or `gnulib-tool`, put the file at the canonical path `real` in the project. Its name
    /// alone does not show that: the GNU project must also hold its copyright.
    pub fn is_copy(&self, real: &Path, text: &[u8]) -> bool {
        let name = real.file_name().unwrap_or_default();
        let is_gnu = text[..text.len().min(HEADING)].contains_str("Free Software Foundation");
        let is_ignored = self.ignored.contains(real);
        let has_known_name = self.installed.contains(name) || LIBTOOL.iter().any(|it| name == *it);
        text.starts_with(b"# generated automatically by aclocal")
            || is_gnu && (is_ignored || has_known_name)
    }
}

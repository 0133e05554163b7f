//! Gives an example the files that it reads, if those at hand are the ones that it was written for.
//!
//! A case carries every file that its example reads, so the place where the `examples` directory is
//! installed never shows in the output. Many packages have the manual but not that directory. Another
//! release's then stands in, but only with the files that this manual prints and that agree.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use m4check_cases::{Invocation, Release};

use super::example::{Imported, ManualExample, Transcript};

/// The distribution's `examples` directory.
#[derive(Default)]
pub(super) struct Directory {
    /// Its files, by name.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The release that it came with, if that is known not to be the manual's.
    pub other_release: Option<Release>,
}

/// What one manual's examples can be given.
pub(super) struct ExampleFiles<'a> {
    directory: &'a Directory,
    displayed: &'a [(String, String)],
    /// For each file of the directory that the manual prints, whether it prints the same text.
    agrees: BTreeMap<&'a str, bool>,
}

impl<'a> ExampleFiles<'a> {
    pub fn new(imported: &'a Imported, directory: &'a Directory) -> Self {
        let undiverted = imported.examples.iter().flat_map(|example| {
            let Transcript { stdin, stdout, .. } = &example.transcript;
            let names = given_to("undivert", stdin).filter(|name| name.ends_with(".m4"));
            names.map(move |name| (name, stdout))
        });
        let displayed = (imported.files.iter())
            .filter_map(|(path, text)| Some((path.strip_prefix("examples/")?, text)));
        let agrees = undiverted.chain(displayed).filter_map(|(name, printed)| {
            let content = directory.files.get(name)?;
            Some((name, printed.as_bytes().contains_str(content)))
        });
        Self {
            directory,
            displayed: &imported.files,
            agrees: agrees.collect(),
        }
    }

    /// Adds to `input` what `example` reads. The error says why the example cannot be replayed.
    pub fn supply(&self, example: &ManualExample, input: &mut Invocation) -> Result<(), String> {
        let stdin = &example.transcript.stdin;
        let is_distributed = |name: &&str| {
            let is_displayed = self.displayed.iter().any(|(shown, _)| shown == name);
            name.ends_with(".m4") || (self.directory.files.contains_key(*name) && !is_displayed)
        };
        let named = given_to("include", stdin).chain(given_to("undivert", stdin));
        let named = Vec::from_iter(named.filter(is_distributed));
        if named.is_empty()
            && !example.args.iter().any(|arg| arg.ends_with("examples"))
            && !example.transcript.stdout.contains("examples/")
        {
            self.add_assumed(input);
            return Ok(());
        }
        let added = self.add_distributed(input);
        let files = &self.directory.files;
        if files.is_empty() {
            return Err("GNU m4's examples directory is not installed".to_owned());
        }
        if let Some(name) = named.iter().find(|name| !files.contains_key(**name)) {
            return Err(format!("GNU m4's examples directory has no {name}"));
        }
        let mut read =
            (added.into_iter()).filter(|name| name.ends_with(".m4") || named.contains(name));
        read.try_for_each(|name| self.check_edition(name))
    }

    fn check_edition(&self, name: &str) -> Result<(), String> {
        let why = match (self.agrees.get(name), self.directory.other_release) {
            (Some(true), _) | (None, None) => return Ok(()),
            (Some(false), _) => "it is not the one that this manual prints".to_owned(),
            (None, Some(release)) => format!("it came with {release}"),
        };
        Err(format!(
            "the installed examples/{name} belongs to another edition: {why}"
        ))
    }

    /// Adds and names each file that the input may read, directly or not. Names are compared without
    /// their number, since one example computes which of several versions to include.
    fn add_distributed(&self, input: &mut Invocation) -> Vec<&str> {
        if !input.args.iter().any(|arg| arg.ends_with(b"examples")) {
            input.args.splice(..0, ["-I".into(), "examples".into()]);
        }
        let (mut added, mut unused) = (Vec::new(), Vec::from_iter(&self.directory.files));
        let mut readers = vec![bstr::join(" ", &input.args), input.stdin.to_vec()];
        while let Some(reader) = readers.pop() {
            let may_read = |(name, _): &mut (&String, &Vec<u8>)| match name.strip_suffix(".m4") {
                Some(stem) => {
                    let family = stem.trim_end_matches(|c: char| c.is_ascii_digit());
                    names(&reader, name) || reader.contains_str(format!("include(`{family}'"))
                }
                None => names(&reader, name),
            };
            for (name, content) in unused.extract_if(.., may_read) {
                (input.files).insert(format!("examples/{name}"), content.as_slice().into());
                readers.push(content.clone());
                added.push(name.as_str());
            }
        }
        added
    }

    /// Adds the files that the manual asks its reader to assume.
    fn add_assumed(&self, input: &mut Invocation) {
        let may_read = ["include", "undivert", "__program__"]
            .iter()
            .any(|word| input.mentions(word));
        // The source's own tests run in a build directory.
        let makefile = ("Makefile".to_owned(), String::new());
        for (name, content) in self.displayed.iter().chain([&makefile]) {
            let is_operand = (input.args.iter()).any(|arg| arg.starts_with(name.as_bytes()));
            if is_operand || (may_read && input.stdin.contains_str(name)) {
                input.files.insert(name.clone(), content.as_str().into());
            }
        }
    }
}

/// Whether `text` has `name`, and not only as the end of a longer one.
fn names(text: &[u8], name: &str) -> bool {
    (text.find_iter(name)).any(|at| !text[..at].last().is_some_and(u8::is_ascii_alphanumeric))
}

/// The names that `stdin` passes, in quotes, to `builtin`.
fn given_to<'a>(builtin: &'a str, stdin: &'a str) -> impl Iterator<Item = &'a str> {
    let calls = stdin.split(builtin).skip(1);
    calls.filter_map(|rest| Some(rest.strip_prefix("(`")?.split_once('\'')?.0))
}

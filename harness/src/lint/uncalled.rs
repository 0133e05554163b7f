//! Checks the Autoconf macros that nothing calls, by calling them with made-up arguments.
//!
//! The calls for many files are made in one run. If one of them ends it, the calls before it and those after it get a run each.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use bstr::ByteSlice;
use itertools::Itertools;

use super::check::{self, Coverage};
use super::installation::as_text;
use super::macro_file::{Definition, MacroFile};
use super::program::{MADE_UP_ARGUMENT, MADE_UP_CALLS, as_path};
use super::project::Project;
use super::{Lint, LintSettings, Warning, made_up, syntax};
use crate::report::Gap;
use crate::text::{first_of, visible};

/// No macro is given more arguments, whatever number follows a `$` in it.
const MOST_ARGUMENTS: usize = 9;
/// With more files in a run, there is more chance that one of them changes what the macros of another do.
const FILES_PER_RUN: usize = 30;
/// Made-up arguments can cause these.
const NEED_REAL_ARGUMENTS: [&str; 3] = ["autoconf-error", "endless-recursion", "missing-argument"];

/// A macro to call, or a file that has no definitions and is to be included.
#[derive(Clone)]
struct MadeUpCall {
    name: Vec<u8>,
    text: Vec<u8>,
}

/// Checks what `coverage` lacks of `files`. Also gives the number of macros that were called.
pub(super) fn check(
    project: &Project<'_>,
    files: &[Rc<MacroFile>],
    coverage: &Coverage,
    settings: &LintSettings,
) -> Result<(Lint, usize)> {
    let read = HashSet::from_iter(
        coverage
            .files
            .iter()
            .filter_map(|file| as_path(&file.name).canonicalize().ok()),
    );
    let (mut lint, mut count) = (Lint::default(), 0);
    for group in files.chunks(FILES_PER_RUN) {
        let (found, calls) = check_group(project, group, coverage, &read, settings)?;
        lint.absorb(found);
        count += calls;
    }
    Ok((lint, count))
}

/// `read` has the canonical paths of the files in `coverage`.
fn check_group(
    project: &Project<'_>,
    files: &[Rc<MacroFile>],
    coverage: &Coverage,
    read: &HashSet<PathBuf>,
    settings: &LintSettings,
) -> Result<(Lint, usize)> {
    let is_read = |file: &MacroFile| coverage.has_output && read.contains(&file.real);
    let mut calls = calls_of(files, coverage);
    let count = calls.len();
    let (fragments, libraries): (Vec<_>, Vec<_>) = files
        .iter()
        .cloned()
        .partition(|file| file.definitions.is_empty());
    calls.extend(
        fragments
            .iter()
            .filter(|file| !read.contains(&file.real))
            .map(|file| {
                let name = as_text(&file.path).to_vec();
                MadeUpCall {
                    text: [b"m4_include([", &name[..], b"])"].concat(),
                    name,
                }
            }),
    );
    let mut lint = Lint::default();
    if calls.is_empty() && libraries.iter().all(|file| is_read(file)) {
        return Ok((lint, count));
    }
    // The macros of `configure.ac` may be needed, but not its checks.
    let configure = project
        .configure
        .iter()
        .filter(|file| !file.definitions.is_empty());
    let loaded = Vec::from_iter(libraries.iter().chain(configure.clone()).cloned());
    let mut program = project.program_for(&loaded, MADE_UP_CALLS.into());
    program.wanted = HashSet::<PathBuf>::from_iter(files.iter().map(|file| file.real.clone()));
    program.replaced = configure
        .map(|file| (as_text(&file.path).to_vec(), file.only_definitions().into()))
        .collect();
    let settings = LintSettings {
        systems: Vec::new(),
        permissions: Default::default(),
        ..settings.clone()
    };
    let provided = coverage
        .names
        .macros
        .keys()
        .filter_map(|name| name.strip_prefix(b"m4_provide(")?.strip_suffix(b")"));
    let is_plain = |name: &&[u8]| {
        !name.starts_with(b"AS_")
            && !name.starts_with(b"_AS_")
            && name.find_byteset("[]#,").is_none()
    };
    let checked = Vec::from_iter(
        provided
            .filter(|_| coverage.has_output)
            .filter(is_plain)
            .sorted(),
    );
    let (mut batches, mut uncallable, mut unloadable) = (vec![&calls[..]], Vec::new(), Vec::new());
    while let Some(batch) = batches.pop() {
        let text = made_up::file(batch.iter().map(|call| &call.text[..]), &checked);
        program.replaced.insert(MADE_UP_CALLS.into(), text.into());
        let (mut found, reached) = check::with_coverage(&program, &settings)?;
        let is_whole = reached.made_up_calls > batch.len() && reached.has_output;
        found
            .warnings
            .retain(|warning| is_whole || warning.is_error || warning.rule.id() == "stray-quote");
        lint.warnings
            .extend(found.warnings.into_iter().filter_map(as_made_up));
        lint.notes.extend(
            found
                .notes
                .into_iter()
                .filter(|note| is_whole && note.contains("no warning has the id")),
        );
        match reached.made_up_calls.checked_sub(1) {
            _ if is_whole => {}
            Some(failed) if failed < batch.len() || batch.len() == 1 => {
                let failed = failed.min(batch.len() - 1);
                uncallable.push(visible(&batch[failed].name));
                batches.extend(
                    [&batch[failed + 1..], &batch[..failed]]
                        .into_iter()
                        .filter(|it| !it.is_empty()),
                );
            }
            // One of them has left text for the end of the run.
            Some(_) if batch.len() > 1 => batches.extend(batch.chunks(batch.len().div_ceil(2))),
            _ => {
                let last = reached
                    .files
                    .iter()
                    .rfind(|file| *file.name != *MADE_UP_CALLS.as_bytes());
                let last = last.and_then(|file| {
                    Some((
                        visible(&file.name),
                        as_path(&file.name).canonicalize().ok()?,
                    ))
                });
                let broken = loaded
                    .iter()
                    .find(|file| last.as_ref().is_some_and(|(_, real)| *real == file.real));
                let path = broken.map(|file| as_text(&file.path).to_vec());
                let is_new = path.is_some_and(|path| {
                    program
                        .replaced
                        .insert(path, [].into())
                        .is_none_or(|it| !it.is_empty())
                });
                unloadable.extend(last.map(|(name, _)| name));
                batches.extend(is_new.then_some(batch));
            }
        }
    }
    for (what, names) in [
        ("m4 stops while it loads", &unloadable),
        ("made-up arguments do not suit", &uncallable),
    ] {
        let what = format!(
            "macros that nothing calls were not checked, as {what} {}",
            first_of(names.iter(), 4)
        );
        lint.left_out
            .extend((!names.is_empty()).then(|| Gap::not_checked(what)));
    }
    Ok((lint, count.saturating_sub(uncallable.len())))
}

/// A call of each macro in `files` that `coverage` lacks. Those that no other one mentions come first, as they may call the rest.
fn calls_of(files: &[Rc<MacroFile>], coverage: &Coverage) -> Vec<MadeUpCall> {
    let mut mentions = HashMap::<&[u8], usize>::new();
    files
        .iter()
        .flat_map(|file| file.mentions())
        .for_each(|name| *mentions.entry(name).or_default() += 1);
    let call = |file: &MacroFile, definition: &Definition| {
        let name = &definition.name[..];
        let is_mentioned = mentions.get(name).is_some_and(|&count| count > 1);
        let text = &file.text[file.extent(definition)?];
        let arguments = syntax::highest_number(text).min(MOST_ARGUMENTS);
        // What `m4_define` holds may be any kind of text, and is checked through the macros that use it.
        let is_code = match file.definer(definition) {
            b"AC_DEFUN" | b"AC_DEFUN_ONCE" => true,
            definer => definer.starts_with(b"m4_def") && !is_mentioned && text.contains_str("\n"),
        };
        let is_checked = coverage.has_output && coverage.names.is_used(name);
        let call = MadeUpCall {
            name: name.into(),
            text: made_up::call(name, arguments),
        };
        (is_code && !is_checked).then_some((is_mentioned, call))
    };
    let calls = files
        .iter()
        .flat_map(|file| file.definitions.iter().filter_map(|it| call(file, it)));
    let mut calls = Vec::from_iter(calls);
    calls.sort_by_key(|&(is_mentioned, _)| is_mentioned);
    calls.into_iter().map(|(_, call)| call).collect()
}

/// `warning` as the user is to see it, unless the made-up arguments may have caused it.
fn as_made_up(mut warning: Warning) -> Option<Warning> {
    let made_up = warning
        .calls
        .iter()
        .position(|call| *call.span.file.name == *MADE_UP_CALLS.as_bytes());
    if let Some(at) = made_up {
        warning.made_up_call =
            Some(warning.calls[at].name.clone()).filter(|name| **name != *b"m4_include");
        warning.calls.truncate(at);
        (warning.is_unreached, warning.is_error) = (true, false);
    }
    let is_caused = NEED_REAL_ARGUMENTS.contains(&warning.rule.id())
        || warning.message().contains(MADE_UP_ARGUMENT);
    (!is_caused).then_some(warning)
}

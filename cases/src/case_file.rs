//! Reads and writes case files. This is the specification of their format, version 1.
//!
//! A case file is TOML, at `SUITE/TOPIC.toml`, and a case's id is `SUITE/TOPIC/name`. A case needs a
//! `name`, `stdin` or `args`, and one expectation. An unknown key is an error. A stream that a case
//! does not mention is not checked.
//!
//! A TEXT is a string, or an array of parts that are joined: strings, integers (one byte each, such
//! as `0xff`) and `{ repeat = TEXT, times = N }`.
//!
//! ```toml
//! format = 1                    # optional
//! credit = "..."                # optional, here or in a case: where outside text comes from
//!
//! [[case]]
//! name = "says-what-must-hold"
//! clauses = ["m4wrap.order"]    # a failure is charged to the first
//! why = "..."                   # shown with a failure
//!
//! # The input
//! args = [TEXT]
//! stdin = TEXT                  # a regular file, so a command can share its position
//! files = { "dir/a.m4" = TEXT } # made in the run's fresh directory
//! env = { M4PATH = TEXT }       # on top of the fixed environment, which has LC_ALL=C
//!                               # unless this sets LANG or an LC_ variable
//! needs = ["utf-8", "shell"]    # utf-8: skipped if there is no UTF-8 locale; "{utf-8}" in env is
//!                               #   its name, and LC_ALL is set to it unless env chooses a locale
//!                               # shell: the case runs syscmd or esyscmd
//! setup = [{ args = [TEXT], stdin = TEXT }]  # earlier runs in that directory; each must succeed
//!
//! # The expectations; all that are given must hold
//! stdout = TEXT                 # exactly this
//! stdout_any = [TEXT]           # instead of stdout: exactly one of these
//! stdout_matches = '^regex$'    # Rust's syntax, over bytes; unanchored unless you anchor it
//! stdout_lines = [{ text = TEXT, file = "a.m4", line = 7 }]
//!                               # for -s: to a C preprocessor, the line of output that equals
//!                               #   `text` is at that line (and in that file, if one is given)
//! stdout_contains = [TEXT]
//! stdout_lacks = [TEXT]
//! stderr = TEXT                 # exactly this, but a line that starts with "m4:" stands for a
//!                               #   diagnostic: one must be there, and its wording counts only
//!                               #   with --exact-diagnostics
//! stderr_contains = [TEXT]
//! stderr_lacks = [TEXT]
//! diagnostic = true             # stderr is not empty; false: it is empty
//! files_after = { "log" = TEXT }  # files that exist afterwards, with exactly this content
//! status = 0                    # the default; or "nonzero" or "any". A signal is always a crash.
//! may_refuse = true             # the input may be past a limit that an m4 is allowed to have, so
//!                               #   failing with a diagnostic and a non-zero status is a skip
//!
//! # The annotations, which only `parse_annotated` returns
//! locale = "de_DE.UTF-8"        # run with LC_ALL set to this; skipped if it is not installed
//! full = "stderr"               # or "stdout": that stream is /dev/full, so writing to it fails
//! added = "1.4.8"               # the first GNU release that behaves so; no earlier one fails for it
//! fixed = "1.4.20"              # the GNU release that fixed the bug that this shows
//! changed = [{ release = "1.4.21", stdout = TEXT, stderr = TEXT, status = 0 }]
//!                               # the expectations from that GNU release on; the last two are
//!                               #   optional. An m4 that is not GNU's may meet any set. If
//!                               #   `fixed` names that release too, every GNU m4 is held to these.
//! twin = { args = [TEXT], stdin = TEXT, files = {}, stdout = TEXT }
//!                               # for a case that expects an error: the same run with harmless
//!                               #   `args`, `stdin` or `files`, and what that must print. With
//!                               #   `may_refuse`: a small input of the same shape, which must pass
//!                               #   for a refusal to be excused
//! ```

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use crate::text::with_shared_limit;
use crate::{
    Annotated, Annotations, Case, Change, Error, Expect, Invocation, Need, Pattern, Release,
    Status, Step, Stream, SyncedLine, Text, Twin, source,
};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<E> {
    format: Option<u32>,
    credit: Option<String>,
    #[serde(default = "Vec::new")]
    case: Vec<E>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Entry {
    name: String,
    clauses: Option<Vec<String>>,
    why: Option<String>,
    credit: Option<String>,
    needs: Option<Vec<Need>>,
    args: Option<Vec<Text>>,
    stdin: Option<Text>,
    stdout: Option<Text>,
    stdout_any: Option<Vec<Text>>,
    stdout_matches: Option<Pattern>,
    stdout_contains: Option<Vec<Text>>,
    stdout_lacks: Option<Vec<Text>>,
    stderr: Option<Text>,
    stderr_contains: Option<Vec<Text>>,
    stderr_lacks: Option<Vec<Text>>,
    diagnostic: Option<bool>,
    status: Option<Status>,
    may_refuse: Option<bool>,
    locale: Option<String>,
    full: Option<Stream>,
    added: Option<Release>,
    fixed: Option<Release>,
    stdout_lines: Option<Vec<SyncedLine>>,
    files: Option<BTreeMap<String, Text>>,
    env: Option<BTreeMap<String, Text>>,
    setup: Option<Vec<Step>>,
    files_after: Option<BTreeMap<String, Text>>,
    changed: Option<Vec<Change>>,
    twin: Option<Twin>,
}

/// The cases in `bytes`. `path` gives them their suite and topic: its folder's name and its own.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<Vec<Case>, Error> {
    let cases = parse_annotated(path, bytes)?.into_iter();
    Ok(cases.map(Annotated::into_plain).collect())
}

/// Like [`parse`], with the annotations of each case.
pub fn parse_annotated(path: &Path, bytes: &[u8]) -> Result<Vec<Annotated<Case>>, Error> {
    let text = source::decode(path, bytes)?;
    let document: Document<Spanned<Entry>> =
        with_shared_limit(|| source::parse_toml(path, &text, FORMAT))?;
    let lossy = |name: Option<&OsStr>| name.unwrap_or_default().to_string_lossy().into_owned();
    let folder = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let suite = lossy(folder.parent().and_then(Path::file_name));
    let topic = lossy(path.file_stem());

    let mut names = HashSet::new();
    let mut cases = Vec::with_capacity(document.case.len());
    for entry in document.case {
        let start = entry.span().start;
        let fault = |message| Error::at(path, &text, start, message);
        let mut case = entry.into_inner().into_case().map_err(fault)?;
        if !names.insert(case.name.clone()) {
            return Err(fault(format!("a second case is named `{}`", case.name)));
        }
        case.credit = case.credit.take().or_else(|| document.credit.clone());
        (case.suite, case.topic) = (suite.clone(), topic.clone());
        cases.push(case);
    }
    Ok(cases)
}

/// A case file that [`parse`] reads back as `cases`, but for their suite and topic.
pub fn write(cases: &[Case]) -> Result<String, toml::ser::Error> {
    write_annotated(&Vec::from_iter(cases.iter().cloned().map(Annotated::from)))
}

/// Like [`write()`], with the annotations of each case.
pub fn write_annotated(cases: &[Annotated<Case>]) -> Result<String, toml::ser::Error> {
    toml::to_string(&Document {
        format: Some(FORMAT),
        credit: None,
        case: cases.iter().map(Entry::from_case).collect(),
    })
}

/// The case that the keys of one `[[case]]` make, with no suite or topic.
pub(crate) fn from_table(keys: toml::Table) -> Result<Case, String> {
    let entry = keys.try_into::<Entry>();
    let case = entry.map_err(|error| error.to_string())?.into_case()?;
    Ok(case.into_plain())
}

impl Entry {
    fn into_case(self) -> Result<Annotated<Case>, String> {
        let name = self.name;
        if name.is_empty() || name.contains('/') {
            return Err("a case needs a `name`, with no `/` in it".into());
        }
        let fault = |message: &str| format!("case `{name}`: {message}");
        if self.stdin.is_none() && self.args.is_none() {
            return Err(fault("give it `stdin` or `args`"));
        }
        let stdout = match (self.stdout, self.stdout_any) {
            (Some(_), Some(_)) => return Err(fault("give `stdout` or `stdout_any`, not both")),
            (None, Some(any)) if any.is_empty() => return Err(fault("`stdout_any` is empty")),
            (exact, any) => any.unwrap_or_else(|| Vec::from_iter(exact)),
        };
        let expect = Expect {
            stdout,
            stdout_matches: self.stdout_matches,
            stdout_lines: self.stdout_lines.unwrap_or_default(),
            stdout_contains: self.stdout_contains.unwrap_or_default(),
            stdout_lacks: self.stdout_lacks.unwrap_or_default(),
            stderr: self.stderr,
            stderr_contains: self.stderr_contains.unwrap_or_default(),
            stderr_lacks: self.stderr_lacks.unwrap_or_default(),
            diagnostic: self.diagnostic,
            files_after: self.files_after.unwrap_or_default(),
            status: self.status.unwrap_or_default(),
            ..Expect::default()
        };
        if self.status.is_none() && expect == Expect::default() {
            return Err(fault(
                "it checks nothing; give it `stdout`, `status` or another expectation",
            ));
        }
        let mut input = Invocation {
            args: self.args.unwrap_or_default(),
            stdin: self.stdin.unwrap_or_default(),
            files: self.files.unwrap_or_default(),
            env: self.env.unwrap_or_default(),
            setup: self.setup.unwrap_or_default(),
            read_back: expect.files_after.keys().cloned().collect(),
        };
        input.check().map_err(|message| fault(&message))?;
        input.read_back.clear();
        if let Some(twin) = &self.twin
            && (&twin.args, &twin.stdin, &twin.files) == (&None, &None, &None)
        {
            return Err(fault("give its `twin` `stdin`, `args` or `files`"));
        }
        if let Some(locale) = &self.locale {
            let name = Text::from(locale.as_str());
            if *input.env.entry("LC_ALL".into()).or_insert(name.clone()) != name {
                return Err(fault("`locale` and the LC_ALL of `env` differ"));
            }
            input.check().map_err(|message| fault(&message))?;
        }
        let annotations = Annotations {
            added: self.added,
            fixed: self.fixed,
            changed: self.changed.unwrap_or_default(),
            locale: self.locale,
            full: self.full,
            twin: self.twin,
            arguable: None,
        };
        let case = Case {
            name,
            clauses: self.clauses.unwrap_or_default(),
            why: self.why,
            credit: self.credit,
            input,
            needs: self.needs.unwrap_or_default(),
            expect,
            may_refuse: self.may_refuse.unwrap_or_default(),
            ..Case::default()
        };
        Ok(Annotated::new(case, annotations))
    }

    fn from_case(case: &Annotated<Case>) -> Self {
        fn given<T: Clone + Default + PartialEq>(value: &T) -> Option<T> {
            (*value != T::default()).then(|| value.clone())
        }
        let Case { input, expect, .. } = &case.item;
        let annotations = case.annotations.clone();
        let (stdout, stdout_any) = match expect.stdout.as_slice() {
            [exact] => (Some(exact.clone()), None),
            _ => (None, given(&expect.stdout)),
        };
        Self {
            name: case.name.clone(),
            clauses: given(&case.clauses),
            why: case.why.clone(),
            credit: case.credit.clone(),
            needs: given(&case.needs),
            args: given(&input.args),
            stdin: Some(input.stdin.clone()),
            files: given(&input.files),
            env: given(&input.env),
            setup: given(&input.setup),
            stdout,
            stdout_any,
            stdout_matches: expect.stdout_matches.clone(),
            stdout_lines: given(&expect.stdout_lines),
            stdout_contains: given(&expect.stdout_contains),
            stdout_lacks: given(&expect.stdout_lacks),
            stderr: expect.stderr.clone(),
            stderr_contains: given(&expect.stderr_contains),
            stderr_lacks: given(&expect.stderr_lacks),
            diagnostic: expect.diagnostic,
            files_after: given(&expect.files_after),
            status: Some(expect.status),
            may_refuse: given(&case.may_refuse),
            added: annotations.added,
            fixed: annotations.fixed,
            changed: given(&annotations.changed),
            locale: annotations.locale,
            full: annotations.full,
            twin: annotations.twin,
        }
    }
}

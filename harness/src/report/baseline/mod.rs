//! The failures and findings that a user knows of. This is the specification of the format, version 3.
//!
//! ```toml
//! format = 3
//!
//! [failures.TARGET]
//! "posix/m4wrap/runs-in-call-order" = "the user's reason, or nothing"
//!
//! [findings.TARGET]
//! FINDING-ID = ""
//!
//! [causes.TARGET]
//! FINDING-ID = ["builtin:substr crash rule:substr rule:substr-count"]
//!
//! [answers.TARGET]
//! "posix/m4wrap/runs-in-call-order" = { ends = ["status 0"], input = "52c1f0aa", output = "9d0e7b31" }
//!
//! [dialect.TARGET]
//! "eval(-8>>1)" = "-4"
//! wrap-order = "lifo"
//! ```
//!
//! Each text in `causes` is a [`Trigger`] of a finding that is listed. The entry for that finding also stands for any
//! other whose reproducer has all the words of one of them. Version 2 lacks this table.
//!
//! Version 1 is the first two tables. An entry there stands for any failure under its id, unless
//! `answers` says how it ends and has a hash of its output. `dialect` has the value of each quirk and the
//! result of each of a few programs that POSIX leaves open. Keys of either that mean nothing to this
//! m4check are left alone, and no text from the file is ever run.
//!
//! Blessing changes only the entries that the run speaks for, and keeps reasons and comments. An entry
//! for a finding is never stale, since a run of the fuzzer that misses a bug proves nothing.

mod answer;
mod dialect;
mod rerun;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use m4check_cases::source;
use serde::Deserialize;
use toml_edit::{Array, DocumentMut, Item, Table, TableLike, value};

use super::{FindingRecord, Known, Report, Skip, StaleEntry, Verdict};
use crate::system::files;
use crate::triage::Trigger;
use answer::Answer;
pub(crate) use dialect::open_programs;
pub use rerun::Rerun;

const FORMAT: u32 = 3;
const EMPTY: &str = "\
# What m4check is known to find. `--bless` updates this file, and keeps your comments and the
# reasons that you write between the quotes.
format = 3
";

/// Reasons by target and id.
type Entries = BTreeMap<String, BTreeMap<String, String>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Content {
    #[serde(rename = "format")]
    _format: u32,
    failures: Entries,
    findings: Entries,
    causes: BTreeMap<String, BTreeMap<String, BTreeSet<String>>>,
    answers: BTreeMap<String, BTreeMap<String, Answer>>,
    dialect: BTreeMap<String, dialect::Choices>,
}

/// A baseline file.
pub struct Baseline {
    path: PathBuf,
    text: String,
    content: Content,
}

impl Baseline {
    /// Reads the file at `path`. If it `may_be_new`, a missing file is an empty baseline.
    pub fn open(path: &Path, may_be_new: bool) -> Result<Self> {
        let text = match path.try_exists() {
            Ok(false) if may_be_new => EMPTY.into(),
            Ok(false) => bail!("{} does not exist; add --bless to write it", path.display()),
            _ => source::read(path)?,
        };
        Ok(Self {
            content: source::parse_toml(path, &text, FORMAT)?,
            path: path.into(),
            text,
        })
    }

    /// Waits until no other m4check is updating the baseline at `path`, and keeps them out until the result is
    /// dropped. The lock is on its directory, as the file itself is replaced.
    pub fn lock(path: &Path) -> Result<File> {
        let path = path.canonicalize().unwrap_or(path.into());
        let folder = files::folder_of(&path);
        let lock = || {
            fs::create_dir_all(folder)?;
            File::open(folder).and_then(|directory| directory.lock().map(|()| directory))
        };
        lock().with_context(|| format!("cannot lock {}", folder.display()))
    }

    /// Whether it has an entry for the change `id` of `target`, whichever opinion either id starts with.
    pub fn lists(&self, target: &str, id: &str) -> bool {
        let rest = |id: &'_ str| id.split_once('-').map(|(_, rest)| rest.to_owned());
        let mut entries = self.content.findings.get(target).into_iter().flatten();
        entries.any(|(listed, _)| rest(listed) == rest(id))
    }

    /// Whether it lists the case `id` as one that `target` fails.
    pub fn lists_failure(&self, target: &str, id: &str) -> bool {
        (self.content.failures.get(target)).is_some_and(|cases| cases.contains_key(id))
    }

    /// Marks in `report` what is known, and lists the entries that no longer hold. `covers` says
    /// whether a case would have been run if it existed, and `update` is the command that blesses.
    pub fn apply(&self, report: &mut Report, covers: &dyn Fn(&str) -> bool, update: &str) {
        let known = |entries: &Entries, target: &str, id: &str| {
            let reason = entries.get(target)?.get(id)?.clone();
            Some(Known { reason })
        };
        for result in (report.results.iter_mut()).filter(|result| result.verdict.is_failure()) {
            result.known = known(&self.content.failures, &result.target, &result.case);
        }
        for finding in &mut report.findings {
            let entries = self.entries_for(finding);
            let entry = entries.max_by_key(|(id, _)| **id == finding.id);
            let id = entry.map(|(id, _)| id).or_else(|| self.cause_of(finding));
            finding.known = id.and_then(|id| known(&self.content.findings, &finding.target, id));
        }
        let stale = self.stale(report, covers).into_iter();
        report.stale = Vec::from_iter(stale.map(|(target, case, problem)| StaleEntry {
            target: target.into(),
            case: case.into(),
            problem: problem.into(),
            update: update.into(),
        }));

        let listed = (self.content.failures.keys()).chain(self.content.findings.keys());
        let is_here = |name: &String| report.targets.iter().any(|target| target.name == *name);
        if let Some(name) = listed.clone().next()
            && !listed.clone().any(is_here)
        {
            report.notes.push(format!(
                "The baseline is for a target named {name}, and none here has that name. To name \
                 one, pass --m4 {name}=COMMAND."
            ));
        }
    }

    /// Rewrites the file so that `report` has nothing new and nothing stale.
    pub fn bless(&mut self, report: &Report, covers: &dyn Fn(&str) -> bool) -> Result<()> {
        let mut document = self.document()?;
        let format = document.entry("format").or_insert(i64::from(FORMAT).into());
        if let Some(format) = format.as_value_mut() {
            let comments = format.decor().clone();
            *format = i64::from(FORMAT).into();
            *format.decor_mut() = comments;
        }
        for (target, case, _) in self.stale(report, covers) {
            table(&mut document, "failures", target)?.remove(case);
            if self.content.answers.contains_key(target) {
                table(&mut document, "answers", target)?.remove(case);
            }
        }
        for result in report.failures() {
            let entries = table(&mut document, "failures", &result.target)?;
            entries.entry(&result.case).or_insert("".into());
        }
        for finding in report.faults() {
            let reason = self.entries_for(finding).next().map_or("", |it| it.1);
            let entries = table(&mut document, "findings", &finding.target)?;
            entries.entry(&finding.id).or_insert(reason.into());
            let held = self
                .content
                .causes
                .get(&finding.target)
                .and_then(|it| it.get(&finding.id));
            let mut triggers = held.cloned().unwrap_or_default();
            triggers.extend(finding.triggers.iter().map(Trigger::to_string));
            if !triggers.is_empty() {
                let triggers = value(Array::from_iter(triggers));
                table(&mut document, "causes", &finding.target)?.insert(&finding.id, triggers);
            }
        }
        self.write(document)
    }

    fn document(&self) -> Result<DocumentMut> {
        (self.text.parse()).with_context(|| format!("cannot update {}", self.path.display()))
    }

    fn write(&mut self, mut document: DocumentMut) -> Result<()> {
        sort(&mut document);
        let text = document.to_string();
        // Writing through a link, and not over it, keeps a baseline that is shared that way.
        let path = self.path.canonicalize().unwrap_or(self.path.clone());
        files::write(&path, text.as_bytes())?;
        self.content = source::parse_toml(&self.path, &text, FORMAT)?;
        self.text = text;
        Ok(())
    }

    /// The id and reason of each entry that stands for `finding`. One with no answer may have an id of the
    /// first release, which was broader.
    fn entries_for<'a>(
        &'a self,
        finding: &'a FindingRecord,
    ) -> impl Iterator<Item = (&'a String, &'a String)> {
        let entries = self.content.findings.get(&finding.target);
        entries.into_iter().flatten().filter(|(id, _)| {
            let is_broad = finding.opinion.is_none() && self.answer(&finding.target, id).is_none();
            (finding.forms()).any(|form| form.id == **id || (is_broad && form.had_id(id)))
        })
    }

    /// The id of a listed finding whose cause the reproducer of `finding` sets off.
    fn cause_of(&self, finding: &FindingRecord) -> Option<&String> {
        let (run, listed) = (
            finding.run.as_ref()?,
            self.content.findings.get(&finding.target)?,
        );
        let mut causes = self.content.causes.get(&finding.target)?.iter();
        let is_set_off = |triggers: &BTreeSet<String>| {
            triggers.iter().any(|text| Trigger::parse(text).is_in(run))
        };
        causes
            .find(|(id, triggers)| listed.contains_key(*id) && is_set_off(triggers))
            .map(|(id, _)| id)
    }

    /// The target, case and problem of each entry that `report` contradicts.
    fn stale(&self, report: &Report, covers: &dyn Fn(&str) -> bool) -> Vec<(&str, &str, &str)> {
        let results = report.results.iter();
        let verdicts: HashMap<_, _> =
            (results.map(|result| ((&result.target, &result.case), result.verdict))).collect();
        // A project whose tool is missing is one untested case, whose id starts those of all its runs.
        let untested = (report.results.iter()).filter(|it| it.skip == Some(Skip::Untested));
        let untested = Vec::from_iter(untested.map(|result| format!("{}-", result.case)));
        let may_exist = |case: &str| untested.iter().any(|start| case.starts_with(start));
        let mut stale = Vec::new();
        for (target, entries) in &self.content.failures {
            let was_run = report.targets.iter().any(|record| record.name == *target);
            for case in entries.keys().filter(|_| was_run) {
                let problem = match verdicts.get(&(target, case)) {
                    Some(Verdict::Pass) => "now passes",
                    None if covers(case) && !may_exist(case) => "names no case",
                    _ => continue,
                };
                stale.push((&**target, &**case, problem));
            }
        }
        stale
    }
}

/// The table `[kind.target]`, made if need be.
fn table<'a>(
    document: &'a mut DocumentMut,
    kind: &str,
    target: &str,
) -> Result<&'a mut dyn TableLike> {
    let mut parent = Table::new();
    parent.set_implicit(true);
    let parent = document.entry(kind).or_insert(Item::Table(parent));
    let child = (parent.as_table_like_mut())
        .map(|parent| parent.entry(target).or_insert(Item::Table(Table::new())));
    (child.and_then(Item::as_table_like_mut)).with_context(|| format!("{kind} is not a table"))
}

/// Orders the tables, and the entries of each, by name.
fn sort(document: &mut DocumentMut) {
    let mut position = 0;
    for kind in ["failures", "findings", "causes", "answers", "dialect"] {
        let Some(targets) = document.get_mut(kind).and_then(Item::as_table_mut) else {
            continue;
        };
        targets.sort_values();
        for table in targets.iter_mut().filter_map(|(_, it)| it.as_table_mut()) {
            table.sort_values();
            position += 1;
            table.set_position(Some(position));
        }
    }
}

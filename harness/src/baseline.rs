//! The failures and findings that a user knows of. This is the specification of the format, version 1.
//!
//! ```toml
//! format = 1
//!
//! [failures.TARGET]
//! "posix/m4wrap/runs-in-call-order" = "the user's reason, or nothing"
//!
//! [findings.TARGET]
//! FINDING-ID = ""
//! ```
//!
//! Blessing changes only the entries that the run speaks for, and keeps reasons and comments. An entry
//! for a finding is never stale, since a run of the fuzzer that misses a bug proves nothing.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use m4check_cases::source;
use serde::Deserialize;
use toml_edit::{DocumentMut, Item, Table, TableLike};

use crate::report::{Class, Known, Report, StaleEntry, Verdict, store};

const FORMAT: u32 = 1;
const EMPTY: &str = "\
# What m4check is known to find. `--bless` updates this file, and keeps your comments and the
# reasons that you write between the quotes.
format = 1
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

    /// Whether it has an entry for the finding `id` of `target`.
    pub fn lists(&self, target: &str, id: &str) -> bool {
        (self.content.findings.get(target)).is_some_and(|entries| entries.contains_key(id))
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
            finding.known = known(&self.content.findings, &finding.target, &finding.id);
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
        let context = || format!("cannot update {}", self.path.display());
        let mut document: DocumentMut = self.text.parse().with_context(context)?;
        document.entry("format").or_insert(i64::from(FORMAT).into());
        for (target, case, _) in self.stale(report, covers) {
            table(&mut document, "failures", target)?.remove(case);
        }
        let failures = (report.results.iter().filter(|r| r.verdict.is_failure()))
            .map(|result| ("failures", &result.target, &result.case));
        let findings = (report.findings.iter().filter(|f| f.class != Class::Dialect))
            .map(|finding| ("findings", &finding.target, &finding.id));
        for (kind, target, id) in failures.chain(findings) {
            let entries = table(&mut document, kind, target)?;
            entries.entry(id).or_insert("".into());
        }
        sort(&mut document);

        let text = document.to_string();
        // Writing through a link, and not over it, keeps a baseline that is shared that way.
        let path = self.path.canonicalize().unwrap_or(self.path.clone());
        store::write(&path, text.as_bytes())?;
        self.content = source::parse_toml(&self.path, &text, FORMAT)?;
        self.text = text;
        Ok(())
    }

    /// The target, case and problem of each entry that `report` contradicts.
    fn stale(&self, report: &Report, covers: &dyn Fn(&str) -> bool) -> Vec<(&str, &str, &str)> {
        let results = report.results.iter();
        let verdicts: HashMap<_, _> =
            (results.map(|result| ((&result.target, &result.case), result.verdict))).collect();
        let mut stale = Vec::new();
        for (target, entries) in &self.content.failures {
            let was_run = report.targets.iter().any(|record| record.name == *target);
            for case in entries.keys().filter(|_| was_run) {
                let problem = match verdicts.get(&(target, case)) {
                    Some(Verdict::Pass) => "now passes",
                    None if covers(case) => "names no case",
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
    for kind in ["failures", "findings"] {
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

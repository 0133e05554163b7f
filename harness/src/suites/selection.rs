//! Gathers the cases of a run: the built-in suites, the manual's examples and the user's own.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use globset::{Glob, GlobSet};
use itertools::Itertools;
use m4check_cases::{Annotated, Case, Clause, Standard, embedded, folder};

use super::editions::Manuals;
use super::{manual, software};
use crate::judge::{built_in_cases, fingerprint};
use crate::report::{CaseRecord, ClauseRecord, FLOORS_SUITE, Gap, Report, SuiteRecord, ToolRecord};
use crate::run::Target;
use crate::text::suggest;

/// The suites that need no `--cases`, and what each holds.
pub const SUITES: [(&str, &str); 6] = [
    ("posix", "cases for each clause of POSIX.1-2024"),
    ("gnu", "cases for what the GNU manual says"),
    ("manual", "the examples of the installed GNU manual"),
    (FLOORS_SUITE, "the sizes of input that real software needs"),
    ("dialect", "probes that show which dialect an m4 has"),
    (
        "software",
        "runs of m4 by the installed Autoconf, Bison and other tools",
    ),
];

fn built_in<'a>() -> impl Iterator<Item = &'a str> {
    SUITES.into_iter().map(|(name, _)| name)
}

fn is_built_in(suite: &str) -> bool {
    built_in().any(|name| name == suite)
}

const NO_MANUAL: &str = "GNU manual is not installed, so its examples were not run";
const HOW_TO_GET: &str = "Install the Info pages of your system's `m4` package, or pass --manual \
                          with the file doc/m4.texi of a GNU M4 release.";

/// Which cases to run.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The names of the suites.
    pub suites: Vec<String>,
    /// The user asked for these suites by name, so a missing one is an error.
    pub is_explicit: bool,
    /// If there are any, a case runs only if its id or a leading part of it matches one of these globs.
    pub filters: Vec<String>,
    /// If there are any, a case runs only if it is among those with these ids.
    pub only: BTreeSet<String>,
    /// Folders of the user's own cases, which are added to the suites.
    pub folders: Vec<PathBuf>,
    /// The GNU manual, if it is not to be looked for.
    pub manual: Option<PathBuf>,
    /// Prefixes in which to look for the tools of the `software` suite first.
    pub tools: Vec<PathBuf>,
}

/// The cases that a [`Selection`] leads to, and the clauses that they may cite.
#[derive(Default)]
pub struct Suites {
    pub suites: Vec<Suite>,
    pub clauses: Vec<Annotated<Clause>>,
    pub notes: Vec<String>,
    /// What was asked for and cannot be checked, such as a missing manual or a recording with lines left out.
    pub gaps: Vec<Gap>,
    /// The editions of the GNU manual. The suite `manual` has the examples of all of them, and each target gets those
    /// of the edition that matches its release.
    pub manuals: Manuals,
    /// The tools that the `software` suite was recorded from.
    tools: Vec<ToolRecord>,
    /// The folder of each case that is the user's own.
    origins: HashMap<String, PathBuf>,
    filter: GlobSet,
    only: BTreeSet<String>,
    unwanted: BTreeSet<String>,
}

pub struct Suite {
    pub name: String,
    pub source: Option<String>,
    pub cases: Vec<Annotated<Case>>,
}

impl Suites {
    /// Reads the suites for `targets`. A filter that matches none of their cases is an error.
    pub fn load(selection: &Selection, targets: &[Target]) -> Result<Self> {
        let filter = glob_set(&selection.filters)?;
        let mut suites = Self {
            filter,
            only: selection.only.clone(),
            ..Self::default()
        };
        let is_named = |name: &str| selection.suites.iter().any(|named| named == name);
        for name in built_in().filter(|name| is_named(name)) {
            suites.add_built_in(name, selection, targets)?;
        }
        for standard in Standard::ALL {
            if !selection.folders.is_empty() || is_named(standard.suites()[0]) {
                let clauses = embedded::annotated_clauses(standard)?;
                suites.clauses.extend(clauses);
            }
        }
        for path in &selection.folders {
            suites.add_folder(path)?;
        }
        suites.inherit_releases();
        suites.check_citations()?;
        suites.check_selection(selection)?;
        Ok(suites)
    }

    /// Adds to `report` the suites, the clauses and the cases that are to be run, and what cannot be.
    pub fn describe(&self, report: &mut Report) {
        report.notes.extend_from_slice(&self.notes);
        report.left_out.extend_from_slice(&self.gaps);
        report
            .suites
            .extend(self.suites.iter().map(|suite| SuiteRecord {
                name: suite.name.clone(),
                cases: suite.cases.len(),
                source: suite.source.clone(),
            }));
        (report.clauses).extend(self.clauses.iter().map(ClauseRecord::from));
        (report.cases).extend(self.selected().map(|case| CaseRecord::from(&case.item)));
        report.tools.extend_from_slice(&self.tools);
        report.manuals.extend(self.manuals.records());
    }

    /// The cases to run, in order.
    pub fn selected(&self) -> impl Iterator<Item = &Annotated<Case>> {
        self.cases().filter(|case| self.selects(&case.id()))
    }

    /// The cases to run on `target`, in order.
    pub fn selected_for(&self, target: &Target) -> impl Iterator<Item = &Annotated<Case>> {
        let examples = self.manuals.of(target).map_or(&[][..], |it| &it.cases);
        let cases = (self.suites.iter()).flat_map(move |suite| match &*suite.name {
            manual::SUITE => examples,
            _ => &suite.cases,
        });
        cases.filter(|case| self.selects(&case.id()))
    }

    /// Stops selecting the cases that are not `wanted`, and says how many those were.
    pub fn select_only(&mut self, wanted: impl Fn(&Case) -> bool) -> usize {
        let unwanted = self.selected().filter(|case| !wanted(case));
        self.unwanted = unwanted.map(|case| case.id()).collect();
        self.unwanted.len()
    }

    /// Whether the filters let the case `id` through.
    pub fn selects(&self, id: &str) -> bool {
        (self.filter.is_empty() || self.filter.is_match(id))
            && (self.only.is_empty() || self.only.contains(id))
            && !self.unwanted.contains(id)
    }

    /// Whether a case `id` would have been run if it existed, which tells that a baseline's entry for it is stale.
    /// A suite of the user's that is gone counts, as its cases have gone with it.
    pub fn covers(&self, id: &str) -> bool {
        let suite = id.split('/').next().unwrap_or_default();
        self.selects(id) && (self.has(suite) || !is_built_in(suite))
    }

    /// The folder that `case` came from, if it is one of the user's own.
    pub fn origin(&self, case: &Case) -> Option<&Path> {
        self.origins.get(&case.id()).map(PathBuf::as_path)
    }

    /// The other fair reading of a clause that `case` cites, if one is open to argument.
    pub fn other_reading(&self, case: &Case) -> Option<&str> {
        let mut cited = (self.clauses.iter()).filter(|clause| case.clauses.contains(&clause.id));
        cited.find_map(|clause| clause.annotations.arguable.as_deref())
    }

    fn cases(&self) -> impl Iterator<Item = &Annotated<Case>> {
        self.suites.iter().flat_map(|suite| &suite.cases)
    }

    fn has(&self, name: &str) -> bool {
        self.suites.iter().any(|suite| suite.name == name)
    }

    fn add_built_in(
        &mut self,
        name: &str,
        selection: &Selection,
        targets: &[Target],
    ) -> Result<()> {
        let (cases, source) = match name {
            "manual" => {
                self.manuals = Manuals::choose(selection.manual.as_deref(), targets)?;
                self.notes.append(&mut self.manuals.notes);
                let (description, is_wanted) = (
                    self.manuals.description(),
                    may_select(&selection.filters, name),
                );
                let without = targets.iter().filter(|it| self.manuals.of(it).is_none());
                let gap = Gap::not_checked(format!("the {NO_MANUAL}"));
                if description.is_none() {
                    ensure!(
                        !selection.is_explicit,
                        "the GNU manual is not installed. {HOW_TO_GET}"
                    );
                    self.gaps.extend(is_wanted.then_some(gap));
                    self.notes.push(format!("The {NO_MANUAL}. {HOW_TO_GET}"));
                    return Ok(());
                } else if is_wanted {
                    self.gaps.extend(without.map(|it| gap.clone().of(&it.name)));
                }
                (self.manuals.union(), description)
            }
            "software" => {
                let ids = Vec::from_iter(self.only.iter().map(|id| globset::escape(id)));
                let request = software::Request {
                    filters: if ids.is_empty() {
                        &selection.filters
                    } else {
                        &ids
                    },
                    is_quick: !selection.is_explicit,
                    prefixes: &selection.tools,
                };
                let m4check = std::env::current_exe().context("cannot find this executable")?;
                let mut software = request.record(&m4check)?;
                for tool in &mut software.tools {
                    let mut own = software.cases.iter().filter(|case| case.topic == tool.name);
                    tool.is_filtered |= own.any(|case| !self.selects(&case.id()));
                }
                self.gaps.append(&mut software.gaps);
                self.tools = software.tools;
                (
                    software.cases.into_iter().map_into().collect(),
                    Some(software.source),
                )
            }
            "dialect" => {
                let questions = fingerprint::probes().iter().map(|it| it.question.clone());
                (questions.map_into().collect(), None)
            }
            _ => (built_in_cases(name).to_vec(), None),
        };
        self.suites.push(Suite {
            name: name.into(),
            source,
            cases,
        });
        Ok(())
    }

    /// A case or clause with the id of a built-in one takes its place, so that one can be tried out
    /// without a rebuild. The report says so, as the verdict is then not that of the built-in suite.
    fn add_folder(&mut self, path: &Path) -> Result<()> {
        let folder = folder::read_annotated(path)?;
        let shown = path.display();
        let ids: HashSet<_> = folder.cases.iter().map(|case| case.id()).collect();
        for suite in &mut self.suites {
            suite.cases.retain(|case| !ids.contains(&case.id()));
        }
        let names = BTreeSet::from_iter(folder.cases.iter().map(|case| case.suite.clone()));
        for name in names {
            match (name.as_str(), self.has(&name)) {
                ("posix" | "gnu", true) => {
                    let note = format!("The {name} suite was changed by the cases in {shown}.");
                    self.notes.push(note);
                }
                ("posix" | "gnu", false) => bail!(
                    "{shown}: its cases belong to the suite {name}, which is not being run; add \
                     --suite {name}, or rename the folder"
                ),
                ("manual" | "dialect", _) => {
                    bail!("{shown}: the suite {name} takes no case files; rename the folder")
                }
                (_, true) => {}
                (_, false) => self.suites.push(Suite {
                    name,
                    source: Some(shown.to_string()),
                    cases: Vec::new(),
                }),
            }
        }
        for case in folder.cases {
            if let Some(first) = self.origins.insert(case.id(), path.into()) {
                let (id, first) = (case.id(), first.display());
                bail!("{shown}: a case in {first} already has the id {id}");
            }
            let suite = (self.suites.iter_mut()).find(|suite| suite.name == case.suite);
            suite.context("a case has no suite")?.cases.push(case);
        }
        (self.clauses).retain(|old| folder.clauses.iter().all(|new| new.id != old.id));
        self.clauses.extend(folder.clauses);
        Ok(())
    }

    /// A case applies only from the release of GNU M4 that added the newest of the clauses that it cites.
    fn inherit_releases(&mut self) {
        let added: HashMap<_, _> = (self.clauses.iter())
            .filter_map(|clause| Some((&clause.id, clause.annotations.added?)))
            .collect();
        for case in self.suites.iter_mut().flat_map(|suite| &mut suite.cases) {
            let cited = case.clauses.iter().filter_map(|id| added.get(id).copied());
            case.annotations.added = cited.max().max(case.annotations.added);
        }
    }

    fn check_citations(&self) -> Result<()> {
        let known: HashSet<_> = self.clauses.iter().map(|clause| &*clause.id).collect();
        for case in self.cases() {
            if let Some(id) = case.clauses.iter().find(|id| !known.contains(id.as_str()))
                && let Some(folder) = self.origin(case)
            {
                let ids = self.clauses.iter().map(|clause| &*clause.id);
                let (folder, case, hint) = (folder.display(), case.id(), suggest(id, ids));
                bail!("{folder}: case {case} cites an unknown clause `{id}`{hint}");
            }
        }
        Ok(())
    }

    fn check_selection(&self, selection: &Selection) -> Result<()> {
        let names = Vec::from_iter(self.suites.iter().map(|suite| &*suite.name));
        let is_unknown = |name: &&String| !self.has(name) && !is_built_in(name);
        if let Some(name) = selection.suites.iter().find(is_unknown) {
            let hint = suggest(name, built_in().chain(names));
            bail!("no suite is named `{name}`{hint}");
        }
        for filter in &selection.filters {
            let globs = glob_set(std::slice::from_ref(filter))?;
            if !self.cases().any(|case| globs.is_match(case.id())) {
                let suite = filter.split('/').next().unwrap_or_default();
                let ids = Vec::from_iter(self.cases().map(|case| case.id()));
                let topics = ids.iter().filter_map(|id| Some(id.rsplit_once('/')?.0));
                let hint = match is_built_in(suite) && !self.has(suite) {
                    true => format!("; add --suite {suite}"),
                    false => suggest(filter, topics.chain(ids.iter().map(String::as_str))),
                };
                let names = names.join(" or ");
                bail!("--filter {filter} matches no case of the suite {names}{hint}");
            }
        }
        Ok(())
    }
}

/// Whether `filters` could let a case of `suite` through.
pub fn may_select(filters: &[String], suite: &str) -> bool {
    let reaches = |filter: &String| {
        let start = filter.split(['*', '?', '[', '{', '/']).next();
        suite.starts_with(start.unwrap_or_default())
    };
    filters.is_empty() || filters.iter().any(reaches)
}

/// Matches an id if one of `filters` matches it, or a leading part of it.
pub fn glob_set(filters: &[String]) -> Result<GlobSet> {
    let mut set = GlobSet::builder();
    for filter in filters {
        let stem = filter.trim_end_matches('/');
        for pattern in [stem, &format!("{stem}/*")] {
            set.add(Glob::new(pattern).context("--filter")?);
        }
    }
    Ok(set.build()?)
}

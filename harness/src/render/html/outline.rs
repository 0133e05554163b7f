//! Sorts a report's cases into the tree that the page shows: part, group, entry, case.
//!
//! A case that counts towards a standard goes under the clause that its failure is charged to. Any
//! other, such as an example of the manual, goes under its suite and topic.

use std::collections::{BTreeMap, HashMap};

use m4check_cases::Standard;

use crate::report::{CaseRecord, CaseResult, ClauseRecord, Report, Verdict};

/// How a target did, from least to most worth showing. The page uses the letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    #[default]
    NotRun,
    Skipped,
    Observed,
    Passed,
    Known,
    Failed,
    TimedOut,
    Crashed,
}

impl Mark {
    pub fn of(result: &CaseResult) -> Self {
        match result.verdict {
            Verdict::Skip => Self::Skipped,
            Verdict::Observed => Self::Observed,
            Verdict::Pass => Self::Passed,
            _ if result.known.is_some() => Self::Known,
            Verdict::Fail => Self::Failed,
            Verdict::Timeout => Self::TimedOut,
            Verdict::Crash => Self::Crashed,
        }
    }

    pub fn letter(self) -> char {
        b"nsopkftc"[self as usize].into()
    }

    pub fn is_failure(self) -> bool {
        self >= Self::Known
    }
}

/// The groups of one standard, or those of neither.
pub(super) struct Part<'a> {
    pub standard: Option<Standard>,
    pub groups: Vec<Group<'a>>,
}

/// A group of clauses, or a suite.
pub(super) struct Group<'a> {
    pub name: &'a str,
    pub is_suite: bool,
    pub entries: Vec<Entry<'a>>,
}

/// A clause, or a topic of a suite.
#[derive(Default)]
pub(super) struct Entry<'a> {
    pub name: &'a str,
    pub clause: Option<&'a ClauseRecord>,
    pub cases: Vec<Row<'a>>,
    /// The cases that cite the clause but are filed under another.
    pub also: Vec<&'a str>,
    /// One a target.
    pub marks: Vec<Mark>,
}

/// A case, with each target's result.
pub(super) struct Row<'a> {
    pub id: &'a str,
    suite: &'a str,
    pub record: Option<&'a CaseRecord>,
    pub results: Vec<Option<&'a CaseResult>>,
}

impl Row<'_> {
    pub fn marks(&self) -> Vec<Mark> {
        self.results
            .iter()
            .map(|result| result.map(Mark::of).unwrap_or_default())
            .collect()
    }
}

impl Entry<'_> {
    fn raise(&mut self, marks: impl IntoIterator<Item = Mark>) {
        for (ours, theirs) in self.marks.iter_mut().zip(marks) {
            *ours = theirs.max(*ours);
        }
    }
}

impl Group<'_> {
    /// The marks of one target: on each clause or, in a suite, on each case.
    pub fn marks(&self, target: usize) -> Vec<Mark> {
        let entries = self.entries.iter();
        match self.is_suite {
            true => entries
                .flat_map(|entry| &entry.cases)
                .map(|row| row.marks()[target])
                .collect(),
            false => entries.map(|entry| entry.marks[target]).collect(),
        }
    }
}

/// The parts in which a case was run.
pub(super) fn parts(report: &Report) -> Vec<Part<'_>> {
    let entry = |name, clause| Entry {
        name,
        clause,
        marks: vec![Mark::NotRun; report.targets.len()],
        ..Entry::default()
    };
    let clauses = report.clauses.iter();
    let mut by_clause: HashMap<_, _> = clauses
        .map(|clause| (&*clause.id, entry(&clause.id, Some(clause))))
        .collect();
    let mut by_topic = BTreeMap::<&str, Vec<Entry>>::new();
    for row in rows(report) {
        let counts = |id: &&String| {
            let clause = by_clause.get(id.as_str()).and_then(|entry| entry.clause);
            clause.is_some_and(|clause| standard_of(row.suite) == Some(clause.standard))
        };
        let cited = row.record.map_or(&[][..], |record| &record.clauses);
        let (first, others) = (
            cited.first().filter(counts),
            Vec::from_iter(cited.iter().skip(1).filter(counts)),
        );
        for id in others {
            by_clause.entry(id).and_modify(|entry| {
                entry.also.push(row.id);
                let passes = |mark| {
                    if mark == Mark::Passed {
                        mark
                    } else {
                        Mark::NotRun
                    }
                };
                entry.raise(row.marks().into_iter().map(passes));
            });
        }
        let home = match first.and_then(|id| by_clause.get_mut(id.as_str())) {
            Some(home) => home,
            None => {
                let topic = row.id.rsplit_once('/').map_or(row.id, |(topic, _)| topic);
                let topics = by_topic.entry(row.suite).or_default();
                find_or_add(topics, |entry| entry.name == topic, || entry(topic, None))
            }
        };
        home.raise(row.marks());
        home.cases.push(row);
    }

    let standards = [Some(Standard::Posix), Some(Standard::Gnu), None];
    let parts = standards.into_iter().filter_map(|standard| {
        let mut groups = Vec::<Group>::new();
        for clause in report
            .clauses
            .iter()
            .filter(|clause| Some(clause.standard) == standard)
        {
            let empty = || Group {
                name: &clause.group,
                is_suite: false,
                entries: Vec::new(),
            };
            let group = find_or_add(&mut groups, |group| group.name == clause.group, empty);
            group.entries.extend(by_clause.remove(&*clause.id));
        }
        let is_tested = |entry: &Entry| !entry.cases.is_empty() || !entry.also.is_empty();
        groups.retain(|group| group.entries.iter().any(is_tested));
        let suites = by_topic.extract_if(.., |suite, _| standard_of(suite) == standard);
        groups.extend(suites.map(|(name, entries)| Group {
            name,
            is_suite: true,
            entries,
        }));
        (!groups.is_empty()).then_some(Part { standard, groups })
    });
    parts.collect()
}

fn standard_of(suite: &str) -> Option<Standard> {
    Standard::ALL
        .into_iter()
        .find(|standard| standard.suites().contains(&suite))
}

fn rows(report: &Report) -> Vec<Row<'_>> {
    let records: HashMap<_, _> = report.cases.iter().map(|case| (&*case.id, case)).collect();
    let mut places = HashMap::new();
    let mut rows = Vec::new();
    for result in &report.results {
        let place = *places.entry(&result.case).or_insert_with(|| {
            rows.push(Row {
                id: &result.case,
                suite: &result.suite,
                record: records.get(&*result.case).copied(),
                results: vec![None; report.targets.len()],
            });
            rows.len() - 1
        });
        if let Some(column) = report
            .targets
            .iter()
            .position(|target| target.name == result.target)
        {
            rows[place].results[column] = Some(result);
        }
    }
    rows
}

fn find_or_add<T>(
    items: &mut Vec<T>,
    is_it: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> &mut T {
    let place = items.iter().rposition(is_it).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    });
    &mut items[place]
}

//! Sorts a report's cases into the tree that `index.html` shows: part, group, entry, case.
//!
//! A case that counts towards a standard goes under the first clause that it cites. Any
//! other, such as an example of the manual, goes under its suite and topic.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use m4check_cases::Standard;
use serde::Serialize;

use crate::judge::standard_of;
use crate::report::{CaseRecord, CaseResult, ClauseRecord, Report, Verdict};

/// How a target did, from least to most worth showing. The page uses a letter for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    #[default]
    NotRun,
    Skipped,
    /// A probe, which has no wrong answer.
    Observed,
    Passed,
    /// A failure that the baseline lists.
    Known,
    Failed,
    TimedOut,
    Crashed,
}

impl Mark {
    fn of(result: &CaseResult) -> Self {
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
}

impl Serialize for Mark {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_char(b"nsopkftc"[*self as usize].into())
    }
}

/// The groups of one standard, or with none, those of the cases that decide no standard.
#[derive(Serialize)]
pub(super) struct Part<'a> {
    standard: Option<Standard>,
    groups: Vec<Group<'a>>,
}

/// A group of clauses, or a suite.
#[derive(Serialize)]
struct Group<'a> {
    name: &'a str,
    is_suite: bool,
    entries: Vec<Entry<'a>>,
    /// One for each target: its worst mark, and how many clauses or cases it was tested on and failed.
    cells: Vec<(Mark, usize, usize)>,
}

/// A clause, or a topic of a suite.
#[derive(Default, Serialize)]
struct Entry<'a> {
    name: &'a str,
    clause: Option<&'a ClauseRecord>,
    cases: Vec<Row<'a>>,
    /// The cases that cite the clause but are filed under another.
    also: Vec<&'a str>,
    /// One for each target.
    marks: Vec<Mark>,
}

/// A case, with what each target made of it.
#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    suite: &'a str,
    record: Option<&'a CaseRecord>,
    marks: Vec<Mark>,
    /// The results that are not passes. Targets that did the same thing share one list.
    outcomes: Vec<(Mark, Vec<&'a CaseResult>)>,
}

impl Entry<'_> {
    /// Raises each target's mark to its one in `marks`, if that is higher and `counts` accepts it.
    fn raise(&mut self, marks: &[Mark], counts: fn(&Mark) -> bool) {
        for (ours, theirs) in self.marks.iter_mut().zip(marks).filter(|it| counts(it.1)) {
            *ours = *theirs.max(ours);
        }
    }
}

impl<'a> Group<'a> {
    fn new(name: &'a str, is_suite: bool, entries: Vec<Entry<'a>>, targets: usize) -> Self {
        let rows = entries.iter().flat_map(|entry| &entry.cases);
        let units = match is_suite {
            true => Vec::from_iter(rows.map(|row| &row.marks)),
            false => entries.iter().map(|entry| &entry.marks).collect(),
        };
        let cell = |target: usize| {
            let marks = units.iter().map(|marks| marks[target]);
            let from = |least| marks.clone().filter(|&mark| mark >= least).count();
            (
                marks.clone().max().unwrap_or_default(),
                from(Mark::Passed),
                from(Mark::Known),
            )
        };
        Self {
            cells: (0..targets).map(cell).collect(),
            name,
            is_suite,
            entries,
        }
    }
}

/// The parts in which a case was run.
pub(super) fn parts(report: &Report) -> Vec<Part<'_>> {
    let targets = report.targets.len();
    let entry = |name, clause| Entry {
        name,
        clause,
        marks: vec![Mark::NotRun; targets],
        ..Entry::default()
    };
    let clauses = report.clauses.iter();
    let mut by_clause: HashMap<_, _> = clauses
        .map(|it| (&*it.id, entry(&it.id, Some(it))))
        .collect();
    let mut by_topic = BTreeMap::<&str, Vec<Entry>>::new();
    for row in rows(report) {
        let cited = row.record.map_or(&[][..], |record| &record.clauses);
        let counts = |it: &&mut Entry| it.clause.map(|it| it.standard) == standard_of(row.suite);
        for id in cited.iter().skip(1) {
            if let Some(entry) = by_clause.get_mut(id.as_str()).filter(counts) {
                entry.also.push(row.id);
                entry.raise(&row.marks, |&mark| mark == Mark::Passed);
            }
        }
        let charged = cited.first().and_then(|id| by_clause.get_mut(id.as_str()));
        let home = charged.filter(counts).unwrap_or_else(|| {
            let topic = row.id.rsplit_once('/').map_or(row.id, |(topic, _)| topic);
            let topics = by_topic.entry(row.suite).or_default();
            match topics.iter().rposition(|entry| entry.name == topic) {
                Some(at) => &mut topics[at],
                None => topics.push_mut(entry(topic, None)),
            }
        });
        home.raise(&row.marks, |_| true);
        home.cases.push(row);
    }
    let part = |standard: Option<Standard>| {
        let own = (report.clauses.iter()).filter(|it| Some(it.standard) == standard);
        let mut groups = Vec::new();
        for name in own.clone().map(|clause| &clause.group).unique() {
            let clauses = own.clone().filter(|clause| clause.group == *name);
            let entries = Vec::from_iter(clauses.filter_map(|it| by_clause.remove(&*it.id)));
            let is_tested = (entries.iter()).any(|it| it.cases.len() + it.also.len() > 0);
            groups.extend(is_tested.then(|| Group::new(name, false, entries, targets)));
        }
        let suites = by_topic.extract_if(.., |suite, _| standard_of(suite) == standard);
        groups.extend(suites.map(|(name, entries)| Group::new(name, true, entries, targets)));
        (!groups.is_empty()).then_some(Part { standard, groups })
    };
    let standards = [Some(Standard::Posix), Some(Standard::Gnu), None];
    standards.into_iter().filter_map(part).collect()
}

fn rows(report: &Report) -> impl Iterator<Item = Row<'_>> {
    let records: HashMap<_, _> = report.cases.iter().map(|case| (&case.id, case)).collect();
    let results = (report.results.iter()).into_group_map_by(|result| &result.case);
    let firsts = report.results.iter().unique_by(|result| &result.case);
    firsts.map(move |first| {
        let (mut marks, mut outcomes) = (Vec::new(), Vec::<(Mark, Vec<&CaseResult>)>::new());
        for target in &report.targets {
            let result = (results[&first.case].iter()).rfind(|it| it.target == target.name);
            marks.push(result.map_or(Mark::NotRun, |it| Mark::of(it)));
            if let Some(&result) = result.filter(|it| it.verdict != Verdict::Pass) {
                match (outcomes.iter_mut()).find(|(_, all)| essence(all[0]) == essence(result)) {
                    Some((_, alike)) => alike.push(result),
                    None => outcomes.push((Mark::of(result), vec![result])),
                }
            }
        }
        let (id, suite, record) = (&first.case, &first.suite, records.get(&first.case).copied());
        Row {
            id,
            suite,
            record,
            marks,
            outcomes,
        }
    })
}

/// What the page says once for all the targets that share it.
fn essence(it: &CaseResult) -> impl PartialEq {
    (it.verdict, &it.reason, &it.mismatches, &it.cause, &it.known)
}

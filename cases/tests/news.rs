//! `news.toml` and the releases that the gnu suite gives account for each other.

use std::collections::BTreeSet;

use m4check_cases::{Annotated, Case, Clause, Release, Standard, embedded};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct News {
    entry: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    release: Release,
    text: String,
    #[serde(default)]
    cases: Vec<String>,
    untestable: Option<String>,
}

fn entries() -> Vec<Entry> {
    let news: News = toml::from_str(include_str!("../news.toml")).unwrap();
    news.entry
}

/// The releases that `case` gives, itself or through the `clauses` that it cites.
fn releases(case: &Annotated<Case>, clauses: &[Annotated<Clause>]) -> BTreeSet<Release> {
    let cited = (clauses.iter()).filter(|clause| case.clauses.contains(&clause.id));
    let own = &case.annotations;
    let changed = own.changed.iter().map(|change| change.release);
    (cited.map(|clause| clause.annotations.added))
        .chain([own.added, own.fixed])
        .flatten()
        .chain(changed)
        .collect()
}

#[test]
fn each_release_has_entries_and_each_entry_has_cases_or_says_why_not() {
    let entries = entries();
    for entry in &entries {
        let is_untestable = entry.untestable.is_some();
        assert_eq!(entry.cases.is_empty(), is_untestable, "{}", entry.text);
    }
    let found = BTreeSet::from_iter(entries.iter().map(|entry| entry.release));
    let all = (6..=21).map(|patch| Release::new(1, 4, patch));
    assert_eq!(found, all.collect());
}

#[test]
fn each_case_of_an_entry_gives_its_release() {
    let cases = embedded::annotated_cases("gnu").unwrap();
    let clauses = embedded::annotated_clauses(Standard::Gnu).unwrap();
    for entry in entries() {
        for id in entry.cases.iter().map(|name| format!("gnu/{name}")) {
            let case = cases.iter().find(|case| case.id() == id);
            let case = case.unwrap_or_else(|| panic!("there is no case {id}"));
            assert!(releases(case, &clauses).contains(&entry.release), "{id}");
        }
    }
}

/// The manual's editions can show when something arrived, but only NEWS says that it was a bug.
#[test]
fn each_fixed_bug_is_in_the_news_of_its_release() {
    let entries = entries();
    for case in embedded::annotated_cases("gnu").unwrap() {
        let name = format!("{}/{}", case.topic, case.name);
        let mut citing = entries.iter().filter(|entry| entry.cases.contains(&name));
        if let Some(fixed) = case.annotations.fixed {
            assert!(citing.any(|entry| entry.release == fixed), "{name}");
        }
    }
}

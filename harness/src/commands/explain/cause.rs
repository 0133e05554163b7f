//! Says what the id of a cause, a finding or a change means. Most are a prefix and the id of something else.

use anyhow::Result;
use m4ref::Rule;

use super::{Catalogue, heading, list};
use crate::judge::{Distortion, FLOORS_SUITE, Setting};
use crate::triage::Blame;
use crate::triage::cause::builtin_names;

/// The classes of finding, which start their ids.
const CLASSES: [(&str, &str); 5] = [
    ("crash-", "the m4 crashed"),
    (
        "hang-",
        "the m4 ran past a limit on a program that the reference finishes quickly",
    ),
    (
        "violation-",
        "the standard defines the result, and the m4 gave another",
    ),
    (
        "unexplained-",
        "the m4 differed from the reference where the standard defines no result",
    ),
    (
        "dialect-",
        "the m4 differed from the reference in a way that the standard permits",
    ),
];
/// The opinions of `compare`, which start the ids of changes.
const CHANGES: [(&str, &str); 3] = [
    (
        "regression-",
        "only the old build meets the standard, or only the new one crashes or hangs",
    ),
    (
        "fix-",
        "only the new build meets the standard, or only the old one crashes or hangs",
    ),
    (
        "change-",
        "two builds differ, and the standard prefers neither",
    ),
];
/// The causes whose id has no parts.
const PLAIN: [(Blame, &str); 4] = [
    (
        Blame::NotAnM4,
        "the target does not expand a macro that was just defined",
    ),
    (
        Blame::NeverEnds,
        "the target does not finish on one plain word",
    ),
    (
        Blame::Help,
        "Autoconf accepts only an m4 whose --help mentions reload-state",
    ),
    (
        Blame::BuiltinList,
        "Autoconf reads the names of the builtins from what a bare dumpdef writes to standard error",
    ),
];

/// The sections for `id`. There are none if no cause could have it.
pub(super) fn sections(catalogue: &Catalogue, id: &str) -> Result<Vec<String>> {
    let cause = |meaning: &str| vec![heading("cause", id, meaning)];
    let settings = Vec::from_iter(Setting::all().filter(|&setting| {
        Blame::Quirk(setting).id() == id
            || format!("{}-{}", setting.quirk.name, setting.value.name) == id
    }));
    if !settings.is_empty() {
        let mut sections = cause(
            "a known difference between m4s; our reference gives the same wrong result when it imitates one of these",
        );
        sections[0] += &list(
            "values",
            Vec::from_iter(settings.iter().map(Setting::to_string))
                .iter()
                .map(|it| &**it),
        );
        sections.extend(
            settings
                .iter()
                .map(|setting| catalogue.quirk(setting.quirk)),
        );
        return Ok(sections);
    } else if let Some(text) = rule_or_builtin(catalogue, id) {
        return Ok(vec![text]);
    } else if let Some((_, meaning)) = PLAIN.iter().find(|(blame, _)| blame.id() == id) {
        return Ok(cause(meaning));
    } else if Distortion::kinds()
        .iter()
        .any(|kind| kind.describe().0 == id)
    {
        return Ok(cause(
            "a fault that shows in every run, even on plain text. It is undone before other causes are looked for",
        ));
    } else if let Some(name) = id
        .strip_prefix("missing-")
        .filter(|name| builtin_names().contains(name) || *name == "__gnu__")
    {
        return Ok(cause(&format!(
            "the m4 copies a call of {name} to its output, as it would any text"
        )));
    } else if let Some(option) = id
        .strip_prefix("rejects")
        .filter(|option| option.starts_with('-'))
    {
        return Ok(cause(&format!(
            "the m4 fails when given {option} and no input, in each spelling that the reference takes"
        )));
    } else if id.starts_with("crash-at-") {
        return Ok(cause(
            "the m4 crashed and said where. The id ends in a hash of that place, so one place is one cause",
        ));
    } else if id.starts_with("not-understood") {
        return Ok(cause(
            "no experiment named a cause. The failures under it share a topic, and may have several",
        ));
    } else if let Some(name) = id.strip_prefix("floor-") {
        let floor = catalogue
            .cases
            .iter()
            .filter(|case| case.suite == FLOORS_SUITE && case.name == name);
        return floor.map(|case| catalogue.case(case)).collect();
    }
    for (prefix, meaning) in CLASSES {
        let rest = id
            .strip_prefix(prefix)
            .map(|rest| super::sections(catalogue, rest))
            .transpose()?;
        if let Some(rest) = rest.filter(|rest| !rest.is_empty()) {
            return Ok([vec![heading("finding", id, meaning)], rest].concat());
        }
    }
    Ok(Vec::from_iter(CHANGES.iter().find_map(
        |(prefix, meaning)| {
            let (subjects, hash) = id.strip_prefix(prefix)?.rsplit_once('-')?;
            let is_hash = hash.len() == 4 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
            is_hash.then(|| {
                heading("change", id, meaning) + &list("its reproducer needs", subjects.split('+'))
            })
        },
    )))
}

fn rule_or_builtin(catalogue: &Catalogue, id: &str) -> Option<String> {
    let own = Vec::from_iter(Rule::ALL.iter().filter(|rule| rule.builtin() == Some(id)));
    if !own.is_empty() {
        let heading = heading("builtin", id, "as a cause, a bug somewhere in it");
        return Some(heading + &list("rules", own.iter().map(|rule| rule.id())));
    }
    let rule = Rule::named(id)?;
    Some(heading("rule", id, rule.summary()) + &catalogue.cite(rule.clause()))
}

#[cfg(test)]
mod tests {
    use m4ref::Hazard;

    use super::super::sections;
    use super::*;
    use crate::triage::Class;
    use crate::triage::cause::Site;

    #[test]
    fn every_id_that_a_cause_or_a_finding_can_have_is_explained() {
        let catalogue = Catalogue::read(false).unwrap();
        let rules = Rule::ALL
            .iter()
            .flat_map(|&rule| [Site::Rule(rule), Site::Clause(rule.clause())]);
        let sites = rules.chain(builtin_names().into_iter().map(Site::Builtin));
        let mut blames = Vec::from_iter(sites.map(Blame::Site));
        blames.extend(Setting::all().map(Blame::Quirk));
        blames.extend(Hazard::ALL.iter().copied().map(Blame::Hazard));
        blames.extend(builtin_names().into_iter().map(Blame::MissingBuiltin));
        blames.extend(Distortion::kinds().map(Blame::Distortion));
        blames.extend(PLAIN.map(|(blame, _)| blame));
        blames.push(Blame::RejectedOption("--gnu".into()));
        blames.push(Blame::Floor("256-arguments".into(), String::new()));
        blames.push(Blame::Nothing("manual".into()));
        for blame in blames {
            for id in [blame.id(), Class::Crash.finding_id(&blame)] {
                assert!(!sections(&catalogue, &id).unwrap().is_empty(), "{id}");
            }
        }
        for id in ["crash-kite", "missing-kite", "floor-kite", "fix-kite"] {
            assert!(sections(&catalogue, id).unwrap().is_empty(), "{id}");
        }
    }
}

//! Says what is known about a clause, a case, a probe, a quirk, a hazard, a mistake, a preset, a cause or a finding.

mod cause;

use std::fmt::Write;

use anyhow::{Result, bail};
use m4check_cases::{Annotated, Case, Clause, Standard, case_file, embedded};
use m4ref::{Concern, Dialect, Hazard, QUIRKS, Quirk};

use crate::judge::{FLOORS_SUITE, built_in_cases, differences, probes};
use crate::lint::{self, Rule, RuleExample};
use crate::suites::manual::Manual;
use crate::suites::{SUITES, software};
use crate::text::{STRONG, block, count, suggest, visible};

/// The clauses and cases, which are read from files. Quirks, hazards and presets are the engine's own.
struct Catalogue {
    clauses: Vec<Annotated<Clause>>,
    cases: Vec<Annotated<Case>>,
}

/// A section on each thing that has `id`. A hazard and its quirk may have the same id.
pub fn explain(id: &str) -> Result<String> {
    let catalogue = Catalogue::read(id.starts_with("manual/"))?;
    let sections = sections(&catalogue, id)?;
    if sections.is_empty() {
        let ids = catalogue.ids();
        let hint = suggest(id, ids.iter().map(String::as_str));
        bail!("no clause, case, quirk, hazard, preset or cause has the id `{id}`{hint}");
    }
    Ok(sections.join("\n"))
}

fn sections(catalogue: &Catalogue, id: &str) -> Result<Vec<String>> {
    let mut sections = Vec::new();
    let rule = Rule::all().find(|rule| rule.id() == id && !matches!(rule, Rule::Quirk(_)));
    sections.extend(rule.map(|rule| catalogue.rule(rule)));
    sections.extend(Quirk::named(id).map(|quirk| catalogue.quirk(quirk)));
    sections.extend(Dialect::preset(id).map(|dialect| preset(id, dialect)));
    let clause = catalogue.clauses.iter().find(|clause| clause.id == id);
    sections.extend(clause.map(|clause| catalogue.clause(clause)));
    if let Some(case) = catalogue.cases.iter().find(|case| case.id() == id) {
        sections.push(catalogue.case(case)?);
    }
    if let Some(run) = software::describe(id) {
        let note = "  It is recorded on this machine, and passes if the tool makes the same files with the target.\n";
        sections.push(heading("case", id, &run) + note);
    }
    let suite = SUITES.iter().find(|(name, _)| *name == id);
    sections.extend(suite.map(|(_, contents)| heading("suite", id, contents)));
    let probe = probes().iter().find(|probe| probe.question.id() == id);
    let probed = probe.and_then(|probe| Quirk::named(&probe.quirk));
    sections.extend(probed.map(|quirk| catalogue.quirk(quirk)));
    if sections.is_empty() {
        return cause::sections(catalogue, id);
    }
    Ok(sections)
}

impl Catalogue {
    fn read(with_manual: bool) -> Result<Self> {
        let (mut clauses, mut cases) = (Vec::new(), Vec::new());
        for standard in Standard::ALL {
            clauses.extend(embedded::annotated_clauses(standard)?);
            cases.extend_from_slice(built_in_cases(standard.suites()[0]));
        }
        cases.extend_from_slice(built_in_cases(FLOORS_SUITE));
        if with_manual && let Some(path) = Manual::find() {
            cases.extend(Manual::read(&path)?.cases.into_iter().map(Annotated::from));
        }
        Ok(Self { clauses, cases })
    }

    fn ids(&self) -> Vec<String> {
        let tables = (Rule::all().map(Rule::id)).chain(QUIRKS.iter().map(|quirk| quirk.name));
        let questions = probes().iter().map(|probe| &probe.question);
        (tables.map(String::from))
            .chain(Dialect::presets().map(|(name, _)| name.into()))
            .chain(self.clauses.iter().map(|clause| clause.id.clone()))
            .chain(self.cases.iter().map(|case| case.id()))
            .chain(questions.map(Case::id))
            .collect()
    }

    /// One line that cites the clause `id`.
    fn cite(&self, id: &str) -> String {
        let clause = self.clauses.iter().find(|clause| clause.id == id);
        clause.map_or_else(String::new, |clause| {
            let (title, kind) = (clause.standard().title(), clause.kind);
            format!("  {title}, {id} ({kind}): {}\n", clause.text)
        })
    }

    fn rule(&self, rule: Rule) -> String {
        let mut text = heading(rule.kind(), rule.id(), &rule.summary());
        if let Rule::Mistake(mistake) = rule {
            _ = writeln!(text, "  why: {}", mistake.why);
        }
        let no_subject = b"";
        text.push_str(&lint::format::explanation(
            rule,
            &rule.behaviours(no_subject),
            rule.advice(),
        ));
        if let Rule::Hazard(hazard) = rule {
            text.push_str(&self.cite(hazard.clause()));
            text.push_str(&list("quirks", hazard.quirks().map(|quirk| quirk.name)));
        }
        text + &examples(rule)
    }

    fn quirk(&self, quirk: &Quirk) -> String {
        let mut text = heading("quirk", quirk.name, quirk.summary);
        for value in quirk.values {
            let having = Dialect::presets().filter(|(_, dialect)| quirk.value_in(dialect) == value);
            let mut marks = Vec::from_iter(having.map(|(name, _)| name));
            marks.extend((!value.permitted).then_some("forbidden by POSIX"));
            let marks = match marks.is_empty() {
                true => String::new(),
                false => format!(" ({})", marks.join(", ")),
            };
            _ = writeln!(text, "  {}{marks}: {}", value.name, value.summary);
        }
        text.push_str(&self.cite(quirk.clause));
        _ = match quirk.concern {
            Concern::Open(hazard) => writeln!(text, "  hazard: {hazard}"),
            // POSIX settles the matter, so there is no hazard, only advice on the m4s that depart from it.
            Concern::Settled(advice) => writeln!(text, "  portably: {advice}"),
            Concern::Incidental => Ok(()),
        };
        for probe in probes().iter().filter(|probe| probe.quirk == quirk.name) {
            let input = &probe.question.input;
            let args = input.args.iter().map(|arg| format!(" {}", visible(arg)));
            let (id, args) = (probe.question.id(), String::from_iter(args));
            _ = write!(text, "  probe {id}: m4{args}\n{}", block(&input.stdin));
        }
        let rule = Rule::named(quirk.name).filter(|rule| matches!(rule, Rule::Quirk(_)));
        text.extend(rule.map(examples));
        text
    }

    fn clause(&self, clause: &Annotated<Clause>) -> String {
        let id = clause.id.as_str();
        let mut text = heading("clause", id, &clause.text);
        let (title, kind) = (clause.standard().title(), clause.kind);
        _ = writeln!(text, "  {title}, {} ({kind})", clause.section);
        if let Some(release) = clause.annotations.added {
            _ = writeln!(text, "  added in GNU M4 {release}");
        }
        if let Some(reading) = &clause.annotations.arguable {
            _ = writeln!(text, "  open to argument: {reading}");
        }
        if let Some(reason) = &clause.untestable {
            _ = writeln!(text, "  untestable: {reason}");
        }
        let quirks = QUIRKS.iter().filter(|quirk| quirk.clause == id);
        text.push_str(&list("quirks", quirks.map(|quirk| quirk.name)));
        let hazards = Hazard::ALL.iter().filter(|hazard| hazard.clause() == id);
        text.push_str(&list("hazards", hazards.map(|hazard| hazard.id())));
        for case in (self.cases.iter()).filter(|case| case.clauses.contains(&clause.id)) {
            _ = writeln!(text, "  case: {}", case.id());
        }
        text
    }

    fn case(&self, case: &Annotated<Case>) -> Result<String> {
        let mut text = format!("{STRONG}case {}{STRONG:#}\n", visible(case.id()));
        text.extend(case.clauses.iter().map(|id| self.cite(id)));
        if let Some(reason) = &case.skip {
            _ = writeln!(text, "  skipped: {}", visible(reason));
        }
        let mut shown = case.clone();
        // An example from the manual is given every file that the manual comes with.
        if case.suite == "manual" {
            shown.input.files.clear();
        }
        let file = case_file::write_annotated(&[shown])?;
        let keys = file.lines().skip_while(|line| *line != "[[case]]");
        text.extend(keys.map(|line| format!("  {}\n", visible(line))));
        Ok(text)
    }
}

/// A program that triggers `rule`, and one that does not. A command is shown if it is not the plain one.
fn examples(rule: Rule) -> String {
    let mut text = String::new();
    let pair = RuleExample::pair(rule).into_iter().flatten();
    for (example, label) in pair.zip(["bad", "good"]) {
        let variable = String::from_iter(example.env.iter().map(|it| format!("{it} ")));
        _ = match example.command().join(" ") {
            plain if plain == "lint -- a.m4" && variable.is_empty() => writeln!(text, "  {label}:"),
            command => writeln!(text, "  {label}, with {variable}m4check {command}:"),
        };
        text.push_str(&block(&example.text));
        if let Some(other) = example.other {
            _ = write!(text, "  and in b.m4:\n{}", block(&other));
        }
    }
    text
}

fn preset(name: &str, dialect: Dialect) -> String {
    let settings = differences(Dialect::posix(), dialect);
    let summary = match settings.len() {
        0 => "meets POSIX.1-2024 and has no extensions".into(),
        number => format!("is not like posix in {}", count(number, "quirk")),
    };
    let mut text = heading("preset", name, &summary);
    for setting in settings {
        let (about, does) = (setting.quirk.summary, setting.value.summary);
        _ = writeln!(text, "  {setting} ({about}): {does}");
    }
    text
}

fn heading(kind: &str, id: &str, summary: &str) -> String {
    format!("{STRONG}{kind} {id}{STRONG:#}: {summary}\n")
}

fn list<'a>(label: &str, names: impl Iterator<Item = &'a str>) -> String {
    match &Vec::from_iter(names)[..] {
        [] => String::new(),
        names => format!("  {label}: {}\n", names.join(", ")),
    }
}

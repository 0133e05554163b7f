//! Writes warnings for a person and for a program.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use m4check_cases::Text;
use serde::Serialize;

use super::{Lint, Rule, Warning};
use crate::terminal::{BAD, FAINT, STRONG, visible};

/// The version of the JSON format. Within one version, keys are added but never removed or changed.
const FORMAT: u32 = 1;

/// How much of a subject is shown.
const SUBJECT: usize = 40;

/// A line for each warning, as compilers write them. An explanation is given once.
pub fn text(warnings: &[Warning]) -> String {
    let mut text = String::new();
    let mut explained = HashSet::new();
    for warning in warnings {
        let place = match warning.line {
            0 if warning.file.is_empty() => "command line".into(),
            line => format!("{}:{line}", visible(&warning.file)),
        };
        let subject = match warning.subject.len() {
            0 => String::new(),
            length => format!("{}: ", visible(&warning.subject[..length.min(SUBJECT)])),
        };
        let (summary, id) = (warning.rule.summary(), warning.rule.id());
        _ = writeln!(
            text,
            "{STRONG}{place}:{STRONG:#} {BAD}warning:{BAD:#} {subject}{summary} {FAINT}[{id}]{FAINT:#}"
        );
        let explanation = behaviours(warning.rule, &warning.subject);
        if explained.insert(explanation.clone()) {
            text.push_str(&explanation);
        }
    }
    text
}

/// Indented lines on what each m4 does, with those that agree on one line, and then the advice.
pub fn behaviours(rule: Rule, subject: &[u8]) -> String {
    let mut groups: Vec<(String, &str)> = Vec::new();
    for (who, does) in rule.behaviours(subject) {
        match groups.iter_mut().find(|(_, same)| *same == does) {
            Some((names, _)) => _ = write!(names, ", {who}"),
            None => groups.push((who.into(), does)),
        }
    }
    groups.push(("portably".into(), rule.advice()));
    let lines = groups
        .iter()
        .map(|(who, does)| format!("  {who}: {does}\n"));
    lines.collect()
}

#[derive(Serialize)]
struct Document<'a> {
    format: u32,
    status: u8,
    commands_skipped: usize,
    files_skipped: usize,
    warnings: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    file: &'a Text,
    line: u64,
    id: &'static str,
    kind: &'static str,
    subject: &'a Text,
    summary: String,
    behaviours: BTreeMap<&'static str, &'static str>,
    advice: &'static str,
}

/// One JSON document with every warning in full.
pub fn json(lint: &Lint) -> serde_json::Result<String> {
    let entries = lint.warnings.iter().map(|warning| Entry {
        file: &warning.file,
        line: warning.line,
        id: warning.rule.id(),
        kind: warning.rule.kind(),
        subject: &warning.subject,
        summary: warning.rule.summary(),
        behaviours: warning
            .rule
            .behaviours(&warning.subject)
            .into_iter()
            .collect(),
        advice: warning.rule.advice(),
    });
    let document = Document {
        format: FORMAT,
        status: lint.exit.status,
        commands_skipped: lint.commands_skipped,
        files_skipped: lint.files_skipped,
        warnings: entries.collect(),
    };
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}

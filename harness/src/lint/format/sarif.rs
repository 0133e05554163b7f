//! Warnings as a log in SARIF 2.1.0.

use std::fmt::Write;

use bstr::ByteSlice;
use serde_json::{Value, json};

use crate::lint::{Lint, Rule, Span, Warning};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(lint: &Lint) -> Value {
    let is_drawn = |rule: &Rule| lint.warnings.iter().any(|it| it.rule == *rule);
    let notes = (lint.notes.iter()).map(|note| json!({ "message": message(note) }));
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "m4check",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(Rule::all().filter(is_drawn).map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": lint.status == 0,
                "toolExecutionNotifications": Vec::from_iter(notes),
            }],
            "properties": {
                "completion": lint.completion,
                "leftOut": Vec::from_iter(lint.left_out.iter().map(ToString::to_string)),
            },
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(lint.warnings.iter().map(|it| result(it, lint))),
        }],
    })
}

fn rule(rule: Rule) -> Value {
    json!({
        "id": rule.id(),
        "shortDescription": message(&rule.summary()),
        "fullDescription": message(&format!("{}; {}.", rule.summary(), rule.advice())),
        "help": message(rule.advice()),
        "properties": { "tags": [rule.kind()] },
    })
}

fn result(warning: &Warning, lint: &Lint) -> Value {
    let related = super::text::related(warning, &warning.calls).enumerate();
    let related = related.map(|(id, (span, what))| {
        json!({ "id": id, "physicalLocation": location(&span), "message": message(&what) })
    });
    // Code scanning rejects a result with no place, so one about the command line gets the start of the program.
    let (place, text) = match &warning.span {
        Some(span) => (location(span), super::in_full(warning)),
        None => {
            let file = uri(lint.first_file.as_deref().map_or(b"stdin", |name| name));
            let place =
                json!({ "artifactLocation": { "uri": file }, "region": first_character(1) });
            (
                place,
                format!("On the command line: {}", super::in_full(warning)),
            )
        }
    };
    json!({
        "ruleId": warning.rule.id(),
        "level": warning.level(),
        "message": message(&text),
        "locations": [{ "physicalLocation": place }],
        "relatedLocations": Vec::from_iter(related),
        "fixes": Vec::from_iter(fix(warning)),
    })
}

fn fix(warning: &Warning) -> Option<Value> {
    let replacements = warning.fix.iter().map(|edit| {
        let text = edit.text.to_str().ok()?;
        Some(json!({ "deletedRegion": region(&edit.span), "insertedContent": { "text": text } }))
    });
    Some(json!({
        "description": message(warning.advice),
        "artifactChanges": [{
            "artifactLocation": { "uri": uri(&warning.fix.first()?.span.file.name) },
            "replacements": replacements.collect::<Option<Vec<_>>>()?,
        }],
    }))
}

/// SARIF reads brackets as a link, and braces as a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}") })
}

fn location(span: &Span) -> Value {
    let region = match span.text().is_empty() {
        true => first_character(span.line()),
        false => region(&span.first_line()),
    };
    json!({ "artifactLocation": { "uri": uri(&span.file.name) }, "region": region })
}

fn region(span: &Span) -> Value {
    json!({
        "startLine": span.line(),
        "startColumn": span.column(),
        "endLine": span.at_end().line(),
        "endColumn": span.at_end().column(),
    })
}

fn first_character(line: usize) -> Value {
    json!({ "startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2 })
}

fn uri(path: &[u8]) -> String {
    let mut uri = String::from(if path.starts_with(b"/") {
        "file://"
    } else {
        ""
    });
    for &byte in path.strip_prefix(b"./").unwrap_or(path) {
        _ = match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            true => uri.write_char(byte.into()),
            false => write!(uri, "%{byte:02X}"),
        };
    }
    uri
}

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
            "results": Vec::from_iter(lint.warnings.iter().map(result)),
        }],
    })
}

fn rule(rule: Rule) -> Value {
    json!({
        "id": rule.id(),
        "shortDescription": message(&rule.summary()),
        "help": message(rule.advice()),
        "properties": { "tags": [rule.kind()] },
    })
}

fn result(warning: &Warning) -> Value {
    let related = super::text::related(warning, &warning.calls).enumerate();
    let related = related.map(|(id, (span, what))| {
        json!({ "id": id, "physicalLocation": location(&span), "message": message(&what) })
    });
    let locations = (warning.span.iter()).map(|span| json!({ "physicalLocation": location(span) }));
    json!({
        "ruleId": warning.rule.id(),
        "level": "warning",
        "message": message(&super::in_full(warning)),
        "locations": Vec::from_iter(locations),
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

/// SARIF reads brackets as a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (") })
}

fn location(span: &Span) -> Value {
    let region = match span.text().is_empty() {
        true => json!({ "startLine": span.line() }),
        false => region(&span.first_line()),
    };
    json!({ "artifactLocation": { "uri": uri(&span.file.name) }, "region": region })
}

fn region(span: &Span) -> Value {
    json!({
        "startLine": span.line(),
        "startColumn": span.column(),
        "endColumn": span.at_end().column(),
    })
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

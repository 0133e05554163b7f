//! Warnings as one JSON document.

use std::collections::BTreeMap;

use m4check_cases::Text;
use serde::Serialize;

use crate::lint::{Lint, Span, Tally, Warning};
use crate::report::{Completion, Gap};

/// The version of the format. Within one version, keys are added but never removed or changed.
const FORMAT: u32 = 1;

#[derive(Serialize)]
pub(super) struct Document<'a> {
    format: u32,
    completion: Completion,
    left_out: &'a [Gap],
    status: u8,
    commands_skipped: usize,
    files_skipped: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    checked: Option<&'a Tally>,
    warnings: Vec<JsonWarning<'a>>,
}

#[derive(Serialize)]
struct JsonWarning<'a> {
    #[serde(flatten)]
    place: JsonPlace,
    id: &'static str,
    kind: &'static str,
    level: &'static str,
    subject: &'a Text,
    summary: &'a str,
    behaviours: BTreeMap<&'static str, &'a str>,
    advice: &'static str,
    calls: Vec<JsonCall<'a>>,
    reached: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    mended_line: Option<Text>,
}

#[derive(Serialize)]
struct JsonCall<'a> {
    name: &'a Text,
    #[serde(flatten)]
    place: JsonPlace,
}

#[derive(Default, Serialize)]
struct JsonPlace {
    file: Text,
    line: usize,
    column: usize,
}

impl<'a> Document<'a> {
    pub fn of(lint: &'a Lint) -> Self {
        Self {
            format: FORMAT,
            completion: lint.completion,
            left_out: &lint.left_out,
            status: lint.status,
            commands_skipped: lint.commands_skipped,
            files_skipped: lint.files_skipped,
            checked: lint.tally.as_ref(),
            warnings: lint.warnings.iter().map(entry).collect(),
        }
    }
}

fn entry(warning: &Warning) -> JsonWarning<'_> {
    let calls = warning.calls.iter().map(|call| JsonCall {
        name: &call.name,
        place: place(&call.span),
    });
    JsonWarning {
        place: warning.span.as_ref().map(place).unwrap_or_default(),
        id: warning.rule.id(),
        kind: warning.rule.kind(),
        level: warning.level(),
        subject: &warning.subject,
        summary: &warning.summary,
        behaviours: (warning
            .behaviours
            .iter()
            .map(|(who, does)| (*who, does.as_str())))
        .collect(),
        advice: warning.advice,
        calls: calls.collect(),
        reached: !warning.is_unreached,
        mended_line: warning.fixed_line().map(Text::from),
    }
}

fn place(span: &Span) -> JsonPlace {
    JsonPlace {
        file: span.file.name.clone(),
        line: span.line(),
        column: span.column(),
    }
}

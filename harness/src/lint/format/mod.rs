//! Writes warnings for people, editors and other programs.

mod github;
mod json;
mod sarif;
mod text;

use std::fmt::Write;

use super::{Lint, Warning};
use crate::text::{BAD, FAINT, STRONG};
pub use text::{explanation, text};

/// A way to write warnings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Each with its source line, the calls that led there, and advice
    #[default]
    Text,
    /// One line each, as compilers write them and editors read them
    Line,
    /// One JSON document
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Commands that annotate the files in GitHub Actions
    Github,
}

impl Format {
    /// All that is to go to standard output.
    pub fn write(self, lint: &Lint) -> serde_json::Result<String> {
        let warnings = &lint.warnings;
        Ok(match self {
            Self::Text => text(warnings),
            Self::Line => warnings.iter().map(line).collect(),
            Self::Json => as_json(&json::Document::of(lint))?,
            Self::Sarif => as_json(&sarif::log(lint))?,
            Self::Github => github::commands(lint),
        })
    }
}

/// Some CI systems take `##` anywhere in a line for the start of a command. It can only be in a string.
fn as_json(value: &impl serde::Serialize) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(value)?.replace("##", r"#\u0023") + "\n")
}

/// As in `page.m4:1:33: warning: ... [id]`.
fn line(warning: &Warning) -> String {
    let place = (warning.span.as_ref()).map_or("command line".into(), ToString::to_string);
    let (level, message, id) = (warning.level(), warning.message(), warning.rule.id());
    format!("{STRONG}{place}:{STRONG:#} {BAD}{level}:{BAD:#} {message} {FAINT}[{id}]{FAINT:#}\n")
}

/// The message and all that goes with it, as plain lines.
fn in_full(warning: &Warning) -> String {
    let mut text = warning.message();
    for (span, what) in text::related(warning, &warning.calls) {
        _ = write!(text, "\n{span}: {what}");
    }
    for line in explanation(warning.rule, &warning.behaviours, warning.advice).lines() {
        _ = write!(text, "\n{}", line.trim_start());
    }
    text
}

//! The input and output of a run as a report holds them: exact, but cut short if they are long.

use std::collections::BTreeMap;

use m4check_cases::{Invocation, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::run::Outcome;

/// The most bytes that an excerpt keeps.
const LONGEST: usize = 4096;

/// Bytes: a string or, if they are not UTF-8, an array of strings and single bytes, to be joined.
#[derive(JsonSchema)]
#[serde(untagged, rename = "Text")]
#[expect(dead_code, reason = "describes how `Text` is stored")]
enum TextSchema {
    Whole(String),
    Parts(Vec<PartSchema>),
}

/// A string, or one byte.
#[derive(JsonSchema)]
#[serde(untagged, rename = "TextPart")]
#[expect(dead_code, reason = "describes how `Text` is stored")]
enum PartSchema {
    String(String),
    Byte(u8),
}

/// A text, or the part of a long one that matters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Excerpt {
    /// The bytes that were kept.
    #[schemars(with = "TextSchema")]
    pub text: Text,
    /// How many bytes were left out before them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub before: usize,
    /// How many bytes were left out after them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub after: usize,
}

impl Excerpt {
    /// The start of `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        Self::from_offset(bytes, 0)
    }

    /// Excerpts of two texts that start at the same place and show where the texts first differ.
    pub fn pair(left: &[u8], right: &[u8]) -> (Self, Self) {
        let same = left.iter().zip(right).take_while(|(a, b)| a == b).count();
        let start = match same < LONGEST * 3 / 4 {
            true => 0,
            false => same - 200,
        };
        (
            Self::from_offset(left, start),
            Self::from_offset(right, start),
        )
    }

    fn from_offset(bytes: &[u8], before: usize) -> Self {
        let end = bytes.len().min(before + LONGEST);
        Self {
            text: bytes[before..end].into(),
            before,
            after: bytes.len() - end,
        }
    }
}

/// What an m4 was given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Input {
    /// Its arguments.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "Vec<TextSchema>")]
    pub args: Vec<Text>,
    /// Its standard input.
    pub stdin: Excerpt,
    /// The files in its directory.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: BTreeMap<String, Excerpt>,
    /// Variables set on top of the fixed environment.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "BTreeMap<String, TextSchema>")]
    pub env: BTreeMap<String, Text>,
    /// Earlier runs in the same directory.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup: Vec<SetupRun>,
}

/// A run that prepared the directory.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SetupRun {
    /// Its arguments.
    #[schemars(with = "Vec<TextSchema>")]
    pub args: Vec<Text>,
    /// Its standard input.
    pub stdin: Excerpt,
}

impl Input {
    /// `input` with long texts cut short.
    pub fn abridged(input: &Invocation) -> Self {
        Self::with(input, Excerpt::of)
    }

    /// All of `input`, so that it can be run again from the report.
    pub fn whole(input: &Invocation) -> Self {
        Self::with(input, |bytes| Excerpt {
            text: bytes.into(),
            ..Excerpt::default()
        })
    }

    fn with(input: &Invocation, excerpt: fn(&[u8]) -> Excerpt) -> Self {
        let files = input.files.iter();
        let setup = input.setup.iter();
        Self {
            args: input.args.clone(),
            stdin: excerpt(&input.stdin),
            files: files
                .map(|(name, text)| (name.clone(), excerpt(text)))
                .collect(),
            env: input.env.clone(),
            setup: setup
                .map(|step| SetupRun {
                    args: step.args.clone(),
                    stdin: excerpt(&step.stdin),
                })
                .collect(),
        }
    }
}

/// What came of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Output {
    /// Standard output.
    pub stdout: Excerpt,
    /// Standard error.
    pub stderr: Excerpt,
    /// The exit status, if it ended by itself.
    pub status: Option<u8>,
    /// How it ended, in words: "exited with status 1", "died on SIGSEGV".
    pub ending: String,
}

impl Output {
    /// Two outcomes, with long texts cut so that the place where they first differ is kept.
    pub fn pair([left, right]: [&Outcome; 2]) -> [Self; 2] {
        let [mut first, mut second] = [left, right].map(Self::from);
        (first.stdout, second.stdout) = Excerpt::pair(&left.stdout, &right.stdout);
        (first.stderr, second.stderr) = Excerpt::pair(&left.stderr, &right.stderr);
        [first, second]
    }
}

impl From<&Outcome> for Output {
    fn from(outcome: &Outcome) -> Self {
        Self {
            stdout: Excerpt::of(&outcome.stdout),
            stderr: Excerpt::of(&outcome.stderr),
            status: outcome.status(),
            ending: outcome
                .crash()
                .unwrap_or_else(|| outcome.ending.to_string()),
        }
    }
}

//! The input and output of a run as a report holds them: exact, but cut short if they are long.

use std::collections::BTreeMap;

use m4check_cases::{Invocation, Step, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::run::Outcome;
use crate::text::{common_prefix, shell};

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
        let same = common_prefix(left, right);
        let is_near = same < LONGEST * 3 / 4;
        let start = if is_near { 0 } else { same - 200 };
        [left, right].map(|it| Self::from_offset(it, start)).into()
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

    /// Orders inputs from the smallest, so that a choice does not depend on the order of the reports.
    pub(crate) fn order(&self) -> (usize, Vec<u8>) {
        let texts = self.files.values().chain([&self.stdin]);
        let bytes = texts.map(|it| it.text.len().saturating_add(it.after));
        let sizes = bytes.chain(self.args.iter().map(|arg| arg.len() + 1));
        (
            sizes.fold(0, usize::saturating_add),
            self.stdin.text.to_vec(),
        )
    }

    /// The command line and the standard input of each of its runs. The command is `None` if it is only `m4`.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Option<String>, &Excerpt)> {
        let setup = self.setup.iter().map(|run| (&run.args, &run.stdin));
        setup
            .chain([(&self.args, &self.stdin)])
            .map(|(args, stdin)| {
                let command = shell::command(&self.env, "m4", args);
                (Some(command).filter(|it| it != "m4"), stdin)
            })
    }

    fn with(input: &Invocation, excerpt: fn(&[u8]) -> Excerpt) -> Self {
        let file = |(name, text): (&String, &Text)| (name.clone(), excerpt(text));
        let run = |step: &Step| SetupRun {
            args: step.args.clone(),
            stdin: excerpt(&step.stdin),
        };
        Self {
            args: input.args.clone(),
            stdin: excerpt(&input.stdin),
            files: input.files.iter().map(file).collect(),
            env: input.env.clone(),
            setup: input.setup.iter().map(run).collect(),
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
    /// The files that it left with other content than the run that it is compared with did.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: BTreeMap<String, Excerpt>,
}

impl Output {
    /// Two outcomes, with long texts cut so that the place where they first differ is kept.
    pub fn pair([left, right]: [&Outcome; 2]) -> [Self; 2] {
        let [mut first, mut second] = [left, right].map(Self::from);
        (first.stdout, second.stdout) = Excerpt::pair(&left.stdout, &right.stdout);
        (first.stderr, second.stderr) = Excerpt::pair(&left.stderr, &right.stderr);
        for name in left
            .files
            .keys()
            .chain(right.files.keys())
            .filter(|name| left.files.get(*name) != right.files.get(*name))
        {
            let [ours, theirs] =
                [left, right].map(|it| it.files.get(name).map_or(&[][..], |text| text));
            let (ours, theirs) = Excerpt::pair(ours, theirs);
            first
                .files
                .extend(left.files.contains_key(name).then(|| (name.clone(), ours)));
            second.files.extend(
                right
                    .files
                    .contains_key(name)
                    .then(|| (name.clone(), theirs)),
            );
        }
        [first, second]
    }
}

impl From<&Outcome> for Output {
    fn from(outcome: &Outcome) -> Self {
        Self {
            stdout: Excerpt::of(&outcome.stdout),
            stderr: Excerpt::of(&outcome.stderr),
            status: outcome.status(),
            ending: outcome.describe_ending(),
            files: BTreeMap::new(),
        }
    }
}

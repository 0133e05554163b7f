//! Draws mutants of the engine's language code from those that cargo-mutants lists.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use serde::Deserialize;
use sha2::{Digest, Sha256};

/// The parts of `engine/src` that no clause is about.
const LEFT_OUT: [&str; 28] = [
    // What an observer is told.
    "hazard/",
    "rule/",
    "provenance/",
    "names.rs",
    "observer.rs",
    "rules.rs",
    "tracking.rs",
    "events.rs",
    "text.rs",
    // Other dialects.
    "dialect/",
    "slow_path.rs",
    "extended.rs",
    "lagging.rs",
    "mode.rs",
    "seam.rs",
    "printf/strings.rs",
    // What a program meets only after many calls, which the property tests hold to the rest.
    "expand/compile.rs",
    "execute.rs",
    // Embedding.
    "host/",
    "limits.rs",
    "m4.rs",
    "main.rs",
    // Containers and short cuts that know no m4.
    "buffer.rs",
    "bytes.rs",
    "cache.rs",
    "start.rs",
    "visited.rs",
    "plan/",
];

/// Parts of the names of functions that only count memory, or only tell an observer.
const LEFT_OUT_FUNCTIONS: [&str; 4] = ["bytes_held", "most_bytes", "rules", "track_"];

#[derive(Deserialize)]
pub struct Mutant {
    /// As in `engine/src/run.rs:10:5: replace + with - in run`.
    pub name: String,
    pub file: PathBuf,
    span: Span,
    replacement: String,
    genre: String,
}

#[derive(Deserialize)]
struct Span {
    start: Place,
    end: Place,
}

/// Both count from 1.
#[derive(Deserialize)]
struct Place {
    line: usize,
    column: usize,
}

impl Place {
    fn offset(&self, source: &str) -> usize {
        let lines = source.split_inclusive('\n').take(self.line - 1);
        let start = lines.map(str::len).sum::<usize>();
        let before = source[start..].chars().take(self.column - 1);
        start + before.map(char::len_utf8).sum::<usize>()
    }
}

impl Mutant {
    /// `source`, which is that of its file, with the mutation made.
    pub fn applied_to(&self, source: &str) -> String {
        let (start, end) = (self.span.start.offset(source), self.span.end.offset(source));
        let (before, after) = (&source[..start], &source[end..]);
        match self.genre.as_str() {
            // The span of an arm leaves out its comma.
            "MatchArm" => [before, after.strip_prefix(',').unwrap_or(after)].concat(),
            _ => [before, &self.replacement, after].concat(),
        }
    }

    /// A name that stays the same when other lines change, and with it the sample and its labels.
    fn id(&self, source: &str) -> String {
        let line = source.lines().nth(self.span.start.line - 1);
        let change = self.name.split_once(": ").map_or("", |(_, change)| change);
        let (file, column) = (self.file.display(), self.span.start.column);
        let text = format!("{file} {change} {column} {}", line.unwrap_or_default());
        let hash = Sha256::digest(text);
        String::from_iter(hash[..4].iter().map(|byte| format!("{byte:02x}")))
    }
}

/// Every mutant in the workspace at `root` with its id, in an order that `seed` decides.
pub fn shuffled(root: &Path, seed: u64) -> Result<Vec<(String, Mutant)>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["mutants", "--list", "--json", "--package", "m4ref"]);
    let listed = cargo.current_dir(root).output()?;
    ensure!(
        listed.status.success(),
        "cannot list the mutants; `cargo install cargo-mutants` may help: {}",
        listed.stderr.as_bstr()
    );
    let all: Vec<Mutant> = serde_json::from_slice(&listed.stdout)?;
    let mut mutants = Vec::new();
    for mutant in all {
        let path = mutant.file.to_string_lossy();
        if !(LEFT_OUT.iter()).any(|part| path.contains(&format!("/{part}")))
            && !(LEFT_OUT_FUNCTIONS.iter()).any(|part| mutant.name.contains(part))
        {
            let source = fs::read_to_string(root.join(&mutant.file));
            mutants.push((mutant.id(&source.context(path.into_owned())?), mutant));
        }
    }
    mutants.sort_by_cached_key(|(id, _)| Sha256::digest(format!("{seed} {id}")).to_vec());
    Ok(mutants)
}

//! A user's recordings on disk: ordinary case files, at `DIR/recorded/FILE.toml`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use m4check_cases::{Case, case_file};

use super::{Replay, arguments};
use crate::report::store;

/// The suite of a user's recordings.
pub const SUITE: &str = "recorded";
/// Marks a file as one that a later `--save` may replace.
const HEADING: &str = "# Runs of m4, recorded by `m4check try`.\n";

/// Gives each case its id: `recorded/FILE/N`, for the Nth run whose last operand has that name.
pub fn name(replays: &mut [Replay]) {
    let mut counts = BTreeMap::new();
    for replay in replays {
        let last = arguments::operands(&replay.case.input.args).pop();
        let last = last
            .filter(|name| name[..] != *b"-")
            .map(|name| name.to_str_lossy().into_owned());
        let file = last.or(replay.stdin_name.clone()).unwrap_or_default();
        let file = file
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .trim_start_matches('.');
        let plain = |c: char| {
            if c.is_ascii_alphanumeric() || "._+".contains(c) {
                c
            } else {
                '-'
            }
        };
        let topic = match String::from_iter(file.chars().take(100).map(plain)) {
            topic if topic.is_empty() => "stdin".into(),
            topic => topic,
        };
        let count = counts.entry(topic.clone()).or_insert(0);
        *count += 1;
        let case = &mut replay.case;
        (case.suite, case.topic, case.name) = (SUITE.into(), topic, count.to_string());
    }
}

/// Whether `text` is that of a file that [`write()`] made.
pub fn is_recording(text: &[u8]) -> bool {
    text.starts_with(HEADING.as_bytes())
}

/// Fails if [`write()`] would have to replace a file that it did not make.
pub fn check(directory: &Path) -> Result<()> {
    earlier(directory).map(drop)
}

/// The files that an earlier [`write()`] left in `directory`.
fn earlier(directory: &Path) -> Result<Vec<PathBuf>> {
    let folder = directory.join(SUITE);
    let entries = match fs::read_dir(&folder) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.with_context(|| format!("cannot save in {}", directory.display()))?,
    };
    let ours = entries.map(|entry| {
        let path = entry?.path();
        ensure!(
            fs::read(&path).is_ok_and(|text| is_recording(&text)),
            "{} is not a recording, and would be lost; choose another --save",
            path.display()
        );
        Ok(path)
    });
    ours.collect()
}

/// Saves the cases that can be run in place of any saved before, and says how many they are.
pub fn write(replays: &[Replay], directory: &Path) -> Result<usize> {
    let mut stale = earlier(directory)?;
    let mut topics: BTreeMap<_, Vec<Case>> = BTreeMap::new();
    for replay in replays.iter().filter(|replay| replay.case.skip.is_none()) {
        topics
            .entry(&replay.case.topic)
            .or_default()
            .push(replay.case.clone());
    }
    for (topic, cases) in &topics {
        let path = directory.join(SUITE).join(format!("{topic}.toml"));
        store::write(
            &path,
            format!("{HEADING}{}", case_file::write(cases)?).as_bytes(),
        )?;
        stale.retain(|old| *old != path);
    }
    for path in stale {
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    Ok(topics.values().map(Vec::len).sum())
}

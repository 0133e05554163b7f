//! A user's recordings on disk: ordinary case files, at `DIR/recorded/FILE.toml`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use m4check_cases::{Case, case_file};

use super::Recording;
use crate::program::arguments;
use crate::system::files::{self, Drafts};

/// The suite of a user's recordings.
pub const SUITE: &str = "recorded";
/// Marks a file as one that a later `--save` may replace.
const HEADING: &str = "# Runs of m4, recorded by `m4check try`.\n";

/// The middle part of the id of a run: the name of its last operand, or of its standard input.
pub(super) fn topic(recording: &Recording) -> String {
    let last = arguments::operands(&recording.args).pop();
    let last = last.filter(|name| name[..] != *b"-");
    let stdin = (recording.stdin_name.clone()).filter(|_| !recording.stdin.is_empty());
    let path = last.map(|name| name.to_str_lossy().into_owned()).or(stdin);
    let path = path.unwrap_or_default();
    let file = path.rsplit('/').next().unwrap_or_default();
    let plain = |c: char| match c.is_ascii_alphanumeric() || "._+".contains(c) {
        true => c,
        false => '-',
    };
    match file.trim_start_matches('.') {
        "" => "stdin".into(),
        file => file.chars().take(100).map(plain).collect(),
    }
}

/// Whether `text` is that of a file that a [`Saver`] made.
pub fn is_recording(text: &[u8]) -> bool {
    text.starts_with(HEADING.as_bytes())
}

/// The files that an earlier [`Saver`] left in `directory`.
fn earlier(directory: &Path) -> Result<Vec<PathBuf>> {
    let folder = directory.join(SUITE);
    let entries = match fs::read_dir(&folder) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.with_context(|| format!("cannot save in {}", directory.display()))?,
    };
    // A draft that a killed run left is hidden.
    let is_hidden = |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = entries.filter(|entry| !entry.as_ref().is_ok_and(is_hidden));
    let ours = entries.map(|entry| {
        let path = entry?.path();
        ensure!(
            is_recording(&files::head(&path)),
            "{} is not a recording, and would be lost; choose another --save",
            path.display()
        );
        Ok(path)
    });
    ours.collect()
}

/// Saves cases one by one. Those that were saved before stay until it is finished.
pub struct Saver {
    directory: PathBuf,
    /// It makes the folder, so it is not there until it is needed.
    drafts: Option<Drafts>,
    /// The names of the files so far.
    names: BTreeSet<String>,
    count: usize,
}

impl Saver {
    /// Fails if it could not write in `directory`, or would have to replace a file that no writer made.
    pub fn new(directory: &Path) -> Result<Self> {
        earlier(directory)?;
        files::check_writable(&directory.join(SUITE))?;
        Ok(Self {
            directory: directory.into(),
            drafts: None,
            names: BTreeSet::new(),
            count: 0,
        })
    }

    /// Adds `case`, if it can be run.
    pub fn add(&mut self, case: &Case) -> Result<()> {
        if case.skip.is_some() {
            return Ok(());
        }
        let drafts = match &mut self.drafts {
            Some(drafts) => drafts,
            none => none.insert(Drafts::new(&self.directory.join(SUITE))?),
        };
        let (name, text) = (
            format!("{}.toml", case.topic),
            case_file::write(std::slice::from_ref(case))?,
        );
        let (head, body) = text.split_at(text.find("\n[[case]]").unwrap_or(0));
        if self.names.insert(name.clone()) {
            drafts.append(&name, format!("{HEADING}{head}").as_bytes())?;
        }
        self.count += 1;
        drafts.append(&name, body.as_bytes())
    }

    /// Puts the cases in place of any that were saved before, and says how many they are. If there are none,
    /// nothing changes.
    pub fn finish(self) -> Result<usize> {
        let Some(drafts) = self.drafts else {
            return Ok(0);
        };
        let mut stale = earlier(&self.directory)?;
        stale.retain(|path| !self.names.iter().any(|name| path.ends_with(name)));
        drafts.commit()?;
        for path in stale {
            fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        }
        Ok(self.count)
    }
}

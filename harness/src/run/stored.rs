//! The outcomes that the `run.sh` of an export stored on another machine. This is the specification of the format,
//! version 1.
//!
//! A results directory has a file for each stream of each run, and the file `index`:
//!
//! ```text
//! m4check-results 1
//! export 0.1.0+5f0c81d2e4b7           the m4check that wrote the export, and the version of its cases
//! suite posix                         each suite of the export; `filter GLOB` for each of its filters
//! word m4                             each word of the command, as it was typed
//! program /usr/bin/m4
//! system AIX 3 00F9C1964C00
//! utf-8 en_US.UTF-8                   the locale that stood for UTF-8, if there was one
//! altered                             only if files of the export had been changed
//! 4219530715 2 results/a/b/c.out      what `cksum` printed for each file of the next run
//! run KEY results/a/b/c exit 0        or `signal SEGV`, or `overran time`, `output` or `memory`
//! setup KEY results/a/b/d exit 1      a run that prepares the case failed, and this is its outcome
//! skip KEY REASON
//! end
//! ```
//!
//! A run is found by its key, which is a hash of its input. So the results stay good for each case that a later
//! release still gives the same input, and can never be taken for those of another input.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use bstr::ByteSlice;
use m4check_cases::{Invocation, Stream, Text, embedded};
use sha2::{Digest, Sha256};

use super::outcome::{Ending, Outcome, Overrun};
use crate::text::{hex, visible};

const FORMAT: &str = "1";

/// A results directory.
#[derive(Debug, Default)]
pub struct StoredRuns {
    directory: PathBuf,
    /// Which export they are from.
    export: String,
    /// The suites of that export.
    pub suites: Vec<String>,
    /// The filters that it was written with.
    pub filters: Vec<String>,
    pub(super) words: Vec<Vec<u8>>,
    pub(super) program: Vec<u8>,
    system: String,
    utf8_locale: String,
    /// Whether the script got to its end.
    pub is_whole: bool,
    /// By key, each run or why it was skipped.
    runs: HashMap<String, Result<StoredRun, String>>,
}

#[derive(Debug)]
struct StoredRun {
    /// The path of its files in the directory, up to their extensions.
    stem: String,
    ending: Ending,
    setup_failed: bool,
    /// The checksum and size of each file, by its extension.
    files: HashMap<String, (u32, usize)>,
}

impl StoredRuns {
    /// Reads the index of `directory`, which may also be the export that holds the results.
    pub fn load(directory: &Path) -> Result<Self, String> {
        let inner = directory.join("results");
        let directory = match inner.join("index").is_file() {
            true => &inner,
            false => directory,
        };
        let path = directory.join("index");
        let index = fs::read(&path).map_err(|error| {
            let path = path.display();
            format!("cannot read {path}: {error}; `sh run.sh M4` writes it, in an export")
        })?;
        let mut runs = Self {
            directory: directory.into(),
            ..Self::default()
        };
        (runs.read_index(&index)).map_err(|why| format!("{}: {why}", path.display()))?;
        Ok(runs)
    }

    fn read_index(&mut self, index: &[u8]) -> Result<(), String> {
        // A last line with no newline was cut short.
        let mut lines = (index.lines_with_terminator()).map_while(|line| line.strip_suffix(b"\n"));
        match (lines.next().unwrap_or_default()).strip_prefix(b"m4check-results ") {
            Some(format) if format == FORMAT.as_bytes() => {}
            Some([.., b'\r']) => {
                return Err(
                    "its line endings were converted; copy the results again as binary files"
                        .into(),
                );
            }
            Some(format) => {
                let format = visible(format);
                return Err(format!(
                    "it has format {format}, and this m4check reads format {FORMAT}; upgrade m4check"
                ));
            }
            None => return Err("it is not the index of the results of an export".into()),
        }
        let mut files = HashMap::new();
        for (line, number) in lines.zip(2..) {
            if line == b"altered" {
                return Err("files of the export had been changed when it ran, so these may be the outcomes of other inputs; export it again, and copy it as binary files".into());
            }
            (self.read_line(line, &mut files)).ok_or(format!("line {number} is damaged"))?;
        }
        match self.words.is_empty() || self.suites.is_empty() {
            true => Err("it was cut short before the first run".into()),
            false => Ok(()),
        }
    }

    /// `files` gathers the checksums for the next run.
    fn read_line(&mut self, line: &[u8], files: &mut HashMap<String, (u32, usize)>) -> Option<()> {
        let (word, rest) = line.split_once_str(" ").unwrap_or((line, b""));
        let text = visible(rest);
        match word {
            b"export" => self.export = text,
            b"suite" => self.suites.push(text),
            b"filter" => self.filters.push(rest.to_str().ok()?.into()),
            b"word" => self.words.push(rest.into()),
            b"program" => self.program = rest.into(),
            b"system" => self.system = text,
            b"utf-8" => self.utf8_locale = text,
            b"end" => self.is_whole = true,
            b"skip" => {
                let (key, reason) = text.split_once(' ')?;
                (self.runs).insert(key.into(), Err(format!("on that machine, {reason}")));
            }
            b"run" | b"setup" => {
                let (key, run) = read_run(&text, word == b"setup", std::mem::take(files))?;
                self.runs.insert(key.into(), Ok(run));
            }
            _ => {
                let fields = Vec::from_iter(line.to_str().ok()?.split_whitespace());
                let [sum, size, path] = fields.try_into().ok()?;
                let sums = (sum.parse().ok()?, size.parse().ok()?);
                files.insert(path.rsplit_once('.')?.1.into(), sums);
            }
        }
        Some(())
    }

    /// Whether there is a run of `input`.
    pub fn has(&self, input: &Invocation) -> bool {
        matches!(self.runs.get(&key(input, None)), Some(Ok(_)))
    }

    /// What came of `input` with writes to `full` failing, or why that is not known.
    pub(super) fn outcome(
        &self,
        input: &Invocation,
        full: Option<Stream>,
    ) -> Result<Outcome, String> {
        let run = match self.runs.get(&key(input, full)) {
            Some(run) => run.as_ref().map_err(String::clone)?,
            None if self.is_whole => {
                return Err("the results are from another export, which lacks that input".into());
            }
            None => return Err("the results were cut short".into()),
        };
        let read = |extension: &str| {
            let content = fs::read(self.directory.join(format!("{}.{extension}", run.stem)));
            let is_intact = |it: &Vec<u8>| run.files.get(extension) == Some(&(cksum(it), it.len()));
            let content = content.ok().filter(is_intact).map(Text::from);
            content.ok_or("a file of the results is missing or damaged")
        };
        let mut outcome = Outcome {
            stdout: read("out")?,
            stderr: read("err")?,
            ending: run.ending,
            setup_failed: run.setup_failed,
            ..Outcome::default()
        };
        for (at, name) in input.read_back.iter().enumerate() {
            if run.files.contains_key(&read_back_name(at)) {
                outcome
                    .files
                    .insert(name.clone(), read(&read_back_name(at))?);
            }
        }
        Ok(outcome)
    }

    /// Where and how the runs were made, for a reader of the report on the target `name`.
    pub fn describe(&self, name: &str) -> String {
        let mut text = format!("{name} was run by an export on {}", self.system);
        if !self.utf8_locale.is_empty() {
            text += &format!(", with {} for UTF-8", self.utf8_locale);
        }
        text +=
            ". A cause is named only where the stored outcomes show it, and no example is reduced.";
        if self.export != suite_version() {
            let (theirs, ours) = (&self.export, suite_version());
            text += &format!(
                " The results are from another export ({theirs}, where this is {ours}), so only the cases whose input is the same are judged."
            );
        }
        text
    }
}

/// Reads `KEY PATH ENDING`.
fn read_run(
    text: &str,
    setup_failed: bool,
    files: HashMap<String, (u32, usize)>,
) -> Option<(&str, StoredRun)> {
    let [key, path, how, detail] = Vec::from_iter(text.splitn(4, ' ')).try_into().ok()?;
    let ending = match (how, detail) {
        ("exit", status) => Ending::Exited(status.parse().ok()?),
        ("signal", name) => Ending::Signalled(signal_number(name)),
        ("overran", "time") => Ending::Overran(Overrun::Time),
        ("overran", "output") => Ending::Overran(Overrun::Output),
        ("overran", "memory") => Ending::Overran(Overrun::Memory),
        _ => return None,
    };
    let (_, stem) = path.split_once('/')?;
    let is_inside = (Path::new(stem).components()).all(|part| matches!(part, Component::Normal(_)));
    let run = StoredRun {
        stem: stem.into(),
        ending,
        setup_failed,
        files,
    };
    is_inside.then_some((key, run))
}

/// Systems number their signals differently. One that this system lacks is 0.
fn signal_number(name: &str) -> i32 {
    let name = format!(
        "SIG{}",
        name.trim_start_matches("SIG").replace("IOT", "ABRT")
    );
    let is_it = |&number: &i32| signal_hook::low_level::signal_name(number) == Some(&name);
    (1..32).find(is_it).unwrap_or(0)
}

/// The version of m4check and a hash of its built-in cases. It names an export, and the suite in a report.
pub(crate) fn suite_version() -> String {
    let parts = (embedded::FILES.iter()).flat_map(|file| [file.path.as_bytes(), file.bytes]);
    let hash = parts.fold(Sha256::new(), Digest::chain_update).finalize();
    format!("{}+{}", env!("CARGO_PKG_VERSION"), hex(&hash[..6]))
}

/// A hash of everything that a run is given. Stored results depend on it, so it never changes.
pub(crate) fn key(input: &Invocation, full: Option<Stream>) -> String {
    let mut hash = Sha256::new();
    let mut add = |tag: u8, bytes: &[u8]| {
        hash.update([tag]);
        hash.update((bytes.len() as u64).to_le_bytes());
        hash.update(bytes);
    };
    for step in &input.setup {
        step.args.iter().for_each(|arg| add(b'a', arg));
        add(b'i', &step.stdin);
    }
    input.args.iter().for_each(|arg| add(b'a', arg));
    add(b'i', &input.stdin);
    for (tag, map) in [(b'f', &input.files), (b'e', &input.env)] {
        for (name, value) in map {
            add(tag, name.as_bytes());
            add(b'v', value);
        }
    }
    (input.read_back.iter()).for_each(|name| add(b'r', name.as_bytes()));
    match full {
        Some(Stream::Stdout) => add(b'1', b""),
        Some(Stream::Stderr) => add(b'2', b""),
        None => {}
    }
    hex(&hash.finalize()[..8])
}

/// The extension under which the file at this place in [`Invocation::read_back`] is stored.
pub(crate) fn read_back_name(at: usize) -> String {
    format!("after-{}", at + 1)
}

/// The checksum that POSIX's `cksum` prints.
pub(crate) fn cksum(bytes: &[u8]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_CKSUM);
    let length = (bytes.len() as u64).to_le_bytes();
    let mut digest = CRC.digest();
    digest.update(bytes);
    digest.update(
        &length[..length
            .iter()
            .rposition(|&it| it != 0)
            .map_or(0, |at| at + 1)],
    );
    digest.finalize()
}

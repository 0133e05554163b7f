//! How a stand-in hands its recording to the recorder: one file a run, which appears all at once.
//!
//! The file is a line of JSON and then the long texts as they are, as escaping megabytes would slow the
//! build down. It never outlives the recorder, so it has no version.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use bstr::ByteSlice;
use m4check_cases::Text;

use super::Recording;

const EXTENSION: &str = "run";

fn long_texts(recording: &mut Recording) -> impl Iterator<Item = &mut Text> {
    let Recording {
        stdin,
        stdout,
        stderr,
        frozen,
        access,
        ..
    } = recording;
    let files = access.read.values_mut().chain(access.named.values_mut());
    [stdin, stdout, stderr, frozen].into_iter().chain(files)
}

pub(super) fn write(spool: &Path, mut recording: Recording, start: SystemTime) -> io::Result<()> {
    let texts = Vec::from_iter(long_texts(&mut recording).map(std::mem::take));
    let lengths = Vec::from_iter(texts.iter().map(|text| text.len()));
    let mut head = serde_json::to_vec(&(recording, lengths))?;
    head.push(b'\n');
    let mut draft = tempfile::NamedTempFile::new_in(spool)?;
    draft.write_all(&head)?;
    texts.iter().try_for_each(|text| draft.write_all(text))?;
    let time = start.duration_since(UNIX_EPOCH).unwrap_or_default();
    let name = format!("{:020}-{}.{EXTENSION}", time.as_nanos(), std::process::id());
    draft.persist(spool.join(name))?;
    Ok(())
}

/// The recordings in the order in which their runs started.
pub(super) fn read(spool: &Path) -> io::Result<Vec<Recording>> {
    let entries = fs::read_dir(spool)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|it| it == EXTENSION));
    paths.sort();
    paths.iter().map(|path| parse(&fs::read(path)?)).collect()
}

fn parse(bytes: &[u8]) -> io::Result<Recording> {
    let cut_short = || io::Error::from(io::ErrorKind::UnexpectedEof);
    let (head, mut rest) = bytes.split_once_str("\n").ok_or_else(cut_short)?;
    let (mut recording, lengths): (Recording, Vec<usize>) = serde_json::from_slice(head)?;
    for (text, length) in long_texts(&mut recording).zip(lengths) {
        *text = rest.split_off(..length).ok_or_else(cut_short)?.into();
    }
    Ok(recording)
}

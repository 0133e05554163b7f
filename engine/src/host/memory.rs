//! A host that touches nothing outside itself.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::{self, Cursor, ErrorKind, Read};

use super::{Host, Stream, not_found, temporary_name};

/// `NAME_MAX` on the usual file systems.
const LONGEST_NAME: usize = 255;

/// Streams, files and variables in memory, and no shell.
///
/// It acts like one directory that holds just `files`. A path that leads out of it does not exist.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    /// What standard input holds.
    pub stdin: Vec<u8>,
    /// What the run wrote to standard output.
    pub stdout: Vec<u8>,
    /// What the run wrote to standard error.
    pub stderr: Vec<u8>,
    /// Files by relative path, those that the run made included.
    pub files: BTreeMap<Vec<u8>, Vec<u8>>,
    /// The environment.
    pub variables: BTreeMap<Vec<u8>, Vec<u8>>,
    stdin_read: usize,
    created: Vec<Vec<u8>>,
}

impl MemoryHost {
    /// A host with `stdin` to read, and no files.
    pub fn new(stdin: impl Into<Vec<u8>>) -> Self {
        Self {
            stdin: stdin.into(),
            ..Self::default()
        }
    }

    /// The key in `files` of the file that `path` names or could name.
    fn resolve(&self, path: &[u8]) -> io::Result<Vec<u8>> {
        if path.is_empty() || path.starts_with(b"/") || path.contains(&0) {
            return Err(not_found());
        }
        let mut resolved = Vec::new();
        for part in path.split(|&byte| byte == b'/') {
            if self.files.contains_key(&resolved) {
                return Err(io::Error::new(ErrorKind::NotADirectory, "Not a directory"));
            } else if part == b".." || !self.is_directory(&resolved) {
                return Err(not_found());
            } else if part.len() > LONGEST_NAME {
                return Err(io::Error::new(
                    ErrorKind::InvalidFilename,
                    "File name too long",
                ));
            } else if !matches!(part, b"" | b".") {
                resolved.extend((!resolved.is_empty()).then_some(b'/'));
                resolved.extend_from_slice(part);
            }
        }
        if self.is_directory(&resolved) {
            return Err(io::Error::new(ErrorKind::IsADirectory, "Is a directory"));
        }
        Ok(resolved)
    }

    fn is_directory(&self, path: &[u8]) -> bool {
        let prefix = [path, b"/"].concat();
        let first_inside = self.files.range(prefix.clone()..).next();
        path.is_empty() || first_inside.is_some_and(|(name, _)| name.starts_with(&prefix))
    }
}

impl Host for MemoryHost {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let written = match stream {
            Stream::Stdout => &mut self.stdout,
            Stream::Stderr => &mut self.stderr,
            Stream::File(number) => (self.created.get(number))
                .and_then(|path| self.files.get_mut(path))
                .ok_or_else(not_found)?,
        };
        written.extend_from_slice(bytes);
        Ok(())
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut unread = self.stdin.get(self.stdin_read..).unwrap_or_default();
        let count = unread.read(buffer)?;
        self.stdin_read += count;
        Ok(count)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        let content = self.files.get(&self.resolve(path)?);
        Ok(Box::new(Cursor::new(
            content.ok_or_else(not_found)?.clone(),
        )))
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        let path = self.resolve(path)?;
        let content = self.files.entry(path.clone()).or_default();
        if !append {
            content.clear();
        }
        self.created.push(path);
        Ok(Stream::File(self.created.len() - 1))
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        let mut number = self.files.len() as u64;
        loop {
            let name = temporary_name(prefix, number);
            let path = self.resolve(&name)?;
            if let Entry::Vacant(entry) = self.files.entry(path) {
                entry.insert(Vec::new());
                return Ok(name);
            }
            number += 1;
        }
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.variables.get(name.as_bytes()).cloned()
    }
}

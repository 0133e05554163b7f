//! Writes files so that a kill or a full disk leaves the old content or the new, and never a part.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{self, Component, Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempPath;

/// New contents for files below one directory. No file changes until all of them are on the disk.
pub struct Drafts {
    directory: PathBuf,
    /// Each with the path that it is for.
    drafts: Vec<(TempPath, PathBuf)>,
}

impl Drafts {
    /// Makes `directory` if need be.
    pub fn new(directory: &Path) -> Result<Self> {
        fs::create_dir_all(directory).with_context(|| cannot_write_in(directory))?;
        Ok(Self {
            directory: directory.into(),
            drafts: Vec::new(),
        })
    }

    /// Adds `bytes` to the end of the new content of the file `name`.
    pub fn append(&mut self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let path = self.directory.join(name);
        let written = self.open(&path).and_then(|mut file| file.write_all(bytes));
        written.with_context(|| format!("cannot write {}", path.display()))
    }

    /// Puts each file in its place, in the order in which they were begun.
    pub fn commit(self) -> Result<()> {
        for (draft, path) in self.drafts {
            let replace = || {
                fs::create_dir_all(path.parent().unwrap_or(&self.directory))?;
                // The user may have made the old file private, or may not be who is running this.
                if let Some(old) = path.metadata().ok().filter(|old| old.is_file()) {
                    _ = fchown(File::open(&draft)?, Some(old.uid()), Some(old.gid()));
                    fs::set_permissions(&draft, old.permissions())?;
                }
                draft.persist(&path).map_err(io::Error::from)
            };
            replace().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    fn open(&mut self, path: &Path) -> io::Result<File> {
        if let Some((draft, _)) = self.drafts.iter().find(|(_, known)| known == path) {
            return File::options().append(true).open(draft);
        }
        let mode = path
            .metadata()
            .map_or(0o666, |old| old.mode() & 0o666 | 0o600);
        let draft = tempfile::Builder::new()
            .prefix(".m4check-")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(&self.directory)?;
        let (file, draft) = draft.into_parts();
        self.drafts.push((draft, path.into()));
        Ok(file)
    }
}

/// Creates or replaces each of `files` below `directory`. If there is no room for one, none is replaced.
pub fn write_all(directory: &Path, files: &[(String, Vec<u8>)]) -> Result<()> {
    let mut drafts = Drafts::new(directory)?;
    for (name, bytes) in files {
        drafts.append(name, bytes)?;
    }
    drafts.commit()
}

/// Creates or replaces the file at `path`, making its directory if need be.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut drafts = Drafts::new(folder_of(path))?;
    drafts.append(path.file_name().unwrap_or_default(), bytes)?;
    drafts.commit()
}

/// The first lines of the file at `path`, by which we know our own. Empty if it cannot be read.
pub fn head(path: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    _ = File::open(path).and_then(|file| file.take(200).read_to_end(&mut head));
    head
}

/// The directory that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Fails if no file could be made in `directory`. It makes nothing, not even the directory.
pub fn check_writable(directory: &Path) -> Result<()> {
    let probe = || {
        let directory = path::absolute(directory)?;
        let mut ancestors = directory.ancestors();
        let nearest = ancestors.find(|it| it.symlink_metadata().is_ok());
        tempfile::tempfile_in(nearest.unwrap_or(&directory))
    };
    (probe().map(drop)).with_context(|| cannot_write_in(directory))
}

fn cannot_write_in(directory: &Path) -> String {
    format!("cannot write in {}", directory.display())
}

/// The absolute `path` without its `..`, and relative to `tree` if it is below that.
pub fn relative(path: &Path, tree: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
        .strip_prefix(tree)
        .unwrap_or(&plain)
        .to_string_lossy()
        .into()
}

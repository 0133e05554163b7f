//! The fresh directory of one run. It is removed when dropped, whatever the target did to it.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};

use m4check_cases::Text;
use rustix::fs::{Access, StatVfs, access, statvfs};
use walkdir::WalkDir;
use walkdir::os::unix::MetadataExt;

use super::limits::{DISK_LIMIT, OUTPUT_LIMIT};

/// Where `jobs` runs at a time get their directories. Unless `TMPDIR` says, that is in memory if there
/// is ample room, since making and removing a directory on a disk can cost a fifth of a whole run.
pub(super) fn location(jobs: usize) -> PathBuf {
    const MEMORY: &str = "/dev/shm";
    let wanted = DISK_LIMIT.saturating_mul(4).saturating_mul(jobs as u64);
    let is_fit = |memory: StatVfs| {
        memory.f_bavail.saturating_mul(memory.f_frsize) >= wanted
            && !forbids_programs(&memory)
            && access(MEMORY, Access::WRITE_OK).is_ok()
    };
    match env::var_os("TMPDIR").is_none() && statvfs(MEMORY).is_ok_and(is_fit) {
        true => MEMORY.into(),
        false => env::temp_dir(),
    }
}

#[cfg(target_os = "linux")]
fn forbids_programs(disk: &StatVfs) -> bool {
    disk.f_flag.contains(rustix::fs::StatVfsMountFlags::NOEXEC)
}

/// There is no portable way to tell.
#[cfg(not(target_os = "linux"))]
fn forbids_programs(_disk: &StatVfs) -> bool {
    true
}

pub(super) struct Scratch {
    pub path: PathBuf,
}

impl Scratch {
    pub fn create(path: PathBuf, files: &BTreeMap<String, Text>) -> io::Result<Self> {
        fs::create_dir(&path)?;
        let scratch = Self { path };
        for (name, content) in files {
            if let Some((folder, _)) = name.rsplit_once('/') {
                fs::create_dir_all(scratch.path.join(folder))?;
            }
            fs::write(scratch.path.join(name), content)?;
        }
        Ok(scratch)
    }

    /// A nameless regular file to be standard input. Unlike a pipe it needs no feeding, so a target
    /// may read it, leave it or close it, and what it reads never depends on timing.
    pub fn input(&self, bytes: &[u8]) -> io::Result<File> {
        #[cfg(target_os = "linux")]
        let file = match rustix::fs::memfd_create("stdin", rustix::fs::MemfdFlags::CLOEXEC) {
            Ok(memory) => File::from(memory),
            Err(_) => tempfile::tempfile_in(&self.path)?,
        };
        #[cfg(not(target_os = "linux"))]
        let file = tempfile::tempfile_in(&self.path)?;
        file.write_all_at(bytes, 0)?;
        Ok(file)
    }

    /// The content of `name`, if the target left a regular file there that can be read.
    pub fn read(&self, name: &str) -> io::Result<Option<Text>> {
        let path = self.path.join(name);
        // Opening a FIFO would wait for ever, and a link could lead anywhere.
        if !path.symlink_metadata().is_ok_and(|file| file.is_file()) {
            return Ok(None);
        }
        let mut content = Vec::new();
        match File::open(path) {
            Ok(file) => file
                .take(OUTPUT_LIMIT as u64 + 1)
                .read_to_end(&mut content)?,
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Ok(None),
            Err(error) => return Err(error),
        };
        Ok(Some(Text(content)))
    }

    /// Whether it takes up more than `limit` bytes, counting a block for each file.
    pub fn exceeds(&self, limit: u64) -> bool {
        let mut total = 0;
        let entries = WalkDir::new(&self.path).into_iter().flatten();
        entries
            .filter_map(|entry| entry.metadata().ok())
            .any(|file| {
                total += (file.blocks() * 512).max(4096);
                total > limit
            })
    }

    /// Fails if the file system is full, as then a target's own failure means nothing.
    pub fn check_space(&self) -> io::Result<()> {
        match statvfs(&self.path) {
            Ok(disk) if disk.f_blocks > 0 && disk.f_bavail == 0 => {
                Err(rustix::io::Errno::NOSPC.into())
            }
            _ => Ok(()),
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if fs::remove_dir(&self.path).is_err() && fs::remove_dir_all(&self.path).is_err() {
            unlock(&self.path);
            _ = fs::remove_dir_all(&self.path);
        }
    }
}

/// Gives back the permissions that removing a tree takes.
fn unlock(root: &Path) {
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        if path.symlink_metadata().is_ok_and(|file| file.is_dir()) {
            _ = fs::set_permissions(&path, Permissions::from_mode(0o700));
            let entries = fs::read_dir(&path).into_iter().flatten().flatten();
            pending.extend(entries.map(|entry| entry.path()));
        }
    }
}

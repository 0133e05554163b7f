//! Takes the stand-ins out of what a build wrote. `configure` and CMake look m4 up on `PATH` and keep the
//! answer, and the next build would fail on a stand-in that is gone.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bstr::ByteSlice;
use walkdir::WalkDir;

use super::Recorder;
use super::stand_in::identity;
use crate::terminal;

/// No file of settings is longer.
const LONGEST: u64 = 16 << 20;

impl Recorder {
    /// In each text file below `tree` that was written since the recorder was made, puts the path of the real
    /// m4 in place of that of its stand-in, as a plain build would have it.
    pub fn clear_traces(&self, tree: &Path) {
        let ours = [identity(io::stdout()), identity(io::stderr())];
        let entries = WalkDir::new(tree)
            .same_file_system(true)
            .into_iter()
            .flatten();
        for entry in entries.filter(|entry| entry.file_type().is_file()) {
            let path = entry.path();
            let is_new = |data: &fs::Metadata| data.modified().is_ok_and(|time| time >= self.start);
            let is_suspect = path
                .metadata()
                .is_ok_and(|data| data.len() <= LONGEST && is_new(&data));
            if is_suspect
                && !path
                    .canonicalize()
                    .is_ok_and(|path| path.starts_with(self.root.path()))
                && File::open(path).is_ok_and(|file| !ours.contains(&identity(file)))
                && let Err(error) = self.clear(path)
            {
                terminal::note(&format!(
                    "{} names a stand-in for m4 that is now gone, and was left as it is: {error}",
                    path.display()
                ));
            }
        }
    }

    fn clear(&self, path: &Path) -> io::Result<()> {
        let (root, mut text) = (self.root.path().as_os_str().as_bytes(), fs::read(path)?);
        if !text.contains_str(root) {
            return Ok(());
        } else if text.contains(&0) {
            return Err(io::Error::other("it is not text"));
        }
        for (stand_in, real) in &self.stand_ins {
            text = text.replace(stand_in.as_os_str().as_bytes(), real.as_os_str().as_bytes());
        }
        // Where the whole of `PATH` was kept, and where `config.log` lists it.
        let folder = self.root.path().join(super::recorder::ON_PATH);
        for (before, after) in [("", ":"), ("PATH: ", "/\n"), ("PATH: ", "\n")] {
            text = text.replace(
                [
                    before.as_bytes(),
                    folder.as_os_str().as_bytes(),
                    after.as_bytes(),
                ]
                .concat(),
                "",
            );
        }
        // With its time kept, nothing that was made from it is out of date.
        let modified = path.metadata()?.modified()?;
        let mut file = File::options().write(true).open(path)?;
        file.write_all(&text)?;
        file.set_len(text.len() as u64)?;
        file.set_modified(modified)
    }
}

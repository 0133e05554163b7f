//! Keeps the recordings of each project in the user's cache directory, as making them takes longer than replaying them.
//!
//! A file is a SHA-256 digest of the rest, a line of JSON, and then the long texts as they are. It is used only by the
//! executable that wrote it, and only while the tool and every file that m4 read are unchanged, so it has no version.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, fs, mem};

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::{Case, Text, case_file};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::SUITE;
use super::projects::Project;
use crate::report::Gap;
use crate::system::files;
use crate::text::hex;

/// What came of one project.
#[derive(Default, PartialEq)]
pub(super) struct Recorded {
    pub cases: Vec<Case>,
    /// What of the runs cannot be compared.
    pub gaps: Vec<Gap>,
    /// The version of its tool, unless the project was skipped.
    pub version: Option<String>,
}

/// The place of one project's recordings.
pub(super) struct Cache<'a> {
    project: &'a Project,
    path: PathBuf,
    /// This executable, the m4 and the tool.
    programs: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Head {
    /// What the recordings were made from. `None` is a file that was not there.
    stamps: BTreeMap<PathBuf, Option<Stamp>>,
    version: String,
    gaps: Vec<Gap>,
    /// A case file, in which the long texts are empty.
    cases: String,
    /// The length of each distinct long text.
    lengths: Vec<usize>,
    /// Which of them goes in each place.
    texts: Vec<usize>,
}

/// The size of a file, and the times at which its content and its inode last changed.
#[derive(PartialEq, Serialize, Deserialize)]
struct Stamp(u64, [i64; 4]);

impl<'a> Cache<'a> {
    /// `None` if the user has no cache directory. Each installation of the `tools` has a file of its own.
    pub fn of(project: &'a Project, m4check: &Path, tools: Vec<PathBuf>) -> Option<Self> {
        let given = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
        let homes = given
            .into_iter()
            .chain(env::home_dir().map(|home| home.join(".cache")));
        let home = homes.into_iter().find(|home| home.is_absolute())?;
        let key = Sha256::digest(env::join_paths(&tools).ok()?.as_encoded_bytes());
        let name = format!("{}-{}-{}", project.tool, project.name, hex(&key[..6]));
        Some(Self {
            project,
            path: home.join("m4check/recordings").join(name),
            programs: [vec![m4check.into()], tools].concat(),
        })
    }

    /// `None` if the file is missing, damaged or stale.
    pub fn load(&self) -> Option<Recorded> {
        self.decode(&fs::read(&self.path).ok()?)
    }

    /// Keeps `recorded`, whose runs looked for the `files`, if it can be read back exactly. A cache that cannot be written only costs time.
    pub fn store(&self, recorded: &Recorded, files: BTreeSet<PathBuf>) {
        let bytes = self.encode(recorded, files);
        if let Some(bytes) = bytes.filter(|bytes| self.decode(bytes).as_ref() == Some(recorded)) {
            _ = files::write(&self.path, &bytes);
        }
    }

    fn encode(&self, recorded: &Recorded, files: BTreeSet<PathBuf>) -> Option<Vec<u8>> {
        let mut cases = recorded.cases.clone();
        let texts = Vec::from_iter(cases.iter_mut().flat_map(long_texts).map(mem::take));
        let distinct = Vec::from_iter(texts.iter().unique());
        let place = |text| distinct.iter().position(|&other| other == text);
        let paths = files.into_iter().chain(self.programs.iter().cloned());
        let head = Head {
            stamps: paths.map(|path| (path.clone(), Stamp::of(&path))).collect(),
            version: recorded.version.clone()?,
            gaps: recorded.gaps.clone(),
            cases: case_file::write(&cases).ok()?,
            lengths: distinct.iter().map(|text| text.len()).collect(),
            texts: texts.iter().map(place).collect::<Option<_>>()?,
        };
        let mut body = serde_json::to_vec(&head).ok()?;
        body.push(b'\n');
        distinct
            .iter()
            .for_each(|text| body.extend_from_slice(text));
        Some([&Sha256::digest(&body)[..], &body].concat())
    }

    fn decode(&self, bytes: &[u8]) -> Option<Recorded> {
        let (digest, body) = bytes.split_at_checked(Sha256::output_size())?;
        let (head, mut rest) = body.split_once_str("\n")?;
        let head: Head = serde_json::from_slice(head).ok()?;
        let is_fresh = self
            .programs
            .iter()
            .all(|path| head.stamps.contains_key(path))
            && head
                .stamps
                .iter()
                .all(|(path, stamp)| Stamp::of(path) == *stamp);
        if !is_fresh || Sha256::digest(body)[..] != *digest {
            return None;
        }
        let distinct = head.lengths.iter().map(|&length| rest.split_off(..length));
        let distinct = distinct.collect::<Option<Vec<_>>>()?;
        let name = format!("{SUITE}/{}.toml", self.project.tool);
        let mut cases = case_file::parse(Path::new(&name), head.cases.as_bytes()).ok()?;
        for (text, &at) in cases.iter_mut().flat_map(long_texts).zip(&head.texts) {
            *text = (*distinct.get(at)?).into();
        }
        Some(Recorded {
            cases,
            gaps: head.gaps,
            version: Some(head.version),
        })
    }
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        let times = [
            file.mtime(),
            file.mtime_nsec(),
            file.ctime(),
            file.ctime_nsec(),
        ];
        Some(Self(file.len(), times))
    }
}

fn long_texts(case: &mut Case) -> impl Iterator<Item = &mut Text> {
    let (input, expect) = (&mut case.input, &mut case.expect);
    let inputs = input.files.values_mut().chain([&mut input.stdin]);
    inputs
        .chain(&mut expect.stdout)
        .chain(expect.files_after.values_mut())
}

#[cfg(test)]
mod tests {
    use m4check_cases::{Expect, Invocation};

    use super::super::projects::PROJECTS;
    use super::*;

    #[test]
    fn what_is_damaged_or_stale_is_not_used() {
        let folder = tempfile::tempdir().unwrap();
        let [tool, library, absent] =
            ["tool", "library.m4", "absent.m4"].map(|name| folder.path().join(name));
        let cache = Cache {
            project: &PROJECTS[0],
            path: folder.path().join("cache/file"),
            programs: vec![tool.clone()],
        };
        let case = Case {
            suite: SUITE.into(),
            topic: PROJECTS[0].tool.into(),
            name: "run".into(),
            input: Invocation::of("len(abc)\n"),
            expect: Expect {
                stdout: vec!["3\n".into()],
                ..Expect::default()
            },
            ..Case::default()
        };
        let recorded = Recorded {
            cases: vec![case],
            gaps: Vec::new(),
            version: Some("1.0".into()),
        };
        let fill = || {
            fs::write(&tool, "1")
                .and_then(|()| fs::write(&library, "1"))
                .unwrap();
            cache.store(&recorded, [library.clone(), absent.clone()].into());
            assert!(cache.load().as_ref() == Some(&recorded));
        };
        for changed in [&tool, &library, &absent] {
            fill();
            fs::write(changed, "22").unwrap();
            assert!(cache.load().is_none(), "{changed:?}");
        }
        fill();
        let whole = fs::read(&cache.path).unwrap();
        for at in 0..whole.len() {
            let mut damaged = whole.clone();
            damaged[at] ^= 1;
            assert!(
                cache.decode(&damaged).is_none() && cache.decode(&whole[..at]).is_none(),
                "{at}"
            );
        }
    }
}

//! Chooses the edition of the GNU manual for each target of a run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use m4check_cases::{Annotated, Case, Release};

use super::manual::Manual;
use crate::report::ManualRecord;
use crate::run::Target;

/// One manual, and the targets that its examples are run on.
pub struct Edition {
    path: PathBuf,
    description: String,
    pub release: Option<Release>,
    pub cases: Vec<Annotated<Case>>,
    targets: Vec<String>,
}

/// The manuals of a run.
#[derive(Default)]
pub struct Manuals {
    editions: Vec<Edition>,
    /// A sentence on each target that does not get the manual that it should.
    pub notes: Vec<String>,
}

impl Manuals {
    /// Every target gets the `given` manual. Without one, a GNU m4 gets its own if that is installed.
    pub fn choose(given: Option<&Path>, targets: &[Target]) -> Result<Self> {
        let mut manuals = Self::default();
        let usual = given.map(Path::to_owned).or_else(Manual::find);
        for target in targets {
            let release = target.release();
            let own = (release.filter(|_| given.is_none()))
                .and_then(|release| Manual::find_own(&target.command.program, release));
            let Some(path) = own.or_else(|| usual.clone()) else {
                continue;
            };
            let edition = manuals.read(&path)?;
            edition.targets.push(target.name.clone());
            if let Some((release, edition)) = release.zip(edition.release).filter(|(a, b)| a != b) {
                manuals.notes.push(format!(
                    "{} is GNU M4 {release}, whose manual {}. Its examples are from the manual of {edition}, so a \
                     wrong answer to one is not counted. Pass --manual with its own to count them.",
                    target.name, if given.is_some() { "was not given" } else { "was not found" }
                ));
            }
        }
        Ok(manuals)
    }

    /// The manual of `target`.
    pub fn of(&self, target: &Target) -> Option<&Edition> {
        (self.editions.iter()).find(|edition| edition.targets.contains(&target.name))
    }

    /// The editions, in words; nothing if there are none.
    pub fn description(&self) -> Option<String> {
        let each = Vec::from_iter(self.editions.iter().map(|edition| &*edition.description));
        (!each.is_empty()).then(|| each.join(", "))
    }

    /// Each example once, from the first edition that has it.
    pub fn union(&self) -> Vec<Annotated<Case>> {
        let mut seen = HashSet::new();
        let all = self.editions.iter().flat_map(|edition| &edition.cases);
        all.filter(|case| seen.insert(case.id())).cloned().collect()
    }

    /// What a report says of them.
    pub fn records(&self) -> impl Iterator<Item = ManualRecord> {
        self.editions.iter().flat_map(|edition| {
            edition.targets.iter().map(|target| ManualRecord {
                target: target.clone(),
                source: edition.description.clone(),
                cases: edition.cases.len(),
            })
        })
    }

    fn read(&mut self, path: &Path) -> Result<&mut Edition> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let known = (self.editions.iter()).position(|edition| edition.path == real);
        let at = known.unwrap_or(self.editions.len());
        if known.is_none() {
            let manual = Manual::read(path)?;
            self.editions.push(Edition {
                path: real,
                description: manual.description,
                release: manual.release,
                cases: manual.cases.into_iter().map(Annotated::from).collect(),
                targets: Vec::new(),
            });
        }
        Ok(&mut self.editions[at])
    }
}

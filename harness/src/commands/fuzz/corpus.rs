//! The programs that mutation starts from: cases, the user's files, and whatever did something new.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use itertools::Itertools;
use m4check_cases::{Invocation, Standard, case_file};
use rustc_hash::{FxHashMap, FxHashSet};
use walkdir::WalkDir;

use crate::judge::{LARGEST_PROGRAM, Prediction, Trait, Traits, built_in_programs, program_of};
use crate::program::{defuse, generator, size};
use crate::suites::software;

/// A file that the user chose may be larger than a case.
const LARGEST_GIVEN: u64 = 64 << 10;
/// Once it has gained this many the corpus stops growing, so that memory does too.
const MOST_GAINED: usize = 5000;

/// The programs that a run starts with. All are contained.
#[derive(Clone, Default)]
pub struct Seeds {
    built_in: Vec<Invocation>,
    given: Vec<Invocation>,
    /// Which of the user's files were left out, and why.
    pub notes: Vec<String>,
}

impl Seeds {
    /// The built-in cases that bear on `standard`, and every file in `folders`: a case file if its name
    /// ends in `.toml`, and otherwise an m4 program.
    pub fn load(standard: Standard, folders: &[PathBuf]) -> Result<Self> {
        let mut seeds = Self {
            built_in: built_in_programs(standard),
            ..Self::default()
        };
        for folder in folders {
            let failed = || format!("cannot use the corpus {}", folder.display());
            seeds.read(folder).with_context(failed)?;
        }
        Ok(seeds)
    }

    /// Adds the calls of builtins that the installed tools make. It is an error if none is installed.
    pub fn add_software(&mut self) -> Result<()> {
        let m4check = std::env::current_exe().context("cannot find this executable")?;
        let request = software::Request {
            is_quick: true,
            ..software::Request::default()
        };
        let cases = request.record(&m4check)?.cases;
        let (calls, skipped) = (
            software::calls_in(cases.iter()),
            cases.iter().filter_map(|case| case.skip.as_ref()),
        );
        let reasons = skipped.unique().join("; ");
        ensure!(
            !calls.is_empty(),
            "--software: no tool could be recorded: {reasons}"
        );
        self.notes.extend(
            (!reasons.is_empty())
                .then(|| format!("The calls of some tools are not in the corpus: {reasons}.")),
        );
        self.given.extend(calls);
        Ok(())
    }

    fn read(&mut self, folder: &Path) -> Result<()> {
        let (before, mut too_large) = (self.given.len(), 0);
        let entries = WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        let is_hidden = |it: &walkdir::DirEntry| {
            it.depth() > 0 && it.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in entries.filter_entry(|entry| !is_hidden(entry)) {
            let entry = entry.map_err(|error| anyhow::anyhow!("{error}"))?;
            let path = entry.path();
            let read = || fs::read(path).with_context(|| format!("cannot read {}", path.display()));
            if !entry.file_type().is_file() {
                continue;
            } else if (path.extension()).is_some_and(|it| it.eq_ignore_ascii_case("toml")) {
                let cases = case_file::parse(path, &read()?)?;
                self.given.extend(cases.iter().filter_map(program_of));
            } else if entry.metadata()?.len() > LARGEST_GIVEN {
                too_large += 1;
            } else {
                let mut program = Invocation::of(read()?);
                defuse(&mut program);
                self.given.push(program);
            }
        }
        let most = LARGEST_GIVEN >> 10;
        if self.given.len() == before {
            bail!("it holds no case, and no other file of up to {most} KiB");
        } else if too_large > 0 {
            self.notes.push(format!(
                "Files over {most} KiB were left out of the corpus: {too_large}."
            ));
        }
        Ok(())
    }
}

/// The seeds, and the programs that have joined them.
pub(super) struct Corpus<'a> {
    seeds: &'a Seeds,
    gained: Vec<Invocation>,
    pairs: FxHashSet<(Trait, Trait)>,
    /// How many of the programs that were compared had each trait.
    counts: FxHashMap<Trait, u64>,
}

impl<'a> Corpus<'a> {
    pub fn new(seeds: &'a Seeds) -> Self {
        Self {
            seeds,
            gained: Vec::new(),
            pairs: FxHashSet::default(),
            counts: FxHashMap::default(),
        }
    }

    /// A changed copy of one of the programs. A user's own are also run as they are.
    pub fn mutant(&self, standard: Standard, rng: &mut Rng) -> Invocation {
        if !self.seeds.given.is_empty() && rng.u8(..8) == 0 {
            return self.seeds.given[rng.usize(..self.seeds.given.len())].clone();
        }
        let (program, donor) = (self.pick(rng), self.pick(rng));
        generator::mutate(program, donor, standard, rng.u64(..))
    }

    /// Each origin is as likely as the next, so that a few files of the user's are not drowned.
    fn pick(&self, rng: &mut Rng) -> &Invocation {
        let origins = [&self.seeds.built_in, &self.seeds.given, &self.gained];
        let origins = Vec::from_iter(origins.into_iter().filter(|origin| !origin.is_empty()));
        let origin = origins[rng.usize(..origins.len())];
        &origin[rng.usize(..origin.len())]
    }

    /// Counts a program that was compared.
    pub fn count(&mut self, traits: &Traits) {
        for one in traits.iter() {
            *self.counts.entry(one).or_default() += 1;
        }
    }

    /// How often the rarest of these traits has been compared. A new pair makes up for some of that.
    pub fn staleness(&self, traits: &Traits) -> u64 {
        let counts = traits.iter().map(|one| self.counts.get(&one));
        let rarest = counts.map(|count| count.copied().unwrap_or(0)).min();
        rarest.unwrap_or(u64::MAX) / if self.is_new(traits) { 4 } else { 1 }
    }

    /// Whether no program so far has had some pair of these traits.
    fn is_new(&self, traits: &Traits) -> bool {
        pairs(traits).any(|pair| !self.pairs.contains(&pair))
    }

    /// Keeps the program if it did something new.
    pub fn offer(&mut self, prediction: Prediction) {
        if self.is_new(&prediction.traits) {
            self.pairs.extend(pairs(&prediction.traits));
            if self.gained.len() < MOST_GAINED && size(prediction.program()) <= LARGEST_PROGRAM {
                self.gained.push(prediction.case.input);
            }
        }
    }
}

fn pairs(traits: &Traits) -> impl Iterator<Item = (Trait, Trait)> {
    let with_later = move |(at, first)| traits.iter().skip(at).map(move |second| (first, second));
    traits.iter().enumerate().flat_map(with_later)
}

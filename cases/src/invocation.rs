//! Everything that an m4 is given for one run.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use crate::Text;

/// The input of one run, made in a fresh directory.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Invocation {
    /// Arguments, after those of the target's own command line.
    pub args: Vec<Text>,
    /// Standard input.
    pub stdin: Text,
    /// Files to make first, by relative path.
    pub files: BTreeMap<String, Text>,
    /// Variables set on top of the fixed environment.
    pub env: BTreeMap<String, Text>,
    /// Earlier runs of the same m4 in the same directory.
    pub setup: Vec<Step>,
    /// Files whose content is wanted after the run, by relative path.
    pub read_back: Vec<String>,
}

/// A run that prepares the directory for the one that is judged.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    /// Arguments, after those of the target's own command line.
    pub args: Vec<Text>,
    /// Standard input.
    pub stdin: Text,
}

impl Invocation {
    /// A run with no arguments that reads `stdin`.
    pub fn of(stdin: impl Into<Text>) -> Self {
        Self {
            stdin: stdin.into(),
            ..Self::default()
        }
    }

    /// Whether `env` chooses the locale. If so, the fixed `LC_ALL=C` must not override it.
    pub fn sets_locale(&self) -> bool {
        (self.env.keys()).any(|name| name == "LANG" || name.starts_with("LC_"))
    }

    /// Whether `word` occurs in anything that the m4 reads.
    pub fn mentions(&self, word: &str) -> bool {
        let steps = (self.setup.iter()).flat_map(|step| step.args.iter().chain([&step.stdin]));
        let mut texts = steps
            .chain(&self.args)
            .chain(self.files.values())
            .chain([&self.stdin]);
        texts.any(|text| text.utf8_chunks().any(|chunk| chunk.valid().contains(word)))
    }

    /// Says why this cannot be run: a file outside its directory, or bytes that no process can be given.
    pub fn check(&self) -> Result<(), String> {
        for name in self.files.keys().chain(&self.read_back) {
            let mut parts = Path::new(name).components();
            let inside = parts.all(|part| matches!(part, Component::Normal(_)));
            if name.is_empty() || name.contains('\0') || !inside {
                return Err(format!(
                    "file {name:?} must be a relative path with no `.` or `..`"
                ));
            }
        }
        if let Some(name) =
            (self.env.keys()).find(|name| name.is_empty() || name.contains(['=', '\0']))
        {
            return Err(format!("{name:?} cannot name an environment variable"));
        }
        let setup_args = self.setup.iter().flat_map(|step| &step.args);
        let mut words = setup_args.chain(&self.args).chain(self.env.values());
        match words.find(|word| word.contains(&0)) {
            Some(word) => Err(format!(
                "{word:?}: an argument or variable cannot hold a NUL"
            )),
            None => Ok(()),
        }
    }
}

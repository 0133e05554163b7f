//! `m4check.toml`, which holds a project's options for lint.
//!
//! ```toml
//! format = 1                  # optional
//!
//! [lint]
//! for = ["gnu", "macos"]      # as --for, which overrides it
//! allow = ["eaten-parameter"] # as --allow, which adds to it
//! exclude = ["vendor/"]       # patterns as in .gitignore, from the directory of this file
//! strict = true
//! obsolete = true
//! ```

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;

use super::{Rule, System, tree};
use crate::text::suggest;

const NAME: &str = "m4check.toml";
/// The version of the format.
const FORMAT: u32 = 1;

#[derive(Default)]
pub(crate) struct Config {
    pub systems: Vec<System>,
    pub allowed: Vec<Rule>,
    pub is_strict: bool,
    pub shows_obsolete: bool,
    excluded: Option<Gitignore>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    #[expect(dead_code, reason = "it has been checked before")]
    format: Option<u32>,
    #[serde(default)]
    lint: LintTable,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct LintTable {
    r#for: Vec<String>,
    allow: Vec<String>,
    exclude: Vec<String>,
    strict: bool,
    obsolete: bool,
}

impl Config {
    /// The path of the nearest one at or above `start`, within its repository.
    pub fn find(start: &Path) -> Option<PathBuf> {
        let inside = if start.is_dir() {
            &start.join(NAME)
        } else {
            start
        };
        let paths = tree::directories_above(inside)
            .into_iter()
            .map(|it| it.join(NAME));
        paths.into_iter().find(|path| path.is_file())
    }

    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            Self::parse(
                &fs::read(path)?,
                path.canonicalize()?.parent().unwrap_or(path),
            )
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    fn parse(bytes: &[u8], directory: &Path) -> Result<Self> {
        let text = str::from_utf8(bytes).context("it is not in UTF-8")?;
        let format = text
            .parse::<toml::Table>()?
            .get("format")
            .and_then(toml::Value::as_integer);
        ensure!(
            format.is_none_or(|it| it == i64::from(FORMAT)),
            "it has format {}, and this m4check reads format {FORMAT}",
            format.unwrap_or_default()
        );
        let table = toml::from_str::<ConfigFile>(text)?.lint;
        let system = |name: &String| {
            let hint = || suggest(name, System::all().map(|it| it.name));
            System::named(name).with_context(|| format!("no preset is named `{name}`{}", hint()))
        };
        let rule = |id: &String| {
            let hint = || suggest(id, Rule::all().map(Rule::id));
            Rule::named(id).with_context(|| format!("no warning has the id `{id}`{}", hint()))
        };
        let mut excluded = GitignoreBuilder::new(directory);
        for pattern in &table.exclude {
            excluded.add_line(None, pattern)?;
        }
        Ok(Self {
            systems: table.r#for.iter().map(system).collect::<Result<_>>()?,
            allowed: table.allow.iter().map(rule).collect::<Result<_>>()?,
            is_strict: table.strict,
            shows_obsolete: table.obsolete,
            excluded: Some(excluded.build()?).filter(|it| !it.is_empty()),
        })
    }

    /// Whether the file at `path`, from the current directory, is to be left out.
    pub fn excludes(&self, path: &Path) -> bool {
        self.excluded.as_ref().is_some_and(|patterns| {
            let real = path.canonicalize().unwrap_or_default();
            let within = real.strip_prefix(patterns.path());
            within.is_ok_and(|it| patterns.matched_path_or_any_parents(it, false).is_ignore())
        })
    }
}

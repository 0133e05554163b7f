//! A bad and a good example for each rule. `explain` prints them, and a test runs them all.
//!
//! Each rule in `mistakes/` has its examples in its own source file. Those of the other rules are in `examples.toml`, where each
//! table is named by an id and has `bad` and `good`. Either is the text of `a.m4`, or a table of:
//!
//! - `text`: the text of the file
//! - `name`: its name, if not `a.m4`
//! - `args`: what m4 is given, if not just that name
//! - `other`: the text of `b.m4`
//! - `env`: a variable, as `NAME=value`
//! - `options`: options for lint itself

use std::collections::BTreeMap;
use std::sync::LazyLock;

use m4check_cases::Text;
use serde::Deserialize;

use super::Rule;
use super::mistakes::OBSOLETE;

/// A program, and how to lint it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RuleExample {
    /// What the file holds.
    pub text: Text,
    name: Option<String>,
    args: Option<String>,
    /// What `b.m4` holds.
    pub other: Option<Text>,
    /// A variable of the environment, as `NAME=value`.
    pub env: Option<String>,
    options: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Written {
    Short(String),
    Long(RuleExample),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ExamplePair {
    bad: Written,
    good: Written,
}

static ENTRIES: LazyLock<BTreeMap<String, ExamplePair>> =
    LazyLock::new(|| toml::from_str(include_str!("examples.toml")).unwrap_or_default());

impl RuleExample {
    /// A program that triggers `rule`, and that program corrected as the rule's advice says.
    pub fn pair(rule: Rule) -> Option<[Self; 2]> {
        let of = |text: &str| Self {
            text: text.into(),
            name: text.starts_with("AC_INIT").then(|| "configure.ac".into()),
            options: (rule == Rule::Mistake(&OBSOLETE)).then(|| "--obsolete".into()),
            ..Self::default()
        };
        if let Rule::Mistake(mistake) = rule {
            return Some([mistake.bad, mistake.good].map(of));
        }
        let entry = ENTRIES.get(rule.id())?;
        Some([&entry.bad, &entry.good].map(|written| match written {
            Written::Short(text) => of(text),
            Written::Long(example) => example.clone(),
        }))
    }

    /// Whether it is written for Autoconf.
    pub fn needs_autoconf(&self) -> bool {
        super::language::is_autoconf(&self.text)
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("a.m4")
    }

    /// The arguments of `m4check` that lint it.
    pub fn command(&self) -> Vec<&str> {
        let options = self.options.iter().flat_map(|it| it.split(' '));
        let args = self.args.as_deref().unwrap_or(self.name()).split(' ');
        (["lint"]
            .into_iter()
            .chain(options)
            .chain(["--"])
            .chain(args))
        .collect()
    }
}

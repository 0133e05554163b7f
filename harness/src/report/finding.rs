//! What the fuzzer did and found.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;

use m4check_cases::{Invocation, Standard, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Input, Known, Opinion, Output, Place, is_default};
use crate::run::Target;
use crate::text::shell;
use crate::triage::{Class, Trigger};

/// A confirmed, reduced divergence.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Finding")]
pub struct FindingRecord {
    /// A name that is the same in every run that finds this cause in this target.
    pub id: String,
    /// The name of the target.
    pub target: String,
    /// The command that found it. Reports of earlier releases do not say.
    #[serde(default, skip_serializing_if = "is_default")]
    pub found_by: Option<FoundBy>,
    /// How serious it is.
    pub class: Class,
    /// The quirk, clause or builtin that it is put down to.
    pub cause: String,
    /// The ids of the rules that the reference applies to the input, and the builtins that it calls.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: Vec<String>,
    /// Where the user's own files do what the input does. Only `try` and `reduce` know of such files.
    #[serde(default, skip_serializing_if = "is_default")]
    pub places: Vec<Place>,
    /// The path of the input that shows it.
    pub reproducer: String,
    /// What happens, in a sentence.
    #[serde(default)]
    pub summary: String,
    /// The standard that the target was held to: `posix` or `gnu`.
    #[serde(default)]
    #[schemars(with = "String")]
    pub standard: Standard,
    /// Present if it is a change between two builds. `expected` is then what the old build did.
    #[serde(default, skip_serializing_if = "is_default")]
    pub opinion: Option<Opinion>,
    /// The whole input.
    #[serde(default)]
    pub input: Input,
    /// A near-identical input that the target was seen to get right.
    #[serde(default, skip_serializing_if = "is_default")]
    pub twin: Option<Input>,
    /// For a change that shows through other builtins or options too, an input for each.
    #[serde(default, skip_serializing_if = "is_default")]
    pub also: Vec<Input>,
    /// What the reference made of it.
    #[serde(default)]
    pub expected: Output,
    /// What the target made of it.
    #[serde(default)]
    pub actual: Output,
    /// The shell command that repeats it.
    #[serde(default)]
    pub again: String,
    /// The text of a case file that fails for as long as the target does this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub case: String,
    /// The target did not give the same answer every time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub flaky: bool,
    /// Present if the baseline lists it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub known: Option<Known>,
    /// The other forms in which earlier releases wrote this finding. Their baselines hold those ids and hashes.
    #[serde(skip)]
    pub former: Vec<FindingRecord>,
    /// All that its input does, by which a baseline may know its cause under another id.
    #[serde(skip)]
    pub run: Option<Trigger>,
    /// What sets its cause off, for a baseline to hold.
    #[serde(skip)]
    pub triggers: BTreeSet<Trigger>,
}

/// A command that makes findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FoundBy {
    /// `fuzz`, or the survey.
    Fuzz,
    /// `compare`.
    Compare,
    /// `try`.
    Try,
    /// `reduce`.
    Reduce,
}

impl FindingRecord {
    /// The shell command that runs the reproducer, starting from the report's directory.
    pub fn command(target: &Target, program: &Invocation, folder: &str) -> String {
        let mut m4 = target.command.typed();
        if m4.contains('/') {
            // A relative path would not survive the change of directory.
            let path = [target.command.program.as_os_str().to_owned()];
            let words = path.iter().chain(&target.command.args);
            m4 = shell::join(words.map(|word| word.as_bytes()));
        }
        let locale = if program.sets_locale() {
            ""
        } else {
            "LC_ALL=C "
        };
        let run = |args: &[Text], input: &str| {
            let command = shell::command(&program.env, &m4, args);
            format!(" && {locale}{command} < {input}")
        };
        if program.files.is_empty() && program.setup.is_empty() {
            return format!("cd {folder}{}", run(&program.args, "input.m4"));
        }
        let setup = program.setup.iter().enumerate();
        let setup = setup.map(|(number, step)| run(&step.args, &Self::setup_file(number)));
        let last = run(&program.args, "../input.m4");
        format!("cd {folder}/files{}{last}", String::from_iter(setup))
    }

    /// The name, among the reproducer's files, of the input of a run that prepares its directory.
    pub fn setup_file(number: usize) -> String {
        format!("setup-{}.m4", number + 1)
    }
}

/// One run of the fuzzer on one target. Merged shards keep one each.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Campaign {
    /// The name of the target.
    pub target: String,
    /// The standard that it was held to: `posix` or `gnu`.
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The seed that repeats it.
    pub seed: u64,
    /// Its share of the work, as `I/N`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shard: Option<String>,
    /// How many programs were compared.
    pub programs: u64,
    /// How many fragments those were made of.
    pub fragments: u64,
    /// How long it took.
    pub seconds: f64,
    /// How many times as many fragments were compared as a process for each would have allowed, going
    /// by the programs that had one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub speedup: Option<f64>,
    /// How many mismatches did not come back when they were run again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unrepeatable: u64,
    /// The builtins that the programs called.
    pub builtins: BTreeSet<String>,
    /// The quirks whose value mattered.
    pub quirks: BTreeSet<String>,
    /// The hazards that were raised.
    pub hazards: BTreeSet<String>,
}

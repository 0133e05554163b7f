//! What a known failure or finding looks like, so that a different one under its id is seen to be new.

use std::collections::BTreeSet;
use std::iter::once;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Invocation;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use toml_edit::{Array, InlineTable};

use crate::report::{Class, FindingRecord};
use crate::run::Outcome;
use crate::text::hex;

const CRASH: &str = "crash";
const HANG: &str = "hang";

/// What a target has been seen to do with one input.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Answer {
    /// Each way in which it ended: `status N`, `hang`, `crash`, or `crash: SITE`.
    ends: BTreeSet<String>,
    /// A hash of the input. A later m4check may have another under the same id.
    input: String,
    /// A hash of the output, if that was the same every time.
    output: Option<String>,
    /// What earlier releases made of this run, if they did not see that it is a crash, or placed it elsewhere.
    #[serde(skip)]
    former: Option<Box<Answer>>,
}

impl Answer {
    pub fn hang() -> Self {
        Self {
            ends: [HANG.into()].into(),
            ..Self::default()
        }
    }

    pub fn of_run(input: &Invocation, outcome: &Outcome) -> Self {
        let steps = input.setup.iter().map(|step| &step.stdin);
        let texts =
            (input.args.iter().chain(input.files.values()).chain(steps)).chain([&input.stdin]);
        // These say which build it is, and where it is installed.
        let is_about_itself = ["__program__", "--h", "--v"]
            .map(|it| input.mentions(it))
            .contains(&true);
        let files = outcome.files.values().map(|text| &text[..]);
        let output = [&outcome.stdout[..]].into_iter().chain(files);
        let output = hash(output.chain(messages(&outcome.stderr)));
        let input = hash(texts.map(|text| &text[..]));
        let answer = |ending: String, former| Self {
            input: input.clone(),
            output: (!is_about_itself && !is_fatal(&ending)).then(|| output.clone()),
            ends: [ending].into(),
            former,
        };
        let status = (outcome.status()).filter(|_| outcome.was_taken_for_an_error());
        let former = (status.map(|it| format!("status {it}"))).or(outcome
            .former_crash_site()
            .map(|site| format!("{CRASH}: {site}")));
        let former = former.map(|ending| Box::new(answer(ending, None)));
        answer(ending(outcome), former)
    }

    /// The id of a crash, a hang or a flaky finding says all that is steady about it.
    pub fn of_finding(finding: &FindingRecord) -> Self {
        let (input, actual) = (&finding.input, &finding.actual);
        let files = input.files.values().map(|file| &file.text);
        let texts = input.args.iter().chain(files).chain([&input.stdin.text]);
        let output = once(&actual.stdout.text[..]).chain(messages(&actual.stderr.text));
        let is_steady = !finding.flaky && finding.class != Class::Crash;
        match actual.status.filter(|_| is_steady) {
            Some(status) => Self {
                ends: [format!("status {status}")].into(),
                input: hash(texts.map(|text| &text[..])),
                output: Some(hash(output)),
                former: None,
            },
            None => Self::default(),
        }
    }

    /// Adds another run on the same input.
    pub fn widen(&mut self, other: Self) {
        self.ends.extend(other.ends);
        self.output
            .take_if(|own| other.output.as_ref() != Some(own));
    }

    /// Whether this and `run` are answers to one input.
    pub fn is_for(&self, run: &Self) -> bool {
        self.input == run.input
    }

    /// Whether `run` is nothing new. On another input, only a new crash or hang is.
    pub fn covers(&self, run: &Self) -> bool {
        if (run.former.as_ref()).is_some_and(|former| self.is_for(former) && self.covers(former)) {
            return true;
        }
        let mut new = run.ends.difference(&self.ends);
        match self.is_for(run) {
            true => new.next().is_none() && (self.output.is_none() || self.output == run.output),
            // A hang has no input on record, so whatever has taken its place is new.
            false => !new.any(|it| is_fatal(it) || *self == Self::hang()),
        }
    }

    /// How `run` departs from this, to follow "this entry of the baseline".
    pub fn departure(&self, run: &Self) -> String {
        let list = |it: &Self| it.ends.iter().join(" or ");
        match run.ends.is_subset(&self.ends) {
            true => "is for another output".into(),
            false => format!("is for {}, and this is {}", list(self), list(run)),
        }
    }

    pub fn to_toml(&self) -> InlineTable {
        let mut table = InlineTable::new();
        table.extend((!self.ends.is_empty()).then(|| ("ends", Array::from_iter(&self.ends))));
        let input = Some(&self.input).filter(|it| !it.is_empty());
        table.extend(input.map(|hash| ("input", hash)));
        table.extend(self.output.as_ref().map(|hash| ("output", hash)));
        table
    }
}

/// One bug can end on either of two signals, so they are not told apart.
pub(super) fn ending(outcome: &Outcome) -> String {
    match (outcome.crash(), outcome.crash_site(), outcome.status()) {
        (_, Some(site), _) => format!("{CRASH}: {site}"),
        (Some(_), ..) => CRASH.into(),
        (None, _, Some(status)) => format!("status {status}"),
        (None, _, None) => HANG.into(),
    }
}

fn is_fatal(ending: &str) -> bool {
    ending == HANG || ending.starts_with(CRASH)
}

/// Standard error without the diagnostics and traces, whose wording is free and may hold a path.
fn messages(stderr: &[u8]) -> impl Iterator<Item = &[u8]> {
    (stderr.lines())
        .filter(|line| line.find_byteset(":/").is_none() && !line.contains_str("--help"))
}

fn hash<'a>(parts: impl Iterator<Item = &'a [u8]>) -> String {
    let add = |hash: Sha256, part: &[u8]| hash.chain_update(part).chain_update([0]);
    hex(&parts.fold(Sha256::new(), add).finalize()[..4])
}

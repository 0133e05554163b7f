//! Follows up a suspect: reduces it, says what the standard makes of it, and tells it from other changes.

use std::collections::BTreeSet;

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation, Standard, Text};
use m4ref::{Dialect, Rule};

use super::batch::SuspectPair;
use super::builds::{BuildPair, Difference, Side};
use super::confirm::Confirmation;
use super::features::{FEW_STEPS, Feature, Features, Observed, engine, is_recording};
use crate::judge::{Doubt, Oracle, Rules, Ruling, is_garbled, other_reading};
use crate::program::{Budget, Pass, Reduction, defuse, is_contained, size};
use crate::report::{FindingRecord, Opinion};
use crate::run::{Error, Outcome};
use crate::text::common_prefix;

/// The most that one reduction may cost, in runs of a small program.
const REDUCTION_RUNS: usize = 600;
/// A run costs one more for each so many bytes.
const BYTES_PER_RUN: usize = 1024;
/// A run that hangs costs as much as this many that do not.
const HANG_COST: usize = 40;

/// What is known of a difference without running it again.
#[derive(Clone)]
pub(super) struct Signature {
    pub difference: Difference,
    /// What the standard makes of it, with a doubtful result counted as wrong. Changes are told apart by this.
    pub opinion: Opinion,
    /// Why the opinion may not hold.
    pub doubt: Option<Doubt>,
    pub features: Features,
    pub is_stdout_same: bool,
    are_files_same: bool,
    /// One build stops with an error where the other succeeds.
    is_refusal: bool,
    /// The words of their own that the builds wrote to standard error, if that differs.
    words: BTreeSet<String>,
    /// It is a whole run of real software, and so is taken to have every feature.
    pub is_recording: bool,
    /// Where a build crashed, or the words that only one of them wrote to standard error.
    pub detail: Option<String>,
    /// The builds share a bug, and the layout of memory decides how it shows: both crash, or both are wrong and print garbage.
    pub is_layout: bool,
}

/// A program that has been reduced.
pub(super) struct Shrunk {
    pub observed: Observed,
    pub outcomes: [Outcome; 2],
    /// A form of it with fewer builtins or options, on which the builds differ too, in another way.
    pub smaller: Option<SuspectPair>,
}

/// What the builds are held to, and what they are like.
#[derive(Clone, Copy)]
pub(super) struct Judge {
    pub standard: Standard,
    /// The fingerprint of the old build.
    pub dialect: Dialect,
}

impl Judge {
    /// `case` is the one that the program comes from, if its expectations bind the builds.
    pub fn signature(
        self,
        observed: &Observed,
        case: Option<&Case>,
        difference: Difference,
        outcomes: &[Outcome; 2],
    ) -> Signature {
        let detail = match difference {
            Difference::Crash(side) => outcomes[side as usize].crash_site(),
            Difference::Hang(_) => None,
            _ => wording(&observed.program, outcomes),
        };
        let (opinion, doubt) = self.opinion(&observed.program, case, difference, outcomes);
        let (program, model) = (&observed.program, &observed.run.outcome);
        let is_garbled = |outcome: &Outcome| {
            !observed.run.requests.depends_on_machine && is_garbled(program, model, outcome)
        };
        let is_wrong = |outcome: &Outcome| {
            outcome.crash().is_some() || (outcome.succeeded() && outcome.stdout != model.stdout)
        };
        Signature {
            is_layout: outcomes[0].stdout != outcomes[1].stdout
                && outcomes.iter().all(is_wrong)
                && outcomes.iter().any(is_garbled),
            difference,
            opinion,
            doubt,
            features: observed.features(),
            is_recording: is_recording(&observed.program),
            is_stdout_same: outcomes[0].stdout == outcomes[1].stdout,
            are_files_same: outcomes[0].files == outcomes[1].files,
            is_refusal: difference == Difference::Result
                && outcomes[0].succeeded() != outcomes[1].succeeded(),
            words: (outcomes
                .iter()
                .filter(|_| outcomes[0].stderr != outcomes[1].stderr))
            .flat_map(|outcome| words(&outcome.stderr))
            .filter(|word| word.len() > 1 && !program.mentions(word))
            .map(String::from)
            .collect(),
            detail,
        }
    }

    fn opinion(
        self,
        program: &Invocation,
        case: Option<&Case>,
        difference: Difference,
        outcomes: &[Outcome; 2],
    ) -> (Opinion, Option<Doubt>) {
        match difference {
            Difference::Crash(Side::New) | Difference::Hang(Side::New) => {
                return (Opinion::Regression, None);
            }
            Difference::Crash(Side::Old) | Difference::Hang(Side::Old) => {
                return (Opinion::Fix, None);
            }
            Difference::Result | Difference::Stderr => {}
        }
        let rulings = match (case, self.standard) {
            (Some(case), _) => Some(outcomes.each_ref().map(|it| ruling_by_case(case, it))),
            (None, Standard::Posix) => self.rulings(Dialect::posix(), program, outcomes),
            (None, Standard::Gnu) => self.rulings(Dialect::gnu(), program, outcomes),
        };
        let Some(rulings) = rulings else {
            return (Opinion::Silent, None);
        };
        // A later release of GNU M4 may have made the change on purpose.
        let is_meant = || {
            let latest = || self.rulings(Dialect::gnu_1_4_21(), program, outcomes);
            self.standard == Standard::Gnu && latest().is_some_and(|[_, new]| new == Ruling::Meets)
        };
        let opinion = match rulings.map(|it| matches!(it, Ruling::Meets | Ruling::Undefined(_))) {
            [true, false] if is_meant() => return (Opinion::Silent, None),
            [true, false] => Opinion::Regression,
            [false, true] => Opinion::Fix,
            [false, false] => Opinion::StillWrong,
            [true, true] => Opinion::Silent,
        };
        (opinion, rulings.into_iter().find_map(Ruling::doubt))
    }

    /// What the standard, whose dialect is `required`, makes of each outcome. `None` if the reference cannot tell.
    fn rulings(
        self,
        required: Dialect,
        program: &Invocation,
        outcomes: &[Outcome; 2],
    ) -> Option<[Ruling; 2]> {
        let oracle = Oracle {
            standard: self.standard,
            rules: Rules::default(),
            required,
            dialect: required,
            steps_per_byte: 20,
            most_steps: u64::MAX,
        };
        let strict = oracle.predict(program)?;
        Some(
            outcomes
                .each_ref()
                .map(|it| oracle.ruling(&strict, it, &[])),
        )
    }

    /// The smallest program that differs as `start` does, with no other builtin or hazard, and its
    /// outcomes. `None` if `start` cannot be changed safely, as it runs a command or names a path. The opinion of
    /// it stays the same, and if it `must_be_sure` no doubt may arise about that.
    pub fn shrink(
        self,
        mut builds: BuildPair<'_>,
        start: &Observed,
        evidence: &Confirmation,
        must_be_sure: bool,
    ) -> Result<Option<Shrunk>, Error> {
        if is_recording(&start.program) {
            return Ok(None);
        }
        let difference = evidence.difference;
        builds.patience = evidence.patience;
        let (opinion, _) = self.opinion(&start.program, None, difference, &evidence.outcomes);
        let (mut allowed, mut best) = (start.features(), None::<Shrunk>);
        // A build may take an option at which the reference stops. Dropping it brings in nothing that the build did not run.
        if allowed.contains(&Feature::Rule(Rule::UnknownOption)) {
            allowed.extend(Observed::patiently(Dialect::gnu(), start.program.clone()).features());
        }
        let mut test = |packed: &Invocation, budget: &mut Budget| {
            budget.spend((1 + size(packed) / BYTES_PER_RUN).min(HANG_COST));
            let candidate = Observed::patiently(self.dialect, unpack(packed, &start.program));
            if !candidate.is_safe() || !is_no_wider(&candidate.features(), &allowed) {
                return Ok(false);
            }
            let first = builds.run_both(&candidate.program)?;
            let shown = show(builds, &candidate.program, evidence, Some(first.clone()))?;
            if shown.is_some() && difference.is_hang() {
                budget.spend(HANG_COST);
            }
            let keeps_opinion = |outcomes: &[Outcome; 2]| {
                let (new, doubt) = self.opinion(&candidate.program, None, difference, outcomes);
                // A cut that makes a build fail has brought in another difference.
                let has_new_failure = (evidence.outcomes.iter().zip(outcomes))
                    .any(|(before, now)| before.succeeded() && !now.succeeded());
                (opinion == Opinion::Silent || opinion == new)
                    && !(must_be_sure && doubt.is_some())
                    && !has_new_failure
            };
            let Some(outcomes) = shown.filter(keeps_opinion) else {
                let subjects = |it: &Observed| {
                    it.features()
                        .into_iter()
                        .filter(|it| it.is_builtin_or_option())
                        .count()
                };
                let is_wanted = |best: &&mut Shrunk| {
                    best.smaller.is_none() && subjects(&candidate) < subjects(&best.observed)
                };
                if let Some(best) = best.as_mut().filter(is_wanted) {
                    best.smaller = SuspectPair::of(candidate.program, first);
                }
                return Ok(false);
            };
            best = Some(Shrunk {
                observed: candidate,
                outcomes,
                smaller: None,
            });
            Ok(true)
        };
        let mut program = pack(&start.program);
        if !start.is_safe() {
            defuse(&mut program);
        }
        let reduction = Reduction {
            passes: &[Pass::Cut],
            admits: is_contained,
            evaluate: &|text| engine(self.dialect, FEW_STEPS, &Invocation::of(text)).expand(text),
        };
        let budget = &mut Budget::of(REDUCTION_RUNS);
        if test(&program, budget)? {
            reduction.run(&mut program, budget, &mut test)?;
        }
        Ok(best)
    }
}

/// The ruling on an outcome of a case, whose expectations come from its clauses.
fn ruling_by_case(case: &Case, outcome: &Outcome) -> Ruling {
    if Rules::default().faults(case, outcome, &[]).is_empty() {
        return Ruling::Meets;
    }
    let reading = other_reading(case.clauses.iter().map(String::as_str));
    reading.map_or(Ruling::Breaks, |it| Ruling::Doubtful(Doubt::Arguable(it)))
}

/// The outcomes of `program`, if they differ as those of `evidence` do. `first` are those of a run that was already made.
pub(super) fn show(
    builds: BuildPair<'_>,
    program: &Invocation,
    evidence: &Confirmation,
    mut first: Option<[Outcome; 2]>,
) -> Result<Option<[Outcome; 2]>, Error> {
    for _ in 0..evidence.tries {
        let outcomes = first.take().map_or_else(|| builds.run_both(program), Ok)?;
        if Difference::of(&outcomes) != Some(evidence.difference) {
            continue;
        }
        // Or the reduction could end at a temporary name, which always differs.
        let again = match evidence.is_noisy {
            true => builds.run_both(program)?,
            false => return Ok(Some(outcomes)),
        };
        if again[0] == outcomes[0] || again[1] == outcomes[1] {
            return Ok(Some(outcomes));
        }
    }
    Ok(None)
}

/// `define` and `include` stand in for rarer builtins.
fn is_no_wider(features: &Features, allowed: &Features) -> bool {
    features.difference(allowed).all(|gained| match gained {
        Feature::Builtin(name) => matches!(*name, "define" | "include"),
        Feature::Rule(_) | Feature::Option(_) | Feature::LongOption(_) => true,
        Feature::Variable | Feature::Hazard(_) | Feature::Large => false,
    })
}

/// `program` with the input of its earlier runs as files, which the reducer can then cut down.
fn pack(program: &Invocation) -> Invocation {
    let mut packed = program.clone();
    for (number, step) in std::mem::take(&mut packed.setup).into_iter().enumerate() {
        packed
            .files
            .insert(FindingRecord::setup_file(number), step.stdin);
    }
    packed
}

/// The reverse. A run whose file has gone is left out.
fn unpack(packed: &Invocation, original: &Invocation) -> Invocation {
    let mut program = packed.clone();
    for (number, step) in original.setup.iter().enumerate() {
        if let Some(stdin) = program.files.remove(&FindingRecord::setup_file(number)) {
            let args = step.args.clone();
            program.setup.push(m4check_cases::Step { args, stdin });
        }
    }
    program
}

fn words(text: &Text) -> BTreeSet<&str> {
    let words = text.split(|byte| !byte.is_ascii_alphabetic());
    words.filter_map(|word| str::from_utf8(word).ok()).collect()
}

/// The words that only one build wrote to standard error, and that are not the program's own. If there
/// are none, the place in a message at which the builds part.
fn wording(program: &Invocation, outcomes: &[Outcome; 2]) -> Option<String> {
    let [old, new] = outcomes.each_ref().map(|outcome| words(&outcome.stderr));
    let changed = (old.symmetric_difference(&new).copied())
        .filter(|word| word.len() > 1 && !program.mentions(word));
    let changed = Vec::from_iter(changed).join(" ");
    let [old, new] = outcomes.each_ref().map(|outcome| &outcome.stderr[..]);
    if !changed.is_empty() {
        return Some(changed);
    } else if old == new || outcomes[0].stdout != outcomes[1].stdout {
        return None;
    }
    let same = common_prefix(old, new);
    let line = old[..same].rsplit_str("\n").next()?;
    let kind = line.split(|byte| !byte.is_ascii_alphanumeric()).next()?;
    let before = line.trim_end_with(char::is_alphanumeric).last()?;
    Some(format!("{} {}", kind.as_bstr(), before.escape_ascii()))
}

impl Signature {
    /// What tells apart the forms that the change with this signature takes, for its form `other`: which parts of the
    /// outcome differ, and for a change in messages their words. A crash or a hang has only one form.
    pub fn marks_of(&self, other: &Self) -> BTreeSet<String> {
        let parts = [
            ("standard output", !other.is_stdout_same),
            ("a file", !other.are_files_same),
            ("exit status", other.is_refusal),
            ("standard error", other.difference == Difference::Stderr),
        ];
        let parts = parts
            .into_iter()
            .filter(|(_, differs)| *differs)
            .map(|(part, _)| part.into());
        match self.difference {
            Difference::Crash(_) | Difference::Hang(_) => BTreeSet::new(),
            Difference::Result => parts.collect(),
            Difference::Stderr => parts.chain(other.words.iter().cloned()).collect(),
        }
    }

    /// Whether a change with this signature would account for `other`, given that it is set off by
    /// the features in `trigger`.
    pub fn accounts_for(&self, trigger: &Features, other: &Self) -> bool {
        use Difference::{Crash, Hang, Result, Stderr};
        // The two names are one builtin.
        let is_alias = |it: &Feature| {
            *it == Feature::Builtin("eval") && other.features.contains(&Feature::Builtin("expr"))
        };
        let has_trigger = other.is_recording || trigger.difference(&other.features).all(is_alias);
        let same_detail = (self.detail.as_ref().zip(other.detail.as_ref())).map(|(a, b)| a == b);
        // Once a build has stopped, the rest of a program decides the opinion by chance.
        let agrees = other.is_recording
            || (self.is_refusal && has_trigger && other.features != self.features)
            || self.opinion == other.opinion
            || matches!(other.opinion, Opinion::Silent | Opinion::StillWrong)
            || (self.opinion == Opinion::Silent && other.doubt.is_some());
        if self.is_layout {
            return other.is_layout;
        } else if self.are_files_same && !other.are_files_same && !other.is_recording {
            return false;
        }
        match (self.difference, other.difference) {
            (Crash(a), Crash(b)) => a == b && same_detail.unwrap_or(has_trigger),
            (Hang(a), Hang(b)) => a == b && has_trigger,
            (Result | Stderr, Result | Stderr)
                if same_detail == Some(true)
                    && agrees
                    && (other.is_stdout_same || !self.is_stdout_same) =>
            {
                true
            }
            // A wrong result can go on to be anything but a crash, unless that is one that both builds have, or one that
            // went with the error that it fixes.
            (Result, Crash(Side::Old)) if self.is_refusal && self.opinion == Opinion::Fix => {
                has_trigger
            }
            (Result, Hang(_)) => has_trigger,
            (Result, Crash(_)) => has_trigger && other.is_layout,
            (Result, Result | Stderr) | (Stderr, Stderr) => has_trigger && agrees,
            _ => false,
        }
    }
}

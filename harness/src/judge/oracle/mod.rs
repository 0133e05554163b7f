//! Turns a run of the reference into what a standard lets us expect of any other m4.

mod programs;
mod ruling;
mod subject;
mod traits;

use m4check_cases::{Case, Expect, Invocation, Standard, Status, Text};
use m4ref::{Dialect, Limits, Quirk, Rule};
use rustc_hash::FxHashSet;

use super::Rules;
use super::fingerprint::{Setting, differences, gnu_standard};
use crate::program::{arguments, is_contained, sources};
use crate::run::reference::steps_for_pieces;
use crate::run::{Engine, Outcome, Run, Target};
pub(crate) use programs::{LARGEST_PROGRAM, built_in_cases, built_in_programs, program_of};
pub(crate) use ruling::{Doubt, Ruling, clause, left_open_in_gnu, nearest_hazard, other_reading};
pub(crate) use subject::Subject;
pub(crate) use traits::{Trait, Traits, lacks_final_newline};

/// Enough for any bounded recursion that the generator writes, and little enough that every real m4
/// finishes at once.
pub(crate) const STEPS_PER_BYTE: u64 = 4;
/// So many steps are soon observed. Most generated programs have a lower limit.
const FEW_STEPS: u64 = 4000;
/// Builtins whose value differs from run to run, or from one installation to the next.
pub(crate) const UNPREDICTABLE: [&str; 3] = ["mkstemp", "maketemp", "__program__"];
/// Builtins that never take a text apart, so that none of them could show one letter of such a value.
const WHOLE_TEXT_BUILTINS: [&str; 11] = [
    "define", "defn", "divnum", "dnl", "ifdef", "ifelse", "len", "popdef", "pushdef", "shift",
    "undefine",
];
/// Builtins that write to standard error in a form that POSIX leaves open.
const DEBUGGING: [&str; 2] = ["dumpdef", "traceon"];

/// The reference, set to a dialect, and how much of what it does counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oracle {
    pub standard: Standard,
    pub rules: Rules,
    /// The dialect that the standard asks for.
    pub required: Dialect,
    pub dialect: Dialect,
    /// The most work that a program may take, for each of its bytes.
    pub steps_per_byte: u64,
    /// The most that it may take in all.
    pub most_steps: u64,
}

/// What the oracle says of one program.
#[derive(Clone, Debug)]
pub(crate) struct Prediction {
    /// The program, and what is expected of it.
    pub case: Case,
    pub run: Run,
    pub traits: Traits,
}

/// How a target fell short of a prediction. Reduction keeps to one symptom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Symptom {
    /// In this way, such as "died on SIGSEGV".
    Crash(String),
    Hang,
    Status,
    Stdout,
    Stderr,
}

impl Symptom {
    /// A crash or a hang, if `outcome` is one.
    pub fn of_ending(outcome: &Outcome) -> Option<Self> {
        (outcome.crash().map(Self::Crash)).or(outcome.hung().then_some(Self::Hang))
    }

    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Crash(_) | Self::Hang)
    }
}

impl Oracle {
    #[cfg(test)]
    pub const GNU: Self = Self {
        standard: Standard::Gnu,
        rules: Rules {
            exact_diagnostics: false,
        },
        required: Dialect::gnu(),
        dialect: Dialect::gnu(),
        steps_per_byte: 10,
        most_steps: u64::MAX,
    };

    /// Set to what `standard` says, for generated programs. The GNU standard depends on the release of
    /// `target`, or else on the dialect that it has `shown`.
    pub fn new(standard: Standard, rules: Rules, target: &Target, shown: Option<Dialect>) -> Self {
        let required = match standard {
            Standard::Posix => Dialect::posix(),
            Standard::Gnu => gnu_standard(target.release(), shown.unwrap_or_default()),
        };
        Self {
            standard,
            rules,
            required,
            dialect: required,
            steps_per_byte: STEPS_PER_BYTE,
            most_steps: u64::MAX,
        }
    }

    /// Set to an m4 that does just what the standard says.
    pub fn strict(self) -> Self {
        let dialect = self.required;
        Self { dialect, ..self }
    }

    /// With only the patience that generated programs need.
    pub fn for_generated(mut self) -> Self {
        self.steps_per_byte = STEPS_PER_BYTE;
        self
    }

    /// With only the patience that the pieces of `program` need.
    pub fn for_pieces_of(self, program: &Invocation) -> Self {
        let within = |most_steps| Self { most_steps, ..self };
        within(steps_for_pieces(
            self.engine(program).limits.steps,
            |steps| within(steps).run(program).limit.is_none(),
        ))
    }

    pub fn with(self, setting: Setting) -> Self {
        let dialect = setting.apply(self.dialect);
        Self { dialect, ..self }
    }

    /// With the standard's own value of `quirk`.
    pub fn without(self, quirk: &'static Quirk) -> Self {
        self.with(Setting::of(quirk, self.required))
    }

    /// The values in which it differs from the standard's own dialect.
    pub fn departures(self) -> Vec<Setting> {
        differences(self.strict().dialect, self.dialect)
    }

    pub fn run(&self, program: &Invocation) -> Run {
        self.engine(program).observe(program)
    }

    /// The outcome of [`Self::run`], in less time.
    pub fn outcome(&self, program: &Invocation) -> Outcome {
        self.engine(program).run(program).outcome
    }

    fn engine(&self, program: &Invocation) -> Engine {
        let bytes = sources(program).map(<[u8]>::len).sum::<usize>();
        let mut limits = Limits::default();
        limits.steps = self
            .steps_per_byte
            .saturating_mul(bytes as u64 + 200)
            .min(self.most_steps);
        limits.regex_work = 200_000;
        limits.include_depth = 16;
        limits.width = 2000;
        let dialect = self.dialect;
        Engine { dialect, limits }
    }

    /// `None` for a program that no target may be given: it does not end quickly, reaches outside its
    /// directory, or has no one right result.
    pub fn predict(&self, program: &Invocation) -> Option<Prediction> {
        let engine = self.engine(program);
        // To observe a program that never ends takes many times as long as to run it.
        let ends = || engine.limits.steps <= FEW_STEPS || engine.run(program).limit.is_none();
        let run = (is_eligible(program) && ends()).then(|| engine.observe(program))?;
        self.conclude(program, run, false)
    }

    /// The same for a whole program of the user's, which need not be contained by its spelling.
    pub fn predict_given(&self, program: &Invocation) -> Option<Prediction> {
        let is_eligible = program.check().is_ok() && !asks_about_the_m4(program);
        is_eligible.then(|| self.conclude(program, self.run(program), false))?
    }

    /// The same for a `program` that is many fragments, if it succeeds. It is not observed, but is taken to rely on
    /// what the `observed` ones among them do.
    pub fn predict_joined<'a>(
        &self,
        program: &Invocation,
        observed: impl Iterator<Item = &'a Prediction>,
    ) -> Option<Prediction> {
        let mut run = is_eligible(program).then(|| self.engine(program).run(program))?;
        let mut traits = FxHashSet::default();
        for part in observed {
            run.hazards.extend_from_slice(&part.run.hazards);
            run.diagnostics.extend_from_slice(&part.run.diagnostics);
            run.builtins.extend(&part.run.builtins);
            traits.extend(part.traits.iter());
        }
        if !run.outcome.succeeded() {
            return None;
        }
        // The fragments that were not observed may compute text.
        let mut joined = self.conclude(program, run, true)?;
        joined.traits = traits.into_iter().collect();
        Some(joined)
    }

    fn conclude(
        &self,
        program: &Invocation,
        run: Run,
        is_partly_observed: bool,
    ) -> Option<Prediction> {
        if run.limit.is_some()
            || run.requests.depends_on_machine
            || self.is_unpredictable(program, &run)
        {
            return None;
        }
        if (is_partly_observed || run.may_compute_text()) && self.computes_a_request(program) {
            return None;
        }
        let expect = match self.standard {
            Standard::Posix => promised_by_posix(&run),
            Standard::Gnu => Expect {
                stdout: vec![run.outcome.stdout.clone()],
                stderr: Some(run.outcome.stderr.clone()),
                status: Status::Is(run.outcome.status()?),
                ..Expect::default()
            },
        };
        Some(Prediction {
            traits: Traits::of(program, &run),
            case: Case {
                input: program.clone(),
                expect,
                ..Case::default()
            },
            run,
        })
    }

    /// Whether `program` reaches outside its directory on an m4 that has more ways to compute text than this dialect.
    fn computes_a_request(&self, program: &Invocation) -> bool {
        let gnu = self.engine(program).in_dialect(Dialect::gnu());
        let differs = |quirk| self.dialect.get(quirk) != gnu.dialect.get(quirk);
        ["extensions", "translit-range"].into_iter().any(differs)
            && gnu.run(program).requests.depends_on_machine
    }

    /// How `outcome` falls short of `case`, if it does. `names` are the target's own.
    pub fn shortfall(&self, case: &Case, outcome: &Outcome, names: &[Vec<u8>]) -> Option<Symptom> {
        if let Some(fatal) = Symptom::of_ending(outcome) {
            return Some(fatal);
        }
        let faults = self.rules.faults(case, outcome, names);
        let is_wrong = |what| faults.iter().any(|fault| fault.what == what);
        match faults.is_empty() {
            true => None,
            false if is_wrong("status") => Some(Symptom::Status),
            false if is_wrong("stderr") && !is_wrong("stdout") => Some(Symptom::Stderr),
            // A file that is wrong is output too.
            false => Some(Symptom::Stdout),
        }
    }

    /// A name that differs from one installation to the next may not be asked for, and one that differs
    /// from run to run may not show: the outcome must be the same with another name. The reference has
    /// only one process id to make a name from, so that cannot be tried.
    fn is_unpredictable(&self, program: &Invocation, run: &Run) -> bool {
        let calls = |names: &[&str]| names.iter().any(|name| run.builtins.contains(name));
        if !calls(&UNPREDICTABLE) {
            return false;
        }
        let keeps_text_whole = |it| UNPREDICTABLE.contains(it) || WHOLE_TEXT_BUILTINS.contains(it);
        // The reference makes a temporary name from the number of files.
        let mut crowded = program.clone();
        crowded.files.insert("unused file".into(), Text::default());
        calls(&["__program__"])
            || run.rules.contains(&Rule::MaketempTraditional)
            || !run.builtins.iter().all(keeps_text_whole)
            || self.outcome(&crowded) != run.outcome
    }

    /// What `text` expands to on its own, if it does so quietly.
    pub fn evaluate(&self, text: &[u8]) -> Option<Vec<u8>> {
        self.engine(&Invocation::of(text)).expand(text)
    }
}

impl Prediction {
    pub fn program(&self) -> &Invocation {
        &self.case.input
    }
}

/// After an error, that is only a failure and a diagnostic. A warning is never ruled out.
fn promised_by_posix(run: &Run) -> Expect {
    let Outcome { stdout, stderr, .. } = &run.outcome;
    let status = run.outcome.status().unwrap_or_default();
    if run.errors > 0 {
        return Expect {
            // A dialect that forgives the error says nothing against a target that does not.
            status: if status == 0 {
                Status::Any
            } else {
                Status::Nonzero
            },
            diagnostic: (!run.diagnostics.is_empty()).then_some(true),
            ..Expect::default()
        };
    }
    let is_all_errprint = run.diagnostics.is_empty()
        && run.builtins.contains("errprint")
        && !DEBUGGING.iter().any(|name| run.builtins.contains(name))
        && run.hazards.is_empty();
    let words = stderr
        .split(u8::is_ascii_whitespace)
        .filter(|word| is_all_errprint && !word.is_empty());
    Expect {
        stdout: vec![stdout.clone()],
        stderr_contains: words.map(Text::from).collect(),
        status: Status::Is(status),
        ..Expect::default()
    }
}

fn is_eligible(program: &Invocation) -> bool {
    is_contained(program) && program.check().is_ok() && !asks_about_the_m4(program)
}

/// `--help` and `--version`, however abbreviated, and the frozen files whose layout is free.
fn asks_about_the_m4(program: &Invocation) -> bool {
    let has = |name| arguments::has(&program.args, name);
    has("help") || has("version") || has("freeze-state")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_a_program_get_little_more_work_than_the_whole() {
        let counting =
            |to| Invocation::of(format!("define(`r',`ifelse($1,{to},,`r(incr($1))')')r(0)"));
        let patient = Oracle {
            steps_per_byte: 2000,
            ..Oracle::GNU
        };
        let fitted = patient.for_pieces_of(&counting(1000));
        assert!(fitted.predict(&counting(1000)).is_some());
        assert!(fitted.predict(&counting(9000)).is_none());
        assert!(patient.predict(&counting(9000)).is_some());
    }

    #[test]
    fn a_name_made_from_the_process_id_is_not_predicted() {
        let traditional = |text| Invocation {
            args: vec!["-G".into()],
            ..Invocation::of(text)
        };
        assert!(Oracle::GNU.predict(&traditional("len(XXX)")).is_some());
        assert!(Oracle::GNU.predict(&traditional("maketemp(XXX)")).is_none());
    }
}

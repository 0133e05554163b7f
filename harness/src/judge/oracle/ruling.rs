//! What a standard makes of one outcome. Every command asks here, and any doubt goes in the target's favour.

use std::sync::LazyLock;

use m4check_cases::{Annotated, Clause, Standard, embedded};
use m4ref::{Hazard, Rule};

use super::{Oracle, Prediction, Symptom, Trait};
use crate::program::size;
use crate::run::{Engine, Outcome};

/// No m4 has a limit that a program of this size meets, if it also takes no more steps than this.
const SURELY_ALLOWED_BYTES: usize = 64;
const SURELY_ALLOWED_STEPS: u64 = 16;
/// What the GNU manual leaves open too, or in the case of `-s` and `format`, to the `gnu` suite.
const OPEN_IN_GNU: [Trait; 7] = [
    Trait::Hazard(Hazard::NulByte),
    Trait::Hazard(Hazard::SyncLayout),
    Trait::Hazard(Hazard::NegativeSubstr),
    Trait::Quirk("incr-overflow"),
    Trait::Quirk("reversed-range"),
    Trait::Builtin("format"),
    // Nothing says which text a repeated or empty group holds, and so what a reference to it matches.
    Trait::Rule(Rule::PatternBackReference),
];

/// What a standard makes of one outcome of a program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ruling {
    Meets,
    Breaks,
    /// POSIX does not define the result, as the program raises this hazard.
    Undefined(Hazard),
    /// It is not the reference's result, and may be allowed all the same.
    Doubtful(Doubt),
}

/// Why another result than the reference's may be allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    /// A clause that the program rests on has this other fair reading.
    Arguable(&'static str),
    /// The target refused the program, as POSIX lets an m4 do at a limit that it documents.
    Limit,
    /// The reference imitates GNU M4 further than its manual goes.
    BeyondManual,
}

impl Ruling {
    pub fn doubt(self) -> Option<Doubt> {
        match self {
            Self::Doubtful(doubt) => Some(doubt),
            _ => None,
        }
    }
}

impl Oracle {
    /// The ruling on `outcome`. `strict` is the prediction of [`Self::strict`], and `names` are the target's own.
    pub fn ruling(&self, strict: &Prediction, outcome: &Outcome, names: &[Vec<u8>]) -> Ruling {
        if let (Standard::Posix, Some(hazard)) = (self.standard, nearest_hazard(strict)) {
            return Ruling::Undefined(hazard);
        }
        let Some(symptom) = self.shortfall(&strict.case, outcome, names) else {
            return Ruling::Meets;
        };
        let is_refusal =
            symptom == Symptom::Status && !outcome.succeeded() && !outcome.stderr.is_empty();
        let doubt = match self.standard {
            Standard::Gnu => (!is_in_manual(strict, &symptom)).then_some(Doubt::BeyondManual),
            Standard::Posix if is_refusal && self.may_meet_a_limit(strict) => Some(Doubt::Limit),
            Standard::Posix => {
                other_reading(strict.traits.rules().map(Rule::clause)).map(Doubt::Arguable)
            }
        };
        doubt.map_or(Ruling::Breaks, Ruling::Doubtful)
    }

    /// Even a short program can meet a limit, by what it expands to.
    fn may_meet_a_limit(&self, prediction: &Prediction) -> bool {
        let (program, engine) = (
            prediction.program(),
            Engine::with_steps(self.dialect, SURELY_ALLOWED_STEPS),
        );
        size(program) > SURELY_ALLOWED_BYTES || engine.run(program).limit.is_some()
    }
}

/// The manual does not list every diagnostic, nor what comes of each, and leaves some matters to the C library.
fn is_in_manual(strict: &Prediction, symptom: &Symptom) -> bool {
    let is_open = left_open_in_gnu(strict).next().is_some();
    let is_sure = !strict.traits.has_hazard() || (strict.run.diagnostics.is_empty() && !is_open);
    is_sure && *symptom != Symptom::Stderr
}

/// What a program does that the GNU manual leaves open.
pub(crate) fn left_open_in_gnu(prediction: &Prediction) -> impl Iterator<Item = Trait> {
    let has = |&one: &Trait| prediction.traits.has(one);
    // The manual says that eval wraps around, and nothing of a very large number elsewhere.
    let overflow = (!has(&Trait::Builtin("eval"))).then_some(Trait::Hazard(Hazard::Overflow));
    overflow.into_iter().chain(OPEN_IN_GNU).filter(has)
}

/// The other fair reading of the first of the clauses with these ids that has one.
pub(crate) fn other_reading<'a>(ids: impl IntoIterator<Item = &'a str>) -> Option<&'static str> {
    ids.into_iter()
        .find_map(|id| clause(id)?.annotations.arguable.as_deref())
}

/// The hazard that says most of a program: an extension, about which POSIX says nothing at all, or else the last hazard in the table: those of
/// the command line come first there, and mostly set the scene.
pub(crate) fn nearest_hazard(prediction: &Prediction) -> Option<Hazard> {
    let hazards = prediction.traits.hazards();
    hazards.max_by_key(|&hazard| (hazard == Hazard::ExtensionBuiltin, hazard))
}

/// The built-in clause with this id.
pub(crate) fn clause(id: &str) -> Option<&'static Annotated<Clause>> {
    static CLAUSES: LazyLock<Vec<Annotated<Clause>>> = LazyLock::new(|| {
        let catalogues = Standard::ALL
            .into_iter()
            .flat_map(embedded::annotated_clauses);
        catalogues.flatten().collect()
    });
    CLAUSES.iter().find(|clause| clause.id == id)
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;

    #[test]
    fn what_the_gnu_manual_leaves_open_is_no_violation() {
        let open = Ruling::Doubtful(Doubt::BeyondManual);
        for (program, ruling) in [
            ("eval(2147483647+1)\n", Ruling::Breaks),
            ("regexp(m1,`[^a]*1')\n", Ruling::Breaks),
            ("divert(2147483649)\n", open),
            ("undivert(4294967297)\n", open),
            ("regexp(m1,`\\([^a]*\\)+1\\1')\n", open),
        ] {
            let strict = Oracle::GNU.predict(&Invocation::of(program)).unwrap();
            let right = &strict.run.outcome;
            let wrong = Outcome {
                stdout: "wrong".into(),
                ..right.clone()
            };
            assert_eq!(
                Oracle::GNU.ruling(&strict, right, &[]),
                Ruling::Meets,
                "{program}"
            );
            assert_eq!(
                Oracle::GNU.ruling(&strict, &wrong, &[]),
                ruling,
                "{program}"
            );
        }
    }
}

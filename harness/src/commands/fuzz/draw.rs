//! Chooses what to give the target next. The reference is cheap, so it sees more programs than are used.

use fastrand::Rng;
use m4check_cases::Standard;

use super::batch::can_be_joined;
use super::corpus::Corpus;
use super::steering::Steering;
use crate::judge::{Prediction, Subject};
use crate::program::generator::{self, systematic};

/// How many programs may be drawn for each that is wanted.
const DRAWS: usize = 4;
/// The same for a program that gets a process to itself, which is worth more trouble.
const WHOLE_DRAWS: usize = 40;
/// How many usable programs are looked through for the one that does the rarest thing.
const CHOICES: usize = 10;

/// One program in this many comes from the enumerations and sweeps, and not from chance.
const SYSTEMATIC_ONE_IN: u8 = 6;

/// Up to `count` fragments that can be joined.
pub(super) fn fragments(
    subject: &Subject<'_>,
    steering: &Steering,
    count: usize,
    rng: &mut Rng,
) -> Vec<Prediction> {
    let usable = (0..count.saturating_mul(DRAWS)).filter_map(|tag| {
        let fragment = subject.predict(&match rng.u8(..SYSTEMATIC_ONE_IN) {
            0 => systematic::fragment(rng),
            _ => generator::fragment(rng.u64(..), subject.oracle.standard, tag),
        })?;
        (steering.admits(&fragment.traits, false, rng) && can_be_joined(&subject.oracle, &fragment))
            .then_some(fragment)
    });
    usable.take(count).collect()
}

/// A generated or mutated program, to run alone.
pub(super) fn whole(
    subject: &Subject<'_>,
    steering: &Steering,
    corpus: &Corpus<'_>,
    rng: &mut Rng,
) -> Option<Prediction> {
    let standard = subject.oracle.standard;
    let is_mutant = rng.u8(..3) == 0;
    let is_systematic = rng.u8(..SYSTEMATIC_ONE_IN) == 0;
    // Only a program without hazards can show a violation of POSIX.
    let may_stray = standard == Standard::Gnu || rng.bool();
    let usable = (0..WHOLE_DRAWS).filter_map(|_| {
        let program = match is_mutant {
            _ if is_systematic => systematic::whole(standard, rng),
            true => corpus.mutant(standard, rng),
            false => generator::from_seed(rng.u64(..), standard),
        };
        let prediction = subject.predict(&program)?;
        let is_wanted = may_stray || !prediction.traits.has_hazard();
        (is_wanted && steering.admits(&prediction.traits, true, rng)).then_some(prediction)
    });
    let usable = usable.take(CHOICES);
    usable.min_by_key(|prediction| corpus.staleness(&prediction.traits))
}

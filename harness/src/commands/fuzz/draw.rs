//! Chooses what to give the target next. The reference is cheap, so it sees more programs than are used.

use fastrand::Rng;
use m4check_cases::Standard;

use super::batch::Fragment;
use super::corpus::Corpus;
use super::screening::{Screened, screen};
use super::steering::Steering;
use crate::judge::{Prediction, Subject, UNPREDICTABLE};
use crate::program::generator::{self, systematic};

/// How many programs may be drawn for each that is wanted.
const DRAWS: usize = 4;
/// The same for a program that gets a process to itself, which is worth more trouble.
const WHOLE_DRAWS: usize = 40;
/// How many usable programs are looked through for the one that does the rarest thing.
const CHOICES: usize = 10;

/// One program in this many comes from the enumerations and sweeps, and not from chance.
const SYSTEMATIC_ONE_IN: u8 = 6;

/// About so many fragments of a batch are observed in any case, to learn which traits are common.
const OBSERVED: usize = 32;

/// Up to `count` fragments that can be joined. Most are only run, as to observe one takes several times as long.
pub(super) fn fragments(
    subject: &Subject<'_>,
    steering: &Steering,
    count: usize,
    rng: &mut Rng,
) -> Vec<Fragment> {
    let (mut fragments, mut tags) = (Vec::new(), 0..count.saturating_mul(DRAWS));
    screen(&subject.oracle, |last| {
        let is_sampled = rng.usize(..count) < OBSERVED;
        fragments.extend(last.and_then(|it| admitted(subject, steering, it, is_sampled, rng)));
        let tag = tags.next().filter(|_| fragments.len() < count)?;
        Some(match rng.u8(..SYSTEMATIC_ONE_IN) {
            0 => systematic::fragment(rng),
            _ => generator::fragment(rng.u64(..), subject.oracle.standard, tag),
        })
    });
    fragments
}

fn admitted(
    subject: &Subject<'_>,
    steering: &Steering,
    Screened { program, is_quiet }: Screened,
    is_sampled: bool,
    rng: &mut Rng,
) -> Option<Fragment> {
    if is_quiet && !is_sampled && !steering.may_match(&program) {
        return Some(Fragment::Unobserved(program));
    }
    let prediction = subject.predict(&program)?;
    let run = &prediction.run;
    // The oracle can seldom tell that such a value is never shown in a whole batch.
    let varies = UNPREDICTABLE.iter().any(|it| run.builtins.contains(it));
    let is_wanted = !varies && run.errors == 0 && steering.admits(&prediction.traits, false, rng);
    is_wanted.then(|| prediction.into())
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

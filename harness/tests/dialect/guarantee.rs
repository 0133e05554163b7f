//! A run with no hazard gives the same standard output, and the same success or failure, under every
//! dialect that POSIX permits. After an error, only the failure is promised.

use std::cell::Cell;

use m4check::judge::Setting;
use m4check::program::generator;
use m4check::run::{Run, reference};
use m4check_cases::{Invocation, Standard, embedded};
use m4ref::{Dialect, Limits, QUIRKS};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

/// Few programs that end need more, and the rest would take most of the time.
const STEPS: u64 = 3_000;

fn run(dialect: Dialect, steps: u64, program: &Invocation) -> Run {
    let mut limits = Limits::default();
    limits.steps = steps;
    reference::run_within(dialect, limits, program)
}

/// The dialect in which each quirk has the permitted value that `pick` numbers.
fn permitted(mut pick: impl FnMut() -> usize) -> Dialect {
    QUIRKS.iter().fold(Dialect::posix(), |dialect, quirk| {
        let values = Vec::from_iter(quirk.values.iter().filter(|value| value.permitted));
        let value = values[pick() % values.len()];
        Setting { quirk, value }.apply(dialect)
    })
}

fn any_permitted() -> impl Strategy<Value = Dialect> {
    prop::collection::vec(0..12_usize, QUIRKS.len())
        .prop_map(|mut picks| permitted(|| picks.pop().unwrap()))
}

/// Whether the guarantee applies to `program` under `first`. Panics if it does and is broken.
#[must_use]
fn holds(program: &Invocation, first: Dialect, others: &[Dialect]) -> bool {
    let expected = run(first, STEPS, program);
    if !expected.hazards.is_empty() || expected.limit.is_some() {
        return false;
    }
    for &other in others {
        let actual = run(other, 2 * STEPS, program).outcome;
        let blame = || {
            let is_same = |dialect| run(dialect, 2 * STEPS, program).outcome == actual;
            let cause = m4check::judge::fingerprint::account(first, other, is_same).unwrap();
            let cause = Vec::from_iter(cause.iter().map(Setting::to_string));
            format!("{cause:?} on {program:?}")
        };
        assert_eq!(
            actual.succeeded(),
            expected.outcome.succeeded(),
            "{}",
            blame()
        );
        if expected.errors == 0 {
            assert_eq!(actual.stdout, expected.outcome.stdout, "{}", blame());
        }
    }
    true
}

/// Between them, these have every permitted value.
fn covering() -> [Dialect; 4] {
    std::array::from_fn(|nth| permitted(|| nth))
}

fn setting(variable: &str, usual: u32) -> u32 {
    std::env::var(variable).map_or(usual, |number| number.parse().unwrap())
}

/// Runs `test` on values of `strategy`, and gives the share of them to which it says that the guarantee applied.
fn share_covered<S: Strategy>(strategy: S, test: impl Fn(S::Value) -> bool) -> f64 {
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(setting("PROPTEST_RNG_SEED", 1072).into()),
        // A smaller seed gives no smaller program.
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::with_cases(setting("PROPTEST_CASES", 1000))
    };
    let (cases, covered) = (config.cases, Cell::new(0));
    let count = |value| {
        covered.set(covered.get() + u32::from(test(value)));
        Ok(())
    };
    TestRunner::new(config).run(&strategy, count).unwrap();
    f64::from(covered.get()) / f64::from(cases)
}

#[test]
fn on_generated_programs() {
    let standard = prop::sample::select(&Standard::ALL[..]);
    let values = (any::<u64>(), standard, any_permitted(), any_permitted());
    let share = share_covered(values, |(seed, standard, first, other)| {
        let others = [&covering()[..], &[other]].concat();
        holds(&generator::from_seed(seed, standard), first, &others)
    });
    assert!(share > 0.2, "{share}");
}

/// The generator means to stay within POSIX or to leave it. A mutant leaves it by accident.
#[test]
fn on_mutants() {
    let values = (any::<[u64; 3]>(), any_permitted(), any_permitted());
    let share = share_covered(values, |(seeds, first, other)| {
        let [program, donor] = [0, 1].map(|nth| generator::from_seed(seeds[nth], Standard::Posix));
        let mutant = generator::mutate(&program, &donor, Standard::Posix, seeds[2]);
        holds(&mutant, first, &[&covering()[..], &[other]].concat())
    });
    assert!(share > 0.1, "{share}");
}

/// Whole programs stray more often, so for half of those that it runs the fuzzer draws until one does not.
#[test]
fn it_covers_most_fragments_and_a_third_of_whole_programs() {
    let covered = |make: fn(u64) -> Invocation| {
        let is_covered = |program: &Invocation| holds(program, Dialect::posix(), &[]);
        (0..300).map(make).filter(is_covered).count()
    };
    assert!(covered(|seed| generator::fragment(seed, Standard::Posix, 0)) > 150);
    assert!(covered(|seed| generator::from_seed(seed, Standard::Posix)) > 100);
}

/// BSD's `-d` needs a value and GNU's does not, so a refusal must come with a hazard too.
#[test]
fn on_each_option_letter_alone() {
    let mut covered = String::new();
    for letter in ('A'..='Z').chain('a'..='z') {
        let program = Invocation {
            args: vec![format!("-{letter}").as_str().into()],
            ..Invocation::of("a\n")
        };
        let applies = covering().map(|first| holds(&program, first, &covering()));
        covered.extend(applies.contains(&true).then_some(letter));
    }
    // It applies to each letter that every m4 refuses, or that lacks its value.
    assert!(
        covered.len() > 30 && covered.contains(['D', 'U']),
        "{covered}"
    );
}

/// These dwell on the extensions and odd corners where a hazard is most easily missed.
#[test]
fn on_the_cases_of_the_gnu_suite() {
    let cases = embedded::cases("gnu").unwrap();
    let programs = cases.iter().filter(|case| case.input.setup.is_empty());
    let programs = programs.map(|case| case.invocation(Some("C.UTF-8")).unwrap());
    let covered = programs.filter(|program| holds(program, Dialect::posix(), &covering()));
    assert!(covered.count() > 100);
}

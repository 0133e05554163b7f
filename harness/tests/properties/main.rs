//! Properties of the engine, on generated programs.
//!
//! Each test tries the same inputs on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` choose more
//! of them, or others.

mod arithmetic;
mod chunking;
mod freezing;
mod observing;
mod plans;
mod quoting;
mod references;
mod run;

use proptest::test_runner::{Config, RngSeed};

fn cases(cases: u32) -> Config {
    Config {
        cases,
        max_global_rejects: 1_000_000,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    }
}

//! The differential fuzzer: it finds where a target departs from the reference, and reports each cause
//! once, small and explained.
//!
//! ```text
//! draw -> screening -> batch -> reducer -> diagnosis -> record
//!   ^                                          |
//!   +------------- steering, oracle -----------+
//! ```

mod batch;
mod campaign;
mod corpus;
mod draw;
mod findings;
mod plan;
mod screening;
mod steering;

use crate::judge::{Oracle, Subject, distortion, fingerprint};
use crate::report::{Gap, Report};
use crate::run::{Error, Runner, Target};
use crate::system::Clock;
use campaign::Fuzzer;
pub use corpus::Seeds;
pub use plan::{FuzzPlan, Shard};

/// Fuzzes `target`, and adds to `report` what was done and found, even if that ends in an error.
pub fn fuzz(
    runner: &Runner,
    target: &Target,
    plan: &FuzzPlan<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let (clock, mut dialect, mut distortions) = (Clock::start(plan.time), None, None);
    if plan.probes {
        let fingerprint = fingerprint::take_until(runner, target, clock.end_of_probing(), |it| it)?;
        fingerprint.record(target, report);
        (dialect, distortions) = (Some(fingerprint.dialect()), Some(fingerprint.distortions));
    }
    if target.never_ends {
        let gap = Gap::not_checked("no program was fuzzed, as it never ends");
        report.left_out.push(gap.of(&target.name));
        return Ok(());
    }
    let mut oracle = Oracle::new(plan.standard, plan.rules, target, dialect);
    oracle.dialect = dialect.unwrap_or(oracle.dialect);
    let restricted = runner.restricted(target)?;
    let distortions = distortions.map_or_else(|| distortion::detect(runner, target), Ok)?;
    let subject = Subject::new(runner, &restricted, &distortions, oracle);
    let mut fuzzer = Fuzzer::new(plan, clock, subject);
    let result = fuzzer.run();
    fuzzer.finish(report);
    result
}

//! Finds what has changed between two builds of an m4. The old build is the oracle, so this reaches
//! what no standard defines. The reference only keeps programs safe, and gives its opinion at the end.
//!
//! ```text
//! work -> batch -> ledger: confirm, reduce, confirm -> record
//! ```

mod batch;
mod builds;
mod change;
mod confirm;
mod explain;
mod features;
mod ledger;
mod left_out;
mod mask;
mod names;
mod record;
mod search;
mod work;

use anyhow::{Result, bail};
use m4check_cases::{Annotated, Case, Standard};

use crate::judge::{built_in_programs, fingerprint};
use crate::program::generator::systematic;
use crate::report::{Comparison, Report};
use crate::run::{Runner, Target};
use crate::suites::software;
use crate::system::Clock;
use builds::BuildPair;
use change::Judge;
use ledger::Ledger;
use names::Names;
use search::Search;
use work::Repertoire;

/// The settings of a comparison.
pub struct ComparePlan<'a> {
    /// What the reference goes by when it tells a regression from a fix.
    pub standard: Standard,
    /// Decides every random program.
    pub seed: u64,
    /// How many random programs or batches to run.
    pub runs: Option<u64>,
    /// How long to go on. The cases are run even if they take longer.
    pub clock: Clock,
    /// The cases, suite by suite.
    pub cases: &'a [&'a Annotated<Case>],
    /// Whether to run the case or topic with a given id.
    pub selects: &'a (dyn Fn(&str) -> bool + Sync),
    /// Whether a baseline lists the change with a given id.
    pub is_accepted: &'a (dyn Fn(&str) -> bool + Sync),
    /// Is told the suite under way, the counts so far and the number of changes.
    pub progress: &'a (dyn Fn(&str, &Comparison, usize) + Sync),
}

/// The ids of what is run besides cases.
pub fn topics() -> Vec<String> {
    let systematic = systematic::topics().into_iter().map(|topic| topic.id);
    systematic
        .chain(["small".into(), "random".into()])
        .collect()
}

/// Adds to `report` what was compared and what has changed, even if that ends in an error.
pub fn compare(
    runner: &Runner,
    [old, new]: [&Target; 2],
    plan: &ComparePlan<'_>,
    report: &mut Report,
) -> Result<()> {
    if let Some(did) = &old.not_an_m4 {
        let hint = match old.hindered {
            true => "; if it needs more than its own directory, pass --no-sandbox",
            false => "",
        };
        bail!("the old build is not an m4, so there is nothing to compare with: {did}{hint}");
    }
    let names = Names::learn(runner, [old, new])?;
    let fingerprint = fingerprint::take_until(runner, old, plan.clock.end_of_probing(), |it| it)?;
    fingerprint.record(old, report);
    // Both must be held to the same, or what is denied to one would count as a change.
    let confined = runner.without_shell(old)?.zip(runner.without_shell(new)?);
    let free = BuildPair {
        runner,
        targets: [old, new],
        names: &names,
        full: None,
        patience: runner.settings().timeout,
    };
    let confined = BuildPair {
        targets: (confined.as_ref()).map_or(free.targets, |(old, new)| [old, new]),
        ..free
    };
    let seeds = match (plan.selects)("random") {
        true => {
            let recordings = plan
                .cases
                .iter()
                .filter(|case| case.suite == software::SUITE);
            [
                built_in_programs(Standard::Gnu),
                software::calls_in(recordings.map(|case| &case.item)),
            ]
            .concat()
        }
        false => Vec::new(),
    };
    let repertoire = Repertoire::new(free, &fingerprint, seeds)?;
    let ledger = Ledger {
        judge: Judge {
            standard: plan.standard,
            dialect: fingerprint.dialect(),
        },
        changes: Vec::new(),
        is_settled: false,
    };
    let mut search = Search::new(plan, [free, confined], &repertoire, ledger);
    let result = search.run();
    let (judge, found) = (search.ledger.judge, &search.ledger.changes);
    // If the work is cut short, what was found is still reported.
    let (mut changes, mut causes) = (found.clone(), Vec::new());
    let result = result.and_then(|()| {
        for change in &mut changes {
            explain::make_opinion_sure(judge, confined, change)?;
        }
        causes = explain::causes(judge, confined, &changes)?;
        Ok(())
    });
    for (at, (found, change)) in found.iter().zip(&changes).enumerate() {
        let cause = causes.get(at).and_then(Option::as_ref);
        record::add(report, [old, new], plan.standard, [found, change], cause);
    }
    report.findings.sort_by_key(|it| (it.class, it.opinion));
    report.left_out.extend(search.left_out.gaps());
    report.comparisons.push(search.tally);
    result?;
    match &new.not_an_m4 {
        Some(did) if report.findings.is_empty() => bail!("the new build is not an m4: {did}"),
        _ => Ok(()),
    }
}

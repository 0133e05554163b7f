//! Lists the rules and builtins that other projects use and the `software` suite does not.
//!
//! ```text
//! m4check try --save saved -- autoreconf --force      # in each project
//! cargo run --release --example software_gaps -- target/release/m4check saved...
//! ```

use std::collections::BTreeSet;
use std::env;
use std::path::Path;

use anyhow::{Result, bail};
use m4check::run::reference;
use m4check::suites::software::Request;
use m4check_cases::{Case, folder};
use m4ref::{Dialect, Limits};

fn main() -> Result<()> {
    let args = Vec::from_iter(env::args().skip(1));
    let [m4check, folders @ ..] = &args[..] else {
        bail!("usage: software_gaps M4CHECK SAVED-RUNS...");
    };
    let ours = used_by(
        &Request::default()
            .record(&Path::new(m4check).canonicalize()?)?
            .cases,
    );
    println!("the suite uses {} rules and builtins", ours.len());
    for name in folders {
        let theirs = used_by(&folder::read(Path::new(name))?.cases);
        let missing = Vec::from_iter(theirs.difference(&ours).map(String::as_str));
        println!(
            "{name} uses {}, of which the suite lacks {}: {}",
            theirs.len(),
            missing.len(),
            missing.join(" ")
        );
    }
    Ok(())
}

fn used_by(cases: &[Case]) -> BTreeSet<String> {
    let inputs = cases.iter().filter_map(|case| case.invocation(None).ok());
    let runs = inputs.map(|input| reference::run_within(Dialect::gnu(), Limits::default(), &input));
    runs.flat_map(|run| run.rule_ids()).collect()
}

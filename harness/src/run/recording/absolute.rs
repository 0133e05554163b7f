//! A replay spells as relative paths what the build spelt as absolute ones. An m4 that looks for a relative
//! path beside the including file, as pym4 does, would fail the replay and still get through the build.

use std::path::Path;

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

use crate::program::texts_mut;
use crate::run::outcome::Outcome;
use crate::run::target::{Error, Runner, Target};

/// Linux's absolute name for the directory of whichever process uses it.
const HERE: &str = "/proc/self/cwd/";

/// Runs the replay `input`. If the target fails and names a moved path, it is given absolute ones.
pub fn run_replay(runner: &Runner, target: &Target, input: &Invocation) -> Result<Outcome, Error> {
    let outcome = runner.run(target, input)?;
    let tops = Vec::from_iter((1..=9).map(|number| format!("@{number}/")));
    let names_one = tops.iter().any(|top| outcome.stderr.contains_str(top));
    if outcome.succeeded() || !names_one || !Path::new(HERE).is_dir() {
        return Ok(outcome);
    }
    let mut input = input.clone();
    for text in texts_mut(&mut input) {
        for top in &tops {
            text.0 = text.replace(top, format!("{HERE}{top}"));
        }
    }
    let mut second = runner.run(target, &input)?;
    let streams: [&mut Text; 2] = [&mut second.stdout, &mut second.stderr];
    for text in streams.into_iter().chain(second.files.values_mut()) {
        text.0 = text.replace(HERE, "");
    }
    Ok(if second.succeeded() { second } else { outcome })
}

//! How many fragments `m4check fuzz` gets through, and how soon it finds a fault.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, iter};

use anyhow::{Context, Result, ensure};
use m4check::report::store;
use serde::Deserialize;

use crate::measure::time_verdict;
use crate::table::{self, Table};
use crate::{Bench, M4CHECK, tree};

/// A mutant that is not found in so many seconds counts as found then.
const PATIENCE: f64 = 10.0;

/// This build of m4check, and then the one that it is compared with.
fn builds(bench: &Bench) -> Vec<(&str, &Path)> {
    let other = bench.against.as_deref().map(|path| ("the other", path));
    Vec::from_iter(iter::once(("this build", Path::new(M4CHECK))).chain(other))
}

pub fn print_rate(bench: &Bench) -> Result<()> {
    let Some(gnu) = bench.gnu("fuzzing") else {
        return Ok(());
    };
    let headings = [
        "standard",
        "m4check",
        "fragments a second",
        "against a process for each",
    ];
    let mut table = Table::new("`m4check fuzz --seed 1 --time 20s` on GNU m4:", headings);
    let out = bench.scratch.path().join("fuzzing");
    for standard in ["posix", "gnu"] {
        for (name, m4check) in builds(bench) {
            eprintln!("measuring fuzz --standard {standard}");
            let mut fuzz = Command::new(m4check);
            fuzz.args([
                "fuzz",
                "--seed",
                "1",
                "--time",
                "20s",
                "--standard",
                standard,
            ]);
            time_verdict(fuzz.arg("--m4").arg(gnu).arg("--out").arg(&out))?;
            let campaign = store::load(&out)?
                .campaigns
                .pop()
                .context("nothing was fuzzed")?;
            let rate = format!("{:.0}", campaign.fragments as f64 / campaign.seconds);
            let gain = campaign.speedup.context("no program ran alone")?;
            table.add(standard, [name.into(), rate, table::ratio(gain)]);
        }
    }
    table.print();
    Ok(())
}

pub fn print_mutants(bench: &Bench) -> Result<()> {
    #[derive(Deserialize)]
    struct Sample {
        mutants: Vec<[String; 3]>,
    }

    let Sample { mutants } = toml::from_str(include_str!("mutants.toml"))?;
    let (copy, builds) = (tree::copy()?, builds(bench));
    let (mut times, mut rows) = (vec![Vec::new(); builds.len()], Vec::new());
    for (number, [file, old, new]) in mutants.iter().enumerate() {
        eprintln!("measuring mutant {} of {}", number + 1, mutants.len());
        let path = copy.path().join("engine/src").join(file);
        let source = fs::read_to_string(&path)?;
        ensure!(
            source.matches(old).count() == 1,
            "{file} must have {old:?} once"
        );
        fs::write(&path, source.replace(old, new))?;
        let mutant = tree::build(copy.path(), 1)?.context("the mutant does not build")?;
        fs::write(&path, source)?;
        for (times, (_, m4check)) in times.iter_mut().zip(&builds) {
            times.push(time_to_find(m4check, &mutant, bench.scratch.path())?);
        }
        let latest = times.iter().map(|times| table::seconds(times[number]));
        rows.push((format!("{}, {file}", number + 1), Vec::from_iter(latest)));
    }
    let title =
        "Time from the start of `m4check fuzz --standard gnu --seed 1` to its first finding:";
    let mut table = Table::new(
        title,
        iter::once("mutant").chain(builds.iter().map(|it| it.0)),
    );
    for (name, cells) in rows {
        table.add(&name, cells);
    }
    times
        .iter_mut()
        .for_each(|times| times.sort_by(f64::total_cmp));
    let medians = Vec::from_iter(times.iter().map(|times| times[times.len() / 2]));
    table.add(
        "median",
        medians
            .iter()
            .map(|&it| table::seconds_over(it, medians[0])),
    );
    let missed = times
        .iter()
        .map(|times| times.iter().filter(|&&it| it >= PATIENCE).count());
    table.add("not found", missed.map(|count| count.to_string()));
    table.print();
    Ok(())
}

/// The seconds until `m4check` names a fault of `mutant`, which it has then reduced and confirmed.
fn time_to_find(m4check: &Path, mutant: &Path, scratch: &Path) -> Result<f64> {
    let out = tempfile::tempdir_in(scratch)?;
    let mut fuzz = Command::new(m4check);
    fuzz.args([
        "fuzz",
        "--standard",
        "gnu",
        "--seed",
        "1",
        "--time",
        &format!("{PATIENCE}s"),
    ]);
    fuzz.arg("--m4").arg(mutant).arg("--out").arg(out.path());
    fuzz.env_remove("LD_LIBRARY_PATH")
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = fuzz.spawn()?;
    let mut lines = BufReader::new(child.stderr.take().context("no pipe")?).lines();
    let is_found = lines.any(|line| line.is_ok_and(|line| line.contains(": found ")));
    let time = start.elapsed().as_secs_f64();
    // It ends its targets and removes its directories on this signal.
    let id = rustix::process::Pid::from_child(&child);
    rustix::process::kill_process(id, rustix::process::Signal::INT)?;
    lines.for_each(drop);
    child.wait()?;
    Ok(if is_found {
        time.min(PATIENCE)
    } else {
        PATIENCE
    })
}

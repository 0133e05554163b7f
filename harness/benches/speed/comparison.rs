//! Each workload on m4ref and on each other m4.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use crate::measure::{Workload, medians};
use crate::programs::{self, Program};
use crate::table::{self, Table};
use crate::{Bench, software};

type Maker = fn() -> Program;

const PROGRAMS: [(&str, Maker); 5] = [
    ("loop of 1,000,000 steps", || {
        programs::counting_loop(1_000_000)
    }),
    ("fibonacci of 26", || programs::fibonacci(26)),
    ("prose, 20 MB", || programs::prose(20_000_000)),
    ("shift over 10,000 arguments", || {
        programs::shift_recursion(10_000)
    }),
    ("empty input", || Program {
        text: String::new(),
        output: String::new(),
    }),
];

pub fn print(bench: &Bench) -> Result<()> {
    let headings = || {
        let others = bench.others.iter().map(|m4| m4.name.as_str());
        ["workload", "m4ref"].into_iter().chain(others)
    };
    let mut times = Table::new(
        "Median time, and how many times m4ref's that is:",
        headings(),
    );
    let mut memory = Table::new(
        "Peak memory, and how many times m4ref's that is:",
        headings(),
    );
    let mut add = |name: &str, workload: Workload, expected: Option<&str>| {
        eprintln!("measuring {name}");
        let cells = compare(bench, &workload, expected).with_context(|| name.to_owned())?;
        times.add(name, cells.iter().map(|cell| cell.time.clone()));
        memory.add(name, cells.into_iter().map(|cell| cell.memory));
        anyhow::Ok(())
    };
    for software in software::ALL
        .iter()
        .filter(|software| bench.wants(software.name))
    {
        if Path::new(software.needs).exists() {
            let directory = tempfile::tempdir()?;
            add(software.name, software.record(directory.path())?, None)?;
        } else {
            println!(
                "Left out: {}, as there is no {}",
                software.name, software.needs
            );
        }
    }
    for (name, make) in PROGRAMS.into_iter().filter(|(name, _)| bench.wants(name)) {
        let Program { text, output } = make();
        add(
            name,
            Workload::of(&text, bench.scratch.path())?,
            Some(&output),
        )?;
    }
    times.print();
    memory.print();
    Ok(())
}

struct Cell {
    time: String,
    memory: String,
}

/// A cell for m4ref, and then one for each of the others.
fn compare(bench: &Bench, workload: &Workload, expected: Option<&str>) -> Result<Vec<Cell>> {
    let ours = workload.output(&bench.m4ref, bench.timeout)?;
    let ours = ours.map_err(|why| anyhow!("m4ref: {why}"))?;
    let is_right = expected.is_none_or(|expected| ours.stdout == expected.as_bytes());
    ensure!(is_right, "m4ref printed the wrong output");

    let mut rivals = vec![&bench.m4ref];
    let mut places = Vec::new();
    for m4 in &bench.others {
        let theirs = workload.output(m4, bench.timeout)?;
        let agrees = theirs.map(|theirs| theirs == ours);
        ensure!(
            !m4.is_gnu || agrees != Ok(false),
            "m4ref and {} differ",
            m4.name
        );
        places.push(agrees.and_then(|agrees| agrees.then_some(rivals.len()).ok_or("differs")));
        rivals.extend(Some(m4).filter(|_| agrees == Ok(true)));
    }
    let times = medians(rivals.len(), |rival| workload.time(rivals[rival]))?;
    let sizes: Vec<_> = rivals
        .iter()
        .map(|m4| workload.memory(m4))
        .collect::<Result<_>>()?;

    let first = Cell {
        time: table::seconds(times[0]),
        memory: table::megabytes(sizes[0]),
    };
    let others = places.into_iter().map(|place| match place {
        Ok(rival) => Cell {
            time: table::seconds_over(times[rival], times[0]),
            memory: table::megabytes_over(sizes[rival], sizes[0]),
        },
        Err(why) => Cell {
            time: why.into(),
            memory: why.into(),
        },
    });
    Ok([first].into_iter().chain(others).collect())
}

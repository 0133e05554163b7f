//! How m4ref's time and memory grow with its input.

use std::io::{Read, Write};
use std::process::Stdio;
use std::thread;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};

use crate::Bench;
use crate::measure::{MemoryMeter, Workload, medians};
use crate::programs::{self, Program};
use crate::table::{self, Table};

type Maker = fn(usize) -> Program;

const PROGRAMS: [(&str, usize, Maker); 9] = [
    ("shift, arguments", 10_000, programs::shift_recursion),
    ("shift, arguments", 100_000, programs::shift_recursion),
    ("loop, steps", 100_000, programs::counting_loop),
    ("prose, bytes", 5_000_000, programs::prose),
    ("nested calls", 10_000, programs::nested_calls),
    ("definitions", 50_000, programs::definitions),
    ("one argument, bytes", 5_000_000, programs::long_argument),
    ("diverted text, bytes", 5_000_000, programs::diverted_text),
    ("patsubst, bytes", 500_000, programs::substitutions),
];

pub fn print(bench: &Bench) -> Result<()> {
    let headings = ["program", "size", "time", "at 10x", "memory", "at 10x"];
    let mut table = Table::new("m4ref at one size, and at ten times that size:", headings);
    let m4ref = &bench.m4ref;
    for (name, size, make) in PROGRAMS {
        eprintln!("measuring {name}");
        let directories = [tempfile::tempdir()?, tempfile::tempdir()?];
        let mut workloads = Vec::new();
        for (size, directory) in [size, 10 * size].into_iter().zip(&directories) {
            let program = make(size);
            let workload = Workload::of(&program.text, directory.path())?;
            let output = workload.output(m4ref, bench.timeout)?;
            let output = output.map_err(|why| anyhow!("{name}, {size}: {why}"))?;
            ensure!(
                output.stdout == program.output.as_bytes(),
                "{name}, {size}: wrong output"
            );
            workloads.push(workload);
        }
        let times = medians(2, |rival| workloads[rival].time(m4ref))?;
        let (small, large) = (workloads[0].memory(m4ref)?, workloads[1].memory(m4ref)?);
        let cells = [
            size.to_string(),
            table::seconds(times[0]),
            table::seconds_over(times[1], times[0]),
            table::megabytes(small),
            table::megabytes_over(large, small),
        ];
        table.add(name, cells);
    }
    table.print();
    Ok(())
}

/// A gigabyte of plain text from one pipe to another.
pub fn print_stream(bench: &Bench) -> Result<()> {
    const PIECES: usize = 1000;
    let piece = programs::plain_text(1_000_000).into_bytes();
    let Some(meter) = MemoryMeter::new()? else {
        println!("Left out: the stream, as GNU time is not installed");
        return Ok(());
    };
    let start = Instant::now();
    let mut command = meter.command(&bench.m4ref.command.program);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (Some(mut stdin), Some(mut stdout)) = (child.stdin.take(), child.stdout.take()) else {
        unreachable!("both are piped");
    };
    let sent = piece.clone();
    let writer = thread::spawn(move || (0..PIECES).try_for_each(|_| stdin.write_all(&sent)));
    let mut received = vec![0; piece.len()];
    for _ in 0..PIECES {
        stdout.read_exact(&mut received)?;
        ensure!(received == piece, "m4ref changed the stream");
    }
    ensure!(
        stdout.read(&mut received)? == 0,
        "m4ref added to the stream"
    );
    let was_sent = writer.join().is_ok_and(|result| result.is_ok());
    ensure!(
        child.wait()?.success() && was_sent,
        "m4ref failed on the stream"
    );
    println!(
        "\nm4ref passes 1 GB of plain text from pipe to pipe in {}, with a peak of {}.",
        table::seconds(start.elapsed().as_secs_f64()),
        table::megabytes(Some(meter.megabytes()?)),
    );
    Ok(())
}

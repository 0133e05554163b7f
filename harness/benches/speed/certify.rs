//! What `m4check certify` costs beyond starting GNU m4 as often, with as many jobs.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use m4check::suites::manual::Manual;
use m4check::text::shell;
use rayon::prelude::*;

use crate::measure::{self, medians, time_verdict};
use crate::table::{self, Table};
use crate::{Bench, M4CHECK};

pub fn print(bench: &Bench, manual: Option<&Path>) -> Result<()> {
    let Some(gnu) = bench.gnu("certify") else {
        return Ok(());
    };
    let scratch = bench.scratch.path();
    let manual = manual.map(Path::to_owned).or_else(Manual::find);
    let jobs = rayon::current_num_threads();
    let headings = [
        "suite",
        "jobs",
        "starts of m4",
        "the starts alone",
        "certify",
    ];
    let mut table = Table::new("`m4check certify` on GNU m4:", headings);
    for suite in ["posix", "gnu"]
        .into_iter()
        .chain(manual.as_ref().map(|_| "manual"))
    {
        eprintln!("measuring certify --suite {suite}");
        let certify = |m4: &OsStr, options: &[&str]| {
            let mut command = Command::new(M4CHECK);
            command.args(["certify", "--suite", suite, "--jobs", &jobs.to_string()]);
            command.arg("--m4").arg(m4).args(options);
            command.arg("--out").arg(scratch.join("report"));
            if let Some(manual) = manual.as_ref().filter(|_| suite == "manual") {
                command.arg("--manual").arg(manual);
            }
            time_verdict(&mut command)
        };

        let tally = scratch.join(suite);
        let script = r#"echo >> "$1"; shift; exec "$0" "$@""#;
        let counter = [
            "sh".as_ref(),
            "-c".as_ref(),
            script.as_ref(),
            gnu.as_os_str(),
            tally.as_os_str(),
        ];
        let counter = shell::join(counter.map(OsStr::as_encoded_bytes));
        certify(counter.as_ref(), &["--no-sandbox"])?;
        let starts = fs::read(tally)?.len();

        let times = medians(2, |rival| match rival {
            0 => time_starts(gnu, starts),
            _ => certify(gnu.as_os_str(), &[]),
        })?;
        let cells = [
            jobs.to_string(),
            starts.to_string(),
            table::seconds(times[0]),
            table::seconds_over(times[1], times[0]),
        ];
        table.add(suite, cells);
    }
    table.print();
    Ok(())
}

fn time_starts(m4: &Path, starts: usize) -> Result<Duration> {
    let start = Instant::now();
    (0..starts).into_par_iter().try_for_each(|_| {
        measure::time(Command::new(m4).env_clear().stdin(Stdio::null())).map(drop)
    })?;
    Ok(start.elapsed())
}

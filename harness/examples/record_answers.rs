//! Prints a real m4's answers to the probes, as a file for `cases/dialect/recorded`.
//!
//! ```text
//! cargo run --example record_answers -- COMMAND PRESET DESCRIPTION
//! ```

use std::collections::BTreeMap;
use std::env;

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use m4check::judge::probes;
use m4check::run::{CommandLine, Ending, Runner, Settings, local_input};
use m4check_cases::recorded::{Answer, FORMAT, Recording};

fn main() -> Result<()> {
    let Ok([command, preset, m4]) = <[String; 3]>::try_from(Vec::from_iter(env::args().skip(1)))
    else {
        bail!("usage: record_answers COMMAND PRESET DESCRIPTION");
    };
    let runner = Runner::new(Settings::default())?;
    let target = &runner.examine(&[CommandLine::parse(command.as_ref())?])?[0];
    let program = target.command.program.as_os_str().as_encoded_bytes();
    let mut answers = BTreeMap::new();
    for probe in probes() {
        let input = local_input(&probe.question).map_err(|reason| anyhow!(reason))?;
        let outcome = runner.run(target, &input)?;
        let answer = Answer {
            status: outcome.status(),
            signal: match outcome.ending {
                Ending::Signalled(signal) => Some(signal),
                _ => None,
            },
            stderr: outcome.stderr.replace(program, "m4").into(),
            stdout: outcome.stdout,
        };
        answers.insert(probe.question.name.clone(), answer);
    }
    let recording = Recording {
        format: FORMAT,
        m4,
        preset,
        answers,
    };
    print!("{}", toml::to_string(&recording)?);
    Ok(())
}

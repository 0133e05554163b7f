//! `m4check targets`: what was discovered, with its version and its fingerprint.

use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use anyhow::Result;

use super::Options;
use crate::judge::{Fingerprint, Reading, fingerprint};
use crate::run::Target;
use crate::text::{BAD, FAINT, STRONG, count, terminal, visible};

const EXAMPLES: &str = "\
Examples:
  m4check targets                  list the m4s on this machine
  m4check targets --m4 ./m4 --all  show the value of every quirk in one m4";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Show every quirk, and not only those that depart from the nearest preset
    #[arg(long)]
    all: bool,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let testbed = options.testbed()?;
    for (number, target) in testbed.targets.iter().enumerate() {
        let fingerprint = fingerprint::take(&testbed.runner, target)?;
        let gap = if number > 0 { "\n" } else { "" };
        let (facts, quirks) = (facts(target), quirks(&fingerprint, args.all));
        terminal::print(&format!("{gap}{facts}{quirks}"))?;
    }
    testbed.notes.iter().for_each(|note| terminal::note(note));
    Ok(ExitCode::SUCCESS)
}

fn facts(target: &Target) -> String {
    format!(
        "{STRONG}{}{STRONG:#}  {}
  executable:  {}
  version:     {}
  confinement: {}
",
        target.name,
        visible(target.command.typed()),
        visible(target.command.program.as_os_str().as_bytes()),
        visible(target.banner.as_deref().unwrap_or("unknown")),
        target.confinement.describe(),
    )
}

fn quirks(fingerprint: &Fingerprint, all: bool) -> String {
    let nearest = fingerprint.nearest_preset();
    let mut text = String::from("  dialect:     ");
    _ = match nearest.map(|(name, preset)| (name, fingerprint.departures(preset).count())) {
        Some((name, 0)) => writeln!(text, "{name}"),
        Some((name, number)) => writeln!(text, "{name}, except for {}", count(number, "quirk")),
        None => writeln!(text, "none, as most of its answers match no known value"),
    };
    for (quirk, reading) in fingerprint.readings() {
        let name = quirk.name;
        let usual = nearest.map(|(name, preset)| (name, quirk.value_in(&preset)));
        match reading {
            Reading::Known(value) => {
                let departs = usual.filter(|(_, usual)| usual != value);
                if !all && departs.is_none() {
                    continue;
                }
                _ = write!(text, "    {name} = {}", value.name);
                if let Some((preset, usual)) = departs {
                    _ = write!(text, "  {FAINT}({preset}: {}){FAINT:#}", usual.name);
                }
                if !value.permitted {
                    _ = write!(text, "  {BAD}POSIX forbids this{BAD:#}");
                }
                text.push('\n');
            }
            Reading::Unknown(did) if all || nearest.is_some() => {
                _ = writeln!(text, "    {name} is unknown: it {}", visible(did));
            }
            Reading::Skipped(why) | Reading::Untested(why) if all => {
                _ = writeln!(text, "    {FAINT}{name} was not probed: {why}{FAINT:#}");
            }
            Reading::Unknown(_) | Reading::Skipped(_) | Reading::Untested(_) => {}
        }
    }
    text
}

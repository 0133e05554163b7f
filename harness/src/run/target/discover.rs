//! Finds the m4s that are installed. One binary is listed once, whatever names it has.

use std::collections::HashSet;
use std::env;
use std::os::unix::fs::MetadataExt;

use super::{CommandLine, Error};

const PLACES: [&str; 12] = [
    "m4",
    "gm4",
    "om4",
    "bsdm4",
    "m4-rs",
    "pym4",
    "m4p",
    // Solaris
    "/usr/xpg4/bin/m4",
    "/usr/ccs/bin/m4",
    // Homebrew keeps its m4 off PATH
    "/opt/homebrew/opt/m4/bin/m4",
    "/usr/local/opt/m4/bin/m4",
    "/home/linuxbrew/.linuxbrew/opt/m4/bin/m4",
];

/// `$M4`, then the usual names on `PATH`, then the usual places off it.
pub fn discover() -> Result<Vec<CommandLine>, Error> {
    let chosen = env::var_os("M4").filter(|command| !command.is_empty());
    let chosen = chosen
        .map(|command| CommandLine::parse(&command))
        .transpose();
    let chosen =
        chosen.map_err(|error| Error::Invalid(error.to_string().replacen("--m4 ", "M4=", 1)))?;
    let mut found = Vec::from_iter(chosen);
    found.extend(PLACES.into_iter().filter_map(CommandLine::find));

    let mut seen = HashSet::new();
    found.retain(|command| {
        let file = command.program.metadata();
        file.is_ok_and(|file| seen.insert((file.dev(), file.ino(), command.args.clone())))
    });
    Ok(found)
}

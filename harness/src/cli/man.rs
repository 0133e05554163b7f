//! Manual pages, made from the same definitions as `--help`.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

/// The name and text of a page for `command` and for each of its subcommands. `closing` is roff for the
/// end of the first.
pub(super) fn pages(command: Command, closing: &str) -> io::Result<Vec<(String, Vec<u8>)>> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let see_also = format!(".SH SEE ALSO\n.BR {} (1)\n", command.get_name());
    let others = command
        .get_subcommands()
        .map(|other| page(other, &see_also));
    [page(&command, closing)]
        .into_iter()
        .chain(others)
        .collect()
}

fn page(command: &Command, closing: &str) -> io::Result<(String, Vec<u8>)> {
    let man = Man::new(command.clone());
    let name = man.get_filename();
    let mut page = Vec::new();
    // clap_mangen drops the empty date, which moves the later fields.
    let (title, version) = (
        name.trim_end_matches(".1").to_uppercase(),
        env!("CARGO_PKG_VERSION"),
    );
    writeln!(
        page,
        r#".TH {title} 1 "" "m4check {version}" "User Commands""#
    )?;
    man.render_name_section(&mut page)?;
    synopsis(command).to_writer(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }
    after_help(command).to_writer(&mut page)?;
    page.extend_from_slice(closing.as_bytes());
    Ok((name, page))
}

/// The usage line of `--help`, as clap_mangen's own would list each option without its value.
fn synopsis(command: &Command) -> Roff {
    let usage = command.clone().render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"])
        .text([roman(usage.trim_start_matches("Usage: "))]);
    roff
}

/// Each heading that follows the options in `--help` starts a section, whose layout is kept.
fn after_help(command: &Command) -> Roff {
    let text = command.get_after_long_help().or(command.get_after_help());
    let mut roff = Roff::new();
    for paragraph in text
        .map(ToString::to_string)
        .unwrap_or_default()
        .split_terminator("\n\n")
    {
        let (heading, body) = match paragraph.split_once(":\n") {
            Some((heading, body)) if !heading.contains('\n') => (heading, body),
            _ => ("Notes", paragraph),
        };
        roff.control("SH", [&*heading.to_uppercase()])
            .control("nf", []);
        for line in body.lines() {
            roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
        }
        roff.control("fi", []);
    }
    roff
}

//! Reads `m4ref --help` as a clap command, from which its manual page and completions are made. The
//! engine parses its own options, since their order matters.

use std::sync::LazyLock;

use clap::{Arg, ArgAction, Command, ValueHint};
use m4ref::{Dialect, M4, MemoryHost};

static HELP: LazyLock<String> = LazyLock::new(|| {
    let mut host = MemoryHost::default();
    M4::new(Dialect::gnu()).args(["--help"]).run(&mut host);
    String::from_utf8_lossy(&host.stdout).into_owned()
});

pub(super) fn command() -> Command {
    let (opening, rest) = HELP.split_once("\n\n").unwrap_or_default();
    let files = Arg::new("FILE")
        .num_args(0..)
        .value_hint(ValueHint::FilePath);
    let mut command = Command::new("m4ref")
        .about("A reference m4 that imitates the GNU, POSIX, BSD and System V dialects")
        .long_about(opening.split_once('\n').unwrap_or_default().1)
        .disable_help_flag(true)
        .arg(files.help("An input file, or - for standard input"));
    let mut closing = Vec::new();
    for paragraph in rest.split("\n\n") {
        let heading = paragraph
            .lines()
            .next()
            .and_then(|line| line.strip_suffix(':'));
        let mut options = Vec::<(&str, Vec<&str>)>::new();
        for line in paragraph.lines().map(str::trim) {
            let (names, text) = line.split_once("  ").unwrap_or((line, ""));
            match options.last_mut() {
                _ if line.starts_with('-') => {
                    options.push((names, Vec::from_iter(text.split_whitespace())))
                }
                Some((_, words)) => words.push(line),
                None => {}
            }
        }
        if options.is_empty() {
            closing.push(paragraph);
        }
        for (names, words) in options {
            let option = option(names).help_heading(heading);
            // A manual page would not show them otherwise.
            let aliases = option.get_visible_aliases().unwrap_or_default();
            let aliases =
                String::from_iter(aliases.iter().map(|alias| format!(" (also --{alias})")));
            command = command.arg(option.help(words.join(" ") + &aliases));
        }
    }
    command.after_help(closing.join("\n\n"))
}

/// From `-D, --define=NAME[=TEXT]`, `-d, --debug[=FLAGS]` or `-Q, --quiet, --silent`.
fn option(text: &'static str) -> Arg {
    let (names, value) = text.split_at(text.find(['[', '=']).unwrap_or(text.len()));
    let mut longs = names.split(", ").filter_map(|name| name.strip_prefix("--"));
    let long = longs.next().unwrap_or(names);
    let short = names.chars().nth(1).filter(|&letter| letter != '-');
    let option = Arg::new(long)
        .long(long)
        .short(short)
        .visible_aliases(longs);
    match (value.strip_prefix('='), value.strip_prefix("[=")) {
        (Some(value), _) => option.action(ArgAction::Append).value_name(value),
        (_, Some(value)) => option
            .num_args(0..=1)
            .require_equals(true)
            .value_name(value.trim_end_matches(']')),
        _ => option.action(ArgAction::SetTrue),
    }
}

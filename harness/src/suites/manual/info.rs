//! Imports the examples of the manual's Info edition.
//!
//! Info has no markup and none of the source's annotations. An example is an indented paragraph
//! that holds a prompt, an end of input or a line marked as output. It is replayed with the command
//! that it shows, or with no arguments. Nothing is guessed: an exit status that Info leaves open is
//! not checked, and a block that cannot be replayed as printed is kept, with the reason.

use super::example::{END_OF_INPUT, Imported, Line, ManualExample, Transcript};

/// What comes between two nodes.
pub(super) const SEPARATOR: char = '\x1f';

/// Each marker as it is written in UTF-8 and in ASCII, where makeinfo 5 shortened an arrow.
const OUTPUT: [&str; 2] = ["⇒", "=>"];
const ERROR: [&str; 3] = ["error→", "error-->", "error->"];

/// Examples are indented by at least this much, and a paragraph's first line by less.
const EXAMPLE_INDENT: usize = 5;

pub(super) fn import(text: &str) -> Imported {
    let blanks_unreliable = !keeps_trailing_blanks(text);
    let mut imported = Imported {
        blanks_unreliable,
        ..Imported::default()
    };
    for section in text.split(SEPARATOR) {
        let is_dropped = |it: char| blanks_unreliable && it.is_whitespace();
        let lines = Vec::from_iter(section.lines().map(|it| it.trim_end_matches(is_dropped)));
        let Some(node) = lines.iter().take(2).find_map(|line| node_name(line)) else {
            continue;
        };
        let paragraphs = lines.split(|line| indent(line) < EXAMPLE_INDENT);
        for transcript in paragraphs.filter_map(transcript) {
            imported.files.extend(transcript.displayed_file());
            imported.examples.push(example(node, transcript));
        }
    }
    let files = &imported.files;
    for example in &mut imported.examples {
        if example.skip.is_none() {
            example.skip = obstacle(example, files).map(str::to_owned);
        }
    }
    imported
}

/// From version 7, makeinfo drops a blank that ends a line. An editor may have added some, which
/// then shows on the first line too, or removed them all.
fn keeps_trailing_blanks(text: &str) -> bool {
    let first = text.lines().next().unwrap_or_default();
    let major = first
        .split_once("makeinfo version ")
        .and_then(|(_, version)| version.split('.').next()?.parse::<u32>().ok());
    major.is_some_and(|major| major < 7) && first.trim_end() == first && text.contains(" \n")
}

fn node_name(header: &str) -> Option<&str> {
    let (_, pointers) = header.strip_prefix("File: ")?.split_once("Node: ")?;
    pointers.split(',').next().map(str::trim)
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// The session in `paragraph`, if it is one. Its marked lines give its margin.
fn transcript(paragraph: &[&str]) -> Option<Transcript> {
    let is_marked = |line: &&&str| match classify(line.trim_start_matches(' ')) {
        Line::Input(text) => text == END_OF_INPUT,
        _ => true,
    };
    let marked = paragraph.iter().filter(is_marked);
    let margin = marked.map(|line| indent(line)).min()?;
    let inside = paragraph.iter().filter(|line| indent(line) >= margin);
    Some(inside.map(|line| classify(&line[margin..])).collect())
}

fn classify(line: &str) -> Line {
    let after = |all: &[&str]| Some(all.iter().find_map(|it| line.strip_prefix(it))?.into());
    (after(&OUTPUT).map(Line::Output))
        .or_else(|| after(&ERROR).map(Line::Error))
        .or_else(|| after(&["$ "]).map(Line::Command))
        .unwrap_or_else(|| Line::Input(line.to_owned()))
}

fn example(node: &str, transcript: Transcript) -> ManualExample {
    let words = shlex::split(transcript.command.as_deref().unwrap_or("m4")).unwrap_or_default();
    let is_one_run =
        words.first().is_some_and(|it| it == "m4") && !words.iter().any(|it| is_shell_syntax(it));
    let args = Vec::from_iter(words.into_iter().skip(1).filter(|_| is_one_run));
    let skip = (!is_one_run).then(|| "it is a shell session, not one run of m4".into());
    ManualExample {
        node: node.to_owned(),
        status: transcript.evident_status(),
        transcript,
        args,
        skip,
        ..ManualExample::default()
    }
}

fn is_shell_syntax(word: &str) -> bool {
    word.starts_with(['|', '<', '>', '&', ';'])
}

/// What keeps a block that looks like a run of m4 from being replayed as printed.
fn obstacle(example: &ManualExample, files: &[(String, String)]) -> Option<&'static str> {
    let Transcript {
        command,
        stdin,
        stdout,
        stderr,
    } = &example.transcript;
    let starts_a_line = |text: &str, start| text.lines().any(|line| line.starts_with(start));
    let reads_known_file = files.iter().any(|(name, _)| example.args.contains(name));
    let lacks_synclines = command.is_none() && starts_a_line(stdout, "#line ");
    let sets_debug_flags =
        stdin.contains("debugmode") || example.args.iter().any(|arg| arg.starts_with("-d"));
    let lacks_debug_flags = !sets_debug_flags
        && (stderr.lines()).any(|line| line.starts_with("m4trace:") && line.contains(['(', '>']));
    if stdin.is_empty() && !reads_known_file {
        Some("it shows no input")
    } else if example.node == "Manual" {
        Some("it only shows the manual's notation")
    } else if lacks_synclines || lacks_debug_flags {
        Some("it needs an option that Info does not print")
    } else if stdin.contains("dumpdef(") && !stderr.contains('\t') {
        Some("Info does not keep the tab in the output of dumpdef")
    } else if starts_a_line(stdin, "mkstemp(") || starts_a_line(stdin, "maketemp(") {
        Some("it shows a random file name")
    } else if stdin.starts_with('\\') && !stdin.contains('(') {
        Some("it is TeX, not m4")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn manual(version: &str, body: &str) -> Imported {
        import(&format!(
            "This is m4.info, produced by makeinfo version {version} from m4.texi.\n\
             \x1f\nFile: m4.info,  Node: Kites,  Up: Top\n\n{body}"
        ))
    }

    fn only(block: &str) -> ManualExample {
        let body: String = block.lines().map(|line| format!("     {line}\n")).collect();
        let mut examples = manual("6.8", &body).examples;
        assert_eq!(examples.len(), 1);
        examples.remove(0)
    }

    #[test]
    fn prose_is_left_out_and_the_margin_removed() {
        let body = "   Prose.\n\n     An item's prose:\n          $ m4 -Dkite='up high'\n\
                    \x20           kite\n          ⇒  up high \n     More prose.\n\n     Just prose.\n";
        let [example] = &manual("6.8", body).examples[..] else {
            panic!("not one")
        };
        assert_eq!(example.node, "Kites");
        assert_eq!(example.args, ["-Dkite=up high"]);
        assert_eq!(example.transcript.stdin, "  kite\n");
        assert_eq!(example.transcript.stdout, "  up high \n");
    }

    #[test]
    fn ascii_markers_mean_the_same() {
        for ascii in ["kite\n=>up\nerror-->down", "kite\n=>up\nerror->down"] {
            assert_eq!(only(ascii), only("kite\n⇒up\nerror→down"));
        }
    }

    #[test]
    fn a_status_is_expected_only_where_nothing_could_change_it() {
        assert_eq!(only("kite\n⇒kite").status, Some(0));
        assert_eq!(only("decr(kite)\nerror→m4:stdin:1: no\n⇒").status, None);
        assert_eq!(only("m4exit(4)\n^D").status, None);
    }

    #[test]
    fn trailing_blanks_count_only_where_makeinfo_kept_them() {
        assert!(!manual("6.8", "kept \n").blanks_unreliable);
        assert!(manual("6.8", "trimmed\n").blanks_unreliable);
        assert!(manual("7.1", "kept \n").blanks_unreliable);
        assert!(import("\x1f\nFile: m4.info,  Node: Top\n").blanks_unreliable);
    }

    #[test]
    fn what_cannot_be_replayed_says_why() {
        for (block, reason) in [
            ("$ ls\n⇒kite", "shell session"),
            ("$ m4 | wc\nkite\n⇒1", "shell session"),
            ("$ m4 kite.m4", "no input"),
            ("kite\n⇒#line 1 \"stdin\"\n⇒kite", "option"),
            (
                "traceon(`len')len(k)\nerror→m4trace: -1- len(`k') -> `1'\n⇒1",
                "option",
            ),
            ("dumpdef(`len')\nerror→len: <len>\n⇒", "tab"),
            ("mkstemp(`kiteXXXXXX')\n⇒kite3Fq9zA", "random"),
            ("\\kite\n⇒up", "TeX"),
        ] {
            let skip = only(block).skip.unwrap_or_default();
            assert!(skip.contains(reason), "{block}: {skip}");
        }
    }
}

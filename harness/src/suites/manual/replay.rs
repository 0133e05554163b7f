//! Turns the manual's examples into cases that run anywhere.

use std::collections::HashMap;

use itertools::Itertools;
use m4check_cases::{Case, Expect, Invocation, Need, Status, Text};
use sha2::{Digest, Sha256};

use super::SUITE;
use super::example::{Imported, ManualExample, Transcript};
use super::files::{Directory, ExampleFiles};
use crate::text::hex;

/// The status with which an example says that the m4 lacks an optional feature.
const SKIPPED: u8 = 77;

pub(super) fn cases(imported: &Imported, directory: &Directory) -> Vec<Case> {
    let files = ExampleFiles::new(imported, directory);
    let mut uses = HashMap::new();
    let mut cases = Vec::new();
    for example in &imported.examples {
        let mut case = case(example, imported, &files);
        let count = uses.entry(case.id()).or_insert(0);
        *count += 1;
        if *count > 1 {
            case.name = format!("{}-{count}", case.name);
        }
        cases.push(case);
    }
    cases
}

fn case(example: &ManualExample, imported: &Imported, files: &ExampleFiles) -> Case {
    let mut input = Invocation::of(example.transcript.stdin.as_str());
    input.args = example.args.iter().map(|arg| arg.as_str().into()).collect();
    let shortfall = files.supply(example, &mut input).err();
    let skip = (example.skip.clone().or(shortfall)).or_else(|| own_file(&example.transcript));
    let place = if example.hidden {
        "the Texinfo source"
    } else {
        "the manual"
    };
    Case {
        suite: SUITE.to_owned(),
        topic: slug(&example.node),
        name: name(example),
        why: Some(format!("An example in {place}, node \"{}\".", example.node)),
        needs: Vec::from_iter(input.mentions("syscmd").then_some(Need::Shell)),
        expect: expectation(example, imported.blanks_unreliable),
        skip: skip.or_else(|| input.check().err()),
        skip_status: (example.status != Some(SKIPPED) && input.mentions("77")).then_some(SKIPPED),
        input,
        ..Case::default()
    }
}

/// In the manual of 1.4.4, a message names the file in which GNU's own checks keep the example, as in `30.include:2:`.
fn own_file(transcript: &Transcript) -> Option<String> {
    let is_numbered = |word: &&str| {
        word.split_once('.').is_some_and(|(number, node)| {
            number.parse::<u8>().is_ok() && node.starts_with(|c: char| c.is_ascii_lowercase())
        })
    };
    let mut words = transcript.stderr.split([':', '\n']).map(str::trim);
    let name = words.find(|word| is_numbered(word) && !transcript.stdin.contains(word))?;
    Some(format!(
        "its message names the file {name}, which the manual does not show"
    ))
}

fn slug(node: &str) -> String {
    let words = node.split(|c: char| !c.is_alphanumeric());
    words.filter(|it| !it.is_empty()).join("-").to_lowercase()
}

/// Named after its input, an example keeps its id when others are added around it.
fn name(example: &ManualExample) -> String {
    let mut hash = Sha256::new();
    let Transcript { command, stdin, .. } = &example.transcript;
    let input = command.as_ref().filter(|_| stdin.is_empty());
    for line in input.unwrap_or(stdin).lines() {
        hash.update(line.trim_end());
        hash.update("\n");
    }
    let prefix = if example.hidden { "hidden-" } else { "" };
    format!("{prefix}{}", hex(&hash.finalize()[..3]))
}

fn expectation(example: &ManualExample, blanks_unreliable: bool) -> Expect {
    let Transcript {
        stdin,
        stdout,
        stderr,
        ..
    } = &example.transcript;
    // Up to 1.4.8 the examples are printed as they run in a directory beside `examples`.
    let stdout = stdout.replace("../examples/", "examples/");
    let check_stderr = !example.ignore_stderr;
    Expect {
        stdout: Vec::from_iter((!example.ignore_stdout).then(|| stdout.into())),
        stderr: check_stderr.then(|| stderr.as_str().into()),
        stderr_contains: if check_stderr {
            printed_by_input(stdin, stderr)
        } else {
            Vec::new()
        },
        status: example.status.map_or(Status::Any, Status::Is),
        ignore_trailing_blanks: blanks_unreliable,
        ..Expect::default()
    }
}

/// Lines that look like diagnostics only because the input passed `__program__` to `errprint`.
/// Their wording counts, after the program's name.
fn printed_by_input(stdin: &str, stderr: &str) -> Vec<Text> {
    let is_from_input = |line: &&str| {
        let opening = line.split(": ").nth(1);
        stdin.contains("__program__") && opening.is_some_and(|words| stdin.contains(words))
    };
    let placed = stderr.lines().filter(|it| it.starts_with("m4:stdin:"));
    Vec::from_iter(
        placed
            .filter(is_from_input)
            .map(|it| it["m4".len()..].into()),
    )
}

#[cfg(test)]
mod tests {
    use m4check_cases::Release;

    use super::*;
    use crate::suites::manual::texinfo;

    fn imported(blocks: &[&str], directory: &[(&str, &str)]) -> Vec<Case> {
        imported_with(blocks, directory, None)
    }

    fn imported_with(
        blocks: &[&str],
        directory: &[(&str, &str)],
        other_release: Option<Release>,
    ) -> Vec<Case> {
        let blocks = blocks
            .iter()
            .map(|block| format!("@example\n{block}\n@end example\n"));
        let source = format!("@node Box kites\n{}", blocks.collect::<String>());
        let files = directory
            .iter()
            .map(|&(name, text)| (name.to_owned(), text.into()));
        let directory = Directory {
            files: files.collect(),
            other_release,
        };
        cases(&texinfo::import(&source).unwrap(), &directory)
    }

    fn files(case: &Case) -> Vec<&str> {
        case.input.files.keys().map(String::as_str).collect()
    }

    #[test]
    fn an_id_depends_on_the_node_and_the_input_alone() {
        let alone = imported(&["kite"], &[]);
        let among_others = imported(&["string", "kite", "kite"], &[]);
        assert_eq!(alone[0].id(), "manual/box-kites/aa877f");
        assert_eq!(among_others[1].id(), alone[0].id());
        assert_eq!(among_others[2].id(), alone[0].id() + "-2");
    }

    #[test]
    fn a_case_carries_the_files_that_it_may_read() {
        let directory = [
            ("kite.m4", "include(`tail'length`.m4')"),
            ("tail2.m4", ""),
            ("balloon.m4", ""),
        ];
        let case = &imported(&["include(`kite.m4')"], &directory)[0];
        assert_eq!(files(case), ["examples/kite.m4", "examples/tail2.m4"]);
        assert_eq!(case.input.args, ["-I".into(), "examples".into()]);
        assert_eq!(case.skip, None);
    }

    #[test]
    fn a_file_that_the_manual_displays_needs_no_directory() {
        let cases = imported(&["$ @kbd{cat wind}\nwest", "include(`wind')", "wind"], &[]);
        assert_eq!(cases[1].input.files["wind"], "west\n".into());
        assert!(files(&cases[2]).is_empty());
    }

    #[test]
    fn an_example_is_skipped_without_the_files_that_it_was_written_for() {
        let block = "undivert(`kite.m4')dnl\n@result{}red";
        let skip = |directory| {
            imported(&[block], directory)
                .remove(0)
                .skip
                .unwrap_or_default()
        };
        assert!(skip(&[]).contains("not installed"));
        assert!(skip(&[("tail.m4", "")]).contains("has no kite.m4"));
        assert!(skip(&[("kite.m4", "blue\n")]).contains("is not the one"));
        assert_eq!(skip(&[("kite.m4", "red\n")]), "");
    }

    #[test]
    fn a_file_of_another_edition_skips_every_example_that_reads_it() {
        let blocks = [
            "undivert(`kite.m4')dnl\n@result{}red",
            "include(`kite.m4')",
            "include(`tail.m4')",
        ];
        let skipped = |kite, other_release| {
            let directory = [("kite.m4", kite), ("tail.m4", "long\n")];
            let skips = imported_with(&blocks, &directory, other_release).into_iter();
            Vec::from_iter(
                skips.map(|case| case.skip.is_some_and(|why| why.contains("another edition"))),
            )
        };
        assert_eq!(skipped("red\n", None), [false, false, false]);
        assert_eq!(skipped("blue\n", None), [true, true, false]);
        assert_eq!(
            skipped("red\n", Some(Release::REFERENCE)),
            [false, false, true]
        );
    }

    #[test]
    fn an_example_whose_message_names_a_file_of_the_checks_is_skipped() {
        let blocks = [
            "incr(x)\n@error{}12.kites:2: m4: no number",
            "incr(x)\n@error{}m4:stdin:1: 1.5",
        ];
        let cases = imported(&blocks, &[]);
        assert!(cases[0].skip.as_ref().unwrap().contains("12.kites"));
        assert_eq!(cases[1].skip, None);
    }

    #[test]
    fn text_from_errprint_counts_even_where_it_looks_like_a_diagnostic() {
        let block = "errprint(__program__:stdin:1: no wind)incr(x)\n\
                     @error{}m4:stdin:1: no wind\n@error{}m4:stdin:1: not a number";
        let expect = &imported(&[block], &[])[0].expect;
        assert_eq!(expect.stderr_contains, [":stdin:1: no wind".into()]);
    }
}

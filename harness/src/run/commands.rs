//! Has a replay print what each shell command printed in the build, without running it.
//!
//! A command that reads the tree, the clock or the environment would give another answer anywhere else, and one
//! with an effect would have it again. So each call of `syscmd` or `esyscmd` gets a prefix, which makes the shell
//! give the next recorded answer and exit. That also serves for a command that a macro puts together.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};
use m4ref::Finished;
use serde::{Deserialize, Serialize};

/// The folder of the answers.
const FOLDER: &str = "@0/";
/// It has no name, quote, comma or parenthesis, so m4 leaves it as it is.
const PREFIX: &str = ". @0/0;";
/// The number of the next answer.
const NEXT: &str = "@0/next";
/// The file `@0/0`. Where the system tells, it also checks that the target has put together the same command.
const SCRIPT: &str = r#"# Gives the output and the status of the next shell command of the recorded run.
read n < @0/next
echo $((n + 1)) > @0/next
test -f @0/$n.status || { echo "[the recorded run had no command $n]"; exit 127; }
if test -f @0/$n.text && test -r /proc/$$/cmdline; then
    case $(tr -d '\000' < /proc/$$/cmdline; echo .) in
    *";$(cat @0/$n.text; echo .)") ;;
    *) echo "[command $n is not that of the recorded run]"; exit 127;;
    esac
fi
cat @0/$n.output
read status < @0/$n.status
exit $status
"#;

/// A command of `syscmd` or `esyscmd`, and what came of it when the real m4 ran it.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub(super) struct ShellCommand {
    pub text: Text,
    pub output: Text,
    pub status: u8,
}

/// Makes `input` answer with `commands`. The files named `frozen` are left alone, as they hold the length of each
/// text. A command that may hold a temporary name is not compared, so `compares_texts` is then false.
pub(super) fn answer(
    input: &mut Invocation,
    commands: &[ShellCommand],
    frozen: &[String],
    compares_texts: bool,
) {
    if commands.is_empty() {
        return;
    }
    let steps = (input.setup.iter_mut()).flat_map(|it| it.args.iter_mut().chain([&mut it.stdin]));
    let files = input
        .files
        .iter_mut()
        .filter(|(name, _)| !frozen.contains(name));
    let own = input.args.iter_mut().chain([&mut input.stdin]);
    for text in steps.chain(own).chain(files.map(|(_, text)| text)) {
        *text = with_prefixes(text);
    }
    let mut add = |name: String, text: Text| input.files.insert(format!("{FOLDER}{name}"), text);
    add("0".into(), SCRIPT.into());
    add("next".into(), "1\n".into());
    for (number, command) in (1..).zip(commands) {
        // m4 reads the output of `esyscmd` again, and it may hold calls too.
        add(format!("{number}.output"), with_prefixes(&command.output));
        add(
            format!("{number}.status"),
            format!("{}\n", command.status).into(),
        );
        if compares_texts {
            add(format!("{number}.text"), with_prefixes(&command.text));
        }
    }
}

/// `text` with the prefix at the start of each argument of `syscmd`, or of Autoconf's macros for it.
fn with_prefixes(text: &[u8]) -> Text {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (mut changed, mut done) = (Vec::new(), 0);
    for at in text.find_iter("syscmd") {
        let start = text[..at].trim_end_with(is_in_name).len();
        let rest = text[at..].trim_start_with(is_in_name);
        let name = &text[start..text.len() - rest.len()];
        let name = name.strip_prefix(b"m4_").unwrap_or(name);
        let argument = rest.strip_prefix(b"(").map(<[u8]>::trim_ascii_start);
        if let Some(argument) = argument.filter(|it| !it.starts_with(b")"))
            && matches!(name, b"syscmd" | b"esyscmd" | b"esyscmd_s")
        {
            let place = text.len() - argument.len();
            changed.extend([&text[done..place], PREFIX.as_bytes()].concat());
            done = place;
        }
    }
    changed.extend_from_slice(&text[done..]);
    changed.into()
}

/// `output` as it was in the build, if the program printed some of its own calls.
pub(super) fn without_prefixes(output: &[u8]) -> Text {
    output.replace(PREFIX, "").into()
}

/// What the shell would make of `command` in a directory with `files`, if it only gives a recorded answer.
pub(super) fn recorded_answer(
    command: &[u8],
    files: &mut BTreeMap<Vec<u8>, Vec<u8>>,
) -> Option<Finished> {
    let number = |text: &[u8]| text.trim().to_str().ok()?.parse::<i32>().ok();
    if !command.starts_with_str(PREFIX) {
        // Runs that earlier releases saved have `cat @0/N; exit STATUS` in the place of each command.
        let (name, status) = command.strip_prefix(b"cat ")?.split_once_str("; exit ")?;
        number(name.strip_prefix(FOLDER.as_bytes())?)?;
        let (status, output) = (number(status)?, files.get(name)?.clone());
        return Some(Finished { status, output });
    }
    let next = number(files.get(NEXT.as_bytes())?)?;
    files.insert(NEXT.into(), format!("{}\n", next.checked_add(1)?).into());
    let read = |kind| files.get(format!("{FOLDER}{next}.{kind}").as_bytes());
    Some(Finished {
        status: read("status").map_or(Some(127), |text| number(text))?,
        output: read("output").cloned().unwrap_or_default(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_calls_get_the_prefix_and_lines_keep_their_numbers() {
        let text = "syscmd esyscmd(`date') mysyscmd(a) syscmd() m4_esyscmd_s(\n  [a])";
        let changed =
            "syscmd esyscmd(. @0/0;`date') mysyscmd(a) syscmd() m4_esyscmd_s(\n  . @0/0;[a])";
        assert_eq!(with_prefixes(text.as_bytes()), changed.into());
        assert_eq!(without_prefixes(changed.as_bytes()), text.into());
    }

    #[test]
    fn a_command_of_an_earlier_release_is_still_answered() {
        let mut files = BTreeMap::from([("@0/1".into(), "now".into())]);
        let answer = recorded_answer(b"cat @0/1; exit 3\n", &mut files).unwrap();
        assert_eq!((answer.status, &answer.output[..]), (3, &b"now"[..]));
        assert!(recorded_answer(b"cat version; exit 3", &mut files).is_none());
    }
}

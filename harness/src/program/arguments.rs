//! Reads a command line, as GNU m4 would.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value,
    /// A value, but only in the same word.
    Attached,
}

/// The long name and the letter of each option. Where two have one letter, the usual name is first.
const OPTIONS: [(&str, Option<u8>, Takes); 31] = [
    ("arglength", Some(b'l'), Takes::Value),
    ("debug", Some(b'd'), Takes::Attached),
    ("debugfile", Some(b'o'), Takes::Attached),
    ("define", Some(b'D'), Takes::Value),
    ("diversions", Some(b'N'), Takes::Value),
    ("error-output", Some(b'o'), Takes::Value),
    ("fatal-warnings", Some(b'E'), Takes::Nothing),
    ("freeze-state", Some(b'F'), Takes::Value),
    ("gnu", Some(b'g'), Takes::Nothing),
    ("hashsize", Some(b'H'), Takes::Value),
    ("help", None, Takes::Nothing),
    ("include", Some(b'I'), Takes::Value),
    ("interactive", Some(b'i'), Takes::Nothing),
    ("nesting-limit", Some(b'L'), Takes::Value),
    ("prefix-builtins", Some(b'P'), Takes::Nothing),
    ("quiet", Some(b'Q'), Takes::Nothing),
    ("reload-state", Some(b'R'), Takes::Value),
    ("silent", Some(b'Q'), Takes::Nothing),
    ("synclines", Some(b's'), Takes::Nothing),
    ("trace", Some(b't'), Takes::Value),
    ("traditional", Some(b'G'), Takes::Nothing),
    ("undefine", Some(b'U'), Takes::Value),
    ("version", None, Takes::Nothing),
    ("warn-macro-sequence", None, Takes::Attached),
    ("word-regexp", Some(b'W'), Takes::Value),
    // Those of m4ref alone. The last stands for each of its limits.
    ("dialect", None, Takes::Value),
    ("quirk", None, Takes::Value),
    ("max-", None, Takes::Value),
    // The buffer sizes of System V.
    ("", Some(b'B'), Takes::Value),
    ("", Some(b'S'), Takes::Value),
    ("", Some(b'T'), Takes::Value),
];

/// One option with its value, or one operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    /// The option as it was written, such as `-E` or `--fatal-warning`. Empty for an operand.
    pub spelling: String,
    /// Its full long name, if it has one.
    pub name: &'static str,
    /// Its letter, if it has one.
    pub letter: Option<u8>,
    /// Its value, or the operand.
    pub value: Option<Text>,
    /// The words that give it by itself, as they were written.
    pub words: Vec<Text>,
}

impl Argument {
    pub fn is_operand(&self) -> bool {
        self.spelling.is_empty()
    }

    /// The same, spelt with its letter.
    pub fn shortened(&self) -> Option<Self> {
        let spelling = format!("-{}", char::from(self.letter?));
        let value = self.value.as_deref().unwrap_or_default();
        Some(Self {
            words: vec![[spelling.as_bytes(), value].concat().into()],
            spelling,
            ..self.clone()
        })
    }
}

/// Splits `args` up. An option that GNU m4 lacks is taken to have no value.
pub fn parse(args: &[Text]) -> Vec<Argument> {
    let (mut parsed, mut rest) = (Vec::new(), args.iter());
    while let Some(word) = rest.next() {
        match &word[..] {
            b"--" => {
                parsed.push(option("--".into(), None, None, &mut rest));
                parsed.extend(rest.by_ref().map(operand));
            }
            [b'-', b'-', long @ ..] => {
                let (name, value) = long.split_once_str("=").unzip();
                let name = name.unwrap_or(long).to_str_lossy();
                let known = long_option(name.as_bytes());
                parsed.push(option(format!("--{name}"), known, value, &mut rest));
            }
            [b'-', letters @ ..] if !letters.is_empty() => {
                for (at, &letter) in letters.iter().enumerate() {
                    let mut known = OPTIONS.into_iter().find(|known| known.1 == Some(letter));
                    if let Some((_, Some(b'o'), takes)) = &mut known {
                        *takes = Takes::Value;
                    }
                    let takes_rest = known.is_some_and(|known| known.2 != Takes::Nothing);
                    let value = Some(&letters[at + 1..]).filter(|it| takes_rest && !it.is_empty());
                    let spelling = format!("-{}", char::from(letter));
                    parsed.push(option(spelling, known, value, &mut rest));
                    if takes_rest {
                        break;
                    }
                }
            }
            _ => parsed.push(operand(word)),
        }
    }
    parsed
}

fn operand(word: &Text) -> Argument {
    Argument {
        spelling: String::new(),
        name: "",
        letter: None,
        value: Some(word.clone()),
        words: vec![word.clone()],
    }
}

fn option<'a>(
    spelling: String,
    known: Option<(&'static str, Option<u8>, Takes)>,
    attached: Option<&[u8]>,
    rest: &mut impl Iterator<Item = &'a Text>,
) -> Argument {
    let (name, letter, takes) = known.unwrap_or(("", None, Takes::Nothing));
    let is_long = attached.is_some() && spelling.starts_with("--");
    let joint: &[u8] = if is_long { b"=" } else { b"" };
    let first = [spelling.as_bytes(), joint, attached.unwrap_or_default()].concat();
    let next = (attached.is_none() && takes == Takes::Value).then(|| rest.next().cloned());
    let next = next.flatten();
    Argument {
        value: attached.map(Text::from).or(next.clone()),
        words: [first.into()].into_iter().chain(next).collect(),
        spelling,
        name,
        letter,
    }
}

/// The command line that `arguments` make.
pub fn join(arguments: &[Argument]) -> Vec<Text> {
    (arguments.iter().flat_map(|it| it.words.clone())).collect()
}

/// The file operands, `-` among them.
pub fn operands(args: &[Text]) -> Vec<Text> {
    let operands = parse(args).into_iter().filter(Argument::is_operand);
    operands.filter_map(|operand| operand.value).collect()
}

/// Whether the option with this long name is given, in any spelling.
pub fn has(args: &[Text], name: &str) -> bool {
    parse(args).iter().any(|argument| argument.name == name)
}

/// The last value of the option with this long name.
pub fn value(args: &[Text], name: &str) -> Option<Text> {
    parse(args).into_iter().rfind(|it| it.name == name)?.value
}

/// Whether an m4 with these arguments reads its standard input.
pub fn read_stdin(args: &[Text]) -> bool {
    let operands = operands(args);
    let is_stdin = |name: &Text| matches!(&name[..], b"-" | b"/dev/stdin");
    !has(args, "help")
        && !has(args, "version")
        && (operands.is_empty() || operands.iter().any(is_stdin))
}

/// What the name of each builtin starts with, for an m4 with these arguments.
pub fn builtin_prefix(args: &[Text]) -> &'static str {
    let is_prefixed = has(args, "prefix-builtins");
    if is_prefixed { "m4_" } else { "" }
}

/// The first option that `word`, which follows two hyphens, could stand for.
fn long_option(word: &[u8]) -> Option<(&'static str, Option<u8>, Takes)> {
    let start = word.split_str("=").next().filter(|it| !it.is_empty())?;
    let start = if start.starts_with(b"max-") {
        b"max-"
    } else {
        start
    };
    (OPTIONS.into_iter()).find(|known| known.0.as_bytes().starts_with(start))
}

/// Its full name, or nothing.
pub fn long_name(word: &[u8]) -> &'static str {
    long_option(word).map_or("", |known| known.0)
}

/// A run with these arguments and no input.
pub fn alone(args: &[&str]) -> Invocation {
    let mut input = Invocation::default();
    input.args.extend(args.iter().copied().map(Text::from));
    input
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<Text> {
        line.split_whitespace().map(Text::from).collect()
    }

    #[test]
    fn values_are_not_taken_for_operands() {
        let args = words("-PD a -daq b --include c --debugfile d --fatal-warning -o e -- -f");
        assert_eq!(operands(&args), words("b d -f"));
        assert_eq!(value(&args, "debugfile"), Some("e".into()));
        assert!(has(&args, "fatal-warnings") && !read_stdin(&args));
        assert!(read_stdin(&words("-D a -I b")) && read_stdin(&words("a - b")));
        assert!(!read_stdin(&words("--help")));
    }

    #[test]
    fn options_can_be_respelt_one_by_one() {
        let parsed = parse(&words("-Ps --include=a --define b --gnu c"));
        assert_eq!(join(&parsed), words("-P -s --include=a --define b --gnu c"));
        let short = Vec::from_iter(parsed.iter().filter_map(Argument::shortened));
        assert_eq!(join(&short), words("-P -s -Ia -Db -g"));
    }
}

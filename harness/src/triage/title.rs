//! Says in one sentence what a target did with an example. No word of it comes from a catalogue of faults.

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::{Invocation, Stream};

use super::Example;
use super::cause::builtin_names;
use crate::judge::{Fault, Symptom};
use crate::program::generator::shape::is_word;
use crate::program::{arguments, size, sources};
use crate::text::{shell, visible};

/// A longer program would push the observation off the line, so it is called "the input below".
const LONGEST_INPUT: usize = 48;
/// The same for each of two outputs.
const LONGEST_OUTPUT: usize = 32;
/// The output of a larger program may be text of the software that it comes from, and is not quoted.
const LARGEST_QUOTED: usize = 2000;
/// A longer list of builtins and options would not say what an example is about.
const MOST_NAMED: usize = 4;
/// The size of a larger example may be what it is about.
const LARGE: usize = 10_000;

impl Example {
    /// As in `Several calls of m4wrap: m4wrap(a)m4wrap(b) printed "ba" instead of "ab".` The part before the colon is
    /// there only if the twin shows that the target passes without it.
    pub fn title(&self) -> String {
        let subject = self.twin.as_ref().and_then(|twin| twin.lacks.as_deref());
        let program = &self.failed_run();
        let opening = match (subject, inline(program)) {
            (Some(subject), inline) => {
                format!(
                    "{}: {}",
                    capitalised(subject),
                    inline.as_deref().unwrap_or("the input below")
                )
            }
            (None, inline) => inline.unwrap_or_else(|| outline(program)),
        };
        let device = match self.full {
            Some(Stream::Stdout) => ", with standard output on a full device,",
            Some(Stream::Stderr) => ", with standard error on a full device,",
            None => "",
        };
        format!("{opening}{device} {}.", self.observation())
    }

    /// The run that prepares the program, if there is only one and it failed. Otherwise the program.
    fn failed_run(&self) -> Invocation {
        let mut program = self.program.clone();
        if let ([step], true) = (&self.program.setup[..], self.actual.setup_failed) {
            (program.args, program.stdin) = (step.args.clone(), step.stdin.clone());
            program.setup.clear();
        }
        program
    }

    /// What happened, as the predicate of a sentence.
    fn observation(&self) -> String {
        let (actual, ending) = (&self.actual, self.actual.describe_ending());
        let about = |what| self.faults.iter().find(|fault| fault.what == what);
        // Which limit a loop meets first depends on the speed of the machine.
        if self.symptom == Symptom::Hang {
            return "did not finish".into();
        } else if actual.setup_failed && self.program.setup.len() > 1 {
            return format!("{ending} in a run that prepares it");
        } else if actual.setup_failed || self.symptom.is_fatal() {
            return ending;
        }
        match (about("status"), about("stdout"), about("stderr")) {
            (Some(_), ..) if !actual.succeeded() => match actual.stderr.is_empty() {
                true => format!("{ending} and no message"),
                false => format!("{ending} and a message"),
            },
            (Some(_), ..) if actual.stderr.is_empty() => {
                format!("{ending} and nothing on standard error, instead of failing")
            }
            (Some(_), ..) => format!("wrote a message, but {ending} instead of failing"),
            (None, Some(fault), _) if fault.expected.is_some() => self.wrong_output(fault),
            (None, Some(fault), _) => format!("printed the wrong text: {}", fault.problem),
            (None, None, Some(_)) if actual.stderr.is_empty() => {
                "wrote nothing to standard error, where a message is expected".into()
            }
            (None, None, Some(fault))
                if fault.expected.as_ref().is_some_and(|text| text.is_empty()) =>
            {
                "wrote a message where none is expected".into()
            }
            (None, None, Some(fault)) if fault.expected.is_some() => {
                format!("{} on standard error", self.wrong_output(fault))
            }
            (None, None, Some(fault)) => format!("printed the wrong text: {}", fault.problem),
            (None, None, None) => match self.faults.first() {
                Some(fault) => format!("gave another result: {}", fault.problem),
                None => "gave another result".into(),
            },
        }
    }

    /// Both outputs if they are short, or else the first lines that differ if those are.
    fn wrong_output(&self, fault: &Fault) -> String {
        let (Some(expected), Some(actual)) = (&fault.expected, &fault.actual) else {
            return "printed other text".into();
        };
        let mut pair = [&actual[..], &expected[..]];
        // The newline that ends the input is of no interest, wherever it comes out, unless there are others.
        let without_newline = (
            pair.map(|text| text.strip_suffix(b"\n")),
            pair.map(|text| text.strip_prefix(b"\n")),
        );
        if let ([Some(left), Some(right)], _) | (_, [Some(left), Some(right)]) = without_newline
            && [left, right].iter().all(|text| !text.contains(&b'\n'))
        {
            pair = [left, right];
        }
        let may_quote = size(&self.program) <= LARGEST_QUOTED;
        let contrast = |pair: [&[u8]; 2]| {
            let is_short = may_quote && pair.iter().all(|text| text.len() <= LONGEST_OUTPUT);
            let [actual, expected] = pair.map(|text| match text {
                [] => "nothing".into(),
                text => format!("\"{}\"", visible(text)),
            });
            is_short.then(|| format!("printed {actual} instead of {expected}"))
        };
        let in_line = || {
            let mut lines = actual.lines().zip(expected.lines());
            let (at, (actual, expected)) = lines.find_position(|(left, right)| left != right)?;
            Some(format!(
                "{} in line {}",
                contrast([actual, expected])?,
                at + 1
            ))
        };
        contrast(pair)
            .or_else(in_line)
            .unwrap_or_else(|| "printed other text".into())
    }
}

/// `program` as a phrase, if it is short and has no files.
fn inline(program: &Invocation) -> Option<String> {
    let line = program.stdin.strip_suffix(b"\n").unwrap_or(&program.stdin);
    let is_plain = program.files.is_empty() && program.setup.is_empty() && line.trim() == line;
    if !is_plain || size(program) > LONGEST_INPUT {
        return None;
    }
    let command = visible(shell::command(&program.env, "m4", &program.args));
    Some(
        match (line, program.args.is_empty() && program.env.is_empty()) {
            ([], _) => command,
            (_, true) => visible(line),
            (_, false) => format!("{} under {command}", visible(line)),
        },
    )
}

/// A program that is too long for a title, by the variables, options and builtins that it spells.
fn outline(program: &Invocation) -> String {
    let words = sources(program).flat_map(|text| text.split(|&byte| !is_word(byte)));
    let (builtins, words) = (builtin_names(), words.filter_map(|word| word.to_str().ok()));
    let named = words
        .map(|word| word.trim_start_matches("m4_"))
        .filter(|word| builtins.contains(word));
    let commands = program.setup.iter().map(|step| &step.args);
    let options = commands
        .chain([&program.args])
        .flat_map(|args| arguments::parse(args))
        .filter(|it| !it.is_operand());
    let variables = program
        .env
        .iter()
        .map(|(name, value)| format!("{}={}", visible(name), visible(value)));
    let spellings = options.map(|it| visible(it.spelling));
    let mut names = Vec::from_iter(
        variables
            .chain(spellings)
            .chain(named.map(String::from))
            .unique(),
    );
    if names.len() > 1 {
        names.retain(|name| name != "define" && name != "dnl");
    }
    let input = match size(program) {
        bytes @ LARGE.. => format!("An input of {} KB", bytes / 1000),
        _ => "An input".into(),
    };
    match &names[..] {
        [one] => format!("{input} with {one}"),
        [others @ .., last] if names.len() <= MOST_NAMED => {
            format!("{input} with {} and {last}", others.join(", "))
        }
        _ => "The input below".into(),
    }
}

/// The name of a builtin keeps its case.
fn capitalised(phrase: &str) -> String {
    let first = phrase.split(' ').next().unwrap_or_default();
    let mut phrase = phrase.to_owned();
    if let Some(letter) = phrase
        .get_mut(..1)
        .filter(|_| !builtin_names().contains(first))
    {
        letter.make_ascii_uppercase();
    }
    phrase
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::Policy;
    use crate::run::{Ending, Outcome};
    use crate::triage::{Evidence, PassingTwin};

    fn example(
        input: &str,
        expected: (&str, u8),
        (stdout, stderr, status): (&str, &str, u8),
    ) -> Example {
        let expected = Outcome::of_the_engine(expected.0.into(), Vec::new(), expected.1);
        let actual = Outcome::of_the_engine(stdout.into(), stderr.into(), status);
        Example::from(
            &Evidence::of(Policy::OUTPUT, &Invocation::of(input), expected, actual).unwrap(),
        )
    }

    #[test]
    fn a_title_follows_the_outcome() {
        for (actual, title) in [
            (("\n", "", 0), "len(a) printed nothing instead of \"1\"."),
            (("2\n", "", 0), "len(a) printed \"2\" instead of \"1\"."),
            (("1", "", 0), "len(a) printed \"1\" instead of \"1\\n\"."),
            (
                ("1\n\n", "", 0),
                "len(a) printed \"1\\n\\n\" instead of \"1\\n\".",
            ),
            (("", "no", 1), "len(a) exited with status 1 and a message."),
        ] {
            assert_eq!(example("len(a)\n", ("1\n", 0), actual).title(), title);
        }
        let missed = example("incr(a)\n", ("\n", 1), ("1\n", "", 0));
        assert_eq!(
            missed.title(),
            "incr(a) exited with status 0 and nothing on standard error, instead of failing."
        );
    }

    #[test]
    fn a_title_names_the_run_that_failed() {
        let mut frozen = example("len(a)\n", ("1\n", 0), ("", "", 1));
        frozen.program.args = vec!["-Rs".into()];
        frozen.program.setup.push(m4check_cases::Step {
            args: vec!["-Fs".into()],
            ..Default::default()
        });
        assert!(frozen.title().starts_with("An input with -F, -R and len "));
        frozen.actual.setup_failed = true;
        assert_eq!(frozen.title(), "m4 -Fs exited with status 1.");
    }

    #[test]
    fn only_a_twin_gives_a_title_its_subject() {
        let mut crash = example(&"a ".repeat(99), ("1\n", 0), ("", "", 1));
        crash.actual.ending = Ending::Signalled(11);
        crash.symptom = Symptom::of_ending(&crash.actual).unwrap();
        assert_eq!(crash.title(), "The input below died on SIGSEGV.");
        for (lacks, opening) in [
            ("a comment", "A comment"),
            ("len of nothing", "len of nothing"),
        ] {
            let (program, lacks) = (Invocation::default(), Some(lacks.into()));
            crash.twin = Some(PassingTwin { program, lacks });
            assert_eq!(
                crash.title(),
                format!("{opening}: the input below died on SIGSEGV.")
            );
        }
    }
}

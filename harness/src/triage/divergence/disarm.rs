//! Respells a real program so that no piece of it can start a shell, however it is cut up.
//!
//! As in the fuzzer, the rule is that it has no letter `y`, without which `syscmd` cannot be spelt.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

use crate::program::{arguments, is_synclines, sources};

/// The builtins that are lost, and what stands in for each. Programs rename them and compute with them.
const STAND_INS: [(&str, &str); 3] = [("syscmd", ""), ("esyscmd", "0"), ("sysval", "0")];

/// The letter that takes the place of `y`.
#[derive(Clone, Copy)]
pub(super) struct Disarmer(u8);

impl Disarmer {
    /// With a letter that `program` does not use, if there is one, so that no two names become one.
    pub fn new(program: &Invocation) -> Self {
        let is_unused =
            |letter: &u8| sources(program).all(|text| text.find_byte(*letter).is_none());
        Self(b"jzwkJZ".iter().copied().find(is_unused).unwrap_or(b'j'))
    }

    pub fn apply(self, program: &Invocation) -> Invocation {
        let respell = |text: &[u8]| Text(text.replace("y", [self.0]));
        let rename = |name: &String| name.replace('y', &char::from(self.0).to_string());
        let is_prefixed = arguments::has(&program.args, "prefix-builtins");
        let prefix = if is_prefixed { "m4_" } else { "" };
        let stand_ins = STAND_INS.iter().filter(|(name, _)| mentions(program, name));
        let stand_ins =
            Vec::from_iter(stand_ins.map(|(name, text)| format!("-D{prefix}{name}={text}")));
        let args = |args: &[Text]| {
            let words = stand_ins
                .iter()
                .map(|it| it.as_str().into())
                .chain(args.iter().cloned());
            let respell = |word: Text| {
                if is_synclines(&word) {
                    word
                } else {
                    respell(&word)
                }
            };
            words.map(respell).collect()
        };
        let mut disarmed = Invocation {
            args: args(&program.args),
            stdin: respell(&program.stdin),
            files: (program
                .files
                .iter()
                .map(|(name, text)| (rename(name), respell(text))))
            .collect(),
            env: (program
                .env
                .iter()
                .map(|(name, text)| (name.clone(), respell(text))))
            .collect(),
            setup: program.setup.clone(),
            read_back: program.read_back.iter().map(rename).collect(),
        };
        for step in &mut disarmed.setup {
            (step.args, step.stdin) = (args(&step.args), respell(&step.stdin));
        }
        disarmed
    }
}

fn mentions(program: &Invocation, word: &str) -> bool {
    sources(program).any(|text| text.contains_str(word))
}

/// A program of ours that shows how the builtin `name`, one of those that are lost, is treated.
pub(super) fn shell_trial(name: &str) -> Invocation {
    Invocation::of(match name {
        "syscmd" => "a\nsyscmd(`echo b')c\n",
        "esyscmd" => "esyscmd(`echo a; exit 3')sysval\n",
        _ => "syscmd(`exit 3')sysval\n",
    })
}

/// Whether `program` keeps to the rule.
pub(super) fn is_disarmed(program: &Invocation) -> bool {
    let steps = program
        .setup
        .iter()
        .flat_map(|step| step.args.iter().chain([&step.stdin]));
    let words = program.args.iter().chain(program.env.values()).chain(steps);
    let words = words.filter(|word| !is_synclines(word));
    let mut texts = sources(program).chain(words.map(|word| &word[..]));
    texts.all(|text| text.find_byte(b'y').is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_left_to_spell_the_shell_with() {
        let mut program = Invocation::of("m4_include(`my')m4_esyscmd(`date') j");
        program.args = vec!["--synclines".into(), "-PDa=syscmd".into()];
        program.files.insert("my".into(), "sy`'scmd".into());
        assert!(!is_disarmed(&program));
        let disarmed = Disarmer::new(&program).apply(&program);
        assert!(is_disarmed(&disarmed) && disarmed.files.contains_key("mz"));
        assert!(disarmed.args.contains(&"-Dm4_eszscmd=0".into()));
    }
}

//! Respells a real program so that no piece of it can start a shell, however it is cut up.
//!
//! As in the fuzzer, the rule is that it has no letter `y`, without which `syscmd` cannot be spelt.

use bstr::ByteSlice;
use m4check_cases::Invocation;

use crate::program::{arguments, is_synclines, sources, without_y};

/// The builtins that are lost, and what stands in for each. Programs rename them and compute with them.
const STAND_INS: [(&str, &str); 3] = [("syscmd", ""), ("esyscmd", "0"), ("sysval", "0")];

/// `program` with the letter `spare` for `y`, and with macros that stand in for the builtins that this loses.
pub(super) fn respelt(program: &Invocation, spare: u8) -> Invocation {
    let prefix = arguments::builtin_prefix(&program.args);
    let lost = STAND_INS.iter().filter(|(name, _)| has_word(program, name));
    let options = lost.map(|(name, text)| format!("-D{prefix}{name}={text}"));
    let mut copy = with_options(program, &Vec::from_iter(options));
    without_y(&mut copy, spare);
    copy
}

/// `program` with `options` before its own, and before those of its setup runs.
pub(super) fn with_options(program: &Invocation, options: &[String]) -> Invocation {
    let mut copy = program.clone();
    let steps = copy.setup.iter_mut().map(|step| &mut step.args);
    for args in steps.chain([&mut copy.args]) {
        args.splice(..0, options.iter().map(|it| it.as_str().into()));
    }
    copy
}

/// Whether `word` is in standard input or a file of `program`.
pub(super) fn has_word(program: &Invocation, word: &str) -> bool {
    sources(program).any(|text| text.contains_str(word))
}

/// Whether `program` keeps to the rule.
pub(super) fn is_shell_free(program: &Invocation) -> bool {
    let steps = program.setup.iter().map(|it| (&it.args, &it.stdin));
    let steps = steps.flat_map(|(args, stdin)| args.iter().chain([stdin]));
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
        assert!(!is_shell_free(&program));
        let copy = respelt(&program, crate::program::generator::spare_letter(&program));
        assert!(is_shell_free(&copy) && copy.files.contains_key("mz"));
        assert!(copy.args.contains(&"-Dm4_eszscmd=0".into()));
    }
}

//! Keeps programs away from the shell and from files outside their directory, by their spelling.
//!
//! What a program does on the reference says little about what it does on a buggy target, which may
//! split, join or unquote any of its text. So these rules ask what a program is made of:
//!
//! - It has no letter `y`, but in the name of the option `--synclines`, which no macro can read. No way of cutting
//!   and joining its text then spells `syscmd` or `esyscmd`.
//! - It does not have both a way to leave a directory (`/`, `..`, or the path in `__program__`) and
//!   the name of a builtin that takes a file. Its arguments and variables have no `/` or `..` at all.
//!
//! A program could still compute a missing letter. The reference catches that before any target runs.

use std::sync::LazyLock;

use bstr::{ByteSlice, Finder};
use m4check_cases::{Invocation, Text};

use super::{sources, sources_mut};

/// Parts of the names of the builtins that take a file, in any m4. `paste` is BSD's.
const FILE_BUILTINS: [&str; 5] = ["clude", "undiv", "temp", "debugf", "paste"];

/// Whether `program` keeps to the rules above.
pub fn is_contained(program: &Invocation) -> bool {
    let words = || {
        (program.args.iter().filter(|arg| !is_synclines(arg)))
            .chain(program.env.values())
            .map(|word| &word[..])
    };
    let texts = || sources(program).chain(words());
    let may_run_a_command = texts().any(|text| memchr::memchr(b'y', text).is_some());
    let may_name_a_path =
        words().any(separates) || (has_separator(program) && texts().any(takes_files));
    program.setup.is_empty() && !may_run_a_command && !may_name_a_path
}

/// Whether `word` is the one option that has a `y` in its name, however abbreviated. Even as the value of another
/// option it gives no way to spell `syscmd` without taking it apart, which the reference would catch.
pub fn is_synclines(word: &[u8]) -> bool {
    word.starts_with(b"--sy") && b"--synclines".starts_with(word)
}

/// Whether `program` has a way to leave a directory, and so cannot be joined to one that takes files.
pub fn has_separator(program: &Invocation) -> bool {
    sources(program).any(separates)
}

fn separates(text: &[u8]) -> bool {
    static PROGRAM: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("__program"));
    let is_separator = |at: usize| text[at] == b'/' || text.get(at + 1) == Some(&b'.');
    memchr::memchr2_iter(b'/', b'.', text).any(is_separator) || PROGRAM.find(text).is_some()
}

/// Looks at the letters alone, as quotes and parentheses between them may vanish.
fn takes_files(text: &[u8]) -> bool {
    let letters = Vec::from_iter(text.iter().copied().filter(u8::is_ascii_lowercase));
    FILE_BUILTINS.iter().any(|name| letters.contains_str(name))
}

/// Respells a program from elsewhere so that its text keeps to the rules, changing its meaning as
/// little as possible. Its arguments may still break them.
pub fn defuse(program: &mut Invocation) {
    without_y(program, spare_letter(program));
    if !is_contained(program) {
        defuse_paths(program);
    }
}

pub(super) fn defuse_paths(program: &mut Invocation) {
    for text in sources_mut(program) {
        *text = text.replace("/", "%").replace("__program", "__line");
        while text.contains_str("..") {
            *text = text.replace("..", ".:");
        }
    }
}

/// Respells `program` with the letter `spare` for `y`.
pub fn without_y(program: &mut Invocation, spare: u8) {
    for text in texts_mut(program).filter(|text| !is_synclines(text)) {
        text.0 = text.replace("y", [spare]);
    }
    let rename = |name: &String| name.replace('y', &char::from(spare).to_string());
    let files = std::mem::take(&mut program.files).into_iter();
    program.files = files.map(|(name, text)| (rename(&name), text)).collect();
    program.read_back = program.read_back.iter().map(rename).collect();
}

/// A letter that `program` does not use, if there is one, so that no two of its names become one when that takes the place of `y`.
pub fn spare_letter(program: &Invocation) -> u8 {
    let is_unused = |letter: &u8| !sources(program).any(|text| text.contains(letter));
    b"jzwkYJZ".iter().copied().find(is_unused).unwrap_or(b'j')
}

/// Every text of `program` and of its setup runs: arguments, variables, standard input and files.
pub fn texts_mut(program: &mut Invocation) -> impl Iterator<Item = &mut Text> {
    let steps = program
        .setup
        .iter_mut()
        .map(|it| (&mut it.args, &mut it.stdin));
    let runs = steps.chain([(&mut program.args, &mut program.stdin)]);
    let texts = runs.flat_map(|(args, stdin)| args.iter_mut().chain([stdin]));
    texts
        .chain(program.files.values_mut())
        .chain(program.env.values_mut())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ESCAPES: [&str; 8] = [
        "syscmd(`true')",
        "define(`a', `sy')a()scmd(`true')",
        "builtin(translit(`sxscmd', `x', `y'), `true')",
        "include(`/none')",
        "indir(`inc'`lude', `../none')",
        "define(`a', defn(`undivert'))a(...)",
        "mkstemp(substr(`1/2', 1))",
        "debugfile(__program__)",
    ];

    #[test]
    fn escapes_are_refused_until_defused() {
        for text in ESCAPES {
            let mut in_file = Invocation::default();
            in_file.files.insert("a".into(), text.into());
            for mut program in [Invocation::of(text), in_file] {
                assert!(!is_contained(&program), "{text}");
                defuse(&mut program);
                assert!(is_contained(&program), "{program:?}");
            }
        }
    }

    #[test]
    fn arguments_may_not_name_paths_or_the_shell() {
        for arg in ["/none", "-I..", "-Da=syscmd(true)"] {
            let args = vec![arg.into()];
            assert!(!is_contained(&Invocation {
                args,
                ..Invocation::default()
            }));
        }
    }

    #[test]
    fn division_and_local_files_are_allowed_apart() {
        assert!(is_contained(&Invocation::of("eval(6/2)")));
        assert!(is_contained(&Invocation::of("include(`a.m4')")));
    }
}

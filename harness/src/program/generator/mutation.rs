//! Makes a new program by changing one and splicing in parts of another.

use fastrand::Rng;
use m4check_cases::{Invocation, Standard};

use super::shape::{ByteRange, Shape, spliced};
use super::{defuse, fragment, shape, sources_mut};

const SMALL_TEXTS: &[&str] = &[
    "",
    "0",
    "1",
    "2",
    "-1",
    "9",
    "10",
    "2147483647",
    "a",
    "ab",
    " ",
    "\n",
    ",",
    "`'",
    "$1",
    "$@",
    "$*",
    "$#",
    "#",
    "()",
    "\t",
];

/// `program` after a few changes, some of which take text from `donor`. The result is
/// [contained](super::is_contained) if the arguments of `program` are.
pub fn mutate(
    program: &Invocation,
    donor: &Invocation,
    standard: Standard,
    seed: u64,
) -> Invocation {
    let mut rng = Rng::with_seed(seed);
    let mut mutant = program.clone();
    for _ in 0..rng.usize(1..=3) {
        let donated = match rng.bool() {
            true => donor.clone(),
            false => fragment(rng.u64(..), standard, 0),
        };
        let source = rng.usize(..=mutant.files.len());
        if let Some(text) = sources_mut(&mut mutant).nth(source) {
            *text = change(text, &donated.stdin, &mut rng);
        }
        for (name, text) in donated.files {
            if mutant.mentions(&name) {
                mutant.files.entry(name).or_insert(text);
            }
        }
    }
    defuse(&mut mutant);
    mutant
}

fn change(text: &[u8], donor: &[u8], rng: &mut Rng) -> Vec<u8> {
    let span = part(text, rng);
    let old = &text[span.clone()];
    let donated = &donor[part(donor, rng)];
    let new = match rng.u8(..10) {
        0 => return [donor, text].concat(),
        1 => return [text, donor].concat(),
        2 => [old, old].concat(),
        3 => [b"`", old, b"'"].concat(),
        4 => [old, donated].concat(),
        5 => donated.to_vec(),
        6 => text[part(text, rng)].to_vec(),
        7 => spliced(donor, &part(donor, rng), old)
            .trim_ascii_end()
            .to_vec(),
        _ => SMALL_TEXTS[rng.usize(..SMALL_TEXTS.len())].into(),
    };
    spliced(text, &span, &new)
}

/// A random part of `text`: mostly a balanced one, so that the program still means something.
fn part(text: &[u8], rng: &mut Rng) -> ByteRange {
    let Shape { calls, strings } = Shape::of(text);
    let parts = match rng.u8(..8) {
        0..=3 => calls.into_iter().flat_map(|call| call.args).collect(),
        4..=5 => calls.into_iter().map(|call| call.span).collect(),
        6 => strings,
        _ => shape::tokens(text.trim_ascii_end()),
    };
    rng.choice(parts).unwrap_or(0..0)
}

#[cfg(test)]
mod tests {
    use super::super::is_contained;
    use super::*;

    #[test]
    fn splicing_never_brings_a_path_to_a_builtin_that_takes_one() {
        let program = Invocation::of("include(`a') undivert(b) syscmd(c)\n");
        let donor = Invocation::of("len(/none) eval(4/2) index(`..', .)\n");
        let mutants = (0..500).map(|seed| mutate(&program, &donor, Standard::Gnu, seed));
        let mutants = Vec::from_iter(mutants);
        assert!(mutants.iter().all(is_contained));
        assert!(
            mutants
                .iter()
                .any(|mutant| mutant.mentions("include(%none"))
        );
    }
}

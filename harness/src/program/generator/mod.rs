//! Makes m4 programs that mean something, from a string of random bytes or from other programs.
//!
//! The same bytes give the same program. Each program draws on a few randomly chosen features of
//! the language, so that rare combinations are not crowded out by common ones. Held to POSIX, most
//! fragments and many whole programs stay within what it defines; held to GNU, all the extensions are
//! in play. Every generated program [`is_contained`].
//!
//! The generator knows no target, and does not promise that a program ends: run it on the
//! reference, under limits, before giving it to anything else.

mod arithmetic;
mod command_line;
mod containment;
mod corners;
mod definitions;
mod extensions;
mod feature;
pub mod joining;
mod mutation;
mod patterns;
mod scanning;
pub mod shape;
mod streams;
mod strings;
pub mod systematic;
mod writer;

use arbitrary::Unstructured;
use fastrand::Rng;
use m4check_cases::{Invocation, Standard};

pub use containment::{
    defuse, has_separator, is_contained, is_synclines, spare_letter, texts_mut, without_y,
};
pub use mutation::mutate;
use writer::{Scope, Writer};

/// The value of `LC_ALL` in a program that wants a UTF-8 locale.
pub const UTF8_LOCALE: &str = "C.UTF-8";

/// Enough random bytes for nearly any program. When they run out, the program is wound up.
const ENTROPY: usize = 768;

/// A whole program: it may take options and operands, fail, exit early or leave text for the end of
/// input.
pub fn program(entropy: &mut Unstructured<'_>, standard: Standard) -> Invocation {
    Writer::new(entropy, standard, Scope::Whole).program()
}

/// A whole program from a number rather than a string of bytes.
pub fn from_seed(seed: u64, standard: Standard) -> Invocation {
    program(&mut Unstructured::new(&entropy(seed)), standard)
}

/// A fragment: a program with no arguments that tries to leave the processor as it found it.
/// Fragments with different tags share no macro or file name, so they can be joined.
pub fn fragment(seed: u64, standard: Standard, tag: usize) -> Invocation {
    let bytes = entropy(seed);
    let mut entropy = Unstructured::new(&bytes);
    Writer::new(&mut entropy, standard, Scope::Fragment(tag)).program()
}

fn entropy(seed: u64) -> [u8; ENTROPY] {
    let mut bytes = [0; ENTROPY];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// The texts of a program that are read as m4 input: standard input, then the files.
pub fn sources(program: &Invocation) -> impl Iterator<Item = &[u8]> {
    let texts = [&program.stdin].into_iter().chain(program.files.values());
    texts.map(|text| &text[..])
}

/// [`sources`], to be changed.
pub fn sources_mut(program: &mut Invocation) -> impl Iterator<Item = &mut Vec<u8>> {
    let texts = [&mut program.stdin].into_iter();
    texts
        .chain(program.files.values_mut())
        .map(|text| &mut text.0)
}

/// The source of chance for the run with this `number` in a search with this `seed`. It does not depend on other runs.
pub fn rng_of_run(seed: u64, number: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(number).u64(..))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_is_contained_and_can_be_run() {
        for seed in 0..1500 {
            for standard in [Standard::Posix, Standard::Gnu] {
                for program in [from_seed(seed, standard), fragment(seed, standard, 7)] {
                    assert!(is_contained(&program), "{program:?}");
                    assert_eq!(program.check(), Ok(()));
                }
            }
        }
    }

    #[test]
    fn too_few_bytes_still_give_a_program() {
        for length in 0..40 {
            let mut entropy = Unstructured::new(&[0xa7; 40][..length]);
            assert!(!program(&mut entropy, Standard::Gnu).stdin.is_empty());
        }
    }
}

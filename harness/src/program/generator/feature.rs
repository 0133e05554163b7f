//! The parts of the language that a program may draw on, and the choice of a few for each program.

use arbitrary::Unstructured;
use m4check_cases::Standard;

/// A part of the language, or a liberty that a program may take with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construct {
    Macros,
    Stacks,
    Copies,
    Recursion,
    /// Macros changed while they are being called, and builtins redefined.
    Redefinition,
    Conditionals,
    Lists,
    Strings,
    Counting,
    Arithmetic,
    Quotes,
    Comments,
    /// Names and calls put together from several expansions.
    Assembly,
    Spacing,
    OddBytes,
    Diversions,
    Includes,
    Messages,
    Tracing,

    Wrapping,
    Exits,
    Options,
    Operands,
    Locale,
    Errors,

    /// What POSIX leaves open: missing arguments, overflow, odd delimiters.
    Unportable,
    /// GNU's additions to the builtins and options that POSIX also has.
    Extensions,
    Regex,
    Format,
    Indirection,
    Locations,
    Debugging,
}

use Construct::*;

const CORE: &[Construct] = &[
    Macros,
    Stacks,
    Copies,
    Recursion,
    Redefinition,
    Conditionals,
    Lists,
    Strings,
    Counting,
    Arithmetic,
    Quotes,
    Comments,
    Assembly,
    Spacing,
    OddBytes,
    Diversions,
    Includes,
    Messages,
    Tracing,
];
/// These would reach past the end of a fragment.
const WHOLE: &[Construct] = &[Wrapping, Exits, Options, Operands, Locale, Errors];
const GNU: &[Construct] = &[Regex, Format, Indirection, Locations, Debugging];

/// The features of one program.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Swarm(u64);

impl Swarm {
    pub fn choose(entropy: &mut Unstructured<'_>, standard: Standard, whole: bool) -> Self {
        let mut below = |bound: usize| entropy.choose_index(bound).unwrap_or(0);
        let mut swarm = Self::default();
        let strays = match standard {
            Standard::Posix if whole => below(3) == 2,
            Standard::Posix => below(5) == 4,
            Standard::Gnu => below(2) == 1,
        };
        let extended = standard == Standard::Gnu || (strays && below(3) == 2);
        if strays {
            swarm.add(Unportable);
        }
        if extended {
            swarm.add(Extensions);
            for _ in 0..below(3) {
                swarm.add(GNU[below(GNU.len())]);
            }
        }
        if below(2) == 0 {
            swarm.add(Macros);
        }
        for _ in 0..=below(4) {
            swarm.add(CORE[below(CORE.len())]);
        }
        if whole {
            for _ in 0..=below(2) {
                swarm.add(WHOLE[below(WHOLE.len())]);
            }
            if extended && below(2) == 1 {
                swarm.add(Options);
            }
        }
        swarm
    }

    fn add(&mut self, feature: Construct) {
        self.0 |= 1 << feature as u32;
    }

    pub fn has(self, feature: Construct) -> bool {
        self.0 & (1 << feature as u32) != 0
    }
}

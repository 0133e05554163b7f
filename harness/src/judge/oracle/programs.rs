//! The built-in cases as programs that may be cut up and run.

use std::num::NonZeroUsize;
use std::sync::{LazyLock, OnceLock};
use std::thread;

use m4check_cases::{Annotated, Case, Invocation, Standard, Text, case_file, embedded};

use crate::program::{UTF8_LOCALE, defuse, is_contained, size};
use crate::system::threads;

/// Larger programs are slow to run and to reduce, and find no more.
pub(crate) const LARGEST_PROGRAM: usize = 600;

/// The cases of the suite `posix`, `gnu` or `floors`. Each suite is read once.
pub(crate) fn built_in_cases(suite: &str) -> &'static [Annotated<Case>] {
    static SUITES: [OnceLock<Vec<Annotated<Case>>>; 3] = [const { OnceLock::new() }; _];
    let Some(place) = ["posix", "gnu", "floors"]
        .iter()
        .position(|it| *it == suite)
    else {
        return &[];
    };
    SUITES[place].get_or_init(|| {
        let files = Vec::from_iter(embedded::files(suite));
        let threads = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let parsed = threads::map(threads, &files, |file| {
            case_file::parse_annotated(file.path.as_ref(), file.bytes)
        });
        let cases = parsed
            .into_iter()
            .map(|it| it.expect("the tests read the built-in cases"));
        cases.flatten().collect()
    })
}

/// The small programs among the built-in cases that bear on `standard`.
pub(crate) fn built_in_programs(standard: Standard) -> Vec<Invocation> {
    static POSIX: LazyLock<Vec<Invocation>> = LazyLock::new(|| programs_of("posix"));
    static GNU: LazyLock<Vec<Invocation>> = LazyLock::new(|| programs_of("gnu"));
    match standard {
        Standard::Posix => POSIX.clone(),
        Standard::Gnu => [&POSIX[..], &GNU].concat(),
    }
}

fn programs_of(suite: &str) -> Vec<Invocation> {
    // A large input is slow to copy and to respell.
    let small = (built_in_cases(suite).iter()).filter(|it| size(&it.input) <= 2 * LARGEST_PROGRAM);
    let cases = small.map(|it| it.clone().into_plain());
    let programs = cases
        .filter(|it| it.skip.is_none())
        .filter_map(|it| program_of(&it));
    programs.filter(|it| size(it) <= LARGEST_PROGRAM).collect()
}

/// The input of `case`, respelt so that it is contained. `None` if it cannot be.
pub(crate) fn program_of(case: &Case) -> Option<Invocation> {
    let mut program = case.invocation(Some(UTF8_LOCALE)).ok()?;
    program.read_back.clear();
    defuse(&mut program);
    // The reference cannot know which locales a machine has, or what they make of a variable.
    let is_plain = |(name, value): (&String, &Text)| match name.as_str() {
        "LC_ALL" => **value == *UTF8_LOCALE.as_bytes(),
        name => matches!(name, "M4PATH" | "POSIXLY_CORRECT"),
    };
    (is_contained(&program) && program.env.iter().all(is_plain)).then_some(program)
}

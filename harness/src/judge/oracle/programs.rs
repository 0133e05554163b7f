//! The built-in cases as programs that may be cut up and run.

use std::sync::LazyLock;

use m4check_cases::{Case, Invocation, Standard, Text, embedded};

use crate::program::{UTF8_LOCALE, defuse, is_contained, size};

/// Larger programs are slow to run and to reduce, and find no more.
pub(crate) const LARGEST_PROGRAM: usize = 600;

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
    let cases = embedded::cases(suite).expect("the tests read the built-in cases");
    let programs = cases.iter().filter_map(program_of);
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

//! What a run may use. Passing a limit is an ordinary error: a message, and status 1.

/// The most that one run may use. The defaults are far above what real programs need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Work in all: one step for each macro call, and one for each 64 bytes that the run produces
    /// or reads. Unlimited by default, as a program may rightly run for ever.
    pub steps: u64,
    /// Calls whose arguments are being collected at one time.
    pub nesting: usize,
    /// Bytes held at one time in pending input, arguments, definitions, diversions and the matcher.
    /// A regular expression needs room for 64 times its length.
    pub bytes: usize,
    /// Input files open at one time.
    pub include_depth: usize,
    /// Steps of the matcher in one call of `regexp` or `patsubst`.
    pub regex_work: u64,
    /// A width or precision in `format` or `eval`.
    pub width: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: u64::MAX,
            nesting: 1_000_000,
            bytes: 256 << 20,
            include_depth: 1000,
            regex_work: 500_000_000,
            width: 16 << 20,
        }
    }
}

/// One of the fields of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::nesting`].
    Nesting,
    /// [`Limits::bytes`].
    Bytes,
    /// [`Limits::include_depth`].
    IncludeDepth,
    /// [`Limits::regex_work`].
    RegexWork,
    /// [`Limits::width`].
    Width,
}

impl Limits {
    /// The message for a run that passed `limit`.
    pub(crate) fn exceeded(&self, limit: Limit) -> String {
        let (what, most, flag) = match limit {
            Limit::Steps => ("step", self.steps, "--max-steps="),
            Limit::Nesting => ("recursion", self.nesting as u64, "-L"),
            Limit::Bytes => ("memory", self.bytes as u64, "--max-bytes="),
            Limit::IncludeDepth => (
                "include depth",
                self.include_depth as u64,
                "--max-include-depth=",
            ),
            Limit::RegexWork => (
                "regular expression work",
                self.regex_work,
                "--max-regex-work=",
            ),
            Limit::Width => ("width", self.width as u64, "--max-width="),
        };
        format!("{what} limit of {most} exceeded, use {flag}<N> to change it")
    }
}

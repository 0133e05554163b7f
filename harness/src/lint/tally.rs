//! How much of a directory lint has checked.

use serde::Serialize;

use crate::text::count;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Tally {
    /// Each has one `configure.ac`.
    pub projects: usize,
    /// Of Autoconf macros.
    pub macro_files: usize,
    /// Those that were called with made-up arguments.
    pub uncalled_macros: usize,
    pub plain_files: usize,
    /// The files that were left out because a tool put them there.
    pub copies: usize,
    /// Those that the configuration leaves out.
    pub excluded: usize,
}

impl Tally {
    pub fn add(&mut self, other: Self) {
        self.projects += other.projects;
        self.macro_files += other.macro_files;
        self.uncalled_macros += other.uncalled_macros;
        self.plain_files += other.plain_files;
        self.copies += other.copies;
        self.excluded += other.excluded;
    }

    /// What was checked, and what was left out on purpose.
    pub fn lines(&self) -> Vec<String> {
        let line = |label: &str, parts: &[(usize, &str, &str)]| {
            let parts = parts.iter().filter(|(number, ..)| *number > 0);
            let parts =
                Vec::from_iter(parts.map(|&(number, noun, rest)| count(number, noun) + rest));
            (!parts.is_empty()).then(|| format!("{label}: {}", parts.join(", ")))
        };
        let checked = [
            (self.projects, "Autoconf project", ""),
            (self.macro_files, "file", " of Autoconf macros"),
            (self.plain_files, "file", " of plain m4"),
            (
                self.uncalled_macros,
                "uncalled macro",
                " with made-up arguments",
            ),
        ];
        let skipped = [
            (self.copies, "file", " that a tool generated or copied"),
            (self.excluded, "file", " that m4check.toml excludes"),
        ];
        [line("checked", &checked), line("skipped", &skipped)]
            .into_iter()
            .flatten()
            .collect()
    }
}

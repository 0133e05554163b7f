//! What is said of one kind of mistake. The check that finds it is in `mistakes`.

/// One kind of mistake.
#[derive(Debug)]
pub struct Mistake {
    pub(super) id: &'static str,
    /// What it checks.
    pub(super) summary: &'static str,
    /// Why that is wrong.
    pub why: &'static str,
    pub(super) advice: &'static str,
    pub(super) bad: &'static str,
    pub(super) good: &'static str,
    /// It makes m4, Autoconf or the generated script fail.
    pub(super) is_error: bool,
    /// The ids of the warnings that it replaces on the same line, as they are only symptoms of it.
    pub(super) explains: &'static [&'static str],
    /// The ids of the warnings that replace it on the same line, as they show that some m4 does what was meant.
    pub(super) yields_to: &'static [&'static str],
}

impl PartialEq for Mistake {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Mistake {}

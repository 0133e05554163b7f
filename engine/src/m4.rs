//! The way in: set a run up.

use crate::provenance::Detail;
use crate::{Dialect, Limit, Limits, Observer, Override, Tracker};

/// One run of m4, ready to start.
#[must_use]
pub struct M4<'a> {
    pub(crate) dialect: Dialect,
    pub(crate) limits: Limits,
    pub(crate) observer: Option<&'a mut dyn Observer>,
    pub(crate) tracker: Option<&'a mut dyn Tracker>,
    pub(crate) detail: Detail,
    pub(crate) results: Option<Override<'a>>,
    pub(crate) program: Vec<u8>,
    /// What `__program__` expands to, if not `program`.
    pub(crate) command: Option<Vec<u8>>,
    pub(crate) args: Vec<Vec<u8>>,
    /// Leave memory for the operating system to take back, which is quicker than freeing it.
    pub(crate) ends_process: bool,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exit {
    /// The exit status.
    pub status: u8,
    /// The limit that stopped it, if one did.
    pub limit: Option<Limit>,
}

impl<'a> M4<'a> {
    /// A run that reads standard input, with the default limits.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            limits: Limits::default(),
            observer: None,
            tracker: None,
            detail: Detail::default(),
            results: None,
            program: b"m4".to_vec(),
            command: None,
            args: Vec::new(),
            ends_process: false,
        }
    }

    /// Sets what the run may use. Options in [`args`](Self::args) override this.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Tells `observer` what the run relies on.
    pub fn observer(self, observer: &'a mut dyn Observer) -> Self {
        let observer = Some(observer);
        Self { observer, ..self }
    }

    /// Tells `tracker` of each step of the run, with where its text was written.
    pub fn tracker(self, tracker: &'a mut dyn Tracker) -> Self {
        let tracker = Some(tracker);
        Self { tracker, ..self }
    }

    /// Lets a tracked run pass a list of over a hundred arguments on without showing it to the tracker, so that recursion by
    /// `shift($@)` takes linear time. A call that has one [is abridged](crate::TrackedCall::is_abridged), and text from one
    /// counts as computed. It has no effect with an observer, or in the dialects of macOS, BSD and System V.
    pub fn abridge_lists(mut self) -> Self {
        self.detail.abridges_lists = true;
        self
    }

    /// Makes a tracked run follow text through `substr`, `translit`, `regexp`, `patsubst` and `format`, whose results otherwise count as
    /// computed. A byte that `translit` replaces has the place of the old one, but is not verbatim.
    pub fn follow_copies(mut self) -> Self {
        self.detail.follows_copies = true;
        self
    }

    /// Lets `results` answer calls of builtins, to learn what another m4's answers would lead to.
    pub fn override_builtins(self, results: Override<'a>) -> Self {
        let results = Some(results);
        Self { results, ..self }
    }

    /// Sets the name in diagnostics and `__program__`, which is otherwise `m4`.
    pub fn program(self, name: impl AsRef<[u8]>) -> Self {
        let program = name.as_ref().to_vec();
        Self { program, ..self }
    }

    /// Adds options and file operands, as the `m4ref` command takes them.
    pub fn args(mut self, args: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        (self.args).extend(args.into_iter().map(|arg| arg.as_ref().to_vec()));
        self
    }
}

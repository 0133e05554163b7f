//! The sources of cases: the built-in suites, the GNU manual, real software and the user's folders.

mod editions;
pub mod manual;
mod selection;
pub mod software;

pub(crate) use selection::{SUITES, Selection, Suites, glob_set, may_select};

//! Time, files and threads. It knows nothing of m4.

pub mod clock;
pub mod files;
pub(crate) mod threads;

pub(crate) use clock::{Clock, has_passed};

//! Time and files. It knows nothing of m4.

pub mod clock;
pub mod files;

pub(crate) use clock::{Clock, has_passed};

//! One module for each job. Each wires the other layers together, and knows nothing of the command line.

pub mod certify;
pub mod compare;
pub mod diff;
pub mod explain;
pub mod export;
pub mod fuzz;
pub(crate) mod lint;
pub mod reduce;
pub mod try_build;
pub(crate) mod why;

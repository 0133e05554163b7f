//! Makes, reads and shrinks m4 programs. It does not know how they are run or judged.

pub(crate) mod arguments;
pub(crate) mod batch;
pub mod generator;
pub mod reduce;

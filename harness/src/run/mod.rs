//! Runs programs on targets and on the reference, and records how real software runs m4. It does not know what is right.

mod commands;
mod memory_host;
pub mod outcome;
pub mod recording;
pub mod reference;
pub mod target;

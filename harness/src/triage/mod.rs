//! The path from a difference to its cause. It does not know which command called it.

pub mod cause;
pub(crate) mod divergence;
mod reproducer;

pub(crate) use reproducer::Reproducer;

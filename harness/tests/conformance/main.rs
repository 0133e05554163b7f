//! The built-in suites and the engine, held against each other.

mod hazards;
mod presets;
#[path = "../cli/project.rs"]
mod project;
mod quirks;
mod replay;
mod rules;

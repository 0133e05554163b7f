//! The library behind the `m4check` command, which certifies, fuzzes and compares m4 implementations.
//!
//! It exists for the command, its tests and its fuzz targets, and its API is not stable. Data flows one
//! way, and no module imports from one to its right:
//!
//! ```text
//! cases | manual | generator  ->  target  ->  outcome  ->  judge  ->  report  ->  render, summary
//! ```

pub mod baseline;
pub mod cause;
mod certify;
pub mod cli;
mod clock;
mod compare;
mod diff;
pub mod distortion;
mod divergence;
mod explain;
mod files;
pub mod fingerprint;
pub mod fuzz;
pub mod generator;
pub mod judge;
pub mod lint;
pub mod manual;
mod oracle;
pub mod outcome;
mod publish;
pub mod recording;
pub mod reduce;
pub mod reference;
mod render;
pub mod report;
pub mod shell;
mod software;
mod summary;
pub mod target;
mod terminal;

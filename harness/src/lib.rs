//! The library behind the `m4check` command, which certifies, fuzzes and compares m4 implementations.
//!
//! It exists for the command, its tests and its fuzz targets, and its API is not stable.
//!
//! The modules are layers, and each imports only from those above it here. `tests/layers.rs` holds them to that.

mod system;

pub mod text;

pub mod program;

pub mod run;

pub mod judge;

pub mod triage;

pub mod report;

pub mod suites;

pub mod lint;

mod render;

mod commands;

pub mod cli;

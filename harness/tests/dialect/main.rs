//! Tests of the quirks, presets and hazards that run the engine in this process.

mod guarantee;
mod hazards;
mod page;
mod probes;
mod recorded;
mod variants;

//! Tests of the quirks, presets and hazards that run the engine in this process.

mod recorded;

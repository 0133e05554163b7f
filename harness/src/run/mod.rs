//! Runs programs on targets and on the reference, and records how real software runs m4. It does not know what is right.

pub(crate) mod call_log;
mod commands;
mod memory_host;
mod outcome;
mod recording;
pub mod reference;
pub mod stored;
mod target;

pub use outcome::{Ending, Outcome};
pub(crate) use outcome::{Overrun, signs_of_a_crash};
pub use recording::Recorder;
pub(crate) use recording::{
    BuildContext, Consumer, RECORDED_SUITES, Recordings, Relocation, Replay, Replays, gather,
    run_if_asked, run_replay, saved,
};
pub(crate) use reference::Engine;
pub use reference::Run;
pub use target::{CommandLine, Error, Runner, Settings, Target, discover, has_locale, local_input};
pub(crate) use target::{IfStored, Orphans, TRIAL, TRIAL_ANSWER, input_of, interrupt};

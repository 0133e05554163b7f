//! Tests of the `m4check` command that need nothing but Rust and a shell. One module a topic.

mod answers;
mod baseline;
mod broken_targets;
mod build;
mod causes;
mod certify;
mod compare;
mod completion;
mod confinement;
mod cut_short;
mod dialects;
mod edit_loop;
mod explanations;
mod export;
mod formats;
mod fuzzing;
mod lint;
mod long_runs;
mod one_answer;
mod own_failures;
mod package;
mod project;
mod recording;
mod releases;
mod samples;
mod snapshot;
mod snapshots;
mod specimen;
mod targets;
// Only on Linux are shell commands recorded.
#[cfg(target_os = "linux")]
mod try_is_harmless;
mod twins;
mod untested;
mod users_files;
mod what_we_write;
mod why;

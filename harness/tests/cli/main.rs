//! Tests of the `m4check` command that need nothing but Rust and a shell. One module a topic.

mod project;

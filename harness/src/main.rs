//! The m4check command.

fn main() {}

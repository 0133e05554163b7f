//! Any bytes as a program, in every preset. A run with an observer takes none of the engine's short
//! cuts, so it must give what a run without one gives.
//!
//! The first line is the command line, split at blanks. The rest is standard input, and the file `f`.

#![no_main]

use bstr::ByteSlice;
use m4check_fuzz::run;
use m4ref::{Dialect, Event, M4, MemoryHost, Place};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (command_line, program) = data.split_once_str("\n").unwrap_or((b"", data));
    let mut host = MemoryHost::new(program);
    host.files.insert("f".into(), program.into());
    host.variables.insert("LC_ALL".into(), "C.UTF-8".into());
    let presets = Vec::from_iter(Dialect::presets());
    let (_, dialect) = presets[data.len() % presets.len()];
    // These would lift the limits.
    let args = command_line
        .fields()
        .filter(|arg| !arg.contains_str("--m") && !arg.contains_str("--n") && !arg.contains(&b'L'));
    let mut observer = |_: Event, _: Place<'_>| {};
    let engine = || M4::new(dialect).args(args.clone());

    let alone = run(engine(), &mut host.clone());
    let observed = run(engine().observer(&mut observer), &mut host);
    if alone.is_some() && observed.is_some() {
        assert_eq!(alone, observed);
    }
});

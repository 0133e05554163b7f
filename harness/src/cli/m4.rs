//! `m4check m4`: the engine, so that one installed binary is enough.
//!
//! A program may run `__program__` as a command, and that must be one word. So this executable is also
//! the engine when it is started through a link named `m4` or `m4ref`, or by the spelling of its own
//! path that `m4check m4` gives as `__program__`.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

use bstr::ByteSlice;

/// Separates the directory from the file name, in a way that nobody would write by chance.
const MARK: &str = "//./";

/// Runs the engine if this process was started as it. This comes before any parsing, as every
/// argument is then the engine's, `--` and `--help` included.
pub fn run_if_asked() -> Option<ExitCode> {
    let mut args = env::args_os();
    let program = args.next()?;
    let name = Path::new(&program).file_name()?;
    let marked = [MARK.as_bytes(), name.as_encoded_bytes()].concat();
    if name == "m4" || name == "m4ref" || program.as_encoded_bytes().ends_with_str(marked) {
        return Some(m4ref::main(&program, &program, args));
    }
    let command = (args.next()? == "m4").then(|| marked_path().unwrap_or(program))?;
    Some(m4ref::main("m4".as_ref(), &command, args))
}

fn marked_path() -> Option<OsString> {
    let path = env::current_exe().ok()?;
    let parts = [path.parent()?.as_os_str(), MARK.as_ref(), path.file_name()?];
    Some(parts.join(OsStr::new("")))
}

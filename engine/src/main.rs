//! The `m4ref` command.

fn main() -> std::process::ExitCode {
    let mut args = std::env::args_os();
    m4ref::main(&args.next().unwrap_or_else(|| "m4ref".into()), args)
}

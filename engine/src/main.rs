//! The `m4ref` command.

fn main() -> std::process::ExitCode {
    let mut args = std::env::args_os();
    let program = args.next().unwrap_or_else(|| "m4ref".into());
    m4ref::main(&program, &program, args)
}

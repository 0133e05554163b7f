//! The `m4check` command.

fn main() -> std::process::ExitCode {
    m4check::cli::main()
}

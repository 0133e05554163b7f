//! What only a real process shows: pipes, a full disk, and paths that are not text.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

fn start(args: &[&str], stdout: Stdio, program: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_m4ref"));
    command
        .args(args)
        .stdin(Stdio::piped())
        .stdout(stdout)
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(program.as_bytes())
        .unwrap();
    child
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    let mut child = start(&[], Stdio::piped(), "define(`a', `text a')a\n");
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(141), 0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let full = || Stdio::from(std::fs::File::create("/dev/full").unwrap());
    let runs = [
        start(&[], full(), "short\n"),
        start(&[], full(), "define(`a', `text a')a\n"),
        start(&["-F/dev/full"], Stdio::null(), "\n"),
        start(
            &["--debugfile=/dev/full", "-tlen"],
            Stdio::null(),
            "len(a)\n",
        ),
    ];
    for child in runs {
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.ends_with("No space left on device\n"), "{message}");
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
fn each_line_from_a_pipe_is_answered_before_the_next_is_sent() {
    let mut child = start(&[], Stdio::piped(), "");
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, answers) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(stdout)
            .lines()
            .try_for_each(|line| sender.send(line))
    });
    for (line, answer) in [("define(`a', `b')a\n", "b"), ("len(\na)\n", "1")] {
        stdin.write_all(line.as_bytes()).unwrap();
        let got = answers.recv_timeout(std::time::Duration::from_secs(60));
        assert_eq!(got.unwrap().unwrap(), answer);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_may_hold_any_bytes() {
    use std::os::unix::ffi::OsStrExt;

    let folder = env!("CARGO_TARGET_TMPDIR");
    let name = std::ffi::OsStr::from_bytes(b"a \xc3\xa9\xff.m4");
    std::fs::write(std::path::Path::new(folder).join(name), "__file__").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_m4ref"));
    let output = command.current_dir(folder).arg(name).output().unwrap();
    assert_eq!(output.stdout, name.as_bytes());
}

#[test]
fn a_name_with_a_nul_is_no_file_on_either_host() {
    let program = "sinclude(`a\0')undivert(`a\0')debugfile(`a\0')";
    let output = start(&[], Stdio::null(), program)
        .wait_with_output()
        .unwrap();
    let mut host = m4ref::MemoryHost::new(program);
    let engine = m4ref::M4::new(m4ref::Dialect::gnu());
    engine.program(env!("CARGO_BIN_EXE_m4ref")).run(&mut host);
    assert!(host.stderr.ends_with(b"No such file or directory\n"));
    assert_eq!(output.stderr, host.stderr);
}

#[test]
fn a_command_may_start_with_what_a_shell_takes_for_an_option() {
    let program = "syscmd(`-z 2>/dev/null || echo minus')esyscmd(`+z 2>/dev/null || echo plus')";
    let output = start(&[], Stdio::piped(), program)
        .wait_with_output()
        .unwrap();
    assert_eq!(output.stdout, b"minus\nplus\n");
}

#[test]
fn only_bsd_leaves_sysval_alone_after_esyscmd() {
    for (dialect, status) in [("--dialect=bsd", b"0"), ("--dialect=gnu", b"3")] {
        let child = start(&[dialect], Stdio::piped(), "esyscmd(`exit 3')sysval");
        assert_eq!(child.wait_with_output().unwrap().stdout, status);
    }
}

#[test]
fn help_and_diagnostics_give_the_program_one_name() {
    let run = |option| {
        start(&[option], Stdio::piped(), "")
            .wait_with_output()
            .unwrap()
    };
    let name = env!("CARGO_BIN_EXE_m4ref");
    assert!(
        run("--help")
            .stdout
            .starts_with(format!("Usage: {name} [").as_bytes())
    );
    assert!(
        run("--no-such-option")
            .stderr
            .starts_with(format!("{name}: ").as_bytes())
    );
}

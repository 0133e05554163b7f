//! The engine beside GNU M4 1.4.19, where the manual is silent and so no case of the `gnu` suite may go.
//!
//! Each run must give the same output, diagnostics, status and files, and interleave the two streams
//! in the same way.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use bstr::{BString, ByteSlice};
use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process};

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project};

const PROGRAMS: [&str; 2] = ["m4", M4CHECK];

/// What the lines of `runs.txt` find in their directory.
const FILES: &[(&str, &str)] = &[
    ("a", "alpha __line__\n"),
    ("b", "beta\n"),
    ("q\"x", "q\n"),
    ("empty", ""),
    ("d/f", "__file__\n"),
    ("d/e", "e\n"),
    ("d/sub/x", ""),
    ("e/x", ""),
    ("line", "\n\n__line__\n"),
    // Each of these ends in the middle of something.
    ("nonl", "x\n__file__"),
    ("name", "\nlen"),
    ("open", "\nlen(a,"),
    ("dnl", "\n\ndnl"),
    ("exit", "m4exit"),
    ("str", "\n`a"),
    ("com", "\n#a"),
    ("wrap", "\nm4wrap(a)"),
    ("nest", "\ninclude(nonl)"),
    ("d/s.m4f", "V1\nT1,1\nxy\n"),
    ("seq.m4f", "V1\nT1,3\nx$10\n"),
    ("div.m4f", "V1\nD0,2\nz\n\nD2,4\nb\nc\n\nD1,1\na\n"),
    ("ext.m4f", "V1\nF1,6\nfformat\nF1,7\nbbuiltin\n"),
    (
        "unk.m4f",
        "V1\nF3,6\noddfuture\nF4,4\ndefndefn\nF6,6\ndefinedefine\nF7,7\ndumpdefdumpdef\n\
         F5,5\nindirindir\nF7,7\nbuiltinbuiltin\n",
    ),
];

pub fn trials() -> Vec<Trial> {
    let needs = [Need::GnuM4, Need::Path("/dev/full")];
    vec![
        trial("fidelity::listed_runs", &needs, listed_runs),
        trial(
            "fidelity::damaged_frozen_files",
            &needs,
            damaged_frozen_files,
        ),
        trial(
            "fidelity::seekable_input_is_shared",
            &needs,
            seekable_input_is_shared,
        ),
        trial(
            "fidelity::documented_bugs",
            &[Need::GnuM4, Need::Program("bash")],
            documented_bugs,
        ),
        trial("fidelity::interactive_dialogue", &needs, || {
            PROGRAMS.into_iter().for_each(interactive_dialogue);
        }),
    ]
}

/// Started by this name, `m4check` is the engine.
fn m4(project: &Project, program: &str) -> Command {
    let mut command = project.program(program);
    command.arg0("m4").env("LC_ALL", "C").env_remove("M4PATH");
    command
}

#[derive(Debug, PartialEq)]
struct Seen {
    status: Option<i32>,
    /// The streams, and whatever else the run left.
    files: BTreeMap<String, BString>,
}

fn observe(
    program: &str,
    files: &[(&str, &str)],
    args: &[String],
    input: &str,
    is_merged: bool,
) -> Seen {
    let project = Project::new();
    files
        .iter()
        .for_each(|(name, text)| _ = project.write(name, text));
    project.write("stdin", input);
    let stdout = File::create(project.path("stdout")).unwrap();
    let stderr = match is_merged {
        true => stdout.try_clone(),
        false => File::create(project.path("stderr")),
    };
    let mut command = m4(&project, program);
    command
        .args(args)
        .stdin(File::open(project.path("stdin")).unwrap());
    let status = command
        .stdout(stdout)
        .stderr(stderr.unwrap())
        .status()
        .unwrap()
        .code();
    let left = fs::read_dir(project.path("")).unwrap().filter_map(|entry| {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let mut content = fs::read(project.path(&name)).ok()?;
        if name.ends_with(".m4f") {
            // The order of its definitions, and its comments, are free.
            let mut lines = Vec::from_iter(content.lines().filter(|line| !line.starts_with(b"#")));
            lines.sort_unstable();
            content = lines.join(&b'\n');
        }
        let is_new = files.iter().all(|&(given, _)| given != name);
        is_new.then(|| (name, content.into()))
    });
    Seen {
        status,
        files: left.collect(),
    }
}

#[track_caller]
fn assert_same(files: &[(&str, &str)], args: &[String], input: &str) {
    for is_merged in [false, true] {
        let [gnu, ours] = PROGRAMS.map(|program| observe(program, files, args, input, is_merged));
        assert_eq!(ours, gnu, "{args:?} on {input:?}");
        if gnu.files["stdout"].is_empty()
            || gnu.files.get("stderr").is_some_and(|text| text.is_empty())
        {
            break;
        }
    }
}

fn listed_runs() {
    let lines = include_str!("runs.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (args, input) = line.split_once("::: ").unwrap_or((line, ""));
        let parts = Vec::from_iter(input.split(r"\\").map(|part| part.replace(r"\n", "\n")));
        assert_same(FILES, &shlex::split(args).unwrap(), &parts.join(r"\"));
    }
}

/// Each reproducer of `docs/gnu.md` prints what the page says, in both programs.
fn documented_bugs() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/gnu.md")).unwrap();
    let blocks = Vec::from_iter(page.split("```text\n$ ").skip(1));
    assert!(!blocks.is_empty());
    for block in blocks {
        let mut lines = block.lines();
        let command = lines.next().unwrap();
        for (program, line) in PROGRAMS.into_iter().zip(lines) {
            let script = format!(r#"m4() {{ (exec -a m4 "$0" "$@" 2>&1); }}; {command}"#);
            let project = Project::new();
            let mut bash = project.program("bash");
            bash.args(["-c", &script, program]).env("LC_ALL", "C");
            let printed = bash.output().unwrap().stdout.replace("\n", " ");
            let (_, expected) = line.split_once(' ').unwrap();
            assert_eq!(printed.trim().as_bstr(), expected.trim(), "{command}");
        }
    }
}

/// A file with every directive, cut short at each byte, and with each byte spoilt.
fn damaged_frozen_files() {
    let whole = "#c\nV1\n\nQ1,1\n[]\nC1,1\n;\n\nT2,2\nx\na\n\nF1,3\nllen\nD-1,1\na\nD1,2\nb\n\n";
    for at in 0..whole.len() {
        let (before, after) = (&whole[..at], &whole[at + 1..]);
        for damaged in [before.to_owned(), format!("{before}Z{after}")] {
            assert_same(&[("z", &damaged)], &["-Rz".into()], "[l(a)];l(a)\nl(a)\n");
        }
    }
}

/// A command reads on from where m4 is, and so does the next program after `m4exit`.
fn seekable_input_is_shared() {
    let project = Project::new();
    project.write(
        "input",
        "a syscmd(`read word; echo \"<$word>\"')len(b)\nm4exit(0)rest\n",
    );
    for program in PROGRAMS {
        let mut input = File::open(project.path("input")).unwrap();
        let output = m4(&project, program)
            .stdin(input.try_clone().unwrap())
            .output()
            .unwrap();
        let mut rest = String::new();
        input.read_to_string(&mut rest).unwrap();
        assert_eq!(output.stdout.as_bstr(), "a <len(b)>\n", "{program}");
        assert_eq!(rest, "rest\n", "{program}");
    }
}

/// With `-i`, each answer comes before any more input does, and an interrupt changes nothing.
fn interactive_dialogue(program: &str) {
    let project = Project::new();
    let mut command = m4(&project, program);
    command
        .arg("-i")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, answers) = mpsc::channel();
    thread::spawn(move || {
        let mut byte = [0];
        while output.read_exact(&mut byte).is_ok() && sender.send(byte[0]).is_ok() {}
    });
    for (question, answer) in [
        ("a\n", "a\n"),
        ("len(bc) ", "2 "),
        ("`d'", "d"),
        ("#e\n", "#e\n"),
    ] {
        input.write_all(question.as_bytes()).unwrap();
        for byte in answer.bytes() {
            let heard = answers.recv_timeout(Duration::from_secs(60));
            assert_eq!(heard, Ok(byte), "{program} on {question:?}");
        }
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    }
    drop(input);
    assert!(child.wait().unwrap().success(), "{program}");
}

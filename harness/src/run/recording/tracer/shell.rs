//! Has a shell that has just been started run its command through a helper, which copies what that prints.
//!
//! The command is saved in the spool, and overwritten in the shell's arguments with `$A`. That variable holds the
//! line that starts the helper. The helper takes the shell's place, and starts it again with the saved arguments.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};

use bstr::ByteSlice;
use m4check_cases::Text;
use nix::unistd::Pid;

use crate::run::commands::ShellCommand;
use crate::run::recording::tee::{LONGEST, Tee, duplicate, exit_as, identity};
use crate::text::terminal;

/// The first argument of the helper. The second is the name of the variable that started it.
const HELPER: &str = "--record-shell-command";
/// The variables that hold the paths of this executable and of the spool, which may have any characters.
const EXECUTABLE: &str = "M4CHECK_EXECUTABLE";
const SPOOL: &str = "M4CHECK_SPOOL";

/// The means to redirect the shells of one m4.
pub(super) struct Redirection<'a> {
    spool: &'a Path,
    /// The variable. It has one letter, so that it fits in the place of any command of two bytes.
    letter: Option<char>,
}

impl<'a> Redirection<'a> {
    /// Adds the variables to the environment of `m4`.
    pub fn prepare(spool: &'a Path, m4: &mut Command) -> Self {
        let letter = ('A'..='Z').find(|letter| env::var_os(letter.to_string()).is_none());
        let usable = letter.zip(env::current_exe().ok());
        if let Some((letter, executable)) = &usable {
            m4.env(letter.to_string(), start_of_helper(*letter));
            m4.env(EXECUTABLE, executable).env(SPOOL, spool);
        }
        let letter = usable.map(|(letter, _)| letter);
        Self { spool, letter }
    }

    /// Redirects the shell `pid`, which is stopped and has the command `text`. After an error it is unchanged.
    pub fn apply(&self, pid: Pid, text: &[u8]) -> io::Result<()> {
        let process = PathBuf::from(format!("/proc/{pid}"));
        let can_start = |it: &char| text.len() >= 2 && self.can_start_helper(&process, *it);
        let letter = self
            .letter
            .filter(can_start)
            .ok_or(ErrorKind::Unsupported)?;
        let program = fs::read_link(process.join("exe"))?;
        let arguments = fs::read(process.join("cmdline"))?;
        let saved = [program.as_os_str().as_bytes(), &arguments].join(&0);
        fs::write(path_of(self.spool, pid, "command"), saved)?;
        // The command is the last argument, and ends in a NUL.
        let start = end_of_arguments(&process)? - text.len() as u64 - 1;
        let memory = File::options().write(true).open(process.join("mem"))?;
        memory.write_all_at(format!("${letter}\0").as_bytes(), start)
    }

    /// What came of the command of the shell `pid`, if it ended by itself and that could be kept.
    pub fn answer(&self, pid: Pid) -> Option<ShellCommand> {
        let [saved, answer] = ["command", "answer"].map(|kind| {
            let path = path_of(self.spool, pid, kind);
            fs::read(&path).ok().inspect(|_| _ = fs::remove_file(&path))
        });
        let (saved, mut output) = (saved?, answer?);
        Some(ShellCommand {
            text: words(&saved).last()?.to_vec().into(),
            status: output.pop()?,
            output: output.into(),
        })
    }

    /// A wrapper may have cleared the environment, changed the user or entered a container.
    fn can_start_helper(&self, process: &Path, letter: char) -> bool {
        let environment = fs::read(process.join("environ")).unwrap_or_default();
        let variables = words(&environment);
        let has = |start: String| variables.iter().any(|it| it.starts_with_str(&start));
        let surroundings = |process: &Path| {
            let links = ["root", "ns/mnt", "ns/pid"].map(|it| fs::read_link(process.join(it)).ok());
            (links, process.metadata().ok().map(|data| data.uid()))
        };
        has(format!("{letter}={}", start_of_helper(letter)))
            && has(format!("{EXECUTABLE}="))
            && has(format!("{SPOOL}="))
            && surroundings(process) == surroundings(Path::new("/proc/self"))
            && env::current_exe().is_ok_and(|path| path.exists())
    }
}

fn start_of_helper(letter: char) -> String {
    format!("eval exec \"${EXECUTABLE}\" {HELPER} {letter}")
}

/// The command of the process `pid`, if that is a shell which was started as `system` starts one.
pub(super) fn command_of(pid: Pid) -> Option<Text> {
    match words(&fs::read(format!("/proc/{pid}/cmdline")).ok()?)[..] {
        [shell, b"-c", text] | [shell, b"-c", b"--", text] if shell.ends_with(b"sh") => {
            Some(text.into())
        }
        _ => None,
    }
}

/// Acts as the helper, if this process was started as it.
pub(super) fn run_if_asked() -> Option<ExitCode> {
    let mut args = env::args_os().skip(1);
    args.next().filter(|first| first == HELPER)?;
    let variable = args.next()?;
    Some(help(variable).map(exit_as).unwrap_or_else(|error| {
        terminal::note(&format!("cannot run a shell command of m4: {error}"));
        ExitCode::from(126)
    }))
}

fn help(variable: OsString) -> io::Result<ExitStatus> {
    let spool = PathBuf::from(env::var_os(SPOOL).unwrap_or_default());
    let pid = Pid::this();
    let saved = fs::read(path_of(&spool, pid, "command"))?;
    let saved = Vec::from_iter(words(&saved).into_iter().map(OsStr::from_bytes));
    let [program, name, args @ ..] = &saved[..] else {
        return Err(ErrorKind::InvalidData.into());
    };
    let (pipe, end) = io::pipe()?;
    let mut shell = Command::new(program);
    shell.arg0(name).args(args).env_remove(variable);
    shell.env_remove(EXECUTABLE).env_remove(SPOOL);
    // Through two ways, the order of what goes to one place would be lost.
    if identity(io::stdout()) == identity(io::stderr()) {
        shell.stderr(end.try_clone()?);
    }
    let mut child = shell.stdout(end).spawn()?;
    drop(shell);

    let (tee, ended) = (Tee::default(), AtomicBool::new(false));
    let stdout = duplicate(io::stdout())?;
    let (status, still_open) = std::thread::scope(|scope| {
        let copy = scope.spawn(|| tee.copy(OwnedFd::from(pipe).into(), stdout, &ended));
        let status = child.wait();
        ended.store(true, Ordering::Relaxed);
        (status, copy.join().ok().flatten())
    });
    // What the command left in the background must still be able to write.
    if let Some(pipe) = still_open {
        _ = Command::new("cat").stdin(pipe).spawn();
    }
    let (status, Text(mut answer)) = (status?, tee.contents());
    if let Some(code) = status.code().filter(|_| answer.len() <= LONGEST) {
        answer.push(code as u8);
        _ = crate::system::files::write(&path_of(&spool, pid, "answer"), &answer);
    }
    Ok(status)
}

fn path_of(spool: &Path, pid: Pid, kind: &str) -> PathBuf {
    spool.join(format!("{pid}.{kind}"))
}

/// The parts of a list in which each ends in a NUL.
fn words(list: &[u8]) -> Vec<&[u8]> {
    let list = list.strip_suffix(b"\0").unwrap_or(list);
    list.split(|&byte| byte == 0).collect()
}

/// The address after the last argument of `process`: field 49 of its `stat`, where field 3 follows the name.
fn end_of_arguments(process: &Path) -> io::Result<u64> {
    let stat = fs::read(process.join("stat"))?;
    let field = (stat.rsplit_once_str(")")).and_then(|(_, rest)| rest.fields().nth(49 - 3));
    let end = field.and_then(|it| it.to_str().ok()?.parse().ok());
    end.filter(|&end| end != 0)
        .ok_or(ErrorKind::InvalidData.into())
}

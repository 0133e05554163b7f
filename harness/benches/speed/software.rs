//! The runs of m4 that real software makes, recorded from the installed software so that they can be
//! replayed without it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use m4check::run::Recorder;

use crate::M4CHECK;
use crate::measure::Workload;

pub struct Software {
    pub name: &'static str,
    /// A file that its package installs. The script has it as `$1`.
    pub needs: &'static str,
    files: &'static [(&'static str, &'static str)],
    script: &'static str,
    /// An argument that tells the run of interest from the others.
    mark: &'static str,
}

pub const ALL: [Software; 4] = [
    Software {
        name: "autoconf",
        needs: "/usr/share/aclocal/libtool.m4",
        files: &[(
            "configure.ac",
            include_str!("../../tests/real/drop_in/greet/configure.ac"),
        )],
        script: "mkdir m4 && aclocal && autoconf --force",
        mark: "aclocal.m4",
    },
    Software {
        name: "bison",
        needs: "/usr/share/doc/bison/examples/c++/calc++/parser.yy",
        files: &[],
        script: r#"bison -d -o parser.cc "$1""#,
        mark: "-",
    },
    Software {
        name: "selinux",
        needs: "/usr/src/selinux-policy-src.tar.zst",
        files: &[],
        script: r#"tar -xf "$1" --strip-components=1 && make MONOLITHIC=y M4="$M4 -E -E" tmp/all_te_files.conf"#,
        mark: "-s",
    },
    Software {
        name: "sendmail",
        needs: "/usr/share/sendmail/cf/",
        files: &[],
        script: r#""$M4" -D_NO_MAKEINFO_ -D_CF_DIR_="$1" "$1m4/cf.m4" "$1cf/generic-linux.mc""#,
        mark: "-D_NO_MAKEINFO_",
    },
];

impl Software {
    /// Runs the software in the empty `directory`.
    pub fn record(&self, directory: &Path) -> Result<Workload> {
        for (name, content) in self.files {
            fs::write(directory.join(name), content)?;
        }
        let recorder = Recorder::new(M4CHECK.as_ref(), None, std::io::stderr(), None)?;
        let mut shell = Command::new("sh");
        shell
            .args(["-c", self.script, "sh", self.needs])
            .current_dir(directory);
        recorder.attach(shell.stdin(Stdio::null()))?;
        let output = shell.output()?;
        let errors = output.stderr.as_bstr();
        ensure!(output.status.success(), "{} failed: {errors}", self.name);

        let recordings = recorder.finish()?;
        let runs = (0..recordings.count()).map(|index| recordings.load(index));
        let mut runs = runs.collect::<Result<Vec<_>, _>>()?.into_iter();
        let run = (runs.rfind(|run| run.args.contains(&self.mark.into())))
            .with_context(|| format!("{} did not run m4 with {}", self.name, self.mark))?;
        let stdin = directory.join("recorded-input");
        fs::write(&stdin, run.stdin)?;
        Ok(Workload {
            directory: directory.into(),
            args: run.args.iter().map(|arg| traces_on_stderr(arg)).collect(),
            stdin: Some(stdin),
        })
    }
}

/// There they are compared, and no run appends to those of the last.
fn traces_on_stderr(argument: &[u8]) -> OsString {
    match argument.starts_with(b"--debugfile=") {
        true => "--debugfile=/dev/stderr".into(),
        false => OsStr::from_bytes(argument).into(),
    }
}

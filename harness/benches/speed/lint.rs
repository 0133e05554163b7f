//! How long lint takes beside Autoconf, and how that grows with its input.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::measure::{medians, time, time_verdict};
use crate::table::{self, Table};
use crate::{M4CHECK, programs};

/// Writes an input of some size to a directory, and gives the arguments that lint it.
type Maker = fn(&Path, usize) -> Result<Vec<String>>;

const GROWING: [(&str, usize, Maker); 3] = [
    ("files", 2000, files),
    ("warnings", 10_000, warnings),
    ("shift, arguments", 4000, arguments),
];

/// `projects` are the user's own, besides ours. Each must be ready for `autoconf`, and is left as it is.
pub fn print(projects: &[PathBuf]) -> Result<()> {
    let mut table = Table::new("lint on a whole project:", ["project", "autoconf", "lint"]);
    if ["autoconf", "aclocal", "libtoolize"]
        .iter()
        .all(|it| which::which(it).is_ok())
    {
        let ours = tempfile::tempdir()?;
        let configure = include_str!("../../src/suites/software/projects/libtool/configure.ac");
        fs::write(ours.path().join("configure.ac"), configure)?;
        time(
            Command::new("aclocal")
                .current_dir(&ours)
                .stderr(Stdio::null()),
        )?;
        table.add("Automake and Libtool", beside_autoconf(ours.path())?);
        for project in projects {
            table.add(
                &project.file_name().unwrap_or_default().to_string_lossy(),
                beside_autoconf(project)?,
            );
        }
        table.print();
    } else {
        println!(
            "Left out: lint beside autoconf, as Autoconf, Automake or Libtool is not installed"
        );
    }

    let mut table = Table::new(
        "lint at one size, and at ten times that size:",
        ["input", "size", "time", "at 10x"],
    );
    for (name, size, make) in GROWING {
        let directories = [tempfile::tempdir()?, tempfile::tempdir()?];
        let args = [
            make(directories[0].path(), size)?,
            make(directories[1].path(), 10 * size)?,
        ];
        let times = medians(2, |nth| {
            time_verdict(lint(directories[nth].path()).args(&args[nth]))
        })?;
        table.add(
            name,
            [
                size.to_string(),
                table::seconds(times[0]),
                table::seconds_over(times[1], times[0]),
            ],
        );
    }
    table.print();
    Ok(())
}

fn beside_autoconf(project: &Path) -> Result<[String; 2]> {
    eprintln!("measuring lint on {}", project.display());
    let times = medians(2, |nth| match nth {
        0 => {
            // This does the work of `autoconf`, and can do so without the cache, which would save all of it.
            let mut autoconf = Command::new("autom4te");
            autoconf.args([
                "--language=autoconf",
                "--no-cache",
                "--output=-",
                "configure.ac",
            ]);
            time(
                autoconf
                    .current_dir(project)
                    .stdout(Stdio::null())
                    .stderr(Stdio::null()),
            )
        }
        _ => time_verdict(lint(project).args(["--allow-incomplete", "."])),
    })?;
    Ok([
        table::seconds(times[0]),
        table::seconds_over(times[1], times[0]),
    ])
}

fn lint(directory: &Path) -> Command {
    let mut command = Command::new(M4CHECK);
    command.arg("lint").current_dir(directory);
    command
}

fn files(directory: &Path, count: usize) -> Result<Vec<String>> {
    let names = Vec::from_iter((0..count).map(|nth| format!("{nth}.m4")));
    for name in &names {
        fs::write(directory.join(name), "define(`a', `b')a len(a, b)\n")?;
    }
    Ok([vec!["--each".into()], names].concat())
}

fn warnings(directory: &Path, count: usize) -> Result<Vec<String>> {
    one_file(
        directory,
        &"len(a, b)\ntranslit(a, a-c)\n".repeat(count / 2),
    )
}

fn arguments(directory: &Path, count: usize) -> Result<Vec<String>> {
    one_file(directory, &programs::shift_recursion(count).text)
}

fn one_file(directory: &Path, text: &str) -> Result<Vec<String>> {
    fs::write(directory.join("input.m4"), text)?;
    Ok(vec!["input.m4".into()])
}

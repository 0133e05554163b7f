//! Runs a script with GNU m4 as `$M4` and then with m4ref, and requires the same of both.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use walkdir::WalkDir;

use crate::project::{M4CHECK, Project};

/// Bison and flex take `$M4` for the name of one file, so it cannot be `m4check m4`.
const WRAPPER: &str = r#"#!/bin/sh
echo "$*" >> "$0.runs"
exec $REAL_M4 "$@"
"#;

/// What a script left, the same with either m4.
pub struct Build {
    project: Project,
}

impl Build {
    /// Runs `script` among `files`, and requires that each of its commands succeeds.
    pub fn twice(files: &[(&str, &str)], script: &str) -> Self {
        let project = Project::new();
        let wrapper = project.path("m4");
        project.write("m4", WRAPPER);
        fs::set_permissions(&wrapper, fs::Permissions::from_mode(0o755)).unwrap();
        // A link keeps any blanks in the path of the executable away from the shell.
        std::os::unix::fs::symlink(M4CHECK, project.path("m4check")).unwrap();
        let m4ref = format!("{} m4", project.path("m4check").display());

        // Both build in one place, as some of what is built names its directory.
        for (name, m4) in [("gnu", "m4"), ("m4ref", &m4ref)] {
            project.write("m4.runs", "").write("build/script", script);
            for (file, content) in files {
                project.write(Path::new("build").join(file), content);
            }
            let mut shell = project.program("sh");
            shell
                .args(["-e", "script"])
                .current_dir(project.path("build"));
            shell
                .env("M4", &wrapper)
                .env("REAL_M4", m4)
                .env("LC_ALL", "C");
            let output = shell.output().unwrap();
            assert!(
                output.status.success(),
                "with {name}: {}",
                output.stderr.as_bstr()
            );
            project.write("build/script.stdout", output.stdout);
            project.write("build/script.stderr", output.stderr);
            fs::rename(project.path("build"), project.path(name)).unwrap();
        }
        assert_same_files(&project.path("gnu"), &project.path("m4ref"));
        Self { project }
    }

    /// The length of a file that was built.
    pub fn size(&self, file: &str) -> u64 {
        fs::metadata(self.project.path("m4ref").join(file))
            .unwrap()
            .len()
    }

    /// The arguments of each run of m4ref, a line for each.
    pub fn runs(&self) -> String {
        self.project.read("m4.runs")
    }
}

fn assert_same_files(gnu: &Path, m4ref: &Path) {
    let names = files(gnu);
    assert_eq!(names, files(m4ref));
    for name in names {
        let [expected, actual] = [gnu, m4ref].map(|root| fs::read(root.join(&name)).unwrap());
        if expected != actual {
            let pairs = expected
                .lines_with_terminator()
                .zip(actual.lines_with_terminator());
            let line = pairs.take_while(|(left, right)| left == right).count();
            let [expected, actual] =
                [&expected, &actual].map(|text| text.lines().nth(line).map(ByteSlice::as_bstr));
            panic!(
                "{}:{}: GNU m4 gives {expected:?}, m4ref {actual:?}",
                name.display(),
                line + 1
            );
        }
    }
}

fn files(root: &Path) -> BTreeSet<PathBuf> {
    let entries = WalkDir::new(root).into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    files
        .map(|file| file.path().strip_prefix(root).unwrap().into())
        .collect()
}

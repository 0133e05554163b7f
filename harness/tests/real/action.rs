//! `action.yml` and the release workflow.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project, Run};
use crate::readers::PYTHON;

pub fn trials() -> Vec<Trial> {
    let runner = [
        Need::GnuM4,
        Need::Program("git"),
        Need::Path("/usr/lib/python3/dist-packages/yaml"),
    ];
    let linter = [Need::Program("actionlint")];
    vec![
        trial("action::runs_each_command", &runner, runs_each_command),
        trial("action::passes_actionlint", &linter, passes_actionlint),
    ]
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn runs_each_command() {
    let project = Project::new();
    project.write("run_action.py", include_str!("run_action.py"));
    // Stands in for the build, whose last argument is the root to install in.
    let m4check = m4check::text::shell::quote(M4CHECK);
    let install = "for root; do :; done; echo built >&2; mkdir -p \"$root/bin\"";
    project.write(
        "bin/cargo",
        format!("#!/bin/sh\n{install}; ln -s {m4check} \"$root/bin\""),
    );
    fs::set_permissions(project.path("bin/cargo"), fs::Permissions::from_mode(0o755)).unwrap();
    let bin = project.path("bin");
    let path = format!("{}:{}", bin.display(), env::var("PATH").unwrap());
    let action_with = |args: &str, inputs: &[&str]| {
        let mut python = project.program(PYTHON);
        python.env("PATH", &path).arg("run_action.py").arg(root());
        Run::from(
            python
                .args(["cache", &format!("args={args}")])
                .args(inputs)
                .output()
                .unwrap(),
        )
    };
    let action = |args: &str| action_with(args, &[]);

    let run = action("certify --m4 'mine=m4 -Q' --filter posix/m4wrap");
    run.exits(1).says("built\n").prints("m4wrap.order");
    let run = action("certify --m4 m4 --filter posix/dnl");
    assert!(!run.exits(0).stderr.contains("built\n"));

    project.write("page.m4", "translit(`abc', `a-z', `A-Z')\n");
    let run = action("lint -- *.m4");
    run.exits(1).says("file=page.m4").prints("page.m4:1");

    project.write("shell.m4", "syscmd(`true')\n");
    let incomplete = "lint --for gnu -- shell.m4";
    action(incomplete).exits(0).prints("incomplete: ");
    action_with(incomplete, &["require-complete=true"]).exits(2);
}

fn passes_actionlint() {
    let project = Project::new();
    fs::create_dir(project.path(".git")).unwrap();
    symlink(root(), project.path("action")).unwrap();
    let release = fs::read(root().join(".github/workflows/release.yml")).unwrap();
    project.write(".github/workflows/release.yml", release);
    let lint = |input: &str| {
        let step = format!("{{ uses: ./action, with: {{ {input}: certify }} }}");
        let job = format!("{{ runs-on: ubuntu-latest, steps: [{step}] }}");
        let workflow = format!("on: push\njobs:\n  check: {job}\n");
        project.write(".github/workflows/use.yml", workflow);
        Run::from(project.program("actionlint").output().unwrap())
    };
    lint("args").exits(0);
    lint("words").exits(1).prints("\"words\" is not defined");
}

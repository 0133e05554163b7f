//! `action.yml` and the workflows.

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
        Need::Program("curl"),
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
    // Stands in for the build, whose last argument is the root to install in. It must not run in the user's project.
    let m4check = m4check::text::shell::quote(M4CHECK);
    let install = "for root; do :; done; [ ! -e run_action.py ] || exit 9; echo built >&2; mkdir -p \"$root/bin\"";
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

    project.write(
        "many.m4",
        format!("format(%s){}\n", " word".repeat(20))
            .repeat(6000)
            .replace("%s", &"x".repeat(40)),
    );
    let run = action("lint -- many.m4");
    run.exits(1)
        .prints("## m4check lint\n\n    failed: ")
        .prints("more lines are left out");
    assert!(run.stdout.len() < 1 << 20);

    // A release whose m4check only says so.
    let publish = r#"tag=v$("$0/packaging/version"); name=m4check-$tag-$(uname -m)-unknown-linux-gnu
        mkdir -p server/releases/download/$tag/$name && ln -s server/releases/download/$tag release && cd release || exit
        printf '#!/bin/sh\necho released >&2' > $name/m4check && chmod +x $name/m4check && cp $name/m4check $name/m4ref
        tar -czf $name.tar.gz $name && sha256sum $name.tar.gz > SHA256SUMS && "$0/packaging/source-hash" > SOURCES"#;
    Run::from(
        project
            .program("sh")
            .args(["-c", publish])
            .arg(root())
            .output()
            .unwrap(),
    )
    .exits(0);
    action("schema").exits(0).says("released\n");
    action_with("schema", &["sha256=0123"])
        .exits(1)
        .says("should have 0123");
    project.write(
        "release/SHA256SUMS",
        project.read("release/SHA256SUMS").replacen("  ", "0  ", 1),
    );
    action("schema").exits(1).says("but should have");
    project.write("release/SOURCES", "other\n");
    let run = action("schema");
    assert!(
        !run.exits(0)
            .says("was built from other sources")
            .stderr
            .contains("released\n")
    );
}

fn passes_actionlint() {
    let project = Project::new();
    fs::create_dir(project.path(".git")).unwrap();
    symlink(root(), project.path("action")).unwrap();
    for name in ["ci.yml", "release.yml"].map(|name| format!(".github/workflows/{name}")) {
        project.write(&name, fs::read(root().join(&name)).unwrap());
    }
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

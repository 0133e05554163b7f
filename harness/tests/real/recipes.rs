//! Runs the recipes of `docs/guide/ci.md` and `docs/fuzzing.md` in the project of an imaginary m4.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::{env, fs};

use libtest_mimic::Trial;
use m4check::report::store;

use crate::needs::{Need, trial};
use crate::project::{M4CHECK, Project, Run};
use crate::readers::PYTHON;

const BLESS: &str = "m4check certify --m4 mine=./m4 --baseline m4check-baseline.toml --bless";
/// Keeps a comparison to a second or two.
const BRIEFLY: &str = "--seed 1 --filter calls/index";

pub fn trials() -> Vec<Trial> {
    let workflow = [
        Need::GnuM4,
        Need::Program("make"),
        Need::Path("/usr/lib/python3/dist-packages/yaml"),
    ];
    vec![
        trial(
            "recipes::a_pull_request_is_red_only_for_a_change_that_was_not_meant",
            &workflow,
            pull_request_job,
        ),
        trial(
            "recipes::the_job_is_red_only_for_a_change",
            &workflow,
            certify_job,
        ),
        trial(
            "recipes::the_nightly_job_merges_its_shards",
            &workflow,
            nightly_job,
        ),
        trial(
            "recipes::gnu_parallel_runs_the_shards",
            &[Need::GnuM4, Need::Program("parallel")],
            parallel_shards,
        ),
        trial(
            "recipes::automake_counts_each_case",
            &[
                Need::GnuM4,
                Need::Program("make"),
                Need::Program("automake"),
            ],
            automake,
        ),
    ]
}

/// The block of those pages whose first line is a comment that starts with `name`.
fn recipe(name: &str) -> String {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let read = |name| fs::read_to_string(docs.join(name)).unwrap();
    let page = read("guide/ci.md") + &read("fuzzing.md");
    assert!(page.contains(BLESS));
    let mut blocks = page
        .split("```")
        .filter_map(|block| Some(block.split_once('\n')?.1));
    blocks
        .find(|block| block.starts_with(&format!("# {name}")))
        .unwrap()
        .to_owned()
}

/// A project in `checkout` whose m4 is GNU's, with its failures in a baseline.
fn checkout() -> Project {
    let project = Project::new();
    fs::create_dir_all(project.path("bin")).unwrap();
    symlink(M4CHECK, project.path("bin/m4check")).unwrap();
    set_m4(&project, "");
    shell(&project, BLESS).exits(0);
    project
}

fn set_m4(project: &Project, options: &str) {
    let m4 = which::which("m4").unwrap();
    project.write(
        "checkout/m4",
        format!("#!/bin/sh\nexec {} {options} \"$@\"\n", m4.display()),
    );
    fs::set_permissions(
        project.path("checkout/m4"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
}

fn shell(project: &Project, script: &str) -> Run {
    let path = format!(
        "{}:{}",
        project.path("bin").display(),
        env::var("PATH").unwrap()
    );
    let mut command = project.program("sh");
    command
        .current_dir(project.path("checkout"))
        .env("PATH", path)
        .args(["-ec", script]);
    command.output().unwrap().into()
}

/// Runs a workflow, and prints its jobs' summaries.
fn run_workflow(project: &Project, name: &str) -> Run {
    if !project.path("checkout/Makefile").exists() {
        project.write("checkout/Makefile", "all:\n");
    }
    let brief = recipe(name)
        .replace("30m", "1s")
        .replace("--seed 1", BRIEFLY);
    project.write("workflow.yml", brief);
    project.write("run_workflow.py", include_str!("run_workflow.py"));
    shell(
        project,
        &format!("{PYTHON} ../run_workflow.py ../workflow.yml"),
    )
}

fn pull_request_job() {
    let project = Project::new();
    fs::create_dir_all(project.path("bin")).unwrap();
    symlink(M4CHECK, project.path("bin/m4check")).unwrap();
    let commit = |tree: &str, options: &str| {
        let m4 = which::which("m4").unwrap();
        let source = format!("#!/bin/sh\nexec {} {options} \"$@\"\n", m4.display());
        project.write(format!("{tree}/m4.sh"), source);
        project.write(format!("{tree}/Makefile"), "all:\n\tinstall m4.sh m4\n");
    };
    let run = || run_workflow(&project, ".github/workflows/m4check-compare.yml");
    commit("base", "");
    commit("checkout", "");
    run().exits(0).prints("nothing has changed");
    commit("checkout", "-Uindex");
    run().exits(1).prints("A regression on input with index");
    let bless = format!(
        "m4check compare --m4 'sh m4.sh' --against 'sh ../base/m4.sh' {BRIEFLY} \
         --baseline m4check-changes.toml --bless --out ../blessed"
    );
    shell(&project, &bless).exits(0);
    run().exits(0);
}

fn certify_job() {
    let project = checkout();
    let name = ".github/workflows/m4check.yml";
    run_workflow(&project, name)
        .exits(0)
        .prints("**Nothing has changed**");
    set_m4(&project, "-Uindex");
    run_workflow(&project, name)
        .exits(1)
        .prints("**Something has changed**")
        .prints("The builtin index is missing.");
}

fn nightly_job() {
    let project = checkout();
    set_m4(&project, "-Dlen=7");
    let run = run_workflow(&project, ".github/workflows/m4check-nightly.yml");
    run.exits(1).says("failed: report\n").prints("## Findings");
}

fn parallel_shards() {
    let project = checkout();
    let script = recipe("Four shards").replace("80000", "10");
    shell(&project, &script).exits(1);
    let report = store::load(&project.path("checkout/report")).unwrap();
    let runs = report.campaigns.iter().map(|it| it.programs);
    assert_eq!(Vec::from_iter(runs), [3, 3, 2, 2]);
    let ids = report.findings.iter().map(|it| &*it.id);
    assert_eq!(
        ids.filter(|&id| id == "violation-wrap-order-lifo").count(),
        1
    );
}

fn automake() {
    let project = checkout();
    let configure = format!(
        "AC_INIT([mine], [1])\nAM_INIT_AUTOMAKE([foreign])\n{}AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
        recipe("configure.ac")
    );
    project.write("checkout/configure.ac", configure);
    for name in ["Makefile.am", "m4check.tap"] {
        project.write(format!("checkout/{name}"), recipe(name));
    }
    let run = shell(&project, "autoreconf -i; ./configure; make check");
    run.exits(0)
        .prints("\nPASS: m4check.tap 1 - mine posix/")
        .prints("\nXFAIL: m4check.tap");
    set_m4(&project, "-Uindex");
    shell(&project, "make check")
        .exits(2)
        .prints("\nFAIL: m4check.tap")
        .prints("# ERROR: 0");
}

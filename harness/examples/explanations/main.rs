//! Measures how well `certify` explains faults whose true cause is known: those of `faults.toml`.
//!
//! ```text
//! cargo build --release && cargo run --release --example explanations -- target/release/m4check [PART-OF-A-NAME]
//! ```

mod rerun;
mod score;
#[path = "../mutants/tree.rs"]
mod tree;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use m4check::report::store;
use m4check::run::{CommandLine, Runner, Settings};
use m4check::text::shell::quote;
use score::{FaultyTarget, Score};

/// The fast path has its own copy of the scanner. Without it, one patch changes all scanning.
const NO_FAST_PATH: [&str; 3] = ["expand/mod.rs", "self.scan_in_bulk()?;", ""];

fn main() -> Result<()> {
    let args = Vec::from_iter(env::args().skip(1));
    let (m4check, wanted) = match &args[..] {
        [m4check] => (m4check, ""),
        [m4check, wanted] => (m4check, wanted.as_str()),
        _ => bail!("usage: explanations M4CHECK [PART-OF-A-NAME]"),
    };
    let copy = tree::copy()?;
    let (root, runner, mut total) = (
        copy.path(),
        Runner::new(Settings::default())?,
        Score::default(),
    );
    for faulty in score::targets()?
        .iter()
        .filter(|it| it.name.contains(wanted))
    {
        let command = build(root, faulty).context(faulty.name.clone())?;
        let out = root.join("report");
        let mut certify = Command::new(m4check);
        certify.args([
            "certify",
            "--suite",
            "posix",
            "--timeout",
            "1s",
            "--m4",
            &command,
            "--out",
        ]);
        let finished = certify.arg(&out).output()?;
        ensure!(
            finished.status.code() != Some(2),
            "{}",
            String::from_utf8_lossy(&finished.stderr)
        );
        let causes = store::load(&out)?.causes;
        let target = runner
            .examine(&[CommandLine::parse(command.as_ref())?])?
            .remove(0);
        let score = faulty.score(&causes, |cause| {
            let result = rerun::check(&runner, &target, cause);
            result
                .inspect_err(|error| println!("  false: {}: {error}", cause.id))
                .is_ok()
        });
        let is_perfect = score
            == Score {
                right: faulty.faults.len(),
                ..Score::default()
            };
        println!(
            "{}: {}",
            faulty.name,
            if is_perfect {
                "right".into()
            } else {
                format!("{score:?}")
            }
        );
        for cause in causes.iter().filter(|_| !is_perfect) {
            println!(
                "  {}, {} cases: {}",
                cause.id,
                cause.cases.len(),
                cause.summary
            );
        }
        total += score;
    }
    let Score {
        right,
        misnamed,
        duplicated,
        untrue,
        missed,
    } = total;
    let share = 100.0 * right as f64 / (right + misnamed + duplicated + untrue).max(1) as f64;
    println!(
        "{right} right ({share:.1}%), {misnamed} misnamed, {duplicated} duplicated, {untrue} false; {missed} faults had no cause"
    );
    Ok(())
}

/// The command line of `faulty`, built from the sources in `root`. They are left as they were.
fn build(root: &Path, faulty: &FaultyTarget) -> Result<String> {
    let mut originals = Vec::new();
    let patches = faulty
        .patches
        .iter()
        .map(|patch| patch.each_ref().map(String::as_str));
    for [file, old, new] in patches.chain([NO_FAST_PATH]) {
        let path = root.join("engine/src").join(file);
        let source = fs::read_to_string(&path)?;
        ensure!(
            source.matches(old).count() == 1,
            "{file} must have {old:?} once"
        );
        fs::write(&path, source.replace(old, new))?;
        originals.push((path, source));
    }
    let m4ref = tree::build(root, 0)?.context("the patched engine does not build")?;
    for (path, source) in originals.into_iter().rev() {
        fs::write(path, source)?;
    }
    let engine = format!(
        "{} --dialect posix",
        quote(m4ref.as_os_str().as_encoded_bytes())
    );
    let Some(wrapper) = &faulty.wrapper else {
        return Ok(engine);
    };
    let script = root.join("wrapper.sh");
    fs::write(&script, wrapper.replace("$M4", &engine))?;
    Ok(format!(
        "sh {}",
        quote(script.as_os_str().as_encoded_bytes())
    ))
}

//! A folder for each finding, with all that its target's author needs: the input, the command, both
//! outcomes, a bug report and a case file.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use anyhow::{Result, ensure};
use minijinja::context;
use minijinja::value::Serde;

use super::{Files, template};
use crate::report::{FindingRecord, Input, Report};
use crate::text::visible;

/// A bug report with more bytes than this would not be read, so it only names the files beside it.
const LONGEST_REPORT: usize = 20_000;

/// The folder of each finding. Unless it `is_whole`, it has only what is needed to run the finding's command.
pub(super) fn folders(report: &Report, is_whole: bool) -> Result<Files> {
    let mut all = BTreeMap::new();
    for finding in &report.findings {
        let folder = Path::new(&finding.reproducer).with_file_name("");
        let described = is_whole.then(|| description(report, finding)).transpose()?;
        for (name, content) in described
            .into_iter()
            .flatten()
            .chain(reproducer(&finding.input))
        {
            // A report may come from anywhere, and must not choose where we write.
            let path = folder.join(&name);
            let is_plain = (path.components()).all(|part| matches!(part, Component::Normal(_)));
            let (id, file) = (&finding.id, path.display().to_string());
            ensure!(
                is_plain && path.starts_with("findings"),
                "the finding {id} names the file {file}, which is not below findings/"
            );
            all.insert(file, content);
        }
    }
    Ok(all.into_iter().collect())
}

fn reproducer(input: &Input) -> Files {
    let names = (0..).map(FindingRecord::setup_file);
    let setup = names.zip(input.setup.iter().map(|run| run.stdin.clone()));
    let others = input.files.clone().into_iter().chain(setup);
    let others = others.map(|(name, file)| (format!("files/{name}"), file.text.0));
    Vec::from_iter(others.chain([("input.m4".into(), input.stdin.text.to_vec())]))
}

fn description(report: &Report, finding: &FindingRecord) -> Result<Files> {
    let target = report.targets.iter().find(|it| it.name == finding.target);
    let banner = target.and_then(|target| target.banner.as_ref());
    let mut about = format!(
        "m4:       {}\nplatform: {}\nheld to:  {}\nfinding:  {}, {}\nfound by: {}\n\n{}\n",
        visible(banner.unwrap_or(&finding.target)),
        visible(&report.platform),
        finding.standard.title(),
        finding.class,
        visible(&finding.cause),
        visible(&report.generator),
        visible(&finding.summary)
    );
    about.extend((finding.flaky).then_some("It does not give the same answer every time.\n"));
    // The reader has the files beside each other, and no folder to change to.
    let (_, command) = (finding.again.split_once(" && ")).unwrap_or(("", &finding.again));
    let command = command.replace("< ../", "< ");
    let context = context! { about => &about, command => &command, ..Serde(finding) };
    let mut bug_report = template::render("bug-report.md", context)?;
    if bug_report.len() > LONGEST_REPORT {
        let about = &about[..about.floor_char_boundary(LONGEST_REPORT / 4)];
        bug_report = template::render("long-bug-report.md", context! { about })?;
    }
    let mut files = vec![
        ("command.txt".into(), format!("{}\n", finding.again).into()),
        ("bug-report.md".into(), bug_report.into()),
    ];
    if !finding.case.is_empty() {
        files.push(("case.toml".into(), finding.case.clone().into()));
    }
    for (name, output) in [("expected", &finding.expected), ("actual", &finding.actual)] {
        let ending = format!("{}\n", output.ending);
        files.push((format!("{name}.stdout"), output.stdout.text.to_vec()));
        files.push((format!("{name}.stderr"), output.stderr.text.to_vec()));
        files.push((format!("{name}.ending"), ending.into()));
    }
    Ok(files)
}

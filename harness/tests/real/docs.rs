//! Runs the examples of the manual, and follows its links.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use walkdir::WalkDir;

use crate::needs::{Need, trial};
use crate::project::Project;

pub fn trials() -> Vec<Trial> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let docs = WalkDir::new(root.join("docs"))
        .sort_by_file_name()
        .into_iter();
    let docs = docs.map(|entry| entry.unwrap().into_path());
    let others = [
        "README.md",
        "CONTRIBUTING.md",
        "engine/README.md",
        "fuzz/README.md",
    ];
    let pages = others.map(|name| root.join(name)).into_iter().chain(docs);
    let test = |path: PathBuf| {
        let name = format!("docs::{}", path.strip_prefix(&root).unwrap().display());
        trial(
            &name,
            &[Need::GnuM4, Need::Program("autoconf")],
            move || check(&path),
        )
    };
    (pages.filter(|path| path.extension().is_some_and(|it| it == "md")))
        .map(test)
        .collect()
}

fn check(path: &Path) {
    let (page, project) = (fs::read_to_string(path).unwrap(), Project::new());
    symlink(which::which("m4").unwrap(), project.path("m4")).unwrap();
    for (at, part) in page.split("\n```").enumerate() {
        let (fence, body) = part.split_once('\n').unwrap_or_default();
        match fence.split_once(' ').unwrap_or((fence, "")) {
            _ if at % 2 == 0 => follow_links(path, part),
            ("console", _) => run_session(&project, body),
            ("sh", _) => parse_commands(&project, body),
            (_, "") => {}
            (_, name) => _ = project.write(name, format!("{body}\n")),
        }
    }
}

/// Each command must print what follows it, where `...` stands for any text.
fn run_session(project: &Project, session: &str) {
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let run = project.paste(command);
        let (printed, shown) = (
            format!("\n{}\n", run.stdout.trim_end()),
            format!("\n{shown}\n"),
        );
        let (mut rest, pieces) = (&printed[..], Vec::from_iter(shown.split("...")));
        for (at, piece) in pieces.iter().enumerate() {
            let start = match (at == 0, at + 1 == pieces.len()) {
                (true, true) => (rest == *piece).then_some(0),
                (true, false) => rest.starts_with(piece).then_some(0),
                (false, true) => rest.strip_suffix(piece).map(str::len),
                (false, false) => rest.find(piece),
            };
            let start = start
                .unwrap_or_else(|| panic!("`{command}` lacks {piece:?}:{printed}{}", run.stderr));
            rest = &rest[start + piece.len()..];
        }
    }
}

/// These commands take too long to run, or need the reader's files. m4check must at least know their options.
fn parse_commands(project: &Project, script: &str) {
    for line in script.lines().filter(|line| line.starts_with("m4check ")) {
        let end = [" -- ", " #", " >"]
            .iter()
            .filter_map(|it| line.find(it))
            .min();
        project
            .paste(&format!("{} --help", &line[..end.unwrap_or(line.len())]))
            .exits(0);
    }
}

fn follow_links(page: &Path, prose: &str) {
    let links = prose
        .split("](")
        .skip(1)
        .filter_map(|rest| Some(rest.split_once(')')?.0));
    for link in links.filter(|link| !link.starts_with("https:")) {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let path = if file.is_empty() {
            page.into()
        } else {
            page.with_file_name(file)
        };
        assert!(path.exists(), "{link}");
        if !anchor.is_empty() {
            let text = fs::read_to_string(path)
                .unwrap()
                .to_lowercase()
                .replace(['`', '\''], "");
            let headings = text.lines().filter(|line| line.starts_with('#'));
            let mut anchors =
                headings.map(|line| line.trim_start_matches(['#', ' ']).replace(' ', "-"));
            assert!(anchors.any(|it| it == anchor), "{link}");
        }
    }
}

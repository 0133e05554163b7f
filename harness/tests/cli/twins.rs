//! The inputs in `tests/mistakes`. Each in `faulty` has one mistake, and the one of that name in `sound` is corrected.

use std::path::Path;

use crate::project::Project;
use crate::snapshot::Terminal;

/// Lints both twins of each row, and compares what the faulty ones draw with the `snapshot`. A row has the options, the name,
/// and the id and the place of the warning.
pub fn check(snapshot: &str, rows: &[(&str, &str, &str, &str)]) {
    let project = inputs();
    let mut terminal = Terminal::new(&project);
    for (options, name, id, place) in rows {
        let command = format!("m4check lint --strict {options}{name}");
        assert_eq!(
            terminal.run(&format!("cd faulty && {command}")),
            1,
            "{name}"
        );
        let shown = project.read("screen");
        let is_right = |line: &str| {
            line.starts_with(&format!("{place}:")) && line.ends_with(&format!("[{id}]"))
        };
        assert!(shown.lines().any(is_right), "{shown}");
        assert_eq!(
            project
                .paste(&format!("cd sound && {command}"))
                .exits(0)
                .stdout,
            ""
        );
    }
    terminal.assert_screen(snapshot);
}

/// A project that holds both folders.
pub fn inputs() -> Project {
    let (project, root) = (
        Project::new(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mistakes"),
    );
    let entries = walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap);
    for entry in entries.filter(|it| it.file_type().is_file()) {
        project.write(
            entry.path().strip_prefix(&root).unwrap(),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    project
}

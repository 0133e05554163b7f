//! Compares all that a user reads with the files in `tests/snapshots`.
//!
//! After a change that you meant, run the tests with `INSTA_UPDATE=always`, and read the difference.

#![allow(dead_code, reason = "shared by two test binaries")]

use std::fmt::Write;
use std::fs::{self, File};
use std::os::unix::fs::symlink;

use serde_json::Value;

use crate::project::{M4CHECK, Project};

/// What depends on the clock, the machine or the build, and what is written in its place.
const MASKS: [(&str, &str); 13] = [
    (r"\b[0-9a-f]{64}\b", "[HASH]"),
    (r"\b[0-9a-f]{12}\b", "[HASH]"),
    (r"\b[0-9]+(\.[0-9]+)? s, seed", "[TIME] s, seed"),
    (
        r"; [0-9.]+ times as fast as a process for each fragment",
        "",
    ),
    // These come in the order in which the runs end.
    (
        r"(?m)^(m4check: \S+) (failed|crashed on) \S+$",
        "$1 failed [CASE]",
    ),
    (r#"time="[0-9.]+""#, r#"time="[TIME]""#),
    (r"<td>[0-9]+\.[0-9]<", "<td>[TIME]<"),
    (r"\b(linux|macos|freebsd) (x86_64|aarch64)", "[PLATFORM]"),
    (
        r"writes only to its own directory[a-zA-Z; ]*TCP( socket)?",
        "[CONFINEMENT]",
    ),
    (
        r"none \\?\(this system has no Landlock\\?\)",
        "[CONFINEMENT]",
    ),
    (r"(?s)<style>.*?</style>", "<style>[page.css]</style>"),
    (r"(?s)<script>.*?</script>", "<script>[page.js]</script>"),
    // `docs/dialects.md` has the table of quirks, and a test of its own.
    (
        r#"(?s)<section id="dialects".*?</section>|<details><summary>[0-9]+ quirks.*?</details>"#,
        "[QUIRKS]",
    ),
];

/// The keys of `report.json` that hold a copy of a built-in table.
const TABLES: [&str; 2] = ["clauses", "quirks"];

/// A shell in a project, and all that it has shown. `m4check` and `m4ref` are on its `PATH`.
pub struct Terminal<'a> {
    project: &'a Project,
    screen: String,
}

impl<'a> Terminal<'a> {
    pub fn new(project: &'a Project) -> Self {
        fs::create_dir_all(project.path("bin")).unwrap();
        for name in ["bin/m4check", "bin/m4ref"] {
            symlink(M4CHECK, project.path(name)).unwrap();
        }
        let screen = String::new();
        Self { project, screen }
    }

    /// Runs `line` with both streams in one place, as on a terminal, and gives its status.
    pub fn run(&mut self, line: &str) -> i32 {
        let log = File::create(self.project.path("screen")).unwrap();
        let path = format!("{}:/usr/bin:/bin", self.project.path("bin").display());
        let mut shell = self.project.program("sh");
        shell.args(["-c", line]).env("PATH", path);
        for name in ["LANG", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_NUMERIC"] {
            shell.env_remove(name);
        }
        shell.stdout(log.try_clone().unwrap()).stderr(log);
        let status = shell.status().unwrap().code().unwrap();
        let shown = self.project.read("screen");
        _ = write!(self.screen, "$ {line}\n{shown}[status {status}]\n\n");
        status
    }

    /// Asserts that the screen is the snapshot `name`.
    pub fn assert_screen(&self, name: &str) {
        self.assert_snapshot(name, &self.screen);
    }

    /// The same, and that the files in `folder` are the snapshot `name-report`.
    pub fn assert_screen_and_report(&self, name: &str, folder: &str) {
        self.assert_screen(name);
        let (root, mut text) = (self.project.path(folder), String::new());
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter();
        for entry in entries
            .map(Result::unwrap)
            .filter(|it| it.file_type().is_file())
        {
            let name = entry.path().strip_prefix(&root).unwrap().display();
            let mut content =
                String::from_utf8_lossy(&fs::read(entry.path()).unwrap()).into_owned();
            if entry.file_name() == "report.json" {
                let mut report = serde_json::from_str(&content).unwrap();
                abridge(&mut report);
                content = format!("{report:#}\n");
            }
            _ = write!(text, "==> {name} <==\n{content}\n");
        }
        self.assert_snapshot(&format!("{name}-report"), &text);
    }

    fn assert_snapshot(&self, name: &str, text: &str) {
        let root = self.project.path("").display().to_string();
        let text = (text.replace(&root, "[PROJECT]/")).replace(M4CHECK, "[M4CHECK]");
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path("../snapshots");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.set_filters(MASKS);
        settings.bind(|| insta::assert_snapshot!(name, text));
    }
}

/// Takes the times out of `report.json`, and leaves only the size of each built-in table.
fn abridge(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(abridge),
        Value::Object(fields) => {
            fields.retain(|key, _| key != "seconds" && key != "speedup");
            for (key, value) in fields {
                let size = match &*value {
                    Value::Array(items) => items.len(),
                    Value::Object(entries) => entries.len(),
                    _ => 0,
                };
                match TABLES.contains(&key.as_str()) && size > 20 {
                    true => *value = format!("[{size} entries]").into(),
                    false => abridge(value),
                }
            }
        }
        _ => {}
    }
}

//! Writes suites as plain files, with a script that runs them where m4check cannot run.
//!
//! The script prints a verdict on each case, and [stores the outcomes](crate::run::stored). `certify` then takes those
//! in place of runs. So the export also has the runs that `certify` makes for every target, such as the probes.

mod test_file;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use itertools::{Itertools, chain};
use m4check_cases::{Annotated, Case, Invocation, Release};

use crate::judge::{distortion, is_large, probes, twin_of};
use crate::program::{UTF8_LOCALE, arguments};
use crate::report::baseline::open_programs;
use crate::run::{TRIAL, TRIAL_ANSWER, signs_of_a_crash, stored};
use crate::suites::Suites;
use crate::triage::cause::absence_trials;
use test_file::TestDirectory;

/// The files that every export has as they are.
const FIXED: [(&str, &str); 6] = [
    ("run.sh", include_str!("run.sh")),
    ("synced.awk", include_str!("synced.awk")),
    ("LICENSE-MIT", include_str!("../../../LICENSE-MIT")),
    ("LICENSE-APACHE", include_str!("../../../LICENSE-APACHE")),
    // The cases have bytes that Git would otherwise convert.
    (".gitattributes", "* -text -whitespace\n"),
    (".gitignore", "/results/\n/rerun/\n"),
];

/// Whether `case` may be passed on. The examples of the GNU manual are under its licence, and not ours.
pub fn is_exportable(case: &Case) -> bool {
    let is_from_manual = |credit: &String| credit.contains("GFDL");
    !case.credit.as_ref().is_some_and(is_from_manual)
}

/// Writes the selected cases of `suites`, which `filters` chose, to `directory`. Says how many there are.
pub fn export(suites: &Suites, filters: &[String], directory: &Path) -> Result<usize> {
    let shown = directory.display();
    let is_used = fs::read_dir(directory).is_ok_and(|mut entries| entries.next().is_some());
    ensure!(
        !is_used,
        "{shown} is not empty; remove it, or name another directory"
    );
    let cases = Vec::from_iter(suites.selected().filter(|case| case.suite != "dialect"));
    let mut export = Export::default();
    export.list("m4check-export", "1");
    export.list("export", &stored::suite_version());
    (suites.suites.iter()).for_each(|suite| export.list("suite", &suite.name));
    (filters.iter()).for_each(|filter| export.list("filter", filter));
    export.add_probes(&cases);
    for case in &cases {
        export.add_case(case, suites)?;
    }
    for (name, content) in export.finish(&cases) {
        let path = directory.join(name);
        let folder = path.parent().unwrap_or(directory);
        let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, content));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(cases.len())
}

#[derive(Default)]
struct Export {
    /// What the script runs, in order.
    manifest: String,
    files: Vec<(String, Vec<u8>)>,
}

impl Export {
    fn list(&mut self, word: &str, value: &str) {
        _ = writeln!(self.manifest, "{word} {value}");
    }

    fn add(&mut self, path: &str, directory: TestDirectory) {
        let files = directory.into_files().into_iter();
        (self.files).extend(files.map(|(name, content)| (format!("{path}/{name}"), content)));
    }

    /// Adds the runs from which `certify` learns what the m4 is, and what it lacks.
    fn add_probes(&mut self, cases: &[&Annotated<Case>]) {
        let mut trial = TestDirectory::new(&Invocation::of(TRIAL), None);
        trial.file("answer", TRIAL_ANSWER.as_bytes());
        self.list("trial", "probes/trial");
        self.add("probes/trial", trial);

        let questions = probes().iter().map(|probe| &probe.question);
        let inputs = chain!(
            [arguments::alone(&["--version"])],
            distortion::trials(),
            questions.filter_map(|it| it.invocation(Some(UTF8_LOCALE)).ok()),
            open_programs(),
            absence_trials(cases.iter().map(|case| &case.input)),
        );
        // A name that comes from the input stays the same in a later export.
        for input in inputs.unique() {
            let path = format!("probes/{}", stored::key(&input, None));
            self.list("probe", &path);
            self.add(&path, TestDirectory::new(&input, None));
        }
    }

    fn add_case(&mut self, case: &Annotated<Case>, suites: &Suites) -> Result<()> {
        let (id, annotations) = (case.id(), &case.annotations);
        let is_portable = |c: char| c.is_ascii_alphanumeric() || "._-+/".contains(c);
        ensure!(
            id.chars().all(is_portable) && !id.contains("/.") && id.matches('/').count() == 2,
            "the case {id} cannot be exported, as its id is not a portable file name"
        );
        let input = (case.invocation(Some(UTF8_LOCALE))).map_err(anyhow::Error::msg)?;
        let test = |input: &Invocation, full| {
            let mut test = TestDirectory::new(input, full);
            (annotations.locale.iter()).for_each(|locale| test.line("needs-locale", locale));
            test
        };
        let mut own = test(&input, annotations.full);
        let cited = (suites.clauses.iter()).find(|it| case.clauses.first() == Some(&it.id));
        if let Some(clause) = cited {
            let title = clause.standard().title();
            own.comment(&format!("{title}, {}: {}", clause.section, clause.text));
        }
        case.why.iter().for_each(|why| own.comment(why));
        (case.credit.iter()).for_each(|credit| own.comment(&format!("From {credit}.")));
        match annotations.changed[..] {
            [] => own.add_checks(&input, &case.expect),
            // What is expected depends on the release that the m4 says it is.
            _ => own.line("partial", ""),
        }
        if case.may_refuse {
            own.line("may-refuse", "");
        }
        if let Some(added) = annotations.added.filter(|&it| it > Release::REFERENCE) {
            own.line("todo", format!("added in GNU M4 {added}"));
        } else if suites.other_reading(case).is_some() {
            own.line("todo", "open to argument");
        }
        if let Some(twin) = twin_of(case, &input) {
            own.line("twin", if is_large(case) { "small" } else { "control" });
            let mut directory = test(&twin.input, None);
            directory.add_checks(&twin.input, &twin.expect);
            self.add(&format!("cases/{id}/twin"), directory);
        }
        self.list("case", &id);
        self.add(&format!("cases/{id}"), own);
        Ok(())
    }

    /// Every file. The manifest is last, as the script does not start without it.
    fn finish(mut self, cases: &[&Annotated<Case>]) -> Vec<(String, Vec<u8>)> {
        let checksums = self.files.iter().map(|(name, content)| {
            format!("{} {} {name}\n", stored::cksum(content), content.len())
        });
        let made = [
            ("checksums", checksums.collect()),
            ("crashes.txt", signs_of_a_crash().join("\n") + "\n"),
            ("README.md", readme(cases)),
            ("manifest", self.manifest),
        ];
        let all = chain(FIXED.map(|(name, text)| (name, text.to_owned())), made);
        (self.files).extend(all.map(|(name, text)| (name.into(), text.into())));
        self.files
    }
}

fn readme(cases: &[&Annotated<Case>]) -> String {
    let mut credits = BTreeMap::<&str, Vec<String>>::new();
    for case in cases {
        if let Some(credit) = &case.credit {
            credits.entry(credit).or_default().push(case.id());
        }
    }
    let lines =
        (credits.iter()).map(|(credit, ids)| format!("- {credit}: `{}`\n", ids.join("`, `")));
    match credits.is_empty() {
        true => format!("{}- none\n", include_str!("README.md")),
        false => include_str!("README.md").to_owned() + &String::from_iter(lines),
    }
}

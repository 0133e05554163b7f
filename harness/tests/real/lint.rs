//! `m4check lint` on a large real program.

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::Project;

const SENDMAIL: &str = "/usr/share/sendmail/cf";

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "lint::its_report_on_sendmail_fits_a_screen",
        &[Need::Path(SENDMAIL)],
        its_report_on_sendmail_fits_a_screen,
    )]
}

fn its_report_on_sendmail_fits_a_screen() {
    let files = ["m4/cf.m4", "cf/generic-linux.mc"].map(|name| format!("{SENDMAIL}/{name}"));
    let run = Project::new().run(&["lint", "--", &files[0], &files[1]]);
    run.exits(1)
        .prints("warning: __file__: ")
        .prints("[dollar-brace]");
    assert!(run.stdout.lines().count() <= 24, "{}", run.stdout);
    assert!(!run.stderr.contains("unseen"), "{}", run.stderr);
}

//! What each target builds.

use super::text::{prose, table};
use crate::report::Report;

/// Nothing, if the `software` suite was not run.
pub(super) fn table_of(report: &Report) -> String {
    let rows = report.software_table();
    let columns = 3 + usize::from(rows.iter().any(|row| !row[3].is_empty()));
    let cells = |row: &[String; 4]| row[..columns].iter().map(|cell| prose(cell)).collect();
    match rows.is_empty() {
        true => String::new(),
        false => table(
            &["target", "builds", "breaks", "not tested"][..columns],
            rows.iter().map(cells),
        ),
    }
}

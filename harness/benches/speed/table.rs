//! Markdown tables, from which `docs/measurements.md` is written.

pub struct Table {
    title: &'static str,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<'a>(title: &'static str, headings: impl IntoIterator<Item = &'a str>) -> Self {
        let rows = vec![headings.into_iter().map(String::from).collect()];
        Self { title, rows }
    }

    pub fn add(&mut self, name: &str, cells: impl IntoIterator<Item = String>) {
        self.rows
            .push([name.into()].into_iter().chain(cells).collect());
    }

    /// Prints it, unless it has no rows.
    pub fn print(mut self) {
        if self.rows.len() == 1 {
            return;
        }
        let width = |column: usize| self.rows.iter().map(move |row| row[column].len()).max();
        let widths = Vec::from_iter((0..self.rows[0].len()).filter_map(width));
        self.rows
            .insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        println!("\n{}\n", self.title);
        for row in &self.rows {
            let cells = row.iter().zip(&widths);
            let line = String::from_iter(cells.map(|(cell, width)| format!("| {cell:width$} ")));
            println!("{line}|");
        }
    }
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}

pub fn megabytes(megabytes: Option<f64>) -> String {
    megabytes.map_or("not measured".into(), |size| format!("{size:.1} MB"))
}

pub fn ratio(ratio: f64) -> String {
    format!("{ratio:.*}x", if ratio < 10.0 { 2 } else { 1 })
}

/// A size, and how many times `base` that is.
pub fn megabytes_over(size: Option<f64>, base: Option<f64>) -> String {
    match size.zip(base) {
        Some((over, base)) => format!("{} ({})", megabytes(size), ratio(over / base)),
        None => megabytes(size),
    }
}

/// A time, and how many times `base` that is.
pub fn seconds_over(time: f64, base: f64) -> String {
    format!("{} ({})", seconds(time), ratio(time / base))
}

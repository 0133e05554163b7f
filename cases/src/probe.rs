//! Reads the probes of the `dialect` suite. This is the specification of their format, version 1.
//!
//! A probe is an input with one expected answer for each value of a quirk. It never fails: it tells
//! which value an m4 has. Where a quirk has several probes, a value must fit them all.
//!
//! ```toml
//! format = 1
//!
//! [[probe]]
//! quirk = "regex-syntax"
//! name = "..."                               # optional; the quirk's name by default
//! when = { extensions = ["gnu", "bsd"] }     # optional: it applies only to an m4 with such a value
//! stdin = "patsubst(`a(b)',`(b)',`x')"       # and any other input of a case, or `needs`
//! answers.emacs = { stdout = "ax" }          # any expectations of a case
//! answers.extended = { stdout = "a(x)" }
//! ```

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::{Spanned, Table};

use crate::{Case, Error, case_file, embedded, source};

const FORMAT: u32 = 1;

/// One question about one quirk.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// The name of the quirk.
    pub quirk: String,
    /// For each of these earlier quirks, the values without which the question means nothing.
    pub when: BTreeMap<String, Vec<String>>,
    /// What is asked, under the probe's id. It expects nothing in particular.
    pub question: Case,
    /// For each value of the quirk, the question as a case that an m4 with that value passes.
    pub answers: BTreeMap<String, Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "format")]
    _format: Option<u32>,
    probe: Vec<Spanned<Entry>>,
}

#[derive(Deserialize)]
struct Entry {
    quirk: String,
    #[serde(default)]
    when: BTreeMap<String, Vec<String>>,
    answers: BTreeMap<String, Table>,
    #[serde(flatten)]
    question: Table,
}

/// The probes that are built in.
pub fn built_in() -> Result<Vec<Probe>, Error> {
    let mut probes = Vec::new();
    for file in embedded::files("dialect/probes") {
        probes.extend(parse(file.path.as_ref(), file.bytes)?);
    }
    Ok(probes)
}

fn parse(path: &Path, bytes: &[u8]) -> Result<Vec<Probe>, Error> {
    let text = source::decode(path, bytes)?;
    let topic = path.file_stem().unwrap_or_default().to_string_lossy();
    let document: Document = source::parse_toml(path, &text, FORMAT)?;
    let read = |entry: Spanned<Entry>| {
        let start = entry.span().start;
        let probe = entry.into_inner().into_probe(&topic);
        probe.map_err(|message| Error::at(path, &text, start, message))
    };
    document.probe.into_iter().map(read).collect()
}

impl Entry {
    fn into_probe(mut self, topic: &str) -> Result<Probe, String> {
        let name = self.quirk.as_str().into();
        self.question.entry("name").or_insert(name);
        let case = |mut expectations: Table| {
            expectations.extend(self.question.clone());
            case_file::from_table(expectations).map(|case| Case {
                suite: "dialect".into(),
                topic: topic.into(),
                ..case
            })
        };
        let answers = self.answers.into_iter();
        let answers = answers.map(|(value, answer)| Ok((value, case(answer)?)));
        Ok(Probe {
            quirk: self.quirk,
            when: self.when,
            question: case(Table::from_iter([("status".into(), "any".into())]))?,
            answers: answers.collect::<Result<_, String>>()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn complaint(source: &str) -> String {
        let result = parse("probes/a.toml".as_ref(), source.as_bytes());
        result.unwrap_err().to_string()
    }

    #[test]
    fn a_misspelt_key_is_an_error_in_a_question_and_in_an_answer() {
        let probe = "[[probe]]\nquirk = 'q'\nstdin = 'a'\n";
        assert!(complaint(&format!("{probe}answers.a = {{ stdot = 'a' }}")).contains("stdot"));
        assert!(complaint(&format!("{probe}arg = []\nanswers = {{}}")).contains("arg"));
    }

    #[test]
    fn a_newer_format_is_refused() {
        assert!(complaint("format = 2").contains("format 2"));
    }
}

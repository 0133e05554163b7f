//! Tells when two findings have one cause, however different their reproducers look.

use bstr::ByteSlice;
use m4ref::Concern;

use super::cause::Blame;
use crate::report::{Class, Finding, Output};

/// A shorter difference in the output, counting both sides, is too common to mean anything.
const DISTINCTIVE: usize = 10;

/// A finding of a run, and what it is compared by.
pub(super) struct Kept {
    pub finding: Finding,
    /// The size of its reproducer.
    pub bytes: usize,
    cause: Blame,
    mark: Option<Vec<u8>>,
}

impl Kept {
    /// A quirk has no mark, as two may well end in the same refusal.
    pub fn new(finding: Finding, bytes: usize, cause: Blame) -> Self {
        let is_quirk = matches!(cause, Blame::Quirk(_));
        let mark = mark(finding.class, &finding.expected, &finding.actual).filter(|_| !is_quirk);
        Self {
            finding,
            bytes,
            cause,
            mark,
        }
    }

    /// Whether `other`, which has another id, adds nothing to this.
    pub fn covers(&self, other: &Self) -> bool {
        let (this, that) = (&self.finding, &other.finding);
        match (this.class, that.class) {
            _ if this.id == that.id => false,
            // A wrong result can keep a recursion from ending.
            (Class::Violation, Class::Hang) => this.cause == that.cause,
            (_, Class::Dialect) if self.is_quirk_under(other.cause) => true,
            (Class::Dialect, _) => false,
            _ => self.mark.is_some() && self.mark == other.mark && this.class <= that.class,
        }
    }

    /// Whether `cause` is a hazard, and this a quirk that raises it and so says more.
    fn is_quirk_under(&self, cause: Blame) -> bool {
        matches!((self.cause, cause), (Blame::Quirk(setting), Blame::Hazard(hazard))
            if setting.quirk.concern == Concern::Open(hazard))
    }
}

/// What is distinctive in a failure: the place of a crash, the words of a refusal, or a long difference
/// in the output.
fn mark(class: Class, expected: &Output, actual: &Output) -> Option<Vec<u8>> {
    let stderr = &actual.stderr.text[..];
    let mark = match class {
        Class::Hang => return None,
        // What comes before names the thread.
        Class::Crash => (stderr.split_once_str("panicked at"))
            .map_or(Some(stderr), |(_, place)| place.lines().next())?
            .to_vec(),
        _ if expected.status == Some(0) && actual.status != Some(0) => {
            let message = stderr.lines().find(|line| !line.trim().is_empty())?;
            let words = message.iter().filter(|byte| !byte.is_ascii_digit());
            words.copied().collect()
        }
        _ => difference(&expected.stdout.text, &actual.stdout.text)?,
    };
    (!mark.is_empty()).then_some(mark)
}

fn difference(mut left: &[u8], mut right: &[u8]) -> Option<Vec<u8>> {
    while !left.is_empty() && left.first() == right.first() {
        (left, right) = (&left[1..], &right[1..]);
    }
    while !left.is_empty() && left.last() == right.last() {
        (left, right) = (&left[..left.len() - 1], &right[..right.len() - 1]);
    }
    (left.len() + right.len() >= DISTINCTIVE).then(|| [left, b"\n", right].concat())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::fingerprint::Setting;
    use crate::report::Excerpt;

    fn of(class: Class, expected: &str, actual: (&str, &str, u8)) -> Option<Vec<u8>> {
        let output = |(stdout, stderr, status): (&str, &str, u8)| Output {
            stdout: Excerpt::of(stdout.as_bytes()),
            stderr: Excerpt::of(stderr.as_bytes()),
            status: Some(status),
            ..Output::default()
        };
        mark(class, &output((expected, "", 0)), &output(actual))
    }

    fn kept(class: Class, cause: Blame, refusal: &str) -> Kept {
        let output = |status, stderr| {
            json!({
                "stdout": {"text": ""}, "stderr": {"text": stderr}, "status": status, "ending": ""
            })
        };
        let finding = json!({
            "id": format!("{class}-{cause}"), "class": class, "cause": cause.to_string(),
            "target": "", "reproducer": "", "expected": output(0, ""), "actual": output(1, refusal),
        });
        Kept::new(serde_json::from_value(finding).unwrap(), 0, cause)
    }

    #[test]
    fn the_finding_that_says_more_covers_the_other() {
        let is_wanted = |it: &Setting| it.to_string() == "define-stack = all";
        let quirk = Blame::Quirk(Setting::all().find(is_wanted).unwrap());
        let hazard = Blame::Hazard(m4ref::Hazard::DefineStack);
        let [len, index] = ["len", "index"].map(Blame::Clause);
        let violation = kept(Class::Violation, len, "no");
        for (more, less) in [
            (&violation, kept(Class::Unexplained, index, "no")),
            (&violation, kept(Class::Hang, len, "")),
            (
                &kept(Class::Dialect, quirk, ""),
                kept(Class::Dialect, hazard, ""),
            ),
        ] {
            assert!(
                more.covers(&less) && !less.covers(more),
                "{}",
                less.finding.id
            );
        }
        assert!(!violation.covers(&kept(Class::Violation, index, "other")));
        assert!(!violation.covers(&kept(Class::Violation, quirk, "no")));
    }

    #[test]
    fn a_mark_leaves_out_what_varies_with_the_input() {
        let refusal = |stderr| of(Class::Violation, "", ("", stderr, 1)).unwrap();
        assert_eq!(refusal("\nm4:1 too deep\n(a)"), refusal("m4:22 too deep\n"));
        assert_ne!(refusal("m4:1 too deep\n"), refusal("m4:1 too long\n"));

        let panic = |stderr| of(Class::Crash, "", ("", stderr, 101)).unwrap();
        assert_eq!(
            panic("(7) panicked at a:1\nx"),
            panic("(8) panicked at a:1\ny")
        );
        assert_ne!(
            panic("(7) panicked at a:1\n"),
            panic("(7) panicked at a:2\n")
        );

        let wrong = |expected, stdout| of(Class::Violation, expected, (stdout, "", 0));
        assert_eq!(
            wrong("a2147483648.", "a(.").unwrap(),
            wrong("2147483648", "(").unwrap()
        );
        assert_eq!(wrong("a\n", "\n"), None);
    }
}

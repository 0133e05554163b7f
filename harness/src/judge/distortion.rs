//! Faults that affect every run in the same way, such as wrong line endings or a banner.
//!
//! Each is found by a trivial program, and can be undone in any outcome. That sets it
//! aside, so that the faults behind it can be seen. A verdict is never given on a repaired outcome.

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation, Status, Text};

use crate::program::arguments;
use crate::run::{Ending, Error, Outcome, Runner, Target};
use crate::text::visible;

/// Text that every m4 copies.
const PLAIN: &str = "kite\nstring\n";
const UNFINISHED_LINE: &str = "kite";
const EXIT: &str = "m4exit(3)\n";

/// One way in which a target goes wrong in every run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Distortion {
    /// It ends lines with CR LF.
    LineEndings,
    /// It prints this before its output.
    Banner(Text),
    /// It prints this after its output.
    Trailer(Text),
    /// It drops the newline at the end of its output.
    LostNewline,
    /// It adds a newline to output that ends without one.
    AddedNewline,
    /// It writes this to standard error.
    Noise(Text),
    /// It exits with this status when all went well.
    FalseStatus(u8),
    /// It exits with status 0 whatever happened.
    LostStatus,
}

/// The distortions of `target`, in the order in which they are to be undone.
pub fn detect(runner: &Runner, target: &Target) -> Result<Vec<Distortion>, Error> {
    let run = |input: &Invocation| runner.run(target, input);
    if target.never_ends {
        return Ok(Vec::new());
    }
    let plain = run(&Invocation::of(PLAIN))?;
    let stdout = plain.stdout.replace("\r\n", "\n");
    let (parts, crash) = (stdout.split_once_str(PLAIN.trim_end()), plain.crash());
    let (Some((before, after)), Some(status), None) = (parts, plain.status(), crash) else {
        return Ok(Vec::new());
    };
    let mut found = Vec::new();
    found.extend((plain.stdout.contains_str("kite\r\n")).then_some(Distortion::LineEndings));
    found.extend((!before.is_empty()).then(|| Distortion::Banner(before.into())));
    found.extend(match after {
        b"" | b"\r" => Some(Distortion::LostNewline),
        b"\n" => None,
        _ => Some(Distortion::Trailer(
            after.strip_prefix(b"\n").unwrap_or(after).into(),
        )),
    });
    let noise = repair(&found, plain.clone(), &Outcome::default()).stderr;
    found.extend((!noise.is_empty()).then_some(Distortion::Noise(noise)));
    found.extend((status != 0).then_some(Distortion::FalseStatus(status)));

    let unfinished = run(&Invocation::of(UNFINISHED_LINE))?;
    if repair(&found, unfinished, &Outcome::default()).stdout == "kite\n".into() {
        found.push(Distortion::AddedNewline);
    }
    // The status is lost only if four runs that should fail all succeed. One alone could be some other fault.
    for failing in failing_inputs() {
        if !run(&failing)?.succeeded() {
            return Ok(found);
        }
    }
    found.push(Distortion::LostStatus);
    Ok(found)
}

fn failing_inputs() -> [Invocation; 4] {
    let [absent, unknown] = ["absent.m4", "-@"].map(|arg| arguments::alone(&[arg]));
    let [exit, include] = [EXIT, "include(absent.m4)\n"].map(Invocation::of);
    [exit, include, absent, unknown]
}

/// Every input that is run to find a distortion or to show it.
pub(crate) fn trials() -> impl Iterator<Item = Invocation> {
    let witnesses = Distortion::kinds().map(|it| it.witness().input);
    let plain = [PLAIN, UNFINISHED_LINE].map(Invocation::of);
    itertools::chain!(plain, failing_inputs(), witnesses)
}

/// `outcome` as it would be without `distortions`. What they destroyed is taken from `model`, which is
/// what the reference made of the same input.
pub fn repair(distortions: &[Distortion], mut outcome: Outcome, model: &Outcome) -> Outcome {
    for distortion in distortions {
        distortion.undo(&mut outcome, model);
    }
    outcome
}

impl Distortion {
    /// One of each kind.
    pub(crate) fn kinds() -> [Self; 8] {
        use Distortion::*;
        let text = Text::default;
        [
            LineEndings,
            Banner(text()),
            Trailer(text()),
            LostNewline,
            AddedNewline,
            Noise(text()),
            FalseStatus(1),
            LostStatus,
        ]
    }

    /// A case that a target with this distortion fails for that reason.
    pub fn witness(&self) -> Case {
        let (stdin, stdout, status) = match self {
            Self::AddedNewline => (UNFINISHED_LINE, UNFINISHED_LINE, 0),
            Self::LostStatus => (EXIT, "", 3),
            _ => ("kite\n", "kite\n", 0),
        };
        let mut case = Case::default();
        case.input.stdin = stdin.into();
        case.expect.stdout.push(stdout.into());
        case.expect.diagnostic = matches!(self, Self::Noise(_)).then_some(false);
        case.expect.status = Status::Is(status);
        case
    }

    /// Its id, and what is wrong as a sentence.
    pub fn describe(&self) -> (&'static str, String) {
        let quoted = |text: &[u8]| visible(&text.trim_ascii()[..text.trim_ascii().len().min(60)]);
        let (id, sentence): (_, &str) = match self {
            Self::LineEndings => ("line-endings", "Its line endings are CR LF, not LF."),
            Self::Banner(text) => (
                "banner",
                &format!(
                    "It prints a banner before its output: \"{}\".",
                    quoted(text)
                ),
            ),
            Self::Trailer(text) if text.trim_ascii().is_empty() => {
                ("trailer", "It adds white space after its output.")
            }
            Self::Trailer(text) => (
                "trailer",
                &format!("It prints \"{}\" after its output.", quoted(text)),
            ),
            Self::LostNewline => ("lost-newline", "It loses the final newline of its output."),
            Self::AddedNewline => (
                "added-newline",
                "It adds a final newline to output that has none.",
            ),
            Self::Noise(text) => (
                "stderr-noise",
                &format!(
                    "It writes \"{}\" to standard error on every run.",
                    quoted(text)
                ),
            ),
            Self::FalseStatus(status) => (
                "false-status",
                &format!("It exits with status {status} even when all went well."),
            ),
            Self::LostStatus => (
                "lost-status",
                "It exits with status 0 after m4exit(3), a missing operand or include file, and an unknown option.",
            ),
        };
        (id, sentence.into())
    }

    fn undo(&self, outcome: &mut Outcome, model: &Outcome) {
        let stdout = &mut outcome.stdout.0;
        let newlines = |text: &[u8]| text.iter().rev().take_while(|&&it| it == b'\n').count();
        match self {
            Self::LineEndings => {
                let streams = [stdout, &mut outcome.stderr.0].into_iter();
                for (stream, model) in streams.zip([&model.stdout, &model.stderr]) {
                    *stream = stream.replace("\r\n", "\n");
                    // A wrapper that converts line by line, as `sed` does, also adds a CR to a last line that has no LF.
                    stream.pop_if(|last| *last == b'\r' && !model.ends_with(b"\r"));
                }
            }
            Self::Banner(banner) => _ = stdout.drain(..leading(banner, stdout)),
            Self::Trailer(trailer) => stdout.truncate(stdout.len().saturating_sub(trailer.len())),
            Self::LostNewline => {
                let lost = newlines(&model.stdout).saturating_sub(newlines(stdout));
                stdout.resize(stdout.len() + lost, b'\n');
            }
            Self::AddedNewline => {
                stdout.pop_if(|last| *last == b'\n' && newlines(&model.stdout) == 0);
            }
            Self::Noise(noise) => match outcome.stderr.contains_str(noise) {
                true => outcome.stderr.0 = outcome.stderr.replacen(noise, "", 1),
                false => _ = outcome.stderr.0.drain(..leading(noise, &outcome.stderr)),
            },
            Self::FalseStatus(status) if outcome.ending == Ending::Exited(*status) => {
                outcome.ending = model.ending;
            }
            Self::LostStatus if outcome.ending == Ending::Exited(0) => {
                outcome.ending = model.ending
            }
            Self::FalseStatus(_) | Self::LostStatus => {}
        }
    }
}

/// How many bytes at the start of `text` stand for `banner`, which may hold a date or a process id.
fn leading(banner: &[u8], text: &[u8]) -> usize {
    match banner.ends_with(b"\n") {
        true => {
            let lines = text.lines_with_terminator().take(banner.lines().count());
            lines.map(<[u8]>::len).sum()
        }
        false => banner.len().min(text.len()),
    }
}

/// Each of `all`, with the others. Undoing only those shows what it does by itself.
pub(crate) fn each_with_others(
    all: &[Distortion],
) -> impl Iterator<Item = (&Distortion, Vec<Distortion>)> {
    (all.iter().enumerate()).map(|(at, one)| (one, [&all[..at], &all[at + 1..]].concat()))
}

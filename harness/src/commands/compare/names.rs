//! Takes out of an outcome what says which build it came from: the program's name, path and version.
//!
//! The names of both builds are taken out of both outcomes. So text that only looks like a name, as a
//! macro called `old` does, fares alike on either side.

use std::cmp::Reverse;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bstr::ByteSlice;
use m4check_cases::Invocation;

use crate::program::arguments;
use crate::run::{Error, Outcome, Runner, Target};

/// What follows a program's name in a diagnostic or a line of usage.
const AFTER_NAME: [&str; 3] = [":", " --", " ["];

#[derive(Default)]
pub(super) struct Names {
    /// The longest first.
    names: Vec<Vec<u8>>,
    /// The banners and version numbers, the longest first.
    versions: Vec<Vec<u8>>,
}

impl Names {
    /// A wrapper does not tell the name of what it runs, so each build is also made to complain.
    pub fn learn(runner: &Runner, builds: [&Target; 2]) -> Result<Self, Error> {
        let mut all = Self::default();
        for build in builds {
            all.names.extend(build.names());
            let scripts = build.command.args.iter().map(|arg| arg.as_bytes());
            let scripts = scripts.filter(|arg| arg.starts_with(b"/"));
            all.names.extend(scripts.map(Vec::from));
            for mistake in ["-%", "no-such-file"] {
                let complaint = runner.run(build, &arguments::alone(&[mistake]))?.stderr;
                all.names.extend(speaker(&complaint).map(Vec::from));
            }
            let versions = build.banner.as_deref().into_iter().chain(build.version());
            all.versions.extend(versions.map(Vec::from));
        }
        for list in [&mut all.names, &mut all.versions] {
            list.retain(|name| !name.is_empty());
            list.sort_by_key(|name| (Reverse(name.len()), name.clone()));
            list.dedup();
        }
        Ok(all)
    }

    pub fn remove(&self, program: &Invocation, outcome: &mut Outcome) {
        let asks = |start| program.args.iter().any(|arg| arg.starts_with_str(start));
        let is_about_itself = asks("--h") || asks("--v") || asks("-h") || asks("-V");
        let prints_its_name = is_about_itself || program.mentions("__program__");
        for text in [&mut outcome.stdout]
            .into_iter()
            .chain(outcome.files.values_mut())
        {
            if prints_its_name {
                text.0 = self.without_names(text, |_| true);
            }
            // A frozen file says what wrote it.
            if is_about_itself || text.starts_with(b"# ") {
                for version in &self.versions {
                    text.0 = text.replace(version, "VERSION");
                }
            }
        }
        // Messages may have been sent to a file.
        for text in [&mut outcome.stderr]
            .into_iter()
            .chain(outcome.files.values_mut())
        {
            text.0 = self.without_names(text, |rest| {
                prints_its_name || AFTER_NAME.iter().any(|it| rest.starts_with_str(it))
            });
        }
    }

    /// `text` with `m4` for each path, and for each other name whose following text `is_named`.
    fn without_names(&self, text: &[u8], is_named: impl Fn(&[u8]) -> bool) -> Vec<u8> {
        if !self.names.iter().any(|name| text.contains_str(name)) {
            return text.into();
        }
        let (mut clean, mut rest) = (Vec::new(), text);
        // Where in `clean` the last name ends.
        let mut settled = 0;
        while let Some((&byte, after)) = rest.split_first() {
            let follows = |name: &Vec<u8>| {
                (rest.strip_prefix(&name[..])).filter(|it| name.contains(&b'/') || is_named(it))
            };
            let Some(after_name) = self.names.iter().find_map(follows) else {
                clean.push(byte);
                rest = after;
                continue;
            };
            // An `o` before the name `m4` cannot be told from the name `om4`, so it goes on both sides.
            while clean.len() > settled && self.could_be_name(clean[clean.len() - 1]) {
                clean.pop();
            }
            clean.extend(b"m4");
            (rest, settled) = (after_name, clean.len());
        }
        clean
    }

    /// Whether `byte` is in a part of one name that comes before another.
    fn could_be_name(&self, byte: u8) -> bool {
        let pairs =
            (self.names.iter()).flat_map(|long| self.names.iter().map(move |it| (long, it)));
        let mut heads = pairs.filter_map(|(long, short)| long.strip_suffix(&short[..]));
        heads.any(|head| head.contains(&byte))
    }
}

/// The name that a diagnostic starts with.
fn speaker(diagnostic: &[u8]) -> Option<&[u8]> {
    let (name, _) = diagnostic.lines().next()?.split_once_str(":")?;
    let is_file = name.starts_with(b"/") && name.to_path().is_ok_and(Path::is_file);
    let is_word = !name.contains(&b' ') && !name.eq_ignore_ascii_case(b"usage");
    (is_file || is_word).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cleaned(stderr: &str) -> String {
        let names = Names {
            names: ["/base/om4", "/head/m4", "old", "om4", "m4"]
                .map(Vec::from)
                .into(),
            versions: Vec::new(),
        };
        let mut outcome = Outcome {
            stderr: stderr.into(),
            ..Outcome::default()
        };
        names.remove(&Invocation::default(), &mut outcome);
        outcome.stderr.to_str_lossy().into()
    }

    #[test]
    fn a_name_goes_whatever_text_runs_into_it() {
        for before in ["", "o", "xo", "om4: ", "old:\t"] {
            let said = |name| cleaned(&format!("{before}{name}: bad\nusage: {name} [-s]\n"));
            for name in ["/base/om4", "/head/m4", "om4"] {
                assert_eq!(said(name), said("m4"), "{before}{name}");
            }
        }
    }

    #[test]
    fn other_text_stays() {
        let trace = "m4trace: -1- old -> om4\n";
        assert_eq!(cleaned(trace), trace);
        assert_eq!(cleaned("m4:stdin:1: old\n"), "m4:stdin:1: old\n");
    }
}

//! Moves every path of a recording into one directory, by respelling it wherever it is written.
//!
//! The run's own directory becomes `.`, the top of any other absolute path `@1`, `@2` and so on, and `..`
//! becomes `@@`. Lines keep their numbers. A replay then needs nothing of the machine, cannot name the
//! user's tree, and does not show where that is.

use std::collections::BTreeSet;

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

use super::Recording;

/// How many leading directories of an absolute path are replaced. With fewer, `/usr/bin` would go along
/// with `/usr/share`.
const DEPTH: usize = 2;
const PARENT: &str = "@@";

/// Spellings to replace, in order.
#[derive(Clone, Debug, Default)]
pub struct Relocation(Vec<(String, String)>);

impl Relocation {
    /// For `recording`, which was made by a command that started in `tree`.
    pub(super) fn new(recording: &Recording, tree: &str) -> Self {
        let (access, here) = (&recording.access, &recording.directories);
        let paths = (access.read.keys().chain(&access.absent))
            .chain(access.written.iter().chain(&access.temporary));
        let paths = Vec::from_iter(paths.filter(|path| !is_device(path)));
        let here = here.iter().filter(|directory| directory.len() > 1);
        let mut rules = Vec::from_iter(here.map(|directory| (directory.clone(), ".".into())));

        let tree = format!("{tree}/");
        let all = paths.iter().copied().chain([&tree]);
        let tops = BTreeSet::from_iter(all.filter_map(|it| top(it)));
        let is_inside_another =
            |top: &str| tops.iter().any(|it| top.starts_with(&format!("{it}/")));
        let outermost = tops.iter().filter(|top| !is_inside_another(top));
        for (number, &top) in (1..).zip(outermost) {
            rules.push((top.into(), format!("@{number}")));
        }

        let climbs = |path: &&String| path.split('/').any(|part| part == "..");
        if paths.iter().any(climbs) || access.commands.iter().any(|it| it.text.contains_str("..")) {
            rules.push(("..".into(), PARENT.into()));
        }
        Self(rules)
    }

    /// `input` with its paths moved. Frozen files stay as they are, as they hold the length of each text.
    pub(super) fn invocation(&self, input: &Invocation, frozen: &[String]) -> Invocation {
        let mut moved = input.clone();
        let steps = (moved.setup.iter_mut()).map(|it| (&mut it.args, &mut it.stdin));
        for (args, stdin) in steps.chain([(&mut moved.args, &mut moved.stdin)]) {
            args.iter_mut().for_each(|arg| *arg = self.argument(arg));
            *stdin = self.text(stdin);
        }
        (moved.env.values_mut()).for_each(|value| *value = self.text(value));
        let file = |(name, text): (&String, &Text)| match frozen.contains(name) {
            true => (self.path(name), text.clone()),
            false => (self.path(name), self.text(text)),
        };
        moved.files = input.files.iter().map(file).collect();
        moved
    }

    /// The plainest name that the file `path` has after the move. It is absolute if it could not be moved.
    pub fn path(&self, path: &str) -> String {
        let moved = self.text(path.as_bytes());
        let moved = moved.to_str_lossy();
        let parts = moved.split('/').filter(|part| !matches!(*part, "" | "."));
        let root = if moved.starts_with('/') { "/" } else { "" };
        format!("{root}{}", Vec::from_iter(parts).join("/"))
    }

    /// What a moved `path` was before, relative to the run's directory if it is in that.
    pub fn original(&self, path: &str) -> String {
        let parts = path.split('/').map(|part| {
            let rule = self.0.iter().find(|(_, new)| new == part && new != ".");
            rule.map_or(part, |(old, _)| old)
        });
        Vec::from_iter(parts).join("/")
    }

    pub(super) fn text(&self, text: &[u8]) -> Text {
        let rules = self.0.iter();
        Text(rules.fold(text.into(), |text, (old, new)| replace(&text, old, new)))
    }

    /// In `-I/usr/share` the path starts after the letters.
    fn argument(&self, word: &[u8]) -> Text {
        let is_option = word.starts_with(b"-");
        let letters = word
            .iter()
            .skip(1)
            .take_while(|it| it.is_ascii_alphabetic());
        let start = if is_option { 1 + letters.count() } else { 0 };
        [&word[..start], &self.text(&word[start..])].concat().into()
    }
}

/// `/dev/null` and the like mean the same everywhere.
pub(super) fn is_device(path: &str) -> bool {
    path.strip_prefix("/dev/")
        .is_some_and(|name| !name.starts_with("shm/"))
}

/// The first directories of an absolute path.
fn top(path: &str) -> Option<&str> {
    let slashes = path.strip_prefix('/')?.match_indices('/');
    let (end, _) = slashes.take(DEPTH).last()?;
    Some(path[..=end].trim_end_matches('/')).filter(|top| !top.is_empty())
}

/// Replaces `old` where it is not part of a longer name.
fn replace(text: &[u8], old: &str, new: &str) -> Vec<u8> {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"._".contains(byte);
    let (mut replaced, mut done) = (Vec::with_capacity(text.len()), 0);
    for at in text.find_iter(old) {
        let after = text.get(at + old.len());
        if !text[..at].last().is_some_and(is_in_name)
            && !after.is_some_and(|it| is_in_name(it) || *it == b'-')
        {
            replaced.extend_from_slice(&text[done..at]);
            replaced.extend_from_slice(new.as_bytes());
            done = at + old.len();
        }
    }
    replaced.extend_from_slice(&text[done..]);
    replaced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_ends_up_inside_and_can_be_named_again() {
        let mut recording = Recording {
            directories: vec!["/home/u/kite/build".into()],
            ..Recording::default()
        };
        let paths = [
            ("/home/u/kite/build/./a.m4", "a.m4"),
            ("/home/u/kite/b.m4", "@1/kite/b.m4"),
            ("../c.m4", "@@/c.m4"),
            ("/tmp/d.m4", "@2/d.m4"),
            ("/tmp/x/e.m4", "@2/x/e.m4"),
            ("/usr/share/f/../g.m4", "@3/f/@@/g.m4"),
        ];
        recording.access.absent = paths.iter().map(|(path, _)| (*path).into()).collect();
        let relocation = Relocation::new(&recording, "/home/u/kite");
        for (path, moved) in paths {
            assert_eq!(relocation.path(path), moved);
        }
        assert_eq!(relocation.original("@3/f/@@/g.m4"), "/usr/share/f/../g.m4");
        assert_eq!(relocation.argument(b"-I.."), "-I@@".into());
        let unrelated = b"/usr/bin/m4 /var/tmp /tmpfs a..z ... /home/u-2";
        assert_eq!(relocation.text(unrelated), unrelated.into());
    }
}

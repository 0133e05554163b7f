//! What `aclocal` would say.

use std::rc::Rc;

use bstr::ByteSlice;
use m4ref::TrackedCall;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::{File, Mistake, Span, Warning, syntax};

pub(super) static UNDERQUOTED: Mistake = Mistake {
    id: "underquoted-definition",
    summary: "the name in this definition is not quoted",
    why: "aclocal may read a file more than once, and the second time the name is expanded before it is defined",
    advice: "quote the name",
    bad: "AC_INIT([demo], [1])\nAC_DEFUN(MY_CHECK, [:])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAC_DEFUN([MY_CHECK], [:])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) static SERIAL: Mistake = Mistake {
    id: "bad-serial",
    summary: "aclocal cannot use this serial number",
    why: "aclocal --install compares serial numbers to find the newest copy of a file of macros",
    advice: "use only digits and dots, and put the line before the first definition",
    bad: "# serial 1b\nAC_DEFUN([MY_CHECK], [:])\n",
    good: "# serial 2\nAC_DEFUN([MY_CHECK], [:])\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(Aclocal);

struct Aclocal;

impl Check for Aclocal {
    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        if let Some(name) =
            name.filter(|name| matches!(name.text(), b"AC_DEFUN" | b"AC_DEFUN_ONCE" | b"AU_DEFUN"))
            && let Some(written) = scene.users_text(call.argument(1))
            && written.start == name.end + 1
            && syntax::is_name(written.text())
        {
            let quoted = scene.quotes().around(written.text());
            found.push(
                UNDERQUOTED
                    .at(written.clone(), written.text())
                    .with_edit(written, quoted),
            );
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let is_searched = |file: &&Rc<File>| {
            !file.is_installed && file.name.ends_with(b".m4") && !file.name.ends_with(b"aclocal.m4")
        };
        found.extend(
            run.files
                .world
                .files()
                .iter()
                .filter(is_searched)
                .flat_map(serials),
        );
    }
}

fn serials(file: &Rc<File>) -> impl Iterator<Item = Warning> {
    let mut follows_definition = false;
    (1..)
        .zip(file.bytes.lines())
        .filter_map(move |(number, line)| {
            follows_definition |= line.trim_ascii_start().starts_with(b"AC_DEFUN");
            let serial = line
                .strip_prefix(b"#")?
                .trim_start()
                .strip_prefix(b"serial ")?
                .fields()
                .next()?;
            let is_number = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
            let summary = match serial.split_str(".").all(is_number) {
                false => "a serial number may have only digits and dots",
                true if follows_definition => "the serial number has to come before any definition",
                true => return None,
            };
            Some(
                SERIAL
                    .at(file.line(number).part(0..line.len()), b"")
                    .saying(summary),
            )
        })
}

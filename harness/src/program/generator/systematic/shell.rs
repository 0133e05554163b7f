//! What no generated program may do, from fixed lists: `syscmd` and `esyscmd` with commands that only
//! print and exit, and traces sent to a standard stream by its path.

use m4check_cases::Invocation;

use super::{Kind, Template, Topic, fillings, with_options};

const BUILTINS: &[&str] = &["syscmd", "esyscmd"];

#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "", "true", "false", "exit 2", "exit 127", "exit 255", "echo a", "printf a", "echo \"len(ab)\"", "echo a; echo b; exit 3", "echo a >&2",
    "-x 2>/dev/null || echo b", "+x 2>/dev/null || echo b", "kill -9 $$", "printf \"a\\\\000b\"", "printf %04095d 1", "printf %04097d 1", "printf %070000d 1",
];

#[rustfmt::skip]
const PROGRAMS: &[Template] = &[
    ("§(`§')\n", &[BUILTINS, COMMANDS]),
    ("§(`§')sysval\n", &[BUILTINS, COMMANDS]),
    ("sysval §(`false')§(`§')sysval sysval\n", &[BUILTINS, BUILTINS, &["", "true"]]),
    ("a\n§(`echo b')c\n", &[BUILTINS]),
    ("a divert(§)b §(`echo c')d divert(0)e\n", &[&["1", "-1"], BUILTINS]),
    ("len(§(`echo a'))\n", &[BUILTINS]),
    ("m4wrap(`§(`echo a')')b\n", &[BUILTINS]),
    ("define(`a',defn(`§'))a a(`echo b',`c')\n", &[BUILTINS]),
    ("errprint(`a')traceon(`len')len(b)§(`echo c >&2')len(d)\n", &[BUILTINS]),
    ("§(`read line; echo \"[$line]\"')a\nb\nc\n", &[BUILTINS]),
];

#[rustfmt::skip]
const STREAMS: &[Template] = &[
    ("a\ndebugfile(`§')traceon(`len')len(b)\nerrprint(c)debugfile`'len(d)\n", &[&["/dev/stdout", "/dev/stderr", "/dev/null"]]),
];

pub(super) fn topics() -> impl Iterator<Item = Topic> {
    let plain = fillings(PROGRAMS).map(Invocation::of);
    let text = "a\nsyscmd(`echo b')c\nesyscmd(`echo d; echo e')f\n";
    let under = ["-s", "-dV", "-E"].map(|line| with_options(line, Invocation::of(text)));
    let programs = plain.chain(under);
    let streams = fillings(STREAMS).map(Invocation::of);
    [
        Topic::new("calls/shell".into(), Kind::Shell, programs),
        Topic::new("calls/streams".into(), Kind::Shell, streams),
    ]
    .into_iter()
}

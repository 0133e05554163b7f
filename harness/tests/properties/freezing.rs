//! Freezing the state between two files, and reloading it, changes nothing.

use bstr::{BString, ByteSlice};
use m4ref::{Dialect, MemoryHost};
use proptest::prelude::*;

use crate::run::{Run, engine};

/// Each changes something that a frozen file holds. `NAME` and `TEXT` are filled in.
const CHANGES: [&str; 10] = [
    "define(`NAME', `TEXT')",
    "pushdef(`NAME', `TEXT')",
    "pushdef(`NAME', defn(`len'))",
    "popdef(`NAME')",
    "undefine(`NAME')",
    "divert(1)`TEXT'",
    "divert(12345)`TEXT'",
    "divert(0)`TEXT'",
    "divert(-7)",
    "undivert(1)",
];

const NAMES: [&str; 6] = ["a", "b", "index", "__line__", "", "no\nname"];

/// One of these comes last, so that the rest can rely on the usual syntax.
const SYNTAXES: [&str; 7] = [
    "",
    "changecom()",
    "changecom(`/*', `*/')",
    "changecom(`%')",
    "changequote([, ])",
    "changequote(<<, >\n>)",
    "changequote()",
];

/// Shows all of the state, and works under any of the syntaxes.
fn probe() -> String {
    let pop_all = "dumpdef popdef(a, b, index, __line__, , no\nname)".repeat(4);
    format!(
        "divnum divert(0)\n# len(1)\n/* len(1) */ % len(1)\n`len(1)' [len(1)] <<len(1)>\n>\n{pop_all}"
    )
}

fn change() -> impl Strategy<Value = BString> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"\n,0#TV\\\0".to_vec())];
    let text = prop::collection::vec(byte, 0..8);
    let parts = (
        prop::sample::select(&CHANGES[..]),
        prop::sample::select(&NAMES[..]),
        text,
    );
    parts.prop_map(|(change, name, mut text)| {
        text.retain(|byte| !b"`'()".contains(byte));
        change
            .replace("NAME", name)
            .as_bytes()
            .replace("TEXT", text)
            .into()
    })
}

proptest! {
    #![proptest_config(crate::cases(500))]

    #[test]
    fn freezing_and_reloading_changes_nothing(
        changes in prop::collection::vec(change(), 0..16),
        syntax in prop::sample::select(&SYNTAXES[..]),
    ) {
        let mut host = MemoryHost::default();
        let first = [bstr::join("\n", changes), format!("\n{syntax}\n").into()].concat();
        host.files.insert("first".into(), first);
        host.files.insert("second".into(), probe().into());
        let mut run = |args: &[&str]| Run::of(engine(Dialect::gnu()).args(args).run(&mut host), &mut host);
        let unbroken = run(&["first", "second"]);
        prop_assume!(unbroken.is_some());
        let mut joined = run(&["-F", "state", "first"]).unwrap();
        let reloaded = run(&["-R", "state", "second"]).unwrap();
        prop_assert_eq!(joined.status, 0);
        joined.stdout.extend(reloaded.stdout.bytes());
        joined.stderr.extend(reloaded.stderr.bytes());
        joined.status = reloaded.status;
        prop_assert_eq!(unbroken, Some(joined));
    }
}

//! Any bytes as a frozen file. It is refused with a reason, or its state survives being frozen again.

#![no_main]

use m4check_fuzz::run;
use m4ref::{Dialect, M4, MemoryHost};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut host = MemoryHost::default();
    host.files.insert("given".into(), data.into());
    let mut m4 = |args: &[&str]| run(M4::new(Dialect::gnu()).args(args), &mut host);
    let Some(first) = m4(&["-R", "given", "-F", "again"]) else {
        return;
    };
    if first.status != 0 {
        assert!(!first.stderr.is_empty(), "refused with no reason");
        return;
    }
    assert_eq!(m4(&["-R", "again", "-F", "third"]).unwrap().status, 0);
    assert_eq!(host.files[&b"again"[..]], host.files[&b"third"[..]]);
});

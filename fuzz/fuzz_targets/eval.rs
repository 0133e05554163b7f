//! Any bytes as the arguments of `eval`, one a line. A value, written in any radix, must read back as itself.

#![no_main]

use bstr::ByteSlice;
use m4check_fuzz::call;
use m4ref::Dialect;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let args = Vec::from_iter(data.lines().take(3));
    for (_, dialect) in Dialect::presets() {
        call(dialect, "eval", &args);
    }

    let eval = |args: &[&[u8]]| call(Dialect::gnu(), "eval", args);
    let Some(decimal) = args.first().and_then(|expression| eval(&[expression])) else {
        return;
    };
    if decimal.stdout.is_empty() {
        assert!(!decimal.stderr.is_empty(), "no value, and no reason");
        return;
    }
    let radix = 2 + data.len() as u32 % 35;
    let written = eval(&[args[0], radix.to_string().as_bytes()])
        .unwrap()
        .stdout
        .to_string();
    let value = i32::from_str_radix(&written, radix).unwrap();
    assert_eq!(decimal.stdout, value.to_string());

    let (sign, digits) = written.split_at(usize::from(value < 0));
    let literal = format!("{sign}0r{radix}:{digits}");
    assert_eq!(eval(&[literal.as_bytes()]).unwrap().stdout, decimal.stdout);
});

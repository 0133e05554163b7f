//! What GNU m4 prints in each corner of `format`.

use super::format;
use crate::{Limit, Limits};

/// The output, and then each warning after a `!`. Arguments are separated by commas.
fn run(call: &str) -> Result<String, Limit> {
    let mut args = call.split(',').map(str::as_bytes);
    let template = args.next().unwrap();
    let (mut out, mut warnings) = (Vec::new(), Vec::new());
    let mut warn = |warning: &[u8]| warnings.extend([b"!", warning].concat());
    let limits = Limits {
        width: 100_000,
        ..Limits::default()
    };
    format(
        &mut out,
        template,
        &mut args,
        super::Edition::C99,
        &limits,
        &mut warn,
        &mut |_, _| {},
    )?;
    Ok(String::from_utf8([out, warnings].concat()).unwrap())
}

#[track_caller]
fn check(rows: &[(&str, &str)]) {
    for (call, expected) in rows {
        assert_eq!(run(call).as_deref(), Ok(*expected), "{call}");
    }
}

#[test]
fn text_and_integers() {
    check(&[
        ("%%|%4s|%-4.2s|%c|%s|%d,a,bcd,321", "%|   a|bc  |A||0"),
        ("%*d|%.*s,-3,1,-1,abc", "1  |abc"),
        ("%+05d|% d|%05.2d|%.0d,7,7,-7,0", "+0007| 7|  -07|"),
        ("%#o|%#.0o|%#x|%#06X,8,0,0,255", "010|0|0|0X00FF"),
        (
            "%hhd|%hu|%u|%lx,200,-1,-1,-1",
            "-56|65535|4294967295|ffffffffffffffff",
        ),
    ]);
}

#[test]
fn floating_point() {
    check(&[
        ("%.0f|%.0f|%.0e|%#.0f,0.5,1.5,2.5,3", "0|2|2e+00|3."),
        (
            "%g|%g|%g|%g,100000,1e6,.0001,.00001",
            "100000|1e+06|0.0001|1e-05",
        ),
        ("%#g|%G|%.0g,1,1e-100,0", "1.00000|1E-100|0"),
        ("%05f|%F|%+f,-Infinity,nan(1),-0", " -inf|NAN|-0.000000"),
        (
            "%a|%a|%.0a|%09A,0,0.1,1.5,-1",
            "0x0p+0|0x1.999999999999ap-4|0x2p+0|-0X001P+0",
        ),
        ("%a|%g,0x1p-1074,0X.8", "0x0.0000000000001p-1022|0.5"),
        ("%a,0x1.00000000000008", "0x1p+0"),
        ("%a,0x1.00000000000008000001", "0x1.0000000000001p+0"),
    ]);
    assert_eq!(run("%.70000f,1").unwrap().len(), 70_002);
}

#[test]
fn warnings() {
    check(&[
        ("%d,", "0!empty string treated as 0"),
        ("%d, 12x", "12!non-numeric argument  12x"),
        ("%d, 12", "12!leading whitespace ignored"),
        ("%d,4294967297", "1!numeric overflow detected"),
        ("%g,1e999", "inf!numeric overflow detected"),
        ("%g,1e-999", "0!numeric overflow detected"),
        ("%g,1e+", "1!non-numeric argument 1e+"),
        ("%+s%d,1", "1!Warning: unrecognized specifier in `%+s%d'"),
        ("%lld,1", "d!Warning: unrecognized specifier in `%lld'"),
        ("a%", "a!Warning: unrecognized specifier in `a%'"),
    ]);
}

#[test]
fn only_what_would_be_long_is_too_wide() {
    for call in [
        "%100001s",
        "%*d,-2147483648",
        "%.99999999999999999999f",
        "%#.100001g",
    ] {
        assert_eq!(run(call), Err(Limit::Width), "{call}");
    }
    check(&[("%.999999s|%.999999g,a,1", "a|1")]);
}

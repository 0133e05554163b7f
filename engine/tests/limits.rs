//! Runaway programs end at a limit, and deep ones need no native stack.

use m4ref::{Dialect, Exit, Limit, Limits, M4, MemoryHost};

fn small() -> Limits {
    let mut limits = Limits::default();
    limits.steps = 2_000_000;
    limits.nesting = 500;
    limits.bytes = 200_000;
    limits.include_depth = 20;
    limits.regex_work = 100_000;
    limits.width = 1000;
    limits
}

fn run(limits: Limits, args: &[&str], program: &str) -> (Exit, MemoryHost) {
    let mut host = MemoryHost::new(program);
    host.files.insert("self".into(), "include(`self')".into());
    let exit = M4::new(Dialect::gnu())
        .limits(limits)
        .args(args)
        .run(&mut host);
    (exit, host)
}

fn assert_stops(limit: Limit, flag: &str, program: &str) {
    let (exit, host) = run(small(), &[], program);
    assert_eq!((exit.status, exit.limit), (1, Some(limit)), "{program:.80}");
    let message = String::from_utf8_lossy(&host.stderr);
    assert!(
        message.starts_with("m4:") && message.contains(flag),
        "{message}"
    );
}

#[test]
fn every_way_of_holding_bytes_is_counted() {
    let doubling = "define(`a', `a($@,$@)')a(x)";
    let programs = [
        "define(`a', `a x')a",
        "define(`a', `a($1$1)')a(x)",
        "define(`a', `xxxxxxxx a')len(a",
        "define(`a', `,,,,,,,,a')len(a",
        "define(`a', `pushdef(`b', `text')a')a",
        "define(`a', `define(`b$1')a(incr($1))')a(0)",
        "define(`a', `traceon(`b$1')a(incr($1))')a(0)",
        "define(`a', `some text a')divert(1)a",
        "define(`a', `divert($1)x a(incr($1))')a(1)",
        "define(`a', `m4wrap(`text')a')a",
        "define(`a', `a(`$@', `$@', $@)')a(1,2,3,4,5,6,7,8,9,a1,b,c,d,e,f,g,h,i)",
        &format!("patsubst(format(`%900s'), `.+', `{}')", r"\&".repeat(500)),
        &format!("format(`{}')", "%900s".repeat(500)),
        &format!("translit(a, `{}')", "!-~".repeat(5000)),
        &format!("`{}", "x".repeat(400_000)),
        &"x".repeat(400_000),
        doubling,
    ];
    for program in programs {
        assert_stops(Limit::Bytes, "--max-bytes", program);
    }
}

#[test]
fn what_the_matcher_remembers_is_counted() {
    let mut limits = small();
    limits.regex_work = u64::MAX;
    let many_choices = format!("a*{}", "b?".repeat(1000));
    for (pattern, length) in [
        (r"\(a\|b\)*", 5000),
        (&many_choices, 1000),
        (r"\(a*\)\(a*\)\1\2b", 300),
    ] {
        for (length, limit) in [(length / 20, None), (length, Some(Limit::Bytes))] {
            let program = format!("regexp({}, `{pattern}')", "a".repeat(length));
            assert_eq!(run(limits, &[], &program).0.limit, limit, "{pattern:.20}");
        }
    }
}

#[test]
fn a_regular_expression_needs_room_for_its_compiled_size() {
    for (length, limit) in [(1000, None), (4000, Some(Limit::Bytes))] {
        let dots = ".".repeat(length);
        let extended = "--quirk=regex-syntax=extended";
        let runs = [
            ("-", format!("regexp(a, {dots})")),
            ("-", format!("patsubst(a, {dots})")),
            (extended, format!("regexp(a, .{{{}}}{{100}})", length / 100)),
            ("--quirk=changeword=on", format!("changeword({dots})")),
            (&format!("--warn-macro-sequence={dots}"), String::new()),
        ];
        for (arg, program) in runs {
            let (exit, _) = run(small(), &[arg], &program);
            let expected = (u8::from(limit.is_some()), limit);
            assert_eq!(
                (exit.status, exit.limit),
                expected,
                "{arg:.40} {program:.40}"
            );
        }
    }
}

#[test]
fn each_other_limit_names_its_flag() {
    let backtracking = format!(r"regexp({}, `\(a*\)*\(a*\)*\1\2b')", "a".repeat(300));
    assert_stops(Limit::Nesting, "-L", "define(`a', `a(a)')a");
    assert_stops(
        Limit::IncludeDepth,
        "--max-include-depth",
        "include(`self')",
    );
    assert_stops(Limit::RegexWork, "--max-regex-work", &backtracking);
    for program in [
        "format(`%1001d', 1)",
        "format(`%.1001f', 1)",
        "eval(1, 10, 1001)",
        "eval(1001, 1)",
    ] {
        assert_stops(Limit::Width, "--max-width", program);
    }
}

#[test]
fn endless_programs_run_out_of_steps() {
    for program in ["define(`a', `a')a", "define(`a', `m4wrap(`a')')a"] {
        let (exit, _) = run(small(), &["--max-steps=5000"], program);
        assert_eq!(exit.limit, Some(Limit::Steps), "{program}");
    }
}

#[test]
fn a_flag_sets_its_limit_and_zero_lifts_it() {
    let program = "len(eval(1, 10, 2000))";
    for (flag, status) in [
        ("--max-width=1999", 1),
        ("--max-width=2000", 0),
        ("--max-width=0", 0),
    ] {
        assert_eq!(run(small(), &[flag], program).0.status, status, "{flag}");
    }
    let (exit, host) = run(small(), &["--max-bytes=lots"], "");
    assert_eq!(exit.status, 1);
    assert!(host.stderr.starts_with(b"m4: a limit is a whole number"));
}

#[test]
fn memory_that_is_given_back_does_not_count() {
    let turn =
        "pushdef(`b$1', format(`%500s'))divert(1)defn(`b$1')divert(-1)undivert popdef(`b$1')";
    let program = format!("define(`a', `ifelse($1, 0, , `{turn}a(decr($1))')')a(2000)divert`'done");
    let (exit, host) = run(small(), &[], &program);
    assert_eq!(
        (exit.limit, host.stdout.as_slice()),
        (None, b"done".as_slice())
    );
}

#[test]
fn depth_of_input_is_not_depth_of_the_native_stack() {
    let deep = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(60_000), close.repeat(60_000))
    };
    let programs = [
        (deep("incr(", "0", ")"), "60000"),
        (format!("eval({})", deep("(", "7", ")")), "7"),
        (format!("eval({})", deep("~ ", "7", "")), "7"),
        (format!("eval({})", deep("1**", "7", "")), "1"),
        (
            format!("indir({})", deep("`indir',", "`len', abc", "")),
            "3",
        ),
        (format!("regexp(ab, `{}')", deep(r"\(", "b", r"\)")), "1"),
    ];
    let check = move || {
        for (program, expected) in programs {
            let (_, host) = run(Limits::default(), &[], &program);
            assert_eq!(String::from_utf8_lossy(&host.stdout), expected);
        }
    };
    let thread = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(check);
    thread.unwrap().join().unwrap();
}

/// As text, each of the 5000 turns would handle the whole list: over a million steps.
#[test]
fn recursion_by_shift_takes_steps_in_line_with_the_list() {
    let list = Vec::from_iter((1..=5000).map(|n| n.to_string())).join(",");
    let program = format!("define(`last', `ifelse($#, 1, `$1', `last(shift($@))')')last({list})");
    let (_, host) = run(Limits::default(), &["--max-steps=100000"], &program);
    assert_eq!(host.stdout, b"5000");
}

#[test]
fn a_frozen_file_cut_inside_a_directive_is_an_error() {
    let whole = "V1\nT1,5\nahello\nD1,4\ntext\n";
    let boundaries = [3, 15, whole.len()];
    for length in 0..=whole.len() {
        let mut host = MemoryHost::new("a");
        host.files.insert("state".into(), whole[..length].into());
        let exit = M4::new(Dialect::gnu()).args(["-Rstate"]).run(&mut host);
        let message = String::from_utf8_lossy(&host.stderr);
        assert_eq!(exit.status == 0, boundaries.contains(&length), "{length}");
        assert_eq!(
            exit.status == 1,
            message.contains("frozen file"),
            "{message}"
        );
    }
}

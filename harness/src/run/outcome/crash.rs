//! Reads what a sanitizer or a language's runtime says about a crash.
//!
//! A site has no address or line number in it, so it stays the same from one build to the next.

use bstr::ByteSlice;

const SANITIZERS: [&str; 6] = [
    "HWAddressSanitizer",
    "AddressSanitizer",
    "LeakSanitizer",
    "MemorySanitizer",
    "ThreadSanitizer",
    "UndefinedBehaviorSanitizer",
];
/// UndefinedBehaviorSanitizer does not sign its reports, but it names a file with one of these endings.
const SOURCES: [&str; 9] = [
    ".c", ".h", ".cc", ".cpp", ".cxx", ".hpp", ".y", ".l", ".inc",
];
/// Frames of the sanitizer itself and of the C library, which say nothing about the m4.
const FOREIGN_FRAMES: [&str; 10] = [
    "__interceptor_",
    "__asan",
    "__sanitizer",
    "libsanitizer",
    "compiler-rt",
    "libasan",
    "libubsan",
    "libc.so",
    "sysdeps/",
    "__libc_",
];
/// The same on macOS.
const FOREIGN_MODULES: [&str; 5] = [
    "libclang_rt.",
    "libsystem_",
    "libdyld.",
    "(dyld:",
    "<unknown module>",
];
/// Enough to tell apart the callers of a helper, and few enough that one bug has one site.
const FRAMES: usize = 2;

/// Go lists its goroutines after a panic, and after a fatal error such as a stack overflow.
const GO: &str = " [running]:";
const STACK_OVERFLOW: &str = "overflowed its stack";

/// How runtimes end on a fault that they catch: the exit status, words on standard error, and what we call it.
const LAST_WORDS: [(u8, &str, &str); 6] = [
    (101, "panicked at", "panicked"),
    (
        1,
        "Traceback (most recent call last):",
        "died on an uncaught exception",
    ),
    (2, GO, "panicked"),
    // GNU m4 catches the signal, says so and exits.
    (
        2,
        "internal error detected; please report this bug",
        "caught a fatal signal",
    ),
    (1, ": stack overflow\n", STACK_OVERFLOW),
    (1, "ERROR: Stack overflow.", STACK_OVERFLOW),
];

/// How a run crashed that exited with `status` and wrote `stderr`, if those are a runtime's last words.
pub(super) fn last_words(status: u8, stderr: &[u8]) -> Option<&'static str> {
    let mut fitting = LAST_WORDS.into_iter().filter(|row| row.0 == status);
    fitting
        .find(|row| stderr.contains_str(row.1))
        .map(|row| row.2)
}

/// Words on standard error that mean a crash, for a script that can only search for them.
pub(crate) fn signs_of_a_crash() -> Vec<String> {
    let last_words = LAST_WORDS.iter().map(|row| row.1.trim_end().into());
    let reports = SANITIZERS.iter().map(|name| format!("{name}: "));
    last_words.chain(reports).collect()
}

/// Whether the last words are those of Go or of a stack overflow, which the first releases took for a mere error.
pub(super) fn was_taken_for_an_error(status: u8, stderr: &[u8]) -> bool {
    let is_go = status == 2 && stderr.contains_str(GO);
    is_go || last_words(status, stderr) == Some(STACK_OVERFLOW)
}

/// `line` up to the end of the words by which a crash is recognised, if it has them.
pub(super) fn opening(line: &[u8]) -> Option<&[u8]> {
    let last_words = LAST_WORDS.iter().map(|row| row.1.trim_end());
    let mut all = last_words.chain(["Sanitizer", "runtime error: "]);
    all.find_map(|words| Some(&line[..line.find(words)? + words.len()]))
}

/// The first report of a sanitizer in `stderr`: its name, and the fault with its top frames.
pub(super) fn sanitizer_report(stderr: &[u8]) -> Option<(&'static str, String)> {
    read_report(stderr, true)
}

/// The site that release 53f8108 read in that report. On macOS it has offsets, and the sanitizer's own frames.
pub(super) fn released_site(stderr: &[u8]) -> Option<String> {
    Some(read_report(stderr, false)?.1)
}

fn read_report(stderr: &[u8], knows_macos: bool) -> Option<(&'static str, String)> {
    if !stderr.contains_str("Sanitizer") && !stderr.contains_str("runtime error: ") {
        return None;
    }
    let text = stderr.to_str_lossy();
    let mut lines = text.lines();
    let (name, fault, file) = lines.find_map(|line| signed(line).or_else(|| unsigned(line)))?;
    let frames = (lines.skip_while(|line| frame(line).is_none()))
        .map_while(frame)
        .filter(|frame| !FOREIGN_FRAMES.iter().any(|it| frame.contains(it)))
        .filter(|frame| !knows_macos || !FOREIGN_MODULES.iter().any(|it| frame.contains(it)));
    let without_offset = |name| match str::split_once(name, "+0x") {
        Some((function, _)) if knows_macos => function,
        _ => name,
    };
    let mut places = Vec::from_iter(frames.take(FRAMES).filter_map(function).map(without_offset));
    if places.is_empty() {
        places.extend(file);
    }
    // The stack runs out in whichever function comes next.
    match places.is_empty() || fault == "stack-overflow" {
        true => Some((name, fault)),
        false => Some((name, format!("{fault} in {}", places.join(", from ")))),
    }
}

/// `==7==ERROR: AddressSanitizer: heap-use-after-free on address 0x60...`
fn signed(line: &str) -> Option<(&'static str, String, Option<&str>)> {
    SANITIZERS.into_iter().find_map(|name| {
        let (before, rest) = line.split_once(name)?;
        let fault = rest.strip_prefix(": ")?.split(" on ").next()?;
        (before.ends_with("ERROR: ") || before.ends_with("WARNING: "))
            .then(|| (name, leading_words(fault), None))
    })
}

/// `eval.c:12:5: runtime error: signed integer overflow: 2147483647 + 1 ...`
fn unsigned(line: &str) -> Option<(&'static str, String, Option<&str>)> {
    let (place, fault) = line.split_once(": runtime error: ")?;
    let path = place.trim_end_matches(|c: char| c.is_ascii_digit() || c == ':');
    let is_source = path != place && SOURCES.iter().any(|it| path.ends_with(it));
    is_source.then(|| (SANITIZERS[5], leading_words(fault), Some(file_name(path))))
}

/// What follows the number and address in `#0 0x55d0 in expand eval.c:12`.
fn frame(line: &str) -> Option<&str> {
    let (number, rest) = line.trim_start().strip_prefix('#')?.split_once(' ')?;
    number.parse::<u32>().ok()?;
    match rest.starts_with("0x") {
        true => Some(rest.split_once(' ')?.1.trim_start()),
        false => Some(rest),
    }
}

/// Without symbols, the offset in the executable is all that there is.
fn function(frame: &str) -> Option<&str> {
    let first = frame
        .strip_prefix("in ")
        .unwrap_or(frame)
        .split(' ')
        .next()?;
    match first.strip_prefix('(') {
        Some(module) => Some(module.trim_end_matches(')').rsplit('+').next()?),
        None => first.split('(').next(),
    }
}

/// Where a Rust or Go program panicked, a Python program raised, or an assertion in C failed.
pub(super) fn runtime_site(stderr: &[u8]) -> Option<String> {
    let text = stderr.to_str_lossy();
    if let Some((_, rest)) = text.split_once("panicked at ") {
        let mut lines = rest.lines();
        let file = file_name(lines.next()?.split(':').next()?);
        Some(format!("{file}: {}", leading_words(lines.next()?)))
    } else if let Some((before, stack)) = text.split_once(" [running]:\n") {
        let (_, message) =
            (before.split_once("panic: ")).or_else(|| before.split_once("fatal error: "))?;
        let message = leading_words(message.trim_start_matches("runtime error: "));
        let is_own = |line: &&str| {
            !["\t", "panic(", "runtime."]
                .iter()
                .any(|it| line.starts_with(it))
        };
        let (function, _) = stack.lines().find(is_own)?.rsplit_once('(')?;
        Some(format!("{message} in {function}"))
    } else if let Some((_, rest)) = text.split_once("Traceback (most recent call last):\n") {
        let function = (rest.lines().filter(|line| line.starts_with("  File ")))
            .filter_map(|line| line.rsplit_once(", in "))
            .next_back()?;
        let exception = rest.lines().find(|line| !line.starts_with(' '))?;
        Some(format!("{} in {}", leading_words(exception), function.1))
    } else {
        let (_, rest) = text.split_once(": Assertion ")?;
        Some(format!("assertion {}", rest.split_once(" failed")?.0))
    }
}

/// The start of a message, up to the first thing in it that may depend on the input.
fn leading_words(message: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphabetic() || " -_".contains(c);
    let words = message.split(|c| !is_plain(c)).next().unwrap_or_default();
    words.trim_end_matches([' ', '-']).into()
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', ' ']).next().unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use crate::run::outcome::{Ending, Outcome};

    fn saying(ending: Ending, stderr: &str) -> Outcome {
        Outcome {
            stderr: stderr.into(),
            ending,
            ..Outcome::default()
        }
    }

    #[test]
    fn each_sanitizer_is_a_crash_named_by_its_top_frames() {
        let stack = "    #0 0x7f1 in __interceptor_strlen ../../src/libsanitizer/x.inc:389\n    \
            #1 0x55a in copy /src/misc.c:12\n    #2 0x55b in expand /src/eval.c:80:3\n    \
            #3 0x55c in main /src/main.c:9\n\nfreed by thread T0 here:\n    #0 0x1 in other x.c:1\n";
        let reports = [
            (
                "==41==ERROR: AddressSanitizer: heap-use-after-free on address 0x60 at pc 0x7f\nREAD of size 2",
                "AddressSanitizer: heap-use-after-free",
            ),
            (
                "==41==ERROR: HWAddressSanitizer: tag-mismatch on address 0x60",
                "HWAddressSanitizer: tag-mismatch",
            ),
            (
                "==41==ERROR: LeakSanitizer: detected memory leaks\n\nDirect leak of 7 byte(s)",
                "LeakSanitizer: detected memory leaks",
            ),
            (
                "==41==WARNING: MemorySanitizer: use-of-uninitialized-value",
                "MemorySanitizer: use-of-uninitialized-value",
            ),
            (
                "WARNING: ThreadSanitizer: data race (pid=41)",
                "ThreadSanitizer: data race",
            ),
            (
                "a/expr.c:7:15: runtime error: shift exponent 32 is too large",
                "UndefinedBehaviorSanitizer: shift exponent",
            ),
        ];
        for (first, named) in reports {
            for ending in [Ending::Exited(0), Ending::Exited(1), Ending::Signalled(6)] {
                let crash = saying(ending, &format!("{first}\n{stack}")).crash();
                let expected = format!("was caught by {named} in copy, from expand");
                assert_eq!(crash, Some(expected));
            }
        }
    }

    #[test]
    fn a_site_on_macos_is_the_same_in_every_build() {
        let outcome = saying(
            Ending::Signalled(6),
            "==7==ERROR: AddressSanitizer: heap-use-after-free on address 0x1 at pc 0x2\nREAD of size 2\n    \
             #0 0x1049 in wrap_strlen+0x264 (libclang_rt.asan_osx_dynamic.dylib:arm64e+0x18f34)\n    \
             #1 0x1000 in copy+0x50 (m4:arm64+0x100003f14)\n    #2 0x1001 in expand eval.c:80\n    \
             #3 0x18a1 in start+0x994 (dyld:arm64e+0xfffffffffff56154)\n",
        );
        assert_eq!(
            outcome.crash_site().unwrap(),
            "heap-use-after-free in copy, from expand"
        );
        assert_eq!(
            outcome.former_crash_site().unwrap(),
            "heap-use-after-free in wrap_strlen+0x264, from copy+0x50"
        );
    }

    #[test]
    fn a_site_is_found_without_symbols_or_a_sanitizer() {
        let sites = [
            (
                "parser.y:81:9: runtime error: signed integer overflow: 1 + 2\n",
                "signed integer overflow in parser.y",
            ),
            (
                "==1==ERROR: AddressSanitizer: SEGV on unknown address\n    #0 0x55  (/b/m4+0x1f3)\n",
                "SEGV in 0x1f3",
            ),
            (
                "==1==ERROR: AddressSanitizer: stack-overflow on address\n    #0 0x55 in any a.c:1\n",
                "stack-overflow",
            ),
            (
                "thread 'main' panicked at src/eval.rs:3:9:\nindex out of bounds: the len is 3\n",
                "eval.rs: index out of bounds",
            ),
            (
                "Traceback (most recent call last):\n  File \"m.py\", line 9, in main\n    f()\n  File \"m.py\", line 3, in f\n    x\nKeyError: 'a'\n",
                "KeyError in f",
            ),
            (
                "m4: input.c:77: pop: Assertion `depth > 0' failed.\n",
                "assertion `depth > 0'",
            ),
        ];
        for (stderr, site) in sites {
            let found = saying(Ending::Signalled(6), stderr).crash_site();
            assert_eq!(found.as_deref(), Some(site));
        }
    }

    #[test]
    fn the_last_words_of_go_and_of_gnu_m4_are_a_crash() {
        let go = "panic: runtime error: index out of range [3] with length 3\n\ngoroutine 1 [running]:\n\
            main.(*scanner).peek(0xc0000)\n\t/src/scan.go:12 +0x1d\nmain.main()\n";
        let outcome = saying(Ending::Exited(2), go);
        assert_eq!(outcome.crash().unwrap(), "panicked");
        assert_eq!(
            outcome.crash_site().unwrap(),
            "index out of range in main.(*scanner).peek"
        );
        let crash = saying(Ending::Exited(1), "m4: stack overflow\n").crash();
        assert_eq!(crash.unwrap(), "overflowed its stack");
    }

    #[test]
    fn a_diagnostic_that_only_sounds_like_one_is_no_crash() {
        for stderr in [
            "m4:stdin:1:5: runtime error: division by zero\n",
            "macros.m4:3:1: runtime error: no such file\n",
            "built with AddressSanitizer: yes\n",
        ] {
            assert_eq!(saying(Ending::Exited(1), stderr).crash(), None);
        }
    }
}

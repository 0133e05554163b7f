//! A tracked run knows where each byte was written, and the calls that led there.

use std::ops::ControlFlow::{self, Break, Continue};

use m4ref::{
    Context, DiagnosticKind, Dialect, Event, Exit, Hazard, Limit, Limits, M4, MemoryHost, Origin,
    Step,
};

/// `line:column`, with the file unless it is standard input, `~` if the byte was computed, and the calls.
fn show(origin: Option<Origin>) -> String {
    let origin = origin.unwrap();
    let (at, mut shown) = (&origin.position, String::new());
    if *at.file != *b"stdin" {
        shown += &format!("{}:", at.file.escape_ascii());
    }
    shown += &format!(
        "{}:{}{}",
        at.line,
        at.column,
        if origin.is_verbatim { "" } else { "~" }
    );
    for call in origin.calls() {
        shown += &format!(" {}@{}", call.name.escape_ascii(), call.position.line);
    }
    shown
}

fn track(
    input: &str,
    args: &[&str],
    mut tracker: impl FnMut(Step<'_>, &Context<'_>) -> ControlFlow<()>,
) -> (Exit, MemoryHost) {
    let mut host = MemoryHost::new(input);
    host.files
        .insert("lib".into(), "define(`lib', `\n X')dnl\n".into());
    host.files.insert("frozen".into(), "V1\nT1,2\na.X\n".into());
    let mut limits = Limits::default();
    (limits.steps, limits.bytes) = (100_000, 2 << 20);
    let m4 = M4::new(Dialect::gnu()).limits(limits).args(args);
    (m4.tracker(&mut tracker).run(&mut host), host)
}

/// What `pick` makes of the first step that it takes.
fn first<T>(input: &str, pick: impl Fn(Step<'_>, &Context<'_>) -> Option<T>) -> T {
    let mut found = None;
    let (exit, host) = track(input, &[], |step, context| {
        assert!(found.is_none());
        found = pick(step, context);
        if found.is_some() {
            Break(())
        } else {
            Continue(())
        }
    });
    assert_eq!(
        (exit.status, exit.limit),
        (1, None),
        "{}",
        host.stderr.escape_ascii()
    );
    found.unwrap()
}

#[test]
fn output_leads_back_to_where_it_was_written() {
    for (input, args, expected) in [
        ("ab\n `c X'", [].as_slice(), "2:5"),
        ("define(`a', `.X')\na", &[], "1:15 a@2"),
        ("define(`a', `[$1]')\na(`X')", &[], "2:4"),
        ("define(`a', `b(X)')define(`b', `$@')\na", &[], "1:16 a@2"),
        ("define(`a', `b')define(`b', `X')\n\na", &[], "1:30 b@1 a@3"),
        ("ifelse(a, b, c, shift(d,\n X))", &[], "2:2"),
        ("define(`a', `X')define(`b', defn(`a'))\nb", &[], "1:14 b@2"),
        ("define(`a', `X')\nindir(`a')", &[], "1:14 a@2"),
        ("\n translit(a, a, X)", &[], "2:2~ translit@2"),
        ("divert(2)X\ndivert(1)a undivert(2)divert", &["-s"], "1:10"),
        ("m4wrap(`a', `\nX')m4wrap(`b')", &[], "2:1"),
        ("include(`lib')\nlib", &[], "lib:2:2 lib@2"),
        ("\nundivert(`lib')", &[], "2:1~ undivert@2"),
        ("a", &["-Da=X"], ":0:0~ a@1"),
        ("a", &["-Rfrozen"], "frozen:3:3 a@1"),
    ] {
        let mut found = Vec::new();
        let (_, host) = track(input, args, |step, _| {
            if let Step::Output { offset, text } = step
                && let Some(index) = text.bytes().iter().position(|&byte| byte == b'X')
            {
                found.push((Some(offset as usize + index), show(text.origin(index))));
            }
            Continue(())
        });
        let offset = host.stdout.iter().position(|&byte| byte == b'X');
        assert_eq!(found, [(offset, expected.into())], "{input}");
    }
}

#[test]
fn an_event_is_placed_where_its_cause_is_written() {
    let hazard = |input, wanted| {
        first(input, |step, context| match step {
            Step::Event {
                event: Event::Hazard(hazard),
                ..
            } if hazard == wanted => {
                Some((context.subject().bytes().to_vec(), show(context.origin())))
            }
            _ => None,
        })
    };
    let found = hazard("define(`a', `\n ${1}')\na\n", Hazard::DollarBrace);
    assert_eq!(found, ("${".into(), "2:2 a@3".into()));
    let found = hazard("define(`a', `\n format(b)')\na\n", Hazard::ExtensionBuiltin);
    assert_eq!(found, ("format".into(), "2:2 a@3".into()));
    let found = hazard("a\n `b `c'\n", Hazard::UnfinishedInput);
    assert_eq!(found, ("`b `c'\n".into(), "2:2".into()));
}

#[test]
fn a_quoted_string_has_the_places_of_its_quotes() {
    let found = first("changequote(<<,>>)\n <<a\n<<b>>>>", |step, _| match step {
        Step::Quoted { open, text, close } => {
            Some([open, text, close].map(|it| show(it.origin(1))))
        }
        _ => None,
    });
    assert_eq!(found, ["2:3", "2:5", "3:7"]);
}

#[test]
fn a_call_has_its_arguments_and_separators() {
    first(
        "define(`a', `$2')len(x a(b, (c,d),\n e))",
        |step, context| {
            let Step::Call { call } = step else {
                return None;
            };
            call.body()?;
            let arguments = [1, 2, 3, 4].map(|n| call.argument(n).bytes());
            assert_eq!(arguments, ["b", "(c,d)", "e", ""].map(str::as_bytes));
            assert_eq!(
                [1, 2, 3, 4].map(|n| show(call.separator(n))),
                ["1:25", "1:27", "1:34", "2:3"]
            );
            assert_eq!([1, 2, 3].map(|n| call.uses(n)), [false, true, false]);
            let outer = Vec::from_iter(
                context
                    .pending()
                    .map(|it| (it.builtin(), it.argument(1).bytes())),
            );
            assert_eq!(outer, [(Some("len"), b"x ".as_slice())]);
            Some(())
        },
    );
}

#[test]
fn an_unfinished_call_has_its_open_parenthesis() {
    let found = first("len(a,\n(b) (c\n", |step, context| match step {
        Step::Event {
            event: Event::Diagnostic(diagnostic),
            ..
        } => {
            assert_eq!(diagnostic.kind, DiagnosticKind::UnfinishedCall);
            Some(
                [
                    context.origin(),
                    context.pending().next()?.open_parenthesis(),
                ]
                .map(show),
            )
        }
        _ => None,
    });
    assert_eq!(found, ["1:1", "2:5"]);
}

#[test]
fn a_definition_has_the_places_of_its_name_and_text() {
    let found = first("builtin(`pushdef',\n`a',\n `b')", |step, _| match step {
        Step::Define { name, text } => Some([name, text].map(|it| show(it.origin(0)))),
        _ => None,
    });
    assert_eq!(found, ["2:2", "3:3"]);
}

#[test]
fn an_endless_loop_keeps_both_ends_of_its_chain_in_bounded_memory() {
    let mut chain = Vec::new();
    let input =
        "define(`a', `define(`n', incr(n))b')define(`b', `a')define(`n', 0)\ndefine(`go', `a')go";
    let (exit, _) = track(input, &[], |step, context| {
        if let Step::Event {
            event: Event::Diagnostic(_),
            ..
        } = step
        {
            let origin = context.origin().unwrap();
            chain.extend(origin.calls().map(|call| (call.name.to_vec(), call.depth)));
        }
        Continue(())
    });
    assert_eq!(exit.limit, Some(Limit::Steps));
    assert!(chain.len() <= 128 && chain[0].1 > 10_000, "{chain:?}");
    assert!(
        chain[1..60]
            .windows(2)
            .all(|two| two[0].0 != two[1].0 && two[0].1 == two[1].1 + 1)
    );
    assert_eq!(chain.last(), Some(&("go".into(), 1)));
}

#[test]
fn what_tracking_holds_counts_toward_the_limit_on_memory() {
    let input = "divert(1)define(`a', `.a')a";
    assert_eq!(
        track(input, &[], |_, _| Continue(())).0.limit,
        Some(Limit::Bytes)
    );
}

/// Where each `X` in the output of `input` was written, in a run that `set_up` has set up.
fn places_of_x(input: &str, set_up: fn(M4<'_>) -> M4<'_>) -> (Vec<String>, usize) {
    let (mut places, mut steps) = (Vec::new(), 0);
    let mut tracker = |step: Step<'_>, _: &Context<'_>| {
        steps += 1;
        if let Step::Output { text, .. } = step {
            for (range, origin) in text.origins() {
                assert_eq!(show(Some(origin)), show(text.origin(range.start)));
                let crosses = range.filter(|&at| text.bytes()[at] == b'X');
                places.extend(crosses.map(|at| show(text.origin(at))));
            }
        }
        Continue(())
    };
    let [mut host, mut plain] = [(); 2].map(|()| MemoryHost::new(input));
    (set_up(M4::new(Dialect::gnu())).tracker(&mut tracker)).run(&mut host);
    M4::new(Dialect::gnu()).run(&mut plain);
    assert_eq!(host.stdout, plain.stdout, "{input}");
    (places, steps)
}

#[test]
fn copied_text_can_be_followed() {
    for (input, expected) in [
        ("substr(abXc, 1, 2)", &["1:10"][..]),
        ("translit(-aX, a-, X)", &["1:11~", "1:12"]),
        ("format(%*s%-4.2s, 3, X, aXX)", &["1:22", "1:26"]),
        ("patsubst(aXbX, b, .X)", &["1:11", "1:20", "1:13"]),
        (r"regexp(aXb, `a\(.\)', `-\1X')", &["1:9", "1:27"]),
    ] {
        let (places, _) = places_of_x(input, |m4| m4.follow_copies());
        assert_eq!(places, expected, "{input}");
    }
}

#[test]
fn abridged_recursion_by_shift_takes_linear_steps_and_keeps_the_places_in_macros() {
    for (body, last) in [
        ("ifelse($#, 1, `X', `f(shift($@))')", "1:29 f@1"),
        ("ifelse($#, 1, `X', `f(shift(shift(-$@-, c)))')", "1:29 f@1"),
        (
            "ifelse($#, 200, `len(`$@')indir(`ifelse', $@) $@ X', `f(shift($@))')",
            "1:63 f@1",
        ),
    ] {
        let run = |count: usize| {
            let input = format!("define(`f', `{body}')f({}a)", "a,".repeat(count));
            places_of_x(&input, |m4| m4.abridge_lists())
        };
        let [(places, few), (_, many)] = [400, 4000].map(run);
        assert!(many < 20 * few, "{body}: {few} and {many}");
        assert_eq!(places.len(), 1, "{body}");
        assert!(places[0].starts_with(last), "{body}: {}", places[0]);
    }
}

//! The engine's rules and diagnostics are reported where they apply, and name real clauses.

use std::collections::BTreeSet;

use m4check::run::{Run, reference};
use m4check_cases::{Invocation, Standard, embedded};
use m4ref::{DiagnosticKind, Dialect, Rule, Severity};

fn gnu(stdin: &str) -> Run {
    reference::run(Dialect::gnu(), &Invocation::of(stdin))
}

#[test]
fn each_rule_has_its_own_id_and_names_a_clause() {
    let clauses = [Standard::Posix, Standard::Gnu].map(|it| embedded::clauses(it).unwrap());
    for &rule in Rule::ALL {
        let is_named = |clause: &m4check_cases::Clause| clause.id == rule.clause();
        assert!(clauses.iter().flatten().any(is_named), "{rule}");
        assert_eq!(Rule::named(rule.id()), Some(rule));
        assert_eq!(Rule::ALL[rule as usize], rule);
    }
}

#[test]
fn each_rule_is_applied_by_a_case() {
    let suites = ["posix", "gnu"].map(|it| embedded::cases(it).unwrap());
    let mut unused = BTreeSet::from_iter(Rule::ALL.iter().copied());
    // What no case can expect of every m4.
    let bsd = Invocation::of("unix(a)spaste(a)paste(a)");
    let rare = Invocation {
        args: vec!["--quirk=changeword=on".into(), "-W[a-z]+".into()],
        env: [("LC_ALL".into(), "C.UTF-8".into())].into(),
        ..Invocation::of("changeword()len(é)regexp(a,[)")
    };
    let inputs = suites
        .iter()
        .flatten()
        .map(|case| &case.input)
        .chain([&rare]);
    let mut limits = m4ref::Limits::default();
    limits.steps = 2000;
    let runs = inputs.map(|input| reference::run_within(Dialect::gnu(), limits, input));
    for run in runs.chain([reference::run(Dialect::bsd(), &bsd)]) {
        unused.retain(|rule| !run.rules.contains(rule));
    }
    assert_eq!(unused, BTreeSet::new());
}

#[test]
fn a_rule_is_applied_only_where_it_has_an_effect() {
    for (rule, with, without) in [
        (Rule::NestedQuotes, "``a''", "`a'`b'"),
        (Rule::LeadingBlank, "len( a)", "len(` a') "),
        (Rule::TrailingSpace, "len(a )", "len( a)"),
        (Rule::NestedComma, "len((a,b))", "len((a)),"),
        (
            Rule::RescannedCall,
            "define(a,`len(b)')a",
            "define(a,b)a len(b)",
        ),
        (Rule::JoinedToken, "ifelse(,,a)b", "ifelse(,,a)+b"),
        (
            Rule::JoinedCall,
            "ifelse(,,`len')(a)",
            "ifelse(,,`len(a)')(a)",
        ),
        (
            Rule::ExpandedComma,
            "index(ifelse(,,`a,b'))",
            "ifelse(,,`index(a,b)')",
        ),
        (
            Rule::OmittedArgument,
            "define(a,$2)a(b)",
            "define(a,$1)a(b)",
        ),
        (
            Rule::ExtraArgument,
            "define(a,$1)a(b,c)",
            "define(a,$*)a(b,c)",
        ),
        (Rule::AtParameter, "define(a,$@)a", "define(a,$@)"),
        (
            Rule::CopiedBuiltin,
            "define(a,defn(`len'))a(b)",
            "builtin(`len',a)",
        ),
        (
            Rule::IfelseChain,
            "ifelse(a,b,c,d,d,e)",
            "ifelse(a,a,c,d,d,e)",
        ),
        (Rule::EvalOctal, "eval(010)", "eval(0+10)"),
        (Rule::EvalNegate, "eval(-1)", "eval(2-1)"),
        (Rule::EvalPrecedence, "eval(1+2*3)", "eval((1+2)*3)"),
        (Rule::EvalShortCircuit, "eval(0&&1/0)", "eval(0&&1/1)"),
        (Rule::TranslitDelete, "translit(b,ab,c)", "translit(a,ab,c)"),
        (
            Rule::DiversionsAtEnd,
            "divert(1)a",
            "divert(1)a divert undivert",
        ),
        (Rule::FormatFlag, "format(%05d,1)", "format(%10d,1)"),
    ] {
        assert!(gnu(with).rules.contains(&rule), "{rule}: {with}");
        assert!(!gnu(without).rules.contains(&rule), "{rule}: {without}");
    }
}

#[test]
fn a_diagnostic_has_its_kind_and_severity() {
    use DiagnosticKind::*;
    for (input, kind, severity) in [
        ("`a", UnfinishedQuote, Severity::Fatal),
        ("#a", UnfinishedComment, Severity::Fatal),
        ("len(a", UnfinishedCall, Severity::Fatal),
        ("index(a)", TooFewArguments, Severity::Warning),
        ("len(a,b)len(a,b)", ExcessArguments, Severity::Warning),
        ("eval(+)", BadExpression, Severity::Error),
        ("include(a)", UnreadableFile, Severity::Failure),
    ] {
        let found = Vec::from_iter(
            gnu(input)
                .diagnostics
                .iter()
                .map(|it| (it.kind, it.severity)),
        );
        assert_eq!(found, [(kind, severity)], "{input}");
    }
    assert_eq!(gnu("errprint(`m4: a')").diagnostics, []);
}

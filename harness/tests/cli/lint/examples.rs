//! The examples that `explain` prints.

use m4check::lint::{Rule, RuleExample};

use crate::project::{Project, Run};

/// What lint writes for `example`, one line for each warning.
fn lint(example: &RuleExample) -> Run {
    let project = Project::new();
    project.write(example.name(), &example.text);
    example
        .other
        .as_ref()
        .inspect(|text| _ = project.write("b.m4", text));
    let mut command = project.command();
    command.env_remove("POSIXLY_CORRECT").env_remove("M4PATH");
    command.envs(example.env.as_ref().and_then(|it| it.split_once('=')));
    let words = example.command();
    command.args([words[0], "--format=line"]).args(&words[1..]);
    command.output().unwrap().into()
}

/// Those that need Autoconf are run among the tests of real software.
#[test]
fn each_bad_example_draws_its_rule_and_each_good_one_draws_nothing() {
    let mut wrong = Vec::new();
    for rule in Rule::all() {
        let id = rule.id();
        let Some([bad, good]) = RuleExample::pair(rule) else {
            wrong.push(format!("{id} has no examples"));
            continue;
        };
        if bad.needs_autoconf() {
            continue;
        }
        let (bad, good) = (lint(&bad), lint(&good));
        // A missing file is no longer a warning but an error.
        let is_drawn = bad.stdout.contains(&format!("[{id}]"))
            || id == "missing-operand" && bad.status == Some(2);
        wrong.extend((!is_drawn).then(|| format!("{id}, bad: {bad:?}")));
        wrong.extend((!good.stdout.is_empty()).then(|| format!("{id}, good: {good:?}")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn explain_prints_both_for_each_kind_of_rule() {
    for id in ["translit-range", "wrap-order", "crlf", "stray-quote"] {
        let run = Project::new().run(&["explain", id]);
        run.exits(0).prints("  bad:\n  | ").prints("  good:\n  | ");
    }
    let run = Project::new().run(&["explain", "late-option"]);
    run.prints("bad, with m4check lint -- a.m4 -DNAME=app b.m4:")
        .prints("and in b.m4:");
}

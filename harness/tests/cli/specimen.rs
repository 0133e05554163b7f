//! A small report that has one of everything, for the tests of the formats.

use serde_json::{Value, json};

use crate::project::Project;

/// Text that tries to break out of each format.
pub const HOSTILE: &str = "</pre></script></details><img src=x onerror=alert(1)>\"' onclick=\"x ]]><!-- &amp; \
    \n\n# TODO\nok 99\nBail out!\n1..1\r\n```\n| a | **b** _c_ [d](javascript:e) ![f](g) ~~h~~ `i \\| \
    http://j.invalid www.k.invalid l@m.invalid {{ 6 * 7 }} \x1b[31m\0\u{202e}\u{ffff}\\";

/// The report, with `extra` in every text that comes from a target, a case or a user.
pub fn report(extra: &str) -> Value {
    let t = |text: &str| format!("{text}{extra}");
    let excerpt = |text: &str| json!({ "text": t(text) });
    let (old, new) = (t("old"), t("new"));
    let id = |name: &str| t(&format!("posix/kites/{name}"));
    let result = |target: &str, name: &str, verdict: &str| json!({ "target": target, "suite": "posix", "case": id(name), "verdict": verdict });
    let with = |mut record: Value, more: Value| {
        record
            .as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        record
    };
    // This one becomes the name of a real file.
    let file = String::from_iter(t("tail.m4").replace(['/', '\0'], "").chars().take(80));
    let input = json!({
        "args": [t("-Dwind")], "stdin": { "text": [t("len(kite)"), 255] },
        "files": { file: excerpt("long") }, "env": { t("WIND"): t("west") },
        "setup": [{ "args": [], "stdin": excerpt("first") }],
    });
    let case = |name: &str, clauses: &[&str]| {
        let clauses = Vec::from_iter(clauses.iter().map(|id| t(id)));
        json!({ "id": id(name), "clauses": clauses, "why": t("Why."), "credit": t("Us"), "input": input })
    };
    let clause = |id: &str, group: &str, text: &str| json!({ "id": t(id), "standard": "posix", "group": t(group), "section": t(group), "kind": "required", "text": t(text) });
    let output = |text: &str, ending: &str| json!({ "stdout": excerpt(text), "stderr": excerpt(ending), "status": null, "ending": t(ending) });
    let finding = |id: &str, class: &str| {
        json!({
            "id": id, "target": old, "class": class, "cause": t("kite.flies"), "summary": t("it dives"),
            "reproducer": format!("findings/{id}/input.m4"), "input": input, "again": t("m4 input.m4"),
            "expected": output("up", "exited with status 0"), "actual": output("down", "died on SIGSEGV"),
        })
    };
    json!({
        "format": 1, "generator": "m4check 0.1.0", "suite_version": t("1"), "platform": t("linux"),
        "completion": "failed", "left_out": [{ "kind": "not-checked", "target": new, "what": t("the wind dropped") }],
        "disclaimer": t("No."), "notes": [t("A note.")],
        "targets": [
            { "name": old, "version": t("1.0"), "banner": t("old 1.0"), "command": t("old"), "sha256": t("0123456789abc"),
              "confinement": t("none"), "quirks": { t("order"): t("lifo") }, "nearest_preset": t("gnu") },
            { "name": new, "version": null, "command": t("new"), "unknown_quirks": { t("order"): t("sideways") } },
        ],
        "suites": [{ "name": "posix", "cases": 5 }, { "name": t("mine"), "cases": 1, "source": t("mine") }],
        "clauses": [
            clause("kite.flies", "kite", "a kite goes up"),
            clause("kite.lands", "kite", "a kite comes down"),
            clause("string.holds", "string", "the string stays whole"),
        ],
        "cases": [
            case("rises", &["kite.flies", "string.holds"]), case("hovers", &["kite.flies"]), case("lands", &["kite.lands"]),
            case("tugs", &["string.holds"]), case("at-night", &["string.holds"]),
        ],
        "results": [
            with(result(&old, "rises", "fail"), json!({
                "mismatches": [{ "what": "stdout", "problem": t("stdout differs"), "expected": excerpt("up \n"), "actual": excerpt("down\n") }],
                "stderr": excerpt("no wind"), "cause": t("order = lifo"), "again": t("m4check certify --filter rises"),
            })),
            with(result(&old, "hovers", "crash"), json!({ "reason": t("died on SIGSEGV") })),
            with(result(&old, "lands", "fail"), json!({ "known": { "reason": t("gravity") } })),
            result(&old, "tugs", "pass"),
            with(result(&old, "at-night", "skip"), json!({ "reason": t("too dark") })),
            result(&new, "rises", "pass"), result(&new, "hovers", "pass"), result(&new, "lands", "pass"),
            result(&new, "tugs", "pass"), result(&new, "at-night", "pass"),
            { "target": new, "suite": t("mine"), "case": t("mine/own/works"), "verdict": "pass" },
        ],
        "quirks": [{ "name": t("order"), "summary": t("Which is first."), "values": [
            { "name": t("fifo"), "summary": t("The first."), "permitted": true },
            { "name": t("lifo"), "summary": t("The last."), "permitted": false },
        ] }],
        "campaigns": [{ "target": old, "standard": "posix", "seed": 1, "shard": t("1/1"), "programs": 9, "fragments": 90,
                        "seconds": 0.5, "builtins": ["len"], "quirks": [], "hazards": [] }],
        "findings": [finding("dives", "crash"), finding("drifts", "dialect"),
                     with(finding("sags", "violation"), json!({ "known": { "reason": t("rain") }, "flaky": true }))],
        "stale": [{ "target": new, "case": id("tugs"), "problem": t("now passes"), "update": t("m4check certify --bless") }],
    })
}

/// A project with every format of [`report`] in `out`.
pub fn rendered(extra: &str) -> Project {
    let project = Project::new();
    project.write("in.json", report(extra).to_string());
    project.run(&["report", "in.json", "--out", "out"]).exits(1);
    project
}

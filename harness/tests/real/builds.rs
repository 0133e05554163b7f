//! `m4check try` with real make and real tools.

use libtest_mimic::Trial;

use crate::build::{plainly, project, tree, try_on};
use crate::needs::{Need, trial};

pub fn trials() -> Vec<Trial> {
    let tools = [Need::GnuM4, Need::Program("make"), Need::Program("flex")];
    vec![trial(
        "builds::a_makefile_sets_m4_as_it_does_without_try",
        &tools,
        makefiles,
    )]
}

/// flex knows m4 by its full path, so its run is seen only if it is given the variable.
fn makefiles() {
    let flex = "\tflex -t words.l | wc -l >size\n";
    for (settings, recipes, runs) in [
        ("M4 ?= m4 -P\n", flex, 2),
        ("M4 = m4 -P\n", flex, 2),
        ("export M4 ?= m4 -P\n", "\techo \"$$M4\" >variable\n", 1),
        (
            "M4 ?= m4 -P\n%: ; touch caught\n",
            "\techo $(MAKEFILE_LIST) >list\n",
            1,
        ),
        ("export M4 = m4\n", "\t$(MAKE) -f inner.mk\n", 1),
        ("GPATH = .\nM4 ?= m4\n", "", 1),
    ] {
        let makefile = format!("{settings}all:\n\t$(M4) a.m4 >out\n{recipes}");
        let files = [
            ("Makefile", &*makefile),
            ("inner.mk", "M4 ?= other\nall:\n\techo $(M4) >inner\n"),
            ("a.m4", "len(kite) m4_len(string)\n"),
            ("words.l", "%%\nkite ;\n"),
        ];
        let [plain, tried] = [(); 2].map(|()| project(&files));
        plainly(&plain, "make").exits(0);
        try_on(&tried, "", "make")
            .exits(0)
            .prints(&format!("the same in {runs} run"));
        assert_eq!(tree(&tried, "src"), tree(&plain, "src"), "{settings}");
    }
    let unset = project(&[
        ("Makefile", "all:\n\t/usr/bin/flex words.l\n"),
        ("words.l", "%%\nkite ;\n"),
    ]);
    try_on(&unset, "", "make")
        .exits(0)
        .prints("the same in 1 run");
}
